//! Parser for Twelf's `.elf` and `.cfg` files.
//!
//! One [`Parser`] reads all the files of a signature, since fixities carry over between them.
//! Each [`Declaration`] owns its terms, and can go to another thread.
//!
//! ```
//! use ordelf_syntax::{DeclarationKind, Parser, TermKind};
//!
//! let text = "nat : type.  s : nat -> nat.";
//! let declaration = Parser::new().declarations(text).last().unwrap().unwrap();
//! let DeclarationKind::Constant { name, ty } = declaration.kind else { unreachable!() };
//! assert_eq!(name.text(text), "s");
//! assert!(matches!(declaration.terms[ty].kind, TermKind::Arrow(..)));
//! ```
//!
//! Text goes through `lexer` to tokens, a declaration at a time. `grammar` reads those with nom,
//! and hands terms to `operators`. `parser` keeps the state and recovers from errors, for which
//! it reads the `layout`. It can also parse a declaration as if a `mend` had been made.

mod config;
mod declaration;
mod direct;
mod error;
mod extent;
mod fixities;
mod grammar;
mod keyword;
mod layout;
mod lexer;
mod mend;
mod omission;
mod operators;
mod parser;
mod sketch;
mod symbol;
mod term;
mod unfinished;

pub use config::config_entries;
pub use declaration::{
    Associativity, Block, CallPattern, Declaration, DeclarationKind, Definition, Fixity, Mode,
    ModeDeclaration, Order, OrderKind, Query, Relation, Termination, Theorem,
};
pub use direct::{DirectReader, Maker};
pub use error::SyntaxError;
pub use extent::{Extent, extents};
pub use keyword::Keyword;
pub use layout::{is_aligned, starts_line};
pub use lexer::{Bracket, Cursor, Invalid, Token, TokenKind, has_declarations};
pub use mend::Mend;
pub use ordelf_diagnostic::{Code, Span};
pub use parser::{Parser, ParserMark, Vocabulary};
pub use sketch::Sketch;
pub use symbol::{Name, Symbol};
pub use term::{Binder, BinderId, Term, TermId, TermKind, Terms};
pub use unfinished::{finishings, word_at};

/// How many brackets, binders and unfinished operators may enclose a term.
pub const MAX_NESTING: usize = 1_000_000;

/// How many brackets may enclose a termination order.
pub const MAX_ORDER_NESTING: usize = 100;

/// The longest text, 2 GiB: its offsets and the indices of its nodes fit in 32 bits.
pub const MAX_TEXT_BYTES: usize = 1 << 31;

/// The highest precedence that a fixity may give. Application binds more tightly still.
pub const MAX_PRECEDENCE: u16 = 9999;
