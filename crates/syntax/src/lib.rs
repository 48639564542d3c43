//! Parser for Twelf's `.elf` and `.cfg` files.

#![allow(dead_code)]

mod declaration;
mod keyword;
mod span;
mod symbol;
mod term;

pub use declaration::{
    Associativity, Block, CallPattern, Declaration, DeclarationKind, Definition, Fixity, Mode,
    ModeDeclaration, Order, OrderKind, Query, Relation, Termination, Theorem,
};
pub use keyword::Keyword;
pub use span::Span;
pub use symbol::{Name, Symbol};
pub use term::{Binder, BinderId, Term, TermId, TermKind, Terms};
