//! Sends each declaration to the part that checks it.

use ordelf_catalog::claim::Directive;
use ordelf_catalog::{Code, Failure, Finding, Severity};
use ordelf_core::Constant;
use ordelf_elab::Input;
use ordelf_kernel::Rejection;
use ordelf_syntax::{Declaration, DeclarationKind as Kind, Name, Termination};
use ordelf_unify::Solver;

use crate::goals;
use crate::holes::hidden_assumption;
use crate::kinds::{is_claim, phase_of};
use crate::loaded::Loaded;
use crate::monitor::Monitor;
use crate::proving::establish;
use crate::record::Record;
use crate::settings::{Settings, Text};
use crate::times::Phase;
use crate::verifier::Verifier;
use crate::workers::Workers;

/// Works at the commit point: it adds a constant only while no position is reserved.
pub(crate) struct Dispatcher<'d, 'c, 't> {
    pub settings: &'d Settings,
    pub texts: &'d [Text],
    pub loaded: Loaded<'d, 't>,
    pub record: &'d mut Record,
    pub verifier: &'c Verifier<'c, 't>,
    pub workers: Workers<'d, 'c>,
    pub monitor: &'c Monitor,
    /// The constants before this position have been put to the kernel.
    pub verified: usize,
}

impl<'t> Dispatcher<'_, '_, 't> {
    pub fn check(&mut self, input: Input<'_>, declaration: &Declaration) -> Result<(), Failure> {
        let elaborator = &mut *self.loaded.elaborator;
        match &declaration.kind {
            kind if kind.is_one_constant() => {
                let constant = self.constant(input, kind)?;
                let warning = self.verify_new();
                return self.declared(input, Some(declaration), constant, warning);
            }
            &Kind::Fixity { name, fixity } => elaborator.fixity(input, name, fixity),
            Kind::NamePreference { family, existential, universal } => {
                elaborator.prefer_names(input, *family, existential, universal)
            }
            &Kind::Use(name) => {
                let warning = elaborator.use_domain(input, name, self.loaded.parser)?;
                warning.into_iter().for_each(|warning| self.record.report(warning));
                Ok(())
            }
            Kind::Prove { termination, .. } | Kind::Establish { termination, .. } => {
                return self.prove(input, declaration, termination);
            }
            kind if matches!(phase_of(kind), Phase::Search) => self.search(input, declaration),
            _ => return self.pass_on(input, declaration),
        }?;
        if declaration.trusted.is_some() {
            self.pass_on(input, declaration)?;
        }
        Ok(())
    }

    /// Adds a constant that no task has prepared, if the kernel admits it.
    fn constant(&mut self, input: Input<'_>, kind: &Kind) -> Result<Constant, Failure> {
        let elaborator = &mut *self.loaded.elaborator;
        let (elaborated, is_explicit) = match elaborator.translate(input, kind) {
            Some(translated) => (translated, true),
            None => (elaborator.elaborate(input, kind)?, false),
        };
        let rejection = match self.verifier.admit(elaborated.draft) {
            Ok(()) => return elaborator.add(elaborated),
            Err(Rejection::Stopped(stop)) => return Err(stop.into()),
            Err(rejection) => rejection,
        };
        // The kernel knows no places, so reconstruction is asked for the reason.
        Err(match is_explicit.then(|| elaborator.elaborate(input, kind).err()).flatten() {
            None => Finding::bug(input.whole(), format!("only the kernel finds that {rejection}")),
            Some(failure) if failure.severity == Severity::Unverified => {
                Finding::error(Code::TypeMismatch, input.whole(), rejection.to_string())
            }
            Some(failure) => failure,
        })
    }

    /// Puts to the kernel what has joined the signature without a task: also literals, the
    /// constants of a domain, and what search has found. Returns the warning about the last.
    pub fn verify_new(&mut self) -> Option<Failure> {
        let (signature, mut warning) = (self.loaded.catalog.signature(), None);
        let start = std::mem::replace(&mut self.verified, signature.len());
        if start < signature.len() {
            self.verifier.with_kernel(&self.monitor.limits, &mut |kernel| {
                for constant in signature.constants_from(start) {
                    warning = kernel(constant).map_err(|it| self.record.report(it)).ok().flatten();
                }
            });
        }
        warning
    }

