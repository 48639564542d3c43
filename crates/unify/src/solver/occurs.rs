//! The occurs check and the scope check in one traversal: does a value fit as a solution?
//!
//! It evaluates nothing, since an exact environment lists all that a closure can mention. What it
//! learns of a solution, and of each large value, is kept until a rollback, so that a growing term
//! is not read again from its start.

use ordelf_core::{Engine, Stop, Tag, Value, bounded};

use super::{Change, DEFERRED, Mentions, Scope, Solver};

/// A value is remembered if its scan met this many others that are not.
const WORTH_REMEMBERING: u32 = 64;

/// One traversal.
struct Question {
    scope: Scope,
    /// Whether the metavariable to be solved occurs in no solution and in no remembered value.
    is_uncaptured: bool,
}

impl Question {
    #[inline]
    fn is_answered_by(&self, mentions: Mentions) -> bool {
        mentions.level <= self.scope.level && (mentions.is_ground || self.is_uncaptured)
    }
}

impl Solver<'_> {
    /// `Some` only if `value` keeps to `scope` as it stands.
    #[inline]
    pub(super) fn fits(&mut self, value: Value, scope: Scope) -> Result<Option<Mentions>, Stop> {
        if !value.may_mention_metavariable() && !value.may_mention_variable() {
            return Ok(Some(Mentions::CONSTANT));
        }
        self.visits += 1;
        self.part_fits(value, &self.question(scope))
    }

    /// Like [`fits`](Self::fits), going only by what is remembered.
    pub(super) fn is_known_to_fit(&self, value: Value, scope: Scope) -> bool {
        self.mentions.get(&value).is_some_and(|known| self.question(scope).is_answered_by(known.0))
    }

    #[inline]
    fn question(&self, scope: Scope) -> Question {
        Question { scope, is_uncaptured: scope.metavariable.index() >= self.uncaptured }
    }

    /// Called before `metavariable` is solved or made flexible, in case it was taken for a
    /// constant.
    #[inline]
    pub(super) fn release_constant(&mut self, metavariable: Value) {
        if self.metavariables[metavariable.index()].is_constant {
            self.mentions.clear();
            for metavariable in &mut self.metavariables {
                (metavariable.is_constant, metavariable.mentions.is_ground) = (false, false);
            }
        }
    }

    #[inline(always)]
    fn part_fits(&mut self, value: Value, question: &Question) -> Result<Option<Mentions>, Stop> {
        if !value.may_mention_metavariable() && !value.may_mention_variable() {
            return Ok(Some(Mentions::CONSTANT));
        }
        match value.tag() {
            Tag::Variable => {
                let mentions = Mentions { level: self.level_of(value), is_ground: true };
                return Ok(self.allows(question.scope, value).then_some(mentions));
            }
            Tag::Metavariable => {
                let metavariable = &self.metavariables[value.index()];
                if metavariable.solution.is_none() {
                    self.uncaptured = self.uncaptured.max(value.index() + 1);
                    let Scope { metavariable: solved, level, .. } = question.scope;
                    let mentions =
                        Mentions { level: metavariable.level, is_ground: metavariable.is_constant };
                    return Ok((value != solved && metavariable.level <= level).then_some(mentions));
                }
                if question.is_answered_by(metavariable.mentions) {
                    return Ok(Some(metavariable.mentions));
                }
            }
            _ => {}
        }
        bounded(|| self.recall_or_scan(value, question))
    }

    fn recall_or_scan(
        &mut self,
        value: Value,
        question: &Question,
    ) -> Result<Option<Mentions>, Stop> {
        self.budget().step()?;
        self.scanned = self.scanned.wrapping_add(1);
        if let Some(&(known, visit)) = self.mentions.get(&value)
            && (visit == self.visits || question.is_answered_by(known))
        {
            return Ok(Some(known));
        }
        let before = self.scanned;
        let Some(mentions) = self.parts_fit(value, question)? else { return Ok(None) };
        if self.scanned.wrapping_sub(before) >= WORTH_REMEMBERING {
            self.scanned = before;
            if self
                .mentions
                .insert(value, (mentions, self.visits))
                .is_none_or(|old| old.0 != mentions)
            {
                self.trail.push(Change::Scanned(value));
            }
        }
        Ok(Some(mentions))
    }

    #[inline(always)]
    fn parts_fit(&mut self, value: Value, question: &Question) -> Result<Option<Mentions>, Stop> {
        let (first, parts) = match value.tag() {
            Tag::Metavariable => match self.metavariables[value.index()].solution {
                Some(DEFERRED) => (self.build(value)?, Default::default()),
                solution => (solution.ok_or(Stop::IllTyped)?, Default::default()),
            },
            Tag::Application => self.spine(value),
            _ => (Value::TYPE, self.engine.heap().closure(value).env),
        };
        let Some(mut all) = self.part_fits(first, question)? else { return Ok(None) };
        for at in 0..parts.len() {
            let Some(part) = self.part_fits(self.cell(parts, at), question)? else {
                return Ok(None);
            };
            all = all.and(part);
        }
        Ok(Some(all))
    }
}
