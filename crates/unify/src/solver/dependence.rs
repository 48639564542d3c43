//! Whether a Π is a quantifier or has a premise. Search and the analyses must agree on that.
//!
//! It is a quantifier if its variable occurs in the normal form of its body. The term alone does
//! not tell: a redex or an abbreviation may drop the variable.

use ordelf_core::{Stop, Tag, Term, Value, bounded};

use super::{Quantifier, Solver};

/// One normalisation of a type.
#[derive(Default)]
struct Rebuilding {
    context: Vec<Value>,
    has_changed: bool,
}

impl Solver<'_> {
    /// True only if no reduction can drop a variable from the type `term`, or bring in a Π.
    /// Then [`is_dependent`](Self::is_dependent) is exact for each of its Πs.
    pub fn is_stable(&mut self, mut term: &Term<'_>) -> Result<bool, Stop> {
        self.budget().step()?;
        let mut is_applied = false;
        loop {
            match *term {
                Term::Type | Term::Dot => return Ok(true),
                Term::Constant(constant) => {
                    let entry = self.entry(constant);
                    let may_drop = entry.definiens.is_some()
                        && (entry.is_family || is_applied && self.is_abbreviation(constant)?);
                    return Ok(!may_drop);
                }
                Term::App { fun, arg, .. } => {
                    if !matches!(arg, Term::Dot) && !bounded(|| self.is_stable(arg))? {
                        return Ok(false);
                    }
                    (term, is_applied) = (fun, true);
                }
                Term::Lam(binder) | Term::Pi(binder) => {
                    let domain = binder.domain.unwrap_or(&Term::Type);
                    let is_annotated = matches!(term, Term::Lam(_)) && binder.split > 0;
                    if is_applied || is_annotated || !bounded(|| self.is_stable(domain))? {
                        return Ok(false);
                    }
                    term = binder.body;
                }
            }
        }
    }

    /// Which Πs of an opened type are quantifiers. `bindings` has a variable and its type for each:
    /// new parameters, or new metavariables, in the order in which they were made.
    pub fn quantifiers(
        &mut self,
        bindings: &[(Value, Value)],
        end: Value,
    ) -> Result<Vec<bool>, Stop> {
        let mut occurs = vec![false; bindings.len()];
        if !bindings.is_empty() {
            for part in bindings.iter().map(|binding| binding.1).chain([end]) {
                self.find_occurrences(part, bindings, &mut occurs)?;
            }
        }
        Ok(occurs)
    }

    fn find_occurrences(
        &mut self,
        value: Value,
        bindings: &[(Value, Value)],
        occurs: &mut [bool],
    ) -> Result<(), Stop> {
        if !value.may_mention_metavariable() && !value.may_mention_variable() {
            return Ok(());
        }
        self.budget().step()?;
        let value = self.whnf(value)?;
        bounded(|| {
            if matches!(value.tag(), Tag::Pi | Tag::Lam) {
                let (parameter, body) = self.open(value)?;
                if let Some(domain) = self.parameters[parameter.index()].ty {
                    self.find_occurrences(domain, bindings, occurs)?;
                }
                return self.find_occurrences(body, bindings, occurs);
            }
            let (head, args) = self.spine(value);
            if let Ok(at) = bindings.binary_search_by_key(&head, |binding| binding.0) {
                occurs[at] = true;
            }
            (0..args.len())
                .try_for_each(|at| self.find_occurrences(self.cell(args, at), bindings, occurs))
        })
    }

    /// A type that equals the closed `ty`, and in which each Π that search can come to
    /// [is dependent](Self::is_dependent) just if it is a quantifier. `None` if `ty` is one.
    ///
    /// In the text of a goal, which `is_written`, each Π with a name is a quantifier.
    pub fn with_exact_binders(
        &mut self,
        ty: Value,
        is_written: bool,
    ) -> Result<Option<Value>, Stop> {
        let (mark, mut rebuilding) = (self.mark(), Rebuilding::default());
        let rebuilt = self.rebuild(ty, is_written, &mut rebuilding)?;
        if !rebuilding.has_changed {
            self.rollback(mark);
        }
        Ok(rebuilding.has_changed.then_some(rebuilt))
    }

    fn rebuild(
        &mut self,
        ty: Value,
        is_written: bool,
        rebuilding: &mut Rebuilding,
    ) -> Result<Value, Stop> {
        let (mut rest, mut bindings, mut written) = (ty, Vec::new(), 0);
        loop {
            self.budget().step()?;
            // What an abbreviation brings in is not part of the text.
            written +=
                usize::from(is_written && written == bindings.len() && rest.tag() == Tag::Pi);
            rest = self.whnf(rest)?;
            if rest.tag() != Tag::Pi {
                break;
            }
            let variable;
            (variable, rest) = self.open(rest)?;
            bindings.push((variable, self.type_of(variable)?));
        }
        let (base, occurrences) = (rebuilding.context.len(), self.quantifiers(&bindings, rest)?);
        rest = ty;
        for (at, occurs) in occurrences.into_iter().enumerate() {
            let pi = self.whnf(rest)?;
            let (name, mut domain) = (self.binder_name(pi), self.domain(pi)?);
            let is_quantifier = occurs || at < written && !name.is_empty();
            rebuilding.has_changed |= is_quantifier != self.is_dependent(pi);
            if !is_quantifier {
                domain = bounded(|| self.rebuild(domain, at < written, rebuilding))?;
            }
            let variable = self.assume(&mut rebuilding.context, name, domain)?;
            self.parameters[variable.index()].needs_dot = is_quantifier && !occurs;
            // A premise's variable may be left in places that reduce away. Another one goes there.
            let argument = if is_quantifier { variable } else { self.untyped_parameter()? };
            rest = self.codomain(pi, argument)?;
        }
        // One abstraction makes all of it, so that none has to open what another has closed.
        let (outer, variables) = rebuilding.context.split_at(base);
        let rebuilt = match outer {
            [] => self.pi(variables, rest)?,
            _ => self.defer(outer, Quantifier::Pi, variables, rest)?,
        };
        rebuilding.context.truncate(base);
        Ok(rebuilt)
    }
}
