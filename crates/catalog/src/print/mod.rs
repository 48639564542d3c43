//! Prints values in the source's notation.

mod binders;
mod declaration;
mod goal;
mod listing;
mod names;
mod values;

use ordelf_core::{Cells, Stop, Tag, Value, bounded};

pub use listing::Form;
pub use values::Values;

use crate::{Associativity, Fixity, Origin};

/// What a [`Printer`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub shows_implicit: bool,
    /// Whether each λ shows its variable's type, where that is known.
    pub annotates: bool,
    /// After about this many bytes of one term, the rest is cut to `…`.
    pub room: usize,
    /// A subterm that lies this many arguments or domains deep is shown as `%%`, as in Twelf.
    pub depth: usize,
    /// The arguments after this many are shown as `...`.
    pub length: usize,
    /// Terms are η-long and without abbreviations, and have the parentheses that Twelf gives them.
    pub imitates_twelf: bool,
    /// For text that is read back without the source's directives: no operators.
    is_standalone: bool,
}

impl Style {
    /// For messages.
    pub const BRIEF: Style = Style {
        shows_implicit: false,
        annotates: false,
        room: 400,
        depth: usize::MAX,
        length: usize::MAX,
        imitates_twelf: false,
        is_standalone: false,
    };
    /// For the types of holes and variables: enough for any that a person would read.
    pub const GOAL: Style = Style { room: 4000, ..Style::BRIEF };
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
#[derive(Clone)]
pub struct Printer {
    pub style: Style,
    /// The place whose names and fixities are used.
    now: Origin,
    names: names::Names,
    binders: binders::Binders,
    out: String,
    /// How deep the subterm that is being written lies.
    depth: usize,
}

impl Printer {
    pub fn new(now: Origin, style: Style) -> Self {
        let (names, binders, out) = Default::default();
        Printer { style, now, names, binders, out, depth: 0 }
    }

    pub fn term(&mut self, values: &mut dyn Values<'_>, value: Value) -> Result<String, Stop> {
        self.typed_term(values, value, None)
    }

    /// Like [`term`](Self::term), in parentheses unless it can stand beside `->` or `<-`.
    pub fn operand(&mut self, values: &mut dyn Values<'_>, value: Value) -> Result<String, Stop> {
        self.out.clear();
        self.write(values, value, None, ARROW + 1)?;
        Ok(std::mem::take(&mut self.out))
    }

    /// Like [`term`](Self::term), with the value's classifier, to annotate its outer λs.
    pub fn typed_term(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
    ) -> Result<String, Stop> {
        self.out.clear();
        self.write(values, value, ty, BINDER)?;
        Ok(std::mem::take(&mut self.out))
    }

    fn is_full(&self) -> bool {
        self.out.len() >= self.style.room
    }

    fn write(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
        place: Strength,
    ) -> Result<(), Stop> {
        if self.is_full() {
            self.out.push('…');
            return Ok(());
        }
        if self.depth >= self.style.depth {
            self.out.push_str("%%");
            return Ok(());
        }
        values.budget().step()?;
        let mut value = values.resolve(value)?;
        let mut is_function = value.tag() == Tag::Lam;
        if self.style.imitates_twelf {
            value = listing::unabbreviated(values, value)?;
            is_function = value.tag() == Tag::Lam || self.as_pi(values, ty)?.is_some();
        }
        bounded(|| match value.tag() {
            Tag::Sort => {
                self.out.push_str(if value == Value::TYPE { "type" } else { "kind" });
                Ok(())
            }
            _ if is_function => {
                self.within(BINDER, place, |printer| printer.lam(values, value, ty))
            }
            Tag::Pi => self.pi(values, value, place),
            _ => self.application(values, value, place),
        })
    }

