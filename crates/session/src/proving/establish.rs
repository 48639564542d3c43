//! `%prove` and `%establish`: the prover's clauses join the signature under names that no text can
//! mention, with the `%worlds` and `%total` that a user would write. So they are checked as any
//! proof.

use ordelf_catalog::claim::{Call, Claim, Directive, Induction, Mode, Order, Worlds};
use ordelf_catalog::{Code, Failure, Finding, Lookup, Origin, Role, Severity, Span};
use ordelf_core::{Constant, Stop};
use ordelf_elab::Input;
use ordelf_meta::goals::{self, Claims};
use ordelf_prover::{Clause, Library, NewLemma, Task, Writer, declaration};
use ordelf_syntax::{Cursor, Termination};

use super::reading::{Reading, directive};
use crate::{Loaded, Text};

/// The steps for one family.
const STEPS: u64 = 10_000_000;

/// What is left to check of a proof.
pub(crate) struct Established {
    /// In order. The kernel must see the new constants first.
    pub directives: Vec<Directive>,
    /// How many claims they make beside the theorems' own.
    pub lemmas: usize,
}

struct Proof<'p, 'l, 't> {
    loaded: &'p mut Loaded<'l, 't>,
    texts: &'p [Text],
    /// The whole directive.
    origin: Origin,
    /// With the theorems, and those that are asserted, taken as total.
    claims: Claims,
}

/// Looks for a proof of the theorems in `written`. The totality checks must have seen every
/// constant.
pub(crate) fn establish(
    loaded: &mut Loaded<'_, '_>,
    texts: &[Text],
    input: Input<'_>,
    written: &Termination,
) -> Result<Established, Failure> {
    let theorems = loaded.elaborator.theorems(input, written)?;
    let (origin, claims) = (input.whole(), loaded.meta.claims());
    theorems.iter().try_for_each(|it| check_statement(loaded.catalog, &claims, it))?;
    let mut proof = Proof { loaded, texts, origin, claims };
    let asserted = proof.suppose_assertions()?;
    let families: Vec<_> = theorems.iter().map(|theorem| theorem.call.family).collect();
    let new: Vec<_> =
        families.iter().copied().filter(|&it| proof.claims.worlds(it).is_none()).collect();
    proof.suppose_theorems(&theorems)?;
    let clauses = proof.search(&families)?;
    let lemmas = proof.declare(input, &clauses)?;
    let mut directives = Vec::new();
    let callees: Vec<_> = clauses.iter().flat_map(|(_, clause)| clause.callees()).collect();
    for family in asserted.into_iter().filter(|family| callees.contains(family)) {
        let [worlds, total] = proof.total_without_induction(0, family, family);
        directives.push(Directive { is_trusted: true, ..worlds });
        directives.push(Directive { is_trusted: true, subjects: vec![family], ..total });
    }
    // A lemma calls only those of a lower height, so those of one height can share a place.
    for &Declared { family, ref lemma, theorem } in &lemmas {
        directives.extend(proof.total_without_induction(1 + lemma.height, family, theorem));
    }
    directives.extend(new.first().map(|&like| directive(origin, proof.worlds(origin, &new, like))));
    directives.push(Directive { subjects: families, ..directive(origin, Claim::Total(theorems)) });
    loaded.meta.note_proof(origin);
    Ok(Established { directives, lemmas: lemmas.len() })
}

fn check_statement(
    catalog: &dyn Lookup,
    claims: &Claims,
    theorem: &Induction,
) -> Result<(), Failure> {
    let Call { family, origin } = theorem.call;
    let Some(modes) = claims.modes(family) else {
        let message =
            format!("`{}` is no `%theorem`, and has no `%mode`", catalog.entry(family).name);
        return Err(Finding::error(Code::MissingMode, origin, message));
    };
    let input = &mut |it: &ordelf_catalog::claim::Argument| {
        let message = format!("induction on `{}` needs it to be an input", it.name);
        let failure = || Finding::error(Code::OrderNotInput, it.origin, message);
        (modes[it.position] == Mode::Input).then_some(()).ok_or_else(failure)
    };
    theorem.order.try_map(input).map(drop)
}

impl<'t> Proof<'_, '_, 't> {
    fn place(&self) -> Origin {
        self.origin.at(self.origin.span.before())
    }

