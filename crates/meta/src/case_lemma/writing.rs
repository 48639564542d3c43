//! The lemma's arguments, and its text.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Printer, Style};
use ordelf_core::{Stop, Tag, Value};
use ordelf_unify::Solver;

use super::{Argument, Call, CaseLemma, Member, Opened, Planner};
use crate::walk::occurs_in;
use crate::worlds::unused_name;

/// A new variable for an output.
struct Output {
    variable: Value,
    /// Among all arguments, and among the explicit ones.
    position: usize,
    explicit: Option<usize>,
    /// The positions of the parameters that it is applied to.
    binders: Vec<usize>,
}

/// An argument of the lemma.
struct Slot {
    variable: Value,
    source: Source,
    is_explicit: bool,
}

enum Source {
    Known,
    Call(usize, Output),
    Head(Output),
    /// A variable of the analysed outputs.
    Returned,
}

impl Planner<'_, '_> {
    /// The atom of `call` with a new variable for each output, and those.
    fn generalize(&mut self, call: &Call) -> Result<(Value, Vec<Output>), Stop> {
        let (modes, solver) = (self.modes(call.atom)?, &mut *self.checker.solver);
        let (head, args) = solver.spine(call.atom);
        let family = head.as_constant().ok_or(Stop::IllTyped)?;
        let (mut kind, mut args) = (solver.classifier(family)?, solver.cells(args).to_vec());
        let mut outputs = Vec::new();
        for (position, arg) in args.iter_mut().enumerate() {
            if modes[position] != Mode::Input {
                let domain = solver.domain(kind)?;
                let (upper, mut binders) = (solver.target(domain)?, Vec::new());
                for (at, &parameter) in call.parameters.iter().enumerate() {
                    let ty = solver.type_of(parameter)?;
                    let families = solver.target(ty)?.zip(upper);
                    let may_occur =
                        families.is_some_and(|(low, high)| self.tables.is_subordinate(low, high));
                    binders.extend(may_occur.then_some(at));
                }
                let parameters: Vec<_> = binders.iter().map(|&at| call.parameters[at]).collect();
                let ty = solver.pi(&parameters, domain)?;
                let variable = solver.flexible("", &[], ty)?;
                *arg = solver.apply(variable, &parameters)?;
                let explicit = position.checked_sub(solver.entry(family).implicit as usize);
                outputs.push(Output { variable, position, explicit, binders });
            }
            kind = solver.codomain(kind, *arg)?;
        }
        Ok((solver.apply(head, &args)?, outputs))
    }

    /// Whether the `members` together take all outputs of the `calls`.
    fn is_complete(
        &mut self,
        members: &[Opened],
        known: &[Value],
        calls: &[Call],
    ) -> Result<bool, Stop> {
        let mut patterns = Vec::new();
        for member in members {
            let mut pattern = Vec::new();
            for (index, call) in calls.iter().enumerate() {
                let (general, outputs) = self.generalize(call)?;
                let made = member.made.get(index).and_then(Option::as_ref);
                let solver = &mut *self.checker.solver;
                let args = solver.spine(made.map_or(general, |made| made.atom)).1;
                for Output { position, binders, .. } in outputs {
                    let parameters: Vec<_> =
                        binders.iter().map(|&at| call.parameters[at]).collect();
                    pattern.push(solver.lam(&parameters, solver.cell(args, position))?);
                }
            }
            patterns.push(pattern);
        }
        let mut variables = Vec::new();
        for call in calls {
            variables.extend(self.generalize(call)?.1.into_iter().map(|output| output.variable));
        }
        self.checker.covers_tuple(self.family, &variables, known, &patterns)
    }

