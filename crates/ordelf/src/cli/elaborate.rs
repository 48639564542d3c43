//! `ordelf elaborate`: the signature with nothing left implicit.

use clap::Args;

use super::checked_signature::CheckedSignature;
use super::options::{Checking, Paths};
use super::{Ending, output};

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    #[command(flatten)]
    checking: Checking,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let checked = CheckedSignature::load(&arguments.paths.paths, arguments.checking.checker());
    let (text, exit) =
        checked.run(|loaded| ordelf_session::export(loaded.catalog, loaded.elaborator.limits()))?;
    output::print_source(&text)?;
    Ok(exit)
}
