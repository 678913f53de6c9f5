//! A log's column of the sleep states that may not be used.

use mts_reader::Result;
use mts_reader::columns::{Columns, Record, Role};
use mts_reader::figures::{guess, is_blank};

use crate::output::text::quoted;

/// Any other word, as in `pll_locked`, makes it a flag of something else.
pub const LOCKED: Role = Role::text("locked")
    .words("locked lockmask")
    .only_with("lock sleep state states mask bitmask");

pub fn find(columns: &mut Columns, names: &[String]) -> Option<usize> {
    let column = columns.of(&LOCKED)?;
    let is_mask = |cell: &String| guess(cell) > Some(0.0);
    if columns.column(column).sample.iter().any(is_mask) {
        let bits = names.iter().enumerate();
        let bits: Vec<_> = bits
            .map(|(bit, name)| format!("{} for {}", 1 << bit, quoted(name)))
            .collect();
        columns.assume(format!("Locks are a sum of bits: {}.", bits.join(", ")));
    }
    Some(column)
}

/// A bit for each state, numbered from the highest power, or else states' names.
pub fn read(record: &Record, column: usize, names: &[String]) -> Result<u32> {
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
        record.refuse(column, fault).systematic()
    })
}
