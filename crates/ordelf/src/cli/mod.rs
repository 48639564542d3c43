//! The command line. It is public only for the binary's sake, and may change in any version.
//!
//! Each subcommand is a module with its `Arguments` and a `run`.

mod check;
mod checked_signature;
mod codes;
mod compare;
mod deps;
mod elaborate;
mod eval;
mod explain;
mod format;
mod generate;
mod lsp;
mod manual;
mod memory;
mod options;
mod output;
mod progress;
mod prove;
mod query;
mod server;
mod threads;
mod watch;

use std::process::ExitCode;

use clap::{ColorChoice, Parser, Subcommand};

use crate::Verdict;

const EXIT_CODES: &str = "\
Exit codes:
  0  everything that was asked for is verified
  1  the signature has an error
  2  the call is wrong, or a file cannot be read
  3  no error was found, but something is not verified";

/// A fast checker for Twelf's LF signatures and metatheorems
#[derive(Parser)]
#[command(name = "ordelf", version, after_help = EXIT_CODES)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    /// When to use colour; auto follows the terminal, NO_COLOR and CLICOLOR_FORCE
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Check a signature: its types, its metatheorems and its queries
    #[command(after_help = EXIT_CODES)]
    Check(check::Arguments),
    /// List what a theorem rests on, what rests on it, or what nothing uses
    #[command(after_help = EXIT_CODES)]
    Deps(deps::Arguments),
    /// Write the missing cases of proofs, and fill holes
    #[command(after_help = EXIT_CODES)]
    Prove(prove::Arguments),
    /// Say what a diagnostic's code means, with a wrong and a right example
    Explain(explain::Arguments),
    /// Print a signature with nothing left implicit, as an .elf file
    Elaborate(elaborate::Arguments),
    /// Search for the solutions of a goal
    #[command(after_help = query::EXIT_CODES)]
    Query(query::Arguments),
    /// Stand in for twelf-server: speak its protocol on standard input and output
    Server(server::Arguments),
    /// Print a term's ordered form and its weak head normal form
    #[command(after_help = eval::EXAMPLES)]
    Eval(eval::Arguments),
    /// Print a fully explicit signature of any size, in the style of Appel's proof
    Generate(generate::Arguments),
    /// Measure each term representation on a signature: time, memory and counts
    Compare(compare::Arguments),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(lsp::Arguments),
    /// Print a script that completes ordelf's options in a shell
    Completions(manual::Completions),
    /// Write the man pages into a folder
    Man(manual::Man),
}

/// How the program ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Verified = 0,
    Error = 1,
    /// The call is wrong, or a file cannot be read or written.
    Usage = 2,
    Unverified = 3,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Exit {
        match verdict {
            Verdict::Verified => Exit::Verified,
            Verdict::Unverified => Exit::Unverified,
            Verdict::Error => Exit::Error,
            Verdict::Unreadable | Verdict::BadChallenge => Exit::Usage,
        }
    }
}

/// A subcommand ends early with `Err`, after it has said why.
type Ending = Result<Exit, Exit>;

pub fn main() -> ExitCode {
    let CommandLine { command, color } = match server::is_called_as_twelf() {
        true => CommandLine::parse_from(["ordelf", "server"]),
        // On Windows, the shell leaves `*.elf` for the program to expand.
        false => CommandLine::parse_from(wild::args_os()),
    };
    output::choose_colour(color);
    let ending = match command {
        Command::Check(arguments) => check::run(arguments),
        Command::Deps(arguments) => deps::run(arguments),
        Command::Prove(arguments) => prove::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Elaborate(arguments) => elaborate::run(arguments),
        Command::Query(arguments) => query::run(arguments),
        Command::Server(arguments) => server::run(arguments),
        Command::Eval(arguments) => eval::run(arguments),
        Command::Generate(arguments) => generate::run(arguments),
        Command::Compare(arguments) => compare::run(arguments),
        Command::Lsp(arguments) => lsp::run(arguments),
        Command::Completions(arguments) => manual::completions(arguments),
        Command::Man(arguments) => manual::man(arguments),
    };
    let (Ok(exit) | Err(exit)) = ending;
    ExitCode::from(exit as u8)
}
