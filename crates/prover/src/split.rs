//! Split: the tree of cases, searched in rounds with more and more steps.
//!
//! A case gets a share of its parent's steps, the larger the likelier the split. What one round has
//! proved, the next keeps. A node names variables and heads by their positions, which are the same
//! each time that the splits above it are made.

use ordelf_core::{Stop, Tag, Value, bounded};
use ordelf_meta::goals::Coverage;

use crate::clause::Clause;
use crate::search::{Goal, Search};
use crate::types;

/// Fewer steps than this are not worth a start.
pub(crate) const FEWEST_STEPS: u64 = 3_000;
/// How many splits of one case are tried.
const MOST_SPLITS: usize = 5;

#[derive(Default)]
pub(crate) struct Node {
    /// Its clauses, once it is proved.
    pub proof: Option<Vec<Clause>>,
    /// The variables on which the family's own clauses are stuck, once that is known.
    stuck: Option<Vec<usize>>,
    splits: Option<Vec<Split>>,
    /// The most steps that the search for a single clause has had.
    tried: u64,
    /// Whether it needs a clause though it is empty, to lead the coverage checker to it.
    is_signpost: bool,
}

struct Split {
    variable: usize,
    /// Its cases get this fraction of the steps.
    divisor: u64,
    /// Whether no clause can be written without it.
    is_forced: bool,
    cases: Vec<(usize, Node)>,
}

impl Search<'_, '_> {
    /// Tries `node` with ever more steps, from `first` on, until the deadline.
    pub fn deepen(&mut self, goal: &Goal, node: &mut Node, first: u64) -> Result<bool, Stop> {
        let (mut steps, most) = (first, self.deadline.saturating_sub(self.steps()));
        loop {
            if self.prove(goal, node, steps)? {
                return Ok(true);
            }
            if self.is_late() || steps >= most {
                return Ok(false);
            }
            steps *= 4;
        }
    }

    fn prove(&mut self, goal: &Goal, node: &mut Node, steps: u64) -> Result<bool, Stop> {
        self.examine(goal, node)?;
        if node.proof.is_some() || steps < FEWEST_STEPS || self.is_late() {
            return Ok(node.proof.is_some());
        }
        let is_stuck = node.is_stuck();
        let first = match &node.splits {
            _ if node.is_signpost => None,
            Some(splits) => splits.first(),
            None => {
                let splits = self.probe(|search| search.choose_splits(goal, node))?;
                node.splits.insert(splits).first()
            }
        };
        let is_open = |case: &&(usize, Node)| case.1.proof.as_ref().is_none_or(|it| !it.is_empty());
        let own_steps = match first.filter(|split| split.divisor == 1) {
            Some(split) if split.is_forced => 0,
            // One clause for this case would be no more general than one for its only open part.
            Some(split) if is_stuck && split.cases.iter().filter(is_open).count() < 2 => 0,
            Some(_) if is_stuck => steps / 2,
            Some(_) => (steps / 8).max(FEWEST_STEPS),
            None => steps,
        };
        if own_steps > node.tried {
            node.tried = own_steps;
            node.proof = self.close(goal, own_steps)?.map(|clause| vec![clause]);
        }
        if node.proof.is_none() && !node.is_signpost {
            node.proof = self.probe(|search| search.prove_by_splits(goal, node, steps))?;
        }
        Ok(node.proof.is_some())
    }

    /// Finds out whether the case needs a clause at all.
    fn examine(&mut self, goal: &Goal, node: &mut Node) -> Result<(), Stop> {
        if node.stuck.is_some() {
            return Ok(());
        }
        let mut stuck = Vec::new();
        if goal.first_result.is_some() {
            node.proof = self.refute(goal)?.map(|clause| vec![clause]);
        } else if let Coverage::Missing(variables) = self.cases.coverage()? {
            let all = self.input_variables(goal)?;
            stuck.extend((0..all.len()).filter(|&at| variables.contains(&all[at])));
        } else {
            node.proof = Some(Vec::new());
        }
        node.stuck = Some(stuck);
        Ok(())
    }

    /// Brings the goal into the state in which the splits of `node` are made, and returns its
    /// variables.
    fn prepare(&mut self, goal: &Goal, node: &Node) -> Result<Vec<Value>, Stop> {
        if !node.is_stuck() && self.measures(goal)?.is_empty() {
            self.invert(goal, &[])?;
        }
        self.input_variables(goal)
    }

