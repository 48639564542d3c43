//! What is known of a clause's variables as it runs, and how matching adds to that.

use ordelf_catalog::Origin;
use ordelf_catalog::claim::Mode;
use ordelf_core::{Cells, Stop, Tag, Value, bounded};

use crate::clause::{Context, Quantifier};

/// What is asked of a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Discipline {
    /// `%mode`
    Ground,
    /// `%terminates`: the same, by the modes of the families that aliases stand for.
    Unfolded,
    /// Where a family has several modes: a head keeps each, and a premise may use any.
    Every,
    /// `%total`: also, no premise may find a variable of its outputs constrained already, and
    /// each variable must get a value or have a type that is inhabited.
    Free,
    /// `%unique`: also, the inputs must determine each `-1` output.
    Unique,
}

/// What is known of a clause's variable at some point of its run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Free,
    /// Without a value yet, though an assumption has needed one: it can no longer take an output.
    Assumed,
    /// Constrained, but perhaps not ground.
    Touched,
    Ground,
    /// Ground, and determined by the clause's inputs.
    Determined,
}

impl Status {
    pub fn is_ground(self) -> bool {
        matches!(self, Status::Ground | Status::Determined)
    }
}

/// Follows one clause as it runs.
pub(super) struct ModeChecker<'c, 's, 'a> {
    pub context: &'c mut Context<'s, 'a>,
    pub discipline: Discipline,
    /// By the index of each existential variable.
    pub statuses: Vec<Status>,
    /// Whether the outputs of each premise so far are known to be free.
    pub is_free: bool,
    /// The variables that the clause's holes may give a value, ascending.
    pub supplied: Vec<Value>,
}

/// A family's application, with the modes of its arguments.
#[derive(Clone, Copy)]
pub(super) struct Call<'s> {
    pub atom: Value,
    pub args: Cells,
    pub modes: &'s [Mode],
    /// Where the modes are declared, unless they are built in.
    pub declaration: Option<Origin>,
    pub place: Origin,
}

impl ModeChecker<'_, '_, '_> {
    /// Notes that a variable of the clause gets no value. A `%total` then looks for a witness.
    pub fn note_valueless(&mut self) {
        self.context.valueless.push(self.context.rule);
        self.is_free &= self.discipline == Discipline::Free;
    }

    pub fn is_supplied(&self, variable: Value) -> bool {
        self.supplied.binary_search(&variable).is_ok()
    }

    /// The status of `head`, if it is an existential variable.
    #[inline]
    fn status(&self, head: Value) -> Option<Status> {
        (self.context.quantifier(head) == Some(Quantifier::Existential))
            .then(|| self.statuses[head.index()])
    }

    /// The head and arguments of `value` under its λs, unless it mentions no clause variable.
    /// A Π is taken as the head of its domain and its body.
    #[inline]
    fn body(&mut self, mut value: Value) -> Result<Option<(Value, Cells)>, Stop> {
        while value.may_mention_metavariable() {
            if value.tag() == Tag::Metavariable {
                return Ok(Some((value, Cells::EMPTY)));
            }
            self.context.solver.budget().step()?;
            value = self.context.solver.whnf(value)?;
            let solver = &mut *self.context.solver;
            if value.tag() == Tag::Pi {
                let (parameter, body) = solver.open(value)?;
                let parts = [solver.type_of(parameter)?, body];
                value = solver.apply(parameter, &parts)?;
            }
            if value.tag() != Tag::Lam {
                return Ok(Some(solver.spine(value)));
            }
            value = solver.open(value)?.1;
        }
        Ok(None)
    }

    /// Records that `value` has been matched against a term with this `status`.
    pub fn learn(&mut self, value: Value, status: Status) -> Result<(), Stop> {
        let Some((head, args)) = self.body(value)? else { return Ok(()) };
        let mut inner = status;
        if let Some(old) = self.status(head) {
            if status != Status::Touched && self.is_pattern(head, args)? {
                self.statuses[head.index()] = status;
                return Ok(());
            }
            if old == Status::Free {
                self.statuses[head.index()] = Status::Touched;
            }
            inner = Status::Touched;
        } else if self.context.quantifier(head) == Some(Quantifier::Universal)
            || self.context.solver.is_computed(head)
        {
            inner = Status::Touched;
        }
        for at in 0..args.len() {
            bounded(|| self.learn(self.context.solver.cell(args, at), inner))?;
        }
        Ok(())
    }

    /// Whether `args` are distinct parameters that `variable` cannot mention.
    fn is_pattern(&mut self, variable: Value, args: Cells) -> Result<bool, Stop> {
        let mut seen = Vec::new();
        for at in 0..args.len() {
            let arg = self.context.solver.cell(args, at);
            let Some(arg) = self.context.as_variable(arg)? else { return Ok(false) };
            let is_later = arg.tag() == Tag::Variable || arg.index() > variable.index();
            let is_parameter = self.context.quantifier(arg) == Some(Quantifier::Parameter);
            if !is_later || !is_parameter || seen.contains(&arg) {
                return Ok(false);
            }
            if at + 1 < args.len() {
                seen.push(arg);
            }
        }
        Ok(true)
    }

    /// The first variable of `value` that falls short of `needed`: `Ground` or `Determined`.
    pub fn find(&mut self, value: Value, needed: Status) -> Result<Option<Value>, Stop> {
        self.find_where(value, &mut |_, _, status| {
            Ok(status != Status::Determined && status != needed)
        })
    }

    /// The first existential variable of `value` that `is_wanted`.
    pub fn find_where(
        &mut self,
        value: Value,
        is_wanted: &mut impl FnMut(&mut Self, Value, Status) -> Result<bool, Stop>,
    ) -> Result<Option<Value>, Stop> {
        let Some((head, args)) = self.body(value)? else { return Ok(None) };
        if let Some(status) = self.status(head)
            && is_wanted(self, head, status)?
        {
            return Ok(Some(head));
        }
        for at in 0..args.len() {
            let found = bounded(|| self.find_where(self.context.solver.cell(args, at), is_wanted))?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    pub fn is_strict_in(&mut self, variable: Value, value: Value) -> Result<bool, Stop> {
        let body = self.body(value)?.filter(|&(head, _)| !self.context.solver.is_computed(head));
        let Some((head, args)) = body else { return Ok(false) };
        if matches!(
            self.context.quantifier(head),
            Some(Quantifier::Existential | Quantifier::Universal)
        ) {
            return Ok(head == variable && self.is_pattern(head, args)?);
        }
        for at in 0..args.len() {
            if bounded(|| self.is_strict_in(variable, self.context.solver.cell(args, at)))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
