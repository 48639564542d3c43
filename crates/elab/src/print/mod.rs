//! Prints values in the source's notation.

mod declaration;
mod names;

use ordelf_core::{Cells, Stop, Tag, Value, bounded};
use ordelf_syntax::{Associativity, Fixity};

pub use declaration::{echo, export};

use crate::{Origin, Solver};

/// What a [`Printer`] shows.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub shows_implicit: bool,
    /// Whether each λ shows its variable's type, where that is known.
    pub annotates: bool,
    /// After about this many bytes of one term, the rest is cut to `…`.
    pub room: usize,
    /// For text that is read back without the source's directives: no operators.
    is_standalone: bool,
}

impl Style {
    /// For messages.
    pub const BRIEF: Style =
        Style { shows_implicit: false, annotates: false, room: 400, is_standalone: false };
    /// For text that the user may paste.
    pub const WHOLE: Style = Style { annotates: true, room: usize::MAX, ..Style::BRIEF };
}

/// How tightly a place binds its term: one of lower strength needs parentheses.
type Strength = u32;
const BINDER: Strength = 0;
const ARROW: Strength = 1;
/// The strength of an operator of precedence 0.
const OPERATOR: Strength = 2;
const APPLICATION: Strength = OPERATOR + 10_001;
const ATOM: Strength = APPLICATION + 1;

/// Prints values, each variable under one name throughout. Names go by handle, so a printer must
/// not outlive a rollback of the variables that it has printed.
pub struct Printer {
    pub style: Style,
    /// The place whose names and fixities are used.
    now: Origin,
    names: names::Names,
    out: String,
}

impl Printer {
    pub fn new(now: Origin, style: Style) -> Self {
        Printer { style, now, names: names::Names::default(), out: String::new() }
    }

    pub fn term(&mut self, solver: &mut Solver<'_>, value: Value) -> Result<String, Stop> {
        self.typed_term(solver, value, None)
    }

    /// Like [`term`](Self::term), in parentheses unless it can stand beside `->` or `<-`.
    pub fn operand(&mut self, solver: &mut Solver<'_>, value: Value) -> Result<String, Stop> {
        self.out.clear();
        self.write(solver, value, None, ARROW + 1)?;
        Ok(std::mem::take(&mut self.out))
    }

    /// Like [`term`](Self::term), with the value's classifier, to annotate its outer λs.
    pub fn typed_term(
        &mut self,
        solver: &mut Solver<'_>,
        value: Value,
        ty: Option<Value>,
    ) -> Result<String, Stop> {
        self.out.clear();
        self.write(solver, value, ty, BINDER)?;
        Ok(std::mem::take(&mut self.out))
    }

    fn is_full(&self) -> bool {
        self.out.len() >= self.style.room
    }

    fn write(
        &mut self,
        solver: &mut Solver<'_>,
        value: Value,
        ty: Option<Value>,
        place: Strength,
    ) -> Result<(), Stop> {
        if self.is_full() {
            self.out.push('…');
            return Ok(());
        }
        solver.budget().step()?;
        let value = solver.resolve(value)?;
        bounded(|| match value.tag() {
            Tag::Sort => {
                self.out.push_str(if value == Value::TYPE { "type" } else { "kind" });
                Ok(())
            }
            Tag::Lam => self.within(BINDER, place, |printer| printer.lam(solver, value, ty)),
            Tag::Pi => self.pi(solver, value, place),
            _ => self.application(solver, value, place),
        })
    }

    fn within(
        &mut self,
        strength: Strength,
        place: Strength,
        write: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.out.extend((strength < place).then_some('('));
        write(self)?;
        self.out.extend((strength < place).then_some(')'));
        Ok(())
    }

    fn lam(&mut self, solver: &mut Solver<'_>, lam: Value, ty: Option<Value>) -> Result<(), Stop> {
        let Some(pi) = self.as_pi(solver, ty)? else {
            let (parameter, body) = solver.open(lam)?;
            return self.binder(solver, ['[', ']'], parameter, None, (body, None));
        };
        let domain = solver.domain(pi)?;
        let parameter = solver.parameter(solver.binder_name(lam), domain)?;
        let body = (solver.apply(lam, &[parameter])?, Some(solver.codomain(pi, parameter)?));
        self.binder(solver, ['[', ']'], parameter, Some(domain), body)
    }

    fn pi(&mut self, solver: &mut Solver<'_>, pi: Value, place: Strength) -> Result<(), Stop> {
        let (parameter, body) = solver.open(pi)?;
        let domain = solver.type_of(parameter)?;
        if solver.is_dependent(pi) {
            return self.within(BINDER, place, |printer| {
                printer.binder(solver, ['{', '}'], parameter, Some(domain), (body, None))
            });
        }
        self.within(ARROW, place, |printer| {
            printer.write(solver, domain, None, ARROW + 1)?;
            printer.out.push_str(" -> ");
            printer.write(solver, body, None, BINDER)
        })
    }

