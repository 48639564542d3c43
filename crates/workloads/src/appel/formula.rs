//! The library built so far, and random types, terms and formulas over it.

use fastrand::Rng;

use super::expr::{Expr, Param, Var, call, constant, lambda};
use super::rules::{holds, quantified, type_of};

/// `name A` is defined as `body`, over the type parameter `A` and the variables `params`.
#[derive(Clone)]
pub struct Relation {
    pub name: String,
    pub parameter: Param,
    pub params: Vec<Param>,
    pub body: Expr,
    /// Whether this is an LF function, which conversion unfolds, or a term of the logic, which
    /// needs a proof step.
    pub is_macro: bool,
}

impl Relation {
    pub fn domains(&self, ty: &Expr) -> Vec<Expr> {
        self.params
            .iter()
            .map(|param| type_of(param).substitute(&[(self.parameter.var, ty.clone())]))
            .collect()
    }

    pub fn atom(&self, ty: &Expr, args: &[Expr]) -> Expr {
        if self.is_macro {
            call(&self.name, [ty].into_iter().chain(args))
        } else {
            holds(&call(&self.name, [ty]), &self.domains(ty), args)
        }
    }
}

/// `name : {params} pf premise -> … -> pf conclusion`.
#[derive(Clone)]
pub struct Lemma {
    pub name: String,
    pub params: Vec<Param>,
    pub premises: Vec<Expr>,
    pub conclusion: Expr,
}

/// What a declaration may refer to, and the source of its choices.
#[derive(Clone)]
pub struct Author {
    pub rng: Rng,
    pub words: u32,
    pub type_formers: Vec<String>,
    pub relations: Vec<Relation>,
    pub lemmas: Vec<Lemma>,
    /// The binders around the expression being written; the first binds the type parameter.
    pub scope: Vec<Param>,
    variables: u64,
}

impl Author {
    pub fn new(seed: u64) -> Self {
        let (type_formers, relations, lemmas, scope) = Default::default();
        Author {
            rng: Rng::with_seed(seed),
            words: 0,
            type_formers,
            relations,
            lemmas,
            scope,
            variables: 0,
        }
    }

    /// A number below `bound`. It is drawn as a `u32`, because a `usize` is drawn differently on
    /// 32-bit machines.
    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.u32(..bound as u32) as usize
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    /// An index below `length`, usually among the last `window`.
    pub fn recent(&mut self, length: usize, window: usize) -> usize {
        let window = if self.chance(85) { window.min(length) } else { length };
        length - 1 - self.below(window)
    }

    pub fn pick<T>(&mut self, mut items: Vec<T>) -> Option<T> {
        (!items.is_empty()).then(|| items.swap_remove(self.recent(items.len(), 4)))
    }

    pub fn fresh(&mut self, letter: char, class: Expr) -> Param {
        self.variables += 1;
        Param { var: Var { id: self.variables, letter }, class }
    }

    pub fn variable(&mut self, ty: &Expr) -> Param {
        self.fresh('x', call("tm", [ty]))
    }

    pub fn hypothesis(&mut self, claim: &Expr) -> Param {
        self.fresh('p', call("pf", [claim]))
    }

    pub fn under<T>(&mut self, params: &[Param], write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.extend_from_slice(params);
        let written = write(self);
        self.scope.truncate(outer);
        written
    }

    /// Starts a declaration, and gives its type parameter.
    pub fn begin(&mut self) -> Param {
        let parameter = self.fresh('A', constant("ty"));
        self.scope = vec![parameter.clone()];
        parameter
    }

    pub fn word(&mut self) -> Expr {
        constant(&format!("w{}", self.below(self.words as usize)))
    }

    pub fn ty(&mut self) -> Expr {
        let parameter = self.scope[0].expr();
        match self.below(10) {
            0..3 => parameter,
            3..6 => constant("nat"),
            6 => call("into", [&parameter, &constant("prop")]),
            _ if self.type_formers.is_empty() => parameter,
            _ => {
                let former = self.recent(self.type_formers.len(), 1);
                call(&self.type_formers[former], [&parameter])
            }
        }
    }

    /// A term of type `ty`: mostly a variable.
    pub fn term(&mut self, ty: &Expr) -> Expr {
        let variables = self
            .scope
            .iter()
            .filter(|param| param.index("tm") == Some(ty))
            .map(Param::expr)
            .collect();
        match self.pick(variables) {
            Some(variable) if self.chance(95) => variable,
            _ if ty.args_of::<0>("nat").is_some() => call("num", [&self.word()]),
            _ => match ty.args_of("into") {
                Some([domain, result]) => {
                    let variable = self.variable(domain);
                    let body =
                        self.under(std::slice::from_ref(&variable), |author| author.term(result));
                    call("fn", [domain, result, &lambda(&variable, &body)])
                }
                None => call("any", [ty]),
            },
        }
    }

    pub fn relation(&mut self) -> Option<Relation> {
        let count = self.relations.len();
        (count > 0).then(|| self.recent(count, 6)).map(|at| self.relations[at].clone())
    }

    /// An equation or an instance of a relation, with `term` to supply each argument.
    pub fn atom(&mut self, mut term: impl FnMut(&mut Self, &Expr) -> Expr) -> Expr {
        match self.relation() {
            Some(relation) if self.chance(80) => {
                let ty = self.scope[0].expr();
                let args: Vec<_> =
                    relation.domains(&ty).iter().map(|domain| term(self, domain)).collect();
                relation.atom(&ty, &args)
            }
            _ => {
                let ty = self.ty();
                call("same", [&ty, &term(self, &ty), &term(self, &ty)])
            }
        }
    }

    /// A formula with about `connectives` connectives.
    pub fn formula(&mut self, connectives: usize) -> Expr {
        let Some(rest) = connectives.checked_sub(1) else { return self.atom(Self::term) };
        match self.below(10) {
            0..4 => call("&", [&self.formula(rest / 2), &self.formula(rest - rest / 2)]),
            4..6 => call("=>", [&self.formula(0), &self.formula(rest)]),
            choice => {
                let ty = self.ty();
                let variable = self.variable(&ty);
                let body =
                    self.under(std::slice::from_ref(&variable), |author| author.formula(rest));
                quantified(if choice < 8 { "all" } else { "some" }, &variable, &body)
            }
        }
    }
}
