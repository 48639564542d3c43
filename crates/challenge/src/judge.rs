//! The rules by which a solution meets a goal.

use std::iter::successors;
use std::mem::discriminant;
use std::sync::Arc;

use ordelf_certifier::{Basis, Claim, ClaimId, Statement};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Budget, Constant, Limits, Ordered, Signature, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::challenge::{Body, Challenge, Goal};
use crate::development::Development;
use crate::pairing::Pairing;
use crate::unmet::{Asked, Unmet};

pub struct Judgement {
    /// One for each of [`Challenge::goals`].
    pub goals: Vec<Result<(), Unmet>>,
    /// The claims that the solution assumes, and the challenge does not.
    pub new_assumptions: Vec<ClaimId>,
}

/// How far the constants of a family may differ from the challenge's.
#[derive(Clone, Copy)]
enum Leeway {
    None,
    /// It keeps those without a hole, and may have more.
    Additions,
    Any,
}

struct Judge<'j, 't> {
    challenge: &'j Challenge,
    solution: Development<'j, 't>,
    pairing: Pairing<'j, 't>,
    claims: FxHashMap<Constant, Vec<ClaimId>>,
    mentions: FxHashMap<Constant, Vec<Constant>>,
    /// The constants that a definition may rest on. Goals come in order, so they stay so.
    admitted: FxHashSet<Constant>,
    /// The constants that reach no flaw, even through the constants of a family.
    flawless: FxHashSet<Constant>,
    /// The first of the challenge's assumptions that each of the solution's repeats.
    repeated: FxHashMap<ClaimId, ClaimId>,
}

impl Challenge {
    pub fn judge(&self, solution: Development<'_, '_>, limits: Limits) -> Result<Judgement, Stop> {
        // A copy of the list of declarations can be mixed with the short-lived terms of `arena`.
        let (arena, signature) = (Bump::new(), Signature::default());
        for constant in solution.signature.constants_from(0) {
            let meaning = solution.signature.primitive(constant).cloned().map(Arc::new);
            signature.declare_as(*solution.signature.get(constant), meaning)?;
        }
        let Development { theory, provenance, .. } = solution;
        let solution = Development { signature: &signature, theory, provenance };
        let pairing = Pairing::new(self, solution, Ordered::new(Budget::new(limits)), &arena);
        let (claims, mentions, admitted, flawless, repeated) = Default::default();
        let challenge = self;
        Ok(Judge { challenge, solution, pairing, claims, mentions, admitted, flawless, repeated }
            .all())
    }
}

impl Judge<'_, '_> {
    fn all(mut self) -> Judgement {
        let (goals, theory, mut new_assumptions) =
            (&self.challenge.goals, self.solution.theory, Vec::new());
        for (id, claim) in theory.claims().filter_map(|id| Some((id, theory.claim(id)?))) {
            self.claims.entry(claim.family).or_default().push(id);
            if matches!(theory.basis(id), Basis::Assumed) {
                match self.original_assumption(claim) {
                    Some(original) => _ = self.repeated.insert(id, original),
                    None => new_assumptions.push(id),
                }
            }
        }
        let (mut results, mut awaited_by) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for (at, goal) in goals.iter().enumerate() {
            results.push(match goal {
                Goal::Definition(constant) => self.definition(Asked(*constant)),
                Goal::Claim(id, claim) => self.claim(*id, claim).map(|awaited| {
                    awaited.into_iter().for_each(|it| awaited_by.entry(it).or_default().push(at));
                }),
            });
        }
        let mut unmet: Vec<_> = (0..goals.len()).filter(|&at| results[at].is_err()).collect();
        while let Some(cause) = unmet.pop() {
            for at in awaited_by.remove(&goals[cause].subject()).unwrap_or_default() {
                if results[at].is_ok() {
                    results[at] = Err(Unmet::Awaits(cause));
                    unmet.push(at);
                }
            }
        }
        Judgement { goals: results, new_assumptions }
    }

    /// The rule `definition`: the same classifier, and no axiom but those before the goal.
    fn definition(&mut self, goal: Asked) -> Result<(), Unmet> {
        let mut walk = Walk::from([self.pairing.partner(goal)?]);
        while let Some(constant) = walk.next(&self.admitted) {
            self.check_flaw(constant, &walk)?;
            let is_literal = self.solution.signature.literal(constant).is_some();
            if !is_literal && !self.solution.is_definition(constant) {
                match self.pairing.original(constant) {
                    Some(axiom) if axiom < goal => {}
                    Some(axiom) => return Err(Unmet::LaterAxiom(walk.path(constant), axiom)),
                    None => return Err(Unmet::Axiom(walk.path(constant))),
                }
            }
            walk.add(constant, self.mentions(constant));
        }
        self.admitted.extend(walk.reached);
        Ok(())
    }

