//! Chooses the names under which variables and constants are printed.

use ordelf_core::{Constant, Stop, Tag, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Printer, Style, Values};
use crate::catalog::visible;
use crate::{Entry, Role, may_be_literal};

/// Spelt like names, but read as something else.
const KEYWORDS: [&str; 5] = ["_", "type", "->", "<-", "="];

#[derive(Clone, Default)]
pub(super) struct Names {
    variables: FxHashMap<Value, String>,
    taken: FxHashSet<String>,
    /// The source's own names, which no invented one may equal.
    avoided: FxHashSet<String>,
    /// The variables that get their names before any other does.
    first: Vec<Value>,
    /// For each stem, a number below which every suffix is taken.
    next_suffix: FxHashMap<String, usize>,
    /// For a printer that makes every constant's name distinct: those names, by constant.
    pub distinct: Vec<String>,
}

impl Names {
    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// Takes `wanted` if it is free and `as_is`, or else its stem with the first free number.
    pub fn take(
        &mut self,
        wanted: &str,
        as_is: bool,
        is_reserved: impl Fn(&str) -> bool,
    ) -> String {
        let is_free = |name: &str| !self.taken.contains(name) && !is_reserved(name);
        let mut name = wanted.to_owned();
        if !as_is || !is_free(wanted) {
            let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
            // Some stems make a literal with every number.
            let stem = if may_be_literal(&format!("{stem}1")) { "x" } else { stem };
            let suffix = self.next_suffix.entry(stem.to_owned()).or_insert(1);
            loop {
                name = format!("{stem}{suffix}");
                *suffix += 1;
                if is_free(&name) && !self.avoided.contains(&name) {
                    break;
                }
            }
        }
        self.taken.insert(name.clone());
        name
    }

    /// Frees the name of a variable whose scope has ended.
    pub fn release(&mut self, variable: Value) {
        let Some(name) = self.variables.remove(&variable) else { return };
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        if let (Some(next), Ok(suffix)) =
            (self.next_suffix.get_mut(stem), name[stem.len()..].parse())
        {
            *next = (*next).min(suffix).max(1);
        }
        self.taken.remove(&name);
    }
}

impl Printer {
    /// Keeps the names that it invents from here on apart from `names`, which the source uses.
    pub fn avoid<'n>(&mut self, names: impl IntoIterator<Item = &'n str>) {
        self.names.avoided = names.into_iter().map(str::to_owned).collect();
    }

    /// A printer that calls the implicit parameters of `entry` what its printed declaration does.
    /// `variables` stand for them, in order.
    pub fn for_declaration(entry: &Entry<'_>, style: Style, variables: &[Value]) -> Printer {
        let mut printer = Printer::new(entry.origin, style);
        printer.avoid_binders_of(entry);
        printer.name_first(variables);
        printer
    }

    /// Has `variables` named in this order, so that no name depends on what is printed first.
    pub fn name_first(&mut self, variables: &[Value]) {
        self.names.first.extend(variables);
    }

    /// Gives their names now to the variables of [`name_first`](Self::name_first).
    pub fn name_pending(&mut self, values: &mut dyn Values<'_>) -> Result<(), Stop> {
        let first = std::mem::take(&mut self.names.first);
        self.names.avoided.extend(first.iter().map(|&it| values.name(it).to_owned()));
        first.into_iter().try_for_each(|it| self.variable_as(values, it, true).map(drop))
    }

    /// The name of a parameter or metavariable, the same each time. One without a name of its own
    /// is named after its type's `%name`: upper case if it is a metavariable, lower case otherwise.
    pub fn variable(
        &mut self,
        values: &mut dyn Values<'_>,
        variable: Value,
    ) -> Result<String, Stop> {
        self.variable_as(values, variable, variable.tag() == Tag::Metavariable)
    }

    /// Like [`variable`](Self::variable); an invented name is upper case if `is_existential`.
    pub fn variable_as(
        &mut self,
        values: &mut dyn Values<'_>,
        variable: Value,
        is_existential: bool,
    ) -> Result<String, Stop> {
        self.name_pending(values)?;
        if let Some(name) = self.names.variables.get(&variable) {
            return Ok(name.clone());
        }
        let (catalog, is_standalone) = (values.catalog(), self.style.is_standalone);
        // An annotation is copied from some other type, whose binders are renamed when it is
        // printed. If their names counted, the text would print differently once it is read back.
        let is_plain = is_standalone && self.binders.is_in_annotation;
        let own = Some(values.name(variable)).filter(|&own| own != "_" && !is_plain).unwrap_or("");
        let wanted = if is_plain {
            "x".to_owned()
        } else if own.is_empty() {
            let family = values.type_of(variable).and_then(|ty| values.target(ty)).ok().flatten();
            match family.and_then(|family| catalog.notation().preference(family, self.now)) {
                Some(preference) if is_existential => preference.existential,
                Some(preference) => preference.universal,
                None => if is_existential { "X" } else { "x" }.to_owned(),
            }
        } else {
            own.to_owned()
        };
        // In a standalone text, the name of every constant is taken.
        let is_reserved = |name: &str| match is_standalone {
            _ if KEYWORDS.contains(&name) => true,
            true => may_be_literal(name),
            false => visible(catalog, name, self.now).is_some(),
        };
        let as_is = !own.is_empty() || !is_existential && !self.names.avoided.contains(&wanted);
        let name = self.names.take(&wanted, as_is, is_reserved);
        self.names.variables.insert(variable, name.clone());
        Ok(name)
    }

    /// A constant's name; `%name%` if a later declaration hides it.
    pub fn constant(&self, values: &dyn Values<'_>, constant: Constant) -> String {
        if let Some(name) = self.names.distinct.get(constant.index()) {
            return name.clone();
        }
        let entry = values.catalog().entry(constant);
        let is_literal = entry.role == Role::Literal;
        match visible(values.catalog(), entry.name, self.now) {
            Some(later) if later > constant && !is_literal => format!("%{}%", entry.name),
            _ => entry.name.to_owned(),
        }
    }
}
