//! The client's lines, and its interrupts, which must also end a wait for a line.
//!
//! Each has a thread. If the system has none to give, lines are read directly, and an interrupt
//! ends the process.

use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{mem, thread};

use ordelf_session::Control;
use ordelf_syntax::{MAX_TEXT_BYTES, extents};

use crate::source;

enum Event {
    Line(String),
    End,
    /// Only wakes the reader. The interrupt itself is in the control.
    Wake,
}

/// Why no text came.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Silence {
    Ended,
    Interrupted,
}

pub(super) struct Input {
    /// `None` if no thread reads the lines.
    events: Option<Receiver<Event>>,
    has_ended: bool,
    /// The control of the running command, or else of the next.
    control: Shared,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Control>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Control> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Input {
    pub fn open() -> io::Result<Input> {
        let ((sender, events), control) = (mpsc::sync_channel(1), Shared::default());
        let line_sender = sender.clone();
        let reader = thread::Builder::new().spawn(move || {
            let mut lines = std::iter::from_fn(read_line).map(Event::Line).chain([Event::End]);
            lines.try_for_each(|event| line_sender.send(event))
        });
        let events = reader.is_ok().then_some(events);
        if events.is_some() {
            listen(control.clone(), sender)?;
        }
        Ok(Input { events, has_ended: false, control })
    }

    /// What an interrupt cancels.
    pub fn control(&self) -> Control {
        self.control.lock().clone()
    }

    /// Whether an interrupt has come since this was last asked.
    pub fn take_interrupt(&self) -> bool {
        mem::take(&mut *self.control.lock()).is_cancelled()
    }

    pub fn line(&mut self) -> Result<String, Silence> {
        while !self.has_ended {
            if self.control.lock().is_cancelled() {
                return Err(Silence::Interrupted);
            }
            let read_directly = || Ok(read_line().map_or(Event::End, Event::Line));
            match self.events.as_ref().map_or_else(read_directly, Receiver::recv) {
                Ok(Event::Line(line)) => return Ok(line),
                Ok(Event::Wake) => {}
                Ok(Event::End) | Err(_) => self.has_ended = true,
            }
        }
        Err(Silence::Ended)
    }

    /// Reads lines up to a dot or a `%.`, and drops what follows it on its line. `None` if there
    /// was nothing but comments. Before each line, `prompt` is told whether it is the first.
    pub fn declaration(&mut self, mut prompt: impl FnMut(bool)) -> Result<Option<String>, Silence> {
        let mut text = String::new();
        loop {
            prompt(text.is_empty());
            let line = match self.line() {
                Err(Silence::Ended) => None,
                line => Some(line?),
            };
            text += line.as_deref().unwrap_or_default();
            if line.as_deref().is_some_and(|line| !may_end_declaration(line)) {
                continue;
            }
            let first = extents(&text).next();
            if first.as_ref().is_some_and(|it| it.has_dot)
                || line.is_none_or(|it| it.contains("%."))
            {
                return Ok(first.map(|extent| text[..extent.span().end as usize].to_owned()));
            }
        }
    }
}

/// Spares reading the whole text again after each line of code without a dot, or of comment.
fn may_end_declaration(line: &str) -> bool {
    let is_comment = ["% ", "%%"].iter().any(|start| line.trim_ascii_start().starts_with(start));
    line.contains('.') && (!is_comment || line.contains("}%") || line.contains("%."))
}

/// An input that cannot be read has ended, and so has one whose line never does.
fn read_line() -> Option<String> {
    let mut bytes = Vec::new();
    let length =
        io::stdin().lock().take(MAX_TEXT_BYTES as u64).read_until(b'\n', &mut bytes).ok()?;
    (0 < length && length < MAX_TEXT_BYTES).then(|| source::utf8_or_windows_1252(&bytes))
}

#[cfg(unix)]
fn listen(control: Shared, events: SyncSender<Event>) -> io::Result<()> {
    use signal_hook::consts::SIGINT;
    use signal_hook::iterator::Signals;

    // A handler cannot be taken back, so the thread installs it, once it exists.
    let (sender, installed) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || {
        let mut signals = match Signals::new([SIGINT]) {
            Ok(signals) => signals,
            Err(error) => return drop(sender.send(error)),
        };
        drop(sender);
        for _ in signals.forever() {
            control.lock().cancel();
            // If the channel is full, its reader is not waiting.
            let _ = events.try_send(Event::Wake);
        }
    });
    installed.recv().map_or(Ok(()), Err)
}

#[cfg(not(unix))]
fn listen(_: Shared, _: SyncSender<Event>) -> io::Result<()> {
    Ok(())
}
