//! A chip's sleep states, as people copy them from a data sheet or a device tree.

use anyhow::{Error, Result, anyhow};
use mts_desk::idle::{Chip, Refusal, State};
use mts_reader::checks::Rows;
use mts_reader::columns::{Column, Fit, Header, Measure, Names, Reading, Role};
use mts_reader::figures::{Amount, Facts, Unit};
use mts_reader::text::Source;
use mts_reader::{Options, Place};

use crate::data_sheet::{IF_PARTS, POWER, SPEED, VOLTAGE};
use crate::input::all_rows;
use crate::output::text::{figure, note, quoted};

const WANTED: &str = "the sleep states are the first file, with a row for each:
  state,power_mw,energy_nj,exit_us
  wait,10,0,0
  stop,0.3,5000,8";

const STATE: Role = Role::text("state")
    .titled(&["state", "name", "mode"])
    .or_first_text();
const DEEPEN: Role = Role::figures("deepen", "nJ").words("deepen");
const ENERGY: Role = Role::figures("energy", "nJ")
    .words("energy charge")
    .by_unit()
    .if_several(IF_PARTS);
const RESIDENCY: Role = Role::figures("residency", "us").words("residency breakeven payback");
const WAKEUP: Role = Role::figures("wakeup", "us")
    .words("wake wakeup wu twu startup recovery resume")
    .unless("count pin pins source sources interval period every timer timeout");
const ENTRY: Role = Role::figures("entry", "us")
    .words("entry enter sleeplatency suspend")
    .unless("exit");
const EXIT: Role = Role::figures("exit", "us").words("exit leave latency transition");
/// A column that fits two, as `wakeup-latency-us` does, has the earlier.
const ROLES: [Role; 10] = [
    POWER,
    VOLTAGE,
    STATE,
    SPEED.if_needed(),
    DEEPEN,
    ENERGY,
    RESIDENCY,
    WAKEUP,
    ENTRY,
    EXIT,
];

/// What stands in for energies that a data sheet does not give.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct RunCurrent {
    /// The current or power while awake, as in 3mA; it estimates missing energies from the wake-up times
    #[arg(long, value_name = "CURRENT", alias = "run-power", value_parser = Amount::parse)]
    run_current: Option<Amount>,
}

impl RunCurrent {
    fn milliwatts(&self, facts: &Facts) -> Result<Option<f64>, String> {
        let convert = |Amount(number, unit): &Amount| {
            let unit = unit.as_ref().ok_or("needs a unit, as in 3mA")?;
            Ok(number * unit.convert(&Unit::new("mW"), facts)?)
        };
        let power = self.run_current.as_ref().map(convert).transpose();
        power.map_err(|cause: String| format!("--run-current {cause}"))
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
    pub fn read(source: Source, options: Options, run: &RunCurrent) -> Result<Self> {
        let file = source.name.clone();
        let (given, mut reading) = read_rows(source, options, run)?;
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
    fn to_state(&self, shallower: Option<&State>, file: &str) -> mts_reader::Result<State> {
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

fn read_rows(source: Source, options: Options, run: &RunCurrent) -> Result<(Vec<Row>, Reading)> {
    let header = Header::find(source, options.clone(), WANTED, |header, below| {
        Fit::of_titles(&options, header, below, |column| POWER.may_fit(column))
    })?;
    let mut columns = header.assign(&ROLES)?;
    let header = &columns.header;
    let name = columns
        .of(&STATE)
        .ok_or_else(|| header.lacks("the name of each state", STATE.name))?;
    let names_power = |cell: &String| {
        let row = Column::titled(cell);
        POWER.is_named(&row) && POWER.fits(&row)
    };
    if columns.of(&POWER).is_none() && columns.column(name).sample.iter().any(names_power) {
        let cause = "each state must be a row, but the rows here are figures; transpose the table";
        return Err(header.error(name, cause).hint(WANTED).into());
    }
    let power = columns.require(&POWER)?;
    let [deepen, energy, residency, wakeup, entry, exit] =
        [DEEPEN, ENERGY, RESIDENCY, WAKEUP, ENTRY, EXIT].map(|role| columns.measure(&role));
    let figures = [deepen?, energy?, residency?, wakeup?, entry?, exit?];
    if columns.of(&WAKEUP).or(columns.of(&EXIT)).is_none() {
        return Err(columns.header.lacks("exit_us", EXIT.name).into());
    }

    let (mut rows, mut names) = (Rows::new(columns), Names::new("state"));
    let given = all_rows(&mut rows, usize::MAX, |record| {
        let [
            deepen_nj,
            energy_nj,
            residency_us,
            wakeup_us,
            entry_us,
            exit_us,
        ] = figures
            .each_ref()
            .map(|measure| Measure::optional(measure, record));
        let (wakeup_us, entry_us, exit_us) = (wakeup_us?, entry_us?.unwrap_or(0.0), exit_us?);
        if let Some((wakeup_us, exit_us)) = wakeup_us.zip(exit_us)
            && !(exit_us..=10.0 * (entry_us + exit_us).max(1.0)).contains(&wakeup_us)
        {
            let [wakeup, exit] = [wakeup_us, exit_us].map(|time| figure(time, 4));
            return Err(record.refuse(name, format!(
                "has a wake-up time of {wakeup} us, but an exit latency of {exit}; leave one out with --column wakeup= or --column exit="
            )));
        }
        let run_mw = run.milliwatts(&power.facts_in(record)?);
        record
            .add_name(name, &mut names)?
            .into_iter()
            .for_each(note);
        Ok(Row {
            run_mw: run_mw.map_err(|cause| record.error(power.column, cause))?,
            name: record.cell(name).into(),
            place: record.place(name),
            power_mw: power.read(record)?,
            energy_nj: energy_nj?,
            residency_us: residency_us?,
            deepen_nj: deepen_nj?,
            // As in Linux's binding: an interrupt may have to wait for the entry to end.
            latency_us: wakeup_us.or(exit_us.map(|exit_us| entry_us + exit_us)),
            awake_us: exit_us.or(wakeup_us).map(|exit_us| entry_us + exit_us),
        })
    })?;
    Ok((given, rows.reading))
}

fn explain(file: &str, given: &[Row], refusal: Refusal) -> Error {
    let cause = refusal.explain(|state| quoted(&given[state].name));
    match refusal {
        Refusal::BadFigure(state) => given[state].place.error(file, cause).into(),
        Refusal::StateCount => anyhow!("{file}: {cause}, but this has {}", given.len()),
    }
}