    fn prove_by_splits(
        &mut self,
        goal: &Goal,
        node: &mut Node,
        steps: u64,
    ) -> Result<Option<Vec<Clause>>, Stop> {
        let (variables, is_stuck) = (self.prepare(goal, node)?, node.is_stuck());
        'splits: for split in node.splits.iter_mut().flatten() {
            let (variable, steps) = (variables[split.variable], steps / split.divisor);
            if steps < FEWEST_STEPS {
                continue;
            }
            loop {
                for (head, case) in split.cases.iter_mut().filter(|it| it.1.proof.is_none()) {
                    let is_proved = self.probe(|search| {
                        search.enter(variable, *head)?;
                        bounded(|| search.prove(goal, case, steps))
                    })?;
                    if !is_proved {
                        continue 'splits;
                    }
                }
                let proofs = split.cases.iter().flat_map(|case| case.1.proof.iter().flatten());
                let clauses: Vec<_> = proofs.cloned().collect();
                if is_stuck || clauses.iter().any(|clause| !clause.is_refutation) {
                    return Ok(Some(clauses));
                }
                let Some((_, case)) = split.cases.first_mut() else { continue 'splits };
                *case = Node::signpost();
            }
        }
        Ok(None)
    }

    /// The inputs in the order of the induction that are still variables.
    fn measures(&mut self, goal: &Goal) -> Result<Vec<Value>, Stop> {
        let mut measures = Vec::new();
        let induction = self.library.claims.induction(self.theorem.family);
        let induction = induction.filter(|_| goal.first_result.is_none());
        let atom = self.cases.atom();
        let solver = self.cases.solver();
        for position in induction.into_iter().flat_map(|it| types::positions(it.order)) {
            let mut value = solver.resolve(solver.cell(solver.spine(atom).1, position))?;
            while value.tag() == Tag::Lam {
                value = solver.open(value).and_then(|(_, body)| solver.resolve(body))?;
            }
            measures.extend(Some(solver.spine(value).0).filter(|&head| solver.is_flexible(head)));
        }
        Ok(measures)
    }

    /// The likeliest splits, the best first.
    fn choose_splits(&mut self, goal: &Goal, node: &Node) -> Result<Vec<Split>, Stop> {
        let variables = self.prepare(goal, node)?;
        if let Some(variable) = self.find_unwritable(&variables)?
            && let Some(count) = self.count_cases(variables[variable], usize::MAX)?
        {
            let cases = count.heads.into_iter().map(|head| (head, Node::default())).collect();
            return Ok(vec![Split { variable, divisor: 1, is_forced: true, cases }]);
        }
        if let Some(split) = self.follow_clauses(goal, node, &variables)? {
            return Ok(vec![split]);
        }
        let measures = self.measures(goal)?;
        let mut ranked = Vec::new();
        for (at, &variable) in variables.iter().enumerate() {
            let Some(count) = self.count_cases(variable, usize::MAX)? else { continue };
            if count.heads.is_empty() {
                return Ok(Vec::new());
            }
            let rank = self.rank(goal, variable, &measures, count.heads.len())?;
            ranked.push((rank, at, count.heads));
        }
        ranked.sort_unstable();
        let has_measure = ranked.first().is_some_and(|it| it.0 == 0);
        let splits = ranked.into_iter().take(MOST_SPLITS).zip(0..).map(|(it, place)| {
            let (rank, variable, heads) = it;
            let divisor = match rank {
                0 if place == 0 => 1,
                _ => (2 + rank / 16) * (1 + place) * if has_measure { 2 } else { 1 },
            };
            let cases = heads.into_iter().map(|head| (head, Node::default())).collect();
            Split { variable, divisor, is_forced: false, cases }
        });
        Ok(splits.collect())
    }

    /// How unlikely it is that `variable`, which has this many cases, is the one to split.
    fn rank(
        &mut self,
        goal: &Goal,
        variable: Value,
        measures: &[Value],
        cases: usize,
    ) -> Result<u64, Stop> {
        let is_derivation = self.is_derivation(variable)?;
        let ty = self.solver().type_of(variable)?;
        let indices = self.cases.occurring(&[ty])?;
        // A derivation about the measure is split in its place.
        let is_measured = measures.first().is_some_and(|it| indices.contains(it));
        if measures.first() == Some(&variable) {
            return Ok(0);
        }
        if measures.contains(&variable) || is_measured && is_derivation {
            return Ok(u64::from(!is_derivation));
        }
        let family = types::family_of(self.solver(), ty)?;
        let is_narrowed = cases < self.library.constructors(family).len();
        let mut rank = 2 + 2 * u64::from(cases.ilog2()) + if is_narrowed { 0 } else { 5 };
        let implicit = self.library.catalog.entry(self.theorem.family).implicit as usize;
        let first = goal.first_result.unwrap_or(implicit).min(goal.inputs.len());
        let shown: Vec<_> = goal.inputs[first..].iter().map(|input| input.value).collect();
        let is_shown = self.cases.occurring(&shown)?.contains(&variable);
        if goal.first_result.is_some() && !is_shown {
            rank += 24;
        }
        if !is_derivation {
            let mut is_whole = false;
            for value in shown {
                is_whole |= self.solver().resolve(value)? == variable;
            }
            // Syntax that stands between two derivations decides which rules can meet there.
            let (mut joined, all) = (0, self.input_variables(goal)?);
            for other in all {
                let solver = self.cases.solver();
                let ty = solver.expand(solver.declaration_of(other).1)?;
                let indices = solver.cells(solver.spine(ty).1).to_vec();
                joined +=
                    usize::from(indices.into_iter().any(|it| solver.resolve(it) == Ok(variable)));
            }
            rank += if is_whole {
                12
            } else if joined > 1 {
                8
            } else {
                64
            };
        }
        Ok(rank)
    }

