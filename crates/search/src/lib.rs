//! Logic programming over LF signatures.

use ordelf_core::Constant;
use ordelf_elab::{Catalog, Elaborator, Failure, Finding, Input, Severity};
use ordelf_syntax::Declaration;

pub const DEFAULT_STEPS: u64 = 0;

pub struct Search<'c, 't>(pub &'c Catalog<'t>);

impl<'c, 't> Search<'c, 't> {
    pub fn new(catalog: &'c Catalog<'t>, _: u64) -> Self {
        Search(catalog)
    }

    pub fn directive(&mut self, _: &mut Elaborator<'c, 't>, input: Input<'_>, _: &Declaration) -> Result<(), Failure> {
        Err(Finding::new(Severity::Unverified, "unsupported", input.whole(), "search is not supported"))
    }

    pub fn declaration_failed(&mut self, _: &[Constant]) {}
}
