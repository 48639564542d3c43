//! Mends that let a context into a family's worlds: add a declared block, or write one.
//!
//! The families that the callee calls must take the new block too, so a mend may change several
//! `%worlds`.

use std::collections::BTreeMap;

use ordelf_catalog::{
    Lookup, Mend, Origin, Printer, Role, Style, declared_before, domains, target_of, visible,
};
use ordelf_core::{Constant, Stop, Term, Value};

use super::matcher::{Matcher, Misfit};
use crate::walk::occurs_in;

const MOST_ALTERNATIVES: usize = 3;

/// What one `%worlds` gains.
enum Addition {
    Declared(Vec<Constant>),
    /// A new block of these parameters.
    Written(Vec<Value>),
}

impl Matcher<'_, '_> {
    /// `own_block` is the block that the context of `misfit` comes from, if it does.
    pub fn mends(
        &mut self,
        misfit: &Misfit,
        own_block: Option<Constant>,
    ) -> Result<Vec<Mend>, Stop> {
        let mut mends = Vec::new();
        for addition in self.additions(&misfit.parameters, own_block)? {
            mends.extend(self.mend(addition)?);
        }
        Ok(mends)
    }

    /// The ways to make the callee's worlds take `parameters`, the likeliest first.
    fn additions(
        &mut self,
        parameters: &[Value],
        own_block: Option<Constant>,
    ) -> Result<Vec<Addition>, Stop> {
        let (catalog, origin) = (self.solver.catalog(), self.origin());
        let mut declared = Vec::new();
        for constant in declared_before(catalog, origin.file, origin.span.start) {
            self.solver.budget().step()?;
            let entry = catalog.entry(constant);
            if matches!(entry.role, Role::Block { .. })
                && !self.tables.has_block(self.callee, constant)
                && visible(catalog, entry.name, origin) == Some(constant)
            {
                declared.push(constant);
            }
        }
        declared.sort_by_key(|&block| Some(block) != own_block);
        let mut additions = Vec::new();
        for &block in &declared {
            if additions.len() < MOST_ALTERNATIVES
                && self.needed_of(&[block], parameters)?.is_some()
            {
                additions.push(Addition::Declared(vec![block]));
            }
        }
        if additions.is_empty() {
            additions.extend(self.needed_of(&declared, parameters)?.map(Addition::Declared));
        }
        if additions.is_empty() {
            let mut relevant = Vec::new();
            for &parameter in parameters {
                let family = self.family_of(parameter)?;
                relevant.extend((!self.is_irrelevant(family)).then_some(parameter));
            }
            additions.push(Addition::Written(relevant));
        }
        Ok(additions)
    }

    /// Those of `more` blocks that `parameters` need, if they fit with all of them.
    fn needed_of(
        &mut self,
        more: &[Constant],
        parameters: &[Value],
    ) -> Result<Option<Vec<Constant>>, Stop> {
        let blocks = &[self.blocks, more].concat();
        let mut wider = Matcher { blocks, ..Matcher::new(self.solver, self.tables, self.callee) };
        let fits = wider.stuck_at(parameters)?.is_none();
        let is_used = |block: &Constant| wider.fits.iter().any(|fit| fit.block == *block);
        Ok(fits.then(|| more.iter().rev().copied().filter(is_used).collect()))
    }

    /// Makes `addition` to the callee's worlds, and whatever that asks of other worlds.
    fn mend(&mut self, addition: Addition) -> Result<Option<Mend>, Stop> {
        let (catalog, tables) = (self.solver.catalog(), self.tables);
        let name = catalog.entry(self.callee).name;
        let title = match &addition {
            Addition::Declared(blocks) => {
                let names: Vec<_> = blocks.iter().map(|&it| catalog.entry(it).name).collect();
                format!("add `{}` to the worlds of `{name}`", names.join("` and `"))
            }
            Addition::Written(_) => format!("write a block, and add it to the worlds of `{name}`"),
        };
        let mut replacements = BTreeMap::new();
        let mut changed = vec![self.origin()];
        let mut waiting = vec![(self.callee, addition)];
        while let Some((family, addition)) = waiting.pop() {
            let mut matcher = Matcher::new(self.solver, tables, family);
            let Some(edits) = matcher.edits(&addition)? else { return Ok(None) };
            replacements.extend(edits);
            let contexts = match addition {
                Addition::Written(parameters) => vec![(parameters, None)],
                Addition::Declared(blocks) => {
                    let open = |block| Ok((matcher.parameters_of(block)?, Some(block)));
                    blocks.into_iter().map(open).collect::<Result<_, Stop>>()?
                }
            };
            for callee in matcher.callees() {
                let mut matcher = Matcher::new(self.solver, tables, callee);
                for (parameters, block) in &contexts {
                    if tables.worlds(callee).is_some()
                        && !changed.contains(&matcher.origin())
                        && matcher.stuck_at(parameters)?.is_some()
                    {
                        changed.push(matcher.origin());
                        waiting.push((callee, matcher.additions(parameters, *block)?.remove(0)));
                    }
                }
            }
        }
        Ok(Some(Mend { title, replacements: replacements.into_iter().collect() }))
    }

