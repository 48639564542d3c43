//! Which declaration comes next, and how large it is.

use std::collections::VecDeque;

use super::expr::{Binder, Expr, Param, bind, call, constant, lambda};
use super::formula::{Author, Lemma, Relation};
use super::print;
use super::rules::{Fact, curried, holds, type_of};

const LOGIC: &str = include_str!("logic.elf");
const NOUNS: [&str; 8] = ["heap", "queue", "frame", "trace", "graph", "table", "stack", "chain"];
const RELATIONS: [&str; 8] =
    ["sound", "holds", "within", "steps", "covers", "sorted", "fresh", "maps"];

/// A lemma whose statement is above this size is proved, but not used again.
const LARGEST_REUSED: usize = 160;

/// The schedule, calibrated against Appel's proof: from this many declarations on, this percentage
/// are table entries, and the smallest proofs have this many steps.
const STAGES: [Stage; 6] = [
    Stage { from: 0, table_percent: 97, steps: 1 },
    Stage { from: 1400, table_percent: 50, steps: 1 },
    Stage { from: 2800, table_percent: 25, steps: 1 },
    Stage { from: 3500, table_percent: 5, steps: 3 },
    Stage { from: 8000, table_percent: 5, steps: 4 },
    Stage { from: 12000, table_percent: 5, steps: 5 },
];

/// The tables are of words and their sums until this many declarations,
const WORD_TABLES: u64 = 750;
/// of numerals until this many, and then of instruction formats with operands.
const PLAIN_TABLES: u64 = 1400;

struct Stage {
    from: u64,
    table_percent: usize,
    steps: usize,
}

/// An endless signature.
#[derive(Clone)]
pub struct Development {
    author: Author,
    /// Lines written but not yet handed out.
    pending: VecDeque<String>,
    declarations: u64,
}

impl Development {
    pub fn new(seed: u64) -> Self {
        let pending = LOGIC.lines().map(|line| format!("{line}\n")).collect();
        Development { author: Author::new(seed), pending, declarations: 0 }
    }

    pub fn next_line(&mut self) -> String {
        loop {
            match self.pending.pop_front() {
                Some(line) => return line,
                None => self.extend(),
            }
        }
    }

    /// A declaration with one type error, which may stand before the next line and changes no later
    /// one.
    pub fn ill_typed_line(&self) -> String {
        if self.declarations == 0 {
            // The logic is still being declared, so there is nothing to prove yet.
            return "planted : type type.\n".into();
        }
        let mut fork = self.clone();
        if !fork.pending.is_empty() {
            // The library is ahead of the text, so the proof must do without it.
            fork.author = Author::new(fork.author.rng.u64(..));
            fork.author.words = 1;
        }
        fork.assume();
        // `P` and `P => P` have normal forms of different sizes, whatever `P` is.
        let Fact { proof, claim } = fork.author.proof(3);
        let wrong = Fact { proof, claim: call("=>", [&claim, &claim]) };
        let fact = fork.author.continue_from(&wrong, 3);
        fork.conclude("planted".into(), fact);
        fork.pending.pop_back().expect("the lemma just written")
    }

    fn extend(&mut self) {
        let stage = STAGES
            .iter()
            .rfind(|stage| stage.from <= self.declarations)
            .expect("a stage from the start");
        if self.author.words == 0 || self.author.chance(stage.table_percent) {
            return self.table_entry();
        }
        match self.author.below(100) {
            0..2 => self.type_former(),
            2..22 => self.relation(),
            _ => {
                // Each doubling is less likely than not, which gives the sizes a long tail.
                let doublings = (0..3).take_while(|_| self.author.chance(45)).count();
                let steps = stage.steps << doublings;
                let steps = steps + self.author.below(steps);
                self.assume();
                let fact = self.author.proof(steps);
                self.conclude(self.name(&["lemma"]), fact);
            }
        }
    }

    fn declare(&mut self, name: &str, class: &Expr, body: Option<&Expr>) {
        self.declarations += 1;
        self.pending.push_back(print::declaration(&mut self.author.rng, name, class, body));
    }

    fn name(&self, stems: &[&str]) -> String {
        format!("{}{}", stems[(self.declarations % stems.len() as u64) as usize], self.declarations)
    }

    /// A machine word, a fact about three of them, a numeral or an instruction format.
    fn table_entry(&mut self) {
        let author = &mut self.author;
        if author.words == 0 || self.declarations < WORD_TABLES && author.chance(40) {
            author.words += 1;
            let name = format!("w{}", author.words - 1);
            self.declare(&name, &constant("word"), None);
        } else if self.declarations < WORD_TABLES {
            let class = call("sum", [&author.word(), &author.word(), &author.word()]);
            self.declare(&self.name(&["sum"]), &class, None);
        } else {
            let nat = constant("nat");
            let count = if self.declarations < PLAIN_TABLES { 0 } else { 1 + author.below(4) };
            let operands: Vec<_> = (0..count).map(|_| author.variable(&nat)).collect();
            let body = operands.iter().fold(call("num", [&author.word()]), |fields, operand| {
                call("join", [&fields, &operand.expr()])
            });
            self.declare(
                &self.name(&["opcode", "offset"]),
                &bind(Binder::Pi, &operands, call("tm", [&nat])),
                Some(&bind(Binder::Lambda, &operands, body)),
            );
        }
    }

    fn type_former(&mut self) {
        let parameter = self.author.begin();
        let body = curried(&[self.author.ty(), parameter.expr()], &constant("prop"));
        let (name, ty) = (self.name(&NOUNS), constant("ty"));
        self.declare(&name, &call("->", [&ty, &ty]), Some(&lambda(&parameter, &body)));
        self.author.type_formers.push(name);
    }

