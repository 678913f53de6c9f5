//! Reads a tree that stands in place of the table: a row for each group and each mode.

use std::ops::RangeInclusive;

use anyhow::Result;
use mts_core::Algorithm;
use mts_reader::checks::Rows;
use mts_reader::columns::{Column, Header, Names, Record, Role};
use mts_reader::figures::{Unit, is_blank};
use mts_reader::text::Row;

use super::hst::{COST_RATIOS, DISTANCES, FACTORS, Group, Hst, Node};
use super::rule::{ALGORITHMS, algorithm_name};
use crate::input::all_rows;
use crate::modes::Table;
use crate::output::text::{figure, note, quoted};

const WANTED: &str = "a tree has a row for each group and each mode, and a blank takes the default:
  name,parent,distance,algorithm,rho,cost ratio
  chip,,1500,two-stable,0.6,
  slow,chip,,,,2
  fast,chip,,,,";

const PARENT: Role = Role::text("parent")
    .words("parent")
    .only_with("name group node id");
const ALGORITHM: Role = Role::text("algorithm").words("algorithm");
const DISTANCE: Role = Role::numbers("distance").words("distance").unless("ratio");
const RHO: Role = Role::numbers("rho").titled(&["rho", "ρ", "variant"]);
const COST_RATIO: Role = Role::numbers("cost ratio")
    .titled(&["cost ratio", "ratio"])
    .words("costratio");
const NAME: Role = Role::text("name")
    .titled(&["name", "node", "mode"])
    .or_first_text();

/// Whether the row has the titles of a tree. A table's may too, if its modes have such names.
pub fn may_be_header(row: &Row) -> bool {
    let is_parent = |(_, title)| PARENT.is_named(&Column::titled(title));
    row.filled().count() > 1 && row.filled().any(is_parent)
}

/// A row, before its parent has been looked up.
struct Entry {
    node: Node,
    name: String,
    parent: String,
    cost_ratio: Option<f64>,
    /// Whether it gives an algorithm or a rho.
    is_tuned: bool,
}

/// The tree, the table of its distances, and each mode's cost ratio.
pub fn read(header: Header) -> Result<(Hst, Table, Vec<f64>)> {
    let file = header.file.clone();
    let mut columns = header
        .wanting(WANTED)
        .assign(&[PARENT, ALGORITHM, DISTANCE, RHO, COST_RATIO, NAME])?;
    let [name, parent, distance] = [NAME, PARENT, DISTANCE].map(|role| {
        let (header, cause) = (
            &columns.header,
            format!("a tree needs a column titled {}", quoted(role.name)),
        );
        let lacking = || header.with_layout(header.error(header.columns.len(), cause));
        columns.of(&role).ok_or_else(lacking)
    });
    let (name, parent, distance) = (name?, parent?, distance?);
    let [algorithm, rho, cost_ratio] = [ALGORITHM, RHO, COST_RATIO].map(|role| columns.of(&role));
    let unit = columns.share_unit(&[distance], None)?;
    let own_unit = columns.column(distance).unit.as_ref();
    let factor = own_unit.and_then(Unit::factor).unwrap_or(1.0);

    let mut rows = Rows::new(columns);
    rows.allow_short_rows();
    let (mut groups, mut modes) = (Names::new("group"), Names::new("mode"));
    let entries = all_rows(&mut rows, usize::MAX, |record| {
        // A NaN comes from a sum that went wrong, so it must not be read as a blank that takes the default.
        let is_given = |cell: &str| !is_blank(cell) || cell.eq_ignore_ascii_case("nan");
        let given = |column: Option<usize>| column.filter(|&index| is_given(record.cell(index)));
        let read = |column, factor, range, noun| {
            let number = |column| number(record, column, factor, range, noun);
            given(column).map(number).transpose()
        };
        let distance = read(Some(distance), factor, DISTANCES, "a distance")?;
        let rho = read(rho, 1.0, FACTORS, "a rho")?;
        let algorithm = given(algorithm).map(|column| find_algorithm(record, column));
        let algorithm = algorithm.transpose()?;
        let (own, others) = match distance {
            Some(_) => (&mut groups, &modes),
            None => (&mut modes, &groups),
        };
        if others.iter().any(|other| other == record.cell(name)) {
            return Err(record.refuse(name, "is the name of both a group and a mode"));
        }
        record.add_name(name, own)?.into_iter().for_each(note);
        let group = distance.map(Group::new).map(|default| Group {
            algorithm: algorithm.unwrap_or(default.algorithm),
            rho: rho.unwrap_or(default.rho),
            ..default
        });
        Ok(Entry {
            node: Node {
                parent: None,
                group,
                row: Some((record.cell(name).into(), record.place(name))),
            },
            name: record.cell(name).into(),
            parent: record.cell(parent).into(),
            cost_ratio: read(cost_ratio, 1.0, COST_RATIOS, "a cost ratio")?,
            is_tuned: algorithm.is_some() || rho.is_some(),
        })
    })?;

    let hst = link(&entries, &groups, &modes, &file)?;
    let leaves = || entries.iter().filter(|entry| entry.node.group.is_none());
    let table = Table {
        file,
        reading: rows.reading,
        names: modes,
        costs: hst.costs(),
        unit,
        places: leaves()
            .flat_map(|entry| &entry.node.row)
            .map(|row| row.1)
            .collect(),
    };
    let cost_ratios = leaves().map(|entry| entry.cost_ratio.unwrap_or(1.0));
    Ok((hst, table, cost_ratios.collect()))
}

