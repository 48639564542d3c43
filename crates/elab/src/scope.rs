//! What each name means: after the committed declarations, and at each one that is read ahead.

use ordelf_catalog::{Entry, Namespace, Role};
use ordelf_core::Constant;
use ordelf_syntax::{Name, Symbol};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Meaning {
    #[default]
    None,
    /// A constant with no implicit parameters.
    Plain(Constant),
    Implicit(Constant),
    Block(Constant),
    /// The variable of the open binder at this depth.
    Bound(u32),
    /// Its declaration failed, which has been reported.
    Broken,
}

impl Meaning {
    pub fn of(constant: Constant, entry: &Entry<'_>) -> Meaning {
        match entry.role {
            Role::Block { .. } | Role::BlockUnion(_) => Meaning::Block(constant),
            _ if entry.implicit == 0 => Meaning::Plain(constant),
            _ => Meaning::Implicit(constant),
        }
    }

    pub fn constant(self) -> Option<Constant> {
        match self {
            Meaning::Plain(it) | Meaning::Implicit(it) | Meaning::Block(it) => Some(it),
            _ => None,
        }
    }
}

/// The names of the declarations that are read but not committed. They hide the committed ones.
pub type Pending = Namespace<Symbol, Constant>;

#[derive(Default)]
pub(crate) struct Scope {
    pub meanings: Vec<Meaning>,
    /// For each open binder, what its name meant before.
    pub hidden: Vec<Option<(Name, Meaning)>>,
    /// Each symbol that was declared, with what it meant before.
    history: Vec<(Symbol, Meaning)>,
    /// The words whose reading is a guess, after an error about them.
    pub doubted: Vec<Symbol>,
    pub suggestions: usize,
    pub suggests_nothing: bool,
}

/// A point between declarations, to which the names can return.
#[derive(Clone, Copy, Debug)]
pub struct ScopeMark {
    declared: u32,
    doubted: u32,
    suggestions: u32,
}

impl Scope {
    #[inline]
    pub fn get(&self, symbol: Symbol) -> Meaning {
        self.meanings.get(symbol.index()).copied().unwrap_or_default()
    }

    /// Gives `symbol` a meaning that outlasts the declaration.
    pub fn declare(&mut self, symbol: Symbol, meaning: Meaning) {
        let before = self.set(symbol, meaning);
        self.history.push((symbol, before));
    }

    pub fn mark(&self) -> ScopeMark {
        ScopeMark {
            declared: self.history.len() as u32,
            doubted: self.doubted.len() as u32,
            suggestions: self.suggestions as u32,
        }
    }

    /// Takes back what was declared since `mark`, and returns it, the latest first.
    pub fn rollback(&mut self, mark: ScopeMark) -> Vec<(Symbol, Meaning)> {
        self.suggestions = mark.suggestions as usize;
        self.doubted.truncate(mark.doubted as usize);
        let rollback = |(symbol, before): (Symbol, Meaning)| {
            (symbol, std::mem::replace(&mut self.meanings[symbol.index()], before))
        };
        self.history.drain(mark.declared as usize..).rev().map(rollback).collect()
    }

    /// Lets `work` see the names as they were at `mark`, and then returns to the present.
    pub fn revisit<S, T>(
        owner: &mut S,
        scope: fn(&mut S) -> &mut Scope,
        mark: ScopeMark,
        work: impl FnOnce(&mut S) -> T,
    ) -> T {
        let doubted = scope(owner).doubted.split_off(mark.doubted as usize);
        let (suggestions, later) = (scope(owner).suggestions, scope(owner).rollback(mark));
        let result = work(owner);
        let scope = scope(owner);
        scope.rollback(mark);
        later.into_iter().rev().for_each(|(symbol, meaning)| scope.declare(symbol, meaning));
        scope.suggestions = suggestions;
        scope.doubted.extend(doubted);
        result
    }

    #[inline]
    pub fn set(&mut self, symbol: Symbol, meaning: Meaning) -> Meaning {
        if self.meanings.len() <= symbol.index() {
            self.meanings.resize(symbol.index() + 1, Meaning::None);
        }
        std::mem::replace(&mut self.meanings[symbol.index()], meaning)
    }

    #[inline]
    pub fn bind(&mut self, name: Option<Name>) {
        let bound = Meaning::Bound(self.hidden.len() as u32);
        let hidden = name.map(|name| (name, self.set(name.symbol, bound)));
        self.hidden.push(hidden);
    }

    #[inline]
    pub fn unbind(&mut self) {
        if let Some((name, meaning)) = self.hidden.pop().flatten() {
            self.set(name.symbol, meaning);
        }
    }

    pub fn unbind_all(&mut self) {
        while !self.hidden.is_empty() {
            self.unbind();
        }
    }
}
