//! Random certificates. They follow the shape of a theorem's types, and know nothing of matching.

use fastrand::Rng;
use ordelf_certifier::{
    Agreement, Bodies, Body, Call, Certificate, ClaimId, Cover, Fit, Head, Hop, Lemma, Mode,
    Pattern, Proof, Reason, Rule, Witness, WitnessHead,
};

use crate::lf::{Signature, Theorem, Type};
use crate::translate::constant;

pub struct Drawer<'d> {
    pub rng: &'d mut Rng,
    pub signature: &'d Signature,
    /// The claims that may be cited. The last is to be proved.
    pub claims: &'d [(&'d Theorem, ClaimId)],
}

impl<'d> Drawer<'d> {
    fn theorem(&self) -> &'d Theorem {
        self.claims[self.claims.len() - 1].0
    }

    pub fn certificate(&mut self) -> Certificate {
        let (theorem, signature) = (self.theorem(), self.signature);
        let (mut bodies, mut agreements) = (Bodies::default(), Bodies::default());
        for clause in signature.constructors(Some(theorem.family)) {
            let (rule, body) =
                (Rule::Constant(constant(clause)), self.body(signature.classifier(clause)));
            let agreement = |call: &Call| Agreement {
                position: call.position,
                claim: call.claim,
                context: call.context.clone(),
            };
            agreements.insert(rule, body.calls.iter().map(agreement).collect());
            bodies.insert(rule, body);
        }
        if !theorem.is_total {
            return Certificate::new(Proof::Unique(
                self.rng.choice(0..theorem.modes.len()),
                agreements,
            ));
        }
        let kind = signature.classifier(theorem.family).binders.iter().zip(&theorem.modes);
        let inputs = kind.enumerate().filter(|(_, (_, mode))| **mode == Mode::Input);
        let inputs: Vec<_> = inputs.map(|(number, ((_, ty), _))| (number, ty)).collect();
        let clauses: Vec<_> = signature.constructors(Some(theorem.family)).map(constant).collect();
        let patterns: Vec<_> = clauses.into_iter().map(Pattern::Clause).collect();
        Certificate::new(Proof::Total(self.cover(&inputs, &patterns, 3), bodies))
    }

    /// Splits some of the numbered `variables`, most often the derivations among them.
    fn cover(&mut self, variables: &[(usize, &Type)], patterns: &[Pattern], depth: usize) -> Cover {
        let is_drawn = |&at: &usize| {
            let is_derivation = variables[at].1.args.len() == 2;
            self.rng.u8(..100) < if is_derivation { 70 } else { 6 }
        };
        let Some(at) = (0..variables.len()).find(is_drawn).filter(|_| depth > 0) else {
            return Cover::Match(*self.rng.choice(patterns).unwrap());
        };
        let mut others = variables.to_vec();
        let (variable, ty) = others.remove(at);
        let constants = self.signature.constructors(ty.family).map(constant).map(Rule::Constant);
        let mut heads: Vec<_> = constants.map(Head::Rule).collect();
        if let Some(block) = self.theorem().block {
            let parameters = &self.signature.classifier(block.constant).binders[block.some..];
            let places = (0..parameters.len()).filter(|&at| parameters[at].1.family == ty.family);
            heads.extend(places.map(|at| Head::Rule(Rule::Assumed(constant(block.constant), at))));
        }
        let bound = (0..ty.binders.len()).filter(|&at| ty.binders[at].1.family == ty.family);
        heads.extend(bound.map(Head::Bound));
        let cases = heads.into_iter().map(|head| (head, self.cover(&others, patterns, depth - 1)));
        Cover::Split { variable, cases: cases.collect() }
    }

    fn body(&mut self, clause: &Type) -> Body {
        let mut body = Body::default();
        for (position, (name, ty)) in clause.binders.iter().enumerate().rev() {
            if clause.mentions(*name) {
                body.witnesses.push((position, self.witness(clause, ty, 2)));
            } else if let Some(&(callee, claim)) =
                self.claims.iter().find(|it| Some(it.0.family) == ty.family)
            {
                body.calls.push(self.call(clause, position, callee, claim));
            }
        }
        body
    }

    fn call(&mut self, clause: &Type, position: usize, callee: &Theorem, claim: ClaimId) -> Call {
        let assumptions = clause.binders[position].1.binders.len();
        let fit = |block: crate::lf::Block| Fit {
            block: constant(block.constant),
            positions: (0..assumptions).collect(),
        };
        let context = callee.block.filter(|_| assumptions > 0).map(fit).into_iter().collect();
        let decrease = match self.rng.u8(..4) {
            0 => Reason::Lower,
            hops => Reason::Path((1..hops).map(|_| Hop::Argument(self.rng.usize(..2))).collect()),
        };
        let kind = self.signature.classifier(callee.family).binders.iter().zip(&callee.modes);
        let outputs =
            kind.zip(clause.binders.len()..).filter(|((_, mode), _)| **mode != Mode::Input);
        let outputs: Vec<_> = outputs.map(|(((_, ty), _), number)| (number, ty)).collect();
        let outputs = self.cover(&outputs, &[Pattern::Premise], 1);
        Call {
            position,
            claim,
            context,
            decrease: Some(decrease),
            outputs,
            lemma: Lemma::default(),
        }
    }

    fn witness(&mut self, clause: &Type, ty: &Type, depth: usize) -> Witness {
        let mut heads = Vec::new();
        for at in self.signature.constructors(ty.family) {
            heads.push((WitnessHead::Constant(constant(at)), self.signature.classifier(at)));
        }
        for (binders, head) in
            [(clause, WitnessHead::Variable as fn(_) -> _), (ty, WitnessHead::Bound)]
        {
            let own = binders.binders.iter().enumerate().filter(|(_, it)| it.1.family == ty.family);
            heads.extend(own.map(|(at, (_, own))| (head(at), own)));
        }
        let Some((head, own)) = self.rng.choice(heads) else {
            return Witness { head: WitnessHead::Literal, arguments: Vec::new() };
        };
        let argument = |(_, ty): &(_, Type)| {
            (depth > 0 && self.rng.bool()).then(|| self.witness(clause, ty, depth - 1))
        };
        Witness { head, arguments: own.binders.iter().map(argument).collect() }
    }
}
