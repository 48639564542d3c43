//! Expressions as Twelf source.

use fastrand::Rng;

use super::expr::{Binder, Expr, Shape, Var};

/// The infix operators, all right associative, from the loosest.
const OPERATORS: [&str; 4] = ["->", "=>", "&", "into"];
const APPLICATION: usize = OPERATORS.len();
const ATOM: usize = APPLICATION + 1;

/// How often a form is spelled by its synonym, which a checker must unfold to compare the two.
const SYNONYM_PERCENT: u32 = 18;

/// The line that declares `name`, or defines it when there is a body.
pub fn declaration(rng: &mut Rng, name: &str, class: &Expr, body: Option<&Expr>) -> String {
    let mut printer = Printer { rng, scope: Vec::new(), out: String::new() };
    if body.is_some_and(|body| !is_strict(body)) {
        printer.out += "%abbrev ";
    }
    printer.out += &format!("{name} : ");
    printer.expr(class, 0);
    if let Some(body) = body {
        printer.out += " = ";
        printer.expr(body, 0);
    }
    printer.out + ".\n"
}

/// Twelf wants `%abbrev` unless a constant heads the body and every parameter occurs in it.
pub fn is_strict(mut body: &Expr) -> bool {
    let mut params = Vec::new();
    while let Shape::Bind(_, param, inner) = body.shape() {
        params.push(param.var);
        body = inner;
    }
    matches!(body.shape(), Shape::Call(..)) && params.into_iter().all(|var| body.mentions(var))
}

/// Another way to write `name args`, by a definition of `logic.elf`.
fn synonym(name: &str, args: &[Expr]) -> Option<(&'static str, Vec<Expr>)> {
    Some(match (name, args) {
        ("into", [domain, result]) if result.args_of::<0>("prop").is_some() => {
            ("subset", vec![domain.clone()])
        }
        ("=>", [premise, claim]) => ("provided", vec![claim.clone(), premise.clone()]),
        ("any", _) => ("arbitrary", args.to_vec()),
        ("num", _) => ("const", args.to_vec()),
        _ => return None,
    })
}

struct Printer<'a> {
    rng: &'a mut Rng,
    scope: Vec<Var>,
    out: String,
}

impl Printer<'_> {
    /// Prints `expr`, in parentheses if it binds more loosely than `level`.
    fn expr(&mut self, expr: &Expr, level: usize) {
        match expr.shape() {
            Shape::Var(var) => self.var(*var),
            Shape::Call(name, args) => self.call(name, args, level),
            Shape::Bind(binder, param, body) => self.group(level > 0, |printer| {
                let (open, close) = if *binder == Binder::Pi { ("{", "} ") } else { ("[", "] ") };
                printer.out += &format!("{open}{}{}:", param.var.letter, printer.scope.len() + 1);
                printer.expr(&param.class, 0);
                printer.out += close;
                printer.scope.push(param.var);
                printer.expr(body, 0);
                printer.scope.pop();
            }),
        }
    }

    fn var(&mut self, var: Var) {
        let depth =
            self.scope.iter().rposition(|bound| *bound == var).expect("declarations are closed");
        self.out += &format!("{}{}", var.letter, depth + 1);
    }

    fn call(&mut self, name: &str, args: &[Expr], level: usize) {
        if let Some((name, args)) = synonym(name, args)
            && self.rng.u32(..100) < SYNONYM_PERCENT
        {
            return self.call(name, &args, level);
        }
        let Some(precedence) = OPERATORS.iter().position(|operator| *operator == name) else {
            return self.group(level > APPLICATION && !args.is_empty(), |printer| {
                printer.out += name;
                for arg in args {
                    printer.out += " ";
                    printer.expr(arg, ATOM);
                }
            });
        };
        self.group(level > precedence, |printer| {
            printer.expr(&args[0], precedence + 1);
            printer.out += &format!(" {name} ");
            printer.expr(&args[1], precedence);
        });
    }

    fn group(&mut self, parenthesised: bool, inside: impl FnOnce(&mut Self)) {
        self.out += if parenthesised { "(" } else { "" };
        inside(self);
        self.out += if parenthesised { ")" } else { "" };
    }
}
