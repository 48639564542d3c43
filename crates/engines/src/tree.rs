//! Sequences of values as persistent weight-balanced trees, after Adams, *Efficient sets* (1993).

use ordelf_core::Value;

/// A sequence in a [`Forest`]. It never changes, and shares its nodes with others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tree(u32);

impl Tree {
    pub const EMPTY: Tree = Tree(0);
}

#[derive(Clone, Copy)]
pub(crate) struct Branch {
    pub left: Tree,
    pub value: Value,
    pub right: Tree,
    len: u32,
}

/// The nodes of many trees.
///
/// Invariant: of two siblings with two values or more between them, neither is more than
/// three times as long as the other.
pub struct Forest {
    /// The first stands for the empty tree.
    branches: Vec<Branch>,
    positions: Vec<u32>,
}

const MOST_UNEVEN: u64 = 3;
/// A rotation is double if the inner grandchild is this many times as long as the outer.
const DOUBLE_ROTATION: u64 = 2;

impl Default for Forest {
    fn default() -> Self {
        let empty = Branch { left: Tree::EMPTY, value: Value::TYPE, right: Tree::EMPTY, len: 0 };
        Forest { branches: vec![empty], positions: Vec::new() }
    }
}

impl Forest {
    /// The number of nodes of all trees.
    #[inline]
    pub fn size(&self) -> usize {
        self.branches.len() - 1
    }

    /// Frees the trees made since the forest had this [`size`](Self::size).
    #[inline]
    pub fn release(&mut self, size: usize) {
        self.branches.truncate(size + 1);
    }

    #[inline]
    pub fn len(&self, tree: Tree) -> u32 {
        self.branch(tree).len
    }

    /// # Panics
    /// If `tree` has no such position.
    #[inline]
    pub fn get(&self, mut tree: Tree, mut position: u32) -> Value {
        assert!(position < self.len(tree));
        loop {
            let Branch { left, value, right, .. } = self.branch(tree);
            match position.checked_sub(self.len(left)) {
                None => tree = left,
                Some(0) => return value,
                Some(beyond) => (tree, position) = (right, beyond - 1),
            }
        }
    }

    /// Visits the values from left to right.
    pub fn for_each(&self, mut tree: Tree, visit: &mut impl FnMut(Value)) {
        while tree != Tree::EMPTY {
            let Branch { left, value, right, .. } = self.branch(tree);
            self.for_each(left, visit);
            visit(value);
            tree = right;
        }
    }

    /// The first `count` values and the rest, in logarithmic time.
    #[inline]
    pub fn split(&mut self, tree: Tree, count: u32) -> (Tree, Tree) {
        match count {
            0 => (Tree::EMPTY, tree),
            _ if count == self.len(tree) => (tree, Tree::EMPTY),
            _ => self.split_inside(tree, count),
        }
    }

    fn split_inside(&mut self, tree: Tree, count: u32) -> (Tree, Tree) {
        let Branch { left, value, right, .. } = self.branch(tree);
        match count.checked_sub(self.len(left) + 1) {
            None => {
                let (first, between) = self.split(left, count);
                (first, self.join(between, value, right))
            }
            Some(count) => {
                let (between, last) = self.split(right, count);
                (self.join(left, value, between), last)
            }
        }
    }

    /// The paper's multi-insertion: past the first `skipped` values, `value` is put in after
    /// each of the `gaps`. One descent serves all of them.
    #[inline]
    pub fn multi_insert(&mut self, tree: Tree, skipped: u32, gaps: &[u32], value: Value) -> Tree {
        if gaps.is_empty() {
            return tree;
        }
        let mut positions = std::mem::take(&mut self.positions);
        positions.clear();
        positions.extend(gaps.iter().scan(skipped, |position, gap| {
            *position += gap;
            Some(*position)
        }));
        let tree = self.insert_at(tree, 0, &positions, value);
        self.positions = positions;
        tree
    }

    /// `start` is the position of `tree`'s first value.
    fn insert_at(&mut self, tree: Tree, start: u32, positions: &[u32], new: Value) -> Tree {
        if positions.is_empty() {
            return tree;
        }
        if tree == Tree::EMPTY {
            return self.repeat(new, positions.len());
        }
        let Branch { left, value, right, .. } = self.branch(tree);
        let middle = start + self.len(left);
        let (before, after) = positions.split_at(positions.partition_point(|&at| at <= middle));
        let left = self.insert_at(left, start, before, new);
        let right = self.insert_at(right, middle + 1, after, new);
        self.join(left, value, right)
    }

