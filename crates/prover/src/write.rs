//! Writes clauses and new lemmas as text that reads back, with just the annotations that it needs.

use ordelf_catalog::{Lookup, Origin, visible};
use ordelf_core::Constant;

use crate::clause::{Clause, Lemma, Sentence};
use crate::holes::Filling;
use crate::parameters::ExtendedBlock;
use crate::refine::Refinement;
use crate::render::{Blanks, Renderer, Setting, Strength};

/// Lines are broken to this many characters, where they can be.
const WIDTH: usize = 96;
/// What stands before a premise on a line of its own.
pub const INDENT: &str = "     ";

/// Reconstructs text at the place where it is to stand.
pub trait Reader {
    /// Whether the declaration `text` is well typed.
    fn accepts(&mut self, text: &str) -> bool;

    /// Whether `text` means what the last text that it [accepted](Self::accepts) did.
    fn agrees(&mut self, text: &str) -> bool;

    /// Adds the family that `text` declares under `name`, for later texts to mention.
    fn declare(&mut self, name: &str, text: &str) -> bool;
}

/// A lemma that the prover has made up. It is total without induction, in the theorem's worlds.
#[derive(Clone, Debug)]
pub struct NewLemma {
    pub name: String,
    pub kind: String,
    /// For each explicit argument, whether it is an input.
    pub inputs: Vec<bool>,
    /// The head and the premises of each clause.
    pub clauses: Vec<Vec<String>>,
    /// 0 if it calls no other new lemma, and else more than that of each that it calls.
    pub height: usize,
}

/// Writes the clauses that go to one place.
pub struct Writer<'w> {
    catalog: &'w dyn Lookup,
    place: Origin,
    reader: &'w mut dyn Reader,
    /// The lemmas that the clauses so far call, each after those that it calls.
    pub lemmas: Vec<NewLemma>,
    /// For each of them, a text that is the same for a lemma that differs only in its name.
    keys: Vec<String>,
    /// The names of new lemmas, also of those that are still being written.
    names: Vec<String>,
}

impl<'w> Writer<'w> {
    pub fn new(catalog: &'w dyn Lookup, place: Origin, reader: &'w mut dyn Reader) -> Self {
        let (lemmas, keys, names) = Default::default();
        Writer { catalog, place, reader, lemmas, keys, names }
    }

    /// The head and the premises of a clause of `family`. `None` if no text for it reads back.
    pub fn clause(&mut self, family: Constant, clause: &Clause) -> Option<Vec<String>> {
        let known = self.lemmas.len();
        let parts = self.clause_of(self.catalog.entry(family).name, clause);
        if parts.is_none() {
            self.lemmas.truncate(known);
            self.keys.truncate(known);
        }
        parts
    }

    /// The terms of `filling`, and then its premises. They use no name that is `taken` for a new
    /// variable, and `whole` makes the declaration of them.
    pub fn filling(
        &mut self,
        filling: &Filling,
        taken: &[String],
        whole: &dyn Fn(&[String]) -> String,
    ) -> Option<Vec<String>> {
        let strength =
            |part| if part < filling.holes.len() { Strength::Atom } else { Strength::Operand };
        self.parts(&filling.sentence, Setting { taken, ..self.setting("", "") }, &strength, whole)
    }

    /// The type of the refined clause, and the values of its [names](Refinement::names).
    pub fn refinement(
        &mut self,
        refinement: &Refinement,
        taken: &[String],
    ) -> Option<(String, Vec<String>)> {
        let Refinement { sentence, names } = refinement;
        let count = sentence.parts.len() - names.len();
        let strength = |part| if part < count { Strength::Operand } else { Strength::Binder };
        let setting = Setting { taken, has_blanks: false, ..self.setting("", "") };
        let mut parts =
            self.parts(sentence, setting, &strength, &|it| declaration(&it[..count]))?;
        let values = parts.split_off(count);
        Some((parts.join(" <- "), values))
    }

