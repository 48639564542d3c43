//! The actions that take time. Each runs on a session of its own, can be cancelled, and ends by
//! asking the editor to apply an edit. The user may go on typing meanwhile.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lsp_types::{ExecuteCommandParams, TextDocumentIdentifier, TextDocumentPositionParams};
use ordelf_catalog::Origin;
use ordelf_session::actions::{Statement, conclusion, declaration_at};
use ordelf_session::proving::{DEFAULT_EFFORT, Request, Status, Target};
use ordelf_session::{Control, Place, Text};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::client::Reply;
use crate::features::Spot;
use crate::features::edits::workspace_edit;
use crate::jobs::{Step, Turn};
use crate::message::Code;
use crate::progress::Progress;
use crate::worker::Desk;
use crate::workspace::Workspace;

const APPLY: &str = "ordelf.apply";
const STOP: &str = "ordelf.stop";
const INDUCTION: &str = "ordelf.startInduction";
const PROVE: &str = "ordelf.prove";
const PROVE_FAMILY: &str = "ordelf.proveFamily";
pub(crate) const ALL: [&str; 5] = [APPLY, STOP, INDUCTION, PROVE, PROVE_FAMILY];

pub(crate) enum Command {
    /// For an editor whose actions cannot hold an edit.
    Apply(Value),
    /// Cancels the prover, for an editor that cannot cancel a request.
    Stop,
    At(TextDocumentPositionParams, Task),
}

#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// On the explicit argument at this position.
    Induction(usize),
    /// The holes of the declaration there, or what the `%total` there lacks.
    Prove,
    /// What the family of the clause there lacks.
    ProveFamily,
}

/// A command under way. To drop it is to cancel it.
pub(crate) struct Running {
    pub progress: Progress,
    pub is_proving: bool,
    spot: Spot,
    control: Control,
    state: Arc<Mutex<State>>,
    reply: Option<Reply>,
}

/// What its job has to tell.
#[derive(Default)]
struct State {
    done: usize,
    total: usize,
    found: Option<Found>,
}

struct Found {
    replacements: Vec<(Origin, String)>,
    /// For the user, if that is less than was asked for.
    shortfall: Option<&'static str>,
}

impl Command {
    pub fn at(spot: &Spot, place: Origin, task: Task) -> Command {
        let location = spot.location(place);
        let document = TextDocumentIdentifier::new(location.uri);
        Command::At(TextDocumentPositionParams::new(document, location.range.start), task)
    }

    pub fn write(self, title: &str) -> Value {
        let (command, arguments) = match self {
            Command::Apply(edit) => (APPLY, json!([edit])),
            Command::Stop => (STOP, json!([])),
            Command::At(place, Task::Induction(position)) => (INDUCTION, json!([place, position])),
            Command::At(place, Task::Prove) => (PROVE, json!([place])),
            Command::At(place, Task::ProveFamily) => (PROVE_FAMILY, json!([place])),
        };
        json!({ "title": title, "command": command, "arguments": arguments })
    }

    pub fn read(params: ExecuteCommandParams) -> Result<Command, String> {
        let at = |place, task| Ok(Command::At(Deserialize::deserialize(place)?, task));
        let command = match (params.command.as_str(), &params.arguments[..]) {
            (APPLY, [edit]) => Ok(Command::Apply(edit.clone())),
            (STOP, []) => Ok(Command::Stop),
            (INDUCTION, [place, position]) => {
                usize::deserialize(position).and_then(|it| at(place, Task::Induction(it)))
            }
            (PROVE, [place]) => at(place, Task::Prove),
            (PROVE_FAMILY, [place]) => at(place, Task::ProveFamily),
            (name, _) => return Err(format!("ordelf has no `{name}` with these arguments")),
        };
        command.map_err(|error: serde_json::Error| error.to_string())
    }

    pub fn run(self, workspace: &mut Workspace, running: &mut Vec<Running>, reply: Reply) {
        match self {
            Command::Apply(edit) => workspace.context.client.apply_edit(&edit),
            Command::Stop => running.retain(|it| !it.is_proving),
            Command::At(place, task) => {
                return running.extend(start(workspace, &place, task, reply));
            }
        }
        reply.send(Ok(Value::Null));
    }
}

fn start(
    workspace: &mut Workspace,
    place: &TextDocumentPositionParams,
    task: Task,
    reply: Reply,
) -> Option<Running> {
    let (client, queue) = (workspace.context.client.clone(), workspace.context.queue.clone());
    let Some((snapshot, file, Some(project))) = workspace.find(&place.text_document.uri) else {
        reply.send(Err(Code::RequestFailed.because("the file is not open")));
        return None;
    };
    let is_proving = !matches!(task, Task::Induction(_));
    let progress =
        Progress::start(&client, if is_proving { "Proving" } else { "Finding cases" }, true);
    let offset = snapshot.files[file as usize].text.offset(place.position, client.can.encoding);
    let (spot, control) = (Spot { client, snapshot, file, offset }, Control::default());
    let state = Arc::default();
    let work = Work {
        task,
        spot: spot.clone(),
        texts: Arc::clone(&project.texts),
        state: Arc::clone(&state),
    };
    queue.add_long(&project.assistant(), &control, move |desk, turn| work.run(desk, turn));
    let reply = Some(reply);
    Some(Running { progress, is_proving, spot, control, state, reply })
}

