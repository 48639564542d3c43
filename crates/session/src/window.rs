//! Reads ahead of the commit point: parses the next declarations, reserves a position for each
//! constant, and resolves which of them it mentions.
//!
//! Where a window ends depends on the text alone, never on the number of threads.

use fixedbitset::FixedBitSet;
use ordelf_core::Constant;
use ordelf_elab::{Input, Pending};
use ordelf_syntax::{Cursor, Declaration, Name, ParserMark, Sketch, Span, SyntaxError, Terms};

use crate::kinds::is_barrier;
use crate::loaded::Loaded;
use crate::record::Place;
use crate::settings::Text;

const FIRST_WINDOW: usize = 1 << 14;
/// With less than this, declarations are read one at a time.
const SMALLEST_WINDOW: usize = 1 << 12;
/// It bounds the syntax trees that are held. An explicit window holds few.
const LARGEST_WINDOW: usize = 1 << 19;
const LARGEST_EXPLICIT_WINDOW: usize = 1 << 21;
/// How much faster explicit text is read ahead, since it is not parsed.
const EXPLICIT_SPEEDUP: usize = 8;
/// After this much text that leaves nothing implicit, more of it is expected.
const LONG_EXPLICIT_RUN: usize = 1 << 14;

/// How far to read ahead. A failure wastes the rest of its window, so windows start small after one
/// and grow with what succeeds: the waste stays in proportion to the work that counts.
pub(crate) struct Pace {
    window_bytes: usize,
    explicit_bytes: usize,
}

impl Default for Pace {
    fn default() -> Self {
        Pace { window_bytes: FIRST_WINDOW, explicit_bytes: 0 }
    }
}

impl Pace {
    /// `is_explicit` is `None` for a declaration that is no constant.
    pub fn succeeded(&mut self, bytes: usize, is_explicit: Option<bool>) {
        self.window_bytes = LARGEST_WINDOW.min(self.window_bytes + 2 * bytes);
        match is_explicit {
            Some(true) => self.explicit_bytes = self.explicit_bytes.saturating_add(bytes),
            Some(false) => self.explicit_bytes = 0,
            None => {}
        }
    }

    pub fn failed(&mut self) {
        (self.window_bytes, self.explicit_bytes) = (0, 0);
    }
}

/// One step of reading.
pub(crate) struct Item {
    pub content: Content,
    pub file: u32,
    pub span: Span,
    /// The parser before and after it, and the offset after it.
    pub before: ParserMark,
    pub after: ParserMark,
    pub end: usize,
    /// A `%.` in a comment, which has ended the file here.
    pub early_end: Option<Span>,
}

pub(crate) enum Content {
    Parsed(Declaration),
    /// A definition that its task reads straight from the text.
    Sketch(Sketch, Name),
    Malformed(Box<SyntaxError>),
    EndOfFile,
}

/// A constant that any thread can elaborate and check.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    /// Its place among the window's items.
    pub item: usize,
    pub constant: Constant,
    /// The literals that it is the first to mention lie from this position up to `constant`.
    pub literals: usize,
    /// Higher than the level of each task that it mentions.
    pub level: usize,
}

#[derive(Default)]
pub(crate) struct Window {
    pub items: Vec<Item>,
    /// In the order of their items.
    pub tasks: Vec<Task>,
    pub names: Pending,
    /// The symbols among `names`. Most that are mentioned are not.
    declared: FixedBitSet,
    /// Whether its constants are only translated. That needs no entry of another, so all have level
    /// 0. One that turns out to need reconstruction fails.
    pub is_explicit: bool,
}

impl Window {
    /// The items from `start` on. It is empty only at the end of the texts.
    pub fn read(loaded: &mut Loaded<'_, '_>, texts: &[Text], start: Place, pace: &Pace) -> Window {
        let is_explicit = pace.explicit_bytes > LONG_EXPLICIT_RUN;
        let most_bytes = match is_explicit {
            true => LARGEST_EXPLICIT_WINDOW.min(pace.window_bytes * EXPLICIT_SPEEDUP),
            false => LARGEST_WINDOW.min(pace.window_bytes),
        };
        let mut window = Window { is_explicit, ..Window::default() };
        let (mut next, mut bytes) = (start, 0);
        while let Some(text) = texts.get(next.file as usize)
            && (bytes < most_bytes || window.items.is_empty())
        {
            let item = Item::read(loaded, &text.content, next, is_explicit);
            // Sketches are read later, with the fixities that the window ends with.
            let changes_sketches = is_explicit && !item.before.has_fixities_of(item.after);
            if changes_sketches && !window.items.is_empty() {
                loaded.parser.rollback(item.before);
                break;
            }
            bytes += item.end - next.offset as usize;
            next = item.next();
            let goes_on = pace.window_bytes >= SMALLEST_WINDOW
                && window.schedule(loaded, &text.content, &item).is_some();
            window.items.push(item);
            if !goes_on || changes_sketches {
                break;
            }
        }
        window
    }

