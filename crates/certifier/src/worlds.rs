//! Blocks, and whether a context is in a claim's worlds.
//!
//! A claim about `a` looks only at the parameters whose families are below `a`. An instance may lack
//! parameters, though none that could serve as a clause, and a `some` variable may have no value.
//!
//! A parameter is `π I σ`: a rigid head for its place, applied to a variable for the instance and to
//! the `some` variables. So two are equal just if they have one place in one instance.

use ordelf_core::{Cells, Constant, Engine, Stop, Tag, Value};

use crate::certificate::Rule;
use crate::checker::{Checker, Instance, Variable};
use crate::claim::{Block, Claim, ClaimId, Statement};
use crate::refusal::{Checked, Fault, require};
use crate::shape::Shape;
use crate::terms::Kind;

fn block_of(claim: &Claim, constant: Constant) -> Checked<Block> {
    let block = claim.blocks.iter().find(|block| block.constant == constant);
    block.copied().ok_or(Fault::Step("fit", "the block is not in the claim's worlds"))
}

impl Checker<'_, '_> {
    /// Makes a head for each place of each of the claim's blocks.
    pub fn enter_worlds(&mut self) -> Checked {
        let signature = self.terms.signature;
        for &Block { constant, some } in &self.claim.blocks {
            let is_new = self.theory.families.has_seen(constant)
                && !self.worlds.places.contains_key(&constant);
            require(is_new, "claim", "a block is unknown, or is named twice")?;
            let mut places = Vec::new();
            for shape in Shape::of_constant(signature, constant).domains(signature).skip(some) {
                let head = self.terms.unknown(Kind::Parameter { shape, naming: 1 + some })?;
                places.push((shape.family(signature)?, head));
            }
            self.worlds.places.insert(constant, places);
        }
        Ok(())
    }

    /// The constants, and the parameters of blocks, whose types end in `family`.
    pub fn rules(&self, family: Constant) -> Vec<Rule> {
        let constants = self.theory.families.constructors(family).iter();
        let mut rules: Vec<_> = constants.map(|&constant| Rule::Constant(constant)).collect();
        for block in &self.claim.blocks {
            let places = self.worlds.places[&block.constant].iter().enumerate();
            let own = places.filter(|(_, (own, _))| *own == family);
            rules.extend(own.map(|(place, _)| Rule::Assumed(block.constant, place)));
        }
        rules
    }

    /// The term and the type of `rule`. That of a block belongs to a new instance.
    pub fn instantiate(&mut self, rule: Rule) -> Checked<(Value, Value)> {
        let (block, place) = match rule {
            Rule::Constant(it) => return Ok((Value::constant(it), self.terms.classifier(it)?)),
            Rule::Assumed(block, place) => (block_of(self.claim, block)?, place),
        };
        let shown = self.shown(block, place)?;
        let mut naming = vec![self.terms.unknown(Kind::Given)?];
        let mut pi = self.terms.classifier(block.constant)?;
        for is_shown in shown {
            let term = self.terms.unknown(Kind::Given)?;
            self.path.variables.push(is_shown.then_some(Variable {
                context: Cells::EMPTY,
                term,
                pi,
            }));
            naming.push(term);
            pi = self.terms.engine.codomain(pi, term)?;
        }
        self.path.instances.push(Instance { block: block.constant, naming });
        self.assumption(self.path.instances.len() - 1, place)
    }

    /// The term and the type of the parameter at `place` in the instance of this number.
    pub fn assumption(&mut self, instance: usize, place: usize) -> Checked<(Value, Value)> {
        let missing = Fault::Step("match", "there is no such assumption");
        let Instance { block, naming } = self.path.instances.get(instance).ok_or(missing)?;
        let (places, engine) = (&self.worlds.places[block], &mut self.terms.engine);
        let term = engine.apply(places.get(place).ok_or(missing)?.1, naming)?;
        let mut pi = engine.eval_closed(self.terms.signature.get(*block).classifier)?;
        for &some in &naming[1..] {
            pi = engine.codomain(pi, some)?;
        }
        for &(_, head) in &places[..place] {
            let earlier = engine.apply(head, naming)?;
            pi = engine.codomain(pi, earlier)?;
        }
        Ok((term, engine.domain(pi)?))
    }

    /// Whether a proof of the claim `id` could use a parameter of `family` as a clause.
    pub fn is_clause_for(&self, id: ClaimId, family: Constant) -> bool {
        self.theory.citable(id, family).next().is_some()
    }

