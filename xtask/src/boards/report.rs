//! The benchmark's figures as Markdown tables, for the terminal and for the manual.

use std::fs;
use std::process::Command;

use super::board::Board;
use super::cases::CASES;
use super::measure::{self, Figures};
use crate::system::{Result, Run, source};
use crate::{rust, targets};

/// The boards in the manual. The others differ little from one of these.
const USUAL: [&str; 4] = ["M0", "M4", "M4F", "RV32IMC"];

pub fn print(names: &[&str]) -> Result {
    for (_, table) in tables(&Board::select(names, &USUAL)?)? {
        println!("{table}");
    }
    Ok(())
}

/// Replaces what lies between `<!-- begin NAME -->` and `<!-- end NAME -->` for each table.
pub fn rewrite_manual() -> Result {
    let boards = Board::select(&[], &USUAL)?;
    let mut blocks = tables(&boards)?;
    blocks.push(("tools", versions(boards[0])?));
    let path = source("docs/performance.md");
    let mut page = fs::read_to_string(&path)?;
    for (name, block) in blocks {
        let (begin, end) = (
            format!("<!-- begin {name} -->\n"),
            format!("<!-- end {name} -->"),
        );
        let places = page.find(&begin).zip(page.find(&end));
        let (begin_at, end_at) = places.ok_or(format!("the page has no place for {name}"))?;
        page.replace_range(begin_at + begin.len()..end_at, &block);
    }
    Ok(fs::write(path, page)?)
}

/// A column of a table: its heading, and a cell for each case.
type Column = Vec<String>;

fn tables(boards: &[Board]) -> Result<Vec<(&'static str, String)>> {
    let figures = measure::all(boards)?;
    let column = |heading: &str, figures: &[Figures], cell: fn(&Figures) -> String| -> Column {
        [heading.to_owned()]
            .into_iter()
            .chain(figures.iter().map(cell))
            .collect()
    };
    let across = |suffix: &str, cell: fn(&Figures) -> String| -> Vec<Column> {
        let each = boards.iter().zip(&figures);
        each.map(|(board, figures)| column(&format!("{}{suffix}", board.name), figures, cell))
            .collect()
    };

    let instructions = across("", |Figures { calls, .. }| {
        format!("{} / {}", grouped(calls.mean), grouped(calls.worst))
    });
    let mut flash = across("", |Figures { footprint, .. }| {
        format!(
            "{} + {}",
            grouped(footprint.code),
            grouped(footprint.helpers)
        )
    });
    flash.push(column("constants", &figures[0], |case| {
        grouped(case.footprint.constants)
    }));
    let mut ram = across(" stack", |case| grouped(case.calls.stack));
    ram.insert(
        0,
        column("state", &figures[0], |case| grouped(case.footprint.ram)),
    );
    Ok(vec![
        (
            "instructions",
            markdown("instructions: mean / worst", &instructions),
        ),
        ("flash", markdown("bytes of flash: code + helpers", &flash)),
        ("ram", markdown("bytes of RAM", &ram)),
    ])
}

/// A table with a row for each case, whose columns also line up in a terminal.
fn markdown(heading: &str, columns: &[Column]) -> String {
    let titles: Vec<&str> = [heading]
        .into_iter()
        .chain(CASES.iter().map(|case| case.title))
        .collect();
    let width = titles.iter().map(|title| title.len()).max().unwrap_or(0);
    let mut rows: Vec<String> = titles
        .iter()
        .map(|title| format!("| {title:width$} |"))
        .collect();
    let mut rule = format!("|-{}-|", "-".repeat(width));
    for column in columns {
        let width = column.iter().map(String::len).max().unwrap_or(0);
        for (row, cell) in rows.iter_mut().zip(column) {
            *row += &format!(" {cell:>width$} |");
        }
        rule += &format!("-{}:|", "-".repeat(width));
    }
    rows.insert(1, rule);
    rows.join("\n") + "\n"
}

fn grouped(number: u32) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

fn versions(board: Board) -> Result<String> {
    let number = |text: String| -> String {
        let mut words = text.split_whitespace();
        words
            .find(|word| word.starts_with(|c: char| c.is_ascii_digit()))
            .unwrap_or("?")
            .to_owned()
    };
    let cargo = rust::cargo_for(board.target, "version")?;
    let rust = number(Command::new(cargo.get_program()).arg("-V").read()?);
    let gcc = number(
        targets::tool(board.target, "gcc")?
            .arg("-dumpversion")
            .read()?,
    );
    let qemu = number(Command::new("qemu-system-arm").arg("--version").read()?);
    Ok(format!(
        "The figures were measured with Rust {rust}, GCC {gcc} and QEMU {qemu}.\n"
    ))
}