    /// The families that are called by those with the same `%worlds` as the callee.
    fn callees(&self) -> Vec<Constant> {
        let (catalog, mut callees) = (self.solver.catalog(), Vec::new());
        let clauses = self.tables.clauses_in_worlds(self.origin());
        let mut waiting: Vec<&Term<'_>> =
            clauses.map(|it| catalog.entry(it).classifier.term()).collect();
        while let Some(clause) = waiting.pop() {
            for (is_dependent, domain) in domains(clause) {
                callees.extend(target_of(catalog, domain).filter(|_| !is_dependent));
                waiting.extend(domains(domain).map(|(_, hypothesis)| hypothesis));
            }
        }
        callees.sort_unstable();
        callees.dedup();
        callees
    }

    /// The changes at the callee's `%worlds`. `None` if no text can say them.
    fn edits(&mut self, addition: &Addition) -> Result<Option<Vec<(Origin, String)>>, Stop> {
        let (catalog, origin) = (self.solver.catalog(), self.origin());
        let worlds = self.tables.worlds(self.callee);
        let Some(end) = worlds.and_then(|worlds| worlds.end_of_blocks) else { return Ok(None) };
        let mut edits = Vec::new();
        let names = match addition {
            Addition::Declared(blocks) => {
                blocks.iter().map(|&it| catalog.entry(it).name).collect::<Vec<_>>().join(" | ")
            }
            Addition::Written(parameters) => {
                let name =
                    unused_name(catalog, &format!("{}-block", catalog.entry(self.callee).name));
                let block = self.block_text(parameters)?;
                // `%c%` is how a hidden constant is printed.
                if block.contains('%') {
                    return Ok(None);
                }
                edits
                    .push((origin.at(origin.span.before()), format!("%block {name} : {block}.\n")));
                name
            }
        };
        edits.push((end, if self.blocks.is_empty() { names } else { format!(" | {names}") }));
        Ok(Some(edits))
    }

    /// `some … block …`, with a `some` variable for each variable that `parameters` mention.
    fn block_text(&mut self, parameters: &[Value]) -> Result<String, Stop> {
        let types = parameters.iter().map(|&parameter| self.solver.type_of(parameter));
        let mut types = types.collect::<Result<Vec<_>, _>>()?;
        let mut some = Vec::new();
        for index in (0..self.solver.metavariable_count()).rev() {
            let variable = Value::metavariable(index)?;
            if occurs_in(self.solver, variable, &types)? {
                types.push(self.solver.type_of(variable)?);
                some.insert(0, variable);
            }
        }
        let mut printer = Printer::new(self.origin(), Style::WHOLE);
        printer.style.annotates = false;
        printer.avoid(self.solver.metavariable_names());
        let mut words = Vec::new();
        for (keyword, variables) in [("some", &some[..]), ("block", parameters)] {
            words.extend((!variables.is_empty()).then(|| keyword.to_owned()));
            for &variable in variables {
                let ty = self.solver.type_of(variable)?;
                let name = printer.variable(self.solver, variable)?;
                words.push(format!("{{{name}:{}}}", printer.term(self.solver, ty)?));
            }
        }
        Ok(words.join(" "))
    }
}

/// `stem`, with a number if some declaration has that name.
pub(crate) fn unused_name(catalog: &dyn Lookup, stem: &str) -> String {
    let mut name = stem.to_owned();
    for number in 2.. {
        if visible(catalog, &name, Origin::END).is_none() {
            break;
        }
        name = format!("{stem}{number}");
    }
    name
}
