//! The declarations that are one constant each: declared or defined ones, blocks and theorems.

use ordelf_catalog::{Failure, Finding, Role};
use ordelf_syntax::{Declaration, DeclarationKind as Kind, Name, TermId};

use crate::elaborator::{Elaborated, Elaborator};
use crate::input::Input;

/// `name : classifier = body.`, as far as it is written.
struct Written {
    name: Option<Name>,
    classifier: Option<TermId>,
    body: Option<TermId>,
    role: Role<'static>,
}

impl Written {
    fn of(kind: &Kind) -> Option<Written> {
        let (definition, role) = match *kind {
            Kind::Constant { name, ty } => {
                let (name, classifier) = (Some(name), Some(ty));
                return Some(Written { name, classifier, body: None, role: Role::Declared });
            }
            Kind::Abbreviation(definition) => (definition, Role::Abbreviation),
            // Without a name, there is nothing for search to use.
            Kind::Clause(definition) if definition.name.is_some() => (definition, Role::Clause),
            Kind::Definition(definition) | Kind::Clause(definition) => (definition, Role::Defined),
            _ => return None,
        };
        let (name, classifier, body) = (definition.name, definition.ty, Some(definition.body));
        Some(Written { name, classifier, body, role })
    }
}

impl<'t> Elaborator<'_, 't> {
    /// The constant of a declaration that leaves nothing implicit. It is not checked.
    pub fn translate(&mut self, input: Input<'_>, kind: &Kind) -> Option<Elaborated<'t>> {
        let Written { name, classifier, body, role } = Written::of(kind)?;
        let draft = self.explicit(input, classifier?, body)?;
        Some(self.elaborated(input, name, draft, role, classifier))
    }

    /// Reconstructs a declaration that [is one constant](Kind::is_one_constant).
    pub fn elaborate(&mut self, input: Input<'_>, kind: &Kind) -> Result<Elaborated<'t>, Failure> {
        if let Some(Written { name, classifier, body, role }) = Written::of(kind) {
            let draft = self.reconstruct(input, classifier, body)?;
            return Ok(self.elaborated(input, name, draft, role, classifier));
        }
        let (name, draft, role) = match kind {
            Kind::Block { name, block } => {
                let role = Role::Block { some: block.some.len() as u32 };
                (*name, self.block_kind(input, block)?, role)
            }
            Kind::BlockUnion { name, blocks } => {
                let members = self.builder.arena().alloc_slice_copy(&self.blocks(input, blocks)?);
                (*name, self.telescope(input, &[], None)?, Role::BlockUnion(members))
            }
            Kind::Theorem(theorem) => {
                (theorem.name, self.theorem_kind(input, theorem)?, Role::Declared)
            }
            _ => return Err(Finding::bug(input.whole(), "this declares no constant")),
        };
        Ok(self.elaborated(input, Some(name), draft, role, None))
    }

    /// Declares the literals that are written in `declaration`, so that a task finds them.
    pub fn declare_literals(&mut self, input: Input<'_>, declaration: &Declaration) {
        if self.uses_domains() {
            // The task meets any error again.
            declaration.mentions().for_each(|name| _ = self.meaning(input, name));
        }
    }

    pub fn uses_domains(&self) -> bool {
        !self.domains.is_empty()
    }
}
