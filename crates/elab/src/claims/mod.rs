//! Resolves the directives about metatheorems into claims.

mod errors;
mod modes;
mod patterns;
mod theorems;

use ordelf_catalog::claim::{
    Assumption, Claim, Directive, Induction, Mode, Modes, Reduction, Relation, Unresolved, Worlds,
};
use ordelf_catalog::{Failure, domains};
use ordelf_core::Constant;
use ordelf_syntax::{
    self as syntax, CallPattern, Declaration, DeclarationKind as Kind, ModeDeclaration, Name,
    Termination, Theorem,
};

use crate::elaborator::Elaborator;
use crate::input::Input;
use errors::malformed;
use patterns::Patterns;

impl Elaborator<'_, '_> {
    /// What `declaration` claims. The catalog's constants must be well typed, and a `%theorem`'s
    /// family must be among them.
    pub fn directive(&mut self, input: Input<'_>, declaration: &Declaration) -> Directive {
        let kind = &declaration.kind;
        let claim = self
            .claim(input, kind)
            .map_err(|failure| Unresolved { failure, is_total: matches!(kind, Kind::Total(_)) });
        let names = subjects(kind, input).into_iter();
        Directive {
            origin: input.whole(),
            claim,
            subjects: names.filter_map(|name| self.family(input, name).ok()).collect(),
            is_trusted: declaration.trusted.is_some(),
            assumption: assumption(input, declaration),
        }
    }

    fn claim(&mut self, input: Input<'_>, kind: &Kind) -> Result<Claim, Failure> {
        Ok(match kind {
            Kind::Mode(written) => Claim::Mode(self.modes(input, written, false)?),
            Kind::Unique(written) => Claim::Unique(self.modes(input, written, true)?),
            Kind::Covers(written) => Claim::Covers(self.modes(input, written, false)?),
            Kind::Theorem(theorem) => Claim::Theorem(self.theorem_modes(input, theorem)?),
            Kind::Worlds { blocks, patterns } => {
                let calls = Patterns::read(self, input, patterns)?.calls;
                let mut tokens = ordelf_syntax::tokens(input.text, input.span);
                let opening =
                    || tokens.find(|it| it.span.text(input.text) == "(").map(|it| it.span);
                let last = blocks.last().map(|name| name.span).or_else(opening);
                let end_of_blocks = last.map(|span| input.origin(span.after()));
                let blocks = Box::from_iter(self.plain_blocks(input, blocks)?);
                let families = calls.iter().map(|call| call.family).collect();
                Claim::Worlds(Worlds { blocks, origin: input.whole(), end_of_blocks }, families)
            }
            Kind::Terminates(written) => Claim::Terminates(self.inductions(input, written)?),
            Kind::Total(written) => Claim::Total(self.inductions(input, written)?),
            Kind::Reduces { smaller, relation, larger, patterns } => {
                Claim::Reduces(self.reductions(input, (smaller, *relation, larger), patterns)?)
            }
            Kind::Prove { termination, .. } | Kind::Establish { termination, .. } => {
                self.inductions(input, termination)?;
                Claim::Nothing
            }
            Kind::Assert(patterns) => Claim::Assert(Patterns::read(self, input, patterns)?.calls),
            Kind::Freeze(names) => Claim::Freeze(self.targets(input, names)?),
            Kind::Thaw(names) => Claim::Thaw(self.targets(input, names)?),
            Kind::Subord(pairs) => {
                let pair =
                    |&(lower, upper)| Ok((self.target(input, lower)?, self.target(input, upper)?));
                Claim::Subord(pairs.iter().map(pair).collect::<Result<_, Failure>>()?)
            }
            _ => Claim::Nothing,
        })
    }

    /// The undefined family that `name` ends in.
    fn target(&mut self, input: Input<'_>, name: Name) -> Result<Constant, Failure> {
        let family = self.family(input, name)?;
        Ok(self.catalog().get(family).target.unwrap_or(family))
    }

