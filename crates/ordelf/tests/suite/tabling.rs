//! Tabled search against a naive fixed point, and from the command line.

use std::collections::BTreeSet;

use fastrand::Rng;
use ordelf::{Checker, Verdict};

use crate::support::{Folder, Run};

const OBJECTS: [&str; 3] = ["a", "b", "c"];
const VARIABLES: [&str; 3] = ["X", "Y", "Z"];
/// The families with their arities. Only the first two are ever assumed, so contexts stay few.
const FAMILIES: [(&str, usize); 5] = [("h", 1), ("k", 0), ("p", 2), ("q", 2), ("r", 1)];

#[derive(Clone, Copy)]
enum Argument {
    Object(usize),
    Variable(usize),
}

struct Atom(usize, Vec<Argument>);

struct Clause {
    head: Atom,
    /// Each goal with the assumption that it is solved under.
    premises: Vec<(Option<Atom>, Atom)>,
    /// The variables that no premise gives a value. They range over the objects.
    free: Vec<usize>,
}

/// A family and its objects.
type Fact = (usize, Vec<usize>);

impl Atom {
    fn random(rng: &mut Rng, families: usize, variables: &[usize]) -> Atom {
        let family = rng.usize(..families);
        let argument = |_| match rng.choice(variables).filter(|_| rng.u8(..4) > 0) {
            Some(&variable) => Argument::Variable(variable),
            None => Argument::Object(rng.usize(..OBJECTS.len())),
        };
        Atom(family, (0..FAMILIES[family].1).map(argument).collect())
    }

    fn variables(&self) -> impl Iterator<Item = usize> {
        self.1
            .iter()
            .filter_map(|it| if let &Argument::Variable(it) = it { Some(it) } else { None })
    }

    fn instance(&self, values: [usize; 3]) -> Fact {
        let object = |argument: &Argument| match *argument {
            Argument::Object(object) => object,
            Argument::Variable(variable) => values[variable],
        };
        (self.0, self.1.iter().map(object).collect())
    }

    fn text(&self) -> String {
        let words = self.1.iter().map(|argument| match *argument {
            Argument::Object(object) => OBJECTS[object],
            Argument::Variable(variable) => VARIABLES[variable],
        });
        Vec::from_iter([FAMILIES[self.0].0].into_iter().chain(words)).join(" ")
    }
}

impl Clause {
    /// Every assumption is ground when it is made, and so is every answer.
    fn random(rng: &mut Rng, may_assume: bool) -> Clause {
        let (mut premises, mut ground) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(..4) {
            let assumption = (may_assume && rng.bool()).then(|| Atom::random(rng, 2, &ground));
            let goal = Atom::random(rng, FAMILIES.len(), &[0, 1, 2]);
            ground.extend(goal.variables());
            premises.push((assumption, goal));
        }
        let head = Atom::random(rng, FAMILIES.len(), &[0, 1, 2]);
        let free = head.variables().filter(|it| !ground.contains(it)).collect();
        Clause { head, premises, free }
    }

    fn text(&self) -> String {
        let premises = self.premises.iter().map(|(assumption, goal)| match assumption {
            Some(assumption) => format!(" <- ({} -> {})", assumption.text(), goal.text()),
            None => format!(" <- {}", goal.text()),
        });
        let free = self.free.iter().map(|&it| format!(" <- object {}", VARIABLES[it]));
        format!("- : {}{}.\n", self.head.text(), String::from_iter(premises.chain(free)))
    }
}

fn signature(clauses: &[Clause]) -> String {
    let mut text = "i : type.  object : i -> type.\n".to_owned();
    text.extend(OBJECTS.map(|it| format!("{it} : i.  - : object {it}.\n")));
    for (name, arity) in FAMILIES {
        text += &format!("{name} : {}type.  %tabled {name}.\n", "i -> ".repeat(arity));
    }
    text + &String::from_iter(clauses.iter().map(Clause::text))
}

/// The facts that hold with no assumption. It applies every instance of every clause in every
/// context, until nothing changes.
fn fixed_point(clauses: &[Clause]) -> BTreeSet<Fact> {
    let assumable = [(0, vec![0]), (0, vec![1]), (0, vec![2]), (1, vec![])];
    let bit = |fact: &Fact| 1 << assumable.iter().position(|it| it == fact).unwrap();
    let assumed = |context: usize| assumable.iter().filter(move |it| context & bit(it) != 0);
    let mut holding: Vec<BTreeSet<Fact>> =
        (0..16).map(|it| assumed(it).cloned().collect()).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (context, clause) in (0..16).flat_map(|it| clauses.iter().map(move |c| (it, c))) {
            for values in (0..27).map(|it| [it % 3, it / 3 % 3, it / 9]) {
                let holds = |(assumption, goal): &(Option<Atom>, Atom)| {
                    let added = assumption.as_ref().map_or(0, |it| bit(&it.instance(values)));
                    holding[context | added].contains(&goal.instance(values))
                };
                if clause.premises.iter().all(holds) {
                    has_changed |= holding[context].insert(clause.head.instance(values));
                }
            }
        }
    }
    holding.swap_remove(0)
}