    /// The split that leaves the fewest cases open, of those that the family's clauses ask for.
    fn follow_clauses(
        &mut self,
        goal: &Goal,
        node: &Node,
        variables: &[Value],
    ) -> Result<Option<Split>, Stop> {
        let mut best: Option<(usize, Split)> = None;
        for &at in node.stuck.iter().flatten().rev() {
            let variable = variables[at];
            if best.is_some() && !self.is_derivation(variable)? {
                continue;
            }
            let Some(count) = self.count_cases(variable, usize::MAX)? else { continue };
            let mut cases = Vec::new();
            for head in count.heads {
                let mut case = Node::default();
                self.probe(|it| {
                    it.enter(variable, head).and_then(|()| it.examine(goal, &mut case))
                })?;
                cases.push((head, case));
            }
            let open = cases.iter().filter(|case| case.1.proof.is_none()).count();
            if best.as_ref().is_none_or(|best| open < best.0) {
                best = Some((open, Split { variable: at, divisor: 1, is_forced: false, cases }));
            }
            if open <= 1 {
                break;
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// The clauses that are found for `node`, with at most `steps` more for each case, and clauses
    /// with holes for the rest. Those are split as the family's clauses ask, and once by the order.
    pub fn salvage(
        &mut self,
        goal: &Goal,
        node: &mut Node,
        (steps, may_induct): (u64, bool),
    ) -> Result<Vec<Clause>, Stop> {
        self.examine(goal, node)?;
        if node.proof.is_none() && node.splits.is_none() {
            node.splits = Some(self.probe(|search| search.choose_splits(goal, node))?);
        }
        let (is_stuck, first) = (node.is_stuck(), node.splits.iter().flatten().next());
        let is_split = !node.is_signpost
            && first.is_some_and(|it| it.divisor == 1 && (may_induct || is_stuck || it.is_forced));
        let may_induct = may_induct && first.is_some_and(|it| is_stuck || it.is_forced);
        if !is_split && node.proof.is_none() {
            if node.tried < steps / 2 {
                self.within(steps, |search| search.deepen(goal, node, FEWEST_STEPS))?;
            } else if self.probe(|search| search.is_refutable(goal))? {
                node.proof = self.close(goal, 4 * FEWEST_STEPS)?.map(|clause| vec![clause]);
            }
        }
        if let Some(proof) = &node.proof {
            return Ok(proof.clone());
        }
        if !is_split {
            // Without an output there is no place for a hole, and the search has refused the bare
            // head.
            let is_refused = goal.wanted == Value::TYPE && steps > 0;
            return Ok(Vec::from_iter((!is_refused).then(|| self.unfinished(goal)).transpose()?));
        }
        self.probe(|search| {
            let (variables, mut clauses) = (search.prepare(goal, node)?, Vec::new());
            let Some(split) = node.splits.iter_mut().flatten().next() else { return Ok(clauses) };
            let mut salvage = |(head, case): &mut (usize, Node)| {
                search.probe(|search| {
                    search.enter(variables[split.variable], *head)?;
                    bounded(|| search.salvage(goal, case, (steps, may_induct)))
                })
            };
            for case in &mut split.cases {
                clauses.extend(salvage(case)?);
            }
            if let Some(case) = split.cases.first_mut().filter(|_| clauses.is_empty() && !is_stuck)
            {
                case.1 = Node::signpost();
                clauses = salvage(case)?;
            }
            Ok(clauses)
        })
    }

    /// Inverts the inputs of `goal`, and tells whether one then has no cases.
    fn is_refutable(&mut self, goal: &Goal) -> Result<bool, Stop> {
        self.invert(goal, &[])?;
        let variables = self.input_variables(goal)?;
        self.cases.is_empty(&variables)
    }
}

impl Node {
    pub fn signpost() -> Node {
        Node { is_signpost: true, stuck: Some(Vec::new()), ..Node::default() }
    }

    fn is_stuck(&self) -> bool {
        self.stuck.as_ref().is_some_and(|stuck| !stuck.is_empty())
    }
}
