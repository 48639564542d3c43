//! `ordelf server`: Twelf's server protocol on standard input and output.
//!
//! Invariant: the signature holds only verified declarations, and each command gets one status.
//!
//! | file | its job |
//! |---|---|
//! | `input`, `reply` | lines and interrupts in; text that cannot pass for a status out |
//! | `state` | what lasts between commands |
//! | `commands`, `parameters` | what each command and each parameter does |
//! | `signature`, `fault` | checks texts, and keeps what comes before their first fault |
//! | `loading` | files, configurations and single declarations, and their echo |
//! | `top` | the dialogue of queries |
//! | `printing` | declarations and answers in Twelf's forms, broken into lines |

mod commands;
mod fault;
mod input;
mod loading;
mod parameters;
mod printing;
mod reply;
mod signature;
mod state;
mod top;

use std::env;
use std::path::Path;

use clap::Args;

use self::commands::VERSION;
use self::input::Input;
use self::state::Server;
use super::options::Checking;
use super::{Ending, Exit, output};

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    checking: Checking,
}

/// Whether the program was started through a link with the name of Twelf's server.
pub(super) fn is_called_as_twelf() -> bool {
    let program = env::args_os().next().unwrap_or_default();
    Path::new(&program).file_stem().is_some_and(|name| name == "twelf-server")
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let input = Input::open()
        .map_err(|error| output::refuse(format_args!("cannot listen for interrupts: {error}")))?;
    let mut server = Server::new(arguments.checking.checker(), input);
    server.reply.line(VERSION);
    let mut status = Some(Ok(()));
    while let Some(latest) = status
        && server.reply.status(latest)?
    {
        status = server.next_command();
    }
    Ok(Exit::Verified)
}
