//! Random well-typed signatures, theorems and clauses, with no regard to modes or truth.
//!
//! The draws lean towards what is hard to get right: variables of function types, applied to
//! arguments that are no patterns, and types that are empty or inhabited at some indices only.

use fastrand::Rng;
use ordelf_certifier::Mode;

use crate::lf::{Block, Context, Head, Name, Signature, Substitution, Term, Theorem, Type, fresh};

/// The families and constants that every signature starts with.
const VOID: usize = 0;
const NAT: usize = 1;
const TAG: usize = 2;
const A: usize = 3;
const B: usize = 4;
/// Two families indexed by tags.
const P: usize = 5;
const Q: usize = 6;
const EQ: usize = 7;
/// It relates a function into `nat` to a number.
const H: usize = 8;

fn constant(constant: usize) -> Term {
    Term { binders: Vec::new(), head: Head::Constant(constant), args: Vec::new() }
}

fn variable((name, ty): &(Name, Type)) -> Term {
    Term::expanded(Head::Variable(*name), ty)
}

fn simple(family: usize) -> Type {
    Type::atom(family, Vec::new())
}

fn binders(types: impl IntoIterator<Item = Type>) -> Context {
    types.into_iter().map(|ty| (fresh(), ty)).collect()
}

#[derive(Clone)]
pub struct Development {
    pub signature: Signature,
    block: Block,
    /// The type of the functions that its theorems are about.
    function: Type,
}

impl Development {
    pub fn new(rng: &mut Rng) -> Development {
        let mut signature = Signature::default();
        let tag = binders([simple(TAG)]);
        let domains = match rng.u8(..6) {
            0 | 1 => binders([simple(VOID)]),
            2 => binders([simple(TAG)]),
            3 => binders([Type::atom(P, vec![constant(A)])]),
            _ => [tag.clone(), binders([Type::atom(P, vec![variable(&tag[0])])])].concat(),
        };
        let function = simple(NAT).within(&domains);
        for name in ["void", "nat", "tag"] {
            signature.declare(name, Type::kind(Vec::new()));
        }
        signature.declare("a", simple(TAG));
        signature.declare("b", simple(TAG));
        signature.declare("p", Type::kind(binders([simple(TAG)])));
        signature.declare("q", Type::kind(binders([simple(TAG)])));
        signature.declare("eq", Type::kind(binders([simple(NAT), simple(NAT)])));
        signature.declare("h", Type::kind(binders([function.clone(), simple(NAT)])));
        signature.declare("z", simple(NAT));
        if rng.u8(..3) == 0 {
            signature.declare(
                "s",
                simple(NAT).within(&binders([simple(rng.choice([TAG, VOID]).unwrap())])),
            );
        }
        let number = binders([simple(NAT)]);
        signature.declare("refl", Type::atom(EQ, vec![variable(&number[0]); 2]).within(&number));
        signature
            .declare("p/", Type::atom(P, vec![constant(if rng.u8(..4) == 0 { A } else { B })]));
        signature
            .declare("q/", Type::atom(Q, vec![constant(if rng.u8(..4) == 0 { B } else { A })]));
        for index in 0..rng.usize(..6).saturating_sub(3) {
            let mut scope = Scope::new(&signature, rng);
            let ty = scope.atom(H).within(&scope.variables);
            signature.declare(&format!("h{index}"), ty);
        }
        let mut scope = Scope::new(&signature, rng);
        scope.locals = function.under(&Vec::new()).binders;
        for _ in 0..scope.rng.usize(1..3) {
            let family = scope.rng.choice([H, H, H, EQ, P]).unwrap();
            let ty = scope.atom(family);
            scope.locals.push((fresh(), ty));
        }
        let some = scope.variables.len();
        let kind = Type::kind([scope.variables, scope.locals].concat());
        let block = Block { constant: signature.declare("block", kind), some };
        Development { signature, block, function }
    }

    /// `q` as a theorem without inputs.
    pub fn first_theorem(&self) -> Theorem {
        Theorem { family: Q, modes: vec![Mode::Other], block: None, is_total: true, order: None }
    }

    /// Declares a family with one or two clauses, which may call the `lemmas`.
    pub fn add_theorem(&mut self, rng: &mut Rng, lemmas: &[Theorem]) -> Theorem {
        let mut scope = Scope::new(&self.signature, rng);
        scope.add_inputs(&self.function);
        let (mut kind, mut modes) = (scope.variables, Vec::new());
        modes.resize(kind.len(), Mode::Input);
        let is_total = rng.u8(..6) != 0;
        if !is_total || rng.bool() {
            let own = &self.function.binders[0].1;
            let ty = rng.choice([own, own, &simple(NAT), &simple(TAG)]).unwrap().clone();
            kind.push((fresh(), ty));
            modes.push(if is_total { Mode::Other } else { Mode::UniqueOutput });
        }
        let name = format!("f{}", self.signature.constants.len());
        let family = self.signature.declare(&name, Type::kind(kind));
        let inputs = modes.partition_point(|mode| *mode == Mode::Input);
        let order = rng.choice(0..inputs).filter(|_| rng.u8(..6) == 0);
        let mut theorem = Theorem { family, modes, block: None, is_total, order };
        theorem.block = (rng.u8(..5) < 2).then_some(self.block);
        for index in 0..if rng.u8(..4) == 0 { 2 } else { 1 } {
            let ty = Scope::new(&self.signature, rng).clause(&theorem, lemmas);
            self.signature.declare(&format!("{name}/{index}"), ty);
        }
        theorem
    }

