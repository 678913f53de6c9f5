//! Holds the counts of instructions that `mts idle` bills to what the benchmark measures.

use std::fs;
use std::path::Path;

use super::cases::CASES;
use super::figures::{Calls, Footprint};
use crate::system::{Result, source};

const BILLED: &str = "cli/desk/src/idle/instructions.csv";

/// Compilers differ, so a count may be off by this part of itself, or by `SLACK` instructions.
const TOLERANCE: f64 = 0.05;
const SLACK: f64 = 3.0;

/// Takes the benchmark's folder, and the figures of each of `CASES` on each of `boards`.
pub fn check(job: &Path, boards: &[&str], figures: &[Vec<(Calls, Footprint)>]) -> Result {
    // The command takes the cost of studying a period from the difference between this case and `idle-all`.
    let plan = fs::read_to_string(job.join("idle/plan.h"))?;
    if !plan.contains("It studies one period in 8,") {
        return Err("the case idle needs an --instruction-energy that studies 1 in 8".into());
    }
    let measured = |case: &str, board: &str| {
        let board = boards.iter().position(|&other| other == board)?;
        let case = CASES.iter().position(|other| other.name == case);
        Some(
            figures[board][case.expect("every billed case is measured")]
                .0
                .mean,
        )
    };
    match stale(&fs::read_to_string(source(BILLED))?, measured)?.join("\n") {
        faults if faults.is_empty() => Ok(()),
        faults => Err(format!("{BILLED} is stale:\n{faults}").into()),
    }
}

/// A line for each count that differs from a measured one.
fn stale(billed: &str, measured: impl Fn(&str, &str) -> Option<u32>) -> Result<Vec<String>> {
    let rows = Vec::from_iter(billed.lines().map(|row| Vec::from_iter(row.split(','))));
    let mut faults = Vec::new();
    for row in &rows[1..] {
        let case = row[0];
        for (board, count) in rows[0].iter().zip(row).skip(1) {
            let Some(mean) = measured(case, board) else {
                continue;
            };
            let count: f64 = count.parse()?;
            if (f64::from(mean) - count).abs() > SLACK.max(TOLERANCE * count) {
                faults.push(format!("{case} takes {mean} on {board}, not {count}"));
            }
        }
    }
    Ok(faults)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_that_has_drifted_either_way_is_named() {
        let billed = "case,M0,M4F\nidle,600,400\n";
        let faults = |mean| stale(billed, |_, board| (board == "M0").then_some(mean)).unwrap();
        assert!(faults(620).is_empty());
        assert_eq!(faults(640), ["idle takes 640 on M0, not 600"]);
        assert_eq!(faults(560), ["idle takes 560 on M0, not 600"]);
    }
}
