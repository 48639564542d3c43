//! The names and directives that can be written at the cursor.

use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionList, TextEdit};
use ordelf_session::ask::{Declared, Meaning, Sort};
use ordelf_session::holes::Fit;
use ordelf_syntax::Keyword;

use super::spot::{Knowledge, Spot, rank};

/// Each one's type is printed, so no more variables than this are listed, nor constants.
const MOST_NAMES: usize = 200;

/// The order of the list: what matches the letters typed, and of that, what fits the place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_mismatch: bool,
    fit: Fit,
}

pub(crate) fn completion(spot: &Spot, mut known: Knowledge<'_>) -> Option<CompletionList> {
    let (index, text) = (spot.index(), spot.source().text.content());
    let mut candidates = index.candidates(spot.file, spot.offset)?;
    // A name takes the place of a whole hole, and need not look like it.
    let is_constant =
        || spot.occurrence().is_some_and(|it| matches!(it.meaning, Meaning::Constant(_)));
    let hole = spot.hole().filter(|_| !is_constant());
    let typed = if hole.is_some() { "" } else { candidates.typed.span.text(text) };

    let fits = known.session().and_then(|(it, control)| it.fits(index, &candidates, control));
    let (variables, constants) = fits.map(|it| (it.variables, it.constants)).unwrap_or_default();
    let is_incomplete = candidates.variables.len().max(candidates.constants.len()) > MOST_NAMES;
    let variables = keep_best(&mut candidates.variables, &variables, |it| rank(typed, it.name));
    let constants =
        keep_best(&mut candidates.constants, &constants, |it| rank(typed, &it.declared.name));

    let locals =
        known.session().map(|(it, control)| it.describe_variables(index, &candidates, control));
    let mut types = locals.into_iter().flatten().map(|local| local.map(|it| it.ty));
    let mut names = Vec::new();
    for (variable, rank) in candidates.variables.iter().zip(variables) {
        names.push((rank, (variable.name, Kind::VARIABLE, types.next().flatten())));
    }
    for (&global, rank) in candidates.constants.iter().zip(constants) {
        let Declared { name, sort, .. } = global.declared;
        let session = known.session().filter(|_| *sort != Sort::Block);
        let described = session.and_then(|(it, control)| it.describe_constant(global, control));
        names.push((rank, (&**name, kind(spot, *sort), described.map(|it| it.ty))));
    }
    names.sort_by_key(|&(rank, _)| rank);
    let keywords = Keyword::ALL
        .iter()
        .filter(|&&it| candidates.allows_directive && !it.is_module() && it != Keyword::Where);
    let directives = keywords.map(|keyword| (keyword.text(), Kind::KEYWORD, None));

    let range = spot.range(hole.unwrap_or(candidates.typed));
    let items = names.into_iter().map(|(_, name)| name).chain(directives).enumerate();
    let items = items.map(|(number, (name, kind, detail))| CompletionItem {
        label: name.to_owned(),
        kind: Some(kind),
        detail,
        sort_text: Some(format!("{number:05}")),
        filter_text: hole.map(|hole| format!("{}{name}", hole.span.text(text))),
        text_edit: Some(TextEdit::new(range, name.to_owned()).into()),
        ..CompletionItem::default()
    });
    Some(CompletionList { is_incomplete, items: items.collect() })
}

/// Puts the best names first, drops those that are too many, and ranks the rest. `fits` has one for
/// each name, or none.
fn keep_best<T>(
    names: &mut Vec<T>,
    fits: &[Fit],
    spelling: impl Fn(&T) -> Option<u8>,
) -> Vec<Rank> {
    let has_too_many = names.len() > MOST_NAMES;
    let ranked = names.drain(..).enumerate().map(|(at, name)| {
        let (spelling, fit) = (spelling(&name), fits.get(at).copied().unwrap_or(Fit::Unknown));
        (Rank { is_mismatch: spelling.is_none(), fit }, spelling, name)
    });
    let mut ranked: Vec<_> = ranked.filter(|it| !(has_too_many && it.0.is_mismatch)).collect();
    if has_too_many {
        // A name that is typed out stays, however badly it fits.
        ranked.sort_by_key(|&(rank, spelling, _)| (spelling != Some(0), rank, spelling));
        ranked.truncate(MOST_NAMES);
    }
    ranked.sort_by_key(|&(rank, spelling, _)| (rank, spelling));
    let ranks = ranked.iter().map(|&(rank, ..)| rank).collect();
    names.extend(ranked.into_iter().map(|(.., name)| name));
    ranks
}

fn kind(spot: &Spot, sort: Sort) -> Kind {
    match sort {
        Sort::Family => Kind::CLASS,
        Sort::Object | Sort::Builtin => Kind::CONSTRUCTOR,
        Sort::Definition => Kind::FUNCTION,
        Sort::Block if spot.client.can.show_newer_completion_kinds => Kind::STRUCT,
        Sort::Block => Kind::MODULE,
    }
}