    /// Like [`write`](Self::write), for a subterm that lies one level deeper.
    fn write_below(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
        place: Strength,
    ) -> Result<(), Stop> {
        self.depth += 1;
        let result = self.write(values, value, ty, place);
        self.depth -= 1;
        result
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

    fn as_pi(&self, values: &mut dyn Values<'_>, ty: Option<Value>) -> Result<Option<Value>, Stop> {
        let Some(ty) = ty.filter(|_| self.style.annotates) else { return Ok(None) };
        Ok(Some(values.expand(ty)?).filter(|ty| ty.tag() == Tag::Pi))
    }

    /// The arguments to show, each with its type where annotations need it.
    fn arguments(
        &mut self,
        values: &mut dyn Values<'_>,
        head: Value,
        args: Cells,
    ) -> Result<Vec<(Value, Option<Value>)>, Stop> {
        let hidden = match head.as_constant().map(|constant| values.catalog().entry(constant)) {
            // No text can give the implicit arguments of what `%use` declares.
            Some(entry) if self.style.is_standalone && !entry.role.is_spelt_out() => entry.implicit,
            Some(entry) if !self.style.shows_implicit => entry.implicit,
            _ => 0,
        };
        let mut ty = if self.style.annotates { values.type_of(head).ok() } else { None };
        let mut shown = Vec::new();
        for at in 0..args.len() {
            let (arg, mut domain) = (values.cell(args, at), None);
            if let Some(pi) = self.as_pi(values, ty.take())? {
                (domain, ty) = (Some(values.domain(pi)?), Some(values.codomain(pi, arg)?));
            }
            shown.extend((at >= hidden as usize).then_some((arg, domain)));
        }
        Ok(shown)
    }

    fn application(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        place: Strength,
    ) -> Result<(), Stop> {
        let (head, args) = values.spine(value);
        let args = self.arguments(values, head, args)?;
        let (name, fixity) = match head.as_constant() {
            Some(constant) => {
                let is_plain = self.style.is_standalone
                    || self.style.shows_implicit
                        && (self.style.imitates_twelf
                            || values.catalog().entry(constant).implicit > 0);
                let notation = values.catalog().notation();
                // `%use` sets fixities, so even a standalone text has those.
                let entry = values.catalog().entry(constant);
                let fixity = match is_plain {
                    true => entry
                        .primitive
                        .as_ref()
                        .and_then(|_| notation.fixity(constant, entry.origin)),
                    false => notation.fixity(constant, self.now),
                };
                (self.constant(values, constant), fixity)
            }
            None if head.tag() == Tag::Literal => (values.name(head).to_owned(), None),
            None => {
                self.binders.mentioned.extend(self.style.is_standalone.then_some(head));
                (self.variable(values, head)?, None)
            }
        };
        let operands = fixity.map_or(0, |f| if matches!(f, Fixity::Infix(..)) { 2 } else { 1 });
        if args.len() < operands {
            return self.within(BINDER, place, |printer| printer.eta_expanded(values, value));
        }
        let (operands, rest) = args.split_at(operands);
        let strength = if rest.is_empty() { ATOM } else { APPLICATION };
        self.within(strength, place, |printer| {
            match fixity {
                Some(fixity) if rest.is_empty() => {
                    printer.operator(values, &name, fixity, operands, place)?;
                }
                Some(fixity) => printer.operator(values, &name, fixity, operands, ATOM)?,
                None => printer.out.push_str(&name),
            }
            for (count, &(arg, ty)) in rest.iter().enumerate() {
                printer.out.push(' ');
                if count == printer.style.length {
                    printer.out.push_str("...");
                    break;
                }
                let was_full = printer.is_full();
                printer.write_below(values, arg, ty, ATOM)?;
                if was_full {
                    break;
                }
            }
            Ok(())
        })
    }

    /// An operator cannot be written without its operands.
    fn eta_expanded(&mut self, values: &mut dyn Values<'_>, value: Value) -> Result<(), Stop> {
        let parameter = values.untyped_parameter()?;
        let body = values.apply(value, &[parameter])?;
        self.binder(values, Tag::Lam, parameter, None, (body, None))
    }

    fn operator(
        &mut self,
        values: &mut dyn Values<'_>,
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
        let is_stacked = self.style.imitates_twelf && !matches!(fixity, Fixity::Infix(..));
        let place_of = |values: &mut dyn Values<'_>, operand: Value, side: Associativity| {
            let head = values.resolve(operand).map(|operand| values.spine(operand).0)?;
            let inner = head.as_constant().and_then(|c| values.catalog().notation().fixity(c, now));
            let chains =
                (is_stacked || fixity == Fixity::Infix(side, precedence)) && inner == Some(fixity);
            Ok::<_, Stop>(if chains { strength } else { strength + 1 })
        };
        self.within(strength, place, |printer| {
            if let Some(&(operand, ty)) = before {
                let place = place_of(values, operand, Associativity::Left)?;
                printer.write_below(values, operand, ty, place)?;
                printer.out.push(' ');
            }
            printer.out.push_str(name);
            if let Some(&(operand, ty)) = after {
                printer.out.push(' ');
                let place = place_of(values, operand, Associativity::Right)?;
                printer.write_below(values, operand, ty, place)?;
            }
            Ok(())
        })
    }
}
