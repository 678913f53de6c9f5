//! How far a ratio moves when its table changes a little.

use rand::Rng;

use crate::tables::Table;

/// The larger of two ratios over the smaller, less 1.
pub fn apart(first: f64, second: f64) -> f64 {
    (first / second).max(second / first) - 1.0
}

/// A search for a cliff. It finds two tables whose entries differ by at most the fraction `step` of
/// those of `table`, and returns how far apart their ratios are.
///
/// It draws a table with 32% of noise, and halves the way there again and again. Each time it keeps
/// the half over which the ratio moves more, so a slope fades and a cliff stays.
pub fn steepest(
    table: &Table,
    step: f64,
    rng: &mut impl Rng,
    ratio: impl Fn(&Table) -> f64,
) -> f64 {
    const FAR: f64 = 0.32;
    let far = table.noisy(rng, FAR);
    let at = |way: f64| {
        let mixed = |from, to| (1.0 - way) * table.at(from, to) + way * far.at(from, to);
        ratio(&Table::from_fn(table.modes, mixed))
    };
    let (mut start, mut length) = (0.0, 1.0);
    let (mut first, mut last) = (at(0.0), at(1.0));
    while length * FAR > step {
        length /= 2.0;
        let middle = at(start + length);
        if apart(first, middle) > apart(middle, last) {
            last = middle;
        } else {
            (start, first) = (start + length, middle);
        }
    }
    apart(first, last)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::seeded;

    #[test]
    fn a_cliff_stays_and_a_slope_fades() {
        let table = Table::equidistant(4);
        let change = |other: &Table| {
            other
                .costs
                .iter()
                .zip(&table.costs)
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max)
        };
        let slope = |other: &Table| 1.0 + change(other);
        let cliff = |other: &Table| slope(other) * if change(other) > 0.1 { 1.2 } else { 1.0 };
        assert!(steepest(&table, 1e-4, &mut seeded(0), slope) <= 1e-4);
        assert!(steepest(&table, 1e-4, &mut seeded(0), cliff) >= 0.2);
    }
}