fn number(
    record: &Record,
    column: usize,
    factor: f64,
    range: RangeInclusive<f64>,
    noun: &str,
) -> mts_reader::Result<f64> {
    let number = record.number(column)? * factor;
    let (least, most) = (figure(*range.start(), 1), figure(*range.end(), 1));
    let fault = || {
        record.refuse(
            column,
            format!("is out of range: {noun} lies between {least} and {most}"),
        )
    };
    range.contains(&number).then_some(number).ok_or_else(fault)
}

/// `two-stable` may also be written as the paper does, `TwoStable`.
fn find_algorithm(record: &Record, column: usize) -> mts_reader::Result<Algorithm> {
    let letters = |name: &str| {
        name.to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    let is_meant =
        |&algorithm: &Algorithm| letters(algorithm_name(algorithm)) == letters(record.cell(column));
    ALGORITHMS.into_iter().find(is_meant).ok_or_else(|| {
        let names = ALGORITHMS.map(algorithm_name).join(", ");
        record.refuse(column, format!("is not one of the algorithms ({names})"))
    })
}

/// Gives each row its parent. The core has one code for every malformed tree, so each cause is found here.
fn link(entries: &[Entry], groups: &Names, modes: &Names, file: &str) -> Result<Hst> {
    let (group_rows, mode_rows): (Vec<_>, Vec<_>) =
        (0..entries.len()).partition(|&index| entries[index].node.group.is_some());
    let mut nodes = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let fail = |fault: String| Err(entry.node.error(file, fault));
        let named = quoted(&entry.parent);
        let parent = match (groups.get(&entry.parent), modes.get(&entry.parent)) {
            (Some(group), _) => Some(group_rows[group]),
            (None, Some(mode)) => {
                let fault = format!(
                    "is the parent of {}, so it needs a distance",
                    quoted(&entry.name)
                );
                return Err(entries[mode_rows[mode]].node.error(file, fault));
            }
            _ if !is_blank(&entry.parent) => {
                return fail(format!("has the parent {named}, which no row is called"));
            }
            _ if index > 0 => {
                let root = quoted(&entries[0].name);
                return fail(format!(
                    "has no parent, but a tree has one root, and that is {root}"
                ));
            }
            _ => None,
        };
        let distance = |entry: &Entry| entry.node.group.map_or(0.0, |group| group.distance);
        match parent {
            Some(parent) if parent == index => return fail("is its own parent".into()),
            Some(parent) if parent > index => {
                return fail(format!(
                    "comes before its parent {named}; put the root first, and each group above its children"
                ));
            }
            Some(parent) if distance(entry) > distance(&entries[parent]) => {
                let (own, most) = (distance(entry), distance(&entries[parent]));
                return fail(format!(
                    "has a distance of {own}, which is more than the {most} of its parent {named}"
                ));
            }
            _ => nodes.push(Node {
                parent,
                ..entry.node.clone()
            }),
        }
    }
    let hst = Hst(nodes);
    for (index, entry) in entries.iter().enumerate() {
        let fault = match (entry.node.group, hst.children(index).next()) {
            (Some(_), None) => {
                "has a distance, but no row has it as its parent; leave a mode's distance blank"
            }
            (Some(_), _) if entry.cost_ratio.is_some_and(|ratio| ratio != 1.0) => {
                "is a group, but only a mode has a cost ratio"
            }
            (None, _) if entry.is_tuned => {
                "is a mode, since it is nobody's parent, but only a group has an algorithm or a rho"
            }
            (None, _) if index == 0 => "is the root, so it needs a distance and children",
            _ => continue,
        };
        return Err(entry.node.error(file, fault));
    }
    Ok(hst)
}
