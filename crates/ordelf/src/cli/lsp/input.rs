//! Waits for messages and for jobs. A thread reads standard input, if one can be had.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::framing::Splitter;

/// More than the standard library's buffer, which is then bypassed and hides nothing from `poll`.
const PIECE: usize = 1 << 16;

/// How often a loop that reads for itself looks for the news of jobs.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

pub(super) enum Event {
    Message(Vec<u8>),
    /// A job has news, or has ended.
    Wake,
    End,
}

#[derive(Clone)]
pub(super) struct Waker {
    sender: Sender<Event>,
    unread: Arc<AtomicUsize>,
}

impl Waker {
    pub fn send(&self, event: Event) {
        self.unread.fetch_add(1, Ordering::Relaxed);
        let _ = self.sender.send(event);
    }
}

pub(super) struct Input {
    events: Receiver<Event>,
    waker: Waker,
    /// Present if there is no thread to read.
    splitter: Option<Splitter>,
}

impl Input {
    pub fn open() -> Input {
        let (sender, events) = mpsc::channel();
        let waker = Waker { sender, unread: Arc::default() };
        let (for_reader, mut splitter) = (waker.clone(), Splitter::default());
        let reader =
            thread::Builder::new().spawn(move || while read(&mut splitter, &for_reader) {});
        Input { events, waker, splitter: reader.is_err().then(Splitter::default) }
    }

    pub fn waker(&self) -> Waker {
        self.waker.clone()
    }

    /// `None` if nothing has come after `wait`.
    pub fn next(&mut self, mut wait: Duration) -> Option<Event> {
        if let Some(splitter) = &mut self.splitter {
            let start = Instant::now();
            while self.waker.unread.load(Ordering::Relaxed) == 0 {
                if is_readable(wait.saturating_sub(start.elapsed()).min(POLL_INTERVAL)) {
                    read(splitter, &self.waker);
                } else if start.elapsed() >= wait {
                    break;
                }
            }
            wait = Duration::ZERO;
        }
        let event = self.events.recv_timeout(wait).ok()?;
        self.waker.unread.fetch_sub(1, Ordering::Relaxed);
        Some(event)
    }

    /// Tells work on this thread whether an event is waiting for it to stop.
    pub fn probe(&self) -> impl Fn() -> bool + Send + Sync + 'static {
        let (unread, reads_itself) = (Arc::clone(&self.waker.unread), self.splitter.is_some());
        move || unread.load(Ordering::Relaxed) > 0 || reads_itself && is_readable(Duration::ZERO)
    }
}

/// Reads one piece. Returns whether more may come.
fn read(splitter: &mut Splitter, waker: &Waker) -> bool {
    let mut piece = [0; PIECE];
    match io::stdin().read(&mut piece) {
        Err(error) if error.kind() == ErrorKind::Interrupted => {}
        Ok(0) | Err(_) => {
            waker.send(Event::End);
            return false;
        }
        Ok(count) => {
            splitter
                .feed(&piece[..count])
                .into_iter()
                .for_each(|it| waker.send(Event::Message(it)));
        }
    }
    true
}

#[cfg(unix)]
fn is_readable(wait: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, poll};
    let (input, wait) = (io::stdin(), wait.try_into().ok());
    poll(&mut [PollFd::new(&input, PollFlags::IN)], wait.as_ref()).is_ok_and(|ready| ready > 0)
}

/// Without `poll`, jobs run to their ends, and a read blocks when there is nothing else to do.
#[cfg(not(unix))]
fn is_readable(wait: Duration) -> bool {
    !wait.is_zero()
}
