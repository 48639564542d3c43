//! Has the kernel check proofs that do not join the signature.

use ordelf_catalog::{literal_operands, literal_type};
use ordelf_core::domain::{Literal, Primitive};
use ordelf_core::{Budget, Builder, Constant, Declaration, Ordered, Signature, Stop, Value};
use ordelf_kernel::{Kernel, Rejection};
use ordelf_unify::{Quantifier, Solver};
use rustc_hash::FxHashMap;

use crate::program::Program;

pub struct Verifier<'a> {
    signature: Scratch<'a>,
    builder: Builder<'a>,
}

/// A copy of the signature that can take terms of the solver's arena, and computed literals.
struct Scratch<'a> {
    signature: Signature<'a>,
    literals: FxHashMap<(Constant, Literal), Constant>,
}

impl<'a> Verifier<'a> {
    pub fn new<'t: 'a>(solver: &Solver<'a>, program: &Program<'_, 't>) -> Result<Self, Stop> {
        let (catalog, signature) = (program.catalog, Signature::default());
        for constant in catalog.signature().constants_from(0).take(program.rigid.len()) {
            let declaration = *catalog.signature().get(constant);
            signature.declare_as(declaration, catalog.get(constant).primitive.clone())?;
        }
        Ok(Verifier {
            signature: Scratch { signature, literals: FxHashMap::default() },
            builder: Builder::sharing_among(solver.arena(), 1 << 12),
        })
    }

    /// Checks that `proof` has the type `ty`, whatever their metavariables are. If it has not, that
    /// is a bug, and the error is [`Stop::IllTyped`].
    pub fn verify(
        &mut self,
        solver: &mut Solver<'a>,
        program: &Program<'_, '_>,
        ty: Value,
        proof: Value,
    ) -> Result<(), Stop> {
        let metavariables = solver.metavariables_of(&[ty, proof])?.or(Err(Stop::IllTyped))?;
        let mut declare = |builder: &mut _, key| self.signature.literal(program, builder, key);
        let mut generalize = |quantifier, value| {
            let builder = &mut self.builder;
            solver.generalize_with(builder, &mut declare, quantifier, &metavariables, value)
        };
        let (classifier, proof) =
            (generalize(Quantifier::Pi, ty)?, generalize(Quantifier::Lam, proof)?);
        let engine = Ordered::new(Budget::new(solver.budget().limits().clone()));
        let declaration = Declaration { name: "", classifier, definiens: Some(proof) };
        Kernel::new(&self.signature.signature, engine).admit(declaration).map_err(stop_for)
    }
}

impl<'a> Scratch<'a> {
    fn literal(
        &mut self,
        program: &Program<'_, '_>,
        builder: &mut Builder<'a>,
        key: (Constant, Literal),
    ) -> Result<Constant, Stop> {
        if let Some(known) = program.builtins.literal(&key).or(self.literals.get(&key).copied()) {
            return Ok(known);
        }
        let operands = literal_operands(program.catalog, &key)?.into_iter();
        let operands = operands.map(|operand| self.literal(program, builder, operand));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let classifier = literal_type(builder, key.0, &operands)?;
        let declaration = Declaration { name: "", classifier, definiens: None };
        let primitive = Primitive::Literal(key.1.clone());
        let constant = self.signature.declare_as(declaration, Some(primitive.into()))?;
        let engine = Ordered::new(Budget::new(Default::default()));
        Kernel::new(&self.signature, engine).verify(constant).map_err(stop_for)?;
        self.literals.insert(key, constant);
        Ok(constant)
    }
}

fn stop_for(rejection: Rejection) -> Stop {
    if let Rejection::Stopped(stop) = rejection { stop } else { Stop::IllTyped }
}
