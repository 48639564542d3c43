//! The cases of a variable `X : Π x̄. a M̄`: `X = λx̄. h Ȳ`, for new variables `Ȳ` and each head
//! `h` whose type unifies with `a M̄`. A head is one of the `x̄`, a parameter of a block, or a
//! constant.

use ordelf_catalog::Role;
use ordelf_core::{Constant, Stop, Term, Value, bounded};
use ordelf_unify::Solver;

use super::checker::Checker;
use super::goal::Reach;
use super::opening::{Assumption, existential_name, parameter_family, variable};
use crate::walk;

#[derive(Clone, Copy)]
pub(super) enum Head {
    Constant(Constant),
    /// The parameter at this place in some instance of this block.
    Assumed(Constant, usize),
    Parameter(Value),
}

/// A variable, and the heads that it may have.
pub struct Split {
    variable: Value,
    family: Constant,
    pub(super) parameters: Vec<Value>,
    atom: Value,
    /// Every head that may fit.
    pub(super) heads: Vec<Head>,
}

/// What came of giving a variable a head.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    /// No value of the variable has this head.
    Impossible,
    /// Unification could not tell, so the split is of no use.
    Constrained,
    Entered,
}

/// What a case has made.
#[derive(Default)]
pub(super) struct Made {
    /// Its head, if that is a parameter of a block.
    pub assumption: Option<Assumption>,
    pub arguments: Vec<Value>,
}

impl Checker<'_, '_> {
    /// `None` if the values of `variable` cannot be listed: a constraint domain provides them.
    pub(super) fn split(
        &mut self,
        variable: Value,
        blocks: &[Constant],
    ) -> Result<Option<Split>, Stop> {
        let (context, ty) = self.solver.declaration_of(variable);
        let mut parameters = self.solver.cells(context).to_vec();
        let atom = walk::with_parameters(self.solver, ty, &mut parameters)?;
        let family = self.solver.spine(atom).0.as_constant().ok_or(Stop::IllTyped)?;
        if self.solver.entry(family).role != Role::Declared {
            return Ok(None);
        }
        let mut heads = self.fitting_constructors(family, atom)?;
        for &block in blocks {
            heads.extend(self.blocks.places(block, family).map(|at| Head::Assumed(block, at)));
        }
        for &parameter in &parameters {
            if parameter_family(self.solver, parameter)? == family {
                heads.push(Head::Parameter(parameter));
            }
        }
        Ok(Some(Split { variable, family, parameters, atom, heads }))
    }

    fn fitting_constructors(&mut self, family: Constant, atom: Value) -> Result<Vec<Head>, Stop> {
        let solver = &mut *self.solver;
        let constructors = self.constructors.0.entry(family).or_insert_with(|| {
            let constants = self.tables.clauses(family).iter().map(|&c| (c, solver.entry(c)));
            // What a `%clause` defines is built from the other constants.
            let constants = constants.filter(|(_, entry)| entry.definiens.is_none());
            constants.map(|(c, entry)| (c, conclusion(entry.classifier.term()))).collect()
        });
        let mut heads = Vec::new();
        for &(constructor, conclusion) in &*constructors {
            if !clashes(solver, conclusion, atom)? {
                heads.push(Head::Constant(constructor));
            }
        }
        Ok(heads)
    }

    /// Gives the split's variable this `head`. The caller rolls back, whatever comes of it.
    pub(super) fn enter(&mut self, split: &Split, head: Head) -> Result<(Case, Made), Stop> {
        let mut made = Made::default();
        let (head, ty) = match head {
            Head::Constant(constant) => {
                (Value::constant(constant), self.solver.classifier(constant)?)
            }
            Head::Assumed(block, place) => {
                let instance = self.new_instance(block)?;
                let assumption = made.assumption.insert(self.assumption(instance, place)?);
                (assumption.term, assumption.ty)
            }
            Head::Parameter(parameter) => (parameter, self.solver.type_of(parameter)?),
        };
        let (tables, args) = (self.tables, &mut made.arguments);
        let end = walk::to_head(self.solver, ty, |solver, pi, domain| {
            let name = existential_name(solver, pi);
            let arg = variable(solver, tables, name, &split.parameters, domain)?;
            args.push(arg);
            Ok(arg)
        })?;
        let unifies = self.solver.unify(end.atom, split.atom)?;
        let case = self.conclude(unifies)?;
        if case == Case::Entered {
            // The variable does not occur in its own type, so unification has left it alone.
            let body = self.solver.apply(head, &made.arguments)?;
            let solution = self.solver.lam(&split.parameters, body)?;
            self.solver.define(split.variable, solution);
        }
        Ok((case, made))
    }

