//! Prints λs and Πs.

use ordelf_core::{Stop, Tag, Value};
use rustc_hash::FxHashSet;

use super::{ARROW, BINDER, Printer, Strength, Values};

/// What a printer knows of the binders of the declaration at hand.
#[derive(Clone, Default)]
pub(super) struct Binders {
    /// How many of the next ones bind implicit parameters.
    pub implicit: u32,
    /// Whether they are inside the annotation of a λ.
    pub is_in_annotation: bool,
    /// For a standalone text: the variables that it has mentioned, the Πs that it has had, and
    /// the numbers of those whose variable turned out not to be mentioned.
    pub mentioned: FxHashSet<Value>,
    pub pis: usize,
    pub vacuous: FxHashSet<usize>,
}

impl Printer {
    pub(super) fn lam(
        &mut self,
        values: &mut dyn Values<'_>,
        lam: Value,
        ty: Option<Value>,
    ) -> Result<(), Stop> {
        let Some(pi) = self.as_pi(values, ty)? else {
            let (parameter, body) = values.open(lam)?;
            return self.binder(values, Tag::Lam, parameter, None, (body, None));
        };
        let domain = values.domain(pi)?;
        let name =
            if lam.tag() == Tag::Lam { values.binder_name(lam) } else { values.binder_name(pi) };
        let parameter = values.parameter(name, domain)?;
        let body = (values.apply(lam, &[parameter])?, Some(values.codomain(pi, parameter)?));
        self.binder(values, Tag::Lam, parameter, Some(domain), body)
    }

    pub(super) fn pi(
        &mut self,
        values: &mut dyn Values<'_>,
        pi: Value,
        place: Strength,
        chain: Option<Strength>,
    ) -> Result<(), Stop> {
        let (parameter, body) = values.open(pi)?;
        let (domain, number) = (values.type_of(parameter)?, self.binders.pis);
        self.binders.pis += 1;
        let has_braces = match self.style.is_standalone {
            true => values.is_dependent(pi) && !self.binders.vacuous.contains(&number),
            false => values.is_dependent(pi) || self.binders.implicit > 0,
        };
        if has_braces {
            self.within(BINDER, place, chain, |printer| {
                printer.binder(values, Tag::Pi, parameter, Some(domain), (body, None))
            })?;
            if self.style.is_standalone && !self.binders.mentioned.contains(&parameter) {
                self.binders.vacuous.insert(number);
            }
            return Ok(());
        }
        self.within(ARROW, place, chain, |printer| {
            let implicit = std::mem::take(&mut printer.binders.implicit);
            printer.write_subterm(values, domain, None, ARROW + 1)?;
            printer.out.space();
            printer.out.text("-> ");
            printer.chain = Some(ARROW);
            printer.binders.implicit = implicit.saturating_sub(1);
            printer.write(
                values,
                body,
                None,
                if printer.style.imitates_twelf { ARROW } else { BINDER },
            )
        })
    }

    pub(super) fn binder(
        &mut self,
        values: &mut dyn Values<'_>,
        tag: Tag,
        parameter: Value,
        domain: Option<Value>,
        (body, body_type): (Value, Option<Value>),
    ) -> Result<(), Stop> {
        let implicit = std::mem::take(&mut self.binders.implicit);
        let name = self.variable_as(values, parameter, implicit > 0)?;
        let [open, close] = if tag == Tag::Pi { ["{", "}"] } else { ["[", "]"] };
        self.out.text(open);
        self.out.text(&name);
        if let Some(domain) = domain {
            self.out.text(":");
            let was_in_annotation = self.binders.is_in_annotation;
            self.binders.is_in_annotation |= tag == Tag::Lam;
            self.write_subterm(values, domain, None, BINDER)?;
            self.binders.is_in_annotation = was_in_annotation;
        }
        self.out.text(close);
        self.out.space();
        self.chain = Some(BINDER);
        self.binders.implicit = implicit.saturating_sub(1);
        self.write(values, body, body_type, BINDER)?;
        self.names.release(parameter);
        Ok(())
    }
}
