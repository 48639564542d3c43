//! A random signature. Each declaration is offered to a session and taken back if it fails, so the
//! whole is verified, and with it each of its claims.

use fastrand::Rng;
use ordelf_catalog::Severity;
use ordelf_session::{Control, Session, Settings, Text};

use super::clauses::{Block, Relation, Writer, application, case_count};
use super::language::{Sort, prelude};

/// A verified claim. `modes` has a character for each argument: `+`, `-`, `*`, or `1` for `-1`.
pub struct Claim {
    pub text: String,
    pub relation: Relation,
    pub modes: String,
    /// How many of the blocks its worlds have.
    pub blocks: usize,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Mode,
    Terminates,
    Total,
    /// The inputs of the clauses' heads.
    Covers(Vec<Vec<String>>),
    Unique,
    Reduces(usize, &'static str, usize),
    /// No values of the variables make all these atoms derivable: a `%total` that gives `void`.
    Never(Vec<(String, Sort)>, Vec<String>),
}

impl Claim {
    pub fn keyword(&self) -> &'static str {
        match self.kind {
            Kind::Mode => "%mode",
            Kind::Terminates => "%terminates",
            Kind::Total => "%total",
            Kind::Covers(_) => "%covers",
            Kind::Unique => "%unique",
            Kind::Reduces(..) => "%reduces",
            Kind::Never(..) => "emptiness",
        }
    }
}

/// What has been accepted about a relation.
#[derive(Clone, Default)]
struct Standing {
    modes: String,
    blocks: usize,
    heads: Vec<Vec<String>>,
}

pub struct Development {
    pub session: Session,
    pub text: String,
    pub claims: Vec<Claim>,
    /// A declaration on which two parts of ordelf disagreed.
    pub bug: Option<String>,
    pub writer: Writer,
    standings: Vec<Standing>,
}

const SORTS: [Sort; 9] = {
    use Sort::{Bit, Exp, Fun, Nat, Vec};
    [Nat, Nat, Nat, Exp, Exp, Exp, Fun, Bit, Vec]
};

impl Development {
    pub fn generate(seed: u64) -> Development {
        let session =
            Session::new(Settings { jobs: 1, search_steps: 50_000, ..Settings::default() });
        let (text, claims, bug, standings) = Default::default();
        let writer = Writer::new(Rng::with_seed(seed));
        let mut this = Development { session, text, claims, bug, writer, standings };
        assert!(this.offer(&prelude()));
        this.declare_relations();
        this.declare_blocks();
        let (count, freezes) = (this.standings.len(), this.writer.chance(0.85));
        let (size, blocks) = (1 + this.writer.reach, [0, 1, 1, 2][this.writer.rng.usize(..4)]);
        for group in Vec::from_iter(0..count).chunks(size) {
            this.define(group);
            if freezes {
                this.prove(group, blocks);
            }
            for _ in 0..if freezes { 1 } else { 3 } {
                this.meddle(group[0]);
            }
        }
        (0..3).for_each(|number| this.deny(number, blocks));
        this
    }

    /// Adds `text` if it passes.
    pub fn offer(&mut self, text: &str) -> bool {
        let mark = self.session.mark();
        let outcome = self.session.extend(&[Text::new(text)], &Control::default());
        let mut findings = outcome.findings.iter().map(|reported| &reported.finding);
        if let Some(bug) = findings.clone().find(|finding| finding.code.name() == "internal") {
            self.bug.get_or_insert(format!("`{text}`: {}", bug.message));
        }
        let passes = findings.all(|finding| finding.severity == Severity::Warning);
        match passes {
            true => self.text += &format!("{text}\n"),
            false => assert!(self.session.rollback(mark)),
        }
        passes
    }

    /// Offers a directive that claims `kind` of each relation of `group`, under their modes.
    fn claim(&mut self, text: &str, group: &[usize], kind: &Kind, modes: Option<&str>) -> bool {
        let passes = self.offer(text);
        for &at in group.iter().filter(|_| passes) {
            let (relation, standing) = (self.writer.relations[at].clone(), &self.standings[at]);
            let (modes, blocks) = (modes.unwrap_or(&standing.modes).to_owned(), standing.blocks);
            self.claims.push(Claim {
                text: text.into(),
                relation,
                modes,
                blocks,
                kind: kind.clone(),
            });
        }
        passes
    }

