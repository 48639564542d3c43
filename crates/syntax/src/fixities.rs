//! Which names are operators, with the way back to any earlier state.

use crate::{Fixity, Symbol};

pub(crate) type Change = (Symbol, Option<Fixity>);

#[derive(Default)]
pub(crate) struct Fixities {
    /// By symbol; shorter than the interner when the later symbols are no operators.
    current: Vec<Option<Fixity>>,
    /// Each symbol that changed, with what it was before.
    history: Vec<Change>,
}

impl Fixities {
    #[inline(always)]
    pub fn get(&self, symbol: Symbol) -> Option<Fixity> {
        *self.current.get(symbol.index())?
    }

    pub fn set(&mut self, symbol: Symbol, fixity: Option<Fixity>) {
        if self.get(symbol) != fixity {
            if self.current.len() <= symbol.index() {
                self.current.resize(symbol.index() + 1, None);
            }
            let before = std::mem::replace(&mut self.current[symbol.index()], fixity);
            self.history.push((symbol, before));
        }
    }

    pub fn changes(&self) -> usize {
        self.history.len()
    }

    /// Takes back all but the first `changes`, and returns them, the latest first.
    pub fn rollback(&mut self, changes: usize) -> Vec<Change> {
        let rollback = |(symbol, before): Change| {
            (symbol, std::mem::replace(&mut self.current[symbol.index()], before))
        };
        self.history.drain(changes..).rev().map(rollback).collect()
    }
}