    /// A declaration whose kind is that of `block`.
    pub fn block(&mut self, block: &ExtendedBlock) -> Option<String> {
        self.kind(&block.0).map(|kind| declaration(&[kind]))
    }

    fn kind(&mut self, kind: &Sentence) -> Option<String> {
        self.parts(
            kind,
            Setting { has_blanks: false, ..self.setting("", "") },
            &|_| Strength::Binder,
            &declaration,
        )?
        .pop()
    }

    fn clause_of(&mut self, own_lemma: &str, clause: &Clause) -> Option<Vec<String>> {
        let called = match &clause.analysis {
            Some(lemma) => self.lemma(own_lemma, lemma)?,
            None => String::new(),
        };
        // Whoever fills a hole needs names for the variables.
        let setting = Setting { has_blanks: !clause.has_holes, ..self.setting(own_lemma, &called) };
        self.parts(&clause.sentence, setting, &|_| Strength::Operand, &declaration)
    }

    fn setting<'s>(&self, own_lemma: &'s str, called_lemma: &'s str) -> Setting<'s>
    where
        'w: 's,
    {
        let Writer { catalog, place, .. } = *self;
        Setting { catalog, place, own_lemma, called_lemma, taken: &[], has_blanks: true }
    }

    fn key(&self, lemma: &Lemma) -> String {
        let whole = |sentence: &Sentence| {
            let is_shown = vec![true; sentence.sites];
            let renderer = Renderer::new(self.setting("", ""), sentence, &is_shown, Blanks::None);
            renderer.parts(&|_| Strength::Operand).join(" <- ")
        };
        let clause = |clause: &Clause| {
            let inner = clause.analysis.as_ref().map(|inner| self.key(inner));
            whole(&clause.sentence) + &inner.unwrap_or_default()
        };
        lemma.clauses.iter().map(clause).fold(whole(&lemma.statement), |all, it| all + "." + &it)
    }

    /// Writes `lemma`, which a clause of `caller` calls, and returns its name.
    fn lemma(&mut self, caller: &str, lemma: &Lemma) -> Option<String> {
        let key = self.key(lemma);
        if let Some(at) = self.keys.iter().position(|known| *known == key) {
            return Some(self.lemmas[at].name.clone());
        }
        let is_free = |name: &String| {
            !self.names.contains(name) && visible(self.catalog, name, Origin::END).is_none()
        };
        let name = (1..).map(|number| format!("{caller}/{number}")).find(is_free)?;
        self.names.push(name.clone());
        let kind = self.kind(&lemma.statement)?;
        self.reader.declare(&name, &declaration(std::slice::from_ref(&kind))).then_some(())?;
        let clauses = lemma.clauses.iter().map(|clause| self.clause_of(&name, clause));
        let (clauses, inputs) = (clauses.collect::<Option<_>>()?, lemma.inputs.clone());
        self.lemmas.push(NewLemma {
            name: name.clone(),
            kind,
            inputs,
            clauses,
            height: lemma.height(),
        });
        self.keys.push(key);
        Some(name)
    }

