//! Finds the tables whose calls may be more general than a given one: a discrimination trie.

use ordelf_core::{Budget, Stop};
use rustc_hash::FxHashMap;

use super::schedule::TableId;
use super::terms::{TermId, Terms};
use crate::program::{NONE, push};

/// One step of a term in prefix order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Edge {
    /// A whole term without variables.
    Closed(TermId),
    /// A constant's index and its number of arguments, which follow.
    Head(u32, usize),
    /// A whole term that is a binder, or has a variable at its head.
    Any,
}

pub struct Generalizations {
    edges: FxHashMap<(u32, Edge), u32>,
    /// The tables at each node. The first is the root.
    tables: Vec<Vec<TableId>>,
}

impl Generalizations {
    pub fn new() -> Self {
        Generalizations { edges: FxHashMap::default(), tables: vec![Vec::new()] }
    }

    pub fn insert(&mut self, terms: &Terms<'_>, goal: TermId, table: TableId) {
        let (mut node, mut unread) = (0, vec![goal]);
        while let Some(term) = unread.pop() {
            let edge = match terms.as_application(term) {
                _ if terms.dot_count(term) == 0 => Edge::Closed(term),
                Some((head, args)) => {
                    unread.extend(args.iter().rev());
                    Edge::Head(head, args.len())
                }
                None => Edge::Any,
            };
            let new = || push(&mut self.tables, Vec::new());
            node = *self.edges.entry((node, edge)).or_insert_with(new);
        }
        self.tables[node as usize].push(table);
    }

    /// The tables whose goals agree with `goal` wherever they have no variable, oldest first.
    pub fn candidates(
        &self,
        terms: &Terms<'_>,
        goal: TermId,
        budget: &mut Budget,
    ) -> Result<Vec<TableId>, Stop> {
        // The subterms that a path has yet to read are a list, linked by position.
        let (mut lists, mut paths, mut found) = (vec![(goal, NONE)], vec![(0, 0)], Vec::new());
        while let Some((node, unread)) = paths.pop() {
            budget.step()?;
            let Some(&(term, rest)) = lists.get(unread as usize) else {
                found.extend(&self.tables[node as usize]);
                continue;
            };
            let follow = |edge| self.edges.get(&(node, edge)).copied();
            let whole = [Edge::Any, Edge::Closed(term)].into_iter().filter_map(follow);
            paths.extend(whole.map(|next| (next, rest)));
            if let Some((head, args)) = terms.as_application(term)
                && let Some(next) = follow(Edge::Head(head, args.len()))
            {
                let unread = args.iter().rfold(rest, |rest, &arg| push(&mut lists, (arg, rest)));
                paths.push((next, unread));
            }
        }
        found.sort();
        Ok(found)
    }

    pub fn footprint(&self) -> usize {
        self.edges.capacity() * size_of::<((u32, Edge), u32)>() + size_of_val(&self.tables[..])
    }
}
