//! Call patterns, and the orders on their arguments.

use ordelf_catalog::claim::{Argument, Call, Order};
use ordelf_catalog::{Failure, Finding, Mend, Role, domains};
use ordelf_syntax::{self as syntax, CallPattern, Name, OrderKind, Symbol};
use rustc_hash::FxHashMap;

use super::errors::{malformed, wrong_count};
use crate::elaborator::Elaborator;
use crate::input::Input;

/// A directive's call patterns.
pub(super) struct Patterns<'d> {
    input: Input<'d>,
    pub calls: Vec<Call>,
    /// For each variable, the index of its pattern and its position among all the arguments.
    variables: FxHashMap<Symbol, (usize, usize)>,
    /// A variable's second occurrence. It matters only if the patterns declare an order.
    repeated: Option<Name>,
}

impl<'d> Patterns<'d> {
    pub fn read(
        elaborator: &mut Elaborator<'_, '_>,
        input: Input<'d>,
        patterns: &[CallPattern],
    ) -> Result<Self, Failure> {
        let (mut calls, mut variables, mut repeated) = (Vec::new(), FxHashMap::default(), None);
        for pattern in patterns {
            let family = elaborator.family(input, pattern.family)?;
            let (entry, origin) = (elaborator.catalog().get(family), input.origin(pattern.span));
            if entry.role != Role::Declared {
                let what = if entry.role == Role::Builtin { "built in" } else { "a definition" };
                let message = format!("`{}` cannot head a call pattern: it is {what}", entry.name);
                return Err(malformed(origin, message));
            }
            let implicit = entry.implicit as usize;
            let explicit = domains(entry.classifier.term()).count() - implicit;
            if explicit != pattern.arguments.len() {
                let failure = wrong_count(origin, entry.name, explicit, pattern.arguments.len());
                let mend = recounted(input, pattern, explicit);
                return Err(mend.into_iter().fold(failure, Finding::with_mend));
            }
            for (name, position) in pattern.arguments.iter().zip(implicit..) {
                if let Some(name) = *name
                    && variables.insert(name.symbol, (calls.len(), position)).is_some()
                {
                    repeated.get_or_insert(name);
                }
            }
            calls.push(Call { family, origin });
        }
        Ok(Patterns { input, calls, variables, repeated })
    }

    /// The order as each pattern sees it.
    pub fn orders(&self, order: &syntax::Order) -> Result<Vec<Order<Argument>>, Failure> {
        if let Some(name) = self.repeated {
            return Err(self.bad_variable(name, "stands for two arguments"));
        }
        let joint = self.resolve(order)?;
        Ok((0..self.calls.len()).map(|at| joint.map(|arguments| arguments[at].clone())).collect())
    }

    /// Each variable list becomes an argument of each pattern.
    fn resolve(&self, order: &syntax::Order) -> Result<Order<Vec<Argument>>, Failure> {
        let all = |parts: &[syntax::Order]| {
            parts.iter().map(|part| self.resolve(part)).collect::<Result<_, _>>()
        };
        let names = match &order.kind {
            OrderKind::Lexicographic(parts) => return all(parts).map(Order::Lexicographic),
            OrderKind::Simultaneous(parts) => return all(parts).map(Order::Simultaneous),
            OrderKind::Subterm(names) => names,
        };
        let mut arguments = vec![None; self.calls.len()];
        for &name in names {
            let Some(&(pattern, position)) = self.variables.get(&name.symbol) else {
                return Err(self.bad_variable(name, "is no argument of a call pattern"));
            };
            let (text, origin) = (name.text(self.input.text), self.input.origin(name.span));
            let argument = Argument { position, name: text.to_owned(), origin };
            if arguments[pattern].replace(argument).is_some() {
                return Err(self.bad_variable(name, "is a second variable from one call pattern"));
            }
        }
        arguments.into_iter().collect::<Option<_>>().map(Order::Subterm).ok_or_else(|| {
            malformed(self.input.origin(order.span), "this needs a variable from each call pattern")
                .with_help("write `(M N)` for an induction on `M` in one family and `N` in another")
        })
    }

    fn bad_variable(&self, name: Name, fault: &str) -> Failure {
        malformed(self.input.origin(name.span), format!("`{}` {fault}", name.text(self.input.text)))
    }
}

/// Adds `_` at the end of `pattern`, or drops its last ones, until it has `wanted` arguments.
fn recounted(input: Input<'_>, pattern: &CallPattern, wanted: usize) -> Option<Mend> {
    let mut arguments = pattern.arguments.clone();
    while arguments.len() > wanted {
        arguments.remove(arguments.iter().rposition(Option::is_none)?);
    }
    arguments.resize(wanted, None);
    let words = arguments.iter().map(|name| name.map_or("_", |name| name.text(input.text)));
    let words: Vec<_> = [pattern.family.text(input.text)].into_iter().chain(words).collect();
    let text = format!("({})", words.join(" "));
    Some(Mend::new(format!("write `{text}`"), input.origin(pattern.span), text))
}
