//! The domains in use and their literals. A literal or proof constant joins the signature when a
//! term first needs it, and the kernel checks that its type is the true one.

use std::sync::Arc;

use ordelf_catalog::{Catalog, Draft, Origin, literal_operands, literal_type, may_be_literal};
use ordelf_core::domain::{Domain, Literal, Number, Primitive, Relation};
use ordelf_core::{Builder, Constant, Stop};
use rustc_hash::FxHashMap;

/// An index of the catalog's constants that belong to a domain.
#[derive(Default)]
pub(crate) struct Domains {
    /// All but the literals that are declared on demand.
    pub primitives: Vec<(Primitive, Constant)>,
    /// By family and value.
    literals: Arc<FxHashMap<(Constant, Literal), Constant>>,
    is_frozen: bool,
}

impl Domains {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.primitives.is_empty()
    }

    /// A copy for a task. It cannot add a literal, so a task that computes a new one gives up.
    pub fn frozen(&self) -> Domains {
        let (primitives, literals) = (self.primitives.clone(), Arc::clone(&self.literals));
        Domains { primitives, literals, is_frozen: true }
    }

    /// Keeps what is among the first `count` constants.
    pub fn truncate(&mut self, count: usize) {
        self.primitives.retain(|(_, constant)| constant.index() < count);
        Arc::make_mut(&mut self.literals).retain(|_, literal| literal.index() < count);
    }

    pub fn find(&self, primitive: &Primitive) -> Option<Constant> {
        self.primitives.iter().find(|(known, _)| known == primitive).map(|&(_, constant)| constant)
    }

    pub fn type_of(&self, domain: Domain) -> Option<Constant> {
        self.find(&Primitive::Type(domain))
    }

    /// The literal that `text` spells, and its family. Words come last, as in Twelf.
    pub fn parse(&self, text: &str) -> Result<Option<(Constant, Literal)>, Stop> {
        if let Some(inner) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            return Ok(self.type_of(Domain::String).map(|ty| (ty, Literal::Text(inner.into()))));
        }
        if !may_be_literal(text) {
            return Ok(None);
        }
        for domain in [Domain::Rational, Domain::Integer, Domain::Word] {
            let Some(ty) = self.type_of(domain) else { continue };
            if let Some(number) = number(domain, text)? {
                return Ok(Some((ty, Literal::Number(number))));
            }
            if let Some(fact) = self.parse_fact(domain, text)? {
                return Ok(Some(fact));
            }
        }
        Ok(None)
    }

    fn parse_fact(&self, domain: Domain, text: &str) -> Result<Option<(Constant, Literal)>, Stop> {
        let relations = match domain {
            Domain::Word => &[Relation::Sum, Relation::Product, Relation::Quotient][..],
            Domain::Rational if text != "0>=0" => &[Relation::Greater],
            _ => &[Relation::AtLeast],
        };
        for &relation in relations {
            if let Some(family) = self.find(&Primitive::Relation(relation))
                && let Some((left, right)) = text.split_once(relation.symbol())
                && (domain == Domain::Word || right == "0")
                && let (Some(left), Some(right)) = (number(domain, left)?, number(domain, right)?)
                && relation.instance(&left, &right).is_some()
            {
                return Ok(Some((family, Literal::Fact(relation, left, right))));
            }
        }
        Ok(None)
    }

    /// The constant for a literal of `family`, which is declared at `origin` if it is new.
    pub fn constant<'t>(
        &mut self,
        (catalog, builder, origin): (&Catalog<'t>, &mut Builder<'t>, Origin),
        key: (Constant, Literal),
    ) -> Result<Constant, Stop> {
        if let Some(&known) = self.literals.get(&key) {
            return Ok(known);
        }
        if self.is_frozen {
            return Err(Stop::Cancelled);
        }
        let operands = literal_operands(catalog, &key)?.into_iter();
        let operands = operands.map(|operand| self.constant((catalog, builder, origin), operand));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let classifier = literal_type(builder, key.0, &operands)?;
        let (name, primitive) =
            (builder.arena().alloc_str(&key.1.to_string()), Primitive::Literal(key.1.clone()));
        let draft = Draft::new(classifier, None, 0);
        let constant = catalog.add_builtin(name, draft, Some(primitive), origin)?;
        Arc::make_mut(&mut self.literals).insert(key, constant);
        Ok(constant)
    }

    /// Why `text`, which looks like a literal, is none.
    pub fn advice(&self, text: &str) -> Option<&'static str> {
        let is_used = |domain| self.type_of(domain).is_some();
        Some(match text {
            _ if text.starts_with('"') => "strings need `%use equality/strings.`",
            _ if !may_be_literal(text) => return None,
            _ if text.contains('>') && is_used(Domain::Rational) => {
                "after `%use inequality/rationals.`, `N>0` proves that a positive literal is so"
            }
            _ if text.contains('>') && is_used(Domain::Integer) => {
                "after `%use inequality/integers.`, `N>=0` proves that a literal is not negative"
            }
            _ if text.contains(['+', '*'])
                && (is_used(Domain::Rational) || is_used(Domain::Integer)) =>
            {
                "an operator needs a space on each side"
            }
            _ if is_used(Domain::Rational) => {
                "a rational is written as `5`, `~5` or `5/13`, with no denominator 0"
            }
            _ if is_used(Domain::Integer) => "an integer is written as `5` or `~5`",
            _ if is_used(Domain::Word) => {
                "a word32 lies between 0 and 4294967295, and so must a result"
            }
            _ => return None,
        })
    }
}

fn number(domain: Domain, text: &str) -> Result<Option<Number>, Stop> {
    Ok(match domain {
        Domain::Word if text.bytes().all(|byte| byte.is_ascii_digit()) => {
            text.parse::<u32>().ok().map(|word| i64::from(word).into())
        }
        Domain::Integer if !text.contains('/') => Number::parse(text)?,
        Domain::Rational => Number::parse(text)?,
        _ => None,
    })
}
