//! A chip's sleep states, as people copy them from a data sheet or a device tree.

use anyhow::{Error, Result, anyhow};
use mts_desk::idle::{Chip, Refusal, State};

use super::columns::Column;
use super::layout::Layout;
use super::measure::{Measure, optional};
use super::records::Records;
use super::roles::{POWER, Role, SPEED, VOLTAGE, judge};
use super::units::{Amount, Facts, Unit};
use super::{Dialect, Hints, Place, Reading, Source};
use crate::names::Names;
use crate::output::text::{figure, note, quoted};

const WANTED: &str = "the sleep states are the first file, with a row for each:
  state,power_mw,energy_nj,exit_us
  wait,10,0,0
  stop,0.3,5000,8";

const DEEPEN: Role = Role::new("deepen", "nJ", "deepen");
const ENERGY: Role = Role::new("energy", "nJ", "energy charge").by_unit();
const RESIDENCY: Role = Role::time("residency", "residency breakeven payback");
const WAKEUP: Role = Role::time("wakeup", "wake wakeup wu twu startup recovery resume")
    .unless("count pin pins source sources interval period every timer timeout");
const ENTRY: Role = Role::time("entry", "entry enter sleeplatency suspend").unless("exit");
const EXIT: Role = Role::time("exit", "exit leave latency transition");
/// In the order in which they are given out.
const FIGURES: [Role; 6] = [DEEPEN, ENERGY, RESIDENCY, WAKEUP, ENTRY, EXIT];

/// What stands in for energies that a data sheet does not give.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct RunCurrent {
    /// The current or power while awake, as in 3mA; it estimates missing energies from the wake-up times
    #[arg(long, value_name = "CURRENT", alias = "run-power", value_parser = Amount::parse)]
    run_current: Option<Amount>,
}

impl RunCurrent {
    fn milliwatts(&self, facts: &Facts) -> Result<Option<f64>> {
        let convert = |Amount(number, unit): &Amount| {
            let unit = unit.as_ref().ok_or("needs a unit, as in 3mA")?;
            Ok(number * unit.convert(&Unit::new(POWER.unit), facts)?)
        };
        let power = self.run_current.as_ref().map(convert).transpose();
        power.map_err(|cause: String| anyhow!("--run-current {cause}"))
    }
}

pub struct States {
    file: String,
    pub reading: Reading,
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
    /// The longest wait from an interrupt to running code.
    latency_us: Option<f64>,
    /// The time spent going to sleep and waking.
    awake_us: Option<f64>,
    /// `--run-current`, at this row's voltage.
    run_mw: Option<f64>,
}

