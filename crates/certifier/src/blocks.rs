//! Instances of the claim's blocks, and which of their variables have values.
//!
//! A parameter is `π I σ`: a rigid head for its place, applied to a variable for the instance and
//! to the `some` variables. So two are equal just if they have one place in one instance.
//!
//! A call may leave a parameter out, or give a `some` variable no value. A *phantom* then stands
//! there: a variable that is not in the context, and that no type in the context mentions.

use std::collections::BTreeSet;

use ordelf_core::{Cells, Constant, Engine, Stop, Value};

use crate::certificate::Rule;
use crate::certifier::{Certifier, Instance, OpenBlock, Place, Variable};
use crate::claim::{Block, ClaimId};
use crate::refusal::{Checked, Fault, require};
use crate::terms::{Kind, Terms};

impl OpenBlock {
    /// The variables that have values if the parameters at `positions` exist, beyond the known
    /// ones.
    fn shown_by(&self, mut positions: Vec<usize>) -> BTreeSet<usize> {
        let mut shown = BTreeSet::new();
        while let Some(position) = positions.pop() {
            if !self.is_present[position] && shown.insert(position) && position >= self.some {
                positions.extend(&self.places[position - self.some].strict);
            }
        }
        shown
    }
}

impl Certifier<'_, '_> {
    /// Opens each of the claim's blocks.
    pub fn enter_worlds(&mut self) -> Checked {
        let is_sorted = self.claim.blocks.is_sorted_by(|one, next| one.constant < next.constant);
        require(is_sorted, "claim", "the blocks are not in order")?;
        for &block in &self.claim.blocks {
            let mut opened = self.open_block(block)?;
            let mut required = Vec::new();
            for (place, &Place { family, .. }) in opened.places.iter().enumerate() {
                let rule = Rule::Assumed(block.constant, place);
                self.worlds.rules.entry(family).or_default().push(rule);
                if self.is_required(self.id, block, place, family)? {
                    required.push(block.some + place);
                }
            }
            for position in opened.shown_by(required) {
                opened.is_present[position] = true;
            }
            self.worlds.blocks.insert(block.constant, opened);
        }
        Ok(())
    }

    /// A bound variable for each Π of `block`.
    fn bind_block(&mut self, block: Block) -> Checked<Vec<Value>> {
        require(self.families.has_seen(block.constant), "claim", "a block is not declared")?;
        let kind = self.terms.classifier(block.constant)?;
        let mut variables = Vec::new();
        self.terms.open_bound(kind, &mut variables)?;
        require(block.some <= variables.len(), "claim", "a block lacks a `some` variable")?;
        Ok(variables)
    }

    fn open_block(&mut self, block: Block) -> Checked<OpenBlock> {
        let variables = self.bind_block(block)?;
        let position_of = |variable: &Value| variables.binary_search(variable).ok();
        let is_some = |head: Value| position_of(&head).is_some_and(|at| at < block.some);
        let mut places = Vec::new();
        for &parameter in &variables[block.some..] {
            let ty = self.terms.type_of(parameter)?;
            let shape = self.terms.shape(ty)?;
            let strict = self.terms.strict_variables(ty, is_some)?;
            places.push(Place {
                family: shape.family(self.terms.signature)?,
                head: self.terms.metavariable(Kind::Parameter { shape, naming: 1 + block.some })?,
                strict: strict.iter().filter_map(position_of).collect(),
            });
        }
        let is_present = vec![false; variables.len()];
        Ok(OpenBlock { some: block.some, variables, places, is_present })
    }

    /// Whether a proof of the claim `id` could use a parameter of `family` as a clause.
    pub fn is_clause_for(&self, id: ClaimId, family: Constant) -> bool {
        self.theory.citable(id, family).next().is_some()
    }

    /// Whether the claim `id` counts on the parameter at `place`, of `family`, being in every
    /// instance of `block`: the claim sees it, and it is a clause or plain.
    pub fn is_required(
        &mut self,
        id: ClaimId,
        block: Block,
        place: usize,
        family: Constant,
    ) -> Checked<bool> {
        let key = (block.constant, block.some);
        if !self.worlds.plain.contains_key(&key) {
            let plain = self.aside(|this| this.plain_parameters(block))?;
            self.worlds.plain.insert(key, plain);
        }
        let is_seen = self.families.may_occur(family, self.theory.entry(id)?.claim.family);
        Ok(is_seen && self.worlds.plain[&key][place] || self.is_clause_for(id, family))
    }