    fn repeat(&mut self, value: Value, count: usize) -> Tree {
        if count == 0 {
            return Tree::EMPTY;
        }
        let left = self.repeat(value, count / 2);
        let right = if count % 2 == 1 { left } else { self.repeat(value, count / 2 - 1) };
        self.node(left, value, right)
    }

    /// `left`, `value` and `right` in a row, however their lengths differ.
    fn join(&mut self, left: Tree, value: Value, right: Tree) -> Tree {
        if self.outweighs(right, left) {
            let top = self.branch(right);
            let left = self.join(left, value, top.left);
            self.rotated(left, top.value, top.right)
        } else if self.outweighs(left, right) {
            let top = self.branch(left);
            let right = self.join(top.right, value, right);
            self.rotated(top.left, top.value, right)
        } else {
            self.node(left, value, right)
        }
    }

    /// Like [`join`](Self::join), for trees that one rotation balances.
    fn rotated(&mut self, left: Tree, value: Value, right: Tree) -> Tree {
        if self.outweighs(right, left) {
            let top = self.branch(right);
            if self.is_single_rotation(top.left, top.right) {
                let left = self.node(left, value, top.left);
                return self.node(left, top.value, top.right);
            }
            self.lifted(top.left, (left, value), (top.value, top.right))
        } else if self.outweighs(left, right) {
            let top = self.branch(left);
            if self.is_single_rotation(top.right, top.left) {
                let right = self.node(top.right, value, right);
                return self.node(top.left, top.value, right);
            }
            self.lifted(top.right, (top.left, top.value), (value, right))
        } else {
            self.node(left, value, right)
        }
    }

    /// A double rotation: the root of `inner` rises above what stands `before` and `after` it.
    fn lifted(&mut self, inner: Tree, before: (Tree, Value), after: (Value, Tree)) -> Tree {
        let inner = self.branch(inner);
        let left = self.node(before.0, before.1, inner.left);
        let right = self.node(inner.right, after.0, after.1);
        self.node(left, inner.value, right)
    }

    #[inline]
    fn outweighs(&self, heavy: Tree, light: Tree) -> bool {
        u64::from(self.len(heavy)) > (MOST_UNEVEN * u64::from(self.len(light))).max(1)
    }

    #[inline]
    fn is_single_rotation(&self, inner: Tree, outer: Tree) -> bool {
        u64::from(self.len(inner)) < DOUBLE_ROTATION * u64::from(self.len(outer))
    }

    /// A new node over two trees that are in balance.
    #[inline]
    pub(crate) fn node(&mut self, left: Tree, value: Value, right: Tree) -> Tree {
        let len = self.len(left) + 1 + self.len(right);
        self.branches.push(Branch { left, value, right, len });
        Tree(self.size() as u32)
    }

    #[inline]
    pub(crate) fn branch(&self, tree: Tree) -> Branch {
        self.branches[tree.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn balanced_values(forest: &Forest, tree: Tree) -> Vec<Value> {
        if tree == Tree::EMPTY {
            return Vec::new();
        }
        let Branch { left, value, right, .. } = forest.branch(tree);
        assert!(!forest.outweighs(left, right) && !forest.outweighs(right, left));
        [balanced_values(forest, left), vec![value], balanced_values(forest, right)].concat()
    }

    #[test]
    fn trees_stay_balanced_and_agree_with_vectors() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut forest = Forest::default();
        let (mut tree, mut model) = (Tree::EMPTY, Vec::new());
        for round in 0..3000 {
            if rng.usize(..8) == 0 {
                let count = rng.usize(..=model.len());
                let (first, rest) = forest.split(tree, count as u32);
                assert_eq!(balanced_values(&forest, rest), model.split_off(count));
                tree = first;
            } else {
                let value = Value::variable(round).unwrap();
                let (mut gaps, mut at) = (Vec::new(), 0);
                for _ in 0..rng.usize(..40) {
                    let gap = rng.usize(..=model.len() - at) >> rng.u32(..8);
                    model.insert(at + gap, value);
                    gaps.push(gap as u32);
                    at += gap + 1;
                }
                tree = forest.multi_insert(tree, 0, &gaps, value);
            }
            assert_eq!(balanced_values(&forest, tree), model);
        }
    }
}
