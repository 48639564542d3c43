//! Missing cases, in the user's notation.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{
    Code, Failure, Finding, Mend, Origin, Printer, Role, Severity, Style, Subject,
};
use ordelf_certifier::Cover;
use ordelf_core::{Constant, Stop, Tag, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ascription::{Path, ascribed, path_to_type_with};
use super::checker::Checker;
use super::goal::{Goal, Reach, Side};

/// The limit on splits within one another.
pub(super) const DEEPEST: usize = 2000;
/// The search ends when it has found this many missing cases.
pub(super) const MOST_MISSING: usize = 200;
/// How many clauses that are too special a finding points at.
const MOST_SPECIAL: usize = 3;

pub(super) enum Verdict {
    Covered(Cover),
    Missing(Vec<Missing>),
    TooDeep,
}

/// A goal that nothing covers.
pub(super) struct Missing {
    /// A clause skeleton without its name, or a premise, with a comment on whatever else there is
    /// to know.
    text: String,
    /// The text with its variables numbered, so that cases which look alike are equal.
    shape: String,
    /// Whether `%unique` would tell more about it, if an output were known to exist.
    could_contract: bool,
    /// Whether it mentions a parameter of a block, which no clause can.
    is_assumed: bool,
    /// A clause that has the goal's pattern, and what it needs to be equal.
    pub special: Option<(Constant, String)>,
}

impl Checker<'_, '_> {
    /// Describes the goal as it stands. Patterns are stuck on `unsplit`.
    pub(super) fn describe(
        &mut self,
        goal: &Goal<'_>,
        variables: &[Value],
        unsplit: &[Value],
        ascriptions: &[Path],
    ) -> Result<Missing, Stop> {
        let all = self.variables(&[goal.atom], Reach::Types)?;
        let could_contract = goal.has_unique_output && self.could_contract(&all, variables)?;
        let mark = self.solver.mark();
        let mut style = Style::WHOLE;
        style.annotates = false;
        let mut printer = Printer::new(self.origin, style);
        printer.avoid(all.iter().map(|&variable| self.solver.name(variable)));
        let mut comments = Vec::new();
        let mut instances = Vec::new();
        for &variable in variables {
            if let Some(block) = self.block_of(variable) {
                instances.push((block, self.name_parameters(variable, block)?));
            }
        }
        for &(block, _) in &instances {
            self.define_selectors(block)?;
        }
        let locals = goal.locals.iter().map(|&local| self.binding(&mut printer, local));
        let locals = locals.collect::<Result<Vec<_>, _>>()?.join(" ");
        let paths: Vec<_> = ascriptions.iter().map(Vec::as_slice).collect();
        let atom = ascribed(self.solver, &mut printer, goal.atom, &paths)?;
        let mut text = match goal.side {
            Side::Input => format!("{atom}."),
            Side::Output if locals.is_empty() => format!("<- {atom}"),
            Side::Output => format!("<- ({locals} {atom})"),
        };
        for (block, parameters) in &instances {
            let bindings = parameters.iter().map(|&p| self.binding(&mut printer, p));
            let bindings = bindings.collect::<Result<Vec<_>, _>>()?.join(" ");
            comments.push(format!("in block {}: {bindings}", self.solver.entry(*block).name));
        }
        for &variable in variables.iter().filter(|variable| unsplit.contains(variable)) {
            let family = self.family_of(variable)?.map(|family| self.solver.entry(family));
            let name = printer.variable(self.solver, variable)?;
            comments.push(match family.filter(|family| family.role == Role::Builtin) {
                Some(family) => format!("{name} can be any {}", family.name),
                None => format!("{name} cannot be split: unification leaves a constraint"),
            });
        }
        if !comments.is_empty() {
            text += &format!("  % {}", comments.join("; "));
        }
        let names = all.into_iter().map(|variable| printer.variable(self.solver, variable));
        let shape = shape(&text, &names.collect::<Result<Vec<_>, _>>()?);
        self.solver.rollback(mark);
        Ok(Missing {
            text,
            shape,
            could_contract,
            is_assumed: !instances.is_empty(),
            special: None,
        })
    }

    /// Which of the `variables` must be equal for `pattern` to match, if that is all that it takes.
    pub(super) fn equated(
        &mut self,
        goal: &Goal<'_>,
        variables: &[Value],
        pattern: Value,
    ) -> Result<Option<String>, Stop> {
        let (mark, mut heads, mut pairs) = (self.solver.mark(), Vec::new(), Vec::new());
        let unifies = Checker::matches(self.solver, goal, pattern)?;
        for &variable in variables.iter().filter(|_| unifies) {
            let head = self.solver.eta_head(variable, |head| head.tag() == Tag::Metavariable)?;
            let same = heads.iter().position(|&it| it == head && head.is_some());
            pairs.extend(same.map(|at| (variables[at], variable)));
            heads.push(head);
        }
        self.solver.rollback(mark);
        if pairs.is_empty() || heads.contains(&None) {
            return Ok(None);
        }
        let (mut printer, mut equations) = (Printer::new(self.origin, Style::BRIEF), Vec::new());
        printer.avoid(variables.iter().map(|&variable| self.solver.name(variable)));
        for &(one, other) in &pairs {
            let one = printer.variable(self.solver, one)?;
            equations.push(format!("`{one} = {}`", printer.variable(self.solver, other)?));
        }
        let mut paths = Vec::new();
        let shown = self.variables(&[goal.atom], Reach::Shown)?;
        for variable in pairs.into_iter().flat_map(<[_; 2]>::from).filter(|it| !shown.contains(it))
        {
            paths.extend(path_to_type_with(self.solver, variable, goal.atom)?);
        }
        let paths: Vec<_> = paths.iter().map(Vec::as_slice).collect();
        let atom = ascribed(self.solver, &mut printer, goal.atom, &paths)?;
        Ok(Some(format!("{} in `{atom}`", equations.join(" and "))))
    }

    /// Whether an output is a derivation of a `%unique` family with the same inputs as another one.
    /// The outputs are those of `all` that are not among the `variables`.
    fn could_contract(&mut self, all: &[Value], variables: &[Value]) -> Result<bool, Stop> {
        let mut derivations = Vec::new();
        for &variable in all {
            if self.block_of(variable).is_some() {
                continue;
            }
            let ty = self.solver.expand(self.solver.declaration_of(variable).1)?;
            let (head, args) = self.solver.spine(ty);
            let Some(unique) = head.as_constant().and_then(|it| self.tables.unique(it)) else {
                continue;
            };
            let is_output = !variables.contains(&variable);
            for &(other, earlier, was_output) in &derivations {
                let mut is_same = other == head && (is_output || was_output);
                for at in (0..args.len()).filter(|&at| unique.arguments[at] == Mode::Input) {
                    is_same = is_same && {
                        let pair = (self.solver.cell(args, at), self.solver.cell(earlier, at));
                        self.solver.convertible(pair.0, pair.1)?
                    };
                }
                if is_same {
                    return Ok(true);
                }
            }
            derivations.push((head, args, is_output));
        }
        Ok(false)
    }

    /// What to call a new clause of `family`: `-`, unless that would hide a constant in use.
    fn clause_name(&self, family: Constant) -> String {
        let catalog = self.solver.catalog();
        let mut constants = (0..self.tables.constant_count()).rev().flat_map(Constant::from_index);
        let is_in_use = constants.find(|&it| catalog.entry(it).name == "-").is_some_and(|it| {
            catalog.entry(it).is_family || catalog.notation().fixity(it, self.origin).is_some()
        });
        if is_in_use { format!("{}/missing", catalog.entry(family).name) } else { "-".to_owned() }
    }

    /// Puts `clauses` before the `%worlds` of `family`, which freezes it.
    fn adding(&self, family: Constant, clauses: &str) -> Option<Mend> {
        let Origin { file, span } = self.tables.worlds(family)?.origin;
        // `%c%` is how a hidden constant is printed, and no text can name it.
        let mut code = clauses.lines().filter_map(|line| line.split("  % ").next());
        let title = "add these clauses before the `%worlds`, and fill in their outputs";
        let place = Origin::new(file, span.start as usize..span.start as usize);
        code.all(|it| !it.contains('%')).then(|| Mend::new(title, place, format!("{clauses}\n")))
    }

    /// `{x:A}`
    fn binding(&mut self, printer: &mut Printer, variable: Value) -> Result<String, Stop> {
        let (name, ty) = (printer.variable(self.solver, variable)?, self.solver.type_of(variable)?);
        Ok(format!("{{{name}:{}}}", printer.term(self.solver, ty)?))
    }

    /// Makes a named stand-in for each parameter of `instance`, and solves the instance by the
    /// tuple `λk. k x₁ … xₙ` of them.
    fn name_parameters(&mut self, instance: Value, block: Constant) -> Result<Vec<Value>, Stop> {
        let some = self.solver.spine(self.solver.declaration_of(instance).1).1;
        let mut kind = self.solver.classifier(block)?;
        for at in 0..some.len() {
            kind = self.solver.codomain(kind, self.solver.cell(some, at))?;
        }
        let mut parameters = Vec::new();
        while kind.tag() == Tag::Pi {
            let name = Some(self.solver.binder_name(kind)).filter(|name| !name.is_empty());
            let ty = self.solver.domain(kind)?;
            let parameter = self.solver.rigid(name.unwrap_or("x"), ty)?;
            kind = self.solver.codomain(kind, parameter)?;
            parameters.push(parameter);
        }
        let selector = self.solver.untyped_parameter()?;
        let body = self.solver.apply(selector, &parameters)?;
        let tuple = self.solver.lam(&[selector], body)?;
        self.solver.define(instance, tuple);
        Ok(parameters)
    }

    /// Solves each selector of `block` by the projection from such a tuple.
    fn define_selectors(&mut self, block: Constant) -> Result<(), Stop> {
        let selectors: Vec<_> = self.blocks.selectors(block).collect();
        for (place, &selector) in selectors.iter().enumerate() {
            let naming = self.blocks.instance_arguments(selector).ok_or(Stop::IllTyped)?;
            let fresh = (0..naming + selectors.len()).map(|_| self.solver.untyped_parameter());
            let fresh = fresh.collect::<Result<Vec<_>, _>>()?;
            let (naming, components) = fresh.split_at(naming);
            let choice = self.solver.lam(components, components[place])?;
            let body = self.solver.apply(naming[0], &[choice])?;
            let projection = self.solver.lam(naming, body)?;
            self.solver.define(selector, projection);
        }
        Ok(())
    }

    /// Turns the `verdict` on `goal` into a finding at `origin`.
    pub(super) fn judge(
        &self,
        verdict: Verdict,
        goal: &Goal<'_>,
        origin: Origin,
    ) -> Result<Cover, Failure> {
        let Goal { side, family, .. } = *goal;
        let name = self.solver.entry(family).name;
        let missing = match verdict {
            Verdict::Covered(cover) => return Ok(cover),
            Verdict::Missing(missing) => missing,
            Verdict::TooDeep => {
                let message = format!(
                    "not verified: splitting the cases of `{name}` reached the limit of {DEEPEST} \
                     nested splits"
                );
                return Err(Finding::new(Severity::Unverified, Code::SplitLimit, origin, message));
            }
        };
        if side == Side::Input && self.tables.is_damaged(family) {
            return Err(Finding::follow_on(origin));
        }
        let start = match side {
            Side::Input => format!("{} : ", self.clause_name(family)),
            Side::Output => String::new(),
        };
        let mut shapes = FxHashSet::default();
        let distinct = missing.iter().filter(|case| shapes.insert(&case.shape));
        let lines: Vec<_> = distinct.map(|case| format!("{start}{}", case.text)).collect();
        let at_least = if missing.len() == MOST_MISSING { "at least " } else { "" };
        let cases =
            format!("{at_least}{} case{}", lines.len(), if lines.len() == 1 { "" } else { "s" });
        let lines = lines.join("\n");
        let finding = match side {
            Side::Input => {
                let message = format!("`{name}` does not cover its inputs: it misses {cases}");
                let mut finding = Finding::error(Code::MissingCase, origin, message)
                    .with_note(format!("no clause matches\n{lines}"));
                if missing.iter().any(|case| case.could_contract) {
                    let note = "`%unique` is not applied to an output that is still to be found";
                    finding = finding.with_note(note);
                }
                let mut special: Vec<_> =
                    missing.iter().filter_map(|it| it.special.as_ref()).collect();
                let is_explained = special.len() == missing.len();
                special.dedup_by_key(|it| it.0);
                for (clause, equations) in special.into_iter().take(MOST_SPECIAL) {
                    let label = format!("this clause is too special: it needs {equations}");
                    finding = finding.with_label(self.solver.entry(*clause).origin, label);
                }
                match missing.iter().any(|case| case.is_assumed) {
                    false if is_explained => finding.with_help(
                        "look for a variable that is used in place of another; if the clause is \
                         meant as it is, add one for when they differ",
                    ),
                    true => finding.with_help(format!(
                        "a case for a block's parameter goes into the block, as an assumption \
                         of `{name}`"
                    )),
                    false => {
                        self.adding(family, &lines).into_iter().fold(finding, Finding::with_mend)
                    }
                }
            }
            Side::Output => {
                let message = format!(
                    "this premise does not accept every output of `{name}`: it misses {cases}"
                );
                Finding::error(Code::OutputNotCovered, origin, message)
                    .with_label(self.origin, "needed for this")
                    .with_note(format!("the call may also return\n{lines}"))
                    .with_help("take the output in a new variable, and analyse that in a lemma")
            }
        };
        Err(finding.about(Subject::Cases { family, text: lines }))
    }
}

/// `text` with each of `variables` replaced by the place of its first occurrence.
fn shape(text: &str, variables: &[String]) -> String {
    let variables: FxHashSet<_> = variables.iter().map(String::as_str).collect();
    let (mut shape, mut places) = (String::new(), FxHashMap::default());
    for (at, piece) in text.split_inclusive([' ', '(', ')', '}', '.']).enumerate() {
        let (word, end) = piece.split_at(piece.floor_char_boundary(piece.len() - 1));
        match variables.contains(word) {
            true => shape += &format!("%{}{end}", places.entry(word).or_insert(at)),
            false => shape += piece,
        }
    }
    shape
}
