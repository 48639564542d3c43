//! Equations between strings, as sequences of characters and atoms.
//!
//! Equal ends cancel. Then a metavariable that stands alone is solved, and so are metavariables
//! that a side without any can be shared among in one way only. The rest is postponed.

use ordelf_core::domain::{Domain, Letter, Literal, Normalizer, Operator, cancel};
use ordelf_core::{Budget, Stop, Value, bounded};

use super::Carrier;
use crate::solver::Solver;

impl Solver<'_> {
    pub(super) fn equate_strings(
        &mut self,
        carrier: Carrier,
        left: Value,
        right: Value,
    ) -> Result<bool, Stop> {
        self.clash = None;
        let (whole_left, whole_right) = self.both_letters(left, right)?;
        let (mut one, mut other) = cancel(&whole_left, &whole_right);
        if one.is_empty() && other.is_empty() {
            return Ok(true);
        }
        for ends in [one.first().zip(other.first()), one.last().zip(other.last())] {
            match ends {
                Some((&a, &b)) if self.is_metavariable(a) || self.is_metavariable(b) => {}
                Some((&Letter::Atom(a), &Letter::Atom(b))) => {
                    // Two rigid atoms meet. If they are not equal yet, the whole must wait.
                    if !self.equate(a, b)? {
                        return Ok(false);
                    }
                    return match self.convertible(a, b)? {
                        true => bounded(|| self.equate_strings(carrier, left, right)),
                        false => self.wait(left, right, &atoms_of(one, other)),
                    };
                }
                Some(_) => return Ok(false),
                None => {}
            }
        }
        let is_alone = |side: &[Letter]| matches!(*side, [letter] if self.is_metavariable(letter));
        let is_fixed = |side: &[Letter]| !side.iter().any(|&letter| self.is_metavariable(letter));
        if !is_alone(one) && (is_alone(other) || is_fixed(one)) {
            (one, other) = (other, one);
        }
        let atoms = atoms_of(one, other);
        if let [letter @ Letter::Atom(metavariable)] = *one
            && self.is_metavariable(letter)
        {
            return self.solve_alone(carrier, metavariable, other, &atoms);
        }
        let rigid = one.iter().chain(other).filter(|&&letter| !self.is_metavariable(letter));
        let rigid = atoms_of(&rigid.copied().collect::<Vec<_>>(), &[]);
        if !is_fixed(other) || !other.is_empty() && !self.flexible_within(&rigid)?.is_empty() {
            return self.wait(left, right, &atoms);
        }
        let metavariables: Vec<_> =
            one.iter().copied().filter(|&it| self.is_metavariable(it)).collect();
        let between: Vec<_> = one.split(|&letter| self.is_metavariable(letter)).collect();
        match share_out(&metavariables, &between, other, self.budget())? {
            Shares::None => Ok(false),
            Shares::Several => self.wait(left, right, &atoms),
            Shares::One(shares) => {
                for (&metavariable, share) in metavariables.iter().zip(shares) {
                    let sides = (
                        self.string_value(carrier, &[metavariable])?,
                        self.string_value(carrier, share)?,
                    );
                    if !self.equate(sides.0, sides.1)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    fn both_letters(
        &mut self,
        left: Value,
        right: Value,
    ) -> Result<(Vec<Letter>, Vec<Letter>), Stop> {
        let mut normal = Normalizer::default();
        Ok((normal.letters(self, left)?, normal.letters(self, right)?))
    }

    fn is_metavariable(&self, letter: Letter) -> bool {
        matches!(letter, Letter::Atom(atom) if self.is_flexible(self.spine(atom).0))
    }

    fn solve_alone(
        &mut self,
        carrier: Carrier,
        metavariable: Value,
        other: &[Letter],
        atoms: &[Value],
    ) -> Result<bool, Stop> {
        // `X ≐ A ++ X ++ B` holds exactly if `A` and `B` are empty.
        if let Some(at) = other.iter().position(|&letter| letter == Letter::Atom(metavariable)) {
            let rest = self.string_value(carrier, &[&other[..at], &other[at + 1..]].concat())?;
            let empty = self.string_value(carrier, &[])?;
            return self.equate(rest, empty);
        }
        let solution = self.string_value(carrier, other)?;
        Ok(self.solve_at_once(metavariable, solution)?
            || self.watching(atoms, |solver| solver.solve_or_postpone(metavariable, solution))?)
    }

    pub(super) fn string_value(
        &mut self,
        carrier: Carrier,
        letters: &[Letter],
    ) -> Result<Value, Stop> {
        let mut string = None;
        for piece in pieces(letters).rev() {
            self.budget().steps_at_once(1 + piece.len() as u64 / 4)?;
            let first = match *piece {
                [Letter::Atom(atom)] => atom,
                _ => self.literal(carrier.ty, text_of(piece))?,
            };
            string = Some(match string {
                Some(rest) => self.operation(carrier, Operator::Concatenate, &[first, rest])?,
                None => first,
            });
        }
        string.map_or_else(|| self.literal(carrier.ty, text_of(&[])), Ok)
    }

    /// Solves a postponed `X ++ "a" ++ Y ≐ x ++ "a" ++ y` piece by piece, if its sides are alike in
    /// this way. That is not the only solution, but it is the one that the author means.
    pub(crate) fn align_strings(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let (left, right) = (self.resolve(left)?, self.resolve(right)?);
        let carrier = self.carrier_of(left).filter(|_| self.is_operation(left));
        if carrier.is_none_or(|carrier| carrier.domain != Domain::String) {
            return Ok(false);
        }
        let (one, other) = self.both_letters(left, right)?;
        let mut pairs = Vec::new();
        for pair in pieces(&one).zip(pieces(&other)).filter(|(a, b)| a != b) {
            match pair {
                (&[a @ Letter::Atom(x)], &[b @ Letter::Atom(y)])
                    if self.is_metavariable(a) != self.is_metavariable(b) =>
                {
                    pairs.push((x, y));
                }
                _ => return Ok(false),
            }
        }
        let (mark, changes) = (self.mark(), self.changes());
        let mut holds = pieces(&one).count() == pieces(&other).count();
        for (x, y) in pairs {
            holds = holds && self.unify(x, y)?;
        }
        holds = holds && self.next_solved(&mut { changes }).is_some();
        if !holds {
            self.rollback(mark);
        }
        Ok(holds)
    }
}

/// The atoms, and the longest runs of characters.
fn pieces(letters: &[Letter]) -> impl DoubleEndedIterator<Item = &[Letter]> {
    letters.chunk_by(|a, b| matches!((a, b), (Letter::Character(_), Letter::Character(_))))
}

fn text_of(letters: &[Letter]) -> Literal {
    let character = |letter: &Letter| match *letter {
        Letter::Character(character) => Some(character),
        Letter::Atom(_) => None,
    };
    Literal::Text(letters.iter().filter_map(character).collect::<String>().into())
}

fn atoms_of(one: &[Letter], other: &[Letter]) -> Vec<Value> {
    one.iter().chain(other).filter_map(|letter| letter.as_atom()).collect()
}

/// The ways to give each occurrence of a metavariable its part of a text.
enum Shares<'l> {
    None,
    One(Vec<&'l [Letter]>),
    Several,
}

/// `between` has what stands before, between and after the `metavariables`.
fn share_out<'l>(
    metavariables: &[Letter],
    between: &[&[Letter]],
    text: &'l [Letter],
    budget: &mut Budget,
) -> Result<Shares<'l>, Stop> {
    let fixed = between.iter().map(|part| part.len()).sum();
    let Some(spare) = text.len().checked_sub(fixed) else { return Ok(Shares::None) };
    let [[], inner @ .., []] = between else { return Ok(Shares::None) };
    let mut stands_at = |part: &[Letter], at: usize| {
        budget.steps_at_once(1 + part.len() as u64 / 16).map(|()| text[at..].starts_with(part))
    };
    // A part's *shift* is the length of all the shares before it.
    let starts: Vec<usize> = inner
        .iter()
        .scan(0, |start, part| Some(std::mem::replace(start, *start + part.len())))
        .collect();
    let mut shifts = Vec::with_capacity(metavariables.len());
    if metavariables.iter().all(|&metavariable| metavariable == metavariables[0]) {
        for (count, (part, start)) in (1..).zip(inner.iter().zip(&starts)) {
            let shift = count * (spare / metavariables.len());
            if !stands_at(part, start + shift)? {
                return Ok(Shares::None);
            }
            shifts.push(shift);
        }
    } else {
        let mut shift = 0;
        for (part, start) in inner.iter().zip(&starts) {
            while !stands_at(part, start + shift)? {
                if shift == spare {
                    return Ok(Shares::None);
                }
                shift += 1;
            }
            shifts.push(shift);
        }
        // Those were the earliest places. Any other way has a part that can move on its own.
        for (at, (part, start)) in inner.iter().zip(&starts).enumerate() {
            for later in shifts[at] + 1..=*shifts.get(at + 1).unwrap_or(&spare) {
                if stands_at(part, start + later)? {
                    return Ok(Shares::Several);
                }
            }
        }
    }
    shifts.push(spare);
    let (mut shares, mut at, mut before) = (Vec::new(), 0, 0);
    for (shift, part) in shifts.into_iter().zip(&between[1..]) {
        shares.push(&text[at..at + shift - before]);
        (at, before) = (at + shift - before + part.len(), shift);
    }
    Ok(Shares::One(shares))
}