    /// Declares a theorem of the empty context that returns what some call of `lemma` returns.
    pub fn add_client(&mut self, rng: &mut Rng, lemma: &Theorem) -> Theorem {
        let output = self.signature.classifier(lemma.family).binders.last().unwrap().clone();
        let name = format!("f{}", self.signature.constants.len());
        let family = self.signature.declare(&name, Type::kind(vec![output.clone()]));
        let mut scope = Scope::new(&self.signature, rng);
        scope.is_sparing = true;
        let result = scope.new_variable(&output.1);
        let mut premise = scope.premise(lemma);
        premise.iter_mut().for_each(|it| *it.args.last_mut().unwrap() = result.clone());
        let clause =
            Type::atom(family, vec![result]).within(&binders(premise)).within(&scope.variables);
        self.signature.declare(&format!("{name}/"), clause);
        Theorem { family, modes: vec![Mode::Other], block: None, is_total: true, order: None }
    }
}

/// The variables of a declaration, which grow as its terms are drawn.
struct Scope<'s> {
    signature: &'s Signature,
    rng: &'s mut Rng,
    variables: Context,
    /// The binders around the term that is being drawn.
    locals: Context,
    /// Whether a new variable is only the last resort.
    is_sparing: bool,
}

impl<'s> Scope<'s> {
    fn new(signature: &'s Signature, rng: &'s mut Rng) -> Self {
        Scope { signature, rng, variables: Vec::new(), locals: Vec::new(), is_sparing: false }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn add_inputs(&mut self, function: &Type) {
        let count = self.rng.choice([0, 1, 1, 1, 2, 2, 2]).unwrap();
        if count == 2 || count == 1 && self.chance(30) {
            self.variables.push((fresh(), function.under(&Vec::new())));
        }
        for index in 0..count {
            if index + 1 < count && self.chance(70) {
                self.locals = function.under(&Vec::new()).binders;
                if let Some((_, last)) = self.locals.last().filter(|(_, ty)| !ty.args.is_empty()) {
                    let coercion =
                        Type::atom(P, vec![constant(A)]).within(&binders([last.clone()]));
                    self.locals.push((fresh(), coercion));
                }
            }
            let family = if count == 2 { [EQ, EQ, EQ, EQ, H] } else { [H, H, H, EQ, P] };
            let family = self.rng.choice(family).unwrap();
            let ty = self.atom(family).within(&std::mem::take(&mut self.locals));
            self.variables.push((fresh(), ty));
        }
    }

    fn clause(&mut self, theorem: &Theorem, lemmas: &[Theorem]) -> Type {
        let kind = &self.signature.classifier(theorem.family).binders;
        let mut values = Substitution::new();
        for ((name, ty), &mode) in kind.iter().zip(&theorem.modes) {
            let ty = ty.under(&values);
            let is_drawn = mode != Mode::Input
                || self.chance(if ty.family == Some(NAT) && ty.binders.is_empty() {
                    70
                } else {
                    8
                });
            let value = if is_drawn { self.term(&ty, 2) } else { self.new_variable(&ty) };
            values.push((*name, value));
        }
        let mut premises = Vec::new();
        for _ in 0..self.rng.choice([0, 0, 0, 1, 1, 2]).unwrap() {
            let callee = match self.rng.u8(..10) {
                0..5 if theorem.order.is_some() => Some(theorem),
                0..2 => lemmas.first(),
                _ => self.rng.choice(lemmas),
            };
            premises.extend(callee.and_then(|callee| Some((fresh(), self.premise(callee)?))));
        }
        let head = Type::atom(theorem.family, values.into_iter().map(|(_, value)| value).collect());
        head.within(&premises).within(&self.variables)
    }

    /// A call of `callee`, often under an instance of its block. Its inputs seldom need a new
    /// variable.
    fn premise(&mut self, callee: &Theorem) -> Option<Type> {
        let known = self.variables.len();
        for _ in 0..4 {
            self.variables.truncate(known);
            if let Some(block) = callee.block.filter(|_| self.chance(70)) {
                let kind = self.signature.classifier(block.constant);
                let (some, parameters) = kind.binders.split_at(block.some);
                let values = self.arguments(some, 2);
                self.locals = Type::kind(parameters.to_vec()).under(&values).binders;
            }
            let premise = self.atom(callee.family).within(&std::mem::take(&mut self.locals));
            let inputs = premise.args.iter().zip(&callee.modes).filter(|it| *it.1 == Mode::Input);
            let is_new = |arg: &Term| self.variables[known..].iter().any(|it| arg.mentions(it.0));
            if !inputs.into_iter().any(|(arg, _)| is_new(arg)) || self.chance(5) {
                return Some(premise);
            }
        }
        self.variables.truncate(known);
        None
    }

    fn atom(&mut self, family: usize) -> Type {
        let values = self.arguments(&self.signature.classifier(family).binders, 3);
        Type::atom(family, values.into_iter().map(|(_, value)| value).collect())
    }

    fn arguments(&mut self, binders: &[(Name, Type)], depth: usize) -> Substitution {
        let mut values = Substitution::new();
        for (name, ty) in binders {
            let value = self.term(&ty.under(&values), depth);
            values.push((*name, value));
        }
        values
    }

    fn term(&mut self, ty: &Type, depth: usize) -> Term {
        if ty.family == Some(NAT) && self.chance(70) {
            // An index of an assumption, so that the assumption may fit as the next argument.
            let atoms = self.locals.iter().filter(|(_, it)| it.family >= Some(EQ));
            let indices = atoms.flat_map(|(_, atom)| &atom.args);
            let indices: Vec<_> =
                indices.filter(|it| it.binders.len() == ty.binders.len()).collect();
            if let Some(index) = self.rng.choice(indices) {
                return index.under(&Vec::new());
            }
        }
        if !self.is_sparing
            && self.chance(35)
            && let Some(pattern) = self.pattern(ty)
        {
            return pattern;
        }
        let is_new = self.chance(if self.locals.is_empty() { 30 } else { 5 });
        let is_new = is_new || !ty.binders.is_empty() && self.chance(50);
        if depth == 0 || is_new && !self.is_sparing {
            return self.new_variable(ty);
        }
        let (outer, known) = (self.locals.len(), self.variables.len());
        self.locals.extend_from_slice(&ty.binders);
        let term = (0..4).find_map(|_| {
            self.variables.truncate(known);
            self.application(ty, depth)
        });
        self.locals.truncate(outer);
        term.unwrap_or_else(|| {
            self.variables.truncate(known);
            self.new_variable(ty)
        })
    }

    /// The first variable, if it is a function into `ty`, applied to the first binders.
    fn pattern(&self, ty: &Type) -> Option<Term> {
        let (name, own) = self.variables.first()?;
        let locals = self.locals.get(..own.binders.len())?;
        let fits =
            locals.iter().zip(&own.binders).all(|(one, other)| one.1.family == other.1.family);
        let is_number = |ty: &Type| ty.family == Some(NAT);
        (fits && is_number(own) && is_number(ty) && ty.binders.is_empty()).then(|| Term {
            binders: Vec::new(),
            head: Head::Variable(*name),
            args: locals.iter().map(variable).collect(),
        })
    }

    /// Some head with arguments, if that happens to have the type `ty`.
    fn application(&mut self, ty: &Type, depth: usize) -> Option<Term> {
        let mut heads = self.signature.heads(&self.variables, ty.family);
        let locals = self.locals.iter().filter(|(_, own)| own.family == ty.family);
        heads.extend(locals.map(|(name, own)| (Head::Variable(*name), own)));
        let percent = self.rng.u8(..100);
        let is_function = |(head, ty): &(Head, &Type)| {
            matches!(head, Head::Variable(_)) && !ty.binders.is_empty()
        };
        if ty.family == Some(NAT) && heads.iter().any(is_function) && percent < 80 {
            heads.retain(is_function);
        } else if percent < 40 {
            heads.drain(..heads.len().saturating_sub(1));
        }
        let (head, own) = self.rng.choice(heads).map(|(head, own)| (head, own.clone()))?;
        let values = self.arguments(&own.binders, depth - 1);
        let has_type =
            own.args.iter().zip(&ty.args).all(|(one, other)| one.under(&values) == *other);
        let binders = ty.binders.iter().map(|(name, _)| *name).collect();
        has_type.then(|| Term { binders, head, args: values.into_iter().map(|it| it.1).collect() })
    }

    /// A new variable of the declaration, applied to the binders that its type needs, or to all.
    fn new_variable(&mut self, ty: &Type) -> Term {
        let is_raised = self.locals.iter().any(|(name, _)| ty.mentions(*name)) || self.chance(20);
        let locals = if is_raised { &self.locals[..] } else { &[] };
        let name = fresh();
        self.variables.push((name, ty.clone().within(locals).under(&Vec::new())));
        let mut term = Term::expanded(Head::Variable(name), ty);
        term.args.splice(..0, locals.iter().map(variable));
        term
    }
}