    /// For each parameter, whether it is *plain*: its type mentions only plain parameters.
    fn plain_parameters(&mut self, block: Block) -> Checked<Vec<bool>> {
        let variables = self.bind_block(block)?;
        let mut is_plain = vec![false; block.some];
        for &parameter in &variables[block.some..] {
            let is_other = |_: &Terms<'_, '_>, variable: Value| {
                !variables.binary_search(&variable).is_ok_and(|at| is_plain[at])
            };
            let mentions_other = self.terms.may_hold(self.terms.type_of(parameter)?, &is_other)?;
            is_plain.push(!mentions_other);
        }
        Ok(is_plain.split_off(block.some))
    }

    /// The constants, and the parameters of blocks, whose types end in `family`.
    pub fn rules(&self, family: Constant) -> Vec<Rule> {
        let constants = self.families.constructors(family).iter().copied().map(Rule::Constant);
        let assumed = self.worlds.rules.get(&family).into_iter().flatten().copied();
        constants.chain(assumed).collect()
    }

    /// The term and the type of `rule`. That of a block belongs to a new instance.
    pub fn instantiate(&mut self, rule: Rule) -> Checked<(Value, Value)> {
        let (block, place) = match rule {
            Rule::Constant(it) => return Ok((Value::constant(it), self.terms.classifier(it)?)),
            Rule::Assumed(block, place) => (block, place),
        };
        let opened = &self.worlds.blocks[&block];
        let present = opened.shown_by(vec![opened.some + place]);
        let mut naming = vec![self.terms.metavariable(Kind::Universal)?];
        let mut pi = self.terms.classifier(block)?;
        for position in 0..opened.some {
            let term = self.terms.metavariable(Kind::Universal)?;
            let has_value = opened.is_present[position] || present.contains(&position);
            self.path.variables.push(Some(Variable { context: Cells::EMPTY, term, pi, has_value }));
            naming.push(term);
            pi = self.terms.engine.codomain(pi, term)?;
        }
        self.path.instances.push(Instance { block, naming, present });
        self.assumption(self.path.instances.len() - 1, place)
    }

    /// The term and the type of the parameter at `place` in the instance of this number.
    pub fn assumption(&mut self, instance: usize, place: usize) -> Checked<(Value, Value)> {
        let some = self.path.instances.get(instance).map_or(0, |it| it.naming.len() - 1);
        self.member(instance, some.saturating_add(place))
    }

    /// The same for any variable of the block, by its `position` among the Πs.
    pub fn member(&mut self, instance: usize, position: usize) -> Checked<(Value, Value)> {
        let missing = Fault::Step("match", "there is no such assumption");
        let Instance { block, naming, .. } = self.path.instances.get(instance).ok_or(missing)?;
        let OpenBlock { some, variables, places, .. } = &self.worlds.blocks[block];
        let value_of = |terms: &mut Terms<'_, '_>, variable: Value| {
            let position = variables.binary_search(&variable).map_err(|_| Stop::IllTyped)?;
            match position.checked_sub(*some) {
                Some(place) => terms.engine.apply(places[place].head, naming),
                None => Ok(naming[1 + position]),
            }
        };
        let &variable = variables.get(position).ok_or(missing)?;
        let ty = self.terms.substitute(self.terms.type_of(variable)?, &value_of)?;
        Ok((value_of(&mut self.terms, variable)?, ty))
    }

    /// The type of the parameter `head naming`, and whether it is known to be in the context.
    pub fn parameter_type(
        &mut self,
        head: Value,
        naming: &[Value],
    ) -> Checked<Option<(Value, bool)>> {
        let mut found = None;
        for number in 0..self.path.instances.len() {
            let instance = &self.path.instances[number];
            let opened = &self.worlds.blocks[&instance.block];
            let Ok(place) = opened.places.binary_search_by_key(&head, |place| place.head) else {
                continue;
            };
            let position = opened.some + place;
            let is_present = opened.is_present[position] || instance.present.contains(&position);
            let equations: Vec<_> = instance.naming.iter().copied().zip(naming.to_vec()).collect();
            if (is_present || found.is_none()) && self.terms.are_equal(&equations)? {
                found = Some((self.member(number, position)?.1, is_present));
            }
        }
        Ok(found)
    }
}
