//! Lays a sentence out as text, with a chosen set of its annotations.

use ordelf_catalog::{Fixity, Lookup, Origin, may_be_literal, visible};
use ordelf_core::deeper;

use crate::clause::{Annotation, Binder, Expr, Head, Sentence};

/// Which variables that occur once are written `_`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Blanks {
    All,
    /// Under a binder, `_` may depend on more than the variable did.
    OutsideBinders,
    None,
}

/// How tightly a place binds its term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Strength {
    Binder,
    /// Beside an arrow.
    Operand,
    Application,
    Atom,
}

/// What is the same in every rendering of a sentence.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'r> {
    pub catalog: &'r dyn Lookup,
    pub place: Origin,
    pub own_lemma: &'r str,
    pub called_lemma: &'r str,
    /// Names that no new variable may have.
    pub taken: &'r [String],
    /// Whether a variable that occurs once may be written `_`.
    pub has_blanks: bool,
}

pub(crate) struct Renderer<'r> {
    setting: Setting<'r>,
    sentence: &'r Sentence,
    is_shown: &'r [bool],
    blanks: Blanks,
    /// By variable.
    occurrences: Vec<usize>,
    names: Vec<Option<String>>,
    out: String,
}

impl<'r> Renderer<'r> {
    pub fn new(
        setting: Setting<'r>,
        sentence: &'r Sentence,
        is_shown: &'r [bool],
        blanks: Blanks,
    ) -> Self {
        let (occurrences, out) = (vec![0; sentence.variables.len()], String::new());
        let fixed = sentence.variables.iter().map(|it| it.is_fixed.then(|| it.stem.clone()));
        let names = fixed.collect();
        let mut renderer =
            Renderer { setting, sentence, is_shown, blanks, occurrences, names, out };
        let mut is_under_binder = vec![false; sentence.variables.len()];
        let mut order = Vec::new();
        for part in &sentence.parts {
            renderer.count(part, false, &mut is_under_binder, &mut order);
        }
        order.retain(|&it| {
            !renderer.may_be_blank(it) || blanks == Blanks::OutsideBinders && is_under_binder[it]
        });
        for &variable in &order {
            let stem = &sentence.variables[variable].stem;
            let is_alone =
                order.iter().filter(|&&it| sentence.variables[it].stem == *stem).count() == 1;
            renderer.names[variable] = Some(renderer.fresh(stem, is_alone));
        }
        renderer
    }

    fn may_be_blank(&self, variable: usize) -> bool {
        self.blanks != Blanks::None && self.occurrences[variable] == 1
    }

    /// Counts the occurrences of free variables, and adds the new ones to `order`. One that has an
    /// argument other than a bound variable counts twice, since `_` would not say the same.
    fn count(&mut self, expr: &Expr, is_inside: bool, under: &mut [bool], order: &mut Vec<usize>) {
        let variables = &self.sentence.variables;
        let (parts, binds): (Vec<&Expr>, _) = match expr {
            Expr::Apply(head, args) => {
                if let Head::Variable(variable) = *head
                    && !variables[variable].is_bound
                    && !variables[variable].is_fixed
                {
                    let is_bound = |arg: &Expr| arg.bound_head(variables).is_some();
                    order.extend((self.occurrences[variable] == 0).then_some(variable));
                    self.occurrences[variable] += 1 + usize::from(!args.iter().all(is_bound));
                    under[variable] |= is_inside;
                }
                (args.iter().collect(), false)
            }
            Expr::Lam(binder, body) | Expr::Pi(binder, body) => {
                let shown = binder.annotation.as_ref().and_then(|it| self.shown(it));
                shown.into_iter().for_each(|ty| self.count(ty, is_inside, under, order));
                (vec![body], true)
            }
            Expr::Arrow(domain, codomain) => (vec![domain, codomain], false),
            Expr::Ascribed(term, it) => {
                ([&**term].into_iter().chain(self.shown(it)).collect(), false)
            }
        };
        for part in parts {
            deeper(|| self.count(part, is_inside || binds, under, order));
        }
    }