    /// The rule `claim`: a proved claim that says as much about the same families. It returns the
    /// subjects of the other goals that the statement is about.
    fn claim(&mut self, id: ClaimId, goal: &Claim) -> Result<Vec<Constant>, Unmet> {
        let Challenge { incomplete, free, .. } = self.challenge;
        let family = self.pairing.partner(Asked(goal.family))?;
        let in_statement = |it| match it == goal.family {
            true if free.contains(&it) => Leeway::Any,
            _ if incomplete.contains(&it) => Leeway::Additions,
            _ => Leeway::None,
        };
        let in_blocks = |it| if free.contains(&it) { Leeway::Any } else { Leeway::None };
        let awaited = self.same_subject(goal, [&in_statement, &in_blocks])?;
        let mut result = Err(Unmet::NotClaimed(family));
        for found in self.claims.get(&family).cloned().unwrap_or_default() {
            let Some(claim) = self.solution.theory.claim(found) else { continue };
            if result.is_err() && discriminant(&claim.statement) == discriminant(&goal.statement) {
                result = self.implies(found, claim, goal).and_then(|()| self.is_proved(found, id));
            }
        }
        result.map(|()| awaited)
    }

    fn implies(&mut self, id: ClaimId, found: &Claim, goal: &Claim) -> Result<(), Unmet> {
        if !is_same_statement(found, goal) {
            return Err(Unmet::OtherStatement(id));
        }
        'blocks: for &asked in &goal.blocks {
            for &block in &found.blocks {
                if self.pairing.is_same_block(asked, block)? {
                    continue 'blocks;
                }
            }
            return Err(Unmet::SmallerWorlds(id, Asked(asked.constant)));
        }
        Ok(())
    }

    /// The rule `proved`: each claim that it rests on is certified, about constants without a flaw,
    /// or is assumed by the challenge before `goal`.
    fn is_proved(&mut self, id: ClaimId, goal: ClaimId) -> Result<(), Unmet> {
        let Development { theory, provenance, .. } = self.solution;
        let support = self.solution.support(id);
        let claims = support.iter().filter_map(|&(id, _)| theory.claim(id));
        let roots = claims.flat_map(|it| it.blocks.iter().map(|it| it.constant).chain([it.family]));
        let mut walk = Walk::from(roots);
        while let Some(constant) = walk.next(&self.flawless) {
            self.check_flaw(constant, &walk)?;
            walk.add(constant, self.pairing.constructors.of(constant));
            walk.add(constant, self.mentions(constant));
        }
        self.flawless.extend(walk.reached);
        for (at, &(id, _)) in support.iter().enumerate() {
            let unmet = match theory.basis(id) {
                _ if provenance.is_guessed(id) => Unmet::Unproved,
                Basis::Certified(_) => continue,
                Basis::Assumed if at > 0 && self.repeated.get(&id).is_some_and(|&it| it < goal) => {
                    continue;
                }
                Basis::Assumed => Unmet::Assumed,
                Basis::Open => Unmet::Unproved,
            };
            let mut path: Vec<_> =
                successors(Some(at), |&at| support[at].1).map(|at| support[at].0).collect();
            path.reverse();
            return Err(unmet(path));
        }
        Ok(())
    }

    /// The rule `assume`: an assumption of the challenge that says as much as `found`, about
    /// families in which the solution has no say.
    fn original_assumption(&mut self, found: &Claim) -> Option<ClaimId> {
        let challenge = self.challenge;
        let is_original = |(_, asked): &&(ClaimId, Claim)| {
            self.pairing.partner(Asked(asked.family)).is_ok_and(|it| it == found.family)
                && is_same_statement(found, asked)
                && found.blocks.iter().all(|&block| {
                    let mut own = asked.blocks.iter();
                    own.any(|&it| self.pairing.is_same_block(it, block).is_ok_and(|same| same))
                })
                && self.same_subject(asked, [&|_| Leeway::None; 2]).is_ok_and(|it| it.is_empty())
        };
        challenge.assumed.iter().find(is_original).map(|&(id, _)| id)
    }

    /// The rule `reach`: all that the claim's family reaches is the same, and so is all that its
    /// blocks reach, each with its own leeway. It returns what the solution has a say in.
    fn same_subject(
        &mut self,
        claim: &Claim,
        leeways: [&dyn Fn(Constant) -> Leeway; 2],
    ) -> Result<Vec<Constant>, Unmet> {
        let Challenge { kept, constructors, .. } = self.challenge;
        let in_blocks = claim.blocks.iter().flat_map(|block| &kept[&block.constant].mentions);
        let roots = [vec![claim.family], in_blocks.copied().collect()];
        let (mut seen, mut awaited) = (FxHashSet::default(), Vec::new());
        for (mut waiting, leeway) in roots.into_iter().zip(leeways) {
            while let Some(constant) = waiting.pop() {
                if !seen.insert(constant) {
                    continue;
                }
                let partner = self.pairing.partner(Asked(constant))?;
                waiting.extend(&kept[&constant].mentions);
                awaited.extend(matches!(kept[&constant].body, Body::Free).then_some(constant));
                let is_finished = |it: &&Constant| !matches!(kept[it].body, Body::Unfinished);
                let own = constructors.of(constant).iter().filter(is_finished);
                match leeway(constant) {
                    Leeway::Any => continue,
                    Leeway::Additions => awaited.push(constant),
                    Leeway::None => {
                        self.same_constructors(Asked(constant), own.clone(), partner)?
                    }
                }
                waiting.extend(own);
            }
        }
        Ok(awaited)
    }

    fn same_constructors<'c>(
        &mut self,
        family: Asked,
        own: impl Iterator<Item = &'c Constant>,
        partner: Constant,
    ) -> Result<(), Unmet> {
        let paired = own.map(|&it| self.pairing.partner(Asked(it)));
        let paired = paired.collect::<Result<FxHashSet<_>, _>>()?;
        let extra = self.pairing.constructors.of(partner).iter().find(|it| !paired.contains(it));
        extra.map_or(Ok(()), |&found| Err(Unmet::Extra { family, found }))
    }

    fn check_flaw(&self, constant: Constant, walk: &Walk) -> Result<(), Unmet> {
        let flaw = self.solution.provenance.flaw(constant);
        flaw.map_or(Ok(()), |flaw| Err(Unmet::Flawed(walk.path(constant), flaw)))
    }

    fn mentions(&mut self, constant: Constant) -> &[Constant] {
        self.mentions.entry(constant).or_insert_with(|| self.solution.mentions(constant))
    }
}

