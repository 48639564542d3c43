//! Picks the comment that belongs to a declaration out of those around it.

use ordelf_syntax::{Comment, Span, comments};

/// The comment at the end of the gap `before` a declaration, or else the one that starts the gap
/// `after` it, on its last line. Line comments on lines that follow each other are one.
pub(super) fn describing(text: &str, before: Span, after: Span) -> Option<String> {
    let line_ends = |start, end| Span { start, end }.text(text).matches('\n').count();
    // One on the last line of an earlier declaration belongs to that.
    let is_own = |it: &Comment| before.start == 0 || line_ends(before.start, it.span.start) > 0;
    let mut candidates: Vec<_> = comments(text, before).skip_while(|it| !is_own(it)).collect();
    let (mut above, mut next) = (Vec::<Comment>::new(), before.end);
    while let Some(comment) = candidates.pop()
        && line_ends(comment.span.end, next) <= 1
        && above.last().is_none_or(|later| !later.is_block && !comment.is_block)
    {
        above.push(comment);
        next = comment.span.start;
    }
    let beside =
        comments(text, after).next().filter(|it| line_ends(after.start, it.span.start) == 0);
    unmarked(text, above.into_iter().rev()).or_else(|| unmarked(text, beside.into_iter()))
}

fn unmarked(text: &str, comments: impl Iterator<Item = Comment>) -> Option<String> {
    let lines: Vec<_> = comments.flat_map(|comment| comment.lines(text)).collect();
    Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}
