//! From the test's own LF to the core's ordered terms.

use ordelf_certifier::{Block, Claim, Order, Statement};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Builder, Constant, Declaration, Level, Open};

use crate::lf::{Head, Name, Signature, Term, Theorem, Type};

pub fn constant(position: usize) -> Constant {
    Constant::from_index(position).unwrap()
}

pub fn claim(theorem: &Theorem) -> Claim {
    let order = Order::Lexicographic(theorem.order.into_iter().map(Order::Subterm).collect());
    let block = theorem.block.map(|it| Block { constant: constant(it.constant), some: it.some });
    Claim {
        family: constant(theorem.family),
        modes: theorem.modes.clone().into(),
        blocks: block.into_iter().collect(),
        statement: if theorem.is_total { Statement::Total(order) } else { Statement::Unique },
    }
}

pub fn signature<'t>(signature: &Signature, arena: &'t Bump) -> ordelf_core::Signature<'t> {
    let translated = ordelf_core::Signature::default();
    let mut translator = Translator { builder: Builder::new(arena), scope: Vec::new() };
    for (_, ty) in &signature.constants {
        let classifier = translator.ty(ty, 0).closed().unwrap();
        translated.declare(Declaration { name: "", classifier, definiens: None }).unwrap();
    }
    translated
}

struct Translator<'t> {
    builder: Builder<'t>,
    scope: Vec<(Name, Level)>,
}

impl<'t> Translator<'t> {
    /// `ty` from the binder at `position` on.
    fn ty(&mut self, ty: &Type, position: usize) -> Open<'t> {
        let Some((name, domain)) = ty.binders.get(position) else {
            let Some(family) = ty.family else { return self.builder.sort_type() };
            return self.application(Head::Constant(family), &ty.args);
        };
        let domain = self.ty(domain, 0);
        self.scope.push((*name, self.builder.open()));
        let body = self.ty(ty, position + 1);
        self.scope.pop();
        self.builder.pi("", domain, body)
    }

    fn term(&mut self, term: &Term) -> Open<'t> {
        term.binders.iter().for_each(|&name| self.scope.push((name, self.builder.open())));
        let body = self.application(term.head, &term.args);
        self.scope.truncate(self.scope.len() - term.binders.len());
        term.binders.iter().fold(body, |body, _| self.builder.lam("", None, body))
    }

    fn application(&mut self, head: Head, args: &[Term]) -> Open<'t> {
        let head = match head {
            Head::Constant(position) => self.builder.constant(constant(position)),
            Head::Variable(name) => {
                self.builder.variable(self.scope.iter().rfind(|it| it.0 == name).unwrap().1)
            }
        };
        args.iter().fold(head, |fun, arg| {
            let arg = self.term(arg);
            self.builder.app(fun, arg)
        })
    }
}
