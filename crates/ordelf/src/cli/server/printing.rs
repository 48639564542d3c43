//! Declarations and answers, as the parameters ask for them.

use ordelf_catalog::{Document, Finding, Form, Layout, Lookup, Origin, Printer};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits};
use ordelf_search::Solution;
use ordelf_unify::Solver;

use super::parameters::Parameters;
use super::reply::{Reply, Status};

/// An answer is not indented further than this, whatever the parameters say.
const MOST_MARGIN: usize = 100;

pub(super) struct Printing<'p> {
    pub parameters: &'p Parameters,
    pub reply: &'p mut Reply,
    /// What stands before a declaration.
    pub prefix: &'static str,
    limits: Limits,
}

fn layout(parameters: &Parameters) -> Layout {
    Layout { width: parameters.number("Print.width"), indent: parameters.number("Print.indent") }
}

/// An answer's value leaves room to be indented under its variable, and for the mark after it.
pub(super) fn answer_layout(parameters: &Parameters) -> Layout {
    let whole = layout(parameters);
    Layout { width: whole.width.saturating_sub(margin(whole) + 1), ..whole }
}

fn margin(layout: Layout) -> usize {
    layout.indent.min(layout.width / 2).min(MOST_MARGIN)
}

/// Those declared from `start` on. They are found from the end, so that a short text costs little.
pub(super) fn constants(catalog: &dyn Lookup, start: Origin) -> impl Iterator<Item = Constant> {
    let all = (0..catalog.count()).filter_map(|index| Constant::from_index(index).ok());
    let later = all.rev().take_while(|&constant| catalog.entry(constant).origin >= start);
    later.collect::<Vec<_>>().into_iter().rev()
}

impl<'p> Printing<'p> {
    pub fn new(parameters: &'p Parameters, reply: &'p mut Reply, limits: Limits) -> Self {
        Printing { parameters, reply, prefix: "", limits }
    }

    /// A line of source text, broken between its words unless it holds a string.
    pub fn filled(&mut self, text: &str) {
        let mut document =
            Document::new(Some(layout(self.parameters)).filter(|_| !text.contains('"')));
        for (count, word) in text.split(' ').enumerate() {
            if count > 0 {
                document.space();
            }
            document.text(word);
        }
        self.reply.line(&document.render());
    }

    /// `value` has the [`answer_layout`].
    fn binding(&mut self, name: &str, value: &str, end: char) {
        let (line, layout) = (format!("{name} = {value}{end}"), layout(self.parameters));
        if !value.contains('\n') && line.chars().count() <= layout.width {
            return self.reply.line(&line);
        }
        let newline = format!("\n{:1$}", "", margin(layout));
        self.reply.line(&format!("{name} ={newline}{}{end}", value.replace('\n', &newline)));
    }

    /// With the names and fixities that hold at `now`.
    pub fn constant(
        &mut self,
        catalog: &dyn Lookup,
        constant: Constant,
        (form, now): (Form, Origin),
    ) -> Status {
        let arena = Bump::new();
        let mut solver = Solver::new(catalog, &arena, self.limits.clone());
        let mut style = self.parameters.style();
        style.layout = Some(layout(self.parameters));
        match Printer::new(now, style).listing(&mut solver, constant, form, self.prefix) {
            Ok(text) => text.iter().for_each(|text| self.reply.line(text)),
            Err(stop) => {
                let (name, why) =
                    (catalog.entry(constant).name, Finding::stopped(stop, now).message);
                return Err(self.reply.refuse(&format!("cannot print `{name}`: {why}")));
            }
        }
        Ok(())
    }

    /// Every variable of the query, the last first, and then the named proof and its lemmas.
    pub fn solution(&mut self, solution: &Solution) {
        let value_of = |name: &String| solution.bindings.iter().find(|it| it.0 == *name);
        for (index, name) in solution.variables.iter().enumerate().rev() {
            let value = value_of(name).map_or(name, |(_, value)| value);
            self.binding(name, value, if index == 0 { '.' } else { ';' });
        }
        if solution.variables.is_empty() {
            self.reply.line("Empty Substitution.");
        }
        for (name, proof) in
            solution.bindings.iter().filter(|it| !solution.variables.contains(&it.0))
        {
            self.binding(name, proof, '.');
        }
        if !solution.constraints.is_empty() {
            self.reply.line("Remaining constraints:");
            self.reply.line(&format!("{}.", solution.constraints.join(";\n")));
        }
    }
}
