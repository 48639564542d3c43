//! Unifies an atomic goal with the conclusion of a compiled clause.
//!
//! First the conclusion is *matched*: a variable's first occurrence just takes the goal's part,
//! with no metavariable and no occurs check, and rigid heads are compared. Most clauses fail here,
//! at no cost to the solver. Only what is left over is built and given to the unifier.

use ordelf_core::{Cells, Stop, Tag, Value};
use ordelf_unify::Solver;

use crate::builtins::Builtins;
use crate::clause::{Code, Node};
use crate::program::BLANK;

/// The goal at hand, and the instance of a clause that is being tried on it.
#[derive(Default)]
pub struct Matcher {
    /// The goal's arguments, last first.
    arguments: Vec<Value>,
    /// The rigid head of each argument, or [`BLANK`].
    pub heads: Vec<Value>,
    /// The value of each of the clause's variables; [`BLANK`] for a premise.
    pub slots: Vec<Value>,
    /// The instance's premises, outermost first.
    pub premises: Vec<Value>,
    /// Parts of the goal that meet a repeated variable.
    repeats: Vec<(Value, Value)>,
    /// Parts of the goal that meet a node which must be built.
    deferred: Vec<(usize, Value)>,
    stack: Vec<Value>,
}

#[inline]
fn is_rigid(head: Value, rigid: &[bool]) -> bool {
    match head.tag() {
        Tag::Constant => rigid[head.index()],
        tag => tag == Tag::Variable,
    }
}

