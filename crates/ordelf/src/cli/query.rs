//! `ordelf query`: the solutions of a goal.

use std::num::NonZeroU64;
use std::ops::ControlFlow;

use clap::Args;
use ordelf_catalog::{Failure, Origin, Style};
use ordelf_elab::Input;
use ordelf_search::{Solution, Strategy};
use ordelf_session::Loaded;
use ordelf_syntax::Span;

use super::checked_signature::CheckedSignature;
use super::options::{Checking, Paths};
use super::{Ending, Exit, output};

pub(super) const EXIT_CODES: &str = "\
Exit codes:
  0  the goal has a solution, and the signature is verified
  1  the goal has no solution, or it or the signature has an error
  2  the call is wrong, or a file cannot be read
  3  the search reached a limit, or some of the signature is not verified";

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// The type to find proofs of, such as 'plus X Y (s z)'; 'D : plus X Y (s z)' names the proof
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    goal: String,
    /// Stop after this many solutions
    #[arg(short = 'n', long, value_name = "N", default_value = "10")]
    limit: NonZeroU64,
    /// Show the proof term of each solution
    #[arg(short, long)]
    proof: bool,
    /// Keep tables for the families that %tabled names, as %querytabled does
    #[arg(short, long)]
    tabled: bool,
    /// With --tabled, let a goal use the table of a more general one
    #[arg(long, requires = "tabled")]
    subsumption: bool,
    #[command(flatten)]
    checking: Checking,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let mut checked = CheckedSignature::load(&arguments.paths.paths, arguments.checking.checker());
    let origin = checked.add_argument("<goal>", &arguments.goal);
    let (mut count, mut printed) = (0, Ok(true));
    let ending = checked.run(|loaded| {
        search(loaded, &arguments, origin, |solution| {
            count += 1;
            let lines = format!("{solution:#}").replace('\n', "\n  ");
            printed = output::print_source_while_read(&format!("solution {count}:\n  {lines}\n"));
            match printed == Ok(true) && count < arguments.limit.get() {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        })
    });
    printed?;
    let ((), exit) = ending?;
    output::print_source(match count {
        0 => "no solution\n",
        _ if count < arguments.limit.get() => "no more solutions\n",
        _ => "there may be more solutions; `--limit` asks for them\n",
    })?;
    Ok(if count == 0 && exit == Exit::Verified { Exit::Error } else { exit })
}

fn search(
    loaded: &mut Loaded,
    arguments: &Arguments,
    origin: Origin,
    each: impl FnMut(Solution) -> ControlFlow<()>,
) -> Result<(), Failure> {
    let text = &arguments.goal;
    let (terms, query) = loaded.parser.query(text).map_err(|error| error.in_file(origin.file))?;
    let span = Span { start: 0, end: text.len() as u32 };
    let input = Input { file: origin.file, text, terms: &terms, span };
    let mut style = Style::WHOLE;
    style.annotates = false;
    let shown = (style, arguments.proof);
    let strategy =
        if arguments.tabled { Strategy::Tabled { stages: None } } else { Strategy::DepthFirst };
    loaded.search.uses_subsumption = arguments.subsumption;
    loaded.solutions_by(strategy, input, query, shown, each)
}
