//! The signature as a logic program: its clauses, by family and by first explicit argument.

use ordelf_catalog::{Catalog, Role};
use ordelf_core::{Constant, Stop, Tag, Term, Value};
use ordelf_unify::Solver;
use rustc_hash::FxHashMap;

use crate::builtins::{Builtin, Builtins};
use crate::clause::{self, Code};
use crate::hints::Hints;
use crate::memory::Allowance;

/// The end of a list that is linked by position.
pub const NONE: u32 = u32::MAX;

/// Adds an item to a linked list's storage, and returns its position.
#[inline]
pub fn push<T>(items: &mut Vec<T>, item: T) -> u32 {
    items.push(item);
    items.len() as u32 - 1
}

/// No object has this value. It marks a slot that is not filled, or a head that is not known.
pub const BLANK: Value = Value::TYPE;

pub struct Clause<'t> {
    pub constant: Constant,
    /// Among the clauses of its family.
    pub position: u32,
    /// `None` if an abbreviation hides the clause's shape; then its type is evaluated at each use.
    pub code: Option<Code<'t>>,
    /// Whether a variable of its type is dropped in the normal form. Then it has no `code`.
    is_misleading: bool,
    /// The next clause whose indexed argument has the same head or, as here, no rigid one.
    next_alike: u32,
}

impl Clause<'_> {
    /// Its type, in which a Π is dependent just if it is a quantifier.
    pub fn ty(&self, solver: &mut Solver<'_>) -> Result<Value, Stop> {
        let ty = solver.classifier(self.constant)?;
        let exact = if self.is_misleading { solver.with_exact_binders(ty, false)? } else { None };
        Ok(exact.unwrap_or(ty))
    }
}

#[derive(Default)]
pub struct Family<'t> {
    pub clauses: Vec<Clause<'t>>,
    /// Later clauses, which are compiled when a search next reaches the family.
    uncompiled: Vec<Constant>,
    /// The position of the argument that clauses are indexed by.
    indexed: usize,
    /// The first and last clause for each head of that argument, [`BLANK`] among them.
    chains: FxHashMap<Value, (u32, u32)>,
    first_blank: Option<u32>,
    pub is_deterministic: bool,
    pub is_tabled: bool,
    pub builtin: Option<Builtin>,
    /// The last search that had a goal of this family, and the last that assumed a clause for it.
    pub reached_in: u64,
    pub assumed_in: u64,
}

/// The clauses of a family that are yet to be tried on a goal.
#[derive(Clone, Copy)]
pub enum Candidates {
    From(u32),
    /// Two chains of clauses, to be merged.
    Chains(u32, u32),
}

impl<'t> Family<'t> {
    /// `heads` has the rigid head of each of the goal's arguments, or [`BLANK`].
    #[inline]
    pub fn candidates(&self, heads: &[Value]) -> Candidates {
        match heads.get(self.indexed) {
            None | Some(&BLANK) => Candidates::From(0),
            Some(head) => Candidates::Chains(
                self.chains.get(head).map_or(NONE, |chain| chain.0),
                self.first_blank.unwrap_or(NONE),
            ),
        }
    }

    /// Takes the next candidate.
    #[inline]
    pub fn next(&self, candidates: &mut Candidates) -> Option<&Clause<'t>> {
        match candidates {
            Candidates::From(at) => self.clauses.get(*at as usize).inspect(|_| *at += 1),
            Candidates::Chains(one, other) => {
                let at = if one < other { one } else { other };
                self.clauses.get(*at as usize).inspect(|clause| *at = clause.next_alike)
            }
        }
    }

    fn add(&mut self, constant: Constant, code: Option<Code<'t>>, is_misleading: bool) {
        let mut keys = code.iter().flat_map(|code| &code.keys);
        let key = keys.find(|key| key.0 as usize == self.indexed).map_or(BLANK, |key| key.1);
        let at = self.clauses.len() as u32;
        if key == BLANK {
            self.first_blank.get_or_insert(at);
        }
        let last = std::mem::replace(&mut self.chains.entry(key).or_insert((at, NONE)).1, at);
        if let Some(last) = self.clauses.get_mut(last as usize) {
            last.next_alike = at;
        }
        self.clauses.push(Clause { constant, position: at, code, is_misleading, next_alike: NONE });
    }
}

pub struct Program<'c, 't> {
    pub catalog: &'c Catalog<'t>,
    /// For each constant read so far, whether it [is rigid](clause::is_rigid).
    pub rigid: Vec<bool>,
    pub builtins: Builtins<'t>,
    pub hints: Hints,
    families: Vec<Option<Box<Family<'t>>>>,
    /// How many of the hints' deterministic and tabled families are marked so.
    hints_read: (usize, usize),
    /// The number of the current search.
    pub search: u64,
    /// The families of which it has had a goal.
    pub reached: Vec<Constant>,
    pub allowance: Allowance,
}