    /// Whether some case of `split` leaves a constraint.
    pub(super) fn is_constrained(&mut self, split: &Split) -> Result<bool, Stop> {
        let mark = self.solver.mark();
        for &head in &split.heads {
            let case = self.enter(split, head)?.0;
            self.solver.rollback(mark);
            if case == Case::Constrained {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The number of cases of `variable`, if that is at most `most` and the variable is finitary:
    /// no case has a constraint, or a variable that could hold a term of the same family again.
    pub(super) fn count_cases(
        &mut self,
        variable: Value,
        blocks: &[Constant],
        most: usize,
    ) -> Result<Option<usize>, Stop> {
        let Some(split) = self.split(variable, blocks)? else { return Ok(None) };
        let (mark, mut count) = (self.solver.mark(), 0);
        for &head in &split.heads {
            match self.enter(&split, head)?.0 {
                Case::Impossible => {}
                Case::Constrained => return Ok(None),
                Case::Entered if count == most => return Ok(None),
                Case::Entered => {
                    count += 1;
                    if self.is_recursive(&split)? {
                        return Ok(None);
                    }
                }
            }
            self.solver.rollback(mark);
        }
        Ok(Some(count))
    }

    /// Whether the case that was just entered has a variable that may hold its family again.
    fn is_recursive(&mut self, split: &Split) -> Result<bool, Stop> {
        let tables = self.tables;
        let recurs = |&family: &Constant| tables.is_subordinate(split.family, family);
        for part in self.variables(&[split.variable], Reach::Types)? {
            let is_recursive = match self.block_of(part) {
                Some(block) => self.blocks.unused_families(block).iter().any(recurs),
                None => self.family_of(part)?.as_ref().is_some_and(recurs),
            };
            if is_recursive {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What a unification that began without constraints has shown.
    pub(super) fn conclude(&mut self, unifies: bool) -> Result<Case, Stop> {
        let is_settled = |checker: &Self| checker.solver.constraints().next().is_none();
        Ok(if !unifies || !is_settled(self) && !self.solver.settle()? {
            Case::Impossible
        } else if is_settled(self) {
            Case::Entered
        } else {
            Case::Constrained
        })
    }
}

fn conclusion<'a>(mut ty: &'a Term<'a>) -> &'a Term<'a> {
    while let Term::Pi(binder) = ty {
        ty = binder.body;
    }
    ty
}

/// True only if no values for the dots of `term` let it unify with `value`: at some place both have
/// an undefined constant, and not the same. This spares most constructors their metavariables.
fn clashes(solver: &mut Solver<'_>, term: &Term<'_>, value: Value) -> Result<bool, Stop> {
    let mut head = term;
    while let Term::App { fun, .. } = head {
        head = fun;
    }
    let Term::Constant(constant) = *head else { return Ok(false) };
    let value = solver.resolve(value)?;
    let (other, args) = solver.spine(value);
    let Some(other) = other.as_constant() else { return Ok(false) };
    let is_undefined = |constant| solver.entry(constant).role == Role::Declared;
    if !is_undefined(constant) {
        return Ok(false);
    }
    if constant != other {
        return Ok(is_undefined(other));
    }
    // Both have one type, so their spines have one length.
    let (mut rest, mut at) = (term, args.len());
    while let (Term::App { fun, arg, .. }, 1..) = (rest, at) {
        (rest, at) = (fun, at - 1);
        if !matches!(arg, Term::Dot) && bounded(|| clashes(solver, arg, solver.cell(args, at)))? {
            return Ok(true);
        }
    }
    Ok(false)
}
