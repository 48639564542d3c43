//! `ordelf completions` and `ordelf man`, both made from the definition of the command line.

use std::fs;
use std::path::PathBuf;

use clap::{Args, CommandFactory, ValueHint};
use clap_complete::Shell;

use super::{CommandLine, Ending, Exit, output};

#[derive(Args)]
pub(super) struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

#[derive(Args)]
pub(super) struct Man {
    /// Where to write ordelf.1 and a page for each subcommand
    #[arg(value_hint = ValueHint::DirPath)]
    folder: PathBuf,
}

pub(super) fn completions(Completions { shell }: Completions) -> Ending {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "ordelf", &mut script);
    output::print(|out| out.write_all(&script))?;
    Ok(Exit::Verified)
}

pub(super) fn man(Man { folder }: Man) -> Ending {
    fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(CommandLine::command(), &folder))
        .map_err(|error| {
            output::refuse(format!("cannot write to {}: {error}", folder.display()))
        })?;
    Ok(Exit::Verified)
}
