//! Text with the places where it may be broken into lines.
//!
//! Most text stays on one line. So a document is that line with marks beside it, and becomes a tree
//! for [`pretty`] only if it is too long.

use pretty::{Arena, DocAllocator, DocBuilder};

/// No line is indented further than this, whatever the width.
const MOST_INDENTATION: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub width: usize,
    /// How far a block's continued lines are indented from its start.
    pub indent: usize,
}

/// Nested blocks of parts. A part starts a new line unless it fits on the current one.
#[derive(Clone, Debug, Default)]
pub struct Document {
    layout: Option<Layout>,
    text: String,
    /// Each with its offset in the text. There are none without a layout.
    marks: Vec<(usize, Mark)>,
}

#[derive(Clone, Copy, Debug)]
enum Mark {
    Open,
    Close,
    Space,
}

type Doc<'d> = DocBuilder<'d, Arena<'d>>;

impl Document {
    /// Without a layout, all stays on one line.
    pub fn new(layout: Option<Layout>) -> Document {
        Document { layout, ..Document::default() }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// A space that may become a line break. It starts the next part of the innermost block.
    #[inline]
    pub fn space(&mut self) {
        self.mark(Mark::Space);
        self.text.push(' ');
    }

    /// Starts a block. The whole document is one too.
    #[inline]
    pub fn open(&mut self) {
        self.mark(Mark::Open);
    }

    #[inline]
    pub fn close(&mut self) {
        self.mark(Mark::Close);
    }

    #[inline]
    fn mark(&mut self, mark: Mark) {
        if self.layout.is_some() {
            self.marks.push((self.text.len(), mark));
        }
    }

    /// The number of bytes so far, on one line.
    pub(super) fn len(&self) -> usize {
        self.text.len()
    }

    /// A point to [`truncate`](Self::truncate) to.
    pub(super) fn position(&self) -> (usize, usize) {
        (self.text.len(), self.marks.len())
    }

    pub(super) fn truncate(&mut self, (bytes, marks): (usize, usize)) {
        self.text.truncate(bytes);
        self.marks.truncate(marks);
    }

    pub fn render(self) -> String {
        let Some(layout) = self.layout.filter(|layout| self.text.len() > layout.width) else {
            return self.text;
        };
        let arena = Arena::new();
        let (mut block, mut outer, mut done) = (Block::new(&arena), Vec::new(), 0);
        for &(offset, mark) in &self.marks {
            block.push(arena.text(&self.text[done..offset]));
            done = offset;
            match mark {
                Mark::Open => outer.push(std::mem::replace(&mut block, Block::new(&arena))),
                Mark::Close => block = block.close_into(outer.pop(), layout),
                Mark::Space => {
                    block.start_part();
                    done += 1;
                }
            }
        }
        block.push(arena.text(&self.text[done..]));
        while let Some(next) = outer.pop() {
            block = block.close_into(Some(next), layout);
        }
        block.finish(layout).pretty(layout.width).to_string()
    }
}

/// A block that is being built.
struct Block<'d> {
    arena: &'d Arena<'d>,
    /// The first part; then the finished ones, each after its space.
    finished: Doc<'d>,
    current: Option<Doc<'d>>,
}

impl<'d> Block<'d> {
    fn new(arena: &'d Arena<'d>) -> Self {
        Block { arena, finished: arena.nil(), current: None }
    }

    fn push(&mut self, doc: Doc<'d>) {
        let last = self.current.as_mut().unwrap_or(&mut self.finished);
        *last = last.clone().append(doc);
    }

    fn start_part(&mut self) {
        if let Some(part) = self.current.replace(self.arena.line()) {
            self.finished = self.finished.clone().append(part.group());
        }
    }

    fn close_into(self, outer: Option<Block<'d>>, layout: Layout) -> Block<'d> {
        let Some(mut outer) = outer else { return self };
        outer.push(self.finish(layout));
        outer
    }

    fn finish(mut self, layout: Layout) -> Doc<'d> {
        self.start_part();
        let Block { arena, finished, .. } = self;
        // Deep terms would otherwise be mostly indentation.
        let most = MOST_INDENTATION.min(layout.width / 2);
        arena.column(move |column| {
            let (parts, margin) =
                (finished.clone(), column.saturating_add(layout.indent).min(most));
            let nest = move |now| parts.clone().nest(margin as isize - now as isize).into_doc();
            arena.nesting(nest).into_doc()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In `sketch`, `<` and `>` delimit a block, and `_` is a space that never breaks.
    fn rendered(sketch: &str, width: usize) -> String {
        let mut document = Document::new(Some(Layout { width, indent: 2 }));
        for letter in sketch.chars() {
            match letter {
                '<' => document.open(),
                '>' => document.close(),
                ' ' => document.space(),
                '_' => document.text(" "),
                _ => document.text(&letter.to_string()),
            }
        }
        document.render()
    }

    #[test]
    fn an_outer_space_breaks_before_an_inner_one() {
        let sketch = "c_: <f (<g aaaa bbbb>) cc dd>.";
        assert_eq!(rendered(sketch, 80), "c : f (g aaaa bbbb) cc dd.");
        assert_eq!(rendered(sketch, 24), "c :\n  f (g aaaa bbbb) cc dd.");
        assert_eq!(rendered(sketch, 20), "c :\n  f (g aaaa bbbb) cc\n    dd.");
        assert_eq!(rendered(sketch, 14), "c :\n  f\n    (g aaaa\n       bbbb)\n    cc dd.");
    }

    #[test]
    fn width_counts_letters_and_not_bytes() {
        assert_eq!(rendered("λλλ λλλ", 7), "λλλ λλλ");
    }

    #[test]
    fn a_deep_document_takes_no_stack_and_bounded_indentation() {
        let depth = 50_000;
        let text = rendered(&("<s (".repeat(depth) + "z" + &")>".repeat(depth)), 20);
        assert_eq!(text.split_whitespace().count(), depth + 1);
        assert!(text.lines().all(|line| line.len() - line.trim_start().len() <= 10));
    }
}
