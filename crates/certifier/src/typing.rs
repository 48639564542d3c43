//! The rule `typed`: a term that was guessed has its type, and is built from what has a value.
//!
//! Only the variables of the path have types. A metavariable that pruning has made gets one only
//! from a variable that is a renaming of it.

use ordelf_core::domain::Primitive;
use ordelf_core::{Cells, Engine, Tag, Value, bounded};

use crate::certifier::{Certifier, Opened};
use crate::refusal::{Checked, Fault, require};
use crate::terms::Kind;

const UNTYPED: Fault = Fault::Step("typed", "a head has no known type");

/// `binders ⊢ X binders : atom`, for a universal metavariable `X`.
struct Declaration {
    binders: Cells,
    atom: Value,
    has_value: bool,
}

impl Certifier<'_, '_> {
    /// Checks `term : ty`, where both are simply typed. True if no phantom can occur in `term`.
    pub fn check_type(&mut self, term: Value, ty: Value) -> Checked<bool> {
        self.terms.budget().step()?;
        let mut binders = Vec::new();
        let expected = self.terms.open_bound(ty, &mut binders)?;
        let body = self.terms.engine.apply(term, &binders)?;
        let body = self.terms.expand(body)?;
        let (found, has_value) = bounded(|| self.infer_type(body, expected))?;
        require(self.terms.are_equal(&[(found, expected)])?, "typed", "a term has another type")?;
        Ok(has_value)
    }

    /// The type of the expanded application `term`, and whether no phantom can occur in it.
    /// A literal has the `expected` type, if it has any.
    fn infer_type(&mut self, term: Value, expected: Value) -> Checked<(Value, bool)> {
        let (head, args) = self.terms.spine(term);
        let args = self.terms.cells(args).to_vec();
        if let Some(constant) = head.as_constant() {
            let is_finished = !self.families.unfinished.contains(&constant);
            require(is_finished, "typed", "a definition lacks its body")?;
            let ty = self.terms.classifier(constant)?;
            return self.check_arguments(ty, &args);
        }
        match self.terms.kind(head) {
            Some(Kind::Existential) => Err(Fault::Step("typed", "a head has no value")),
            Some(Kind::Universal) => self.infer_universal(head, &args),
            Some(Kind::Parameter { naming, .. }) => {
                let (naming, args) = args.split_at_checked(naming).ok_or(UNTYPED)?;
                let (ty, is_present) = self.parameter_type(head, naming)?.ok_or(UNTYPED)?;
                let (ty, has_value) = self.check_arguments(ty, args)?;
                Ok((ty, has_value && is_present))
            }
            None if head.tag() == Tag::Variable => {
                self.check_arguments(self.terms.type_of(head)?, &args)
            }
            None if head.tag() == Tag::Literal => {
                let literal = &self.terms.literals[head.index()];
                match self.terms.signature.primitive(self.terms.family(expected)?) {
                    Some(Primitive::Type(domain)) if domain.contains(literal) => {
                        Ok((expected, true))
                    }
                    _ => Err(UNTYPED),
                }
            }
            None => Err(UNTYPED),
        }
    }

    /// What is left of the function type `ty` after `args`, and whether they all have values.
    fn check_arguments(&mut self, mut ty: Value, args: &[Value]) -> Checked<(Value, bool)> {
        let mut have_values = true;
        for &arg in args {
            let pi = self.terms.expand(ty)?;
            require(pi.tag() == Tag::Pi, "typed", "a head has too many arguments")?;
            let domain = self.terms.engine.domain(pi)?;
            have_values &= self.check_type(arg, domain)?;
            ty = self.terms.engine.codomain(pi, arg)?;
        }
        Ok((ty, have_values))
    }

    fn infer_universal(&mut self, head: Value, args: &[Value]) -> Checked<(Value, bool)> {
        let Declaration { binders, atom, mut has_value } =
            self.declaration(head)?.ok_or(UNTYPED)?;
        require(binders.len() == args.len(), "typed", "a head has another number of arguments")?;
        let values = self.terms.engine.heap_mut().new_cells(args)?;
        for (at, &arg) in args.iter().enumerate() {
            let ty = self.terms.type_of(self.terms.cells(binders)[at])?;
            let ty = self.terms.replace(ty, binders, values)?;
            has_value &= self.check_type(arg, ty)?;
        }
        Ok((self.terms.replace(atom, binders, values)?, has_value))
    }

    /// The type of the unsolved `metavariable`, from a variable that is a renaming of it. The types
    /// must not mention a binder that the renaming has dropped.
    fn declaration(&mut self, metavariable: Value) -> Checked<Option<Declaration>> {
        let mut variables: Vec<_> = self.path.variables.iter().flatten().copied().collect();
        variables.sort_by_key(|variable| !variable.has_value);
        for variable in variables {
            self.terms.budget().step()?;
            let Opened { term, atom, .. } = self.open_variable(variable)?;
            let term = self.terms.expand(term)?;
            let (head, args) = self.terms.spine(term);
            if head == metavariable
                && let Some(binders) = self.terms.as_pattern(args)?
                && self.is_closed_under(binders, atom)?
            {
                return Ok(Some(Declaration { binders, atom, has_value: variable.has_value }));
            }
        }
        Ok(None)
    }

    /// Whether `atom` and the types of `binders` mention no other bound variable.
    fn is_closed_under(&mut self, binders: Cells, atom: Value) -> Checked<bool> {
        let binders = self.terms.cells(binders).to_vec();
        let types = binders.iter().map(|&binder| self.terms.type_of(binder));
        for ty in types.chain([Ok(atom)]).collect::<Result<Vec<_>, _>>()? {
            let is_other = |head: Value| head.tag() == Tag::Variable && !binders.contains(&head);
            if self.terms.find(ty, |_, head| is_other(head))?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
