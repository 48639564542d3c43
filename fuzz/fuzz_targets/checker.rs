//! Any file is checked without a panic or a hang, the kernel agrees with the parts before it, and
//! every diagnostic can be drawn without a control code.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use ordelf::Checker;

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    ordelf_fuzz::mutate(data, size, max_size, seed)
});

fuzz_target!(|bytes: &[u8]| {
    let checker = Checker::new().jobs(1).allow_unsafe(true).step_limit(50_000).search_limit(5_000);
    for diagnostic in checker.check_text("fuzz.elf", bytes).diagnostics {
        let drawn = diagnostic.to_string();
        assert_ne!(diagnostic.code, "internal", "{drawn}");
        assert!(!drawn.contains(|letter: char| letter.is_control() && !"\n\t".contains(letter)));
    }
});
