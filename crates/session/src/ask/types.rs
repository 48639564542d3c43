//! The types of constants, from the catalog, and of variables and holes, by reconstructing their
//! declaration again.

use bumpalo::Bump;
use ordelf_catalog::{self as catalog, Entry, Failure, Printer, Severity, Span, Style};
use ordelf_core::Constant;
use ordelf_elab::{Input, Local, Reconstruction};
use ordelf_syntax::{DeclarationKind as Kind, ModeDeclaration, Termination, Theorem, word_at};
use ordelf_unify::Solver;

use super::candidates::Candidates;
use super::index::{Global, Index, Meaning, Occurrence, Variable};
use super::mentions::Role;
use super::partial_parse::{PartialParse, parse_partly};
use crate::control::Control;
use crate::holes::{Fit, Fits, Standing};
use crate::loaded::Loaded;
use crate::record::Place;
use crate::session::Session;

/// Each attempt leaves out one more faulty part of a declaration.
const MOST_ATTEMPTS: usize = 40;

/// The hole that stands for the word being typed.
const CURSOR: &str = "?cursor";

/// A constant as reconstructed, with its implicit parameters written out.
pub struct Description {
    pub declaration: String,
    pub ty: String,
}

/// How reconstruction knows a variable or a hole.
#[derive(Clone, Copy)]
enum Key<'a> {
    At(Span),
    Free(&'a str),
}

impl<'a> Key<'a> {
    fn of(variable: Variable<'a>) -> Key<'a> {
        match variable.role {
            Role::Bound(binding) => Key::At(binding.binder),
            _ => Key::Free(variable.name),
        }
    }

    fn fits(self, span: Span, text: &str) -> bool {
        match self {
            Key::At(at) => at == span,
            Key::Free(name) => span.text(text) == name,
        }
    }
}

impl Session {
    /// `None` if its declaration has failed, or has not been read.
    pub fn describe_constant(&self, global: Global<'_>, control: &Control) -> Option<Description> {
        let (constant, arena) = (self.constant(global)?, Bump::new());
        let mut solver = Solver::new(self.catalog(), &arena, control.over(&self.settings().limits));
        let mut style = Style::WHOLE;
        style.room = Style::GOAL.room;
        let mut printer = Printer::new(self.catalog().entry(constant).origin, style);
        let declaration = printer.declaration(&mut solver, constant).ok()?;
        let ty = printer.classifier(&mut solver, constant).ok()?;
        Some(Description { declaration, ty })
    }

    /// `None` if no `%total` names it.
    pub fn standing(&self, global: Global<'_>) -> Option<Standing<&str>> {
        let standing = self.meta().standing(self.catalog(), self.constant(global)?)?;
        Some(standing.map(|cause| self.catalog().entry(cause).name))
    }

    /// Takes the word at the candidates' place for a hole. `None` unless an object of a known type
    /// is wanted there, in a constant's declaration or definition.
    pub fn fits(
        &mut self,
        index: Index<'_>,
        candidates: &Candidates<'_>,
        control: &Control,
    ) -> Option<Fits> {
        let Candidates { typed, declaration, .. } = *candidates;
        let text = index.file(typed.file).text();
        let (start, end) = (typed.span.start as usize, word_at(text, typed.span.end as usize).end);
        let begun = format!("{}{CURSOR}", &text[..start]);
        let whole =
            format!("{begun} {}", text.get(end as usize..declaration.end as usize).unwrap_or(""));
        let constants: Vec<_> = candidates.constants.iter().map(|&it| self.constant(it)).collect();
        let place = Place::start_of(typed.at(declaration));
        self.revisit(place, control, |loaded| {
            let (arena, catalog) = (Bump::new(), loaded.catalog);
            let (entry, hole) = [&whole, &begun].into_iter().find_map(|text| {
                let partial = parse_partly(loaded.parser, text, place.offset as usize)?;
                let entry = entry_around_errors(loaded, typed.file, partial, &arena)?;
                let hole =
                    entry.holes?.list.iter().position(|it| it.span.start as usize == start)?;
                Some((entry, hole))
            })?;
            let mut solver = Solver::new(catalog, &arena, loaded.elaborator.limits().clone());
            let mut fitting = loaded.meta.fitting(&mut solver, &entry, hole).ok()?;
            let variables =
                candidates.variables.iter().map(|it| fitting.variable(it.name)).collect();
            let constants =
                constants.iter().map(|it| it.map_or(Fit::Unknown, |it| fitting.constant(it)));
            Some(Fits { variables, constants: constants.collect(), goal: fitting.goal })
        })
    }

