//! Reads the mode declarations of `%mode`, `%unique` and `%covers`.
//!
//! An argument must be known no later than any argument whose type mentions it. The short form
//! gives each implicit argument the mode that this asks of it.

use ordelf_catalog::claim::{Mode, Modes};
use ordelf_catalog::{Code, Failure, Finding, Origin, Role};
use ordelf_core::{Constant, Stop, Tag, Value, bounded};
use ordelf_syntax::{self as syntax, Binder, ModeDeclaration, Name, TermId, TermKind};
use ordelf_unify::Solver;

use super::errors::{malformed, wrong_count};
use crate::elaborator::Elaborator;
use crate::input::Input;

struct Argument {
    mode: Mode,
    /// Where its mode is written; `None` if it is to be inferred.
    name: Option<Name>,
}

impl Argument {
    fn written(mode: syntax::Mode, name: Option<Name>) -> Self {
        let mode = match mode {
            syntax::Mode::Input => Mode::Input,
            syntax::Mode::Output => Mode::Output,
            syntax::Mode::UniqueOutput => Mode::UniqueOutput,
            syntax::Mode::Unrestricted => Mode::Unrestricted,
        };
        Argument { mode, name }
    }
}

/// The modes of all the arguments of the family that `declaration` is about.
pub(super) fn read(
    elaborator: &mut Elaborator<'_, '_>,
    input: Input<'_>,
    declaration: &ModeDeclaration,
) -> Result<Modes, Failure> {
    let (ModeDeclaration::Short { span, .. } | ModeDeclaration::Full { span, .. }) = *declaration;
    let origin = input.origin(span);
    let (family, mut arguments) = match declaration {
        ModeDeclaration::Short { family, arguments, .. } => {
            let family = elaborator.family(input, *family)?;
            let implicit = 0..elaborator.catalog().get(family).implicit;
            let implicit = implicit.map(|_| Argument { mode: Mode::Unrestricted, name: None });
            let explicit =
                arguments.iter().map(|&(mode, name)| Argument::written(mode, Some(name)));
            (family, implicit.chain(explicit).collect())
        }
        ModeDeclaration::Full { binders, head, .. } => {
            read_full(elaborator, input, binders, *head, origin)?
        }
    };
    let entry = elaborator.catalog().get(family);
    if matches!(entry.role, Role::Abbreviation | Role::Builtin) {
        let what = if entry.role == Role::Builtin { "built in" } else { "an abbreviation" };
        return Err(malformed(origin, format!("`{}` takes no modes: it is {what}", entry.name)));
    }
    // As in Twelf, only the first name must differ from the others. Names mean nothing here.
    let mut names = arguments.iter().filter_map(|argument| argument.name);
    if let Some(first) = names.next()
        && let Some(again) = names.find(|name| name.symbol == first.symbol)
    {
        let message = format!("`{}` names two arguments", again.text(input.text));
        return Err(malformed(input.origin(again.span), message));
    }
    elaborator.reconstructing(input, |work| {
        propagate(&mut work.solver, input, family, &mut arguments, origin)?;
        check_heads_clauses(&mut work.solver, family, arguments.len(), origin)
    })?;
    let arguments = arguments.iter().map(|argument| argument.mode).collect();
    Ok(Modes { family, arguments, origin })
}

/// Fails if `family` is a definition that clauses and goals are read through: nothing would be
/// checked against its modes.
fn check_heads_clauses(
    solver: &mut Solver<'_>,
    family: Constant,
    arity: usize,
    origin: Origin,
) -> Result<(), Failure> {
    let parameters = (0..arity).map(|_| solver.untyped_parameter());
    let parameters = parameters.collect::<Result<Vec<_>, _>>()?;
    let call = solver.apply(Value::constant(family), &parameters)?;
    let what = match solver.expand(call)?.tag() {
        _ if solver.is_abbreviation(family)? => "an abbreviation",
        Tag::Pi => "a function type",
        _ => return Ok(()),
    };
    let name = solver.entry(family).name;
    Err(malformed(origin, format!("`{name}` takes no modes: it is {what}")))
}

/// The name that `declaration` is written to be about.
pub(super) fn subject(declaration: &ModeDeclaration, input: Input<'_>) -> Option<Name> {
    let mut term = match *declaration {
        ModeDeclaration::Short { family, .. } => return Some(family),
        ModeDeclaration::Full { head, .. } => input.terms[head],
    };
    while let TermKind::App(fun, _) = term.kind {
        term = input.terms[fun];
    }
    let TermKind::Name { symbol, .. } = term.kind else { return None };
    Some(Name { symbol, span: term.span })
}

