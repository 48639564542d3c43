//! What search knows beyond the catalog. It holds no term, so it can go back to a mark.

use ordelf_core::Constant;

#[derive(Default)]
pub struct Hints {
    pub(crate) deterministic: Vec<Constant>,
    pub(crate) tabled: Vec<Constant>,
    /// The families that lack a clause, because its declaration failed.
    pub(crate) incomplete: Vec<Constant>,
}

#[derive(Clone, Copy)]
pub struct HintsMark {
    deterministic: u32,
    tabled: u32,
    incomplete: u32,
}

impl Hints {
    pub fn mark(&self) -> HintsMark {
        HintsMark {
            deterministic: self.deterministic.len() as u32,
            tabled: self.tabled.len() as u32,
            incomplete: self.incomplete.len() as u32,
        }
    }

    pub fn rollback(&mut self, mark: HintsMark) {
        self.deterministic.truncate(mark.deterministic as usize);
        self.tabled.truncate(mark.tabled as usize);
        self.incomplete.truncate(mark.incomplete as usize);
    }
}
