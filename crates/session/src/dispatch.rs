//! Sends each declaration to the part that checks it.

use ordelf_catalog::claim::Directive;
use ordelf_catalog::{Code, Draft, Failure, Finding, Role, Severity, Style};
use ordelf_core::Stop;
use ordelf_elab::Input;
use ordelf_kernel::Rejection;
use ordelf_syntax::{Declaration, DeclarationKind as Kind, Definition, Name, TermId};

use crate::goals;
use crate::kinds::{is_claim, keyword, phase_of, unsupported};
use crate::ledger::Ledger;
use crate::loaded::Loaded;
use crate::record::Record;
use crate::settings::Settings;
use crate::times::Phase;
use crate::verifier::Verifier;
use crate::workers::Workers;

pub(crate) struct Dispatcher<'d, 'c, 't> {
    pub settings: &'d Settings,
    pub loaded: Loaded<'d, 't>,
    pub record: &'d mut Record,
    pub verifier: Verifier<'d, 'c, 't>,
    pub workers: Workers<'d, 'c>,
    pub ledger: &'c Ledger<'c>,
    /// Whether the text being read is trusted.
    pub is_trusted: bool,
    pub answer_style: Option<Style>,
}

impl<'t> Dispatcher<'_, '_, 't> {
    pub fn check(&mut self, input: Input<'_>, declaration: &Declaration) -> Result<(), Failure> {
        let elaborator = &mut *self.loaded.elaborator;
        match &declaration.kind {
            &Kind::Constant { name, ty } => {
                self.constant(input, Some(name), Some(ty), None, Role::Declared)
            }
            Kind::Definition(definition) => self.definition(input, definition, Role::Defined),
            Kind::Abbreviation(definition) => {
                self.definition(input, definition, Role::Abbreviation)
            }
            // Without a name, there is nothing for search to use.
            Kind::Clause(definition @ Definition { name: None, .. }) => {
                self.definition(input, definition, Role::Defined)
            }
            Kind::Clause(definition) => self.definition(input, definition, Role::Clause),
            &Kind::Fixity { name, fixity } => elaborator.fixity(input, name, fixity),
            Kind::NamePreference { family, existential, universal } => {
                elaborator.prefer_names(input, *family, existential, universal)
            }
            &Kind::Use(name) => {
                let warning = elaborator.use_domain(input, name, self.loaded.parser)?;
                warning.into_iter().for_each(|warning| self.record.report(warning));
                Ok(())
            }
            Kind::Prove { .. } | Kind::Establish { .. } => {
                Err(unsupported(input, &format!("{}, the theorem prover,", keyword(declaration))))
            }
            kind if matches!(phase_of(kind), Phase::Search) => self.search(input, declaration),
            _ => return self.totality(input, declaration),
        }?;
        if declaration.trusted.is_some() {
            self.pass_on(input, declaration)?;
        }
        Ok(())
    }

    fn definition(
        &mut self,
        input: Input<'_>,
        definition: &Definition,
        role: Role<'t>,
    ) -> Result<(), Failure> {
        self.constant(input, definition.name, definition.ty, Some(definition.body), role)
    }

    fn constant(
        &mut self,
        input: Input<'_>,
        name: Option<Name>,
        classifier: Option<TermId>,
        body: Option<TermId>,
        role: Role<'t>,
    ) -> Result<(), Failure> {
        let draft = self.draft(input, classifier, body)?;
        let constant = self.loaded.elaborator.declare(input, name, draft, role, classifier)?;
        // It is well typed all the same, so what follows can use it.
        let error = self.loaded.elaborator.assumed_domain(constant);
        error.into_iter().for_each(|error| self.record.report(error));
        Ok(())
    }

    fn draft(
        &mut self,
        input: Input<'_>,
        classifier: Option<TermId>,
        body: Option<TermId>,
    ) -> Result<Draft<'t>, Failure> {
        let explicit = classifier.and_then(|ty| self.loaded.elaborator.explicit(input, ty, body));
        let rejection = match explicit
            .map(|draft| (draft, self.verifier.admit(draft, input.span.range().len())))
        {
            Some((draft, Ok(()))) => return Ok(draft),
            Some((_, Err(Rejection::Stopped(stop)))) => return Err(stop.into()),
            Some((_, Err(rejection))) => Some(rejection),
            None => None,
        };
        self.settle()?;
        let reconstructed = self.loaded.elaborator.reconstruct(input, classifier, body);
        let Some(rejection) = rejection else { return reconstructed };
        // The kernel knows no places, so reconstruction is asked for the reason.
        Err(match reconstructed {
            Ok(_) => Finding::bug(input.whole(), format!("only the kernel finds that {rejection}")),
            Err(failure) if failure.severity == Severity::Unverified => {
                Finding::error(Code::TypeMismatch, input.whole(), rejection.to_string())
            }
            Err(failure) => failure,
        })
    }

    pub fn settle(&mut self) -> Result<(), Stop> {
        if self.verifier.settle() { Ok(()) } else { Err(Stop::Cancelled) }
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
        self.settle()?;
        let result =
            goals::directive(self.loaded.search, self.loaded.elaborator, input, declaration);
        if result.is_ok() && self.settings.echo {
            let answers =
                goals::answers(self.loaded.search, self.loaded.elaborator, input, declaration);
            self.record.answers.extend(answers.map(|text| (input.whole(), text)));
        }
        if let Some(style) = self.answer_style.filter(|_| result.is_ok()) {
            let solutions = self.loaded.counted_solutions(input, declaration, style);
            self.record.solutions.extend(solutions.map(|it| (input.whole(), it.into())));
        }
        self.verifier.verify_now();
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

    fn totality(&mut self, input: Input<'_>, declaration: &Declaration) -> Result<(), Failure> {
        self.settle()?;
        let elaborator = &mut *self.loaded.elaborator;
        match &declaration.kind {
            Kind::Block { name, block } => _ = elaborator.declare_block(input, *name, block)?,
            Kind::BlockUnion { name, blocks } => {
                _ = elaborator.declare_union(input, *name, blocks)?
            }
            Kind::Theorem(theorem) => _ = elaborator.declare_theorem(input, theorem)?,
            _ => {}
        }
        self.pass_on(input, declaration)
    }

    /// Hands a declaration to the totality checks.
    fn pass_on(&mut self, input: Input<'_>, declaration: &Declaration) -> Result<(), Failure> {
        if !self.settings.types_only {
            self.settle()?;
            let directive = self.loaded.elaborator.directive(input, declaration);
            // It may be a slip that can be mended, so recovery decides what is handed over.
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
        let (ledger, origin, elaborator) = (self.ledger, directive.origin, &self.loaded.elaborator);
        let (catalog, limits) = (elaborator.catalog(), elaborator.limits());
        let allows_unsafe = self.settings.allow_unsafe || self.is_trusted;
        for task in self.loaded.meta.directive(catalog, limits, directive, allows_unsafe) {
            self.workers.spawn(move || ledger.attempt(Phase::Totality, origin, || task.run()));
        }
    }

    /// Remembers what to call a declaration that makes no constant.
    pub fn note_name(&mut self, input: Input<'_>, name: Option<Name>) {
        let named = name.map(|name| (input.whole(), name.text(input.text).to_owned()));
        self.record.names.extend(named);
    }
}
