//! What the server keeps between commands.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::input::Input;
use super::parameters::Parameters;
use super::printing::Printing;
use super::reply::Reply;
use super::signature::Signature;
use crate::Checker;
use crate::cli::memory;

/// Shorter work cannot have touched much memory.
const LONG_WORK: Duration = Duration::from_millis(100);

pub(super) struct Server {
    pub input: Input,
    pub reply: Reply,
    pub parameters: Parameters,
    pub signature: Signature,
    pub configuration: Option<Configuration>,
    pub has_quit: bool,
}

/// The files that a configuration named when it was read.
pub(super) struct Configuration {
    /// The working folder at that time.
    pub folder: PathBuf,
    pub files: Vec<PathBuf>,
    /// The time and text of the first files, as far as they have been loaded whole.
    pub loaded: Vec<(Option<SystemTime>, Arc<String>)>,
}

impl Server {
    pub fn new(checker: Checker, input: Input) -> Server {
        let parameters = Parameters::new(checker.settings.allow_unsafe);
        let (reply, signature) = (Reply::default(), Signature::new(checker));
        Server { input, reply, parameters, signature, configuration: None, has_quit: false }
    }

    /// The signature, and the means to print parts of it.
    pub fn printing(&mut self) -> (&mut Signature, Printing<'_>) {
        let limits = self.input.control().over(&self.signature.checker.settings.limits);
        (&mut self.signature, Printing::new(&self.parameters, &mut self.reply, limits))
    }
}

/// Runs `work`, and gives the system back the memory that it has freed, if that may be much.
pub(super) fn releasing_memory<T>(work: impl FnOnce() -> T) -> T {
    let (start, result) = (Instant::now(), work());
    if start.elapsed() > LONG_WORK {
        memory::release();
    }
    result
}
