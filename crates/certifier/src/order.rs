//! The subterm order: `facts ⊢ M < N`, `M ≤ N` and `M = N`.
//!
//! The *measure* of a ground term is its family's level under subordination, and then its
//! *skeleton*: the tree of its heads, without λs, without subterms of lower levels, and with all
//! parameters of a family taken as one. A term of a type with operators is a leaf, since operands
//! may cancel. `M < N` if `M` is of a lower level, or of the same level with a skeleton that is a
//! proper subtree. Indices play no part, so types are simple here.

use ordelf_core::{Constant, Engine, Stop, Tag, Value, bounded};

use crate::certificate::{Hop, Reason};
use crate::certifier::{Certifier, Comparison, Typed};
use crate::claim::Order;
use crate::claim::Relation::{self, Alike, Equal, Less, LessOrEqual};
use crate::refusal::{Checked, Fault, require};
use crate::shape::Shape;
use crate::terms::Kind;

/// A disjunction of conjunctions.
type Cases<'t> = Vec<Vec<Comparison<'t>>>;

/// A fact about two terms.
type Link<'t> = (Typed<'t>, Relation, Typed<'t>);

/// A term of an atomic type, and the family of that type.
type Atomic = (Value, Constant);

impl<'t> Comparison<'t> {
    fn of(smaller: Typed<'t>, relation: Relation, larger: Typed<'t>) -> Self {
        Comparison { smaller: Order::Subterm(smaller), relation, larger: Order::Subterm(larger) }
    }

    fn terms(&self) -> Option<(Typed<'t>, Typed<'t>)> {
        match (&self.smaller, &self.larger) {
            (&Order::Subterm(smaller), &Order::Subterm(larger)) => Some((smaller, larger)),
            _ => None,
        }
    }

    /// The comparisons of its parts, each in its own relation, and whether it is lexicographic.
    fn parts(&self) -> Checked<(Vec<Self>, bool)> {
        let (ones, others, is_lexicographic) = match (&self.smaller, &self.larger) {
            (Order::Lexicographic(ones), Order::Lexicographic(others)) => (ones, others, true),
            (Order::Simultaneous(ones), Order::Simultaneous(others)) => (ones, others, false),
            _ => return Err(Fault::Step("parts", "the orders have no parts of one kind")),
        };
        require(ones.len() == others.len(), "parts", "the orders differ in length")?;
        let pairs = ones.iter().cloned().zip(others.iter().cloned());
        let part = |(smaller, larger)| Comparison { smaller, relation: self.relation, larger };
        Ok((pairs.map(part).collect(), is_lexicographic))
    }
}

/// The fact of this number, if it is about two terms.
fn link<'t>(facts: &[Comparison<'t>], at: usize) -> Checked<Link<'t>> {
    let link = facts.get(at).and_then(|fact| Some((fact.terms()?, fact.relation)));
    let ((smaller, larger), relation) = link.ok_or(Fault::Step("path", "there is no such fact"))?;
    Ok((smaller, relation, larger))
}

