//! Which variables a value mentions, and whether it is one.

use ordelf_core::{Cells, Engine, Stop, Tag, Value, bounded};

use crate::terms::Terms;

impl Terms<'_, '_> {
    /// The head of the η-short form of `value`, if that is no λ, and the number of its arguments.
    pub fn contract(&mut self, value: Value) -> Result<Option<(Value, usize)>, Stop> {
        self.budget().step()?;
        let mut variables = Vec::new();
        let body = self.body(value, &mut variables)?;
        let (head, args) = self.spine(body);
        let Some(kept) = args.len().checked_sub(variables.len()) else { return Ok(None) };
        for (at, &variable) in variables.iter().enumerate() {
            let arg = bounded(|| self.contract(self.cells(args)[kept + at]))?;
            if head == variable || arg != Some((variable, 0)) {
                return Ok(None);
            }
        }
        Ok(Some((head, kept)))
    }

    /// The bound variables that `args` are, up to η, if they are distinct ones.
    pub fn as_pattern(&mut self, args: Cells) -> Result<Option<Cells>, Stop> {
        let cells = self.cells(args);
        if cells.iter().all(|arg| arg.tag() == Tag::Variable) && cells.is_sorted_by(|a, b| a < b) {
            return Ok(Some(args));
        }
        let mut variables = Vec::with_capacity(args.len());
        for at in 0..args.len() {
            match self.contract(self.cells(args)[at])? {
                Some((head, 0)) if head.tag() == Tag::Variable && !variables.contains(&head) => {
                    variables.push(head);
                }
                _ => return Ok(None),
            }
        }
        self.engine.heap_mut().new_cells(&variables).map(Some)
    }

    /// The bound variables that occur in every instance of `value`, where those that `is_flexible`
    /// stand for terms. One of those counts where its arguments are distinct other variables.
    pub fn strict_variables(
        &mut self,
        value: Value,
        is_flexible: impl Fn(Value) -> bool,
    ) -> Result<Vec<Value>, Stop> {
        let mut found = Vec::new();
        let mut waiting = vec![value];
        while let Some(value) = waiting.pop() {
            self.budget().step()?;
            let value = self.body(value, &mut Vec::new())?;
            let (head, args) = self.spine(value);
            if value.tag() == Tag::Pi {
                let variable = self.bind_domain(value)?;
                waiting.extend([self.type_of(variable)?, self.engine.codomain(value, variable)?]);
            } else if is_flexible(head) {
                let pattern = self.as_pattern(args)?.map(|variables| self.cells(variables));
                let is_strict = pattern.is_some_and(|all| !all.iter().any(|&it| is_flexible(it)));
                found.extend(is_strict.then_some(head));
            } else if self.is_rigid(head) {
                found.extend((head.tag() == Tag::Variable).then_some(head));
                waiting.extend(self.cells(args).iter().filter(|arg| !is_closed(**arg)));
            }
        }
        Ok(found)
    }

    /// A variable in the normal form of `value` that is free in it and `is_sought`.
    pub fn find(
        &mut self,
        value: Value,
        is_sought: impl Fn(&Self, Value) -> bool,
    ) -> Result<Option<Value>, Stop> {
        if !self.may_hold(value, &is_sought)? {
            return Ok(None);
        }
        let first_inner = self.bound_count();
        let mut waiting = vec![value];
        while let Some(value) = waiting.pop() {
            self.budget().step()?;
            let value = self.body(value, &mut Vec::new())?;
            let (head, args) = self.spine(value);
            let is_outer = head.tag() == Tag::Variable && head.index() < first_inner;
            let is_free = is_outer || head.tag() == Tag::Metavariable;
            if value.tag() == Tag::Pi {
                let variable = self.bind_domain(value)?;
                waiting.extend([self.type_of(variable)?, self.engine.codomain(value, variable)?]);
            } else if is_free && is_sought(self, head) {
                return Ok(Some(head));
            }
            waiting.extend(self.cells(args).iter().filter(|arg| !is_closed(**arg)));
        }
        Ok(None)
    }

    /// False only if [`find`](Self::find) would find nothing. It evaluates nothing.
    pub fn may_hold(
        &mut self,
        value: Value,
        is_sought: &impl Fn(&Self, Value) -> bool,
    ) -> Result<bool, Stop> {
        self.visits += 1;
        self.part_may_hold(value, is_sought, false)
    }

    /// The bound variables in a solution are its own.
    fn part_may_hold(
        &mut self,
        value: Value,
        is_sought: &impl Fn(&Self, Value) -> bool,
        is_in_solution: bool,
    ) -> Result<bool, Stop> {
        match value.tag() {
            _ if !value.may_mention_metavariable() && (is_in_solution || is_closed(value)) => {
                Ok(false)
            }
            Tag::Variable => Ok(is_sought(self, value)),
            Tag::Metavariable if !self.is_solved(value) => Ok(is_sought(self, value)),
            Tag::Metavariable => match self.visit(value) {
                Some(body) => bounded(|| self.part_may_hold(body, is_sought, true)),
                None => Ok(false),
            },
            tag => bounded(|| {
                self.budget().step()?;
                let head = self.spine(value).0;
                let parts = self.parts(value);
                let mut may_hold = tag == Tag::Application
                    && self.part_may_hold(head, is_sought, is_in_solution)?;
                for at in 0..parts.len() {
                    let part = self.cells(parts)[at];
                    may_hold = may_hold || self.part_may_hold(part, is_sought, is_in_solution)?;
                }
                Ok(may_hold)
            }),
        }
    }
}

pub(crate) fn is_closed(value: Value) -> bool {
    !value.may_mention_variable() && !value.may_mention_metavariable()
}