/// The solutions of `goal` among `facts`, as search prints them, sorted.
fn expected(goal: &Atom, facts: &BTreeSet<Fact>) -> Vec<String> {
    let all = (0..27).map(|it| [it % 3, it / 3 % 3, it / 9]);
    let solutions = all.filter(|&values| facts.contains(&goal.instance(values))).map(|values| {
        let mut bindings: Vec<_> = goal
            .variables()
            .map(|it| format!("{} = {}", VARIABLES[it], OBJECTS[values[it]]))
            .collect();
        bindings.dedup();
        if bindings.is_empty() { "yes".to_owned() } else { bindings.join("; ") }
    });
    BTreeSet::from_iter(solutions).into_iter().collect()
}

/// Asks `solve` for the solutions of random goals on random programs.
fn compare(programs: u64, may_assume: bool, solve: impl Fn(&str, &str) -> Vec<String>) {
    let (mut solvable, mut unsolvable) = (0, 0);
    for seed in 0..programs {
        let rng = &mut Rng::with_seed(seed);
        let clauses: Vec<_> = (0..12).map(|_| Clause::random(rng, may_assume)).collect();
        let (text, facts) = (signature(&clauses), fixed_point(&clauses));
        for goal in (0..3).map(|_| Atom::random(rng, FAMILIES.len(), &[0, 1, 2])) {
            let mut found = solve(&text, &goal.text());
            found.sort();
            assert_eq!(found, expected(&goal, &facts), "{text}\ngoal: {}", goal.text());
            *if found.is_empty() { &mut unsolvable } else { &mut solvable } += 1;
        }
    }
    assert!(solvable > programs / 2 && unsolvable > programs / 4, "{solvable}, {unsolvable}");
}

/// No goal has ten solutions, so the error lists all that it has.
fn by_directive(signature: &str, goal: &str) -> Vec<String> {
    let report =
        Checker::new().check_text("a.elf", format!("{signature}%querytabled 10 * {goal}."));
    let [error] = &report.diagnostics[..] else { panic!("{:#?}", report.diagnostics) };
    assert_eq!(error.code, "wrong-solution-count", "{signature}{error:#?}");
    error.notes.iter().map(|note| note.split_once(": ").unwrap().1.to_owned()).collect()
}

fn query(signature: &str, goal: &str, options: &[&str]) -> Run {
    let folder = Folder::with(&[("a.elf", signature)]);
    let arguments = [&["query", "a.elf", "--tabled", "--goal", goal], options].concat();
    folder.command(&arguments).output().unwrap().into()
}

#[test]
fn the_answers_are_the_least_fixed_point() {
    compare(60, false, by_directive);
}

#[test]
fn the_answers_under_assumptions_are_the_least_fixed_point() {
    compare(60, true, by_directive);
}

#[test]
fn subsumption_finds_the_same_answers() {
    compare(30, true, |signature, goal| {
        let run = query(signature, goal, &["--subsumption"]);
        let lines = run.out.replace(":\n  ", ":").replace("\n  ", "; ");
        assert!(lines.ends_with("no more solutions\n") || lines == "no solution\n", "{}", run.err);
        lines.lines().filter_map(|line| Some(line.split_once(':')?.1.to_owned())).collect()
    });
}

#[test]
fn subsumption_ends_a_chain_of_ever_more_specific_calls() {
    let signature = "nat : type.  z : nat.  s : nat -> nat.
        p : nat -> type.  %tabled p.  down : p N <- p (s N).  one : p (s z).";
    let run = query(signature, "p N", &["--subsumption", "--proof"]);
    let solutions =
        "solution 1:\n  N = s z\n  proof = one\nsolution 2:\n  N = z\n  proof = down one\n";
    assert_eq!((run.code, run.out), (0, format!("{solutions}no more solutions\n")));
    assert_eq!(query(signature, "p N", &["--search-limit", "20000"]).code, 3);
}

#[test]
fn closure_on_a_ring_takes_a_bounded_number_of_steps_for_each_derivation_step() {
    for nodes in [10, 60] {
        let mut text = "node : type.  edge : node -> node -> type.  path : node -> node -> type.
            %tabled path.  - : path X Y <- edge X Y.  - : path X Z <- path X Y <- edge Y Z.\n"
            .to_owned();
        text.extend((0..nodes).map(|it| format!("n{it} : node.\n")));
        text.extend((0..nodes).map(|it| format!("- : edge n{it} n{}.\n", (it + 1) % nodes)));
        text += &format!("%querytabled {} * path X Y.", nodes * nodes);
        let report = Checker::new().search_limit(400 * nodes * nodes).check_text("a.elf", text);
        assert_eq!(report.verdict, Verdict::Verified, "{:#?}", report.diagnostics);
    }
}
