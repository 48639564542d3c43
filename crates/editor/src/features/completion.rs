//! The names and directives that can be written at the cursor.

use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionList, TextEdit};
use ordelf_session::ask::Sort;
use ordelf_syntax::Keyword;

use super::spot::{Knowledge, Spot, rank};

/// Each one's type is printed, so no more variables than this are listed, nor constants.
const MOST_NAMES: usize = 200;

pub(crate) fn completion(
    spot: &Spot,
    mut knowledge: Option<Knowledge<'_>>,
) -> Option<CompletionList> {
    let mut candidates = spot.index().candidates(spot.file, spot.offset)?;
    let typed = candidates.typed.span.text(spot.source().text.content());
    let is_incomplete = keep_best(&mut candidates.variables, |it| rank(typed, it.name))
        | keep_best(&mut candidates.constants, |it| rank(typed, &it.declared.name));

    let locals = knowledge
        .as_mut()
        .map(|it| it.session.describe_variables(spot.index(), &candidates, it.control));
    let mut types = locals.into_iter().flatten().map(|local| local.map(|it| it.ty));
    let variables =
        candidates.variables.iter().map(|it| (it.name, Kind::VARIABLE, types.next().flatten()));
    let constants = candidates.constants.iter().map(|&global| {
        let known = knowledge.as_ref().filter(|_| global.declared.sort != Sort::Block);
        let described = known.and_then(|it| it.session.describe_constant(global, it.control));
        (&*global.declared.name, kind(spot, global.declared.sort), described.map(|it| it.ty))
    });
    let keywords = Keyword::ALL
        .iter()
        .filter(|&&it| candidates.allows_directive && !it.is_module() && it != Keyword::Where);
    let directives = keywords.map(|keyword| (keyword.text(), Kind::KEYWORD, None));

    let range = spot.range(candidates.typed);
    let items = variables.chain(constants).chain(directives).enumerate();
    let items = items.map(|(number, (name, kind, detail))| CompletionItem {
        label: name.to_owned(),
        kind: Some(kind),
        detail,
        sort_text: Some(format!("{number:05}")),
        text_edit: Some(TextEdit::new(range, name.to_owned()).into()),
        ..CompletionItem::default()
    });
    Some(CompletionList { is_incomplete, items: items.collect() })
}

/// Puts the best matches first. Returns whether there were too many names to keep them all.
fn keep_best<T>(names: &mut Vec<T>, rank: impl Fn(&T) -> Option<u8>) -> bool {
    let has_too_many = names.len() > MOST_NAMES;
    names.retain(|name| !has_too_many || rank(name).is_some());
    names.sort_by_cached_key(|name| rank(name).unwrap_or(u8::MAX));
    names.truncate(MOST_NAMES);
    has_too_many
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
