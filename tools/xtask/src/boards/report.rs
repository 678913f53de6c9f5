//! The benchmark's figures as Markdown tables, for the terminal and for the manual.

use std::fs;
use std::process::Command;

use super::cases::CASES;
use super::figures::{Calls, Footprint};
use super::measure;
use crate::rust;
use crate::system::{Result, Run, source};

/// The boards in the manual.
const USUAL: &[&str] = &["M0", "M4", "M4F", "RV32IMC"];

pub fn print(boards: &[&str]) -> Result {
    let boards = if boards.is_empty() { USUAL } else { boards };
    println!("{}", tables(boards)?.join("\n"));
    Ok(())
}

/// Replaces what lies between each `<!-- measured -->` and the next `<!-- end -->`, in order.
pub fn rewrite_manual() -> Result {
    const BEGIN: &str = "<!-- measured -->\n";
    let path = source("docs/performance.md");
    let old = fs::read_to_string(&path)?;
    let mut pieces = old.split(BEGIN);
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for block in tables(USUAL)?.into_iter().chain([versions()?]) {
        let piece = pieces.next().and_then(|it| it.split_once("<!-- end -->"));
        let (_, rest) = piece.ok_or("the page lacks a place for a table")?;
        page += &format!("{BEGIN}{block}<!-- end -->{rest}");
    }
    Ok(fs::write(path, page)?)
}

/// Instructions, flash and RAM.
fn tables(boards: &[&str]) -> Result<[String; 3]> {
    let figures = measure::all(boards)?;
    let column = |heading: &str, board: usize, cell: fn(&Calls, &Footprint) -> String| {
        let cells = figures[board].iter().map(|(calls, size)| cell(calls, size));
        [heading.to_owned()].into_iter().chain(cells).collect()
    };
    let mut steps = Vec::new();
    let mut flash = vec![column("constants", 0, |_, size| grouped(size.constants))];
    let mut ram = vec![column("state", 0, |_, size| grouped(size.ram))];
    for (board, name) in boards.iter().enumerate() {
        steps.push(column(name, board, |it, _| pair(it.mean, '/', it.worst)));
        flash.push(column(name, board, |_, it| pair(it.code, '+', it.helpers)));
        ram.push(column(name, board, |calls, _| grouped(calls.stack)));
    }
    Ok([
        markdown("instructions: mean / worst", &steps),
        markdown("bytes of flash: code + helpers", &flash),
        markdown("bytes of state, and of stack", &ram),
    ])
}

/// A table with a row for each case, whose columns also line up in a terminal.
fn markdown(heading: &str, columns: &[Vec<String>]) -> String {
    let mut rows = vec![format!("| {heading:30} |")];
    rows.extend(CASES.iter().map(|case| format!("| {:30} |", case.title)));
    let mut rule = format!("|{:-<32}|", "");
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

fn pair(first: u32, sign: char, second: u32) -> String {
    format!("{} {sign} {}", grouped(first), grouped(second))
}

fn grouped(number: u32) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

fn versions() -> Result<String> {
    let cargo = rust::cargo_for("thumbv6m-none-eabi", "build")?;
    let rust = Command::new(cargo.get_program()).arg("-V").read()?;
    let gcc = Command::new("arm-none-eabi-gcc")
        .arg("-dumpversion")
        .read()?;
    let qemu = Command::new("qemu-system-arm").arg("--version").read()?;
    let is_number = |word: &&str| word.starts_with(|first: char| first.is_ascii_digit());
    let [rust, gcc, qemu] =
        [&rust, &gcc, &qemu].map(|it| it.split_whitespace().find(is_number).unwrap_or("?"));
    Ok(format!(
        "These figures are from Rust {rust}, GCC {gcc} and QEMU {qemu}.\n"
    ))
}