impl States {
    pub fn read(source: Source, dialect: Dialect, hints: &Hints, run: &RunCurrent) -> Result<Self> {
        let file = source.name.clone();
        let (given, mut reading) = read_rows(source, dialect, hints, run)?;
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
        let is_estimate =
            |row: &&Row| row.energy_nj.or(row.residency_us).is_none() && row.awake_us > Some(0.0);
        let estimates = || given.iter().filter(is_estimate);
        let names: Vec<_> = estimates().map(|row| quoted(&row.name)).collect();
        let mut powers: Vec<_> = estimates()
            .filter_map(|row| Some(figure(row.run_mw?, 4)))
            .collect();
        powers.dedup();
        if !powers.is_empty() {
            reading.assumptions.push(format!(
                "The energy is an estimate for {}: the time to wake, at {} mW. The true one is likely higher.",
                names.join(", "),
                powers.join(" or ")
            ));
        } else if run.run_current.is_some() {
            note(format_args!(
                "--run-current has no effect here, because {file} lacks no energy"
            ));
        }
        let chip = Chip::new(&states).map_err(|refusal| explain(&file, &given, refusal))?;
        let names = chip
            .given_as()
            .iter()
            .map(|&row| given[row].name.clone())
            .collect();
        let read = Self {
            file,
            reading,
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
        let shallowest = &self.given[self.chip.given_as()[0]];
        // Linux gives plain waiting a residency that equals its latency.
        let least_us = shallowest.latency_us.unwrap_or(0.0);
        if shallowest.energy_nj.is_none() && shallowest.residency_us > Some(least_us) {
            tell(
                0,
                "has a least residency, but no shallower state to break even with; add a row for plain waiting",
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
    /// `shallower` is the next state that draws more.
    fn to_state(&self, shallower: Option<&State>, file: &str) -> Result<State> {
        let fail = |fault: &str| {
            self.place
                .error(file, format_args!("{} {fault}", quoted(&self.name)))
        };
        let or_nothing = shallower.is_none().then_some(0.0);
        let exit_us = self
            .latency_us
            .or(or_nothing)
            .ok_or_else(|| fail("needs a wake-up time"))?;
        // At its least residency a state breaks even with the next shallower one.
        let by_residency = self.residency_us.map(|residency_us| {
            shallower.map_or(0.0, |other| {
                other.energy_nj + (other.power_mw - self.power_mw) * residency_us
            })
        });
        if let (Some(energy_nj), Some(implied_nj), Some(_)) =
            (self.energy_nj, by_residency, shallower)
            && (energy_nj - implied_nj).abs() > 0.1 * energy_nj
        {
            let [energy, implied] = [energy_nj, implied_nj].map(|energy_nj| figure(energy_nj, 4));
            return Err(fail(&format!(
                "has an energy of {energy} nJ, but its least residency comes to {implied}; leave one out with --column energy= or --column residency="
            )));
        }
        if self
            .run_mw
            .is_some_and(|run_mw| 1.001 * run_mw < self.power_mw)
        {
            return Err(fail("draws more than --run-current; check the units"));
        }
        let estimate = self
            .run_mw
            .zip(self.awake_us)
            .map(|(run_mw, awake_us)| run_mw * awake_us);
        let energy_nj = self.energy_nj.or(by_residency).or(estimate).or(or_nothing).ok_or_else(|| {
            fail("needs an energy or a least residency; to estimate one from its wake-up time, pass the current while awake, as in --run-current 3mA")
        })?;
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

fn read_rows(
    source: Source,
    dialect: Dialect,
    hints: &Hints,
    run: &RunCurrent,
) -> Result<(Vec<Row>, Reading)> {
    let mut layout = Layout::open(source, dialect, WANTED, |header, below| {
        judge(hints, header, below, |column| POWER.may_fit(column))
    })?;
    let roles = [
        [POWER, VOLTAGE, SPEED].map(|role| role.name).as_slice(),
        &FIGURES.map(|role| role.name),
        &["state"],
    ]
    .concat();
    layout.obey(hints, None, &roles)?;
    let name = layout.claim_names("state")?;
    let has_power = !layout.find(|column| POWER.may_fit(column)).is_empty();
    let names_power = |cell: &String| {
        let row = Column::titled(cell);
        POWER.is_named(&row) && POWER.fits(&row)
    };
    if !has_power
        && !layout.is_settled(POWER.name)
        && layout.column(name).sample.iter().any(names_power)
    {
        let cause = "each state must be a row, but the rows here are figures; transpose the table";
        return Err(layout.layout_error(name, cause));
    }
    let power = Measure::require(&mut layout, &POWER)?;
    let figures: Result<Vec<_>> = FIGURES
        .iter()
        .map(|role| Measure::claim(&mut layout, role))
        .collect();
    let figures = figures?;
    if let [.., None, _, None] = figures[..] {
        return Err(layout.lacks("exit_us", EXIT.name));
    }

    let (mut records, reading) = layout.finish();
    let mut names = Names::default();
    let mut read = |record: &Records| {
        let [
            deepen_nj,
            energy_nj,
            residency_us,
            wakeup_us,
            entry_us,
            exit_us,
        ] = std::array::from_fn(|role| optional(&figures[role], record));
        let (wakeup_us, entry_us, exit_us) = (wakeup_us?, entry_us?.unwrap_or(0.0), exit_us?);
        if let Some((wakeup_us, exit_us)) = wakeup_us.zip(exit_us)
            && !(exit_us..=10.0 * (entry_us + exit_us).max(1.0)).contains(&wakeup_us)
        {
            let [wakeup, exit] = [wakeup_us, exit_us].map(|time| figure(time, 4));
            return Err(record.refuse(name, format!(
                "has a wake-up time of {wakeup} us, but an exit latency of {exit}; leave one out with --column wakeup= or --column exit="
            )));
        }
        Ok(Row {
            run_mw: run.milliwatts(&power.facts_in(record)?)?,
            name: record.new_name(name, &mut names)?,
            place: record.place(name),
            power_mw: power.read(record)?,
            energy_nj: energy_nj?,
            residency_us: residency_us?,
            deepen_nj: deepen_nj?,
            // As in Linux's binding: an interrupt may have to wait for the entry to end.
            latency_us: wakeup_us.or(exit_us.map(|exit_us| entry_us + exit_us)),
            awake_us: exit_us.or(wakeup_us).map(|exit_us| entry_us + exit_us),
        })
    };
    let rows = std::iter::from_fn(|| records.next(&mut read).transpose());
    Ok((rows.collect::<Result<_>>()?, reading))
}

fn explain(file: &str, given: &[Row], refusal: Refusal) -> Error {
    let cause = refusal.explain(|state| quoted(&given[state].name));
    match refusal {
        Refusal::BadFigure(state) => given[state].place.error(file, cause),
        Refusal::StateCount => anyhow!("{file}: {cause}, but this has {}", given.len()),
    }
}
