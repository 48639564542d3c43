//! Any text parses without a panic, in order, and to spans that lie in it.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use ordelf_syntax::{Parser, config_entries, has_declarations};

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    ordelf_fuzz::mutate(data, size, max_size, seed)
});

fuzz_target!(|bytes: &[u8]| {
    let text = &*String::from_utf8_lossy(bytes);
    let (mut count, mut read) = (0, 0);
    for parsed in Parser::new().declarations(text) {
        let (whole, parts) = match parsed {
            Ok(it) => (it.span, it.terms.nodes().iter().map(|term| term.span).collect()),
            Err(error) => (error.skipped, vec![error.finding.origin.span]),
        };
        assert!(read <= whole.start && text.get(whole.range()).is_some());
        assert!(parts.iter().all(|part| text.get(part.range()).is_some()));
        (count, read) = (count + 1, whole.end);
    }
    assert_eq!(count > 0, has_declarations(text));
    assert!(config_entries(text).iter().all(|entry| !entry.text(text).is_empty()));
    for error in [Parser::new().term(text).err(), Parser::new().query(text).err()].iter().flatten()
    {
        assert!(text.get(error.finding.origin.span.range()).is_some());
    }
});