impl<'c, 't> Program<'c, 't> {
    pub fn new(catalog: &'c Catalog<'t>, hints: Hints) -> Self {
        let (rigid, builtins, families, hints_read, reached, allowance) = Default::default();
        Program {
            catalog,
            rigid,
            builtins,
            hints,
            families,
            hints_read,
            search: 0,
            reached,
            allowance,
        }
    }

    /// Reads the constants and hints that were added since the last call.
    pub fn catch_up(&mut self, solver: &mut Solver<'_>) -> Result<(), Stop> {
        for constant in self.catalog.signature().constants_from(self.rigid.len()) {
            let entry = self.catalog.get(constant);
            if !entry.is_family && matches!(entry.role, Role::Declared | Role::Clause) {
                let family = self.family_of(constant, solver)?;
                self.family_mut(family).uncompiled.push(constant);
            }
            self.builtins.read(solver, constant, entry);
            self.rigid.push(clause::is_rigid(entry));
        }
        for at in self.hints_read.0..self.hints.deterministic.len() {
            self.family_mut(self.hints.deterministic[at]).is_deterministic = true;
        }
        for at in self.hints_read.1..self.hints.tabled.len() {
            self.family_mut(self.hints.tabled[at]).is_tabled = true;
        }
        self.hints_read = (self.hints.deterministic.len(), self.hints.tabled.len());
        Ok(())
    }

    fn family_of(&self, clause: Constant, solver: &mut Solver<'_>) -> Result<Constant, Stop> {
        let mut term = self.catalog.get(clause).classifier.term();
        loop {
            term = match *term {
                Term::Pi(binder) => binder.body,
                Term::App { fun, .. } => fun,
                Term::Constant(head) if !solver.is_abbreviation(head)? => return Ok(head),
                _ => break,
            };
        }
        let ty = solver.classifier(clause)?;
        concluded_family(solver, ty)
    }

    /// The family, with all its clauses compiled.
    #[inline]
    pub fn reach(
        &mut self,
        solver: &mut Solver<'_>,
        family: Constant,
    ) -> Result<(&Family<'t>, &[bool], &Builtins<'t>), Stop> {
        if self.get(family).is_none_or(|known| known.reached_in != self.search) {
            self.prepare(solver, family)?;
        }
        Ok((self.get(family).expect("the family is prepared"), &self.rigid, &self.builtins))
    }

    #[cold]
    fn prepare(&mut self, solver: &mut Solver<'_>, family: Constant) -> Result<(), Stop> {
        let mut compiled = Vec::new();
        for constant in self.family_mut(family).uncompiled.clone() {
            let entry = self.catalog.get(constant);
            compiled.push(solver.unmetered(|solver| match is_misleading(solver, constant)? {
                true => Ok::<_, Stop>((None, true)),
                false => Ok((clause::compile(entry, family, &self.rigid, solver.budget())?, false)),
            })?);
        }
        let uncompiled = std::mem::take(&mut self.family_mut(family).uncompiled);
        for (constant, (code, is_misleading)) in uncompiled.into_iter().zip(compiled) {
            self.family_mut(family).add(constant, code, is_misleading);
        }
        self.reached.push(family);
        let now = (self.search, self.builtins.family(family));
        let family = self.family_mut(family);
        (family.reached_in, family.builtin) = now;
        Ok(())
    }

    #[inline]
    fn get(&self, family: Constant) -> Option<&Family<'t>> {
        self.families.get(family.index())?.as_deref()
    }

    pub fn family_mut(&mut self, family: Constant) -> &mut Family<'t> {
        if self.families.len() <= family.index() {
            self.families.resize_with(family.index() + 1, || None);
        }
        self.families[family.index()].get_or_insert_with(|| {
            let indexed = self.catalog.get(family).implicit as usize;
            Box::new(Family { indexed, ..Family::default() })
        })
    }

    pub fn begin_search(&mut self) {
        self.search += 1;
        self.reached.clear();
    }
}

fn is_misleading(solver: &mut Solver<'_>, clause: Constant) -> Result<bool, Stop> {
    if solver.is_stable(solver.entry(clause).classifier.term())? {
        return Ok(false);
    }
    let ty = solver.classifier(clause)?;
    Ok(solver.with_exact_binders(ty, false)?.is_some())
}

/// The head of a clause's conclusion. A strict definition is a family of its own to search.
pub fn concluded_family(solver: &mut Solver<'_>, clause: Value) -> Result<Constant, Stop> {
    let mark = solver.mark();
    let mut ty = solver.whnf(clause)?;
    while ty.tag() == Tag::Pi {
        let parameter = solver.untyped_parameter()?;
        let body = solver.codomain(ty, parameter)?;
        ty = solver.whnf(body)?;
    }
    let head = solver.spine(ty).0;
    solver.rollback(mark);
    head.as_constant().ok_or(Stop::IllTyped)
}
