//! Records the steps of a search, and makes a proof term of those that led to a solution.

use ordelf_core::{Stop, Value};
use ordelf_unify::{Quantifier, Solver};

use crate::program::BLANK;

/// Search never looks at what it has done, so that is recorded only on request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recording {
    Nothing,
    Proof,
    /// A proof that can only be generalised, and not evaluated or printed. Its λs are deferred, so
    /// their bodies are not copied.
    ProofForKernel,
    Decisions,
}

/// How an atomic goal was solved. It holds no value, so it outlives backtracking.
#[derive(Clone, Copy)]
pub enum Decision {
    /// By the clause at this position in its family.
    Clause(u32),
    /// By the assumption at this position in its scope.
    Assumption(u32),
    /// By the literal with this number.
    Literal(u32),
    /// By this answer of a table. Just before it stands the table's context in the goal's scope:
    /// the position of each parameter, then that of each assumption.
    Answer(u32),
    Context(u32),
}

#[derive(Clone, Copy)]
pub enum Step {
    /// A Π goal was entered, with this parameter.
    Lam(Value),
    /// An argument of the head that follows; [`BLANK`] for a premise.
    Argument(Value),
    /// An atomic goal was solved by this head and the arguments just before it.
    Head(Value, u32),
    /// It stands in place of all the others.
    Decision(Decision),
}

/// The steps on the path to the current state: a proof in prefix order, last premise first.
pub struct Trace {
    pub steps: Vec<Step>,
    pub recording: Recording,
}

impl Trace {
    #[inline]
    pub fn is_for_proof(&self) -> bool {
        matches!(self.recording, Recording::Proof | Recording::ProofForKernel)
    }

    /// Notes that a goal was solved by `head` and `args`, as `decision` says.
    #[inline]
    pub fn resolution(&mut self, decision: Decision, head: Value, args: &[Value]) {
        match self.recording {
            Recording::Nothing => {}
            Recording::Proof | Recording::ProofForKernel => self.application(head, args),
            Recording::Decisions => self.steps.push(Step::Decision(decision)),
        }
    }

    #[inline]
    pub fn lam(&mut self, parameter: Value) {
        if self.is_for_proof() {
            self.steps.push(Step::Lam(parameter));
        }
    }

    #[inline]
    pub fn application(&mut self, head: Value, args: &[Value]) {
        if self.is_for_proof() {
            self.steps.extend(args.iter().copied().map(Step::Argument));
            self.steps.push(Step::Head(head, args.len() as u32));
        }
    }

    /// The proof of a solution. Reading backwards, each premise is met before its conclusion.
    pub fn proof(&self, solver: &mut Solver<'_>) -> Result<Value, Stop> {
        let (mut proofs, mut values) = (Vec::new(), Vec::new());
        let mut steps = self.steps.iter().rev().peekable();
        while let Some(&step) = steps.next() {
            values.clear();
            let proof = match step {
                Step::Lam(parameter) => {
                    values.push(parameter);
                    while let Some(Step::Lam(outer)) = steps.next_if(|s| matches!(s, Step::Lam(_)))
                    {
                        values.push(*outer);
                    }
                    values.reverse();
                    let body = proofs.pop().ok_or(Stop::IllTyped)?;
                    match self.recording {
                        Recording::ProofForKernel => {
                            solver.defer(&[], Quantifier::Lam, &values, body)?
                        }
                        _ => solver.lam(&values, body)?,
                    }
                }
                Step::Head(head, arity) => {
                    for step in steps.by_ref().take(arity as usize) {
                        values.push(match *step {
                            Step::Argument(arg) if arg != BLANK => arg,
                            _ => proofs.pop().ok_or(Stop::IllTyped)?,
                        });
                    }
                    values.reverse();
                    solver.apply(head, &values)?
                }
                Step::Argument(_) | Step::Decision(_) => return Err(Stop::IllTyped),
            };
            proofs.push(proof);
        }
        proofs.pop().ok_or(Stop::IllTyped)
    }
}
