//! Prints applications and operators.

use ordelf_core::{Cells, Stop, Tag, Value};

use super::{APPLICATION, ATOM, BINDER, OPERATOR, Printer, Strength, Values};
use crate::{Associativity, Fixity};

impl Printer {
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

    pub(super) fn application(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        place: Strength,
        chain: Option<Strength>,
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
            return self
                .within(BINDER, place, chain, |printer| printer.eta_expanded(values, value));
        }
        let (operands, rest) = args.split_at(operands);
        match fixity {
            Some(fixity) if rest.is_empty() => {
                return self.operator(values, (&name, fixity), operands, place, chain);
            }
            None if rest.is_empty() => {
                self.out.text(&name);
                return Ok(());
            }
            _ => {}
        }
        self.within(APPLICATION, place, None, |printer| {
            match fixity {
                Some(fixity) => printer.operator(values, (&name, fixity), operands, ATOM, None)?,
                None => printer.out.text(&name),
            }
            for (count, &(arg, ty)) in rest.iter().enumerate() {
                printer.out.space();
                if count == printer.style.length {
                    printer.out.text("...");
                    break;
                }
                let was_full = printer.is_full();
                printer.write_subterm(values, arg, ty, ATOM)?;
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
        (name, fixity): (&str, Fixity),
        operands: &[(Value, Option<Value>)],
        place: Strength,
        chain: Option<Strength>,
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
        self.within(strength, place, chain, |printer| {
            if let Some(&(operand, ty)) = before {
                let place = place_of(values, operand, Associativity::Left)?;
                printer.write_subterm(values, operand, ty, place)?;
                printer.out.space();
            }
            printer.out.text(name);
            if let Some(&(operand, ty)) = after {
                printer.out.text(" ");
                let place = place_of(values, operand, Associativity::Right)?;
                printer.chain = Some(strength);
                printer.write_subterm(values, operand, ty, place)?;
            }
            Ok(())
        })
    }
}
