//! Coverage: `Γ ⊢ a M₁ … Mₙ ◁ P₁ … Pₖ`. In every world, each ground instance of the *goal*
//! `a M₁ … Mₙ` agrees, in the matched arguments, with an instance of some pattern `Pᵢ`.
//!
//! - For **input coverage** the goal is the family's most general call, the patterns are the heads
//!   of its clauses, and the inputs are matched.
//! - For **output coverage** the goal is a premise with new variables for its outputs, the only
//!   pattern is the premise itself, and the outputs are matched.
//!
//! A goal is covered if one pattern matches it as it stands, or if each case of one of its
//! variables is covered. Soundness rests on two things: a match leaves no constraint, and a case is
//! dropped only when its type has no unifier with the variable's.
//!
//! A goal's variables are metavariables of the solver. A split solves them in place and is rolled
//! back.
//!
//! | module | its job |
//! |---|---|
//! | `checker` | what the checks of one directive share |
//! | `opening` | clauses and constructors with metavariables for their variables |
//! | `goal` | goals and their variables |
//! | `blocks`, `world` | the parameters that blocks provide |
//! | `matching` | whether a pattern matches, and which variables keep it from matching |
//! | `split` | the cases of a variable |
//! | `contraction` | what `%unique` says about a goal |
//! | `numbering` | the numbers by which a certificate names variables |
//! | `search` | which variable to split, and the limits |
//! | `tuples` | whether some patterns cover several values at once |
//! | `cases` | splitting, for the prover |
//! | `report`, `ascription` | missing cases, as text |

mod ascription;
mod blocks;
mod cases;
mod checker;
mod contraction;
mod goal;
mod matching;
mod numbering;
mod opening;
mod report;
mod search;
mod split;
mod tuples;
mod world;

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Code, Failure, Finding, Origin, Subject};
use ordelf_certifier::{Cover, Pattern};
use ordelf_core::{Constant, Stop, Tag, Value};

pub use cases::{Cases, Coverage};
pub(crate) use checker::Checker;
use numbering::Numbering;
pub(crate) use opening::{Clause, open_clause};
use search::Search;
pub use split::{Case, Split};

impl<'s> Checker<'s, '_> {
    /// The clauses of `family`, in the order of the tables.
    pub fn clauses(&mut self, family: Constant) -> Result<Vec<Clause>, Stop> {
        let open = |&clause| {
            let implicit = self.solver.entry(clause).implicit as usize;
            let ty = self.solver.classifier(clause)?;
            open_clause(self.solver, ty, implicit)
        };
        self.tables.clauses(family).iter().map(open).collect()
    }

    pub fn cover_inputs(
        &mut self,
        family: Constant,
        modes: &[Mode],
        clauses: &[Clause],
    ) -> Result<Cover, Failure> {
        let blocks = self.enter_worlds(family)?;
        let mark = self.solver.mark();
        let goal = self.input_goal(family, modes, blocks)?;
        let (mut numbering, args) = (Numbering::default(), self.solver.spine(goal.atom).1);
        let inputs = self.solver.cells(args).iter().zip(modes);
        numbering.extend(inputs.map(|(&arg, &mode)| (mode == Mode::Input).then_some(arg)), &[]);
        let names = self.tables.clauses(family).iter().map(|&clause| Pattern::Clause(clause));
        let patterns = names.zip(clauses.iter().map(|clause| clause.head));
        let verdict = Search::new(self, &goal, numbering, patterns).run()?;
        self.solver.rollback(mark);
        self.judge(verdict, &goal, self.origin)
    }

    /// Checks that `premise` of `clause`, a call of `family` at `origin`, accepts whatever that
    /// returns.
    pub fn cover_outputs(
        &mut self,
        family: Constant,
        modes: &[Mode],
        clause: &Clause,
        premise: Value,
        origin: Origin,
    ) -> Result<Cover, Failure> {
        self.worlds(family)?;
        // The call runs in the caller's context, whose parameters go by the caller's blocks.
        let blocks = self
            .tables
            .theory
            .claim(self.claim)
            .map_or(&[][..], |it| self.tables.blocks(it.family));
        if clause.assumed.is_none() && self.takes_any_output(modes, premise) {
            return Ok(Cover::Match(Pattern::Premise));
        }
        let mark = self.solver.mark();
        let (mut goal, pattern) = self.output_goal(family, modes, blocks, premise)?;
        let mut numbering = Numbering::default();
        // The variables of a block's instance have their values before the clause runs.
        if let Some(assumption) = clause.assumed {
            goal.given.push(assumption.term);
            self.number_instance(assumption, &mut numbering)?;
        }
        numbering.extend(clause.variables.iter().copied().map(Some), &[]);
        let outputs = self.solver.cells(self.solver.spine(goal.atom).1).iter().zip(modes);
        numbering.extend(
            outputs.map(|(&arg, &mode)| (mode != Mode::Input).then_some(arg)),
            &goal.locals,
        );
        let verdict = Search::new(self, &goal, numbering, [(Pattern::Premise, pattern)]).run()?;
        self.solver.rollback(mark);
        self.judge(verdict, &goal, origin)
    }

    /// The usual case: `premise` is an atom whose outputs are distinct variables. Output freeness
    /// has shown that they have no values yet.
    fn takes_any_output(&self, modes: &[Mode], premise: Value) -> bool {
        let (head, args) = self.solver.spine(premise);
        let args = self.solver.cells(args).iter().zip(modes);
        let outputs = args.filter(|(_, mode)| **mode != Mode::Input).map(|(arg, _)| *arg);
        let is_new = |(at, output): (usize, Value)| {
            output.tag() == Tag::Metavariable
                && outputs.clone().take(at).all(|other| other != output)
        };
        head.as_constant().is_some_and(|family| self.solver.entry(family).definiens.is_none())
            && outputs.clone().enumerate().all(is_new)
    }

    /// The blocks of `family`'s worlds, ready for use.
    pub fn enter_worlds(&mut self, family: Constant) -> Result<&'s [Constant], Failure> {
        let blocks = self.worlds(family)?;
        for &block in blocks {
            self.blocks.prepare(self.solver, block)?;
        }
        Ok(blocks)
    }

    fn worlds(&self, family: Constant) -> Result<&'s [Constant], Failure> {
        let Some(worlds) = self.tables.worlds(family) else {
            if self.tables.is_damaged(family) {
                return Err(Finding::follow_on(self.origin));
            }
            let entry = self.solver.entry(family);
            let message = format!("`{}` has no `%worlds` declaration", entry.name);
            let help = "say in which contexts it holds: `%worlds () (…)` for the empty one";
            let lack = Subject::Lack { family, directive: "`%worlds`" };
            let failure = Finding::error(Code::MissingWorlds, self.origin, message);
            return Err(failure.with_help(help).about(lack));
        };
        Ok(&worlds.blocks)
    }
}
