//! The language server. No other crate knows the Language Server Protocol's messages.
//!
//! Invariant: it has no thread, file or clock but its [`Host`]'s, and handling a message never
//! waits for a check. Work on a session is a [`Job`], which the host runs on any thread, or in
//! slices on its only one. A request is answered for the texts as they were when it came.
//!
//! A host gives each message to [`Server::receive`], calls [`Server::tick`], and runs what
//! [`Server::next_job`] hands out. The server's own messages come through [`Host::send`].
//!
//! | file | its job |
//! |---|---|
//! | `host` | what the server needs from the program around it |
//! | `message`, `client` | reads messages; writes them, and knows what the editor can do |
//! | `server` | the life cycle, and notifications |
//! | `requests`, `features` | sends each request to where it can be answered; the answers |
//! | `commands` | the actions that take time, and run beside everything else |
//! | `options` | flags and settings |
//! | `uri`, `text` | names of files; positions in them |
//! | `files` | open buffers, in front of the disk |
//! | `snapshot` | a signature's texts at one moment |
//! | `workspace` | which signature each open file belongs to |
//! | `project` | one signature's sessions, and the questions that wait for them |
//! | `check`, `checked` | one check of it; what that has found |
//! | `jobs`, `worker` | the work that waits for a session; a session and what it has checked |
//! | `progress` | how far long work has come |
//! | `diagnostics` | what has been published, and what has to be |

#![forbid(unsafe_code)]

mod check;
mod checked;
mod client;
mod commands;
mod diagnostics;
mod features;
mod files;
mod host;
mod jobs;
mod message;
mod options;
mod progress;
mod project;
mod requests;
mod server;
mod snapshot;
mod text;
mod uri;
mod worker;
mod workspace;

pub use host::{File, Host, Known, Loaded, Mend, Place, Problem, Stamp};
pub use jobs::Job;
pub use options::Options;
pub use server::Server;
