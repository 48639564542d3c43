//! The check of one snapshot. It reports at each open file that may have news, and at the end.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use ordelf_catalog::{Goal, Origin, Subject};
use ordelf_session::{Outcome, Text};

use crate::checked::Checked;
use crate::host::{self, Host};
use crate::jobs::{Step, Turn};
use crate::snapshot::{File, Snapshot};
use crate::worker::Desk;

pub(crate) struct Check {
    pub host: Arc<dyn Host>,
    pub snapshot: Arc<Snapshot>,
    pub texts: Arc<[Text]>,
    pub timeout: Option<Duration>,
    /// The open files that it has yet to report on, in order, each with whether it has changed.
    pub open: VecDeque<(u32, bool)>,
}

impl Check {
    pub fn run(&mut self, desk: &mut Desk, turn: &Turn<'_>) -> Step {
        turn.control.within(self.timeout, || self.report_at_each_file(desk, turn))
    }

    fn report_at_each_file(&mut self, desk: &mut Desk, turn: &Turn<'_>) -> Step {
        let kept = desk.kept(&self.texts);
        self.open.retain_mut(|(file, is_owed)| {
            *is_owed |= *file as usize >= kept;
            *is_owed
        });
        let source = |file: &File| host::File {
            path: file.path.clone(),
            text: Arc::clone(file.text.content()),
        };
        let sources: Vec<_> = self.snapshot.files.iter().map(source).collect();
        loop {
            let stop = self.open.front().map(|&(file, _)| file);
            let last = stop.map(|file| self.snapshot.index().last_file_about(file) as usize);
            let count = last.map_or(sources.len(), |last| last + 1);
            let outcome = desk.reach(&self.texts, count, &turn.control);
            if outcome.is_cancelled && turn.is_paused() {
                return Step::Paused;
            }
            self.open.pop_front();
            let file = stop.filter(|_| !outcome.is_cancelled && count < sources.len());
            let (has_stopped, goals) = (!outcome.is_whole, goals(&outcome));
            let problems = self.host.problems(&sources, outcome);
            let snapshot = Arc::clone(&self.snapshot);
            turn.report(Checked { snapshot, file, problems, goals, has_stopped });
            if file.is_none() {
                return Step::Done;
            }
            if turn.holds_up_server() {
                return Step::Paused;
            }
        }
    }
}

fn goals(outcome: &Outcome) -> Vec<(Origin, Goal)> {
    let goals = outcome.findings.iter().filter_map(|it| match &it.finding.subject {
        Subject::Goal(goal) => Some((it.finding.origin, Goal::clone(goal))),
        _ => None,
    });
    goals.collect()
}
