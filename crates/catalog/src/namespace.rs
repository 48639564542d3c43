//! The rule that resolves a name: it means the latest declaration of that name before its place.
//! The scheduler, the printer and the editor all ask it.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The declarations of each name, in source order.
pub struct Namespace<Name, Declared>(FxHashMap<Name, Vec<Declared>>);

impl<Name, Declared> Default for Namespace<Name, Declared> {
    fn default() -> Self {
        Namespace(FxHashMap::default())
    }
}

impl<Name: Eq + Hash, Declared: Copy> Namespace<Name, Declared> {
    /// It comes after all that were declared so far.
    pub fn declare(&mut self, name: Name, declared: Declared) {
        self.0.entry(name).or_default().push(declared);
    }

    /// The declarations of `name` before a place: the one that it means, then those that it hides.
    #[inline]
    pub fn resolve<N: Eq + Hash + ?Sized>(
        &self,
        name: &N,
        is_before: impl Fn(Declared) -> bool,
    ) -> std::iter::Rev<std::slice::Iter<'_, Declared>>
    where
        Name: Borrow<N>,
    {
        let namesakes = self.0.get(name).map_or(&[][..], Vec::as_slice);
        namesakes[..namesakes.partition_point(|&it| is_before(it))].iter().rev()
    }

    pub(crate) fn retain(&mut self, is_kept: impl Fn(&Declared) -> bool) {
        self.0.retain(|_, namesakes| {
            namesakes.retain(&is_kept);
            !namesakes.is_empty()
        });
    }
}
