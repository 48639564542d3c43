//! `ordelf lsp`: the language server, on standard input and output.
//!
//! | file | its job |
//! |---|---|
//! | `host` | output, the clock, the disk, and `check`'s loading and wording |
//! | `framing` | the headers around messages |
//! | `input` | waits for messages, with a thread or without |
//! | `pool` | the threads that run jobs |

mod framing;
mod host;
mod input;
mod pool;

use std::path::{self, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::{Args, ValueHint};
use ordelf_editor::{Options, Server};

use self::input::{Event, Input};
use self::pool::Pool;
use super::options::Checking;
use super::{Ending, Exit};

#[derive(Args)]
pub(super) struct Arguments {
    /// A configuration to try before the nearest sources.cfg
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    configuration: Option<PathBuf>,
    /// Some editors always pass this
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    checking: Checking,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let checker = arguments.checking.checker();
    let options = Options {
        settings: checker.settings,
        trusted: checker.trusted,
        timeout: checker.timeout,
        configurations: arguments.configuration.iter().flat_map(path::absolute).collect(),
    };
    let mut server = Server::new(Arc::new(host::Process { started: Instant::now() }), options);
    serve(&mut server);
    Ok(if server.is_shut_down() { Exit::Verified } else { Exit::Error })
}

/// Serves until the editor says `exit` or goes away.
fn serve(server: &mut Server) {
    let mut input = Input::open();
    let pool = Pool::new(input.waker());
    let (mut wait, mut has_seen_parent) = (Duration::ZERO, false);
    loop {
        while let Some(event) = input.next(std::mem::take(&mut wait)) {
            match event {
                Event::Message(message) => server.receive(&message),
                Event::Wake => {}
                Event::End => return,
            }
            // In a container the editor's number may mean nothing, and then it never did.
            has_seen_parent = has_seen_parent || server.parent().is_some_and(is_alive);
            if server.has_exited() {
                return;
            }
        }
        if has_seen_parent && !server.parent().is_some_and(is_alive) {
            return;
        }
        wait = server.tick();
        while let Some(job) = server.next_job() {
            let Some(job) = pool.run(job) else { continue };
            let due = [server.answer_due_in(), job.has_rivals().then(|| job.slice())];
            let due = due.into_iter().flatten().min().map(|time| Instant::now() + time);
            let has_event = input.probe();
            let must_pause = move || has_event() || due.is_some_and(|due| Instant::now() >= due);
            pool::releasing_memory(|| job.run_until(must_pause));
            wait = Duration::ZERO;
            break;
        }
    }
}

#[cfg(unix)]
fn is_alive(process: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let id = process.try_into().ok().and_then(Pid::from_raw);
    id.is_some_and(|id| test_kill_process(id) != Err(rustix::io::Errno::SRCH))
}

/// Here only the end of the input tells that the editor has gone.
#[cfg(not(unix))]
fn is_alive(_process: u32) -> bool {
    true
}
