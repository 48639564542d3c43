//! Every certificate that differs from a tight one in a single step must be refused.

use std::collections::BTreeSet;

use ordelf_certifier::{
    Agreement, Body, Call, Certificate, ClaimId, Cover, Fit, Hop, Keeping, Lemma, Pattern, Proof,
    Reason, Witness, WitnessHead,
};
use ordelf_core::Constant;

use crate::loading::load;

/// No clause, premise or assumption here is idle, and no two clauses overlap.
const DEVELOPMENT: &str = "
    plus : nat -> nat -> nat -> type.  %mode plus +M +N -K.
    plus/z : plus z N N.  plus/s : plus (s M) N (s K) <- plus M N K.
    %worlds () (plus _ _ _).  %total M (plus M _ _).  %unique plus +M +N -1K.

    same-sum : plus M N K -> plus M N L -> eq K L -> type.
    same-sum/ : same-sum D (E : plus M N K) (refl : eq K K).
    %worlds () (same-sum _ _ _).  %covers same-sum +D +E -Q.

    ack : nat -> nat -> nat -> type.  %mode ack +M +N -K.
    ack/z : ack z N (s N).  ack/sz : ack (s M) z K <- ack M (s z) K.
    ack/ss : ack (s M) (s N) L <- ack (s M) N K <- ack M K L.
    %worlds () (ack _ _ _).  %total {M N} (ack M N _).

    eq-s : eq M N -> eq (s M) (s N) -> type.  %mode eq-s +Q -R.  eq-s/ : eq-s refl refl.
    %worlds () (eq-s _ _).  %total {} (eq-s _ _).
    eq-self : {N} eq N N -> type.  %mode eq-self +N -Q.
    eq-self/z : eq-self z refl.  eq-self/s : eq-self (s N) Q <- eq-self N refl <- eq-s refl Q.
    %worlds () (eq-self _ _).  %total N (eq-self N _).

    size : tm -> nat -> type.  %mode size +E -N.
    size/app : size (app E F) K <- size E M <- size F N <- plus M N K.
    size/lam : size (lam E) (s N) <- {x} size x z -> size (E x) N.
    %block sized : some {N:nat} block {x:tm} {d:size x N}.
    %worlds (sized) (size _ _).  %total E (size E _).  %unique size +E -1N.
    %block unit : block {x:tm} {d:size x (s z)}.
    twice : tm -> nat -> type.  %mode twice +E -N.  twice/ : twice E N <- size (app E E) N.
    %worlds (unit) (twice _ _).  %total {} (twice _ _).

    shape : (tm -> tm) -> type.
    shape/var : shape [x] x.  shape/app : shape [x] app (E x) (F x).  shape/lam : shape [x] lam (E x).
    %worlds () (shape _).  %covers shape +E.

    vec : nat -> type.  nil : vec z.  cons : {N} vec N -> vec (s N).

    lt : nat -> nat -> type.  lt/0 : lt N (s N).  lt/s : lt M (s N) <- lt M N.
    less : {M} {N} lt M N -> type.  %mode less +M +N +D.
    less/0 : less _ _ lt/0.  less/s : less _ _ (lt/s D) <- less _ _ D.
    %worlds () (less _ _ _).  %total D (less _ _ D).  %reduces M < N (less M N _).
    down : {N} {M} lt M (s N) -> type.  down/ : down N M D <- less M (s N) D.
    %reduces M <= N (down N M _).
    copy : nat -> nat -> type.  %mode copy +M -N.
    copy/z : copy z z.  copy/s : copy (s M) (s N) <- copy M N.
    %worlds () (copy _ _).  %total M (copy M _).  %reduces N = M (copy M N).
    count : nat -> type.  %mode count +N.
    count/z : count z.  count/s : count (s M) <- copy M N <- count N.
    %worlds () (count _).  %total N (count N).

    sub : tm -> tm -> type.  sub/app : sub (app E F) E.
    sub/lam : sub (lam [x] E) F <- (sub (app E E) E -> sub E F).
    %block subs : some {E:tm} block {d:sub (app E E) E}.
    %worlds (subs) (sub _ _).  %reduces F < E (sub E F).

    note : tm -> vec (s z) -> type.  %mode note +E -V.
    %block noting : some {V} block {x:tm} {n:note x V}.
    note/app : note (app E F) (cons z nil).  note/lam : note (lam E) (cons z nil).
    %worlds (noting) (note _ _).  %total {} (note _ _).
    held : note X V -> type.  %mode held +D.
    ok : tm -> type.  %mode ok +E.  ok/app : ok (app E F).
    ok/lam : ok (lam E) <- {x} {n:note x V} held n -> ok x -> ok (E x).
    %block noted : some {V} block {x:tm} {n:note x V} {h:held n} {o:ok x}.
    %worlds (noted) (ok _).  %total E (ok E).
";

/// What a step can be changed to.
struct Others {
    claims: Vec<ClaimId>,
    clauses: Vec<Constant>,
}

