//! What can be done at a place: the mends of its diagnostics, and the steps of a proof.

use lsp_types::{CodeActionKind, Diagnostic, Range};
use ordelf_catalog::{Code, Origin};
use ordelf_session::actions::{ClauseVariable, Statement, conclusion, declaration_at};
use serde_json::{Value, json};

use super::edits::workspace_edit;
use super::spot::{Knowledge, Spot};
use crate::client::Client;
use crate::commands::{Command, Task};
use crate::diagnostics::diagnostic;
use crate::host::{Place, Problem};

const QUICK_FIX: &str = "quickfix";
const REWRITE: &str = "refactor.rewrite";
pub(crate) const KINDS: [&str; 2] = [QUICK_FIX, REWRITE];

/// A type in a title is cut after this many bytes.
const LONGEST_QUOTE: usize = 60;

/// What a request for actions asks for.
pub(crate) struct Wish {
    pub lines: Range,
    /// `None` for all.
    pub kinds: Option<Vec<CodeActionKind>>,
    pub is_proving: bool,
}

struct Action {
    title: String,
    kind: &'static str,
    /// The problem that it mends.
    diagnostic: Option<Diagnostic>,
    is_preferred: bool,
    command: Command,
}

impl Wish {
    /// Whether the answer needs a session.
    pub fn may_split(&self, spot: &Spot) -> bool {
        self.wants(REWRITE) && ClauseVariable::at(spot.index(), spot.file, spot.offset).is_some()
    }

    pub fn actions(&self, spot: &Spot, mut known: Knowledge<'_>) -> Vec<Value> {
        let mut actions = Vec::new();
        if self.is_proving {
            actions.push(Action::new("stop the prover".to_owned(), QUICK_FIX, Command::Stop));
        }
        actions.extend(split(spot, &mut known));
        for problem in known.problems().iter().filter(|it| it.place.file.path == spot.source().path)
        {
            let at = spot.range(Origin::new(spot.file, problem.place.range.clone()));
            if at.start.line <= self.lines.end.line && self.lines.start.line <= at.end.line {
                actions.extend(fixes(spot, problem));
            }
        }
        actions.extend(self.fillings(spot, &known));
        actions.extend(inductions(spot));
        let wanted = actions.into_iter().filter(|action| self.wants(action.kind));
        wanted.filter_map(|action| action.for_client(&spot.client)).collect()
    }

    /// A kind stands for itself and for those that refine it.
    fn wants(&self, kind: &str) -> bool {
        let holds = |wanted: &CodeActionKind| {
            let rest = kind.strip_prefix(wanted.as_str());
            rest.is_some_and(|rest| rest == kind || rest.is_empty() || rest.starts_with('.'))
        };
        self.kinds.as_ref().is_none_or(|kinds| kinds.iter().any(holds))
    }

    /// For the hole at the cursor, or else the first on the lines.
    fn fillings(&self, spot: &Spot, known: &Knowledge<'_>) -> Vec<Action> {
        let holes = || known.goals().iter().map(|&(origin, _)| origin);
        let lines = self.lines.start.line..=self.lines.end.line;
        let is_there =
            |it: &Origin| it.file == spot.file && lines.contains(&spot.range(*it).start.line);
        let cursor = spot.hole();
        let Some(hole) = holes().filter(is_there).min_by_key(|&it| Some(it) != cursor) else {
            return Vec::new();
        };
        let owner =
            |hole: Origin| declaration_at(spot.index(), hole.file, hole.span.start as usize);
        let family = |hole| Some(conclusion(spot.index(), owner(hole)?)?.family);
        let fill = |title, task| Action::new(title, QUICK_FIX, Command::at(spot, hole, task));
        let mut actions = vec![fill("fill this hole".to_owned(), Task::Prove)];
        if let (Some(clause), Some(own)) = (owner(hole), family(hole))
            && holes().any(|other| {
                owner(other).is_some_and(|it| it.origin() != clause.origin())
                    && family(other).is_some_and(|it| it.origin() == own.origin())
            })
        {
            let title = format!("fill all holes of `{}`", own.declared.name);
            actions.push(fill(title, Task::ProveFamily));
        }
        actions
    }
}

impl Action {
    fn new(title: String, kind: &'static str, command: Command) -> Action {
        Action { title, kind, diagnostic: None, is_preferred: false, command }
    }

    /// `None` if the editor could not carry it out.
    fn for_client(mut self, client: &Client) -> Option<Value> {
        self.title.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        let mut action = json!({ "title": self.title, "kind": self.kind });
        match self.command {
            Command::Apply(edit) if client.can.take_action_literals => action["edit"] = edit,
            _ if !client.can.apply_edits => return None,
            command if client.can.take_action_literals => {
                action["command"] = command.write(&self.title);
            }
            command => return Some(command.write(&self.title)),
        }
        if let Some(diagnostic) = self.diagnostic {
            action["diagnostics"] = json!([diagnostic]);
        }
        if client.can.prefer_actions {
            action["isPreferred"] = self.is_preferred.into();
        }
        Some(action)
    }
}

fn applying(spot: &Spot, replacements: &[(Origin, String)]) -> Command {
    Command::Apply(workspace_edit(&spot.client, &spot.snapshot, replacements))
}

/// The problem's mends, and for a missing case, the prover.
fn fixes(spot: &Spot, problem: &Problem) -> Vec<Action> {
    let snapshot = &*spot.snapshot;
    let replacement = |(place, text): &(Place, String)| {
        let file = snapshot.position_of(&snapshot.file_of(place)?.identity)?;
        Some((Origin::new(file, place.range.clone()), text.clone()))
    };
    let mends = problem.mends.iter().filter_map(|mend| {
        let replacements: Option<Vec<_>> = mend.replacements.iter().map(replacement).collect();
        Some((mend.title.clone(), applying(spot, &replacements?)))
    });
    let proving = (problem.code == Code::MissingCase.name()).then(|| {
        let total = Origin::new(spot.file, problem.place.range.clone());
        ("prove the missing cases".to_owned(), Command::at(spot, total, Task::Prove))
    });
    let actions = mends.chain(proving).enumerate().map(|(number, (title, command))| Action {
        diagnostic: diagnostic(snapshot, problem, &spot.client),
        is_preferred: number == 0,
        ..Action::new(title, QUICK_FIX, command)
    });
    actions.collect()
}

fn split(spot: &Spot, known: &mut Knowledge<'_>) -> Option<Action> {
    let (session, control) = known.session()?;
    let mend = ClauseVariable::at(spot.index(), spot.file, spot.offset)?.split(session, control)?;
    Some(Action::new(mend.title, REWRITE, applying(spot, &mend.replacements)))
}

fn inductions(spot: &Spot) -> Vec<Action> {
    let statement = Statement::at(spot.index(), spot.file, spot.offset);
    let arguments = statement.map_or(Vec::new(), |it| it.arguments).into_iter().enumerate();
    let here = Origin::new(spot.file, spot.offset..spot.offset);
    let actions = arguments.filter(|(_, it)| it.is_input).map(|(position, argument)| {
        let shown = &argument.ty[..argument.ty.floor_char_boundary(LONGEST_QUOTE)];
        let (number, cut) = (position + 1, if shown == argument.ty { "" } else { " …" });
        let title = format!("start a proof by induction on argument {number}, `{shown}{cut}`");
        Action::new(title, REWRITE, Command::at(spot, here, Task::Induction(position)))
    });
    actions.collect()
}
