use ordelf_syntax::config_entries;

fn entries(text: &str) -> Vec<&str> {
    config_entries(text).into_iter().map(|span| span.text(text)).collect()
}

#[test]
fn the_first_word_of_each_line_counts() {
    assert_eq!(entries("a.elf b.elf\n\n \tlib/c.elf\r\nd.elf"), ["a.elf", "lib/c.elf", "d.elf"]);
}

#[test]
fn a_percent_sign_starts_a_comment_anywhere() {
    assert_eq!(entries("% a.elf\n  %b.elf\nc.elf% why\nd.elf % e.elf\n%"), ["c.elf", "d.elf"]);
}

#[test]
fn a_no_break_space_is_no_part_of_a_path() {
    assert_eq!(entries("\u{a0}a.elf\u{a0}\n"), ["a.elf"]);
}

#[test]
fn blank_text_names_nothing() {
    assert!(entries("").is_empty());
    assert!(entries(" \n\n").is_empty());
}