    fn relation(&mut self) {
        let name = self.name(&RELATIONS);
        let author = &mut self.author;
        let parameter = author.begin();
        let types: Vec<_> = (0..2 + author.below(3)).map(|_| author.ty()).collect();
        let mut params: Vec<_> = types.iter().map(|ty| author.variable(ty)).collect();
        let connectives = 1 + author.below(3);
        let body = author.under(&params, |author| author.formula(connectives));
        // Twelf erases the unused argument of an abbreviation, which would make its users
        // non-strict in turn.
        params.retain(|param| body.mentions(param.var));
        if params.is_empty() || !body.mentions(parameter.var) {
            return;
        }
        let relation = Relation { name, parameter, params, body, is_macro: author.chance(70) };
        let prop = constant("prop");
        if relation.is_macro {
            let scope: Vec<_> =
                [&relation.parameter].into_iter().chain(&relation.params).cloned().collect();
            let body = bind(Binder::Lambda, &scope, relation.body.clone());
            self.declare(
                &relation.name,
                &bind(Binder::Pi, &scope, call("tm", [&prop])),
                Some(&body),
            );
        } else {
            let parameter = [relation.parameter.clone()];
            let types = relation.domains(&relation.parameter.expr());
            let class = bind(Binder::Pi, &parameter, call("tm", [&curried(&types, &prop)]));
            let body =
                bind(Binder::Lambda, &parameter, abstracted(&relation.params, &relation.body));
            self.declare(&relation.name, &class, Some(&body));
            self.characterise(&relation);
        }
        self.author.relations.push(relation);
    }

    /// Proves a relation from its definition, and the definition from the relation, one argument at
    /// a time.
    fn characterise(&mut self, relation: &Relation) {
        let Relation { name, parameter, params, body, .. } = relation;
        let args: Vec<_> = params.iter().map(Param::expr).collect();
        let domains = relation.domains(&parameter.expr());
        let atom = relation.atom(&parameter.expr(), &args);
        let inward: Vec<_> = (0..params.len()).rev().collect();
        let outward: Vec<_> = (0..params.len()).collect();
        for (rule, suffix, premise, claim, order) in
            [("expand", "in", body, &atom, inward), ("reduce", "out", &atom, body, outward)]
        {
            let hypothesis = self.author.hypothesis(premise);
            let proof = order.into_iter().fold(hypothesis.expr(), |proof, at| {
                let rest = curried(&domains[at + 1..], &constant("prop"));
                let hole = self.author.variable(&rest);
                let motive =
                    lambda(&hole, &holds(&hole.expr(), &domains[at + 1..], &args[at + 1..]));
                let function = lambda(&params[at], &abstracted(&params[at + 1..], body));
                call(rule, [&domains[at], &rest, &function, &args[at], &motive, &proof])
            });
            self.author.scope =
                [parameter].into_iter().chain(params).chain([&hypothesis]).cloned().collect();
            self.conclude(format!("{name}_{suffix}"), Fact { proof, claim: claim.clone() });
        }
    }

    /// Opens a lemma with its variables and hypotheses.
    fn assume(&mut self) {
        let author = &mut self.author;
        author.begin();
        let argument = |author: &mut Author, ty: &Expr| {
            if author.scope.iter().any(|param| param.index("tm") == Some(ty)) && author.chance(50) {
                return author.term(ty);
            }
            let variable = author.fresh('X', call("tm", [ty]));
            author.scope.push(variable.clone());
            variable.expr()
        };
        let premises: Vec<_> = (0..=author.below(4)).map(|_| author.atom(argument)).collect();
        for premise in &premises {
            let hypothesis = author.hypothesis(premise);
            author.scope.push(hypothesis);
        }
    }

    /// States `fact` as a lemma, over the part of the scope that it uses.
    fn conclude(&mut self, name: String, fact: Fact) {
        let mut used: Vec<Param> = Vec::new();
        for param in self.author.scope.iter().rev() {
            let mentions = |expr: &Expr| expr.mentions(param.var);
            if mentions(&fact.proof)
                || mentions(&fact.claim)
                || used.iter().any(|user| mentions(&user.class))
            {
                used.insert(0, param.clone());
            }
        }
        let (hypotheses, params): (Vec<_>, Vec<_>) =
            used.iter().cloned().partition(|param| param.index("pf").is_some());
        let result = call("pf", [&fact.claim]);
        let arrows = hypotheses
            .iter()
            .rfold(result, |result, hypothesis| call("->", [&hypothesis.class, &result]));
        let class = bind(Binder::Pi, &params, arrows);
        let body = bind(Binder::Lambda, &used, fact.proof);
        self.declare(&name, &class, Some(&body));
        // Lemmas that say nothing about their variables apply anywhere, and would crowd out the
        // others.
        let is_telling = params.iter().filter(|param| fact.claim.mentions(param.var)).count() > 1;
        if is_telling
            && !hypotheses.is_empty()
            && class.size() <= LARGEST_REUSED
            && print::is_strict(&body)
        {
            let premises =
                hypotheses.iter().filter_map(Fact::assumed).map(|premise| premise.claim).collect();
            self.author.lemmas.push(Lemma { name, params, premises, conclusion: fact.claim });
        }
    }
}

/// `body` as a function of `params`, in the logic.
fn abstracted(params: &[Param], body: &Expr) -> Expr {
    let Some((first, rest)) = params.split_first() else { return body.clone() };
    let domains: Vec<_> = rest.iter().map(|param| type_of(param).clone()).collect();
    call(
        "fn",
        [
            type_of(first),
            &curried(&domains, &constant("prop")),
            &lambda(first, &abstracted(rest, body)),
        ],
    )
}