    fn declare_relations(&mut self) {
        let rng = &mut self.writer.rng;
        let favourite = SORTS[rng.usize(..6)];
        let mut texts = Vec::new();
        for number in 0..rng.usize(2..5) {
            let (name, inputs) = (format!("p{number}"), rng.usize(1..3));
            let arity = inputs + [0, 1, 1, 1, 2][rng.usize(..5)];
            let sort =
                |_| if rng.f64() < 0.65 { favourite } else { SORTS[rng.usize(..SORTS.len())] };
            let mut relation = Relation { name, sorts: (0..arity).map(sort).collect(), inputs };
            let index = ["_", "N"][rng.usize(..2)];
            let mut body = String::new();
            if let Some(last) = self.writer.relations.last().filter(|_| rng.f64() < 0.08) {
                relation = Relation { name: relation.name, ..last.clone() };
                let names = &["a", "b", "d", "e"].map(String::from)[..relation.sorts.len()];
                let binders: String = names.iter().map(|name| format!("[{name}] ")).collect();
                body = format!(" = {binders}{}", application(&last.name, names));
            }
            let kind: String =
                relation.sorts.iter().map(|sort| sort.ty().replace('_', index) + " -> ").collect();
            let keyword = if !body.is_empty() && rng.bool() { "%abbrev " } else { "" };
            texts.push(format!("{keyword}{} : {kind}type{body}.", relation.name));
            self.writer.relations.push(relation);
            self.standings.push(Standing::default());
        }
        let count = texts.len();
        if rng.f64() < 0.3 {
            let pairs = (0..count * count).map(|it| format!("(p{} p{})", it / count, it % count));
            texts.push(format!("%subord {}.", pairs.collect::<String>()));
        }
        texts.iter().for_each(|text| _ = self.offer(text));
    }

    fn declare_blocks(&mut self) {
        while self.writer.blocks.len() < 2 {
            let declare = |Block(types): &Block, number| {
                let parameters =
                    types.iter().enumerate().map(|(at, ty)| format!(" {{u{at}:{ty}}}"));
                let parameters = parameters.collect::<String>().replace('$', "");
                format!("%block b{number} : some {{n:nat}} block {{x:exp}}{parameters}.")
            };
            let (mut block, number) = (self.writer.block(), self.writer.blocks.len());
            if !self.offer(&declare(&block, number)) {
                block = Block(Vec::new());
                assert!(self.offer(&declare(&block, number)));
            }
            self.writer.blocks.push(block);
        }
    }

    /// Gives the relations their modes and clauses, in either order.
    fn define(&mut self, group: &[usize]) {
        let has_modes_first = self.writer.chance(0.7);
        for &at in group.iter().filter(|_| has_modes_first) {
            self.declare_modes(at, &self.usual_modes(at, '-'));
        }
        for &at in group {
            let cases = (0..case_count(self.writer.relations[at].sorts[0])).map(Some);
            for case in if self.writer.chance(0.8) { cases.collect() } else { vec![None] } {
                let copies = if self.writer.slips() { 2 * self.writer.rng.usize(..2) } else { 1 };
                (0..copies).for_each(|_| _ = (0..3).any(|_| self.add_clause(at, case)));
            }
        }
        for &at in group.iter().filter(|_| !has_modes_first) {
            self.declare_modes(at, &self.usual_modes(at, '-'));
        }
    }

    fn add_clause(&mut self, at: usize, case: Option<usize>) -> bool {
        self.writer.start();
        let inputs = self.writer.inputs(at, case);
        let clause = self.writer.clause(at, &inputs, 2);
        let passes = self.offer(&format!("- : {clause}."));
        self.standings[at].heads.extend(passes.then_some(inputs));
        passes
    }

    fn usual_modes(&self, at: usize, output: char) -> String {
        let Relation { sorts, inputs, .. } = &self.writer.relations[at];
        (0..sorts.len()).map(|position| if position < *inputs { '+' } else { output }).collect()
    }

    fn random_modes(&mut self, at: usize, choices: &[char]) -> String {
        let Writer { rng, relations, .. } = &mut self.writer;
        relations[at].sorts.iter().map(|_| choices[rng.usize(..choices.len())]).collect()
    }

    fn moded(&self, keyword: &str, at: usize, modes: &str) -> String {
        let argument = |(position, mode)| match mode {
            '1' => format!(" -1A{position}"),
            mode => format!(" {mode}A{position}"),
        };
        let arguments: String = modes.chars().enumerate().map(argument).collect();
        format!("{keyword} p{at}{arguments}.")
    }

    /// A replaced `%mode` claims nothing any more.
    fn declare_modes(&mut self, at: usize, modes: &str) {
        if self.claim(&self.moded("%mode", at, modes), &[at], &Kind::Mode, Some(modes)) {
            let (new, name) = (self.claims.pop().unwrap(), format!("p{at}"));
            self.claims.retain(|it| !matches!(it.kind, Kind::Mode) || it.relation.name != name);
            self.claims.push(new);
            self.standings[at].modes = modes.into();
        }
    }

    /// Call patterns in which the argument `j` of the relation `i` is `Ai_j`.
    fn patterns(&self, group: &[usize]) -> String {
        let pattern = |&at: &usize| {
            let arguments =
                (0..self.writer.relations[at].sorts.len()).map(|it| format!("A{at}_{it}"));
            application(&format!("p{at}"), &arguments.collect::<Vec<_>>())
        };
        group.iter().map(pattern).collect::<Vec<_>>().join(" ")
    }

    fn argument(group: &[usize], position: usize) -> String {
        format!(
            "({})",
            Vec::from_iter(group.iter().map(|at| format!("A{at}_{position}"))).join(" ")
        )
    }

