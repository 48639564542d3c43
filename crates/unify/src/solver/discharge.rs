//! Postponed equations on metavariables that the result does not mention, such as those of an
//! ascription. Any solution will do for such a metavariable, so it need not be the most general
//! one.

use ordelf_core::{Stop, Tag, Value, bounded};

use super::Solver;

impl Solver<'_> {
    /// Tries to solve every postponed equation by guessing metavariables that `results` do not
    /// mention. If that fails, nothing has changed.
    pub fn discharge(&mut self, results: &[Value]) -> Result<bool, Stop> {
        let mark = self.mark();
        while let Ok(visible) = self.metavariables_of(results)? {
            let sides: Vec<_> = self.constraints().flat_map(|it| [it.left, it.right]).collect();
            if sides.is_empty() {
                return Ok(true);
            }
            let mut has_guessed = false;
            for pair in sides.chunks(2) {
                has_guessed = has_guessed || self.align_strings(pair[0], pair[1])?;
            }
            for side in sides {
                has_guessed = has_guessed || self.guess_within(side, &visible)?;
            }
            if !has_guessed || !self.settle()? {
                break;
            }
        }
        self.rollback(mark);
        Ok(false)
    }

    /// Makes a pattern of one hidden metavariable, by dropping the arguments that keep it from
    /// being one.
    fn guess_within(&mut self, value: Value, visible: &[Value]) -> Result<bool, Stop> {
        if !value.may_mention_metavariable() {
            return Ok(false);
        }
        self.budget().step()?;
        let value = self.whnf(value)?;
        if matches!(value.tag(), Tag::Lam | Tag::Pi) {
            let (_, body) = self.open(value)?;
            return bounded(|| self.guess_within(body, visible));
        }
        let (head, args) = self.spine(value);
        let args = self.cells(args).to_vec();
        if self.is_flexible(head) && !visible.contains(&head) {
            let (mut seen, mut kept) = (Vec::new(), Vec::new());
            for &arg in &args {
                self.budget().step()?;
                let parameter = self.as_parameter(arg)?.filter(|&it| !self.sees(head, it));
                kept.push(parameter.is_some() && !seen.contains(&parameter));
                seen.push(parameter);
            }
            if kept.contains(&false) {
                return self.try_restrict(head, &kept);
            }
        }
        for arg in args {
            if bounded(|| self.guess_within(arg, visible))? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
