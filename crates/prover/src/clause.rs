//! Clauses as trees that outlive the solver. They have no implicit arguments, and a type at each
//! place where the text may need one.

use std::sync::Arc;

use ordelf_core::{Constant, deeper};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Head {
    Constant(Constant),
    /// A variable of the clause, or one that a binder binds, by its number.
    Variable(usize),
    /// The new lemma that the clause belongs to, and the one that it calls.
    OwnLemma,
    CalledLemma,
    /// A literal, a hole or `type`.
    Word(String),
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Apply(Head, Vec<Expr>),
    Lam(Box<Binder>, Box<Expr>),
    Pi(Box<Binder>, Box<Expr>),
    Arrow(Box<Expr>, Box<Expr>),
    Ascribed(Box<Expr>, Box<Annotation>),
}

#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub variable: usize,
    pub annotation: Option<Annotation>,
}

#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub ty: Expr,
    /// Its number among those that may be left out. `None` if it is always written.
    pub site: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// What it is called, but for a number.
    pub stem: String,
    /// Whether the stem is the name that the user gave it.
    pub is_fixed: bool,
    pub is_bound: bool,
}

/// A type with free variables: `head <- premises`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    pub parts: Vec<Expr>,
    pub variables: Vec<Variable>,
    pub sites: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub(crate) sentence: Sentence,
    pub(crate) calls: Vec<Constant>,
    /// The new lemma that its last premise calls.
    pub(crate) analysis: Option<Arc<Lemma>>,
    /// For a clause of a new lemma: which of the goal's inputs it looks at.
    pub(crate) needs: Vec<bool>,
    /// Whether it stands for a case of a new lemma that is empty, and so is not written.
    pub(crate) is_refutation: bool,
    pub(crate) has_holes: bool,
    /// Whether a premise has a pattern for an output.
    pub(crate) matches_outputs: bool,
}

#[derive(Debug)]
pub(crate) struct Lemma {
    pub statement: Sentence,
    /// For each explicit argument, whether it is an input.
    pub inputs: Vec<bool>,
    pub clauses: Vec<Clause>,
}

impl Clause {
    pub fn has_holes(&self) -> bool {
        self.has_holes
    }

    /// Whether it calls a lemma that the prover has made up.
    pub fn has_lemma(&self) -> bool {
        self.analysis.is_some()
    }

    pub(crate) fn refutation(needs: Vec<bool>) -> Clause {
        Clause { needs, is_refutation: true, ..Clause::default() }
    }

    /// The families that it and its new lemmas call.
    pub fn callees(&self) -> Vec<Constant> {
        let inner = self.analysis.iter().flat_map(|lemma| &lemma.clauses);
        self.calls.iter().copied().chain(inner.flat_map(Clause::callees)).collect()
    }

    /// The number of its heads and premises, with those of its new lemmas.
    pub(crate) fn length(&self) -> usize {
        let inner = self.analysis.iter().flat_map(|lemma| &lemma.clauses);
        self.sentence.parts.len() + inner.map(Clause::length).sum::<usize>()
    }

    pub(crate) fn keep_arguments(&mut self, is_kept: &[bool]) {
        if let Some(Expr::Apply(_, arguments)) = self.sentence.parts.first_mut() {
            let mut is_kept = is_kept.iter();
            arguments.retain(|_| is_kept.next() == Some(&true));
        }
    }
}

impl Sentence {
    pub fn has_nameless_variable(&self) -> bool {
        let mut nameless = (0..self.variables.len()).filter(|&it| self.variables[it].stem == "_");
        nameless.any(|variable| self.parts.iter().any(|part| part.mentions(variable)))
    }
}

impl Lemma {
    pub fn height(&self) -> usize {
        let inner = self.clauses.iter().filter_map(|clause| clause.analysis.as_ref());
        inner.map(|lemma| 1 + lemma.height()).max().unwrap_or(0)
    }
}

impl Expr {
    pub fn word(text: &str) -> Expr {
        Expr::Apply(Head::Word(text.to_owned()), Vec::new())
    }

    /// The number of its head, if that is one of the bound `variables`.
    pub fn bound_head(&self, variables: &[Variable]) -> Option<usize> {
        let Expr::Apply(Head::Variable(head), _) = *self else { return None };
        variables[head].is_bound.then_some(head)
    }

    /// Whether some free variable has an argument other than a bound one.
    pub fn has_substitution(&self, variables: &[Variable]) -> bool {
        deeper(|| match self {
            Expr::Apply(head, args) => {
                let is_free =
                    matches!(head, Head::Variable(_)) && self.bound_head(variables).is_none();
                is_free && args.iter().any(|arg| arg.bound_head(variables).is_none())
                    || args.iter().any(|arg| arg.has_substitution(variables))
            }
            Expr::Lam(_, body) | Expr::Pi(_, body) | Expr::Ascribed(body, _) => {
                body.has_substitution(variables)
            }
            Expr::Arrow(one, other) => {
                one.has_substitution(variables) || other.has_substitution(variables)
            }
        })
    }

    /// Whether some variable is applied to one bound variable twice.
    pub fn repeats_argument(&self, variables: &[Variable]) -> bool {
        deeper(|| match self {
            Expr::Apply(head, args) => {
                let bound = args.iter().filter_map(|arg| arg.bound_head(variables));
                let bound: Vec<_> = bound.filter(|_| matches!(head, Head::Variable(_))).collect();
                (1..bound.len()).any(|at| bound[..at].contains(&bound[at]))
                    || args.iter().any(|arg| arg.repeats_argument(variables))
            }
            Expr::Lam(_, body) | Expr::Pi(_, body) | Expr::Ascribed(body, _) => {
                body.repeats_argument(variables)
            }
            Expr::Arrow(one, other) => {
                one.repeats_argument(variables) || other.repeats_argument(variables)
            }
        })
    }

    /// Whether the variable of this number occurs, even in an annotation.
    pub fn mentions(&self, variable: usize) -> bool {
        deeper(|| match self {
            Expr::Apply(head, args) => {
                *head == Head::Variable(variable) || args.iter().any(|arg| arg.mentions(variable))
            }
            Expr::Lam(binder, body) | Expr::Pi(binder, body) => {
                let annotation = binder.annotation.as_ref();
                body.mentions(variable) || annotation.is_some_and(|it| it.ty.mentions(variable))
            }
            Expr::Arrow(one, other) => one.mentions(variable) || other.mentions(variable),
            Expr::Ascribed(term, it) => term.mentions(variable) || it.ty.mentions(variable),
        })
    }
}
