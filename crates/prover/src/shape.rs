//! The rigid skeleton of a type: a quick test of whether two may unify, and a key for tables.

use std::hash::{Hash, Hasher};

use ordelf_core::{Stop, Tag, Value, bounded};
use ordelf_unify::Solver;
use rustc_hash::FxHasher;

/// In place of a head that unification may yet choose. No object has this value.
const ANY: Value = Value::KIND;
/// In place of the variable of a λ.
const BOUND: Value = Value::TYPE;
/// The rest of a larger term counts as unknown.
const MOST_CELLS: usize = 600;

/// A head, and the position after its last argument.
#[derive(Clone, Copy)]
struct Cell {
    head: Value,
    end: u32,
}

pub(crate) struct Shape {
    /// In preorder.
    cells: Vec<Cell>,
    /// Equal for types that differ only in their parameters' names and their flexible variables.
    pub key: u64,
    /// Whether neither it nor the type of a parameter has a flexible variable.
    pub is_ground: bool,
}

struct Builder<'b, 'a> {
    solver: &'b mut Solver<'a>,
    /// The parameters in scope, and then the variables of the λs around the present subterm.
    binders: Vec<Value>,
    parameters: usize,
    /// The parameters from this one on stand for any term.
    first_loose: usize,
    cells: Vec<Cell>,
    hasher: FxHasher,
    is_ground: bool,
}

impl Shape {
    /// The shape of `atom` under `parameters`, of which those from `first_loose` on fit anything.
    pub fn new(
        solver: &mut Solver<'_>,
        parameters: &[Value],
        first_loose: usize,
        atom: Value,
    ) -> Result<Shape, Stop> {
        let (mark, cells, hasher) = (solver.mark(), Vec::with_capacity(24), FxHasher::default());
        let (binders, count) = (parameters.to_vec(), parameters.len());
        let mut builder = Builder {
            solver,
            binders,
            parameters: count,
            first_loose,
            cells,
            hasher,
            is_ground: true,
        };
        for &parameter in parameters {
            let ty = builder.solver.type_of(parameter)?;
            builder.add(ty)?;
            builder.cells.clear();
        }
        builder.add(atom)?;
        let Builder { cells, hasher, is_ground, .. } = builder;
        solver.rollback(mark);
        Ok(Shape { cells, key: hasher.finish(), is_ground })
    }

    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// `None` only if the two cannot unify. Else the number of heads below the top that they share.
    pub fn overlap(&self, other: &Shape) -> Option<u32> {
        let (one, other) = (&self.cells, &other.cells);
        if one[0].head != other[0].head {
            return None;
        }
        overlap_of_arguments(one, 0, other, 0)
    }
}

/// A function may be written with or without its last arguments, so extra ones do not clash.
fn overlap_of_arguments(one: &[Cell], at: usize, other: &[Cell], other_at: usize) -> Option<u32> {
    let (end, other_end) = (one[at].end as usize, other[other_at].end as usize);
    let (mut at, mut other_at, mut shared) = (at + 1, other_at + 1, 0);
    while at < end && other_at < other_end {
        let (left, right) = (one[at], other[other_at]);
        if left.head != ANY && right.head != ANY {
            if left.head != right.head {
                return None;
            }
            shared += 1 + overlap_of_arguments(one, at, other, other_at)?;
        }
        (at, other_at) = (left.end as usize, right.end as usize);
    }
    Some(shared)
}

impl Builder<'_, '_> {
    fn add(&mut self, value: Value) -> Result<(), Stop> {
        self.solver.budget().step()?;
        let (mut value, outer) = (self.solver.expand(value)?, self.binders.len());
        let is_function = value.tag() == Tag::Lam;
        while matches!(value.tag(), Tag::Lam | Tag::Pi) {
            let (parameter, body) = self.solver.open(value)?;
            if !is_function {
                let domain = self.solver.type_of(parameter)?;
                bounded(|| self.add(domain))?;
            }
            self.binders.push(parameter);
            value = self.solver.expand(body)?;
        }
        let (head, args) = self.solver.spine(value);
        let mut count = args.len();
        // A term and its η-expansion get one key.
        for &binder in self.binders[outer..].iter().rev().filter(|_| is_function) {
            if count == 0 || self.solver.cell(args, count - 1) != binder {
                break;
            }
            count -= 1;
        }
        let binder = (head.tag() == Tag::Variable)
            .then(|| self.binders.iter().position(|&it| it == head))
            .flatten();
        let is_unknown = self.solver.is_flexible(head)
            || self.solver.is_computed(head)
            || self.cells.len() > MOST_CELLS;
        let shown = match binder {
            _ if is_unknown => ANY,
            Some(at) if at >= self.parameters => BOUND,
            Some(at) if at >= self.first_loose => ANY,
            _ => head,
        };
        match binder {
            Some(at) => at.hash(&mut self.hasher),
            None => shown.hash(&mut self.hasher),
        }
        self.is_ground &= !is_unknown;
        let at = self.cells.len();
        self.cells.push(Cell { head: shown, end: 0 });
        for position in (0..count).filter(|_| !is_unknown) {
            let arg = self.solver.cell(args, position);
            bounded(|| self.add(arg))?;
        }
        self.cells[at].end = self.cells.len() as u32;
        self.binders.truncate(outer);
        Ok(())
    }
}