fn read_full(
    elaborator: &mut Elaborator<'_, '_>,
    input: Input<'_>,
    binders: &[(syntax::Mode, Binder)],
    head: TermId,
    origin: Origin,
) -> Result<(Constant, Vec<Argument>), Failure> {
    let plain: Vec<_> = binders.iter().map(|&(_, binder)| binder).collect();
    let draft = elaborator.telescope(input, &plain, Some(head))?;
    let head = input.origin(input.terms[head].span);
    let (catalog, arena) = (elaborator.catalog(), ordelf_core::bumpalo::Bump::new());
    let mut solver = Solver::new(catalog, &arena, elaborator.limits().clone());
    let (mut ty, mut parameters) = (solver.eval(draft.classifier)?, Vec::new());
    for _ in 0..draft.implicit as usize + binders.len() {
        let (parameter, body) = solver.open(ty)?;
        parameters.push(parameter);
        ty = body;
    }
    let ty = solver.whnf(ty)?;
    let (family, args) = solver.spine(ty);
    let Some(family) = family.as_constant() else {
        return Err(malformed(head, "a mode declaration must end in a family and its arguments"));
    };
    let mut arguments = Vec::new();
    for at in 0..args.len() {
        let parameter = solver.as_parameter(solver.cell(args, at))?;
        let mut bound = parameters[draft.implicit as usize..].iter();
        let Some(position) = bound.position(|&bound| Some(bound) == parameter) else {
            let message = format!(
                "each argument of `{}`, implicit or not, must be a variable that is given a mode",
                catalog.get(family).name
            );
            return Err(malformed(origin, message));
        };
        let (mode, binder) = binders[position];
        arguments.push(Argument::written(mode, binder.name));
    }
    Ok((family, arguments))
}

/// Passes each mode on to the arguments that its argument's type mentions. It goes from the last
/// argument to the first, so an inferred mode is final when it is passed on.
fn propagate(
    solver: &mut Solver<'_>,
    input: Input<'_>,
    family: Constant,
    arguments: &mut [Argument],
    origin: Origin,
) -> Result<(), Failure> {
    let (entry, mut kind) = (solver.entry(family), solver.classifier(family)?);
    let (mut variables, mut types) = (Vec::new(), Vec::new());
    while kind.tag() == Tag::Pi {
        let domain = solver.domain(kind)?;
        let variable = solver.rigid("", domain)?;
        variables.push(variable);
        types.push(domain);
        kind = solver.codomain(kind, variable)?;
    }
    if types.len() != arguments.len() {
        let implicit = entry.implicit as usize;
        let (wanted, given) = (types.len() - implicit, arguments.len() - implicit);
        return Err(wrong_count(origin, entry.name, wanted, given)
            .with_label(entry.origin, "it is declared here"));
    }
    let mut mentioned = Vec::new();
    for (position, &ty) in types.iter().enumerate().rev() {
        let Argument { mode, name: user } = arguments[position];
        collect_variables(solver, ty, &mut mentioned)?;
        for variable in mentioned.drain(..) {
            let earlier = &mut arguments[variable.index() - variables[0].index()];
            match earlier.name.zip(user) {
                _ if lateness(earlier.mode) <= lateness(mode) => {}
                None => earlier.mode = mode,
                Some((name, user)) => return Err(inconsistent(input, name, user)),
            }
        }
    }
    Ok(())
}

/// How little a mode promises.
fn lateness(mode: Mode) -> u8 {
    match mode {
        Mode::Input => 0,
        Mode::UniqueOutput => 1,
        Mode::Output => 2,
        Mode::Unrestricted => 3,
    }
}

fn collect_variables(
    solver: &mut Solver<'_>,
    value: Value,
    found: &mut Vec<Value>,
) -> Result<(), Stop> {
    if !value.may_mention_metavariable() {
        return Ok(());
    }
    solver.budget().step()?;
    let value = solver.whnf(value)?;
    bounded(|| {
        if value.tag() == Tag::Pi {
            let domain = solver.domain(value)?;
            collect_variables(solver, domain, found)?;
        }
        if matches!(value.tag(), Tag::Pi | Tag::Lam) {
            let body = solver.open(value)?.1;
            return collect_variables(solver, body, found);
        }
        let (head, args) = solver.spine(value);
        found.extend((head.tag() == Tag::Metavariable).then_some(head));
        (0..args.len()).try_for_each(|at| collect_variables(solver, solver.cell(args, at), found))
    })
}

fn inconsistent(input: Input<'_>, earlier: Name, user: Name) -> Failure {
    let (first, second) = (earlier.text(input.text), user.text(input.text));
    let message = format!("`{first}` needs the mode of `{second}`, whose type mentions it");
    Finding::error(Code::InconsistentModes, input.origin(earlier.span), message)
        .with_label(input.origin(user.span), format!("this cannot be known before `{first}` is"))
}

impl Elaborator<'_, '_> {
    /// What a short `%mode` says that has `+` just where `inputs` does.
    pub fn short_modes(
        &mut self,
        input: Input<'_>,
        family: Constant,
        inputs: &[bool],
    ) -> Result<Modes, Failure> {
        let implicit = (0..self.catalog().get(family).implicit).map(|_| Mode::Unrestricted);
        let explicit =
            inputs.iter().map(|&is_input| if is_input { Mode::Input } else { Mode::Output });
        let mut arguments: Vec<_> =
            implicit.chain(explicit).map(|mode| Argument { mode, name: None }).collect();
        let origin = input.whole();
        self.reconstructing(input, |it| {
            propagate(&mut it.solver, input, family, &mut arguments, origin)
        })?;
        Ok(Modes { family, arguments: arguments.iter().map(|it| it.mode).collect(), origin })
    }
}
