//! Runs a claim on all small inputs, in small contexts of its worlds.

use std::ops::ControlFlow;

use ordelf_catalog::{Severity, Style};
use ordelf_elab::Input;
use ordelf_search::Solution;
use ordelf_session::{Control, Loaded, Session, Settings, Text};
use ordelf_syntax::Span;

use super::clauses::{Block, application};
use super::development::{Claim, Development, Kind};
use super::language::{Sort, normal_form};

/// The most solutions that are looked at, unless the search is claimed to end.
const MOST_SOLUTIONS: usize = 6;
/// The most inputs that are tried in one context. Of more, an even selection is taken.
const MOST_INPUTS: usize = 64;
/// A search with this many solutions is not run to its end.
const WIDE: usize = 200;

#[derive(Default)]
struct Context {
    /// The start of a goal.
    assumptions: String,
    parameters: Vec<String>,
}

#[derive(PartialEq, Eq)]
enum End {
    Done,
    OutOfSteps,
    IllTyped,
}

/// The number of goals that were run, or one that refutes `claim`.
pub fn run(development: &mut Development, claim: &Claim) -> Result<usize, String> {
    let mut name = claim.relation.name.clone();
    if let Kind::Covers(heads) = &claim.kind {
        // A family with just the heads of the clauses is total on what they cover.
        let sorts = &claim.relation.sorts[..claim.relation.inputs];
        let kind: String = sorts.iter().map(|sort| format!("{} -> ", sort.ty())).collect();
        name += "-head";
        let clauses = heads.iter().map(|head| format!(" - : {}.", application(&name, head)));
        if !development.offer(&format!("{name} : {kind}type.{}", clauses.collect::<String>())) {
            return Ok(0);
        }
    }
    let is_about_search = matches!(claim.kind, Kind::Mode | Kind::Terminates | Kind::Covers(_));
    let blocks = &development.writer.blocks[..if is_about_search { 0 } else { claim.blocks }];
    development.session.with(&Control::default(), |loaded| {
        let mut runner = Runner {
            loaded,
            claim,
            signature: &development.text,
            name: &name,
            goals: 0,
            unending: 0,
        };
        contexts(blocks).iter().try_for_each(|context| runner.context(context))?;
        Ok(runner.goals)
    })
}

/// The empty context, and longer ones up to an instance of each block and a second of the first.
fn contexts(blocks: &[Block]) -> Vec<Context> {
    let mut contexts = vec![Context::default()];
    for (at, block) in blocks.iter().chain(blocks.first()).enumerate() {
        let (Context { assumptions, parameters }, parameter) = (&contexts[at], format!("v{at}"));
        let assumptions = assumptions.clone() + &block.assume(&parameter, ["z", "one"][at % 2]);
        contexts.push(Context {
            assumptions,
            parameters: [parameters.clone(), vec![parameter]].concat(),
        });
    }
    contexts
}

/// Tuples of small terms of these sorts.
fn tuples(sorts: &[Sort], context: &Context) -> Vec<Vec<String>> {
    let all = sorts.iter().fold(vec![vec![]], |tuples: Vec<Vec<String>>, sort| {
        let terms = sort.small_terms(&context.parameters);
        let extend = |tuple: &Vec<String>| {
            Vec::from_iter(terms.iter().map(|term| [tuple.clone(), vec![term.clone()]].concat()))
        };
        tuples.iter().flat_map(extend).collect()
    });
    let stride = all.len().div_ceil(MOST_INPUTS) | 1;
    all.into_iter().step_by(stride).collect()
}

struct Runner<'r, 'l, 't> {
    loaded: &'r mut Loaded<'l, 't>,
    claim: &'r Claim,
    signature: &'r str,
    name: &'r str,
    goals: usize,
    /// How many searches ran out of steps. They are slow, so a few end the claim's run.
    unending: usize,
}