trait Mutable: Clone {
    fn mutants(&self, others: &Others) -> Vec<Self>;
}

/// `whole` with each mutant of one of its parts.
fn through<T: Clone, P: Mutable>(
    whole: &T,
    others: &Others,
    part: impl Fn(&mut T) -> &mut P,
) -> Vec<T> {
    let with = |mutant| changed(whole, |whole| *part(whole) = mutant);
    part(&mut whole.clone()).mutants(others).into_iter().map(with).collect()
}

fn changed<T: Clone>(whole: &T, change: impl FnOnce(&mut T)) -> T {
    let mut mutant = whole.clone();
    change(&mut mutant);
    mutant
}

impl<T: Mutable> Mutable for Vec<T> {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let dropped = (0..self.len()).map(|at| changed(self, |all| drop(all.remove(at))));
        let inner = (0..self.len()).flat_map(|at| through(self, others, move |all| &mut all[at]));
        dropped.chain(inner).collect()
    }
}

impl<T: Mutable> Mutable for Option<T> {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let inner = self.iter().flat_map(|it| it.mutants(others)).map(Some);
        inner.chain(self.as_ref().map(|_| None)).collect()
    }
}

impl<K: Clone, T: Mutable> Mutable for (K, T) {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        through(self, others, |pair| &mut pair.1)
    }
}

impl Mutable for ClaimId {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        others.claims.iter().copied().filter(|other| other != self).collect()
    }
}

impl Mutable for Constant {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        others.clauses.iter().copied().filter(|other| other != self).collect()
    }
}

impl Mutable for Cover {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants = match self {
            Cover::Absurd => return Vec::new(),
            Cover::Match(Pattern::Premise) => {
                vec![Cover::Match(Pattern::Clause(others.clauses[0]))]
            }
            Cover::Match(Pattern::Clause(clause)) => {
                let swapped = clause.mutants(others).into_iter().map(Pattern::Clause);
                swapped.chain([Pattern::Premise]).map(Cover::Match).collect()
            }
            &Cover::Match(Pattern::Assumed { instance, place }) => {
                let moved = [(instance + 1, place), (instance, place - 1), (instance, place + 1)];
                moved
                    .map(|(instance, place)| Cover::Match(Pattern::Assumed { instance, place }))
                    .into()
            }
            Cover::Split { variable, cases } => {
                let split = |variable, cases| Cover::Split { variable, cases };
                let inner = cases.mutants(others).into_iter().map(|cases| split(*variable, cases));
                let skipped = cases.first().map(|(_, first)| first.clone());
                inner.chain(skipped).chain([split(1000, cases.clone())]).collect()
            }
            Cover::Contract(contractions, rest) => {
                let mut changes = vec![Vec::new()];
                changes
                    .push(changed(contractions, |all| all[0].variables[0] = all[0].variables[1]));
                changes.extend(through(contractions, others, |all| &mut all[0].claim));
                changes.into_iter().map(|changed| Cover::Contract(changed, rest.clone())).collect()
            }
        };
        mutants.push(Cover::Absurd);
        mutants
    }
}

impl Mutable for Body {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants = through(self, others, |body| &mut body.calls);
        mutants.extend(through(self, others, |body| &mut body.witnesses));
        mutants.extend(
            self.calls.first().map(|call| changed(self, |body| body.calls.push(call.clone()))),
        );
        mutants
    }
}

impl Mutable for Call {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants = through(self, others, |call| &mut call.claim);
        mutants.extend(through(self, others, |call| &mut call.context));
        mutants.extend(through(self, others, |call| &mut call.decrease));
        mutants.extend(through(self, others, |call| &mut call.outputs));
        mutants.extend(through(self, others, |call| &mut call.lemma));
        if !self.context.is_empty() {
            mutants.push(changed(self, |call| call.context.extend(self.context.clone())));
        }
        mutants
    }
}

impl Mutable for Fit {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants = through(self, others, |fit| &mut fit.block);
        mutants.push(changed(self, |fit| _ = fit.positions.pop()));
        mutants.push(changed(self, |fit| fit.positions.iter_mut().for_each(|at| *at += 1)));
        mutants
    }
}

impl Mutable for Witness {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let heads = others.clauses.iter().map(|&it| WitnessHead::Constant(it));
        let heads =
            heads.chain([WitnessHead::Bound(0), WitnessHead::Variable(0), WitnessHead::Literal]);
        let mut mutants: Vec<_> = heads.map(|head| Witness { head, ..self.clone() }).collect();
        mutants.push(changed(self, |witness| witness.arguments.push(None)));
        if self.arguments.len() > 1 {
            mutants.push(changed(self, |witness| witness.arguments[1] = None));
        }
        mutants
    }
}

impl Mutable for Agreement {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants = through(self, others, |agreement| &mut agreement.claim);
        mutants.extend(through(self, others, |agreement| &mut agreement.context));
        mutants.push(Agreement { position: 1000, ..self.clone() });
        mutants
    }
}

