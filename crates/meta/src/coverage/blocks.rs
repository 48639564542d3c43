//! The parameters that a world provides.
//!
//! A block `some Σ block x₁ … xₙ` may have any number of instances in a context. One instance is a
//! metavariable `I` of the made-up type `block σ`, and its parameter `xᵢ` is `πᵢ I σ`, for a rigid
//! *selector* `πᵢ`. So unification finds that two parameters are the same just when they have the
//! same place in the same instance.

use ordelf_catalog::Role;
use ordelf_core::{Constant, Stop, Tag, Value, bounded};
use ordelf_unify::Solver;
use rustc_hash::FxHashMap;

struct Block {
    /// For each `some` variable, whether the parameters' types depend on it. If they do not, a
    /// context can hold the block even though that variable has no value.
    some: Vec<bool>,
    unused_families: Vec<Constant>,
    /// Each parameter's selector and family.
    parameters: Vec<(Value, Option<Constant>)>,
    /// For each parameter, the `some` variables that occur strictly in its type.
    strict: Vec<Vec<Value>>,
    /// What those call the `some` variables.
    names: Vec<Value>,
}

#[derive(Default)]
pub(super) struct Blocks {
    blocks: FxHashMap<Constant, Block>,
    /// For each selector, by its index, how many of its arguments name the instance.
    selectors: Vec<Option<usize>>,
}

impl Blocks {
    /// Makes the selectors of `block`. They must not be rolled back.
    pub fn prepare(&mut self, solver: &mut Solver<'_>, block: Constant) -> Result<(), Stop> {
        if self.blocks.contains_key(&block) {
            return Ok(());
        }
        let Role::Block { some } = solver.entry(block).role else { return Err(Stop::IllTyped) };
        let (some, mut bound, mut families) = (some as usize, Vec::new(), Vec::new());
        let mark = solver.mark();
        let mut kind = solver.classifier(block)?;
        while kind.tag() == Tag::Pi {
            let (parameter, rest) = solver.open(kind)?;
            let ty = solver.type_of(parameter)?;
            families.push(solver.target(ty)?);
            bound.push((parameter, ty));
            kind = rest;
        }
        let mut is_used: Vec<_> = (0..bound.len()).map(|at| at >= some).collect();
        for at in (0..some).rev() {
            for later in at + 1..bound.len() {
                is_used[at] =
                    is_used[at] || is_used[later] && solver.occurs(bound[at].0, bound[later].1)?;
            }
        }
        is_used.truncate(some);
        let names: Vec<_> = bound[..some].iter().map(|&(variable, _)| variable).collect();
        let mut strict = vec![Vec::new(); bound.len() - some];
        for (&(_, ty), found) in bound[some..].iter().zip(&mut strict) {
            collect_strict(solver, ty, &names, found)?;
        }
        solver.rollback(mark);
        let mut parameters = Vec::new();
        for &family in &families[some..] {
            let selector = solver.rigid("", Value::TYPE)?;
            self.selectors.resize(selector.index(), None);
            self.selectors.push(Some(1 + some));
            parameters.push((selector, family));
        }
        let unused = families.iter().zip(&is_used).filter(|(_, is_used)| !**is_used);
        let unused_families = unused.filter_map(|(family, _)| *family).collect();
        self.blocks
            .insert(block, Block { some: is_used, unused_families, parameters, strict, names });
        Ok(())
    }

    /// If `metavariable` is a selector, the number of its arguments that name the instance.
    #[inline]
    pub fn instance_arguments(&self, metavariable: Value) -> Option<usize> {
        self.selectors.get(metavariable.index()).copied().flatten()
    }

    /// For each `some` variable of `block`, whether an instance has a metavariable for it.
    pub fn used_variables(&self, block: Constant) -> &[bool] {
        &self.blocks[&block].some
    }

    /// For each `some` variable of `block`, whether it must have a value where the parameter at
    /// `place` exists. A call may leave out the others, except those of the families that it
    /// `needs`.
    pub fn shown_variables(
        &self,
        block: Constant,
        place: usize,
        needs: impl Fn(Constant) -> bool,
    ) -> Vec<bool> {
        let Block { parameters, strict, names, .. } = &self.blocks[&block];
        let exists = |&at: &usize| at == place || parameters[at].1.is_some_and(&needs);
        let shown: Vec<_> = (0..strict.len()).filter(exists).flat_map(|at| &strict[at]).collect();
        names.iter().map(|name| shown.contains(&name)).collect()
    }

    /// The families of the `some` variables for which an instance of `block` has no metavariable.
    pub fn unused_families(&self, block: Constant) -> &[Constant] {
        &self.blocks[&block].unused_families
    }

    pub fn selectors(&self, block: Constant) -> impl Iterator<Item = Value> {
        self.blocks[&block].parameters.iter().map(|&(selector, _)| selector)
    }

    /// The places of the parameters of `block` that belong to `family`.
    pub fn places(&self, block: Constant, family: Constant) -> impl Iterator<Item = usize> {
        let parameters = self.blocks[&block].parameters.iter().enumerate();
        parameters.filter(move |(_, (_, own))| *own == Some(family)).map(|(place, _)| place)
    }
}

/// Adds to `found` those of the parameters `some` that every instance of `value` shows the value
/// of.
fn collect_strict(
    solver: &mut Solver<'_>,
    value: Value,
    some: &[Value],
    found: &mut Vec<Value>,
) -> Result<(), Stop> {
    if some.is_empty() || !value.may_mention_variable() {
        return Ok(());
    }
    solver.budget().step()?;
    let value = solver.whnf(value)?;
    let (head, args) = solver.spine(value);
    let mut parts = Vec::new();
    if matches!(value.tag(), Tag::Pi | Tag::Lam) {
        parts.extend((value.tag() == Tag::Pi).then(|| solver.domain(value)).transpose()?);
        parts.push(solver.open(value)?.1);
    } else if some.contains(&head) {
        let pattern = solver.as_pattern(args)?;
        let is_strict =
            pattern.is_some_and(|args| solver.cells(args).iter().all(|it| !some.contains(it)));
        found.extend(is_strict.then_some(head));
    } else if !solver.is_computed(head) {
        parts.extend(solver.cells(args));
    }
    parts.into_iter().try_for_each(|part| bounded(|| collect_strict(solver, part, some, found)))
}
