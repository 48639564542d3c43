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
//! Invariant: nothing is lost. Each token, comment and subterm has its span, so brackets and the
//! direction of an arrow can be read off. Other crates look at source text through this one.
//!
//! | file | its job |
//! |---|---|
//! | `lines` | lines and columns |
//! | `lexer`, `keyword`, `symbol` | text to tokens, a declaration at a time |
//! | `scan`, `extent` | the tokens, comments and declarations of any text, without a parser |
//! | `grammar`, `operators`, `fixities` | tokens to a `declaration` and its `term`s |
//! | `parser`, `error`, `layout` | the state between declarations, errors, and recovery from them |
//! | `mend`, `unfinished` | text as if it were mended, or typed to its end |
//! | `sketch`, `direct` | the fast path: explicit definitions without a syntax tree |
//! | `config` | the entries of a configuration |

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
mod lines;
mod mend;
mod omission;
mod operators;
mod parser;
mod scan;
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
pub use lexer::{Bracket, Comment, Cursor, Invalid, Token, TokenKind, has_declarations};
pub use lines::{LineIndex, Unit};
pub use mend::Mend;
pub use ordelf_diagnostic::{Code, Span};
pub use parser::{Parser, ParserMark, Vocabulary};
pub use scan::{comments, declared_names, tokens};
pub use sketch::Sketch;
pub use symbol::{Name, Symbol};
pub use term::{Binder, BinderId, Term, TermId, TermKind, Terms};
pub use unfinished::{finishings, word_at};

/// How many brackets, binders and unfinished operators may enclose a term. It is lower where
/// recursion cannot move to a new stack.
pub const MAX_NESTING: usize = if cfg!(target_family = "wasm") { 500 } else { 1_000_000 };

/// How many brackets may enclose a termination order.
pub const MAX_ORDER_NESTING: usize = 100;

/// The longest text, 2 GiB: its offsets and the indices of its nodes fit in 32 bits.
pub const MAX_TEXT_BYTES: usize = 1 << 31;

/// The highest precedence that a fixity may give. Application binds more tightly still.
pub const MAX_PRECEDENCE: u16 = 9999;