    /// A place for the directives about lemmas of this rank. It comes before the whole directive.
    fn rank(&self, rank: usize) -> Origin {
        let start = self.origin.span.start as usize;
        self.origin.at(Span::between(start, start + 1 + rank))
    }

    fn task(&self, family: Constant) -> Task {
        Task { family, place: self.place(), steps: STEPS }
    }

    fn library(&self) -> Library<'t> {
        let limits = self.loaded.elaborator.limits().clone();
        Library::new(self.loaded.catalog, self.claims.clone(), limits)
    }

    fn no_proof(&self, family: Constant) -> Failure {
        if self.loaded.elaborator.limits().is_stopped() {
            return Finding::stopped(Stop::Cancelled, self.origin);
        }
        let name = self.loaded.catalog.get(family).name;
        let message = format!("not verified: no proof of `{name}` was found");
        Finding::new(Severity::Unverified, Code::NoProofFound, self.origin, message).with_help(
            "with `%worlds` and `%total` in its place, `ordelf prove` shows the cases that fail",
        )
    }

    /// The family's worlds, or else new blocks for the `forallG` of its `%theorem`.
    fn blocks(&mut self, family: Constant) -> Result<Vec<Constant>, Failure> {
        if let Some(worlds) = self.claims.worlds(family) {
            return Ok(worlds.blocks.to_vec());
        }
        let (entry, place) = (self.loaded.catalog.get(family), self.place());
        let text = entry.origin.span.text(&self.texts[entry.origin.file as usize].content);
        let Loaded { elaborator, parser, .. } = &mut *self.loaded;
        let kinds =
            elaborator.reading_at(parser, (text, entry.origin), &[], |elaborator, parser| {
                let declaration = parser.next(&mut Cursor::new(text))?.ok()?;
                let (terms, span) = (&declaration.terms, declaration.span);
                elaborator
                    .theorem_blocks(
                        Input { file: entry.origin.file, text, terms, span },
                        &declaration,
                    )
                    .ok()
            });
        let mut reading = Reading::new(self.loaded, place, self.origin);
        let name = format!("{}/block", entry.name);
        let add = |(draft, role)| reading.add(&name, draft, role);
        let blocks = kinds.and_then(|kinds| kinds.into_iter().map(add).collect());
        blocks.ok_or_else(|| self.no_proof(family))
    }

    /// Takes the asserted theorems that are not yet total as such, and returns them.
    fn suppose_assertions(&mut self) -> Result<Vec<Constant>, Failure> {
        let is_new =
            |&it: &Constant| self.claims.is_asserted(it) && self.claims.induction(it).is_none();
        let asserted: Vec<_> = self.claims.families().filter(is_new).collect();
        for &family in &asserted {
            let (blocks, directive) =
                (self.blocks(family)?, self.loaded.catalog.get(family).origin);
            let order = &Order::Lexicographic(Vec::new());
            self.claims.suppose_total(
                family,
                &blocks,
                goals::Induction { directive, order, rank: 0 },
            );
        }
        Ok(asserted)
    }

    /// Takes the `theorems` as total, in blocks that also assume their cases for the parameters.
    fn suppose_theorems(&mut self, theorems: &[Induction]) -> Result<(), Failure> {
        let families: Vec<_> = theorems.iter().map(|theorem| theorem.call.family).collect();
        let mut blocks = Vec::new();
        for &family in &families {
            blocks.extend(self.blocks(family)?);
        }
        let is_new = families.iter().all(|&family| self.claims.worlds(family).is_none());
        let suppose = |proof: &mut Self, blocks: &[Constant]| {
            for (rank, theorem) in theorems.iter().enumerate() {
                let (family, order) = (theorem.call.family, &theorem.order.map(|it| it.position));
                let own = proof.loaded.meta.claims().worlds(family).map(|it| it.blocks.to_vec());
                let said = goals::Induction { directive: proof.origin, order, rank };
                proof.claims.suppose_total(family, own.as_deref().unwrap_or(blocks), said);
            }
        };
        suppose(self, &blocks);
        let (library, task, catalog) =
            (self.library(), self.task(families[0]), self.loaded.catalog);
        for block in blocks.iter_mut().filter(|_| is_new) {
            let Ok(Some(extended)) = library.extend_block(task, &families, *block) else {
                continue;
            };
            let (entry, mut reading) =
                (catalog.get(*block), Reading::new(self.loaded, task.place, self.origin));
            let text = Writer::new(catalog, task.place, &mut reading).block(&extended);
            let draft = text.and_then(|text| reading.read(&text)).filter(|it| it.implicit == 0);
            *block = draft
                .and_then(|draft| reading.add(entry.name, draft, entry.role))
                .unwrap_or(*block);
        }
        suppose(self, &blocks);
        Ok(())
    }

    fn search(&self, families: &[Constant]) -> Result<Vec<(Constant, Clause)>, Failure> {
        let (library, mut found) = (self.library(), Vec::new());
        for (at, &family) in families.iter().enumerate() {
            if families[..at].contains(&family) {
                continue;
            }
            let clauses = library.establish(self.task(family)).ok().flatten();
            let clauses = clauses.ok_or_else(|| self.no_proof(family))?;
            found.extend(clauses.into_iter().map(|clause| (family, clause)));
        }
        Ok(found)
    }

    /// Adds the `clauses` to the signature. Returns their new lemmas, each with its family and that
    /// of its theorem.
    fn declare(
        &mut self,
        input: Input<'_>,
        clauses: &[(Constant, Clause)],
    ) -> Result<Vec<Declared>, Failure> {
        let (catalog, place) = (self.loaded.catalog, self.place());
        let mut reading = Reading::new(self.loaded, place, self.origin);
        let mut writer = Writer::new(catalog, place, &mut reading);
        let (mut written, mut owners) = (Vec::new(), Vec::new());
        for (family, clause) in clauses {
            written.push((
                *family,
                catalog.get(*family).name.to_owned(),
                writer.clause(*family, clause),
            ));
            owners.resize(writer.lemmas.len(), *family);
        }
        let lemmas = std::mem::take(&mut writer.lemmas);
        let own = lemmas.iter().zip(&owners).flat_map(|(lemma, &owner)| {
            lemma.clauses.iter().map(move |parts| (owner, lemma.name.clone(), Some(parts.clone())))
        });
        let mut drafts = Vec::new();
        for (theorem, name, parts) in own.chain(written) {
            match parts.and_then(|parts| reading.read(&declaration(&parts))) {
                Some(draft) => drafts.push((name, draft)),
                None => return Err(self.no_proof(theorem)),
            }
        }
        let (mut declared, mut modes, families) = (Vec::new(), Vec::new(), reading.declared);
        for (lemma, theorem) in lemmas.into_iter().zip(owners) {
            let family = families.iter().copied().rfind(|&it| catalog.get(it).name == lemma.name);
            let family = family.ok_or(Stop::IllTyped)?;
            modes.push(self.loaded.elaborator.short_modes(input, family, &lemma.inputs)?);
            declared.push(Declared { family, lemma, theorem });
        }
        // A clause is checked against the modes that there are when it joins the signature.
        let (modes, limits) =
            (directive(self.rank(1), Claim::Mode(modes)), self.loaded.elaborator.limits());
        self.loaded
            .meta
            .directive(catalog, limits, modes, false)
            .into_iter()
            .for_each(|it| it.run());
        let mut reading = Reading::new(self.loaded, place, self.origin);
        for (number, (name, draft)) in drafts.into_iter().enumerate() {
            let name = format!("{name}/case{}", number + 1);
            reading.add(&name, draft, Role::Declared).ok_or(Stop::Memory)?;
        }
        Ok(declared)
    }

    fn worlds(&self, origin: Origin, families: &[Constant], like: Constant) -> Claim {
        let blocks = self.claims.blocks(like).into();
        Claim::Worlds(Worlds { blocks, origin, end_of_blocks: None }, families.to_vec())
    }

    /// That `family` is total in the worlds of `like`.
    fn total_without_induction(
        &self,
        rank: usize,
        family: Constant,
        like: Constant,
    ) -> [Directive; 2] {
        let (origin, order) = (self.rank(rank), Order::Lexicographic(Vec::new()));
        let total = Claim::Total(vec![Induction { call: Call { family, origin }, order }]);
        [self.worlds(origin, &[family], like), total].map(|claim| directive(origin, claim))
    }
}

/// A new lemma that has joined the signature.
struct Declared {
    family: Constant,
    lemma: NewLemma,
    theorem: Constant,
}
