//! The names that a file or the workspace declares.

#![expect(
    deprecated,
    reason = "the protocol's symbols have a field `deprecated`, which must be set"
)]

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use lsp_types::{DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind};
use ordelf_session::actions::{Conclusion, conclusion};
use ordelf_session::ask::{Declared, Global, Sort};

use super::spot::{Spot, rank};
use crate::client::Client;
use crate::snapshot::{File, Snapshot};

/// Editors ask again as the query grows.
const MOST_MATCHES: usize = 1000;

/// The name that a clause is given when it needs none.
const ANONYMOUS: &str = "-";

/// A family of this file holds its clauses. An anonymous clause goes by its conclusion.
pub(crate) fn of_file(spot: &Spot) -> DocumentSymbolResponse {
    let (file, can) = (spot.source(), spot.client.can);
    let (mut symbols, mut families) = (Vec::<DocumentSymbol>::new(), HashMap::new());
    for declared in written(file) {
        let global = Global { file: spot.file, declared };
        let mut symbol = DocumentSymbol {
            name: declared.name.to_string(),
            detail: None,
            kind: kind(declared.sort, can.show_newer_document_symbols),
            tags: None,
            deprecated: None,
            range: file.text.range(declared.whole.range(), can.encoding),
            selection_range: file.text.range(declared.span.range(), can.encoding),
            children: None,
        };
        let mut parent = None;
        if let Some(Conclusion { family, text }) = conclusion(spot.index(), global) {
            parent = families.get(&family.origin()).copied();
            if symbol.name == ANONYMOUS {
                symbol.name = text;
            }
        }
        if declared.sort == Sort::Family {
            families.insert(global.origin(), symbols.len());
        }
        match parent.and_then(|at: usize| symbols.get_mut(at)) {
            Some(parent) => {
                parent.range.end = symbol.range.end;
                parent.children.get_or_insert_default().push(symbol);
            }
            None => symbols.push(symbol),
        }
    }
    match can.nest_symbols {
        true => DocumentSymbolResponse::Nested(symbols),
        false => DocumentSymbolResponse::Flat(flattened(file, &symbols)),
    }
}

fn flattened(file: &File, symbols: &[DocumentSymbol]) -> Vec<SymbolInformation> {
    let flat = |symbol: &DocumentSymbol, parent: Option<&String>| SymbolInformation {
        name: symbol.name.clone(),
        kind: symbol.kind,
        tags: None,
        deprecated: None,
        location: Location::new(file.uri.clone(), symbol.selection_range),
        container_name: parent.cloned(),
    };
    let mut all = Vec::new();
    for symbol in symbols {
        all.push(flat(symbol, None));
        all.extend(symbol.children.iter().flatten().map(|child| flat(child, Some(&symbol.name))));
    }
    all
}

pub(crate) fn matching(
    signatures: &[Arc<Snapshot>],
    query: &str,
    client: &Client,
) -> Vec<SymbolInformation> {
    let mut seen = HashSet::new();
    let files =
        signatures.iter().flat_map(|it| &it.files).filter(|file| seen.insert(&file.identity));
    let ranked = |file| {
        let named = written(file).filter(|it| &*it.name != ANONYMOUS);
        named.filter_map(move |it| Some((rank(query, &it.name)?, file, it)))
    };
    let mut matches: Vec<_> = files.flat_map(ranked).collect();
    matches.sort_by_key(|&(rank, ..)| rank);
    let symbols = matches.into_iter().take(MOST_MATCHES).map(|(_, file, declared)| {
        let range = file.text.range(declared.span.range(), client.can.encoding);
        SymbolInformation {
            name: declared.name.to_string(),
            kind: kind(declared.sort, client.can.show_newer_workspace_symbols),
            tags: None,
            deprecated: None,
            location: Location::new(file.uri.clone(), range),
            container_name: None,
        }
    });
    symbols.collect()
}

fn written(file: &File) -> impl Iterator<Item = &Declared> {
    file.text.outline.declared().iter().filter(|declared| declared.sort != Sort::Builtin)
}

pub(super) fn kind(sort: Sort, knows_newer_kinds: bool) -> SymbolKind {
    match sort {
        Sort::Family => SymbolKind::CLASS,
        Sort::Object | Sort::Builtin => SymbolKind::CONSTRUCTOR,
        Sort::Definition => SymbolKind::FUNCTION,
        Sort::Block if knows_newer_kinds => SymbolKind::STRUCT,
        Sort::Block => SymbolKind::NAMESPACE,
    }
}
