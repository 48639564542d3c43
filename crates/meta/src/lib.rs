//! Modes, worlds, termination and coverage for LF signatures.

use ordelf_core::{Constant, Limits};
use ordelf_elab::{Catalog, Elaborator, Finding, Input, Origin, Severity};
use ordelf_syntax::Declaration;

pub struct Meta<'c, 't>(pub &'c Catalog<'t>, Vec<Finding>);
pub struct Task<'c>(pub &'c ());
pub struct Verdicts {
    pub findings: Vec<Finding>,
    pub assumed: Vec<(Origin, String)>,
}

impl Task<'_> {
    pub fn run(self) {}
}

impl<'c, 't> Meta<'c, 't> {
    pub fn new(catalog: &'c Catalog<'t>, _: Limits, _: bool) -> Self {
        Meta(catalog, Vec::new())
    }

    pub fn directive(&mut self, _: &mut Elaborator<'c, 't>, input: Input<'_>, _: &Declaration) -> Vec<Task<'c>> {
        self.1.push(*Finding::new(Severity::Unverified, "unsupported", input.whole(), "this directive is not supported"));
        Vec::new()
    }

    pub fn declaration_failed(&mut self, _: Origin, _: &[Constant]) {}

    pub fn finish(self) -> Verdicts {
        Verdicts { findings: self.1, assumed: Vec::new() }
    }
}
