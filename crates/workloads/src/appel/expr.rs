//! The LF expressions that the generator writes.
//!
//! A variable is made once and never reused after its binder closes, so substitution cannot
//! capture.

use std::rc::Rc;

/// A variable. It prints as its letter and the depth of its binder.
#[derive(Clone, Copy, PartialEq)]
pub struct Var {
    pub id: u64,
    pub letter: char,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binder {
    Lambda,
    Pi,
}

#[derive(PartialEq)]
pub enum Shape {
    Var(Var),
    /// A constant and its arguments.
    Call(Rc<str>, Vec<Expr>),
    Bind(Binder, Param, Expr),
}

/// A variable and its LF type.
#[derive(Clone, PartialEq)]
pub struct Param {
    pub var: Var,
    pub class: Expr,
}

#[derive(Clone, PartialEq)]
pub struct Expr {
    shape: Rc<Shape>,
    size: usize,
}

pub type Substitution = Vec<(Var, Expr)>;

pub fn call<'a>(name: &str, args: impl IntoIterator<Item = &'a Expr>) -> Expr {
    Expr::new(Shape::Call(name.into(), args.into_iter().cloned().collect()))
}

pub fn constant(name: &str) -> Expr {
    call(name, [])
}

pub fn lambda(param: &Param, body: &Expr) -> Expr {
    Expr::new(Shape::Bind(Binder::Lambda, param.clone(), body.clone()))
}

/// Binds `params` around `body`, the first outermost.
pub fn bind(binder: Binder, params: &[Param], body: Expr) -> Expr {
    params.iter().rfold(body, |body, param| Expr::new(Shape::Bind(binder, param.clone(), body)))
}

impl Param {
    pub fn expr(&self) -> Expr {
        Expr::new(Shape::Var(self.var))
    }

    /// The `A` of `tm A`, or the `P` of `pf P`.
    pub fn index(&self, family: &str) -> Option<&Expr> {
        self.class.args_of(family).map(|[index]| index)
    }
}

impl Expr {
    fn new(shape: Shape) -> Self {
        let size = match &shape {
            Shape::Var(_) => 0,
            Shape::Call(_, args) => args.iter().map(Expr::size).sum(),
            Shape::Bind(_, param, body) => param.class.size + body.size,
        };
        Expr { shape: Rc::new(shape), size: size + 1 }
    }

    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The number of identifiers in the printed form.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The arguments, if this is a call of `head`.
    pub fn args_of<const N: usize>(&self, head: &str) -> Option<&[Expr; N]> {
        match self.shape() {
            Shape::Call(name, args) if **name == *head => args.as_slice().try_into().ok(),
            _ => None,
        }
    }

    pub fn mentions(&self, var: Var) -> bool {
        match self.shape() {
            Shape::Var(other) => *other == var,
            Shape::Call(_, args) => args.iter().any(|arg| arg.mentions(var)),
            Shape::Bind(_, param, body) => {
                param.class.mentions(var) || (param.var != var && body.mentions(var))
            }
        }
    }

    pub fn substitute(&self, substitution: &[(Var, Expr)]) -> Expr {
        match self.shape() {
            Shape::Var(var) => lookup(substitution, *var).unwrap_or(self).clone(),
            Shape::Call(name, args) => Expr::new(Shape::Call(
                name.clone(),
                args.iter().map(|arg| arg.substitute(substitution)).collect(),
            )),
            Shape::Bind(binder, param, body) => {
                let inner: Substitution =
                    substitution.iter().filter(|(var, _)| *var != param.var).cloned().collect();
                let param = Param { var: param.var, class: param.class.substitute(substitution) };
                Expr::new(Shape::Bind(*binder, param, body.substitute(&inner)))
            }
        }
    }

    /// The body of an abstraction, with `arg` for its variable.
    pub fn instantiate(&self, arg: &Expr) -> Expr {
        let Shape::Bind(_, param, body) = self.shape() else {
            unreachable!("quantifiers take abstractions")
        };
        body.substitute(&[(param.var, arg.clone())])
    }

    /// Extends `found` with values for `holes` that make this pattern equal to `target`.
    /// On failure `found` may have grown.
    pub fn matches(&self, target: &Expr, holes: &[Param], found: &mut Substitution) -> bool {
        match (self.shape(), target.shape()) {
            (Shape::Var(var), _) if holes.iter().any(|hole| hole.var == *var) => {
                match lookup(found, *var) {
                    Some(earlier) => earlier == target,
                    None => {
                        found.push((*var, target.clone()));
                        true
                    }
                }
            }
            (Shape::Call(name, args), Shape::Call(other, targets)) => {
                name == other
                    && args
                        .iter()
                        .zip(targets)
                        .all(|(arg, target)| arg.matches(target, holes, found))
            }
            (Shape::Bind(_, param, body), Shape::Bind(_, other, target)) => {
                param.var == other.var
                    && param.class.matches(&other.class, holes, found)
                    && body.matches(target, holes, found)
                    && !found.iter().any(|(_, value)| value.mentions(param.var))
            }
            _ => self == target,
        }
    }
}

pub fn lookup(substitution: &[(Var, Expr)], var: Var) -> Option<&Expr> {
    substitution.iter().find(|(bound, _)| *bound == var).map(|(_, value)| value)
}
