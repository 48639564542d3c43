//! `%use`: declares the constants of a constraint domain.

mod assumptions;
mod literals;
mod preludes;

use ordelf_catalog::{Code, Extension, Failure, Finding, Severity};
use ordelf_core::domain::{Domain, Primitive, Relation};
use ordelf_syntax::{Name, Parser};

pub(crate) use self::literals::Domains;
use self::preludes::Prelude;
use crate::scope::Meaning;
use crate::{Elaborator, Input};

impl Elaborator<'_, '_> {
    /// Declares what the extension `name` adds. Returns a warning if the file has its own `word32`.
    pub fn use_domain(
        &mut self,
        input: Input<'_>,
        name: Name,
        parser: &mut Parser,
    ) -> Result<Option<Box<Finding>>, Failure> {
        let (origin, text) = (input.whole(), name.text(input.text));
        let Some(Extension { domain, has_inequalities, .. }) = Extension::named(text) else {
            let names = Extension::ALL.map(|extension| format!("`{}`", extension.name));
            let message = format!("there is no constraint domain `{text}`");
            return Err(Finding::error(Code::UnknownDomain, input.origin(name.span), message)
                .with_help(format!("the domains are {}", names.join(", "))));
        };
        let rival = match domain {
            Domain::Integer => self.domains.type_of(Domain::Rational),
            Domain::Rational => self.domains.type_of(Domain::Integer),
            Domain::Word | Domain::String | Domain::Boolean => None,
        };
        if let Some(rival) = rival {
            let message =
                "integers and rationals cannot be used together: they share their literals";
            return Err(Finding::error(Code::DomainConflict, origin, message)
                .with_label(self.catalog.get(rival).origin, "the other is installed here"));
        }
        let known = self.domains.type_of(domain);
        let is_taken = self.scope.get(parser.intern("word32")) != Meaning::None;
        if domain == Domain::Word && known.is_none() && is_taken {
            let message = "`%use word32` is ignored, since `word32` is declared already";
            return Ok(Some(Finding::new(
                Severity::Warning,
                Code::Word32Declared,
                origin,
                message,
            )));
        }
        let is_ordered = self.domains.find(&Primitive::Relation(Relation::AtLeast)).is_some();
        let mut prelude = Prelude { elaborator: self, parser, origin };
        let ty = match known {
            Some(ty) => ty,
            None => prelude.values(domain)?,
        };
        if has_inequalities && !is_ordered {
            prelude.inequalities(domain, ty)?;
        }
        Ok(None)
    }
}
