//! Compiles a clause's type to flat code, which is matched against a goal without being evaluated.
//!
//! Each Π of the clause is a *slot*. An ordered term does not depend on its context, so any part
//! that is not first-order is kept as it is, with the list of the slots that its dots stand for.

use std::borrow::Cow;
use std::ops::Range;

use ordelf_catalog::{Entry, Role};
use ordelf_core::{Binder, Budget, Constant, Stop, Term, Value, bounded};

/// One node of a term, in prefix order.
#[derive(Clone, Copy)]
pub enum Node<'t> {
    /// A variable of the clause, up to η.
    Slot(u32),
    /// A constant, followed by its arguments. `size` counts the nodes of all of it.
    Apply { head: Value, arity: u32, size: u32, is_rigid: bool },
    /// Any other term. Its environment is the slots at `dots[start..end]`.
    Other { term: &'t Term<'t>, start: u32, end: u32 },
}

impl Node<'_> {
    #[inline]
    pub fn size(self) -> usize {
        if let Node::Apply { size, .. } = self { size as usize } else { 1 }
    }
}

/// `{x₁:A₁} … {xₙ:Aₙ} a M₁ … Mₖ`
#[derive(Default)]
pub struct Code<'t> {
    pub nodes: Vec<Node<'t>>,
    pub dots: Vec<u32>,
    pub slots: usize,
    /// Each slot that is implicit or that something depends on, with the node of its type.
    pub variables: Vec<(u32, u32)>,
    /// The nodes of the other slots' types, outermost first.
    pub premises: Vec<u32>,
    /// The nodes of `M₁ … Mₖ`.
    pub arguments: Range<usize>,
    /// The position and head of each `Mᵢ` whose head is rigid.
    pub keys: Vec<(u32, Value)>,
    pub arity: usize,
}

/// Whether nothing but itself can equal a term with this head.
pub fn is_rigid(entry: &Entry<'_>) -> bool {
    entry.definiens.is_none() && !matches!(entry.role, Role::Opaque | Role::Operator)
}

/// `None` unless the conclusion is written with `family` at its head.
pub fn compile<'t>(
    clause: &Entry<'t>,
    family: Constant,
    rigid: &[bool],
    budget: &mut Budget,
) -> Result<Option<Code<'t>>, Stop> {
    let mut compiler = Compiler { code: Code::default(), rigid, budget };
    let (mut term, mut env) = (clause.classifier.term(), Vec::new());
    while let Term::Pi(binder) = *term {
        let (slot, node) = (compiler.code.slots as u32, compiler.code.nodes.len() as u32);
        compiler.emit(binder.domain.ok_or(Stop::IllTyped)?, &env[..binder.split as usize])?;
        match binder.gaps {
            // An implicit parameter of a `%clause` may occur in its body alone.
            [] if slot >= clause.implicit => compiler.code.premises.push(node),
            _ => compiler.code.variables.push((slot, node)),
        }
        compiler.code.slots += 1;
        (term, env) = (binder.body, compiler.enter(binder, &env, slot)?);
    }
    let (&Term::Constant(head), _, args) = unwind(term, &env) else { return Ok(None) };
    let start = compiler.code.nodes.len();
    for (position, &(arg, env)) in args.iter().enumerate() {
        let node = compiler.code.nodes.len();
        compiler.emit(arg, env)?;
        if let Node::Apply { head, is_rigid: true, .. } = compiler.code.nodes[node] {
            compiler.code.keys.push((position as u32, head));
        }
    }
    let arguments = start..compiler.code.nodes.len();
    Ok((head == family).then_some(Code { arguments, arity: args.len(), ..compiler.code }))
}

struct Compiler<'t, 'r> {
    code: Code<'t>,
    rigid: &'r [bool],
    budget: &'r mut Budget,
}

impl<'t> Compiler<'t, '_> {
    fn emit(&mut self, term: &'t Term<'t>, env: &[u32]) -> Result<(), Stop> {
        self.budget.step()?;
        let at = self.code.nodes.len();
        if let (&Term::Constant(constant), _, args) = unwind(term, env) {
            self.code.nodes.push(Node::Slot(0));
            for &(arg, env) in &args {
                bounded(|| self.emit(arg, env))?;
            }
            self.code.nodes[at] = Node::Apply {
                head: Value::constant(constant),
                arity: args.len() as u32,
                size: (self.code.nodes.len() - at) as u32,
                is_rigid: self.rigid[constant.index()],
            };
        } else if let Some(slot) = self.as_variable(term, env, self.code.slots as u32)? {
            self.code.nodes.push(Node::Slot(slot));
        } else {
            let start = self.code.dots.len() as u32;
            self.code.dots.extend(env);
            self.code.nodes.push(Node::Other { term, start, end: self.code.dots.len() as u32 });
        }
        Ok(())
    }

    /// The variable of `env` that `term` is an η-expansion of. Numbers from `fresh` on are unused.
    fn as_variable(
        &mut self,
        mut term: &Term<'_>,
        env: &[u32],
        fresh: u32,
    ) -> Result<Option<u32>, Stop> {
        let (mut env, mut next) = (Cow::Borrowed(env), fresh);
        while let Term::Lam(binder) = *term {
            (term, env) = (binder.body, self.enter(binder, &env, next)?.into());
            next += 1;
        }
        let (Term::Dot, &[head], args) = unwind(term, &env) else { return Ok(None) };
        // An η-expansion has one free dot.
        if head >= fresh || args.len() != (fresh..next).len() || env.len() != args.len() + 1 {
            return Ok(None);
        }
        for (&(arg, env), bound) in args.iter().zip(fresh..) {
            if bounded(|| self.as_variable(arg, env, next))? != Some(bound) {
                return Ok(None);
            }
        }
        Ok(Some(head))
    }

    /// The environment of a binder's body, with `variable` for the dots that it binds.
    fn enter(&mut self, binder: &Binder<'_>, env: &[u32], variable: u32) -> Result<Vec<u32>, Stop> {
        self.budget.steps_at_once(1 + env.len() as u64 / 64)?;
        let mut rest = &env[binder.split as usize..];
        let mut inner = Vec::with_capacity(rest.len() + binder.gaps.len());
        for &gap in binder.gaps {
            let (kept, later) = rest.split_at(gap as usize);
            inner.extend(kept);
            inner.push(variable);
            rest = later;
        }
        inner.extend(rest);
        Ok(inner)
    }
}

type Part<'t, 'e> = (&'t Term<'t>, &'e [u32]);

/// An application's head, the head's environment, and the arguments with theirs.
fn unwind<'t, 'e>(
    mut term: &'t Term<'t>,
    mut env: &'e [u32],
) -> (&'t Term<'t>, &'e [u32], Vec<Part<'t, 'e>>) {
    let mut args = Vec::new();
    while let Term::App { fun, split, arg } = *term {
        let (fun_env, arg_env) = env.split_at(split as usize);
        args.push((arg, arg_env));
        (term, env) = (fun, fun_env);
    }
    args.reverse();
    (term, env, args)
}