    fn targets(&mut self, input: Input<'_>, names: &[Name]) -> Result<Vec<Constant>, Failure> {
        names.iter().map(|&name| self.target(input, name)).collect()
    }

    fn modes(
        &mut self,
        input: Input<'_>,
        declarations: &[ModeDeclaration],
        allows_unique: bool,
    ) -> Result<Vec<Modes>, Failure> {
        let read = |written| {
            let modes = modes::read(self, input, written)?;
            if !allows_unique && modes.arguments.contains(&Mode::UniqueOutput) {
                return Err(malformed(modes.origin, "the mode `-1` belongs only in `%unique`"));
            }
            Ok(modes)
        };
        declarations.iter().map(read).collect()
    }

    /// What a theorem quantifies with `forall` is an input, and with `exists` an output.
    fn theorem_modes(&mut self, input: Input<'_>, theorem: &Theorem) -> Result<Modes, Failure> {
        let family = self.family(input, theorem.name)?;
        let arity = domains(self.catalog().get(family).classifier.term()).count();
        let inputs = arity.saturating_sub(theorem.exists.len());
        let mode = |position| if position < inputs { Mode::Input } else { Mode::Output };
        Ok(Modes { family, arguments: (0..arity).map(mode).collect(), origin: input.whole() })
    }

    fn inductions(
        &mut self,
        input: Input<'_>,
        termination: &Termination,
    ) -> Result<Vec<Induction>, Failure> {
        let patterns = Patterns::read(self, input, &termination.patterns)?;
        let orders = patterns.orders(&termination.order)?;
        let both = patterns.calls.into_iter().zip(orders);
        Ok(both.map(|(call, order)| Induction { call, order }).collect())
    }

    fn reductions(
        &mut self,
        input: Input<'_>,
        (smaller, relation, larger): (&syntax::Order, syntax::Relation, &syntax::Order),
        patterns: &[CallPattern],
    ) -> Result<Vec<Reduction>, Failure> {
        let patterns = Patterns::read(self, input, patterns)?;
        let both = input.origin(smaller.span.to(larger.span));
        let relation = match relation {
            syntax::Relation::Less => Relation::Less,
            syntax::Relation::LessOrEqual => Relation::LessOrEqual,
            syntax::Relation::Equal => Relation::Equal,
        };
        let orders = patterns.orders(smaller)?.into_iter().zip(patterns.orders(larger)?);
        let mut reductions = Vec::new();
        for (call, (smaller, larger)) in patterns.calls.iter().zip(orders) {
            if !smaller.has_shape_of(&larger) {
                return Err(malformed(both, "the two sides of a reduction must have one shape"));
            }
            let [smaller, larger] = [smaller, larger].map(|order| order.map(|it| it.position));
            let (family, origin) = (call.family, input.whole());
            reductions.push(Reduction { family, smaller, relation, larger, origin });
        }
        Ok(reductions)
    }
}

fn assumption(input: Input<'_>, declaration: &Declaration) -> Option<Assumption> {
    let keyword = match declaration.kind {
        _ if declaration.trusted.is_some() => "%trustme",
        Kind::Thaw(_) => "%thaw",
        Kind::Assert(_) => "%assert",
        _ => return None,
    };
    let words: Vec<_> = input.span.text(input.text).split_whitespace().collect();
    Some(Assumption { keyword, text: words.join(" ") })
}

/// The names of the families that a directive is about.
fn subjects(kind: &Kind, input: Input<'_>) -> Vec<Name> {
    match kind {
        Kind::Mode(declarations) | Kind::Unique(declarations) | Kind::Covers(declarations) => {
            declarations.iter().filter_map(|written| modes::subject(written, input)).collect()
        }
        Kind::Worlds { patterns, .. }
        | Kind::Reduces { patterns, .. }
        | Kind::Assert(patterns)
        | Kind::Terminates(Termination { patterns, .. })
        | Kind::Total(Termination { patterns, .. }) => {
            patterns.iter().map(|pattern| pattern.family).collect()
        }
        Kind::Freeze(names) | Kind::Thaw(names) => names.clone(),
        _ => Vec::new(),
    }
}
