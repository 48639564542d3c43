//! `ordelf eval`: a term's ordered form, and its weak head normal form.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use ordelf_lab::Evaluation;

use super::checked_signature::CheckedSignature;
use super::{Ending, options, output};
use crate::Checker;

pub(super) const EXAMPLES: &str = r"Examples:
  ordelf eval --trace '(\x y z. x z (y z)) g f n'
  ordelf eval --signature nat.elf '([n:nat] s (s n)) z'";

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    /// A λ-term, written with `λx. x`, `\x. x` or `[x] x`; or - for standard input
    term: String,
    /// Show each step, with the number of its rule in the paper and its environments
    #[arg(long)]
    trace: bool,
    /// Read TERM as LF over this signature, and give its type; may be repeated
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    signature: Vec<PathBuf>,
    /// Steps after which evaluation stops [default: 1000000, or 1000 with --trace]
    #[arg(long, value_name = "N")]
    step_limit: Option<u64>,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let text = match options::is_standard_input(Path::new(&arguments.term)) {
        true => io::read_to_string(io::stdin())
            .map_err(|error| output::refuse(format_args!("cannot read the term: {error}")))?,
        false => arguments.term,
    };
    let mut checked = CheckedSignature::load(&arguments.signature, Checker::new().types_only(true));
    let file = checked.add_argument("<term>", &text).file;
    let mut evaluation = Evaluation::new(&text, file, arguments.step_limit, arguments.trace);
    let (printed, exit) = checked.run(|loaded| {
        let result = evaluation.run((!arguments.signature.is_empty()).then_some(loaded));
        // The steps so far are shown even if there is no result.
        let printed = output::print_source(evaluation.lines());
        result.map(|()| printed)
    })?;
    printed.map(|()| exit)
}
