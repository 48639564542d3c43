//! Refutes a claim by listing ground terms. Most generated types are finite, so it can tell that
//! there is no derivation; where a listing is cut short, it gives no verdict.

use ordelf_certifier::Mode;

use crate::lf::{Context, Head, Name, Signature, Substitution, Term, Theorem, Type};

const DEEPEST: usize = 6;
const MOST_STEPS: usize = 2_000;

/// The listing was cut short.
struct Cut;

/// True ends the listing.
type Visit<'v> = dyn FnMut(&mut Oracle<'_>, &Substitution) -> Result<bool, Cut> + 'v;

pub enum Verdict {
    False(String),
    /// It holds in each context that was tried.
    Holds,
    Unknown,
}

struct Oracle<'s> {
    signature: &'s Signature,
    context: Context,
    /// The types whose inhabitation is being decided, each with the length of its context.
    goals: Vec<(usize, Type)>,
    depth: usize,
    steps: usize,
}

pub fn judge(signature: &Signature, theorem: &Theorem) -> Verdict {
    let (context, goals) = Default::default();
    let mut oracle = Oracle { signature, context, goals, depth: 0, steps: 0 };
    // Only uniqueness has a rule about two instances.
    let most = theorem.block.map_or(0, |_| if theorem.is_total { 1 } else { 2 });
    for instances in 0..=most {
        match oracle.refute_after(instances, theorem) {
            Ok(Some(counterexample)) => return Verdict::False(counterexample),
            Ok(None) => {}
            Err(Cut) => return Verdict::Unknown,
        }
    }
    Verdict::Holds
}