    fn binder(
        &mut self,
        solver: &mut Solver<'_>,
        brackets: [char; 2],
        parameter: Value,
        domain: Option<Value>,
        (body, body_type): (Value, Option<Value>),
    ) -> Result<(), Stop> {
        let name = self.variable(solver, parameter)?;
        self.out.push(brackets[0]);
        self.out.push_str(&name);
        if let Some(domain) = domain {
            self.out.push(':');
            self.write(solver, domain, None, BINDER)?;
        }
        self.out.extend([brackets[1], ' ']);
        self.write(solver, body, body_type, BINDER)?;
        self.names.release(parameter);
        Ok(())
    }

    fn as_pi(&self, solver: &mut Solver<'_>, ty: Option<Value>) -> Result<Option<Value>, Stop> {
        let Some(ty) = ty.filter(|_| self.style.annotates) else { return Ok(None) };
        Ok(Some(solver.expand(ty)?).filter(|ty| ty.tag() == Tag::Pi))
    }

    /// The arguments to show, each with its type where annotations need it.
    fn arguments(
        &mut self,
        solver: &mut Solver<'_>,
        head: Value,
        args: Cells,
    ) -> Result<Vec<(Value, Option<Value>)>, Stop> {
        let hidden = match head.as_constant() {
            Some(constant) if !self.style.shows_implicit => solver.entry(constant).implicit,
            _ => 0,
        };
        let mut ty = if self.style.annotates { solver.type_of(head).ok() } else { None };
        let mut shown = Vec::new();
        for at in 0..args.len() {
            let (arg, mut domain) = (solver.cell(args, at), None);
            if let Some(pi) = self.as_pi(solver, ty.take())? {
                (domain, ty) = (Some(solver.domain(pi)?), Some(solver.codomain(pi, arg)?));
            }
            shown.extend((at >= hidden as usize).then_some((arg, domain)));
        }
        Ok(shown)
    }

    fn application(
        &mut self,
        solver: &mut Solver<'_>,
        value: Value,
        place: Strength,
    ) -> Result<(), Stop> {
        let (head, args) = solver.spine(value);
        let args = self.arguments(solver, head, args)?;
        let (name, fixity) = match head.as_constant() {
            Some(constant) => {
                let is_plain = self.style.is_standalone
                    || self.style.shows_implicit && solver.entry(constant).implicit > 0;
                let notation = solver.catalog().notation();
                let fixity = if is_plain { None } else { notation.fixity(constant, self.now) };
                (self.constant(solver, constant), fixity)
            }
            None => (self.variable(solver, head)?, None),
        };
        let operands = fixity.map_or(0, |f| if matches!(f, Fixity::Infix(..)) { 2 } else { 1 });
        if args.len() < operands {
            return self.within(BINDER, place, |printer| printer.eta_expanded(solver, value));
        }
        let (operands, rest) = args.split_at(operands);
        let strength = if rest.is_empty() { ATOM } else { APPLICATION };
        self.within(strength, place, |printer| {
            match fixity {
                Some(fixity) if rest.is_empty() => {
                    printer.operator(solver, &name, fixity, operands, place)?;
                }
                Some(fixity) => printer.operator(solver, &name, fixity, operands, ATOM)?,
                None => printer.out.push_str(&name),
            }
            for &(arg, ty) in rest {
                printer.out.push(' ');
                let was_full = printer.is_full();
                printer.write(solver, arg, ty, ATOM)?;
                if was_full {
                    break;
                }
            }
            Ok(())
        })
    }

    /// An operator cannot be written without its operands.
    fn eta_expanded(&mut self, solver: &mut Solver<'_>, value: Value) -> Result<(), Stop> {
        let parameter = solver.untyped_parameter()?;
        let body = solver.apply(value, &[parameter])?;
        self.binder(solver, ['[', ']'], parameter, None, (body, None))
    }

    fn operator(
        &mut self,
        solver: &mut Solver<'_>,
        name: &str,
        fixity: Fixity,
        operands: &[(Value, Option<Value>)],
        place: Strength,
    ) -> Result<(), Stop> {
        let (Fixity::Infix(_, precedence)
        | Fixity::Prefix(precedence)
        | Fixity::Postfix(precedence)) = fixity;
        let strength = OPERATOR + Strength::from(precedence);
        let (before, after) = match fixity {
            Fixity::Infix(..) => (operands.first(), operands.get(1)),
            Fixity::Prefix(_) => (None, operands.first()),
            Fixity::Postfix(_) => (operands.first(), None),
        };
        // Operators of one precedence chain only if they lean the same way.
        let now = self.now;
        let place_of = |solver: &mut Solver<'_>, operand: Value, side: Associativity| {
            let head = solver.resolve(operand).map(|operand| solver.spine(operand).0)?;
            let inner = head.as_constant().and_then(|c| solver.catalog().notation().fixity(c, now));
            let chains = fixity == Fixity::Infix(side, precedence) && inner == Some(fixity);
            Ok::<_, Stop>(if chains { strength } else { strength + 1 })
        };
        self.within(strength, place, |printer| {
            if let Some(&(operand, ty)) = before {
                let place = place_of(solver, operand, Associativity::Left)?;
                printer.write(solver, operand, ty, place)?;
                printer.out.push(' ');
            }
            printer.out.push_str(name);
            if let Some(&(operand, ty)) = after {
                printer.out.push(' ');
                let place = place_of(solver, operand, Associativity::Right)?;
                printer.write(solver, operand, ty, place)?;
            }
            Ok(())
        })
    }
}