    fn shown<'e>(&self, annotation: &'e Annotation) -> Option<&'e Expr> {
        annotation.site.is_none_or(|site| self.is_shown[site]).then_some(&annotation.ty)
    }

    /// `stem`, with a number unless it `may_be_bare`, as a name that nothing else has here.
    fn fresh(&self, stem: &str, may_be_bare: bool) -> String {
        let Setting { catalog, place, taken, .. } = self.setting;
        let stem = if may_be_literal(&format!("{stem}1")) { "x" } else { stem };
        let is_free = |name: &String| {
            !self.names.iter().flatten().chain(taken).any(|other| other == name)
                && visible(catalog, name, place).is_none()
        };
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let mut names = may_be_bare.then(|| stem.to_owned()).into_iter().chain(numbered);
        names.find(is_free).unwrap_or_default()
    }

    /// Each part of the sentence, fit to stand in a place of the strength for its number.
    pub fn parts(mut self, place: &dyn Fn(usize) -> Strength) -> Vec<String> {
        let sentence = self.sentence;
        let render = |(number, part)| {
            self.write(part, place(number));
            std::mem::take(&mut self.out)
        };
        sentence.parts.iter().enumerate().map(render).collect()
    }

    fn within(&mut self, own: Strength, place: Strength, write: impl FnOnce(&mut Self)) {
        self.out.extend((own < place).then_some('('));
        deeper(|| write(self));
        self.out.extend((own < place).then_some(')'));
    }

    fn write(&mut self, expr: &Expr, place: Strength) {
        match expr {
            Expr::Apply(head, args) => self.application(head, args, place),
            Expr::Lam(binder, body) => self.binder(['[', ']'], binder, body, place),
            Expr::Pi(binder, body) => self.binder(['{', '}'], binder, body, place),
            Expr::Arrow(domain, codomain) => self.within(Strength::Binder, place, |it| {
                it.write(domain, Strength::Operand);
                it.out.push_str(" -> ");
                it.write(codomain, Strength::Binder);
            }),
            Expr::Ascribed(term, annotation) => match self.shown(annotation) {
                None => self.write(term, place),
                Some(ty) => self.within(Strength::Binder, Strength::Atom, |it| {
                    it.write(term, Strength::Operand);
                    it.out.push_str(" : ");
                    it.write(ty, Strength::Binder);
                }),
            },
        }
    }

    fn binder(&mut self, brackets: [char; 2], binder: &Binder, body: &Expr, place: Strength) {
        self.within(Strength::Binder, place, |it| {
            let name = it.fresh(&it.sentence.variables[binder.variable].stem, true);
            it.out.push(brackets[0]);
            it.out.push_str(&name);
            if let Some(ty) = binder.annotation.as_ref().and_then(|annotation| it.shown(annotation))
            {
                it.out.push(':');
                it.write(ty, Strength::Binder);
            }
            it.out.extend([brackets[1], ' ']);
            it.names[binder.variable] = Some(name);
            it.write(body, Strength::Binder);
            it.names[binder.variable] = None;
        });
    }

    fn application(&mut self, head: &Head, args: &[Expr], place: Strength) {
        let Setting { catalog, place: now, own_lemma, called_lemma, .. } = self.setting;
        let (name, fixity) = match head {
            &Head::Constant(it) => (catalog.entry(it).name, catalog.notation().fixity(it, now)),
            Head::Variable(variable) => match &self.names[*variable] {
                Some(name) if name == "_" || name.starts_with('?') => {
                    return self.out.push_str(name);
                }
                Some(name) => (name.as_str(), None),
                None => return self.out.push('_'),
            },
            Head::OwnLemma => (own_lemma, None),
            Head::CalledLemma => (called_lemma, None),
            Head::Word(word) => (word.as_str(), None),
        };
        let name = name.to_owned();
        let (before, after, rest) = match (fixity, args) {
            (Some(Fixity::Infix(..)), [left, right, rest @ ..]) => (Some(left), Some(right), rest),
            (Some(Fixity::Prefix(_)), [right, rest @ ..]) => (None, Some(right), rest),
            (Some(Fixity::Postfix(_)), [left, rest @ ..]) => (Some(left), None, rest),
            _ => (None, None, args),
        };
        let head_strength =
            if rest.len() < args.len() { Strength::Operand } else { Strength::Atom };
        let (strength, head_place) = match rest {
            [] => (head_strength, Strength::Binder),
            _ => (Strength::Application, Strength::Atom),
        };
        self.within(strength, place, |it| {
            it.within(head_strength, head_place, |it| {
                if let Some(left) = before {
                    it.write(left, Strength::Application);
                    it.out.push(' ');
                }
                it.out.push_str(&name);
                if let Some(right) = after {
                    it.out.push(' ');
                    it.write(right, Strength::Application);
                }
            });
            for arg in rest {
                it.out.push(' ');
                it.write(arg, Strength::Atom);
            }
        });
    }
}
