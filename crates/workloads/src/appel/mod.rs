//! Fully explicit signatures in the style of Appel's foundational proof-carrying code.
//!
//! A signature is higher-order logic (`logic.elf`), then theories that define relations from
//! earlier ones and prove lemmas from earlier lemmas. Proofs are built forwards, each beside the
//! claim it proves, so they are well typed by construction. One declaration takes one line, and a
//! shorter signature is a prefix of a longer one.

mod development;
mod expr;
mod formula;
mod print;
mod proof;
mod rules;

use std::io::{self, Write};

use development::Development;

/// What to generate. Equal recipes give equal text on every machine.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    /// The signature ends with the first line that reaches this size.
    pub bytes: u64,
    /// The seed of every choice.
    pub seed: u64,
    /// The line, from 1, at which to insert one ill-typed declaration that nothing else uses.
    pub error_line: Option<u64>,
}

impl Recipe {
    /// The lines of the signature, each with its line end.
    pub fn lines(self) -> impl Iterator<Item = String> {
        let mut development = Development::new(self.seed);
        let (mut bytes, mut number) = (0, 0);
        std::iter::from_fn(move || {
            if bytes >= self.bytes {
                return None;
            }
            number += 1;
            if self.error_line == Some(number) {
                return Some(development.ill_typed_line());
            }
            let line = development.next_line();
            bytes += line.len() as u64;
            Some(line)
        })
    }

    /// Writes the signature without holding it in memory.
    pub fn write(self, out: &mut impl Write) -> io::Result<()> {
        self.lines().try_for_each(|line| out.write_all(line.as_bytes()))
    }

    /// The whole signature.
    pub fn text(self) -> String {
        self.lines().collect()
    }
}