impl Runner<'_, '_, '_> {
    fn context(&mut self, context: &Context) -> Result<(), String> {
        let Claim { relation, modes, kind, .. } = self.claim;
        let inputs = relation.sorts.iter().zip(modes.chars()).filter(|&(_, mode)| mode == '+');
        let sorts: Vec<_> = match kind {
            Kind::Never(variables, _) => variables.iter().map(|&(_, sort)| sort).collect(),
            _ => inputs.map(|(&sort, _)| sort).collect(),
        };
        for tuple in tuples(&sorts, context) {
            match kind {
                _ if self.unending > 2 => break,
                Kind::Never(variables, atoms) => self.refute(context, variables, atoms, &tuple)?,
                _ => self.call(context, tuple)?,
            }
        }
        Ok(())
    }

    fn refute(
        &mut self,
        context: &Context,
        variables: &[(String, Sort)],
        atoms: &[String],
        values: &[String],
    ) -> Result<(), String> {
        let goals = atoms.iter().map(|atom| {
            let words = atom.split_inclusive([' ', '(', ')']).map(|word| {
                let name = word.trim_end_matches([' ', '(', ')']);
                let at = variables.iter().position(|(own, _)| own == name);
                at.map_or(word.to_owned(), |at| word.replacen(name, &values[at], 1))
            });
            context.assumptions.clone() + &words.collect::<String>()
        });
        let goals: Vec<_> = goals.collect();
        let is_derivable = |goal: &String| {
            let (solutions, _) = self.search(goal, 1);
            solutions.iter().any(|solution| solution.constraints.is_empty())
        };
        match goals.iter().all(is_derivable) {
            true => Err(format!("{goals:?} are derivable")),
            false => Ok(()),
        }
    }

    fn call(&mut self, context: &Context, inputs: Vec<String>) -> Result<(), String> {
        let Claim { relation, modes, kind, .. } = self.claim;
        let mut inputs = inputs.into_iter();
        let argument = |(at, mode)| match mode {
            '+' => inputs.next(),
            _ if matches!(kind, Kind::Covers(_)) => None,
            _ => Some(application(&format!("Y{at}"), &context.parameters)),
        };
        let args: Vec<_> = modes.chars().enumerate().filter_map(argument).collect();
        if args.is_empty() {
            return Ok(());
        }
        let goal = context.assumptions.clone() + &application(self.name, &args);
        let most = match kind {
            Kind::Terminates => usize::MAX,
            Kind::Total | Kind::Covers(_) => 1,
            _ => MOST_SOLUTIONS,
        };
        let (solutions, end) = self.search(&goal, most);
        // The normal form of an argument in a solution, if it is ground.
        let value = |solution: &Solution, at: usize| {
            let (name, mut bindings) = (format!("Y{at}"), solution.bindings.iter());
            let bound = bindings.find(|(own, _)| *own == name).map(|(_, it)| format!("({it})"));
            let text = bound.map_or(args[at].clone(), |it| application(&it, &context.parameters));
            let heads = normal_form(&text, relation.sorts[at]);
            let is_unknown =
                |head: &String| head.starts_with(|it: char| it.is_uppercase() || it == '_');
            (!heads.iter().any(is_unknown)).then_some(heads)
        };
        let positions = |wanted| modes.match_indices(wanted).map(|(at, _)| at);
        let mut certain = solutions.iter().filter(|solution| solution.constraints.is_empty());
        let holds = match *kind {
            Kind::Mode => {
                solutions.iter().all(|it| positions('-').all(|at| value(it, at).is_some()))
            }
            Kind::Terminates => end != End::OutOfSteps || self.is_merely_long(&goal),
            Kind::Total if end == End::OutOfSteps => self.holds_at_length("1 1", &goal),
            Kind::Total | Kind::Covers(_) => end == End::IllTyped || !solutions.is_empty(),
            Kind::Unique => positions('1').all(|at| {
                let values: Vec<_> = certain.clone().map(|it| value(it, at)).collect();
                values.iter().all(|value| value.is_some() && *value == values[0])
            }),
            Kind::Reduces(smaller, sign, larger) => certain.all(|it| {
                value(it, smaller).zip(value(it, larger)).is_none_or(|(smaller, larger)| match sign
                {
                    "<" => smaller.len() < larger.len(),
                    "<=" => smaller.len() <= larger.len(),
                    _ => smaller == larger,
                })
            }),
            Kind::Never(..) => unreachable!("it has atoms, not arguments"),
        };
        let shown = solutions.iter().take(MOST_SOLUTIONS).map(Solution::to_string);
        holds.then_some(()).ok_or_else(|| format!("`{goal}` gives {:?}", shown.collect::<Vec<_>>()))
    }

    /// A search with endless solutions goes ever deeper, so one with many small proofs is only
    /// wide.
    fn is_merely_long(&mut self, goal: &str) -> bool {
        let (solutions, _) = self.search(&format!("Proof : {goal}"), WIDE);
        let is_small = |solution: &Solution| solution.to_string().len() < 4 * WIDE;
        solutions.len() == WIDE && solutions.iter().all(is_small)
            || self.holds_at_length("* *", goal)
    }

    /// Whether a `%query` with these `bounds` holds, with steps enough for a search that is merely
    /// long.
    fn holds_at_length(&self, bounds: &str, goal: &str) -> bool {
        let text = Text::new(format!("{}%query {bounds} {goal}.", self.signature));
        let settings = Settings { jobs: 1, search_steps: 30_000_000, ..Settings::default() };
        let outcome = Session::new(settings).extend(&[text], &Control::default());
        outcome.findings.iter().all(|reported| reported.finding.severity == Severity::Warning)
    }

    fn search(&mut self, text: &str, most: usize) -> (Vec<Solution>, End) {
        let (terms, query) = self.loaded.parser.query(text).unwrap();
        let span = Span { start: 0, end: text.len() as u32 };
        let input = Input { file: u32::MAX - 1, text, terms: &terms, span };
        let (mut solutions, mut style) = (Vec::new(), Style::WHOLE);
        style.annotates = false;
        let result = self.loaded.solutions(input, query, (style, false), |solution| {
            solutions.push(solution);
            if solutions.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let end = match result.map_err(|failure| failure.severity) {
            Ok(()) => End::Done,
            Err(Severity::Unverified) => End::OutOfSteps,
            Err(_) => End::IllTyped,
        };
        self.goals += usize::from(end != End::IllTyped);
        self.unending += usize::from(end == End::OutOfSteps);
        (solutions, end)
    }
}
