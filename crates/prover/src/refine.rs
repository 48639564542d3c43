//! Splits one input variable of a clause that the user wrote.

use ordelf_catalog::Failure;
use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_meta::goals::Typed;

use crate::clause::Sentence;
use crate::holes::Written;
use crate::library::Library;
use crate::quote::Position;
use crate::search::Search;
use crate::task::Task;

/// The clause in one case of the variable.
pub struct Refinement {
    /// The head and the premises, and then the value of each of `names`.
    pub(crate) sentence: Sentence,
    /// The user's variables that the case instantiates.
    pub names: Vec<String>,
}

impl Library<'_> {
    /// The cases of the variable of `clause` that is called `name`. `None` unless it stands in an
    /// input of the head, and can be split.
    pub fn refine(
        &self,
        task: Task,
        clause: Constant,
        name: &str,
    ) -> Result<Option<Vec<Refinement>>, Failure> {
        self.searching(
            task,
            |_| false,
            |search| {
                let written = search.open_written(clause, &[])?;
                let Some(inputs) = search.arguments(written.atom, true) else { return Ok(None) };
                let mut inputs = search.cases.occurring(&inputs)?.into_iter();
                let Some(variable) = inputs.find(|&it| search.solver().name(it) == name) else {
                    return Ok(None);
                };
                let Some(count) = search.count_cases(variable, usize::MAX)? else {
                    return Ok(None);
                };
                let mut refinements = Vec::new();
                for head in count.heads {
                    let refinement = search.probe(|search| {
                        search.enter(variable, head)?;
                        search.quote_refinement(&written)
                    })?;
                    // A parameter of a block has no pattern, so its case may look like the clause
                    // itself.
                    refinements
                        .extend(refinement.names.iter().any(|it| it == name).then_some(refinement));
                }
                Ok(Some(refinements).filter(|it| !it.is_empty() || !count.has_assumption))
            },
        )
    }
}

impl Search<'_, '_> {
    fn quote_refinement(&mut self, written: &Written) -> Result<Refinement, Stop> {
        let (mut kept, mut changed) = (Vec::<(Value, Value)>::new(), Vec::new());
        for &variable in &written.variables {
            let name = self.solver().name(variable);
            let value = self.solver().whnf(variable)?;
            let head = self.solver().spine(value).0;
            if self.cases.instance_arguments(head).is_some() {
                kept.push((value, variable));
                continue;
            }
            if !name.starts_with(|it: char| it.is_ascii_uppercase() || it == '?') {
                continue;
            }
            let renamed = self.solver().eta_head(value, |it| it.tag() == Tag::Metavariable)?;
            match renamed.filter(|&it| kept.iter().all(|other| other.0 != it)) {
                Some(renamed) => kept.push((renamed, variable)),
                None if name.starts_with('?') => {}
                None => changed.push((name, variable, self.solver().type_of(variable)?)),
            }
        }
        let mut quoter = self.quoter();
        kept.into_iter().for_each(|(value, namesake)| quoter.keep_name(value, namesake));
        let parts = [written.atom].into_iter().chain(written.premises.iter().copied());
        let mut parts =
            parts.map(|it| quoter.ty(it, Position::Shown)).collect::<Result<Vec<_>, _>>()?;
        for &(_, value, ty) in &changed {
            parts.push(quoter.term(Typed { value, ty }, Position::InAnnotation)?);
        }
        let names = changed.into_iter().map(|it| it.0.to_owned()).collect();
        Ok(Refinement { sentence: Sentence { parts, ..quoter.sentence }, names })
    }
}
