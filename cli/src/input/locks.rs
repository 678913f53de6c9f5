//! A log's column of the sleep states that may not be used.

use anyhow::Result;

use super::columns::{Column, Use};
use super::layout::Layout;
use super::numbers::guess;
use super::records::{Records, Systematic};
use super::values::is_blank;
use crate::output::text::quoted;

/// Any other word, as in `pll_locked`, makes it a flag of something else.
pub fn claim(layout: &mut Layout, names: &[String]) -> Result<Option<usize>> {
    let fits = |column: &Column| {
        column.has("locked lockmask")
            && column.has_only("locked lock sleep state states mask bitmask")
    };
    let column = layout.claim("locked", Use::Name, fits)?;
    let is_mask = |cell: &String| guess(cell) > Some(0.0);
    if column.is_some_and(|index| layout.column(index).sample.iter().any(is_mask)) {
        let bits = names.iter().enumerate();
        let bits: Vec<_> = bits
            .map(|(bit, name)| format!("{} for {}", 1 << bit, quoted(name)))
            .collect();
        layout
            .reading
            .assumptions
            .push(format!("Locks are a sum of bits: {}.", bits.join(", ")));
    }
    Ok(column)
}

/// A bit for each state, numbered from the highest power, or else states' names.
pub fn read(record: &Records, column: usize, names: &[String]) -> Result<u32> {
    let cell = record.cell(column);
    let add = |mask: u32, name: &str| {
        let is_named = |own: &String| own.eq_ignore_ascii_case(name.trim());
        Some(mask | 1 << names.iter().position(is_named)?)
    };
    let mask = match guess(cell) {
        Some(number) => Some(number as u32).filter(|&mask| f64::from(mask) == number),
        None if is_blank(cell) => Some(0),
        None => cell.split(['|', '+', ',', ';']).try_fold(0, add),
    };
    // A mask such as `~1` goes on past the deepest state.
    let states = names.len();
    let mask = mask.filter(|mask| mask >> states == 0 || mask >> (states - 1) & 1 == 1);
    mask.ok_or_else(|| {
        let fault = format!(
            "is not a set of the {states} states; write their names joined by +, or a mask whose bit 0 is the shallowest"
        );
        Systematic::of(record.refuse(column, fault))
    })
}