    /// The parts of `sentence`, with no annotation that can go.
    fn parts(
        &mut self,
        sentence: &Sentence,
        setting: Setting<'_>,
        strength: &dyn Fn(usize) -> Strength,
        whole: &dyn Fn(&[String]) -> String,
    ) -> Option<Vec<String>> {
        let render = |is_shown: &[bool], blanks| {
            Renderer::new(setting, sentence, is_shown, blanks).parts(strength)
        };
        let mut is_shown = vec![true; sentence.sites];
        if !self.reader.accepts(&whole(&render(&is_shown, Blanks::None))) {
            return None;
        }
        // Twelf infers less than the reader does from `D x x`, and would be left with an equation.
        if sentence.parts.iter().any(|part| part.repeats_argument(&sentence.variables)) {
            return Some(render(&is_shown, Blanks::None));
        }
        let mut agrees =
            |is_shown: &[bool], blanks| self.reader.agrees(&whole(&render(is_shown, blanks)));
        // Runs of annotations are dropped at once, and a run that is needed is halved.
        let mut runs = Vec::from_iter(Some(0..sentence.sites).filter(|run| !run.is_empty()));
        while let Some(run) = runs.pop() {
            is_shown[run.clone()].fill(false);
            if !agrees(&is_shown, Blanks::None) {
                is_shown[run.clone()].fill(true);
                let middle = run.start.midpoint(run.end);
                runs.extend(
                    [run.start..middle, middle..run.end].into_iter().filter(|_| run.len() > 1),
                );
            }
        }
        let blanks = [Blanks::All, Blanks::OutsideBinders]
            .into_iter()
            .find(|&it| setting.has_blanks && agrees(&is_shown, it));
        Some(render(&is_shown, blanks.unwrap_or(Blanks::None)))
    }
}

/// A declaration whose head and premises are `parts`, for a [`Reader`].
pub fn declaration(parts: &[String]) -> String {
    format!("c : {}.", parts.join(" <- "))
}

/// The declaration of a clause called `name`, whose head and premises are `parts`.
pub fn lay_out(name: &str, parts: &[String]) -> String {
    let line = format!("{name} : {}.", parts.join(" <- "));
    if parts.len() <= 2 && line.chars().count() <= WIDTH {
        return line;
    }
    let (head, premises) = parts.split_first().map_or(("", parts), |it| (it.0.as_str(), it.1));
    let premises = premises.iter().map(|premise| wrap(&format!("{INDENT}<- {premise}")));
    let lines: Vec<_> = [wrap(&format!("{name} : {head}"))].into_iter().chain(premises).collect();
    lines.join("\n") + "."
}

/// Breaks a long line, each time at the last of the spaces that lie least deep in brackets.
fn wrap(line: &str) -> String {
    let (mut lines, mut rest, mut room) = (String::new(), line, WIDTH);
    while rest.chars().count() > room && !line.contains('"') {
        let (mut depth, mut best) = (0, None);
        for (column, (at, letter)) in rest.char_indices().enumerate().take(room) {
            depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
            if letter == ' ' && column > room / 4 && best.is_none_or(|(least, _)| depth <= least) {
                best = Some((depth, at));
            }
        }
        let Some((_, at)) = best else { break };
        lines += &format!("{}\n{INDENT}{INDENT}", &rest[..at]);
        (rest, room) = (&rest[at + 1..], WIDTH - 2 * INDENT.len());
    }
    lines + rest
}

impl NewLemma {
    /// Its declarations. Its clauses are called `clause_name`, and `blocks` are its worlds.
    pub fn lay_out(&self, clause_name: &str, blocks: &str) -> String {
        let NewLemma { name, kind, inputs, clauses, .. } = self;
        let mode = |(at, &is_input): (usize, &bool)| {
            format!(" {}X{}", if is_input { '+' } else { '-' }, at + 1)
        };
        let modes: String = inputs.iter().enumerate().map(mode).collect();
        let pattern = format!("({name}{})", " _".repeat(inputs.len()));
        let clauses: String = clauses.iter().map(|it| lay_out(clause_name, it) + "\n").collect();
        let statement = wrap(&format!("{name} : {kind}."));
        format!(
            "{statement}\n%mode {name}{modes}.\n{clauses}%worlds ({blocks}) {pattern}.\n\
             %total {{}} {pattern}.\n"
        )
    }
}

/// What to call a new clause at `place`: `-`, unless that would hide a constant that is in use.
pub fn clause_name(catalog: &dyn Lookup, family: Constant, place: Origin) -> String {
    let is_in_use = visible(catalog, "-", place).is_some_and(|it| {
        catalog.entry(it).is_family || catalog.notation().fixity(it, place).is_some()
    });
    if is_in_use { format!("{}/case", catalog.entry(family).name) } else { "-".to_owned() }
}
