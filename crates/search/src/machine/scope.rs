//! The parameters and assumptions that parametric and hypothetical goals bring in.

use ordelf_core::{Constant, Stop, Value};

use crate::program::{NONE, push};

/// What a goal may use beside the signature.
#[derive(Clone, Copy)]
pub struct Scope {
    /// Its parameters are those at `start..end`. An assumption's own variable is not among them,
    /// since no goal can mention it.
    start: u32,
    end: u32,
    /// The newest assumption.
    pub assumption: u32,
}

impl Scope {
    pub const EMPTY: Scope = Scope { start: 0, end: 0, assumption: NONE };
}

#[derive(Clone, Copy)]
pub struct Assumption {
    pub variable: Value,
    pub ty: Value,
    pub family: Constant,
    pub older: u32,
    /// How many older ones there are.
    pub position: u32,
}

#[derive(Default)]
pub struct Scopes {
    parameters: Vec<Value>,
    pub assumptions: Vec<Assumption>,
}

#[derive(Clone, Copy)]
pub struct ScopesMark(u32, u32);

impl Scopes {
    #[inline]
    pub fn parameters(&self, scope: Scope) -> &[Value] {
        &self.parameters[scope.start as usize..scope.end as usize]
    }

    pub fn add_parameter(&mut self, scope: &mut Scope, parameter: Value) {
        let top = self.parameters.len() as u32;
        if scope.end != top {
            self.parameters.extend_from_within(scope.start as usize..scope.end as usize);
            scope.start = top;
        }
        scope.end = push(&mut self.parameters, parameter) + 1;
    }

    pub fn add_assumption(
        &mut self,
        scope: &mut Scope,
        variable: Value,
        ty: Value,
        family: Constant,
    ) {
        let (older, position) = (scope.assumption, self.lengths(*scope).1);
        let assumption = Assumption { variable, ty, family, older, position };
        scope.assumption = push(&mut self.assumptions, assumption);
    }

    /// From the newest.
    pub fn assumptions_in(&self, scope: Scope) -> impl Iterator<Item = Assumption> {
        let get = |at: u32| self.assumptions.get(at as usize).copied();
        std::iter::successors(get(scope.assumption), move |assumption| get(assumption.older))
    }

    /// How many parameters and how many assumptions it has.
    pub fn lengths(&self, scope: Scope) -> (u32, u32) {
        let newest = self.assumptions.get(scope.assumption as usize);
        (scope.end - scope.start, newest.map_or(0, |newest| newest.position + 1))
    }

    pub fn position_of(&self, scope: Scope, parameter: Value) -> Option<u32> {
        self.parameters(scope).iter().rposition(|&it| it == parameter).map(|at| at as u32)
    }

    /// Where the assumption with this position in `scope` is stored.
    pub fn assumption_at(&self, scope: Scope, position: u32) -> u32 {
        self.beginning(scope, (0, position + 1)).assumption
    }

    /// The oldest parameters and assumptions of `scope`, so many of each.
    pub fn beginning(&self, mut scope: Scope, (parameters, assumptions): (u32, u32)) -> Scope {
        while self.lengths(scope).1 > assumptions {
            scope.assumption = self.assumptions[scope.assumption as usize].older;
        }
        Scope { end: scope.start + parameters, ..scope }
    }

    /// A scope of the parameters and the assumptions at these positions in `scope`.
    pub fn select(
        &mut self,
        scope: Scope,
        (parameters, assumptions): (&[u32], &[u32]),
    ) -> Result<Scope, Stop> {
        let mut selection = Scope::EMPTY;
        for &at in parameters {
            let parameter = *self.parameters(scope).get(at as usize).ok_or(Stop::IllTyped)?;
            self.add_parameter(&mut selection, parameter);
        }
        let all: Vec<_> = self.assumptions_in(scope).collect();
        for &at in assumptions {
            let it = all.iter().nth_back(at as usize).ok_or(Stop::IllTyped)?;
            self.add_assumption(&mut selection, it.variable, it.ty, it.family);
        }
        Ok(selection)
    }

    #[inline]
    pub fn mark(&self) -> ScopesMark {
        ScopesMark(self.parameters.len() as u32, self.assumptions.len() as u32)
    }

    #[inline]
    pub fn rollback(&mut self, mark: ScopesMark) {
        self.parameters.truncate(mark.0 as usize);
        self.assumptions.truncate(mark.1 as usize);
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.parameters[..]) + size_of_val(&self.assumptions[..])
    }
}