    /// For each `some` variable of `block`, whether an instance with a parameter at `place` shows its
    /// value: it occurs strictly in the type of that parameter, or of one that serves as a clause.
    fn shown(&mut self, block: Block, place: usize) -> Checked<Vec<bool>> {
        if let Some(shown) = self.worlds.shown.get(&(block.constant, place)) {
            return Ok(shown.clone());
        }
        let (kind, first) = (self.terms.classifier(block.constant)?, self.terms.unknown_count());
        let given = self.open_block(block)?;
        let wanted = self.terms.open(kind, |terms, position, _| match position < block.some {
            true => terms.unknown(Kind::Wanted),
            false => Ok(given[position]),
        })?;
        let all = wanted.variables;
        let (some, parameters) = all.split_at_checked(block.some).ok_or(Stop::IllTyped)?;
        let (mut present, mut others) = (Vec::new(), Vec::new());
        for (at, &(parameter, pi)) in parameters.iter().enumerate() {
            let equation = (self.terms.engine.domain(pi)?, self.terms.type_of(parameter));
            let family = self.terms.family(equation.0)?;
            let is_present = at == place || self.is_clause_for(self.id, family);
            if is_present { &mut present } else { &mut others }.push(equation);
        }
        self.terms.matches_strictly(first, &present)?;
        let shown: Vec<_> = some.iter().map(|&(it, _)| self.terms.is_solved(it)).collect();
        self.worlds.matches_strictly |=
            !self.terms.are_equal(&present)? || !self.terms.matches_strictly(first, &others)?;
        self.worlds.shown.insert((block.constant, place), shown.clone());
        Ok(shown)
    }

    /// Given variables for the `some` variables of `block`, and then bound ones for its parameters.
    fn open_block(&mut self, block: Block) -> Checked<Vec<Value>> {
        let kind = self.terms.classifier(block.constant)?;
        let opened = self.terms.open(kind, |terms, position, pi| match position < block.some {
            true => terms.unknown(Kind::Given),
            false => terms.bind_domain(pi),
        })?;
        Ok(opened.variables.into_iter().map(|(variable, _)| variable).collect())
    }

    /// Those bound variables of `context` that may occur in terms of `family`.
    pub fn restrict(&self, context: &[Value], family: Constant) -> Checked<Vec<Value>> {
        let mut kept = Vec::new();
        for &variable in context.iter().filter(|it| it.tag() == Tag::Variable) {
            let own = self.terms.family(self.terms.type_of(variable))?;
            kept.extend(self.theory.families.may_occur(own, family).then_some(variable));
        }
        Ok(kept)
    }

    /// The rule `fit`: as far as `callee` can see, `context` is a sequence of instances of `blocks`,
    /// which are its own.
    pub fn fit(&mut self, context: &[Value], callee: &Claim, blocks: &[Constant]) -> Checked {
        let (context, mut next) = (self.restrict(context, callee.family)?, 0);
        for &block in blocks {
            let block = block_of(callee, block)?;
            next = self.aside(|checker| checker.fit_block(&context, next, callee.family, block))?;
        }
        require(next == context.len(), "fit", "an assumption belongs to no block")
    }

    /// Matches one instance of `block` from `start` on, and returns where it ends.
    fn fit_block(
        &mut self,
        context: &[Value],
        start: usize,
        family: Constant,
        block: Block,
    ) -> Checked<usize> {
        let (first, theory) = (self.terms.unknown_count(), self.theory);
        let (kind, mut equations) = (self.terms.classifier(block.constant)?, Vec::new());
        let mut is_whole = true;
        self.terms.open(kind, |terms, position, pi| {
            if position < block.some {
                let wanted = terms.unknown(Kind::Wanted)?;
                return terms.engine.apply(wanted, &context[..start]);
            }
            let ty = terms.engine.domain(pi)?;
            let is_seen = theory.families.may_occur(terms.family(ty)?, family);
            let Some(&found) = context.get(start + equations.len()).filter(|_| is_seen) else {
                is_whole &= !is_seen;
                return terms.bind(ty);
            };
            equations.push((ty, terms.type_of(found)));
            Ok(found)
        })?;
        let is_instance = is_whole && self.terms.matches(first, &equations)?;
        require(is_instance, "fit", "the assumptions are no instance of their block")?;
        Ok(start + equations.len())
    }

    /// The rule `subsume`: every context of this claim's worlds is in those of the claim `id`.
    /// Uniqueness also survives a block that assumes nothing of the families that it rests on.
    pub fn subsume(&mut self, id: ClaimId, callee: &Claim) -> Checked {
        if !self.worlds.in_force.insert(id) {
            return Ok(());
        }
        for block in self.claim.blocks.iter().filter(|block| !callee.blocks.contains(block)) {
            let matters = |&(family, _): &(Constant, Value)| match callee.statement {
                Statement::Unique => self.is_clause_for(id, family),
                _ => self.theory.families.may_occur(family, callee.family),
            };
            if !self.worlds.places[&block.constant].iter().any(matters) {
                continue;
            }
            let parts = self.certificate.subsumptions.get(&(id, block.constant));
            self.aside(|checker| {
                let context = checker.open_block(*block)?;
                checker.fit(&context, callee, parts.map_or(&[], Vec::as_slice))
            })?;
        }
        Ok(())
    }
}