impl<'t> Certifier<'_, 't> {
    /// The arguments of `atom` that `order` names.
    pub fn select(&self, order: &Order<usize>, atom: Value) -> Checked<Order<Typed<'t>>> {
        let arguments = self.arguments(atom).ok_or(Stop::IllTyped)?;
        let missing = Fault::Step("claim", "the order names no argument");
        order.try_map(&mut |&position| arguments.get(position).copied().ok_or(missing))
    }

    /// The arguments of the expanded `value`, if its head is a constructor or a parameter.
    fn arguments(&self, value: Value) -> Option<Vec<Typed<'t>>> {
        let signature = self.terms.signature;
        let (head, args) = self.terms.spine(value);
        let (shape, naming) = match (head.as_constant(), self.terms.kind(head)) {
            (Some(it), _) if self.terms.is_rigid(head) => (Shape::of_constant(signature, it), 0),
            (_, Some(Kind::Parameter { shape, naming })) => (shape, naming),
            _ => return None,
        };
        let args = self.terms.cells(args).iter().skip(naming).zip(shape.domains(signature));
        Some(args.map(|(&value, shape)| Typed { value, shape }).collect())
    }

    /// Checks that `goal` follows from the facts.
    pub fn follows(&mut self, goal: &Comparison<'t>, reason: &Reason) -> Checked {
        let is_order = matches!(goal.relation, Less | LessOrEqual);
        let check = |this: &mut Self| match (reason, goal.terms()) {
            (Reason::Cases { fact, cases }, _) => this.by_cases(goal, *fact, cases),
            (Reason::Parts { strict, parts }, _) => this.by_parts(goal, *strict, parts),
            (Reason::Path(hops), Some((smaller, larger))) if is_order => {
                let is_strict = this.by_path(smaller, larger, hops)?;
                require(is_strict || goal.relation != Less, "path", "no hop is strict")
            }
            (Reason::Lower, Some((smaller, larger))) if is_order => {
                let is_lower = this.is_of_lower_level(this.family(smaller)?, this.family(larger)?);
                require(is_lower, "lower", "the family is not of a lower level")
            }
            (&Reason::Same(at), Some((one, other))) if goal.relation == Equal => {
                require(this.are_same(one, other, at)?, "same", "the terms are not equal")
            }
            _ => Err(Fault::Step("parts", "the reason is for another kind of comparison")),
        };
        bounded(|| self.aside(check))
    }

    fn family(&self, term: Typed<'t>) -> Result<Constant, Stop> {
        term.shape.family(self.terms.signature)
    }

    fn is_of_lower_level(&self, lower: Constant, upper: Constant) -> bool {
        self.families.is_subordinate(lower, upper) && !self.families.may_occur(upper, lower)
    }

    /// The rule `same`.
    fn are_same(&mut self, one: Typed<'t>, other: Typed<'t>, at: Option<usize>) -> Checked<bool> {
        let fact = at.map_or(Ok((one, Equal, one)), |at| link(&self.path.facts, at));
        let (left, relation, right) = fact?;
        let signature = self.terms.signature;
        let has_shape = |it: &Typed<'t>| it.shape.is_same(one.shape, signature);
        let mut are = |left: Typed<'t>, right: Typed<'t>| {
            self.terms.are_equal(&[(one.value, left.value), (other.value, right.value)])
        };
        Ok(relation == Equal
            && [other, left, right].iter().all(has_shape)
            && (are(left, right)? || are(right, left)?))
    }

    /// The rule `parts`.
    fn by_parts(
        &mut self,
        goal: &Comparison<'t>,
        strict: Option<usize>,
        why: &[Reason],
    ) -> Checked {
        let (mut parts, is_lexicographic) = goal.parts()?;
        if goal.relation == Less || goal.relation == LessOrEqual && strict.is_some() {
            let strict = strict.filter(|&at| at < parts.len());
            let strict = strict.ok_or(Fault::Step("parts", "no part is strict"))?;
            parts.iter_mut().for_each(|part| part.relation = LessOrEqual);
            parts[strict].relation = Less;
            parts.truncate(if is_lexicographic { strict + 1 } else { usize::MAX });
        }
        require(why.len() >= parts.len(), "parts", "a part has no reason")?;
        parts.iter().zip(why).try_for_each(|(part, reason)| self.follows(part, reason))
    }

    /// The rule `path`. Returns whether some hop is strict.
    fn by_path(&mut self, smaller: Typed<'t>, larger: Typed<'t>, hops: &[Hop]) -> Checked<bool> {
        let sought = self.open(smaller)?;
        let first = self.terms.metavariable_count();
        let mut restricted = Vec::new();
        let mut is_strict = false;
        let mut instance = |this: &mut Self, term| this.instance(term, sought.1, &mut restricted);
        let meet = |this: &mut Self, one: Atomic, other: Atomic| {
            let meet =
                one.1 == other.1 && this.terms.matches_loosely(first, &[(one.0, other.0)])?;
            require(meet, "path", "it does not lead to the smaller term")
        };
        let mut term = instance(self, larger)?;
        for &hop in hops {
            let next = match hop {
                Hop::Argument(at) => {
                    let value = self.terms.expand(term.0)?;
                    let argument = self.arguments(value).and_then(|all| all.get(at).copied());
                    is_strict = true;
                    let argument =
                        argument.ok_or(Fault::Step("path", "there is no such subterm"))?;
                    if self.families.has_operators(term.1)
                        && !self.is_of_lower_level(self.family(argument)?, term.1)
                    {
                        return Err(Fault::Unsupported(
                            "path",
                            "it leads into a number or a string",
                        ));
                    }
                    argument
                }
                Hop::Fact(at) | Hop::Reversed(at) => {
                    let (mut next, relation, mut from) = link(&self.path.facts, at)?;
                    if matches!(hop, Hop::Reversed(_)) {
                        let is_symmetric = matches!(relation, Alike | Equal);
                        require(is_symmetric, "path", "the fact has a direction")?;
                        (next, from) = (from, next);
                    }
                    let from = instance(self, from)?;
                    meet(self, from, term)?;
                    is_strict |= relation == Less;
                    next
                }
            };
            term = instance(self, next)?;
        }
        meet(self, sought, term)?;
        for metavariable in restricted {
            let contracted = self.terms.contract(metavariable)?;
            let is_parameter =
                contracted.is_some_and(|(head, count)| match self.terms.kind(head) {
                    Some(Kind::Parameter { naming, .. }) => count == naming,
                    _ => self.terms.is_existential(head) && head.index() >= first && count == 0,
                });
            require(is_parameter, "path", "a λ is opened with a term that may be too large")?;
        }
        Ok(is_strict)
    }

    /// `term` applied to new parameters.
    fn open(&mut self, term: Typed<'t>) -> Result<Atomic, Stop> {
        let domains = term.shape.domains(self.terms.signature);
        let args =
            domains.map(|shape| self.terms.parameter(shape)).collect::<Result<Vec<_>, _>>()?;
        Ok((self.terms.engine.apply(term.value, &args)?, self.family(term)?))
    }

    /// `term` applied to existential variables. Those that could hold a term of `family` are added
    /// to `restricted`: the measure stays as it is only if they become parameters.
    fn instance(
        &mut self,
        term: Typed<'t>,
        family: Constant,
        restricted: &mut Vec<Value>,
    ) -> Result<Atomic, Stop> {
        let signature = self.terms.signature;
        let mut args = Vec::new();
        for shape in term.shape.domains(signature) {
            let arg = self.terms.metavariable(Kind::Existential)?;
            let own = shape.family(signature)?;
            restricted.extend(self.families.may_occur(family, own).then_some(arg));
            args.push(arg);
        }
        Ok((self.terms.engine.apply(term.value, &args)?, self.family(term)?))
    }

    /// The rule `cases`.
    fn by_cases(&mut self, goal: &Comparison<'t>, fact: usize, reasons: &[Reason]) -> Checked {
        let fact =
            self.path.facts.get(fact).ok_or(Fault::Step("cases", "there is no such fact"))?;
        let cases = match fact.terms() {
            Some((smaller, larger)) => self.term_cases((smaller, fact.relation, larger))?,
            None => part_cases(fact)?,
        };
        require(reasons.len() >= cases.len(), "cases", "a case has no reason")?;
        cases.into_iter().zip(reasons).try_for_each(|(case, reason)| {
            self.aside(|this| {
                this.path.facts.extend(case);
                this.follows(goal, reason)
            })
        })
    }

    fn term_cases(&mut self, (smaller, relation, larger): Link<'t>) -> Checked<Cases<'t>> {
        if relation == Equal {
            let is_possible = !smaller.shape.is_same(larger.shape, self.terms.signature)
                || self.terms.unify(&[(smaller.value, larger.value)])?;
            return Ok(Vec::from_iter(is_possible.then(Vec::new)));
        }
        let (family, upper) = (self.family(smaller)?, self.family(larger)?);
        require(
            self.families.is_subordinate(upper, family),
            "cases",
            "the terms may be of different levels",
        )?;
        let case = |relation, larger| vec![Comparison::of(smaller, relation, larger)];
        if relation == LessOrEqual {
            let alike = (family == upper).then(|| case(Alike, larger));
            return Ok(alike.into_iter().chain([case(Less, larger)]).collect());
        }
        let (head, args) = self.rigid_application(larger)?;
        if relation == Less {
            let mut cases = Vec::new();
            for arg in args {
                let is_possible = self.families.may_occur(family, self.family(arg)?);
                cases.extend(is_possible.then(|| case(LessOrEqual, arg)));
            }
            return Ok(cases);
        }
        let (other_head, others) = self.rigid_application(smaller)?;
        if head != other_head {
            let differ = [head, other_head].iter().any(|it| it.tag() == Tag::Constant)
                && !self.terms.signature.has_literals(family);
            return require(differ, "cases", "the heads may be alike").map(|()| Vec::new());
        }
        let is_leaf = self.families.has_operators(family);
        let mut likenesses = Vec::new();
        for (one, other) in others.into_iter().zip(args) {
            let is_level = self.families.is_subordinate(upper, self.family(one)?);
            likenesses.extend((is_level && !is_leaf).then(|| Comparison::of(one, Alike, other)));
        }
        Ok(vec![likenesses])
    }

    fn rigid_application(&mut self, term: Typed<'t>) -> Checked<(Value, Vec<Typed<'t>>)> {
        let value = self.open(term)?.0;
        let value = self.terms.expand(value)?;
        let args = self.arguments(value).ok_or(Fault::Step("cases", "the head is not rigid"))?;
        Ok((self.terms.spine(value).0, args))
    }
}

/// The cases of a fact about orders with parts: which part, if any, is the first to decrease.
fn part_cases<'t>(fact: &Comparison<'t>) -> Checked<Cases<'t>> {
    let (parts, is_lexicographic) = fact.parts()?;
    if fact.relation != Less && !(fact.relation == LessOrEqual && is_lexicographic) {
        return Ok(vec![parts]);
    }
    let case = |first: usize| {
        let length = if is_lexicographic { first + 1 } else { parts.len() };
        let relations = std::iter::repeat_n(Alike, first).chain([Less]);
        let relations = relations.chain(std::iter::repeat(LessOrEqual)).take(length);
        let part = |(part, relation): (&Comparison<'t>, _)| Comparison { relation, ..part.clone() };
        parts.iter().zip(relations).map(part).collect()
    };
    Ok((0..parts.len() + usize::from(fact.relation == LessOrEqual)).map(case).collect())
}
