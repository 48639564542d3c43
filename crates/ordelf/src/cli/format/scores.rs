//! The table of solutions by goals, which ends `check --each --challenge`.

use std::io::{self, Write};
use std::iter::once;

use crate::{Goal, escape};

/// If the goals' names together are wider than this, the columns are numbered.
const WIDEST_NAMES: usize = 60;

#[derive(Default)]
pub(super) struct Scores {
    names: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Scores {
    /// Each solution must have the same `goals`.
    pub fn add(&mut self, path: &str, goals: &[Goal]) {
        if goals.is_empty() {
            return;
        }
        if self.names.is_empty() {
            let name = |goal: &Goal| match goals.iter().filter(|it| it.name == goal.name).count() {
                1 => escape::line(&goal.name),
                _ => escape::line(&format!("{} ({})", goal.name, goal.kind)),
            };
            self.names = goals.iter().map(name).collect();
        }
        let marks = goals.iter().map(|goal| if goal.is_met { "met" } else { "-" }.to_owned());
        let met = goals.iter().filter(|goal| goal.is_met).count();
        let total = format!("{met} of {}", goals.len());
        self.rows.push(once(escape::leading(path)).chain(marks).chain([total]).collect());
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        writeln!(out)?;
        let (width, mut names) = (|cell: &String| cell.chars().count(), self.names.clone());
        if names.iter().map(|name| width(name) + 2).sum::<usize>() > WIDEST_NAMES {
            for (number, name) in (1..).zip(&mut names) {
                writeln!(out, "goal {number}: {name}")?;
                *name = number.to_string();
            }
            writeln!(out)?;
        }
        let head: Vec<_> = once("solution".into()).chain(names).chain(["goals".into()]).collect();
        let rows = || once(&head).chain(&self.rows);
        let widest = |column: usize| rows().map(|row| width(&row[column])).max().unwrap_or(0);
        let widths: Vec<_> = (0..head.len()).map(widest).collect();
        for row in rows() {
            let padded = |(cell, &room): (&String, &usize)| {
                cell.clone() + &" ".repeat(room + 2 - width(cell))
            };
            writeln!(
                out,
                "{}",
                row.iter().zip(&widths).map(padded).collect::<String>().trim_end()
            )?;
        }
        writeln!(out)
    }
}