    /// The lemma's arguments, and the `calls` with their new outputs.
    fn slots(
        &mut self,
        members: &[Opened],
        at: usize,
        known: &[Value],
        calls: &[Call],
        keeps_rest: bool,
    ) -> Result<(Vec<Slot>, Vec<Value>), Stop> {
        let last = &members[members.len() - 1];
        let slot = |variable, source| Slot { variable, source, is_explicit: false };
        let mut slots: Vec<_> = known.iter().map(|&it| slot(it, Source::Known)).collect();
        let (mut atoms, mut written) = (Vec::new(), Vec::new());
        for (index, call) in calls.iter().enumerate() {
            let (atom, outputs) = self.generalize(call)?;
            slots.extend(outputs.into_iter().map(|it| slot(it.variable, Source::Call(index, it))));
            atoms.push(atom);
        }
        for member in members {
            written.extend(self.arguments(member.clause.head, false)?);
            written.extend(&member.premises[at + 1..]);
        }
        if keeps_rest {
            let outputs = self.arguments(calls[0].atom, false)?;
            let found = self.among(&last.clause.variables, &outputs)?;
            let new = found.into_iter().filter(|it| !known.contains(it));
            slots.extend(new.map(|it| slot(it, Source::Returned)));
        } else {
            let outputs =
                self.generalize(&Call { parameters: Vec::new(), atom: last.clause.head })?.1;
            slots.extend(outputs.into_iter().map(|it| slot(it.variable, Source::Head(it))));
        }
        // An argument is implicit if a later one's type gives it, and no text that moves names it.
        let solver = &mut *self.checker.solver;
        let (mut input_types, mut all_types) = (Vec::new(), Vec::new());
        for index in (0..slots.len()).rev() {
            let Slot { variable, source, is_explicit } = &mut slots[index];
            let is_input = matches!(source, Source::Known | Source::Call(..));
            let is_given =
                occurs_in(solver, *variable, if is_input { &input_types } else { &all_types })?;
            let is_named = !solver.name(*variable).is_empty();
            *is_explicit = !is_given
                || match source {
                    Source::Call(_, output) | Source::Head(output) => output.explicit.is_some(),
                    Source::Known if keeps_rest => false,
                    _ => is_named && is_shown(solver, *variable, &written)?,
                };
            if matches!(source, Source::Known)
                && !is_named
                && !occurs_in(solver, *variable, &all_types)?
            {
                slots.remove(index);
                continue;
            }
            all_types.push(solver.type_of(*variable)?);
            input_types.extend(all_types.last().filter(|_| is_input));
        }
        // An implicit argument comes first, so its type cannot mention an explicit one.
        for index in 0..slots.len() {
            let ty = solver.type_of(slots[index].variable)?;
            for earlier in 0..index {
                slots[index].is_explicit |=
                    slots[earlier].is_explicit && solver.occurs(slots[earlier].variable, ty)?;
            }
        }
        slots.retain(|slot| slot.is_explicit);
        Ok((slots, atoms))
    }