impl Mutable for Keeping {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants = through(self, others, |keeping| &mut keeping.lemmas);
        mutants.extend(through(self, others, |keeping| &mut keeping.reason));
        mutants
    }
}

impl Mutable for Lemma {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants = through(self, others, |lemma| &mut lemma.claims);
        for at in 0..self.hypotheses.len() {
            mutants.push(changed(self, |lemma| drop(lemma.hypotheses.remove(at))));
            mutants.extend(through(self, others, |lemma| &mut lemma.hypotheses[at].2));
        }
        mutants
    }
}

impl Mutable for Hop {
    fn mutants(&self, _: &Others) -> Vec<Self> {
        match *self {
            Hop::Argument(at) => vec![Hop::Argument(at + 5)],
            Hop::Fact(at) => vec![Hop::Reversed(at), Hop::Fact(at + 5)],
            Hop::Reversed(at) => vec![Hop::Fact(at)],
        }
    }
}

impl Mutable for Reason {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut mutants: Vec<_> = match self {
            &Reason::Cases { fact, ref cases } => {
                let inner =
                    cases.mutants(others).into_iter().map(|cases| Reason::Cases { fact, cases });
                inner.chain(cases.first().cloned()).collect()
            }
            &Reason::Parts { strict, ref parts } => {
                let inner =
                    parts.mutants(others).into_iter().map(|parts| Reason::Parts { strict, parts });
                inner.chain([Reason::Parts { strict: None, parts: parts.clone() }]).collect()
            }
            Reason::Path(hops) => hops.mutants(others).into_iter().map(Reason::Path).collect(),
            Reason::Same(_) | Reason::Lower => vec![Reason::Path(Vec::new())],
        };
        mutants.push(Reason::Lower);
        mutants
    }
}

/// Each map with one entry dropped or mutated.
fn entries<M, K: Clone, T: Mutable>(map: &M, others: &Others) -> Vec<M>
where
    M: Clone + IntoIterator<Item = (K, T)> + FromIterator<(K, T)>,
{
    let entries: Vec<_> = map.clone().into_iter().collect();
    let inner =
        (0..entries.len()).flat_map(|at| through(&entries, others, move |all| &mut all[at]));
    inner.map(M::from_iter).collect()
}

impl Mutable for Certificate {
    fn mutants(&self, others: &Others) -> Vec<Self> {
        let mut proofs: Vec<_> = match &self.proof {
            Proof::Covers(cover) => cover.mutants(others).into_iter().map(Proof::Covers).collect(),
            Proof::Total(cover, bodies) => {
                let covers =
                    cover.mutants(others).into_iter().map(|it| Proof::Total(it, bodies.clone()));
                let bodies =
                    entries(bodies, others).into_iter().map(|it| Proof::Total(cover.clone(), it));
                covers.chain(bodies).collect()
            }
            Proof::Unique(key, bodies) => {
                entries(bodies, others).into_iter().map(|it| Proof::Unique(*key, it)).collect()
            }
            Proof::Reduces => Vec::new(),
        };
        proofs.push(Proof::Covers(Cover::Absurd));
        let mut mutants: Vec<_> =
            proofs.into_iter().map(|proof| Certificate { proof, ..self.clone() }).collect();
        for kept in entries(&self.kept, others) {
            mutants.push(Certificate { kept, ..self.clone() });
        }
        mutants.extend(self.kept.keys().map(|key| changed(self, |it| drop(it.kept.remove(key)))));
        for subsumptions in entries(&self.subsumptions, others) {
            mutants.push(Certificate { subsumptions, ..self.clone() });
        }
        mutants
    }
}

#[test]
fn every_mutant_is_refused() {
    let refusals = load(DEVELOPMENT, |loaded| {
        let claims: Vec<_> = loaded.certificates.iter().map(|&(id, _)| id).collect();
        assert_eq!(claims.len(), 19);
        // Some of every sort: objects, families, and the clauses of the first theorem.
        let clauses = [2, 0, 3, 5, 9, 10, 11, 100_000].map(|at| Constant::from_index(at).unwrap());
        let (others, mut refusals) = (Others { claims, clauses: clauses.into() }, BTreeSet::new());
        for (id, certificate) in &loaded.certificates {
            for mutant in certificate.mutants(&others) {
                let refusal = loaded.refusal(*id, &mutant);
                refusals
                    .insert(refusal.unwrap_or_else(|| panic!("{mutant:?}\nfor {certificate:?}")));
            }
            assert!(!loaded.theory.is_certified(*id) && loaded.audit().is_err());
            assert_eq!(loaded.refusal(*id, certificate), None);
        }
        assert_eq!(loaded.audit(), Ok(()));
        refusals
    });
    let rules: BTreeSet<_> = refusals.iter().filter_map(|it| it.split(':').next()).collect();
    let expected = "agree call cases cite claim contract finish fit inhabit keep learn lower match \
                    overlap parts path recurse same split typed";
    assert_eq!(Vec::from_iter(rules).join(" "), expected, "{refusals:#?}");
}
