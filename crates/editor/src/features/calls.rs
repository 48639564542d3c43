//! What a constant or a theorem rests on, and what rests on it, as a call hierarchy.

use lsp_types::{CallHierarchyItem, Range};
use ordelf_catalog::Origin;
use ordelf_session::actions::declaration_at;
use ordelf_session::ask::{Meaning, Sort};
use ordelf_session::dependencies::{Direction, Edge, Graph, Kind, Node};
use serde_json::{Value, json};

use super::spot::{Knowledge, Spot};
use super::symbols::kind;

/// For the constant that is named at the spot, or else declared around it.
pub(crate) fn prepare(spot: &Spot, known: Knowledge<'_>) -> Value {
    let place = match spot.occurrence().map(|it| it.meaning) {
        Some(Meaning::Constant(global)) => global.origin(),
        _ => Origin::new(spot.file, spot.offset..spot.offset),
    };
    let graph = known.desk.and_then(|desk| desk.graph(spot.index()));
    json!(graph.and_then(|graph| Some([item(spot, graph.node(graph.at(place)?))?])))
}

/// The spot is the name of an item.
pub(crate) fn edges(spot: &Spot, known: Knowledge<'_>, direction: Direction) -> Value {
    let graph = known.desk.and_then(|desk| desk.graph(spot.index()));
    let here = Origin::new(spot.file, spot.offset..spot.offset);
    let Some((graph, constant)) = graph.and_then(|it| Some((it, it.at(here)?))) else {
        return Value::Null;
    };
    let edges = graph.edges(constant, direction).iter();
    edges.filter_map(|edge| call(spot, graph, edge, direction)).collect()
}

fn call(spot: &Spot, graph: &Graph, edge: &Edge, direction: Direction) -> Option<Value> {
    let other = graph.node(edge.constant);
    let (end, user_file) = match direction {
        Direction::Uses => ("to", spot.file),
        Direction::Users => ("from", other.origin.file),
    };
    // The protocol has no room for places in another file than the user's own.
    let places = edge.places.iter().filter(|place| place.file == user_file);
    let ranges: Vec<Range> = places.map(|&place| spot.range(place)).collect();
    Some(json!({ end: item(spot, other)?, "fromRanges": ranges }))
}

fn item(spot: &Spot, node: &Node) -> Option<CallHierarchyItem> {
    let Origin { file, span } = node.origin;
    let global = declaration_at(spot.index(), file, span.end as usize - 1);
    let declared = global.map(|it| it.declared).filter(|it| it.whole.start >= span.start);
    let detail = match node.kind {
        Kind::Hole => "has a hole",
        Kind::Declared if node.is_axiom => "axiom",
        _ if node.has_failed => "fails",
        kind => kind.name(),
    };
    let whole = spot.location(node.origin);
    Some(CallHierarchyItem {
        name: node.name.clone(),
        kind: kind(declared.map_or(Sort::Definition, |it| it.sort), false),
        tags: None,
        detail: Some(detail.to_owned()),
        uri: whole.uri,
        range: whole.range,
        selection_range: spot.range(node.origin.at(declared.map_or(span, |it| it.span))),
        data: None,
    })
}
