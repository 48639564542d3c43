//! The wording of reconstruction's errors.

use ordelf_catalog::{Code, Failure, Finding, Mend, Printer, Style, Subject};
use ordelf_core::{Stop, Tag, Value};
use ordelf_syntax::{Span, TermId};
use ordelf_unify::ClashKind;

use super::{Reconstruction, Typed};

/// More equations, or variables, than this are not listed.
const MOST_LISTED: usize = 8;

impl Reconstruction<'_, '_, '_> {
    /// It numbers the inferred variables in the order in which they were met, as a printed
    /// declaration does.
    fn printer(&mut self) -> Result<Printer, Stop> {
        let mut met = vec![self.results[0]];
        for value in self.values.clone() {
            met.push(if value.tag() == Tag::Variable {
                self.solver.type_of(value)?
            } else {
                value
            });
        }
        // To look under a binder would raise the metavariables there, and change the message.
        met.retain(|value| !value.may_mention_variable());
        let variables = self.solver.metavariables_of(&met)?.unwrap_or_default();
        let (mut printer, text) = (Printer::new(self.input.whole(), Style::BRIEF), self.input.text);
        let bound = self.input.terms.binders().iter().filter_map(|binder| binder.name);
        let names = self.free.values().map(|variable| variable.name).chain(bound);
        printer.avoid(names.map(|name| name.text(text)));
        printer.name_first(&variables);
        Ok(printer)
    }

    fn error(&self, code: Code, span: Span, message: impl Into<String>) -> Failure {
        Finding::error(code, self.input.origin(span), message)
    }

    /// The latest unification, of `found` with `expected`, has failed.
    pub(super) fn mismatch(
        &mut self,
        span: Span,
        found: Value,
        expected: Value,
    ) -> Result<Failure, Stop> {
        let mut printer = self.printer()?;
        printer.style.shows_implicit = self.solver.clash().is_some_and(|clash| clash.is_implicit);
        let shown =
            [printer.term(&mut self.solver, expected)?, printer.term(&mut self.solver, found)?];
        let message = format!("expected `{}`, found `{}`", shown[0], shown[1]);
        let mut error = self.error(Code::TypeMismatch, span, format!("type mismatch: {message}"));
        error.notes.extend(self.explain_clash(&mut printer, &shown)?);
        if printer.style.shows_implicit {
            error = error.with_note("implicit arguments are shown, since the clash lies in one");
        }
        let missing = self.arrows(found)?.saturating_sub(self.arrows(expected)?);
        if missing > 0 && self.solver.target(found)? == self.solver.target(expected)? {
            error = error.with_help(missing_arguments(missing));
        }
        Ok(error)
    }

    /// Says where two terms differ, unless that is all of `whole`.
    fn explain_clash(
        &mut self,
        printer: &mut Printer,
        whole: &[String],
    ) -> Result<Option<String>, Stop> {
        let Some(clash) = self.solver.clash() else { return Ok(None) };
        let found = printer.term(&mut self.solver, clash.left)?;
        let expected = printer.term(&mut self.solver, clash.right)?;
        Ok(match clash.kind {
            ClashKind::Heads if whole.contains(&found) && whole.contains(&expected) => None,
            ClashKind::Heads => Some(format!("they differ at `{expected}` and `{found}`")),
            ClashKind::Circular => Some(format!(
                "`{expected}` and `{found}` cannot be equal, since one contains the other"
            )),
            ClashKind::Escape(parameter) => Some(format!(
                "to make `{expected}` and `{found}` equal, `{}` would have to leave its scope; \
                 a free variable can depend on a bound one only by taking it as an argument",
                printer.variable(&mut self.solver, parameter)?
            )),
        })
    }

    /// How many arguments a term of this classifier takes.
    fn arrows(&mut self, mut classifier: Value) -> Result<usize, Stop> {
        let mut count = 0;
        loop {
            classifier = self.solver.expand(classifier)?;
            if classifier.tag() != Tag::Pi {
                return Ok(count);
            }
            classifier = self.solver.open(classifier)?.1;
            count += 1;
        }
    }

    pub(super) fn too_many_arguments(&mut self, fun: Typed, arg: TermId) -> Result<Failure, Stop> {
        let mut printer = self.printer()?;
        let name = printer.term(&mut self.solver, fun.value)?;
        let what = match fun.ty {
            Value::TYPE => "is a type".to_owned(),
            Value::KIND => "is a kind".to_owned(),
            ty => format!("has type `{}`", printer.term(&mut self.solver, ty)?),
        };
        let message = format!("one argument too many: `{name}` {what}, and takes no argument");
        Ok(self.error(Code::TooManyArguments, self.input.terms[arg].span, message))
    }

    pub(super) fn unexpected_function(
        &mut self,
        id: TermId,
        expected: Value,
    ) -> Result<Failure, Stop> {
        let expected = self.printer()?.term(&mut self.solver, expected)?;
        let message = format!("type mismatch: expected `{expected}`, found a function");
        Ok(self.error(Code::TypeMismatch, self.input.terms[id].span, message))
    }

    pub(super) fn not_a_type(&mut self, id: TermId, found: Typed) -> Result<Failure, Stop> {
        let ty = self.printer()?.term(&mut self.solver, found.ty)?;
        let span = self.input.terms[id].span;
        if self.solver.target(found.ty)?.is_some() {
            let message = format!("expected a type, found an object of type `{ty}`");
            return Ok(self.error(Code::NotAType, span, message));
        }
        let message = format!("expected a type, found a family of kind `{ty}`");
        let help = missing_arguments(self.arrows(found.ty)?);
        Ok(self.error(Code::NotAType, span, message).with_help(help))
    }

    pub(super) fn misplaced_kind(&self, id: TermId) -> Failure {
        self.kind_for_type(self.input.terms[id].span)
    }

    pub(super) fn kind_for_type(&self, span: Span) -> Failure {
        self.error(Code::MisplacedKind, span, "a kind cannot stand here")
            .with_note("LF has no variables that range over types, and no definitions of kinds")
    }

    pub(super) fn variable_as_type(&mut self, at: usize, span: Span) -> Failure {
        let name = self.free[at].name.text(self.input.text);
        let message =
            format!("`{name}` is not declared, and a free variable cannot stand for a type");
        let error = self.error(Code::VariableAsType, span, message);
        match self.elaborator.similar_name(self.input, name) {
            Some(similar) => error.with_help(format!("did you mean `{similar}`?")),
            None => error,
        }
    }

    pub(super) fn hole_as_type(&self, span: Span) -> Failure {
        let message = format!("`{}` is not declared", span.text(self.input.text));
        self.error(Code::Undeclared, span, message)
            .with_note("a hole stands for an object, and not for a type")
    }

    pub(super) fn ambiguous(&mut self, span: Span, variable: Option<usize>) -> Failure {
        if let Some(clash) = self.first_clash {
            return self.error(
                Code::TypeMismatch,
                clash,
                "type mismatch: no type fits this term here",
            );
        }
        let what =
            variable.map_or("this".to_owned(), |_| format!("`{}`", span.text(self.input.text)));
        self.error(Code::AmbiguousType, span, format!("nothing determines the type of {what}"))
            .with_help("write the type out, as in `[x:nat]` or `(X : nat)`")
    }

    /// A postponed equation has turned out to have no solution.
    pub(super) fn late_mismatch(&mut self) -> Result<Failure, Stop> {
        let mut error = self.error(Code::TypeMismatch, self.input.span, "type mismatch");
        let mut printer = self.printer()?;
        error.notes.extend(self.explain_clash(&mut printer, &[])?);
        Ok(error)
    }

    pub(super) fn unsolved(&mut self) -> Result<Failure, Stop> {
        let message = "reconstruction leaves equations that have no single best solution";
        let mut error = self.error(Code::UnsolvedEquations, self.input.span, message);
        let mut printer = self.printer()?;
        for equation in self.solver.constraints().take(MOST_LISTED).collect::<Vec<_>>() {
            let left = printer.term(&mut self.solver, equation.left)?;
            let right = printer.term(&mut self.solver, equation.right)?;
            error.notes.push(format!("unsolved: {left} = {right}"));
        }
        let Some((span, variable, parameter)) = self.dependent_blank()? else {
            return Ok(
                error.with_help("ascribe a type, as in `(D : of E T)`, to say what is meant")
            );
        };
        let (origin, name) =
            (self.input.origin(span), printer.variable(&mut self.solver, variable)?);
        let label = format!("this may depend on `{}`", self.solver.name(parameter));
        error = error.with_label(origin, label);
        // `%name` may give a name that would not read as a free variable.
        Ok(match name.starts_with(|first: char| first.is_ascii_uppercase()) {
            true => error.with_mend(Mend::new("if it does not, give it a name", origin, name)),
            false => error.with_help("if it does not, give it a name"),
        })
    }

    /// A `_` under a binder whose metavariable heads a postponed equation, that metavariable, and a
    /// bound variable that it is applied to.
    fn dependent_blank(&mut self) -> Result<Option<(Span, Value, Value)>, Stop> {
        let mut heads = Vec::new();
        for equation in self.solver.constraints().take(MOST_LISTED).collect::<Vec<_>>() {
            for side in [equation.left, equation.right] {
                heads.push(self.head_under_lambdas(side)?.0);
            }
        }
        for (span, blank) in self.blanks.clone() {
            let (head, args) = self.solver.resolve(blank).map(|it| self.solver.spine(it))?;
            let is_bound =
                |it: &&Value| it.tag() == Tag::Variable && !self.solver.name(**it).is_empty();
            if let Some(&parameter) = self.solver.cells(args).iter().rfind(is_bound)
                && self.solver.is_flexible(head)
                && heads.contains(&head)
            {
                return Ok(Some((span, head, parameter)));
            }
        }
        Ok(None)
    }

    pub(super) fn circular(&mut self, variable: Value) -> Result<Failure, Stop> {
        let name = self.printer()?.variable(&mut self.solver, variable)?;
        let message = format!("the type of `{name}` would have to mention `{name}` itself");
        Ok(self.error(Code::CircularType, self.input.span, message))
    }

    /// Binders for the variables that `kind` does not bind, each after a space.
    fn missing_binders(&mut self, kind: Value) -> Result<String, Stop> {
        let (mut printer, mut list) = (self.printer()?, String::new());
        for variable in
            self.solver.metavariables_of(&[kind])?.into_iter().flatten().take(MOST_LISTED)
        {
            let name = printer.variable(&mut self.solver, variable)?;
            let ty = self.solver.type_of(variable)?;
            list += &format!(" {{{name}:{}}}", printer.term(&mut self.solver, ty)?);
        }
        Ok(list)
    }

    pub(crate) fn open_theorem(&mut self, kind: Value) -> Result<Failure, Stop> {
        let help = format!(
            "if that is no slip, add `{}` to `forall*`",
            self.missing_binders(kind)?.trim_start()
        );
        let (span, what) = match self.free.first() {
            Some((_, it)) => (it.name.span, format!("`{}`", it.name.text(self.input.text))),
            None => (self.input.span, "something that is left out".to_owned()),
        };
        let message = format!("a theorem may have no free variables, but {what} is not bound");
        Ok(self.error(Code::OpenTheorem, span, message).with_help(help))
    }

    pub(crate) fn open_block(&mut self, kind: Value) -> Result<Failure, Stop> {
        let list = self.missing_binders(kind)?;
        Ok(self
            .error(Code::OpenBlock, self.input.span, "a block may have no free variables")
            .with_help(format!("bind them with `some{list}`"))
            .about(Subject::Unbound(list)))
    }
}

fn missing_arguments(count: usize) -> String {
    match count {
        1 => "one more argument is needed".to_owned(),
        _ => format!("{count} more arguments are needed"),
    }
}
