//! Reads an explicit definition in one pass, from its text straight to a [`Maker`]'s terms.
//!
//! It knows what machines write: names, applications, typed binders, `->` and infix operators.
//!
//! Invariant: what it reads, the [`Parser`](crate::Parser) reads as the same term. It gives up on
//! everything else, and so words no error.

use std::cmp::Ordering;

use crate::lexer::{Cursor, is_letter, word_end};
use crate::symbol::Interner;
use crate::{Associativity, Fixity, MAX_NESTING, Sketch, Symbol};

/// Deeper terms are left to the parser, which knows the limit.
const DEEPEST: u32 = if MAX_NESTING < 10_000 { MAX_NESTING as u32 / 2 } else { 10_000 };
/// Frames are small, so the stack is looked at only at every so many levels.
const STRIDE: u32 = 16;
const ARROW_PRECEDENCE: i16 = -1;

/// Makes terms. It is given their leaves from left to right, and a domain before `open`.
pub trait Maker {
    type Term: Copy;
    type Variable: Copy;

    /// The term for a constant that takes no implicit arguments, and the fixity of the name.
    fn look_up(&mut self, name: &str) -> (Option<Self::Term>, Option<Fixity>);
    fn sort_type(&mut self) -> Self::Term;
    fn variable(&mut self, variable: Self::Variable) -> Self::Term;
    fn app(&mut self, fun: Self::Term, arg: Self::Term) -> Self::Term;
    fn open(&mut self) -> Self::Variable;
    fn lam(&mut self, name: &str, domain: Self::Term, body: Self::Term) -> Self::Term;
    fn pi(&mut self, name: &str, domain: Self::Term, body: Self::Term) -> Self::Term;
    /// Runs a recursive call, on a new stack if need be.
    fn deeper<T>(call: impl FnOnce() -> T) -> T;
}

#[derive(Clone, Copy)]
enum Meaning<T, V> {
    Constant(T),
    Bound(V),
    /// It can be bound, but not used as it is.
    Nothing,
    Operator(Operator<T>),
    Type,
    Equal,
    /// It can be neither bound nor used.
    Beyond,
}

#[derive(Clone, Copy)]
struct Operator<T> {
    /// `None` for `->`.
    constant: Option<T>,
    precedence: i16,
    associativity: Associativity,
}

/// Reads definitions in order. It asks its maker about each word once.
pub struct DirectReader<'a, M: Maker> {
    pub maker: M,
    cursor: Cursor<'a>,
    words: Interner,
    /// By symbol of `words`.
    meanings: Vec<Meaning<M::Term, M::Variable>>,
    /// The operators that wait for their right operands, each with its left one.
    waiting: Vec<(M::Term, Operator<M::Term>)>,
    /// The operator that ended the latest spine, if one did.
    next_operator: Option<Operator<M::Term>>,
}

impl<'a, M: Maker> DirectReader<'a, M> {
    pub fn new(maker: M) -> Self {
        let (words, meanings, waiting, next_operator) = Default::default();
        DirectReader { maker, cursor: Cursor::new(""), words, meanings, waiting, next_operator }
    }

    /// Asks the maker about `name` again, which has been declared anew.
    pub fn refresh(&mut self, name: &str) {
        if let Some(symbol) = self.words.find_within(name, 0, name.len()) {
            self.meanings[symbol.index()] = self.look_up(name);
        }
    }

    /// The classifier and the body of a definition. After `None`, the maker's binders may be open.
    pub fn definition(&mut self, text: &'a str, sketch: Sketch) -> Option<(M::Term, M::Term)> {
        self.cursor = Cursor::resume(text, sketch.classifier as usize);
        self.waiting.clear();
        self.next_operator = None;
        let classifier = self.term(0)?;
        self.take(b'=')?;
        let body = self.term(0)?;
        self.take(b'.')?;
        (self.cursor.at == sketch.span.end as usize).then_some((classifier, body))
    }

    /// Operands with operators between them. It stops at what cannot go on.
    #[inline(always)]
    fn term(&mut self, depth: u32) -> Option<M::Term> {
        let operand = match depth % STRIDE == STRIDE - 1 {
            true => self.spine_on_fresh_stack(depth + 1)?,
            false => self.spine(depth + 1)?,
        };
        if self.next_operator.is_none() {
            Some(operand)
        } else {
            self.operations(operand, depth + 1)
        }
    }

    #[inline(never)]
    fn spine_on_fresh_stack(&mut self, depth: u32) -> Option<M::Term> {
        if depth > DEEPEST { None } else { M::deeper(|| self.spine(depth)) }
    }