    fn declare_order(&mut self, keyword: &str, group: &[usize], kind: &Kind) {
        let (first, second) = (Self::argument(group, 0), Self::argument(group, 1));
        let mut orders = ["{}", "A", "B", "{A B}", "{B A}", "[A B]"];
        self.writer.rng.shuffle(&mut orders);
        _ = orders.iter().any(|order| {
            let order: String = order
                .split('A')
                .map(|it| it.replace('B', &second))
                .collect::<Vec<_>>()
                .join(&first);
            self.claim(&format!("{keyword} {order} {}.", self.patterns(group)), group, kind, None)
        });
    }

    fn declare_reduction(&mut self, group: &[usize]) {
        let Writer { rng, relations, .. } = &mut self.writer;
        let Relation { sorts, inputs, .. } = &relations[group[0]];
        let (smaller, larger) =
            (rng.usize(..sorts.len()).max(rng.usize(..sorts.len())), rng.usize(..*inputs));
        let sides = (Self::argument(group, smaller), Self::argument(group, larger));
        for sign in ["<", "=", "<="].into_iter().filter(|_| smaller != larger) {
            let text = format!("%reduces {} {sign} {} {}.", sides.0, sides.1, self.patterns(group));
            self.claim(&text, group, &Kind::Reduces(smaller, sign, larger), None);
        }
    }

    fn prove(&mut self, group: &[usize], usual: usize) {
        let first = if self.writer.chance(0.2) { self.writer.rng.usize(..3) } else { usual };
        for blocks in [first, 1, 0] {
            if self.offer(&format!("%worlds {} {}.", worlds(blocks), self.patterns(group))) {
                group.iter().for_each(|&at| self.standings[at].blocks = blocks);
                break;
            }
        }
        (0..2).for_each(|_| self.declare_reduction(group));
        self.declare_order("%terminates", group, &Kind::Terminates);
        for &at in group {
            for modes in
                [self.random_modes(at, &['+', '+', '1', '-', '*']), self.usual_modes(at, '1')]
            {
                self.claim(&self.moded("%unique", at, &modes), &[at], &Kind::Unique, Some(&modes));
            }
            let (modes, heads) = (self.usual_modes(at, '-'), self.standings[at].heads.clone());
            self.claim(
                &self.moded("%covers", at, &modes),
                &[at],
                &Kind::Covers(heads),
                Some(&modes),
            );
        }
        self.declare_order("%total", group, &Kind::Total);
    }

    /// Tries to change what earlier claims rest on.
    fn meddle(&mut self, latest: usize) {
        let at = self.writer.rng.usize(..=latest);
        let modes = self.random_modes(at, &['+', '+', '-', '-', '*']);
        match self.writer.rng.usize(..5) {
            0 => self.declare_order("%terminates", &[at], &Kind::Terminates),
            1 => self.declare_reduction(&[at]),
            2 => {
                self.writer.start();
                let sorts = self.writer.relations[at].sorts.clone();
                let args: Vec<_> =
                    sorts.into_iter().map(|sort| self.writer.term(sort, 1)).collect();
                let atom = application(&format!("p{at}"), &args);
                self.offer(&format!("%clause again : {atom} -> {atom} = [d] d."));
            }
            _ => self.declare_modes(at, &modes),
        }
        let sloppiness = std::mem::replace(&mut self.writer.sloppiness, 0.3);
        self.add_clause(at, None);
        self.writer.sloppiness = sloppiness;
    }

    /// Claims that one or two atoms, mostly with equal inputs, have no derivations.
    fn deny(&mut self, number: usize, blocks: usize) {
        let writer = &mut self.writer;
        writer.start();
        let at = writer.rng.usize(..writer.relations.len());
        let equality = Relation { name: "eq".into(), sorts: vec![Sort::Exp; 2], inputs: 1 };
        let relation = if writer.chance(0.2) { equality } else { writer.relations[at].clone() };
        for sort in [relation.sorts[0], SORTS[writer.rng.usize(..7)]] {
            writer.learn(sort);
        }
        let (mut args, mut atoms) = (Vec::new(), Vec::new());
        for _ in 0..writer.rng.usize(1..3) {
            args.truncate(if writer.slips() { 0 } else { relation.inputs });
            args.extend(Vec::from_iter(
                relation.sorts[args.len()..].iter().map(|&sort| writer.term(sort, 2)),
            ));
            atoms.push(application(&relation.name, &args));
        }
        let (name, both) = (format!("never{number}"), atoms.join(" -> "));
        let (modes, blanks) = (["+D", "+D +E"][atoms.len() - 1], " _".repeat(atoms.len() + 1));
        let text = format!(
            "{name} : {both} -> void -> type. %mode {name} {modes} -V. %worlds {} ({name}{blanks}). \
             %total {{}} ({name}{blanks}).",
            worlds(blocks)
        );
        let mut variables = writer.variables().to_vec();
        variables.retain(|(name, _)| both.split([' ', '(', ')']).any(|word| word == name));
        if self.offer(&text) {
            let (modes, kind) = (String::new(), Kind::Never(variables, atoms));
            self.claims.push(Claim { text, relation, modes, blocks, kind });
        }
    }
}

fn worlds(blocks: usize) -> &'static str {
    ["()", "(b0)", "(b0 | b1)"][blocks]
}
