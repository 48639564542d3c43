//! What search knows beyond the catalog. It holds no term, so it can go back to a mark.

use ordelf_core::Constant;

#[derive(Default)]
pub struct Hints {
    pub(crate) deterministic: Vec<Constant>,
    /// The families that lack a clause, because its declaration failed.
    pub(crate) incomplete: Vec<Constant>,
}

#[derive(Clone, Copy)]
pub struct HintsMark {
    deterministic: u32,
    incomplete: u32,
}

impl Hints {
    pub fn mark(&self) -> HintsMark {
        let (deterministic, incomplete) = (self.deterministic.len(), self.incomplete.len());
        HintsMark { deterministic: deterministic as u32, incomplete: incomplete as u32 }
    }

    pub fn rollback(&mut self, mark: HintsMark) {
        self.deterministic.truncate(mark.deterministic as usize);
        self.incomplete.truncate(mark.incomplete as usize);
    }
}
