//! `ordelf generate`: a signature in the style of Appel's proof.

use std::num::NonZeroU64;

use clap::Args;
use ordelf_workloads::appel::Recipe;

use super::{Ending, Exit, output};

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    /// The size, in millions of bytes; it may have decimals
    #[arg(long = "megabytes", value_name = "N", value_parser = megabytes)]
    bytes: u64,
    /// The seed of every choice: equal seeds give equal text
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Insert one ill-typed declaration as this line, and change no other
    #[arg(long, value_name = "LINE")]
    error_line: Option<NonZeroU64>,
}

fn megabytes(text: &str) -> Result<u64, &'static str> {
    let size = text.parse::<f64>().ok().filter(|&size| size > 0.0 && size.is_finite());
    size.map(|size| (size * 1e6).ceil() as u64).ok_or("expected a positive number, such as 20.9")
}

pub(super) fn run(Arguments { bytes, seed, error_line }: Arguments) -> Ending {
    let recipe = Recipe { bytes, seed, error_line: error_line.map(NonZeroU64::get) };
    if let Some(line) = recipe.error_line {
        // Found out first, so that a signature without its error is never printed.
        let lines = recipe.lines().take(usize::try_from(line).unwrap_or(usize::MAX)).count();
        if (lines as u64) < line {
            let reason = format!("cannot plant an error at line {line}: there are {lines} lines");
            return Err(output::refuse(reason));
        }
    }
    output::print(|mut out| recipe.write(&mut out))?;
    Ok(Exit::Verified)
}
