//! Which of the calls that were made a clause keeps, and in what order.

use ordelf_core::{Stop, Value};
use ordelf_meta::goals::Typed;

use crate::search::{Call, Search};

/// The variables that a call makes, and those that it needs.
struct Flow {
    made: Vec<Value>,
    needs: Vec<Value>,
}

impl Search<'_, '_> {
    /// The calls whose outputs `terms` need, and those whose `%reduces` the recursive ones need, or
    /// the reductions of `head`. They come in an order in which they can run, if there is one.
    pub fn calls_for(
        &mut self,
        terms: &[Value],
        head: Option<&[Typed]>,
    ) -> Result<Option<Vec<Call>>, Stop> {
        if let Some(head) = head
            && !self.keeps_reductions(head)?
        {
            return Ok(None);
        }
        let calls = self.hand.calls.clone();
        let flows = calls.iter().map(|call| self.flow(call)).collect::<Result<Vec<_>, _>>()?;
        let needs = self.cases.variables(terms)?;
        let with = |search: &mut Self, extra: &[usize]| {
            let (mut waiting, mut order) = (Vec::new(), Vec::new());
            let is_ordered = extra.iter().all(|&at| place(&flows, at, &mut waiting, &mut order))
                && supply(&flows, &needs, &mut waiting, &mut order);
            let kept: Vec<_> = order.into_iter().map(|at| calls[at].clone()).collect();
            Ok::<_, Stop>((is_ordered && search.is_justified(&kept, head)?).then_some(kept))
        };
        if let Some(kept) = with(self, &[])? {
            return Ok(Some(kept));
        }
        let mut extra: Vec<_> = (0..calls.len()).filter(|&at| self.reduces(&calls[at])).collect();
        let Some(mut kept) = with(self, &extra)? else { return Ok(None) };
        for at in (0..extra.len()).rev() {
            let number = extra.remove(at);
            match with(self, &extra)? {
                Some(fewer) => kept = fewer,
                None => extra.insert(at, number),
            }
        }
        Ok(Some(kept))
    }

    fn flow(&mut self, call: &Call) -> Result<Flow, Stop> {
        // Inversion may have made older variables part of an output.
        let oldest = call.outputs.iter().map(|output| output.index()).min().unwrap_or(0);
        let (mut made, needs) = (self.cases.variables(&call.outputs)?, self.needs_of(call)?);
        let needs = self.cases.variables(&needs)?;
        made.retain(|it| call.outputs.contains(it) || it.index() >= oldest && !needs.contains(it));
        Ok(Flow { made, needs })
    }

    /// Whether each of `calls` decreases by those before it, and `head` keeps its reductions by
    /// all.
    fn is_justified(&mut self, calls: &[Call], head: Option<&[Typed]>) -> Result<bool, Stop> {
        let (all, mut holds) = (std::mem::take(&mut self.hand.calls), true);
        for call in calls {
            holds = holds && self.may_decrease(call)?;
            self.hand.calls.push(call.clone());
        }
        holds = holds && head.map_or(Ok(true), |head| self.keeps_reductions(head))?;
        self.hand.calls = all;
        Ok(holds)
    }
}

/// Adds to `order` the calls that make `needs`. False if one of them needs its own output.
fn supply(
    flows: &[Flow],
    needs: &[Value],
    waiting: &mut Vec<usize>,
    order: &mut Vec<usize>,
) -> bool {
    let is_needed = |&at: &usize| flows[at].made.iter().any(|variable| needs.contains(variable));
    (0..flows.len()).filter(is_needed).all(|at| place(flows, at, waiting, order))
}

/// Adds the call `at` to `order`, after those that it needs.
fn place(flows: &[Flow], at: usize, waiting: &mut Vec<usize>, order: &mut Vec<usize>) -> bool {
    if order.contains(&at) || waiting.contains(&at) {
        return order.contains(&at);
    }
    waiting.push(at);
    let is_supplied = supply(flows, &flows[at].needs, waiting, order);
    waiting.pop();
    order.push(at);
    is_supplied
}
