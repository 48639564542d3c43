//! What a session is given: its settings, and the texts to check.

use std::num::NonZero;
use std::sync::Arc;

use ordelf_catalog::Style;
use ordelf_core::Limits;
use ordelf_engines::Kind;

#[derive(Clone, Debug)]
pub struct Settings {
    pub types_only: bool,
    /// Whether every text is trusted.
    pub allow_unsafe: bool,
    pub engine: Kind,
    pub jobs: usize,
    pub max_errors: Option<usize>,
    /// Their interrupt plays no part: a [`Control`](crate::Control) stops an operation.
    pub limits: Limits,
    pub search_steps: u64,
    /// Whether to print each declaration as reconstructed.
    pub echo: bool,
    pub stats: bool,
    /// Whether missing cases are written as clauses that check, and not only sketched.
    pub offers_cases: bool,
    /// Whether the session can return to any declaration, which costs memory. If not, it can
    /// return to where an operation began, and to the marks that were asked for.
    pub marks_each_declaration: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            types_only: false,
            allow_unsafe: false,
            engine: Kind::default(),
            jobs: std::thread::available_parallelism().map_or(1, NonZero::get),
            max_errors: None,
            limits: Limits::default(),
            search_steps: ordelf_search::DEFAULT_STEPS,
            echo: false,
            stats: false,
            offers_cases: true,
            marks_each_declaration: false,
        }
    }
}

/// The text of one file. Findings name it by its position among the session's texts.
#[derive(Clone, Debug)]
pub struct Text {
    pub content: Arc<String>,
    /// Whether it may use `%trustme`, `%thaw` and `%assert`.
    pub is_trusted: bool,
    /// How to print the solutions of its queries, if the outcome is to hold them.
    pub answer_style: Option<Style>,
    /// Whether its tabled searches take the answers of a goal from a more general one.
    pub uses_subsumption: bool,
}

impl Text {
    /// A text that is not trusted.
    pub fn new(content: impl Into<String>) -> Text {
        let content = Arc::new(content.into());
        Text { content, is_trusted: false, answer_style: None, uses_subsumption: false }
    }

    /// The offset of the first character in which the two differ; `None` if they are the same.
    pub(crate) fn first_difference(&self, other: &Text) -> Option<usize> {
        /// Slices are compared many bytes at a time.
        const STRIDE: usize = 1 << 10;
        let options = |text: &Text| (text.is_trusted, text.answer_style, text.uses_subsumption);
        if options(self) != options(other) {
            return Some(0);
        }
        if Arc::ptr_eq(&self.content, &other.content) || self.content == other.content {
            return None;
        }
        let (old, new) = (self.content.as_bytes(), other.content.as_bytes());
        let strides = old.chunks_exact(STRIDE).zip(new.chunks_exact(STRIDE));
        let start = STRIDE * strides.take_while(|(old, new)| old == new).count();
        let rest = old[start..].iter().zip(&new[start..]).take_while(|(old, new)| old == new);
        Some(self.content.floor_char_boundary(start + rest.count()))
    }
}