impl Oracle<'_> {
    /// A counterexample in a context with so many more `instances`.
    fn refute_after(&mut self, instances: usize, theorem: &Theorem) -> Result<Option<String>, Cut> {
        let Some(block) = theorem.block.filter(|_| instances > 0) else {
            return self.refute(theorem);
        };
        let (some, parameters) =
            self.signature.classifier(block.constant).binders.split_at(block.some);
        let mut found = None;
        self.assignments(some, &[], &mut Vec::new(), &mut |oracle, values| {
            let parameters = Type::kind(parameters.to_vec()).under(values).binders;
            found = oracle.assuming(&parameters, |it| it.refute_after(instances - 1, theorem))?;
            Ok(found.is_some())
        })?;
        Ok(found)
    }

    fn refute(&mut self, theorem: &Theorem) -> Result<Option<String>, Cut> {
        let kind = &self.signature.classifier(theorem.family).binders;
        let (inputs, outputs) =
            kind.split_at(theorem.modes.partition_point(|it| *it == Mode::Input));
        let mut found = None;
        self.assignments(inputs, &[], &mut Vec::new(), &mut |oracle, inputs| {
            let mut results = 0;
            oracle.assignments(outputs, &[], &mut inputs.clone(), &mut |oracle, all| {
                let args = all.iter().map(|(_, value)| value.clone()).collect();
                results += usize::from(oracle.is_inhabited(&Type::atom(theorem.family, args))?);
                Ok(results > usize::from(!theorem.is_total))
            })?;
            if theorem.is_total && results == 0 || !theorem.is_total && results > 1 {
                let args = inputs.iter().map(|(_, value)| value.clone()).collect();
                let goal = Type::atom(theorem.family, args).within(&oracle.context);
                found = Some(oracle.signature.type_text(&goal));
            }
            Ok(found.is_some())
        })?;
        Ok(found)
    }

    fn assuming<T>(&mut self, binders: &[(Name, Type)], work: impl FnOnce(&mut Self) -> T) -> T {
        self.context.extend_from_slice(binders);
        let result = work(self);
        self.context.truncate(self.context.len() - binders.len());
        result
    }

    /// Visits each extension of `values` to `binders` under which each pattern of `equations` is
    /// its ground term. True if a visit ended the listing.
    fn assignments(
        &mut self,
        binders: &[(Name, Type)],
        equations: &[(&Term, &Term)],
        values: &mut Substitution,
        visit: &mut Visit<'_>,
    ) -> Result<bool, Cut> {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(Cut);
        }
        let is_open = |pattern: &Term| binders.iter().any(|(name, _)| pattern.mentions(*name));
        let (open, closed): (Vec<_>, Vec<_>) = equations.iter().partition(|(it, _)| is_open(it));
        if closed.iter().any(|&(pattern, ground)| pattern.under(values) != *ground) {
            return Ok(false);
        }
        let Some(((name, ty), rest)) = binders.split_first() else { return visit(self, values) };
        for term in self.terms(&ty.under(values))? {
            values.push((*name, term));
            let is_over = self.assignments(rest, &open, values, visit)?;
            values.pop();
            if is_over {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn heads(&self, ty: &Type) -> Vec<(Head, Type)> {
        let heads = self.signature.heads(&self.context, ty.family);
        heads.into_iter().map(|(head, ty)| (head, ty.clone())).collect()
    }

    /// Every term of `ty`.
    fn terms(&mut self, ty: &Type) -> Result<Vec<Term>, Cut> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Cut);
        }
        let mut terms = Vec::new();
        self.assuming(&ty.binders, |oracle| {
            for (head, own) in oracle.heads(ty) {
                let equations: Vec<_> = own.args.iter().zip(&ty.args).collect();
                oracle.assignments(
                    &own.binders,
                    &equations,
                    &mut Vec::new(),
                    &mut |_, values| {
                        let binders = ty.binders.iter().map(|(name, _)| *name).collect();
                        let args = values.iter().map(|(_, value)| value.clone()).collect();
                        terms.push(Term { binders, head, args });
                        Ok(false)
                    },
                )?;
            }
            Ok(())
        })?;
        self.depth -= 1;
        Ok(terms)
    }

    /// A smallest derivation has no goal twice on one branch.
    fn is_inhabited(&mut self, ty: &Type) -> Result<bool, Cut> {
        let size = self.context.len() + ty.binders.len();
        let is_same = |(known, goal): &(usize, Type)| {
            *known == size && goal.family == ty.family && goal.args == ty.args
        };
        if self.goals.iter().any(is_same) {
            return Ok(false);
        } else if self.goals.len() > 4 * DEEPEST {
            return Err(Cut);
        }
        self.goals.push((size, ty.clone()));
        let is_inhabited = self.assuming(&ty.binders, |oracle| {
            for (_, clause) in oracle.heads(ty) {
                if oracle.derives(&clause, ty)? {
                    return Ok(true);
                }
            }
            Ok(false)
        })?;
        self.goals.pop();
        Ok(is_inhabited)
    }

    fn derives(&mut self, clause: &Type, goal: &Type) -> Result<bool, Cut> {
        let (variables, premises): (Context, Context) =
            clause.binders.iter().cloned().partition(|(name, _)| clause.mentions(*name));
        let equations: Vec<_> = clause.args.iter().zip(&goal.args).collect();
        self.assignments(&variables, &equations, &mut Vec::new(), &mut |oracle, values| {
            for (_, premise) in &premises {
                if !oracle.is_inhabited(&premise.under(values))? {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}

#[test]
fn it_refutes_what_is_false_and_nothing_else() {
    let mut signature = Signature::default();
    let bit = signature.declare("bit", Type::kind(Vec::new()));
    let [on, off] = ["on", "off"].map(|name| signature.declare(name, Type::atom(bit, Vec::new())));
    let constant = |it| Term { binders: Vec::new(), head: Head::Constant(it), args: Vec::new() };
    let arguments = (0..2).map(|_| (crate::lf::fresh(), Type::atom(bit, Vec::new()))).collect();
    let family = signature.declare("f", Type::kind(arguments));
    let mut verdicts = Vec::new();
    for clause in [[on, off], [off, on], [off, off]] {
        signature.declare("-", Type::atom(family, clause.map(constant).into()));
        verdicts.push([true, false].map(|is_total| {
            let modes = vec![Mode::Input, Mode::UniqueOutput];
            let theorem = Theorem { family, modes, block: None, is_total, order: None };
            matches!(judge(&signature, &theorem), Verdict::Holds)
        }));
    }
    assert_eq!(verdicts, [[false, true], [true, true], [true, false]]);
}
