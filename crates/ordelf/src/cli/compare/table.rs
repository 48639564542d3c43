//! Tables for a terminal, and the numbers in them.

use std::time::Duration;

/// The first column is flush left and the others flush right.
/// A row that is shorter than the first ends in a remark, which fits no column.
pub(super) fn aligned(rows: &[Vec<String>]) -> String {
    let columns = rows.first().map_or(0, Vec::len);
    let width = |column: usize| {
        let cells = rows.iter().filter(|row| column == 0 || row.len() == columns);
        cells.map(|row| row[column].chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(at, (cell, &width))| match at {
            0 => format!("{cell:<width$}"),
            _ => format!("  {cell:>width$}"),
        });
        cells.chain(["\n".to_owned()]).collect::<String>()
    };
    rows.iter().map(line).collect()
}

/// `1,234,567`
pub(super) fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// A size in decimal units.
pub(super) fn size(bytes: u64) -> String {
    match bytes {
        ..1000 => format!("{bytes} B"),
        1000..999_950 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

/// Some measurements of one thing, in seconds.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub least: f64,
    pub median: f64,
    pub most: f64,
}

impl Spread {
    /// # Panics
    /// If there are no `times`.
    pub fn of(times: impl Iterator<Item = Duration>) -> Spread {
        let mut times: Vec<_> = times.map(|time| time.as_secs_f64()).collect();
        times.sort_by(f64::total_cmp);
        let last = times.len() - 1;
        let median = f64::midpoint(times[last / 2], times[last.div_ceil(2)]);
        Spread { least: times[0], median, most: times[last] }
    }

    /// The median in milliseconds, and half the range.
    pub fn milliseconds(self) -> String {
        let decimals = if self.median < 0.01 { 2 } else { 1 };
        let (median, spread) = (self.median * 1e3, (self.most - self.least) * 1e3 / 2.0);
        format!("{median:.decimals$} ±{spread:.decimals$}")
    }

    pub fn json(self) -> serde_json::Value {
        serde_json::json!({ "median": self.median, "min": self.least, "max": self.most })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_an_even_number_lies_between_two() {
        let spread = |times: &[u64]| Spread::of(times.iter().copied().map(Duration::from_millis));
        assert_eq!(spread(&[90, 10, 20]).milliseconds(), "20.0 ±40.0");
        assert_eq!(spread(&[90, 10, 20, 30]).milliseconds(), "25.0 ±40.0");
    }
}