/// True only if `assumption` is atomic, and the head of one of its arguments differs from the
/// goal's for good. That is cheaper to see than a failed unification.
#[inline]
pub fn clashes(
    solver: &mut Solver<'_>,
    (goal, assumption): (Value, Value),
    rigid: &[bool],
) -> Result<bool, Stop> {
    let ((family, wanted), (other, given)) = (solver.spine(goal), solver.spine(assumption));
    if family != other || wanted.len() != given.len() {
        return Ok(false);
    }
    for at in 0..wanted.len() {
        let mut head = |args| solver.resolve(solver.cell(args, at)).map(|it| solver.spine(it).0);
        let (one, other) = (head(wanted)?, head(given)?);
        if one != other && is_rigid(one, rigid) && is_rigid(other, rigid) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Matcher {
    #[inline]
    pub fn set_goal(
        &mut self,
        solver: &mut Solver<'_>,
        args: Cells,
        rigid: &[bool],
        builtins: &Builtins<'_>,
    ) -> Result<(), Stop> {
        self.arguments.resize(args.len(), BLANK);
        self.heads.resize(args.len(), BLANK);
        let places = self.heads.iter_mut().zip(self.arguments.iter_mut().rev());
        for (position, (known, argument)) in places.enumerate() {
            *argument = solver.resolve(solver.cell(args, position))?;
            let head = solver.spine(*argument).0;
            *known = if is_rigid(head, rigid) { head } else { BLANK };
            if *known == BLANK && solver.is_computed(head) {
                *argument = builtins.simplify(solver, *argument)?;
                // A literal that is still a computed one differs from all that clauses mention.
                let head = solver.spine(*argument).0;
                *known =
                    if head.tag() == Tag::Literal || is_rigid(head, rigid) { head } else { BLANK };
            }
        }
        Ok(())
    }

    /// False only if the clause cannot apply, going by the heads of the arguments.
    #[inline]
    pub fn admits(&self, code: &Code<'_>) -> bool {
        code.arity == self.heads.len()
            && code.keys.iter().all(|&(position, key)| {
                let head = self.heads[position as usize];
                head == key || head == BLANK
            })
    }

    /// Unifies the conclusion of an [admitted](Self::admits) clause with the goal, and fills the
    /// slot of each variable. A new metavariable may mention the parameters of `context`.
    #[inline]
    pub fn unify<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        code: &Code<'a>,
        context: &[Value],
        rigid: &[bool],
    ) -> Result<bool, Stop> {
        if !self.matches(solver, code, rigid)? {
            return Ok(false);
        }
        for &(left, right) in &self.repeats {
            if !solver.unify(left, right)? {
                return Ok(false);
            }
        }
        for &(slot, ty) in &code.variables {
            if self.slots[slot as usize] == BLANK {
                let ty = self.build(solver, code, ty as usize)?;
                self.slots[slot as usize] = solver.flexible("", context, ty)?;
            }
        }
        for at in 0..self.deferred.len() {
            let (node, part) = self.deferred[at];
            let built = self.build(solver, code, node)?;
            if !solver.unify(part, built)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn matches(
        &mut self,
        solver: &mut Solver<'_>,
        code: &Code<'_>,
        rigid: &[bool],
    ) -> Result<bool, Stop> {
        self.slots.clear();
        self.slots.resize(code.slots, BLANK);
        self.repeats.clear();
        self.deferred.clear();
        self.stack.clone_from(&self.arguments);
        let mut at = code.arguments.start;
        while let Some(mut part) = self.stack.pop() {
            let node = code.nodes[at];
            match node {
                Node::Slot(slot) => match &mut self.slots[slot as usize] {
                    slot if *slot == BLANK => *slot = part,
                    slot if *slot == part => {}
                    slot => self.repeats.push((*slot, part)),
                },
                Node::Apply { head, arity, is_rigid: true, .. } => {
                    part = solver.resolve(part)?;
                    let (mut found, mut args) = solver.spine(part);
                    if found != head && found.tag() == Tag::Constant && !is_rigid(found, rigid) {
                        part = solver.expand(part)?;
                        (found, args) = solver.spine(part);
                    }
                    if found == head && args.len() == arity as usize {
                        self.stack.extend(solver.cells(args).iter().rev());
                        at += 1;
                        continue;
                    }
                    if is_rigid(found, rigid) {
                        return Ok(false);
                    }
                    self.deferred.push((at, part));
                }
                _ => self.deferred.push((at, part)),
            }
            at += node.size();
        }
        Ok(true)
    }

    /// Like [`unify`](Self::unify) and then [`build_premises`](Self::build_premises), for a
    /// clause that is given as a value, with its number of implicit parameters.
    pub fn unify_type(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Value,
        (mut clause, implicit): (Value, u32),
        context: &[Value],
    ) -> Result<bool, Stop> {
        self.slots.clear();
        self.premises.clear();
        loop {
            clause = solver.whnf(clause)?;
            if clause.tag() != Tag::Pi {
                return solver.unify(goal, clause);
            }
            let (domain, mut slot) = (solver.domain(clause)?, BLANK);
            if self.slots.len() < implicit as usize || solver.is_dependent(clause) {
                slot = solver.flexible("", context, domain)?;
            } else {
                self.premises.push(domain);
            }
            self.slots.push(slot);
            clause = solver.codomain(clause, slot)?;
        }
    }

    #[inline]
    pub fn build_premises<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        code: &Code<'a>,
    ) -> Result<(), Stop> {
        self.premises.clear();
        for &node in &code.premises {
            let premise = self.build(solver, code, node as usize)?;
            self.premises.push(premise);
        }
        Ok(())
    }

    /// The value of the term at `node`, all of whose slots are filled.
    #[inline]
    fn build<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        code: &Code<'a>,
        node: usize,
    ) -> Result<Value, Stop> {
        match code.nodes[node] {
            Node::Apply { head, arity: 0, .. } => Ok(head),
            first => self.build_nodes(solver, code, &code.nodes[node..node + first.size()]),
        }
    }

    fn build_nodes<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        code: &Code<'a>,
        nodes: &[Node<'a>],
    ) -> Result<Value, Stop> {
        for &node in nodes.iter().rev() {
            let value = match node {
                Node::Slot(slot) => self.slots[slot as usize],
                Node::Apply { head, arity: 0, .. } => head,
                Node::Apply { head, arity, .. } => {
                    let base = self.stack.len() - arity as usize;
                    let value = solver.application(head, self.stack[base..].iter().copied().rev());
                    self.stack.truncate(base);
                    value?
                }
                Node::Other { term, start, end } => {
                    let (base, dots) = (self.stack.len(), &code.dots[start as usize..end as usize]);
                    self.stack.extend(dots.iter().map(|&slot| self.slots[slot as usize]));
                    let value = solver.eval_in(term, &self.stack[base..]);
                    self.stack.truncate(base);
                    value?
                }
            };
            self.stack.push(value);
        }
        self.stack.pop().ok_or(Stop::IllTyped)
    }
}
