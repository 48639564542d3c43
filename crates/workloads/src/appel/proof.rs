//! Random forward proofs from the hypotheses in scope and the lemmas of the library.

use std::slice::from_ref;

use super::expr::{Expr, Param, Shape, Substitution, call, lambda, lookup};
use super::formula::{Author, Lemma};
use super::rules::{Fact, type_of};

/// A claim above this size is not built upon; without a bound, claims would grow exponentially.
const LARGEST_CLAIM: usize = 70;
/// How many lemmas a step compares for the one whose premises are best met.
const LEMMAS_TRIED: usize = 6;

/// A lemma, with the facts found for its premises.
struct Attempt {
    lemma: Lemma,
    found: Substitution,
    proofs: Vec<Option<Expr>>,
}

impl Author {
    /// A proof of about `steps` inferences. The scope must hold a hypothesis.
    pub fn proof(&mut self, steps: usize) -> Fact {
        if steps <= 1 {
            let fact = self.known();
            return self.step(fact);
        }
        match self.below(21) {
            0..13 => {
                let share = 1 + self.below(steps.div_ceil(8));
                let fact = self.proof(share);
                self.continue_from(&fact, steps - share)
            }
            13..19 => self.with_variable(steps - 1),
            19 => {
                let (left, right) = (self.proof(steps / 2), self.proof(steps - steps / 2));
                if left.claim.size() + right.claim.size() < LARGEST_CLAIM {
                    left.and(&right)
                } else {
                    left.then(&self.hypothesis(&left.claim), &right)
                }
            }
            _ => {
                let fact = self.proof(steps - 1);
                self.step(fact)
            }
        }
    }

    /// Names `fact`, opening it if it is existential, and proves something more from it.
    pub fn continue_from(&mut self, fact: &Fact, steps: usize) -> Fact {
        let Some([ty, property]) = fact.claim.args_of("some") else {
            let hypothesis = self.hypothesis(&fact.claim);
            let rest = self.under(from_ref(&hypothesis), |author| author.proof(steps));
            return fact.then(&hypothesis, &rest);
        };
        let witness = self.variable(ty);
        let hypothesis = self.hypothesis(&property.instantiate(&witness.expr()));
        let mut rest =
            self.under(&[witness.clone(), hypothesis.clone()], |author| author.proof(steps));
        if rest.claim.mentions(witness.var) {
            rest = rest.hide(&witness, &self.variable(ty));
        }
        let body = lambda(&witness, &lambda(&hypothesis, &rest.proof));
        Fact {
            proof: call("some_out", [ty, property, &rest.claim, &fact.proof, &body]),
            claim: rest.claim,
        }
    }

    fn with_variable(&mut self, steps: usize) -> Fact {
        let ty = self.ty();
        let variable = self.variable(&ty);
        self.under(from_ref(&variable), |author| author.proof(steps)).generalise(&variable)
    }

    fn facts(&self) -> Vec<Fact> {
        self.scope
            .iter()
            .filter_map(Fact::assumed)
            .filter(|fact| fact.claim.size() < LARGEST_CLAIM)
            .collect()
    }

    fn known(&mut self) -> Fact {
        let first = self.scope.iter().find_map(Fact::assumed).expect("a hypothesis in scope");
        self.pick(self.facts()).unwrap_or(first)
    }

    /// One inference from `fact`.
    fn step(&mut self, fact: Fact) -> Fact {
        if fact.claim.size() >= LARGEST_CLAIM {
            return self.continue_from(&fact, 1);
        }
        let eliminated = if self.chance(85) { self.eliminate(&fact) } else { None };
        eliminated.or_else(|| self.by_lemma(&fact)).unwrap_or_else(|| fact.and(&self.known()))
    }

    fn eliminate(&mut self, fact: &Fact) -> Option<Fact> {
        let Shape::Call(head, args) = fact.claim.shape() else { return None };
        match (&**head, args.as_slice()) {
            ("&", [left, right]) => {
                let (rule, claim) =
                    if self.chance(50) { ("and_left", left) } else { ("and_right", right) };
                Some(Fact { proof: call(rule, [left, right, &fact.proof]), claim: claim.clone() })
            }
            ("=>", [premise, claim]) => {
                let known = self.facts().into_iter().find(|known| known.claim == *premise)?;
                Some(Fact {
                    proof: call("imp_out", [premise, claim, &fact.proof, &known.proof]),
                    claim: claim.clone(),
                })
            }
            ("all", [ty, property]) => {
                let term = self.term(ty);
                let proof = call("all_out", [ty, property, &fact.proof, &term]);
                Some(Fact { proof, claim: property.instantiate(&term) })
            }
            ("some", _) => Some(self.continue_from(fact, 1)),
            ("same", [ty, from, to]) => self.rewrite(fact, ty, from, to),
            _ => self.by_conversion(fact, head, args),
        }
    }

