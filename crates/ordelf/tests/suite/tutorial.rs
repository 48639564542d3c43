//! Follows `docs/tutorial.md`: an `elf` block is added to the file, a `diff` block changes it, and
//! a `console` block is a command with all that it prints. A comment
//! `<!-- TITLE at TEXT -->` before a `diff` says that it is the work of an action in the editor,
//! with the cursor at the `‸` of that text.
//!
//! With `ORDELF_REWRITE=1`, the test writes what the commands and actions give now into the page.

use std::path::Path;
use std::{env, fs};

use crate::lsp::client::Editor;
use crate::support::Run;

const FILE: &str = "even.elf";

fn version(diff: &str, left_out: char) -> String {
    let lines = diff.lines().filter(|line| !line.starts_with(left_out));
    lines.map(|line| format!("{}\n", line.get(2..).unwrap_or_default())).collect()
}

/// One hunk, in which the old lines that stay are unmarked.
fn diff(old: &str, new: &str) -> String {
    let (old, new): (Vec<_>, Vec<_>) = (old.lines().collect(), new.lines().collect());
    let same = |(old, new): &(&&str, &&str)| old == new;
    let start = old.iter().zip(&new).take_while(same).count();
    let end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(same).count();
    // A hunk that only adds needs a line that says where.
    let start = if start + end == old.len() { start.saturating_sub(1) } else { start };
    let (mut old, mut new) = (&old[start..old.len() - end], &new[start..new.len() - end]);
    let mut hunk = String::new();
    loop {
        let (mark, line) = match (old, new) {
            ([first, ..], [other, ..]) if first == other => {
                (' ', new.split_off_first().and(old.split_off_first()))
            }
            ([first, ..], _) if !new.contains(first) => ('-', old.split_off_first()),
            _ => ('+', new.split_off_first()),
        };
        let Some(line) = line else { return hunk };
        hunk += format!("{mark} {line}").trim_end();
        hunk.push('\n');
    }
}

/// Single quotes hold an argument with spaces.
fn arguments(command: &str) -> Vec<&str> {
    let pieces = command.split('\'').enumerate();
    let words = |(at, piece): (usize, _)| match at % 2 {
        0 => str::split_whitespace(piece).collect(),
        _ => vec![piece],
    };
    pieces.flat_map(words).collect()
}

fn replace_once(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "`{old}` in\n{text}");
    text.replace(old, new)
}

#[test]
fn every_step_gives_what_the_tutorial_shows() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/tutorial.md");
    let (page, mut editor) = (fs::read_to_string(&path).unwrap(), Editor::modern(&[]));
    let (mut source, mut exits) = (String::new(), Vec::new());
    let mut pieces: Vec<String> = page.split("```").map(str::to_owned).collect();
    for [prose, block] in pieces.as_chunks_mut().0 {
        let comment = prose.trim_end().strip_suffix(" -->").and_then(|it| it.rsplit_once("<!-- "));
        let action = comment.and_then(|(_, action)| action.split_once(" at "));
        match (block.split_once('\n').unwrap(), action) {
            (("elf", text), _) => source += text,
            (("diff", diff), None) => {
                source = replace_once(&source, &version(diff, '+'), &version(diff, '-'));
            }
            (("diff", _), Some((title, marked))) => {
                let marked = replace_once(&source, &marked.replace('‸', ""), marked);
                let new = editor.act(FILE, &marked, title);
                *block = format!("diff\n{}", diff(&source, &new));
                source = new;
            }
            (("console", text), _) => {
                let command = text.lines().next().unwrap();
                editor.folder.write(FILE, &source);
                let arguments = arguments(command.strip_prefix("$ ordelf ").unwrap());
                let run = Run::from(editor.folder.command(&arguments).output().unwrap());
                exits.push(run.code);
                *block = format!("console\n{command}\n{}", run.out);
            }
            ((kind, _), _) => panic!("no step is written in {kind}"),
        }
    }
    if env::var_os("ORDELF_REWRITE").is_some() {
        fs::write(path, pieces.join("```")).unwrap();
    } else {
        page.split("```").zip(&pieces).for_each(|(shown, now)| assert_eq!(shown, now));
    }
    assert_eq!(exits, [1, 0, 3, 0, 3, 0, 1, 0]);
}
