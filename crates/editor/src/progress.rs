//! Shows the editor how far long work has come.

use std::time::Duration;

use serde_json::{Value, json};

use crate::client::Client;

/// Shorter work would only make the editor flicker.
const LONG: Duration = Duration::from_millis(300);

/// One stretch of work, which ends when this is dropped.
pub(crate) struct Progress {
    client: Client,
    title: &'static str,
    is_cancellable: bool,
    start: Duration,
    pub token: Value,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Unannounced,
    /// The editor has been asked for the token, and has not granted it.
    Requested,
    Granted,
    /// With the percentage last sent.
    Shown(u64),
}

impl Progress {
    pub fn start(client: &Client, title: &'static str, is_cancellable: bool) -> Progress {
        let (start, token) = (client.host.now(), client.fresh_name());
        Progress {
            client: client.clone(),
            title,
            is_cancellable,
            start,
            token,
            stage: Stage::Unannounced,
        }
    }

    /// The editor has agreed to our request with this `id`.
    pub fn grant(&mut self, id: &Value) {
        if self.stage == Stage::Requested && self.token == *id {
            self.stage = Stage::Granted;
        }
    }

    pub fn report(&mut self, percentage: u64, message: &str) {
        let is_long = || self.client.host.now().saturating_sub(self.start) >= LONG;
        let mut value = match self.stage {
            Stage::Unannounced if self.client.can.show_progress && is_long() => {
                let (token, method) = (&self.token, "window/workDoneProgress/create");
                let params = json!({ "token": token });
                self.client.send(json!({ "id": token, "method": method, "params": params }));
                self.stage = Stage::Requested;
                return;
            }
            Stage::Granted => {
                json!({ "kind": "begin", "title": self.title, "cancellable": self.is_cancellable })
            }
            Stage::Shown(last) if last < percentage => json!({ "kind": "report" }),
            _ => return,
        };
        (value["message"], value["percentage"]) = (message.into(), percentage.into());
        self.stage = Stage::Shown(percentage);
        self.send(value);
    }

    fn send(&self, value: Value) {
        let params = json!({ "token": self.token, "value": value });
        self.client.send(json!({ "method": "$/progress", "params": params }));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Stage::Shown(_) = self.stage {
            self.send(json!({ "kind": "end" }));
        }
    }
}