    /// What is left to do for a constant that the kernel has accepted, once it is committed.
    pub fn declared(
        &mut self,
        input: Input<'_>,
        declaration: Option<&Declaration>,
        constant: Constant,
        warning: Option<Failure>,
    ) -> Result<(), Failure> {
        let catalog = self.loaded.catalog;
        let assumption = (!catalog.get(constant).hidden.sources.is_empty()).then(|| {
            let arena = bumpalo::Bump::new();
            let mut solver = Solver::new(catalog, &arena, self.monitor.limits.clone());
            hidden_assumption(&mut solver, constant)
        });
        let assumption = assumption.flatten();
        let is_no_proof = assumption.as_ref().is_some_and(|it| it.severity == Severity::Error);
        // It is well typed all the same, so what follows can use it.
        let domain = self.loaded.elaborator.assumed_domain(constant);
        let findings = [assumption, domain, warning.filter(|_| !is_no_proof)];
        findings.into_iter().flatten().for_each(|finding| self.record.report(finding));
        let concerns_totality = |declaration: &&Declaration| {
            use Kind::{Block, BlockUnion, Theorem};
            declaration.trusted.is_some()
                || matches!(declaration.kind, Block { .. } | BlockUnion { .. } | Theorem(_))
        };
        declaration.filter(concerns_totality).map_or(Ok(()), |it| self.pass_on(input, it))
    }

    fn search(&mut self, input: Input<'_>, declaration: &Declaration) -> Result<(), Failure> {
        let is_trusted = declaration.trusted.is_some();
        if is_trusted
            && matches!(
                declaration.kind,
                Kind::Query { .. } | Kind::FQuery(_) | Kind::QueryTabled { .. }
            )
        {
            return Ok(());
        }
        let text = &self.texts[input.file as usize];
        self.loaded.search.uses_subsumption = text.uses_subsumption;
        let result =
            goals::directive(self.loaded.search, self.loaded.elaborator, input, declaration);
        if result.is_ok() && self.settings.echo {
            let answers =
                goals::answers(self.loaded.search, self.loaded.elaborator, input, declaration);
            self.record.answers.extend(answers.map(|text| (input.whole(), text)));
        }
        if let Some(style) = text.answer_style.filter(|_| result.is_ok()) {
            let solutions = self.loaded.counted_solutions(input, declaration, style);
            self.record.solutions.extend(solutions.map(|it| (input.whole(), it.into())));
        }
        match result {
            // A trusted `%solve` that fails defines nothing.
            Err(mut failure)
                if is_trusted
                    && (failure.severity == Severity::Error
                        || failure.code == Code::SearchLimit) =>
            {
                failure.severity = Severity::Warning;
                failure.place_by_default(input.whole());
                self.record.report(failure);
                Ok(())
            }
            result => result,
        }
    }

    /// Under `%trustme`, no proof is looked for.
    fn prove(
        &mut self,
        input: Input<'_>,
        declaration: &Declaration,
        theorems: &Termination,
    ) -> Result<(), Failure> {
        self.pass_on(input, declaration)?;
        if declaration.trusted.is_none() {
            let established = establish(&mut self.loaded, self.texts, input, theorems);
            self.verify_new();
            let established = established?;
            self.record.tally.claims += established.lemmas;
            established.directives.into_iter().for_each(|directive| self.hand_over(directive));
        }
        Ok(())
    }

    /// Hands a declaration to the totality checks.
    fn pass_on(&mut self, input: Input<'_>, declaration: &Declaration) -> Result<(), Failure> {
        if !self.settings.types_only {
            let directive = self.loaded.elaborator.directive(input, declaration);
            // It may be a mistake that can be mended, so recovery decides what is handed over.
            if let Err(unresolved) = &directive.claim
                && unresolved.failure.severity == Severity::Error
                && is_claim(&declaration.kind)
                && !directive.is_trusted
            {
                return Err(unresolved.failure.clone());
            }
            self.hand_over(directive);
        }
        Ok(())
    }

    pub fn hand_over(&mut self, directive: Directive) {
        let (monitor, origin, elaborator) =
            (self.monitor, directive.origin, &self.loaded.elaborator);
        let (catalog, limits) = (elaborator.catalog(), elaborator.limits());
        let allows_unsafe =
            self.settings.allow_unsafe || self.texts[origin.file as usize].is_trusted;
        for task in self.loaded.meta.directive(catalog, limits, directive, allows_unsafe) {
            self.workers.spawn(move || monitor.attempt(Phase::Totality, origin, || task.run()));
        }
    }

    /// Remembers what to call a declaration that makes no constant.
    pub fn note_name(&mut self, input: Input<'_>, name: Option<Name>) {
        let named = name.map(|name| (input.whole(), name.text(input.text).to_owned()));
        self.record.names.extend(named);
    }
}