    #[inline(never)]
    fn operations(&mut self, mut operand: M::Term, depth: u32) -> Option<M::Term> {
        let base = self.waiting.len();
        loop {
            let next = self.next_operator.take();
            while let Some(&(left, earlier)) = self.waiting[base..].last()
                && next.map_or(Some(true), |next| earlier.comes_before(next))?
            {
                self.waiting.pop();
                operand = match earlier.constant {
                    Some(constant) => {
                        let partial = self.maker.app(constant, left);
                        self.maker.app(partial, operand)
                    }
                    None => self.maker.pi("", left, operand),
                };
            }
            let Some(next) = next else { return Some(operand) };
            if next.constant.is_none() {
                self.maker.open();
            }
            self.waiting.push((operand, next));
            if self.waiting.len() > DEEPEST as usize {
                return None;
            }
            operand = self.spine_on_fresh_stack(depth)?;
        }
    }

    /// A head with its arguments. It takes an operator that follows them, as `next_operator`.
    fn spine(&mut self, depth: u32) -> Option<M::Term> {
        let mut spine = None;
        loop {
            let (byte, start) = (self.cursor.skip_blanks()?, self.cursor.at);
            let atom = if is_letter(byte) {
                let symbol = self.word();
                match self.meanings[symbol.index()] {
                    Meaning::Constant(constant) => constant,
                    Meaning::Bound(variable) => self.maker.variable(variable),
                    Meaning::Type => self.maker.sort_type(),
                    Meaning::Operator(operator) => {
                        self.next_operator = Some(operator);
                        return spine;
                    }
                    Meaning::Equal => {
                        self.cursor.at = start;
                        return spine;
                    }
                    Meaning::Nothing | Meaning::Beyond => return None,
                }
            } else if byte == b'(' {
                self.cursor.at += 1;
                let inner = self.term(depth)?;
                self.take(b')')?;
                inner
            } else if matches!(byte, b'[' | b'{') {
                self.binder(byte, depth)?
            } else {
                return spine;
            };
            spine = Some(match spine {
                Some(fun) => self.maker.app(fun, atom),
                None => atom,
            });
        }
    }

    /// `[x:A] M` or `{x:A} B`. Its body goes on as far as it can.
    #[inline(never)]
    fn binder(&mut self, bracket: u8, depth: u32) -> Option<M::Term> {
        self.cursor.at += 1;
        self.cursor.skip_blanks().filter(|&byte| is_letter(byte))?;
        let (start, symbol) = (self.cursor.at, self.word());
        let (name, hidden) =
            (&self.cursor.text[start..self.cursor.at], self.meanings[symbol.index()]);
        if !matches!(hidden, Meaning::Constant(_) | Meaning::Bound(_) | Meaning::Nothing) {
            return None;
        }
        self.cursor.skip_blanks()?;
        self.take(b':')?;
        let domain = self.term(depth)?;
        self.take(if bracket == b'[' { b']' } else { b'}' })?;
        self.meanings[symbol.index()] = Meaning::Bound(self.maker.open());
        let body = self.term(depth);
        self.meanings[symbol.index()] = hidden;
        Some(match bracket {
            b'[' => self.maker.lam(name, domain, body?),
            _ => self.maker.pi(name, domain, body?),
        })
    }

    #[inline(always)]
    fn take(&mut self, byte: u8) -> Option<()> {
        (self.cursor.text.as_bytes().get(self.cursor.at) == Some(&byte))
            .then(|| self.cursor.at += 1)
    }

    #[inline(always)]
    fn word(&mut self) -> Symbol {
        let (text, start) = (self.cursor.text, self.cursor.at);
        self.cursor.at = word_end(text.as_bytes(), start + 1);
        self.symbol(text, start, self.cursor.at)
    }

    #[inline(always)]
    fn symbol(&mut self, text: &str, start: usize, end: usize) -> Symbol {
        let symbol = self.words.intern_within(text, start, end);
        if symbol.index() == self.meanings.len() {
            let meaning = self.look_up(&text[start..end]);
            self.meanings.push(meaning);
        }
        symbol
    }

    #[cold]
    fn look_up(&mut self, word: &str) -> Meaning<M::Term, M::Variable> {
        let operator = |constant, precedence, associativity| {
            Meaning::Operator(Operator { constant, precedence, associativity })
        };
        match word {
            "type" => Meaning::Type,
            "=" => Meaning::Equal,
            "->" => operator(None, ARROW_PRECEDENCE, Associativity::Right),
            "<-" | "_" => Meaning::Beyond,
            _ => match self.maker.look_up(word) {
                (Some(constant), None) => Meaning::Constant(constant),
                (None, None) => Meaning::Nothing,
                (Some(constant), Some(Fixity::Infix(associativity, precedence))) => {
                    operator(Some(constant), precedence as i16, associativity)
                }
                (_, Some(_)) => Meaning::Beyond,
            },
        }
    }
}

impl<T> Operator<T> {
    /// Whether it takes the operand between itself and `later`; `None` if that is ambiguous.
    fn comes_before(&self, later: Operator<T>) -> Option<bool> {
        match (self.precedence.cmp(&later.precedence), self.associativity, later.associativity) {
            (Ordering::Less, ..) => Some(false),
            (Ordering::Greater, ..) => Some(true),
            (_, Associativity::Right, Associativity::Right) => Some(false),
            (_, Associativity::Left, Associativity::Left) => Some(true),
            _ => None,
        }
    }
}