    pub(super) fn write(
        &mut self,
        members: &[Opened],
        at: usize,
        known: &[Value],
        calls: &[Call],
        keeps_rest: bool,
    ) -> Result<Option<CaseLemma>, Stop> {
        let is_complete = members.len() > 1 && self.is_complete(members, known, calls)?;
        let (slots, atoms) = self.slots(members, at, known, calls, keeps_rest)?;
        let (last, catalog) = (&members[members.len() - 1], self.checker.solver.catalog());
        let (solver, entry) = (&mut *self.checker.solver, catalog.entry(last.constant));
        let mut style = Style::WHOLE;
        style.annotates = false;
        let printer = &mut Printer::for_declaration(
            entry,
            style,
            &last.clause.variables[..entry.implicit as usize],
        );
        let name = unused_name(catalog, &format!("{}-cases", catalog.entry(self.family).name));
        let types = slots.iter().map(|slot| solver.type_of(slot.variable));
        let types = types.collect::<Result<Vec<_>, _>>()?;
        let [mut kind, mut modes, mut blanks, mut passed, mut other_cases] =
            [(); 5].map(|()| String::new());
        let mut results = Vec::new();
        for (index, Slot { variable, source, .. }) in slots.iter().enumerate() {
            let own = printer.variable(solver, *variable)?;
            kind += &match occurs_in(solver, *variable, &types[index + 1..])? {
                true => format!("{{{own}:{}}} ", printer.term(solver, types[index])?),
                false => format!("{} -> ", printer.operand(solver, types[index])?),
            };
            let is_input = matches!(source, Source::Known | Source::Call(..));
            let is_written = match source {
                Source::Call(_, output) | Source::Head(output) => output.explicit.is_some(),
                Source::Known | Source::Returned => !solver.name(*variable).is_empty(),
            };
            let argument = if is_written { &own } else { "_" };
            modes += &format!(" {}{own}", if is_input { '+' } else { '-' });
            blanks += " _";
            passed += &format!(" {argument}");
            other_cases += &format!(" {}", if is_input { argument } else { "?" });
            if let Source::Head(Output { explicit: Some(position), .. }) = source {
                results.push((*position, own));
            }
        }
        let mut texts = Vec::new();
        for (call, &atom) in calls.iter().zip(&atoms) {
            let premise = solver.pi(&call.parameters, atom)?;
            texts.push(printer.operand(solver, premise)?);
        }
        texts.push(format!("{name}{passed}"));
        let blocks = self.tables.blocks(self.family).iter();
        let blocks: Vec<_> = blocks.map(|&block| catalog.entry(block).name).collect();
        // `%c%` is how a hidden constant is printed.
        if kind.contains('%') || texts.iter().any(|text| text.contains('%')) {
            return Ok(None);
        }
        let mut declarations =
            vec![format!("{name} : {kind}type."), format!("%mode {name}{modes}.")];
        let mut directives = vec![
            format!("%worlds ({}) ({name}{blanks}).", blocks.join(" | ")),
            format!("%total {{}} ({name}{blanks})."),
        ];
        // If the theorem's `%mode` follows its clauses, so may those of the families that they
        // call.
        if self.tables.modes(self.family).is_some_and(|modes| modes.origin > entry.origin) {
            directives.insert(0, declarations.remove(1));
        }
        let members = members.iter().map(|member| describe(solver, member, &slots));
        Ok(Some(CaseLemma {
            members: members.collect::<Result<_, _>>()?,
            declarations,
            directives,
            other_cases: (!is_complete).then(|| format!("{name}{other_cases}")),
            worlds: self.worlds,
            premise: at,
            calls: texts,
            keeps_rest,
            results,
            name,
        }))
    }
}

/// What `member` has for each of the lemma's `slots`.
fn describe(solver: &mut Solver<'_>, member: &Opened, slots: &[Slot]) -> Result<Member, Stop> {
    let or_blank = |name: &str| if name.is_empty() { "_" } else { name }.to_owned();
    let mut arguments = Vec::new();
    for Slot { variable, source, .. } in slots {
        let argument = match source {
            Source::Known | Source::Returned => {
                let mut name = "";
                for &own in &member.clause.variables {
                    if solver.eta_head(own, |head| head == *variable)?.is_some() {
                        name = solver.name(own);
                    }
                }
                Some(Argument::Name(or_blank(name)))
            }
            Source::Head(output) => output.explicit.map(|position| Argument::Written {
                premise: None,
                position,
                binders: Vec::new(),
            }),
            Source::Call(index, output) => {
                let made = member.made.get(*index).and_then(Option::as_ref);
                made.zip(output.explicit).map(|(made, position)| Argument::Written {
                    premise: Some(made.premise),
                    position,
                    binders: output.binders.iter().map(|&at| or_blank(&made.names[at])).collect(),
                })
            }
        };
        arguments.push(argument.unwrap_or_else(|| Argument::Name("_".to_owned())));
    }
    Ok(Member { clause: member.constant, arguments, premises: member.moved.clone() })
}

/// Whether `variable` stands in `values` outside implicit arguments.
fn is_shown(solver: &mut Solver<'_>, variable: Value, values: &[Value]) -> Result<bool, Stop> {
    let mut waiting = values.to_vec();
    while let Some(value) = waiting.pop() {
        solver.budget().step()?;
        let value = solver.resolve(value)?;
        let (head, args) = solver.spine(value);
        if head == variable {
            return Ok(true);
        } else if matches!(value.tag(), Tag::Pi | Tag::Lam) {
            waiting.extend((value.tag() == Tag::Pi).then(|| solver.domain(value)).transpose()?);
            waiting.push(solver.open(value)?.1);
        }
        let implicit = head.as_constant().map_or(0, |it| solver.entry(it).implicit as usize);
        waiting.extend(solver.cells(args).iter().skip(implicit));
    }
    Ok(false)
}