    fn rewrite(&mut self, equation: &Fact, ty: &Expr, from: &Expr, to: &Expr) -> Option<Fact> {
        let Shape::Var(var) = *from.shape() else { return None };
        let target =
            self.pick(self.facts().into_iter().filter(|fact| fact.claim.mentions(var)).collect())?;
        let hole = self.variable(ty);
        let motive = lambda(&hole, &target.claim.substitute(&[(var, hole.expr())]));
        let proof = call("rewrite", [ty, from, to, &motive, &equation.proof, &target.proof]);
        Some(Fact { proof, claim: motive.instantiate(to) })
    }

    /// The same proof, for the claim with its head unfolded.
    fn by_conversion(&mut self, fact: &Fact, head: &str, args: &[Expr]) -> Option<Fact> {
        if head == "@" {
            return None;
        }
        let relation = self.relations.iter().rfind(|relation| relation.name == head)?;
        let params = [&relation.parameter].into_iter().chain(&relation.params);
        let values: Substitution =
            params.map(|param| param.var).zip(args.iter().cloned()).collect();
        let unfolded = Fact { proof: fact.proof.clone(), claim: relation.body.substitute(&values) };
        Some(self.step(unfolded))
    }

    /// Applies a lemma that can use `fact`. Without one, it applies another, and keeps `fact`
    /// beside it.
    fn by_lemma(&mut self, fact: &Fact) -> Option<Fact> {
        let count = self.lemmas.len();
        let mut facts = self.facts();
        facts.push(fact.clone());
        let candidates: Vec<_> =
            (0..LEMMAS_TRIED.min(count)).map(|_| self.recent(count, 40)).collect();
        let uses_fact =
            |attempt: &Attempt| attempt.proofs.iter().flatten().any(|proof| *proof == fact.proof);
        let attempt = candidates
            .into_iter()
            .map(|at| Attempt::new(self.lemmas[at].clone(), &facts))
            .min_by_key(|attempt| {
                (!uses_fact(attempt), attempt.proofs.iter().filter(|proof| proof.is_none()).count())
            })?;
        let is_spent = uses_fact(&attempt) || matches!(fact.proof.shape(), Shape::Var(_));
        let applied = self.complete(attempt);
        Some(if is_spent { applied } else { fact.then(&self.hypothesis(&fact.claim), &applied) })
    }

    /// Chooses the parameters that matching left open, and turns unmet premises into implications.
    fn complete(&mut self, Attempt { lemma, mut found, proofs }: Attempt) -> Fact {
        let mut args = Vec::new();
        for param in &lemma.params {
            let value =
                lookup(&found, param.var).cloned().unwrap_or_else(|| match param.index("tm") {
                    Some(_) => self.term(&type_of(param).substitute(&found)),
                    None => self.scope[0].expr(),
                });
            found.push((param.var, value.clone()));
            args.push(value);
        }
        let mut unmet: Vec<Param> = Vec::new();
        for (premise, proof) in lemma.premises.iter().zip(proofs) {
            args.push(proof.unwrap_or_else(|| {
                unmet.push(self.hypothesis(&premise.substitute(&found)));
                unmet[unmet.len() - 1].expr()
            }));
        }
        let applied =
            Fact { proof: call(&lemma.name, &args), claim: lemma.conclusion.substitute(&found) };
        unmet.iter().rfold(applied, |fact, hypothesis| fact.discharge(hypothesis))
    }
}

impl Attempt {
    fn new(lemma: Lemma, facts: &[Fact]) -> Self {
        let mut found = Substitution::new();
        let mut prove = |premise: &Expr| {
            facts.iter().rev().find_map(|fact| {
                let before = found.len();
                if premise.matches(&fact.claim, &lemma.params, &mut found) {
                    return Some(fact.proof.clone());
                }
                found.truncate(before);
                None
            })
        };
        let proofs = lemma.premises.iter().map(&mut prove).collect();
        Attempt { lemma, found, proofs }
    }
}