    /// The type of a variable or a hole, also in a declaration with errors.
    pub fn describe_local(
        &mut self,
        index: Index<'_>,
        occurrence: Occurrence<'_>,
        control: &Control,
    ) -> Option<Local> {
        let Occurrence { origin, meaning, item, .. } = occurrence;
        let key = match meaning {
            Meaning::Variable(variable) => Key::of(variable),
            _ => Key::At(origin.span),
        };
        let text = &index.file(origin.file).text()[..item.span.end as usize];
        self.locals(Place::start_of(origin.at(item.span)), text, &[key], control).pop()?
    }

    /// One for each of the candidates' variables.
    pub fn describe_variables(
        &mut self,
        index: Index<'_>,
        candidates: &Candidates<'_>,
        control: &Control,
    ) -> Vec<Option<Local>> {
        let Candidates { typed, variables, declaration, .. } = candidates;
        let (text, keys): (_, Vec<_>) =
            (index.file(typed.file).text(), variables.iter().copied().map(Key::of).collect());
        let start = Place::start_of(typed.at(*declaration));
        let mut locals = self.locals(start, &text[..declaration.end as usize], &keys, control);
        if locals.iter().any(Option::is_none) {
            let begun = format!("{} _", &text[..typed.span.start as usize]);
            for (local, other) in locals.iter_mut().zip(self.locals(start, &begun, &keys, control))
            {
                *local = local.take().or(other);
            }
        }
        locals
    }

    pub(crate) fn constant(&self, global: Global<'_>) -> Option<Constant> {
        let (catalog, whole) = (self.catalog(), global.origin().at(global.declared.whole));
        let constants =
            Place { file: whole.file, offset: whole.span.end }.constants_before(catalog);
        let mut declared = constants
            .take_while(|&it| Place::start_of(catalog.entry(it).origin) >= Place::start_of(whole));
        declared.find(|&it| *catalog.entry(it).name == *global.declared.name)
    }