    /// Gives the next item a task, if it is a constant. `None` if nothing can be read past it.
    fn schedule(&mut self, loaded: &mut Loaded<'_, '_>, text: &str, item: &Item) -> Option<()> {
        let signature = loaded.catalog.signature();
        let (literals, mut level) = (signature.reserved(), 0);
        match &item.content {
            Content::Parsed(declaration) if declaration.kind.is_one_constant() => {
                loaded.elaborator.declare_literals(item.input(text), declaration);
                level = if self.is_explicit { 0 } else { self.level_of(declaration) };
            }
            Content::Parsed(declaration) => {
                return (!is_barrier(declaration, loaded.elaborator.uses_domains())).then_some(());
            }
            Content::Sketch(..) => {}
            Content::Malformed(_) => return None,
            Content::EndOfFile => return Some(()),
        }
        let constant = signature.reserve().ok()?;
        if let Some(name) = item.name() {
            self.names.declare(name.symbol, constant);
            self.declared.grow_and_insert(name.symbol.index());
        }
        self.tasks.push(Task { item: self.items.len(), constant, literals, level });
        Some(())
    }

    fn level_of(&self, declaration: &Declaration) -> usize {
        let mentioned =
            declaration.mentions().filter(|it| self.declared.contains(it.symbol.index()));
        let pending = mentioned.flat_map(|it| self.names.resolve(&it.symbol, |_| true).next());
        let task_of = |constant| self.tasks.partition_point(|task| task.constant < constant);
        pending.map(|&constant| self.tasks[task_of(constant)].level + 1).max().unwrap_or(0)
    }
}

impl Item {
    fn read(loaded: &mut Loaded<'_, '_>, text: &str, start: Place, may_sketch: bool) -> Item {
        let (parser, offset) = (&mut *loaded.parser, start.offset as usize);
        let (before, mut cursor) = (parser.mark(), Cursor::resume(text, offset));
        let sketch = may_sketch.then(|| cursor.clone().sketch()).flatten();
        let (content, span) = if let Some(sketch) = sketch {
            cursor = Cursor::resume(text, sketch.span.end as usize);
            let symbol = parser.declare_unread(sketch.name.text(text), None);
            (Content::Sketch(sketch, Name { symbol, span: sketch.name }), sketch.span)
        } else {
            match parser.next(&mut cursor) {
                Some(Ok(it @ Declaration { span, .. })) => (Content::Parsed(it), span),
                Some(Err(error)) => {
                    let span = error.skipped;
                    (Content::Malformed(error), span)
                }
                None => (Content::EndOfFile, Span::between(text.len(), text.len())),
            }
        };
        let (after, end) = (parser.mark(), cursor.offset());
        let early_end = cursor.accidental_end().filter(|_| end == text.len());
        Item { content, file: start.file, span, before, after, end, early_end }
    }

    /// Where the next item starts.
    pub fn next(&self) -> Place {
        match self.content {
            Content::EndOfFile => Place { file: self.file + 1, offset: 0 },
            _ => Place::new(self.file as usize, self.end),
        }
    }

    pub fn input<'i>(&'i self, text: &'i str) -> Input<'i> {
        static NO_TERMS: Terms = Terms::EMPTY;
        let terms = self.declaration().map_or(&NO_TERMS, |declaration| &declaration.terms);
        Input { file: self.file, text, terms, span: self.span }
    }

    pub fn declaration(&self) -> Option<&Declaration> {
        match &self.content {
            Content::Parsed(declaration) => Some(declaration),
            _ => None,
        }
    }

    /// The name of its constant.
    pub fn name(&self) -> Option<Name> {
        match &self.content {
            Content::Sketch(_, name) => Some(*name),
            _ => self.declaration()?.kind.declared_names().next(),
        }
    }
}
