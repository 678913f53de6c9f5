//! A chip's sleep states, as people copy them from a data sheet or a device tree.

use anyhow::{Error, Result, anyhow};
use mts_desk::idle::{Chip, Refusal, State};

use super::layout::Layout;
use super::measures::{Measure, POWER, Supply, Wanted, judge, mentions};
use super::records::Records;
use super::sheet::Sheet;
use super::{Dialect, Place, Source};
use crate::names::Names;
use crate::text::{note, quoted};

const WANTED: &str = "the sleep states are the first file, with a row for each:
  state,power_mw,energy_nj,exit_us
  wait,10,0,0
  stop,0.3,5000,8";

const fn energy(title: &'static str, words: &'static str) -> Wanted {
    Wanted {
        title,
        words,
        unless: "",
        per_volt: Some("nC"),
    }
}

const fn time(title: &'static str, words: &'static str) -> Wanted {
    Wanted {
        title,
        words,
        unless: "entry",
        per_volt: None,
    }
}

const DEEPEN: Wanted = energy("deepen_nj", "deepen");
const ENERGY: Wanted = energy("energy_nj", "energy charge");
const RESIDENCY: Wanted = time("residency_us", "residency breakeven even");
/// A device tree may have both an exit latency and a wake-up latency, so the order matters.
const EXITS: [Wanted; 3] = [
    time("exit_us", "exit"),
    time("exit_us", "wake wakeup"),
    time("exit_us", "latency"),
];

pub struct States {
    file: String,
    /// In the order of `chip`: from the highest power to the lowest.
    pub names: Vec<String>,
    pub chip: Chip,
    /// In the order of the file.
    given: Vec<Row>,
}

/// A state as it is written. The shallowest may leave out all but its power.
struct Row {
    name: String,
    place: Place,
    power_mw: f64,
    energy_nj: Option<f64>,
    residency_us: Option<f64>,
    deepen_nj: Option<f64>,
    exit_us: Option<f64>,
}

impl States {
    pub fn read(source: Source, dialect: Dialect, supply: Supply) -> Result<Self> {
        let file = source.name.clone();
        let given = read_rows(source, dialect, supply)?;
        let mut by_depth: Vec<_> = (0..given.len()).collect();
        by_depth.sort_by(|&a, &b| given[b].power_mw.total_cmp(&given[a].power_mw));
        let mut states: Vec<(usize, State)> = Vec::new();
        for row in by_depth {
            let mut earlier = states.iter().rev().map(|(_, state)| state);
            let shallower = earlier.find(|state| state.power_mw > given[row].power_mw);
            states.push((row, given[row].to_state(shallower, &file)?));
        }
        states.sort_by_key(|&(row, _)| row);
        let states: Vec<_> = states.into_iter().map(|(_, state)| state).collect();
        let chip = Chip::new(&states).map_err(|refusal| explain(&file, &given, refusal))?;
        let names = chip
            .given_as()
            .iter()
            .map(|&row| given[row].name.clone())
            .collect();
        let read = Self {
            file,
            names,
            chip,
            given,
        };
        read.note_oddities();
        Ok(read)
    }

    fn note_oddities(&self) {
        let tell = |state: usize, oddity: &str| {
            let row = &self.given[self.chip.given_as()[state]];
            note(
                row.place
                    .error(&self.file, format_args!("{} {oddity}", quoted(&row.name))),
            );
        };
        let has_both = |&state: &usize| {
            let row = &self.given[self.chip.given_as()[state]];
            row.energy_nj.is_some() && row.residency_us.is_some_and(|residency| residency > 0.0)
        };
        if let Some(state) = (0..self.names.len()).find(has_both) {
            tell(
                state,
                "has an energy and a least residency; wherever there are both, the energy is taken",
            );
        }
        let useful = self.chip.useful();
        for state in (0..self.names.len()).filter(|state| !useful.contains(state)) {
            tell(
                state,
                "never pays, so it is entered only when a better state is locked or too slow",
            );
        }
        if let Some(state) = self.chip.slow_to_wake() {
            tell(
                state,
                "takes longer to wake from than to pay back, which raises the certificate; its energy should include the time spent waking",
            );
        }
    }
}

impl Row {
    fn to_state(&self, shallower: Option<&State>, file: &str) -> Result<State> {
        let fail = |fault: &str| {
            self.place
                .error(file, format_args!("{} {fault}", quoted(&self.name)))
        };
        let or_nothing = shallower.is_none().then_some(0.0);
        // At its least residency a state breaks even with the next shallower one.
        let from_residency = |residency_us: f64| {
            shallower.map_or(0.0, |other| {
                other.energy_nj + (other.power_mw - self.power_mw) * residency_us
            })
        };
        let energy_nj = (self
            .energy_nj
            .or(self.residency_us.map(from_residency))
            .or(or_nothing))
        .ok_or_else(|| fail("needs an energy, or a least residency"))?;
        let exit_us = (self.exit_us.or(or_nothing)).ok_or_else(|| fail("needs an exit latency"))?;
        Ok(State {
            power_mw: self.power_mw,
            energy_nj,
            deepen_nj: self.deepen_nj.unwrap_or(energy_nj),
            exit_us: u32::try_from(exit_us.ceil() as u64).map_err(|_| {
                fail("has an exit latency that does not fit 32 bits of microseconds")
            })?,
        })
    }
}

fn read_rows(source: Source, dialect: Dialect, supply: Supply) -> Result<Vec<Row>> {
    let (sheet, header) = Sheet::open(source, dialect, WANTED, |header, below| {
        judge(header, below, |title| mentions(title, POWER.words))
    })?;
    let mut layout = Layout::new(&sheet, &header);
    let name = layout.claim_names("state")?;
    let power = Measure::require(&mut layout, POWER, supply)?;
    let deepen = Measure::claim(&mut layout, DEEPEN, supply)?;
    let energy = Measure::claim(&mut layout, ENERGY, supply)?;
    let residency = Measure::claim(&mut layout, RESIDENCY, supply)?;
    if energy.is_none() && residency.is_none() {
        return Err(layout.lacks("energy_nj, nor one for residency_us"));
    }
    let is_exit =
        |exit: &Wanted| (layout.unclaimed().iter()).any(|(_, column)| exit.is_named(column));
    let exit = EXITS
        .into_iter()
        .find(is_exit)
        .ok_or_else(|| layout.lacks("exit_us"))?;
    let exit = Measure::require(&mut layout, exit, supply)?;
    let roles = layout.finish();

    let mut records = Records::new(sheet, header, roles, None);
    let mut names = Names::default();
    let mut read = |record: &Records| {
        Ok(Row {
            name: record.new_name(name, &mut names)?,
            place: record.place(name),
            power_mw: power.read(record)?,
            energy_nj: Measure::read_if_given(energy, record)?,
            residency_us: Measure::read_if_given(residency, record)?,
            deepen_nj: Measure::read_if_given(deepen, record)?,
            exit_us: Measure::read_if_given(Some(exit), record)?,
        })
    };
    std::iter::from_fn(|| records.next(&mut read).transpose()).collect()
}

fn explain(file: &str, given: &[Row], refusal: Refusal) -> Error {
    let cause = refusal.explain(|state| quoted(&given[state].name));
    match refusal {
        Refusal::BadFigure(state) => given[state].place.error(file, cause),
        Refusal::StateCount => anyhow!("{file}: {cause}, but this has {}", given.len()),
    }
}
