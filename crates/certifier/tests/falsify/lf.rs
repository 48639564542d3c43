//! Canonical LF with named variables. It shares no code with the checker.

use std::cell::Cell;
use std::fmt::Write;

use ordelf_certifier::Mode;

/// A variable's name. No two binders have the same.
pub type Name = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// By its position in the signature.
    Constant(usize),
    Variable(Name),
}

/// `[binders] head args`, η-long.
#[derive(Clone, Debug)]
pub struct Term {
    pub binders: Vec<Name>,
    pub head: Head,
    pub args: Vec<Term>,
}

pub type Context = Vec<(Name, Type)>;

/// `{binders} family args`. A kind has no family.
#[derive(Clone, Debug)]
pub struct Type {
    pub binders: Context,
    pub family: Option<usize>,
    pub args: Vec<Term>,
}

pub type Substitution = Vec<(Name, Term)>;

pub fn fresh() -> Name {
    thread_local!(static NEXT: Cell<Name> = const { Cell::new(0) });
    NEXT.replace(NEXT.get() + 1)
}

impl Term {
    /// The η-expansion of `head`, which has the type `ty`.
    pub fn expanded(head: Head, ty: &Type) -> Term {
        let binders: Vec<_> = ty.binders.iter().map(|_| fresh()).collect();
        let pairs = binders.iter().zip(&ty.binders);
        let args = pairs.map(|(&name, (_, ty))| Term::expanded(Head::Variable(name), ty)).collect();
        Term { binders, head, args }
    }

    /// Hereditary substitution.
    pub fn under(&self, substitution: &Substitution) -> Term {
        self.renamed(substitution, &mut Vec::new())
    }

    fn renamed(&self, substitution: &Substitution, renaming: &mut Vec<(Name, Name)>) -> Term {
        let outer = renaming.len();
        let binders: Vec<_> = self.binders.iter().map(|_| fresh()).collect();
        renaming.extend(self.binders.iter().copied().zip(binders.iter().copied()));
        let args = self.args.iter().map(|arg| arg.renamed(substitution, renaming)).collect();
        let mut term = Term { binders, head: self.head, args };
        if let Head::Variable(name) = self.head {
            if let Some(&(_, new)) = renaming.iter().rfind(|(old, _)| *old == name) {
                term.head = Head::Variable(new);
            } else if let Some((_, value)) = substitution.iter().rfind(|(old, _)| *old == name) {
                let body = Term { binders: Vec::new(), ..value.clone() };
                let body = body.under(&value.binders.iter().copied().zip(term.args).collect());
                term = Term { binders: term.binders, ..body };
            }
        }
        renaming.truncate(outer);
        term
    }

    pub fn mentions(&self, name: Name) -> bool {
        self.head == Head::Variable(name) || self.args.iter().any(|arg| arg.mentions(name))
    }

    fn is_same(&self, other: &Term, pairs: &mut Vec<(Name, Name)>) -> bool {
        pairs.extend(self.binders.iter().copied().zip(other.binders.iter().copied()));
        let heads_agree = match (self.head, other.head) {
            (Head::Variable(one), Head::Variable(another)) => {
                let bound = pairs.iter().rfind(|pair| pair.0 == one || pair.1 == another);
                bound.map_or(one == another, |&pair| pair == (one, another))
            }
            (one, another) => one == another,
        };
        heads_agree && self.args.iter().zip(&other.args).all(|(a, b)| a.is_same(b, pairs))
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.is_same(other, &mut Vec::new())
    }
}

impl Type {
    pub fn atom(family: usize, args: Vec<Term>) -> Type {
        Type { binders: Vec::new(), family: Some(family), args }
    }

    pub fn kind(binders: Context) -> Type {
        Type { binders, family: None, args: Vec::new() }
    }

    /// `{binders} self`
    pub fn within(mut self, binders: &[(Name, Type)]) -> Type {
        self.binders.splice(..0, binders.iter().cloned());
        self
    }

    /// Its own binders get new names.
    pub fn under(&self, substitution: &Substitution) -> Type {
        let (mut substitution, mut binders) = (substitution.clone(), Vec::new());
        for (old, ty) in &self.binders {
            let (name, ty) = (fresh(), ty.under(&substitution));
            substitution.push((*old, Term::expanded(Head::Variable(name), &ty)));
            binders.push((name, ty));
        }
        let args = self.args.iter().map(|arg| arg.under(&substitution)).collect();
        Type { binders, family: self.family, args }
    }

    pub fn mentions(&self, name: Name) -> bool {
        self.args.iter().any(|arg| arg.mentions(name))
            || self.binders.iter().any(|(_, ty)| ty.mentions(name))
    }
}

/// A block's kind is a constant of the signature.
#[derive(Clone, Copy)]
pub struct Block {
    pub constant: usize,
    pub some: usize,
}

/// What is claimed about a family: that it is total, or else that its outputs are unique.
#[derive(Clone)]
pub struct Theorem {
    pub family: usize,
    pub modes: Vec<Mode>,
    pub block: Option<Block>,
    pub is_total: bool,
    /// The input that a recursive call must make smaller.
    pub order: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Signature {
    pub constants: Vec<(String, Type)>,
}

impl Signature {
    pub fn declare(&mut self, name: &str, ty: Type) -> usize {
        self.constants.push((name.to_owned(), ty));
        self.constants.len() - 1
    }

    pub fn classifier(&self, constant: usize) -> &Type {
        &self.constants[constant].1
    }

    pub fn constructors(&self, family: Option<usize>) -> impl Iterator<Item = usize> {
        (0..self.constants.len()).filter(move |&at| self.classifier(at).family == family)
    }

    /// The constants, and the variables of `context`, whose types end in `family`.
    pub fn heads<'a>(
        &'a self,
        context: &'a [(Name, Type)],
        family: Option<usize>,
    ) -> Vec<(Head, &'a Type)> {
        let constants =
            self.constructors(family).map(|at| (Head::Constant(at), self.classifier(at)));
        let variables = context.iter().filter(|(_, ty)| ty.family == family);
        let variables = variables.map(|(name, ty)| (Head::Variable(*name), ty));
        constants.chain(variables).collect()
    }

    /// The signature as Twelf text.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for (name, ty) in &self.constants {
            writeln!(text, "{name} : {}.", self.type_text(ty)).unwrap();
        }
        text
    }

    pub fn type_text(&self, ty: &Type) -> String {
        let binder = |(name, ty): &(Name, Type)| format!("{{x{name}:{}}} ", self.type_text(ty));
        let binders: String = ty.binders.iter().map(binder).collect();
        let family = ty.family.map_or("type", |family| &self.constants[family].0);
        format!("{binders}{family}{}", self.arguments_text(&ty.args))
    }

    pub fn arguments_text(&self, args: &[Term]) -> String {
        let argument = |Term { binders, head, args }: &Term| {
            let binders: String = binders.iter().map(|name| format!("[x{name}] ")).collect();
            let head = match *head {
                Head::Constant(constant) => self.constants[constant].0.clone(),
                Head::Variable(name) => format!("x{name}"),
            };
            let text = format!("{binders}{head}{}", self.arguments_text(args));
            if text.contains(' ') { format!(" ({text})") } else { format!(" {text}") }
        };
        args.iter().map(argument).collect()
    }
}