/// Reports the progress of the commands under way, and the results of the others.
pub(crate) fn tick(workspace: &mut Workspace, running: &mut Vec<Running>) {
    let has_ended = |it: &mut Running| Arc::strong_count(&it.state) == 1;
    for ended in running.extract_if(.., has_ended) {
        ended.finish(workspace);
    }
    for Running { progress, state, .. } in running {
        let State { done, total, .. } = *lock(state);
        let message = if total > 0 { format!("{done} of {total}") } else { String::new() };
        progress.report((100 * done / total.max(1)) as u64, &message);
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Running {
    /// Whether it answers the request with this `id`.
    pub fn is_for(&self, id: &Value) -> bool {
        self.reply.as_ref().is_some_and(|reply| reply.id == *id)
    }

    fn finish(mut self, workspace: &mut Workspace) {
        // Without a result the job has panicked, and a reply that is dropped says so.
        let (Some(reply), Some(found)) = (self.reply.take(), lock(&self.state).found.take()) else {
            return;
        };
        let client = &self.spot.client;
        if !found.replacements.is_empty() {
            let Some(edit) = self.edit_now(workspace, found.replacements) else {
                let reason = "the text has changed around that place: ask again";
                return reply.send(Err(Code::RequestFailed.because(reason)));
            };
            client.apply_edit(&edit);
        }
        found.shortfall.into_iter().for_each(|message| client.inform(message.to_owned()));
        reply.send(Ok(Value::Null));
    }

    /// The edit for the texts as they are now.
    fn edit_now(
        &self,
        workspace: &mut Workspace,
        mut replacements: Vec<(Origin, String)>,
    ) -> Option<Value> {
        let (now, ..) = workspace.find(&self.spot.source().uri)?;
        for (origin, _) in &mut replacements {
            let old = &self.spot.snapshot.files[origin.file as usize];
            let file = now.position_of(&old.identity)?;
            let range = now.files[file as usize].text.moved_from(&old.text, origin.span.range())?;
            *origin = Origin::new(file, range);
        }
        Some(workspace_edit(&self.spot.client, &now, &replacements))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.control.cancel();
        self.reply.take().into_iter().for_each(Reply::cancel);
    }
}

struct Work {
    task: Task,
    spot: Spot,
    texts: Arc<[Text]>,
    state: Arc<Mutex<State>>,
}

impl Work {
    fn run(&self, desk: &mut Desk, turn: &Turn<'_>) -> Step {
        let found = match self.task {
            Task::Induction(position) => self.start_induction(position, desk, &turn.control),
            Task::Prove | Task::ProveFamily => self.prove(desk, &turn.control),
        };
        if turn.is_paused() {
            return Step::Paused;
        }
        lock(&self.state).found = Some(found);
        Step::Done
    }

    fn start_induction(&self, position: usize, desk: &mut Desk, control: &Control) -> Found {
        let Spot { file, offset, .. } = self.spot;
        let statement = Statement::at(self.spot.index(), file, offset);
        let edit = statement
            .and_then(|it| it.start_induction(position, desk.scratch(), &self.texts, control));
        let shortfall =
            edit.is_none().then_some("A proof can start only from a statement that checks.");
        Found { replacements: edit.map_or(Vec::new(), |it| it.replacements), shortfall }
    }

    fn prove(&self, desk: &mut Desk, control: &Control) -> Found {
        let (index, Spot { file, offset, .. }) = (self.spot.index(), &self.spot);
        let declaration = declaration_at(index, *file, *offset);
        let clause = declaration.and_then(|it| conclusion(index, it));
        let target = match (self.task, clause) {
            (Task::ProveFamily, Some(it)) => Target::Named(it.family.declared.name.to_string()),
            _ => Target::At(Place::new(*file as usize, *offset)),
        };
        desk.reach(&self.texts, index.last_file_about(*file) as usize + 1, control);
        let progress = |done, total| {
            let mut state = lock(&self.state);
            (state.done, state.total) = (done, total);
        };
        let request = Request { target, effort: DEFAULT_EFFORT, progress: &progress };
        let proofs = desk.session.prove(&request, control);
        // A status is that of the whole theorem, which one clause need not finish.
        let is_one_clause = matches!(self.task, Task::Prove) && declaration.is_some();
        let is_proved = is_one_clause || proofs.iter().all(|proof| proof.status == Status::Proved);
        let replacements: Vec<_> = proofs.into_iter().flat_map(|it| it.replacements).collect();
        let shortfall = match (replacements.is_empty(), is_proved) {
            (true, _) => Some("The prover found no proof."),
            (false, false) => Some("The prover found part of the proof, and left the rest open."),
            (false, true) => None,
        };
        Found { replacements, shortfall }
    }
}