    /// One for each key, in the declaration that fills `text` from `start` on.
    fn locals(
        &mut self,
        start: Place,
        text: &str,
        keys: &[Key<'_>],
        control: &Control,
    ) -> Vec<Option<Local>> {
        let mut locals = vec![None; keys.len()];
        if !keys.is_empty() {
            self.revisit(start, control, |loaded| {
                let partial = parse_partly(loaded.parser, text, start.offset as usize)?;
                locals_around_errors(loaded, start.file, partial, keys, &mut locals);
                Some(())
            });
        }
        locals
    }
}

/// Tries `attempt` on the declaration, and leaves out one more faulty part after each failure.
fn around_errors<T>(
    file: u32,
    PartialParse { text, mut declaration, .. }: PartialParse<'_>,
    mut attempt: impl FnMut(Input<'_>, &Kind) -> Result<T, Failure>,
) -> Option<T> {
    for _ in 0..MOST_ATTEMPTS {
        let input = Input { file, text: &text, terms: &declaration.terms, span: declaration.span };
        let failure = match attempt(input, &declaration.kind) {
            Ok(result) => return Some(result),
            Err(failure) => failure,
        };
        if failure.severity == Severity::Unverified
            || !declaration.terms.leave_out(failure.origin.span)
        {
            break;
        }
    }
    None
}

/// A later attempt gets further, so what it finds replaces what an earlier one did.
fn locals_around_errors(
    loaded: &mut Loaded<'_, '_>,
    file: u32,
    partial: PartialParse<'_>,
    keys: &[Key<'_>],
    locals: &mut [Option<Local>],
) {
    around_errors(file, partial, |input, kind| {
        let mut found = Vec::new();
        let is_wanted = |span| keys.iter().any(|key| key.fits(span, input.text));
        let result = loaded.elaborator.reconstructing(input, |reconstruction| {
            reconstruction.describing_locals(is_wanted, &mut found, |it| reconstruct(it, kind))
        });
        for (key, local) in keys.iter().zip(locals.iter_mut()) {
            *local =
                found.iter().find(|it| key.fits(it.span, input.text)).cloned().or(local.take());
        }
        result
    });
}

/// The entry that a constant's declaration or definition would get, without its faulty parts.
fn entry_around_errors<'e, 't: 'e>(
    loaded: &mut Loaded<'_, 't>,
    file: u32,
    partial: PartialParse<'_>,
    arena: &'e Bump,
) -> Option<Entry<'e>> {
    let attempt = |input: Input<'_>, kind: &Kind| {
        let (ty, body, role) = match *kind {
            Kind::Constant { ty, .. } => (Some(ty), None, catalog::Role::Declared),
            Kind::Definition(ref it) | Kind::Abbreviation(ref it) | Kind::Clause(ref it) => {
                (it.ty, Some(it.body), catalog::Role::Defined)
            }
            _ => return Ok(None),
        };
        let draft = loaded.elaborator.reconstruct(input, ty, body)?;
        let parts: Vec<_> = ty.iter().flat_map(|&ty| input.parts(ty)).map(|part| part.0).collect();
        let parts = arena.alloc_slice_copy(&parts);
        let next = Constant::from_index(loaded.catalog.signature().len())?;
        Ok(Some(loaded.catalog.entry_for(next, "", draft, role, input.whole(), parts)))
    };
    around_errors(file, partial, attempt).flatten()
}

pub(crate) fn reconstruct(it: &mut Reconstruction<'_, '_, '_>, kind: &Kind) -> Result<(), Failure> {
    match kind {
        Kind::Constant { ty, .. } => _ = it.telescope(&[], Some(*ty))?,
        Kind::Definition(definition)
        | Kind::Abbreviation(definition)
        | Kind::Clause(definition) => {
            it.term(definition.body, definition.ty)?;
        }
        Kind::Block { block, .. } => {
            _ = it.telescope(&[&block.some[..], &block.parameters].concat(), None)?
        }
        Kind::Theorem(Theorem { blocks, implicit, forall, exists, .. }) => {
            for block in blocks {
                it.telescope(&[&block.some[..], &block.parameters].concat(), None)?;
            }
            it.telescope(&[&implicit[..], forall, exists].concat(), None)?;
        }
        Kind::Query { query, .. } | Kind::QueryTabled { query, .. } | Kind::FQuery(query) => {
            let (goal, _) = it.goal(query.goal, &[])?;
            query.proof.map(|proof| it.label(proof, goal)).transpose()?;
        }
        Kind::Solve { defines, goal, .. } => _ = it.goal(*goal, defines)?,
        Kind::Mode(modes) | Kind::Unique(modes) | Kind::Covers(modes) => {
            modes.iter().try_for_each(|declaration| mode(it, declaration))?;
        }
        Kind::Worlds { patterns, .. }
        | Kind::Reduces { patterns, .. }
        | Kind::Assert(patterns)
        | Kind::Total(Termination { patterns, .. })
        | Kind::Terminates(Termination { patterns, .. })
        | Kind::Prove { termination: Termination { patterns, .. }, .. }
        | Kind::Establish { termination: Termination { patterns, .. }, .. } => {
            for pattern in patterns {
                it.call_pattern(pattern.family, pattern.arguments.iter().copied())?;
            }
        }
        _ => {}
    }
    Ok(())
}

fn mode(it: &mut Reconstruction<'_, '_, '_>, mode: &ModeDeclaration) -> Result<(), Failure> {
    match mode {
        ModeDeclaration::Short { family, arguments, .. } => {
            it.call_pattern(*family, arguments.iter().map(|&(_, name)| Some(name)))
        }
        ModeDeclaration::Full { binders, head, .. } => {
            let binders: Vec<_> = binders.iter().map(|&(_, binder)| binder).collect();
            it.telescope(&binders, Some(*head)).map(drop)
        }
    }
}
