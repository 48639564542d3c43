//! The connectives and inference rules of `logic.elf`. Each rule builds a proof beside the claim it
//! proves.

use super::expr::{Expr, Param, call, constant, lambda};

/// Invariant: `proof : pf claim`.
#[derive(Clone)]
pub struct Fact {
    pub proof: Expr,
    pub claim: Expr,
}

/// The type of functions from `domains` to `result`.
pub fn curried(domains: &[Expr], result: &Expr) -> Expr {
    domains.iter().rfold(result.clone(), |result, domain| call("into", [domain, &result]))
}

/// `relation` applied to `args`, whose types are `domains`.
pub fn holds(relation: &Expr, domains: &[Expr], args: &[Expr]) -> Expr {
    args.iter().enumerate().fold(relation.clone(), |function, (at, arg)| {
        call("@", [&domains[at], &curried(&domains[at + 1..], &constant("prop")), &function, arg])
    })
}

pub fn type_of(variable: &Param) -> &Expr {
    variable.index("tm").expect("a variable of the logic")
}

pub fn quantified(quantifier: &str, variable: &Param, body: &Expr) -> Expr {
    call(quantifier, [type_of(variable), &lambda(variable, body)])
}

impl Fact {
    pub fn assumed(hypothesis: &Param) -> Option<Fact> {
        hypothesis.index("pf").map(|claim| Fact { proof: hypothesis.expr(), claim: claim.clone() })
    }

    pub fn and(&self, other: &Fact) -> Fact {
        let proof = call("and_in", [&self.claim, &other.claim, &self.proof, &other.proof]);
        Fact { proof, claim: call("&", [&self.claim, &other.claim]) }
    }

    pub fn discharge(&self, hypothesis: &Param) -> Fact {
        let premise = hypothesis.index("pf").expect("a hypothesis");
        let proof = call("imp_in", [premise, &self.claim, &lambda(hypothesis, &self.proof)]);
        Fact { proof, claim: call("=>", [premise, &self.claim]) }
    }

    pub fn generalise(&self, variable: &Param) -> Fact {
        let proof = call(
            "all_in",
            [type_of(variable), &lambda(variable, &self.claim), &lambda(variable, &self.proof)],
        );
        Fact { proof, claim: quantified("all", variable, &self.claim) }
    }

    /// Hides `witness` behind an existential quantifier that binds `fresh`.
    pub fn hide(&self, witness: &Param, fresh: &Param) -> Fact {
        let body = self.claim.substitute(&[(witness.var, fresh.expr())]);
        let proof =
            call("some_in", [type_of(fresh), &lambda(fresh, &body), &witness.expr(), &self.proof]);
        Fact { proof, claim: quantified("some", fresh, &body) }
    }

    /// Proves `rest`, which assumed this fact as `hypothesis`.
    pub fn then(&self, hypothesis: &Param, rest: &Fact) -> Fact {
        let proof =
            call("have", [&self.claim, &rest.claim, &self.proof, &lambda(hypothesis, &rest.proof)]);
        Fact { proof, claim: rest.claim.clone() }
    }
}
