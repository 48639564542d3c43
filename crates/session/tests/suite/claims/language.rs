//! The object language: its sorts, their small terms, and normal forms found without ordelf.

use std::iter::Peekable;
use std::rc::Rc;

const CONSTANTS: &str = "\
void : type.
bit : type. 0 : bit. 1 : bit.
nat : type. z : nat. s : nat -> nat.
vec : nat -> type. nil : vec z. cons : bit -> vec N -> vec (s N).
exp : type. num : nat -> exp. app : exp -> exp -> exp. lam : (exp -> exp) -> exp.
eq : exp -> exp -> type. refl : eq E E.
";

/// Each definition's keyword, name, type and body.
const DEFINITIONS: [[&str; 4]; 6] = [
    ["", "one", "nat", "s z"],
    ["", "ss", "nat -> nat", "[n] s (s n)"],
    ["", "twice", "exp -> exp", "[e] app e e"],
    ["%abbrev ", "c", "exp", "num z"],
    ["%abbrev ", "last", "nat -> nat -> nat", "[m] [n] n"],
    ["%abbrev ", "first", "exp -> exp -> exp", "[d] [e] d"],
];

pub fn prelude() -> String {
    let define =
        |[keyword, name, ty, body]: [&str; 4]| format!("{keyword}{name} : {ty} = {body}.\n");
    CONSTANTS.to_owned() + &DEFINITIONS.map(define).concat()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bit,
    Nat,
    /// Its index is implicit.
    Vec,
    Exp,
    Fun,
}

impl Sort {
    pub fn ty(self) -> &'static str {
        match self {
            Sort::Bit => "bit",
            Sort::Nat => "nat",
            Sort::Vec => "vec _",
            Sort::Exp => "exp",
            Sort::Fun => "(exp -> exp)",
        }
    }

    /// Each head with the sorts of its arguments. Together they cover the closed terms.
    pub fn constructors(self) -> &'static [(&'static str, &'static [Sort])] {
        match self {
            Sort::Fun => &[],
            Sort::Bit => &[("0", &[]), ("1", &[])],
            Sort::Nat => &[("z", &[]), ("s", &[Sort::Nat])],
            Sort::Vec => &[("nil", &[]), ("cons", &[Sort::Bit, Sort::Vec])],
            Sort::Exp => &[("num", &[Sort::Nat]), ("app", &[Sort::Exp; 2]), ("lam", &[Sort::Fun])],
        }
    }

    /// The small terms over these `parameters` of type `exp`.
    pub fn small_terms(self, parameters: &[String]) -> Vec<String> {
        let (closed, open): (&[&str], &[&str]) = match self {
            Sort::Bit => (&["0", "1"], &[]),
            Sort::Nat => (&["z", "s z", "s (s z)", "s (s (s z))"], &[]),
            Sort::Vec => (&["nil", "cons 0 nil", "cons 1 (cons 0 nil)"], &[]),
            Sort::Exp => (
                &["c", "num one", "app c c", "lam [y] y", "lam [y] app y (lam [w] y)"],
                &["$", "app $ c", "lam [y] app y $"],
            ),
            Sort::Fun => (&["[y] y", "[y] c", "[y] app y y", "[y] lam [w] app w y"], &["[y] $"]),
        };
        let open = parameters.iter().flat_map(|x| open.iter().map(|term| term.replace('$', x)));
        closed.iter().map(|&term| term.to_owned()).chain(open).map(|it| format!("({it})")).collect()
    }
}

enum Syntax {
    Name(String),
    Lam(String, Rc<Syntax>),
    App(Box<Syntax>, Box<Syntax>),
}

#[derive(Clone)]
enum Value {
    Closure(String, Rc<Syntax>, Vec<(String, Value)>),
    Neutral(String, Vec<Value>),
}

/// The heads of the η-long normal form of `text` in prefix order. A function is applied to a
/// variable.
pub fn normal_form(text: &str, sort: Sort) -> Vec<String> {
    let mut heads = Vec::new();
    read_back(evaluate(text), sort == Sort::Fun, 0, &mut heads);
    heads
}

fn evaluate(text: &str) -> Value {
    let spaced = ["(", ")", "[", "]"]
        .iter()
        .fold(text.to_owned(), |text, bracket| text.replace(bracket, &format!(" {bracket} ")));
    eval(&parse(&mut spaced.split_whitespace().peekable()), &[])
}

fn parse<'t>(tokens: &mut Peekable<impl Iterator<Item = &'t str>>) -> Syntax {
    let mut parts = Vec::new();
    while let Some(token) = tokens.next_if(|&token| token != ")") {
        parts.push(match token {
            "(" => (parse(tokens), tokens.next()).0,
            "[" => {
                let (name, _) = (tokens.next().unwrap(), tokens.next());
                Syntax::Lam(name.into(), Rc::new(parse(tokens)))
            }
            name => Syntax::Name(name.into()),
        });
    }
    parts.into_iter().reduce(|fun, arg| Syntax::App(Box::new(fun), Box::new(arg))).unwrap()
}

fn eval(term: &Syntax, env: &[(String, Value)]) -> Value {
    match term {
        Syntax::Lam(name, body) => Value::Closure(name.clone(), Rc::clone(body), env.to_vec()),
        Syntax::App(fun, arg) => apply(eval(fun, env), eval(arg, env)),
        Syntax::Name(name) => {
            let bound = env.iter().rfind(|(bound, _)| bound == name).map(|(_, it)| it.clone());
            let defined = || DEFINITIONS.iter().find(|it| it[1] == name).map(|it| evaluate(it[3]));
            bound.or_else(defined).unwrap_or_else(|| Value::Neutral(name.clone(), Vec::new()))
        }
    }
}

fn apply(fun: Value, arg: Value) -> Value {
    match fun {
        Value::Closure(name, body, env) => eval(&body, &[env, vec![(name, arg)]].concat()),
        Value::Neutral(head, args) => Value::Neutral(head, [args, vec![arg]].concat()),
    }
}

fn read_back(value: Value, is_function: bool, depth: usize, heads: &mut Vec<String>) {
    match value {
        Value::Neutral(head, args) if !is_function => {
            let takes_function = head == "lam";
            heads.push(head);
            args.into_iter().for_each(|arg| read_back(arg, takes_function, depth, heads));
        }
        function => {
            let body = apply(function, Value::Neutral(format!("#{depth}"), Vec::new()));
            read_back(body, false, depth + 1, heads);
        }
    }
}