/// The order of an induction belongs to the proof, and so do the lemmas of a reduction.
fn is_same_statement(found: &Claim, asked: &Claim) -> bool {
    use Statement::{Covers, Reduces, Total, Unique};
    found.modes == asked.modes
        && match (&found.statement, &asked.statement) {
            (Covers, Covers) | (Total(_), Total(_)) | (Unique, Unique) => true,
            (
                Reduces { smaller, relation, larger, .. },
                Reduces {
                    smaller: own_smaller, relation: own_relation, larger: own_larger, ..
                },
            ) => (smaller, relation, larger) == (own_smaller, own_relation, own_larger),
            _ => false,
        }
}

/// A breadth-first walk over constants, which remembers how it came to each.
#[derive(Default)]
struct Walk {
    reached: Vec<Constant>,
    visited: usize,
    users: FxHashMap<Constant, Option<Constant>>,
}

impl Walk {
    fn from(roots: impl IntoIterator<Item = Constant>) -> Walk {
        let mut walk = Walk::default();
        roots.into_iter().for_each(|root| walk.reach(root, None));
        walk
    }

    fn add(&mut self, user: Constant, used: &[Constant]) {
        used.iter().for_each(|&constant| self.reach(constant, Some(user)));
    }

    fn reach(&mut self, constant: Constant, user: Option<Constant>) {
        self.users.entry(constant).or_insert_with(|| {
            self.reached.push(constant);
            user
        });
    }

    fn next(&mut self, settled: &FxHashSet<Constant>) -> Option<Constant> {
        let ahead = self.reached[self.visited..].iter().position(|it| !settled.contains(it))?;
        self.visited += ahead + 1;
        Some(self.reached[self.visited - 1])
    }

    fn path(&self, end: Constant) -> Vec<Constant> {
        let mut path: Vec<_> = successors(Some(end), |it| self.users[it]).collect();
        path.reverse();
        path
    }
}
