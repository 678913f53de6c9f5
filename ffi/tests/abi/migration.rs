//! Snapshots outlive planning: what a device saved opens under the plan that today's planner makes.
//!
//! Each file in `fixtures/planned` holds what one release saved, and never changes.

use std::fs;

use mts::*;
use mts_core::{Capacity, Construction, ErrorKind, Options, Part, Parts, Rng, Scheduler, TreeNode};
use mts_host_tests::built::Built;
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::{Precision, probabilities};
use mts_host_tests::tables::Table;

use crate::driver::*;
use crate::samples::{self, running};

/// The stored probabilities have six decimals, and an `f32` sums a few shares to get each.
const ROUNDING: f64 = 2e-6;

/// One line of a release's file.
struct Saved {
    problem: String,
    policy: String,
    parts: Vec<Part>,
    mode: u16,
    probabilities: Vec<f64>,
    snapshot: Vec<u8>,
}

fn records(file: &str) -> Vec<Vec<String>> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/planned");
    let text = fs::read_to_string(format!("{folder}/{file}.txt")).unwrap();
    let fields = |line: &str| line.split(" | ").map(String::from).collect();
    text.lines().skip(1).map(fields).collect()
}

fn numbers(text: &str) -> Vec<f64> {
    text.split(' ').map(|word| word.parse().unwrap()).collect()
}

fn table(name: &str) -> Table {
    let record = records("tables").into_iter().find(|it| it[0] == name);
    let costs = numbers(&record.unwrap()[1]);
    let modes = costs.len().isqrt();
    Table { modes, costs }
}

fn saved<F: Precision>(release: &str) -> Vec<Saved> {
    let mut all = Vec::new();
    for record in records(release) {
        let [name, parts, mode, shares, hex] = record.try_into().unwrap();
        let [problem, policy, precision] = Vec::from_iter(name.split(' ')).try_into().unwrap();
        let is_named = |part: &Part| parts.split(' ').any(|name| name == format!("{part:?}"));
        let byte = |place| u8::from_str_radix(&hex[place..][..2], 16).unwrap();
        if precision == std::any::type_name::<F>() {
            all.push(Saved {
                problem: problem.into(),
                policy: policy.into(),
                parts: Part::ALL.iter().copied().filter(is_named).collect(),
                mode: mode.parse().unwrap(),
                probabilities: numbers(&shares),
                snapshot: (0..hex.len()).step_by(2).map(byte).collect(),
            });
        }
    }
    assert!(!all.is_empty());
    all
}

impl Saved {
    fn plan<F: Precision>(&self) -> Built<F> {
        let construction = match &*self.policy {
            "tuned" => Construction::Tuned,
            _ => Construction::Rhst,
        };
        let one = F::nearest(1.0);
        let planned = Built::new(Capacity::table(16), |planner| match &*self.problem {
            "tree" => {
                let mut nodes = vec![TreeNode::root(F::nearest(6.0))];
                nodes.extend([TreeNode::group(0, one); 2]);
                nodes.extend([1, 2].into_iter().flat_map(|at| [TreeNode::mode(at); 4]));
                planner.tree(nodes, construction, one)
            }
            "cache" => planner.weighted_caching(&F::all(&[1.0, 40.0, 2.0, 1.0, 7.0])),
            "line" => planner.line(7, one, 0),
            name => {
                let Table { modes, costs } = table(name);
                let options = Options::new(self.policy.parse().unwrap());
                planner.table(modes, &F::all(&costs), &options)
            }
        });
        planned.unwrap()
    }

    /// Checks a scheduler that has just opened this snapshot.
    fn assert_kept<F: Precision>(&self, scheduler: &Scheduler<'_, F>) {
        let name = format!("{} on {}", self.policy, self.problem);
        assert_eq!(scheduler.mode(), self.mode, "{name}");
        for (found, saved) in probabilities(scheduler).iter().zip(&self.probabilities) {
            assert!((found - saved).abs() < ROUNDING, "{name}: {found} {saved}");
        }
        let again = save(scheduler);
        assert_eq!(again[16..28], self.snapshot[16..28], "{name}: generator");
        if self.policy == "auto" {
            let guard_and_leader = (12 + 3 * scheduler.modes()) * size_of::<F>();
            let saved = &self.snapshot[self.snapshot.len() - guard_and_leader..];
            assert!(again.ends_with(saved), "{name}");
        }
    }
}

fn save<F: Precision>(scheduler: &Scheduler<'_, F>) -> Vec<u8> {
    let mut bytes = vec![0; scheduler.snapshot_bytes()];
    scheduler.save(&mut bytes).unwrap();
    bytes
}

/// The snapshot as if another plan for its problem had saved it.
fn from_another_plan(snapshot: &[u8]) -> Vec<u8> {
    let mut bytes = snapshot.to_vec();
    bytes[12] ^= 1;
    repair_checksum(&mut bytes);
    bytes
}

#[test]
fn what_the_last_version_1_planner_saved_is_restored() {
    fn check<F: Precision>() {
        let mut replanned = 0;
        for saved in saved::<F>("feebb2c") {
            let mut built = saved.plan::<F>();
            replanned += usize::from(built.plan().needs(Part::Harmonic));
            let mut scheduler = built.start(1, None);
            scheduler.restore(&saved.snapshot).unwrap();
            saved.assert_kept(&scheduler);
        }
        assert!(replanned > 0);
    }
    check::<f32>();
    check::<f64>();
}

#[test]
fn what_the_first_release_saved_is_migrated() {
    fn check<F: Precision>() -> usize {
        let mut unknown = 0;
        for saved in saved::<F>("6fd7ac7") {
            let mut built = saved.plan::<F>();
            let mut scheduler = built.start(1, None);
            if let Err(error) = scheduler.restore(&saved.snapshot) {
                assert_eq!(error.kind, ErrorKind::SnapshotForeign);
                unknown += 1;
            }
            scheduler.migrate(&saved.snapshot).unwrap();
            saved.assert_kept(&scheduler);
        }
        unknown
    }
    assert!(check::<f32>() + check::<f64>() > 0);
}

#[test]
fn a_snapshot_that_names_its_problem_is_restored_whatever_its_plan() {
    fn check<F: Precision>() {
        for saved in saved::<F>("version-2") {
            let mut built = saved.plan::<F>();
            let mut scheduler = built.start(1, None);
            let snapshot = from_another_plan(&saved.snapshot);
            scheduler.restore(&snapshot).unwrap();
            saved.assert_kept(&scheduler);
        }
    }
    check::<f32>();
    check::<f64>();
}

#[test]
fn no_snapshot_is_restored_for_another_problem() {
    for release in ["6fd7ac7", "feebb2c", "version-2"] {
        let all = saved::<f32>(release);
        for (place, ours) in all.iter().enumerate() {
            let mut built = ours.plan::<f32>();
            let mut scheduler = built.start(1, None);
            let (before, foreign) = (save(&scheduler), Err(ErrorKind::SnapshotForeign.into()));
            for theirs in all[..place].iter().chain(&all[place + 1..]) {
                assert_eq!(scheduler.restore(&theirs.snapshot), foreign);
                let cannot_fit = theirs.snapshot.len() < 28 + 8 * scheduler.modes();
                if release == "version-2" || cannot_fit {
                    assert_eq!(scheduler.migrate(&theirs.snapshot), foreign);
                }
            }
            assert_eq!(save(&scheduler), before);
        }
    }
}

#[test]
fn the_parts_of_the_last_release_still_start_todays_plan() {
    for saved in saved::<f32>("feebb2c") {
        let built = saved.plan::<f32>();
        let parts = saved.parts.iter().copied().fold(Parts::none(), Parts::with);
        let mut state = vec![0; built.plan().state_words()];
        Scheduler::with_parts(built.plan(), &mut state, Rng::new(1), None, parts).unwrap();
    }
}

#[test]
fn c_restores_one_release_and_migrates_the_other() {
    let recipe = samples::table(&table("clusters"), MTS_POLICY_AUTO);
    let [first, last] = ["6fd7ac7", "feebb2c"].map(|release| {
        let mut all = saved::<f32>(release).into_iter();
        all.find(|it| it.problem == "clusters" && it.policy == "auto")
            .unwrap()
    });
    let mut device = Device::new(&recipe);
    assert_eq!(
        device.restore(&first.snapshot),
        Err(MTS_ERR_SNAPSHOT_FOREIGN)
    );
    device.migrate(&first.snapshot).unwrap();
    assert_eq!(device.view().mode, first.mode);

    let mut device = Device::new(&recipe);
    device.restore(&last.snapshot).unwrap();
    assert_eq!(device.view().mode, last.mode);
}

/// Levels, and what an idle cluster has learnt, show only in the steps that follow.
#[test]
fn a_migrated_tree_goes_on_as_the_saved_one_does() {
    let star = Table::star(&[1.0, 2.0, 3.0, 5.0, 8.0], &[0.0; 5]);
    let nested = [&[2, 5][..], &[4, 3], &[2, 2, 2]]
        .map(|degrees| Table::of_tree(&Hst::regular(degrees, 5.0)));
    for table in nested.iter().chain([&star]) {
        let recipe = samples::table(table, MTS_POLICY_TUNED);
        let (mut original, mut migrated) = (running(&recipe), Device::new(&recipe));
        for call in samples::calls(table.modes, 0.2, 3).take(300) {
            migrated
                .restore(&from_another_plan(&original.view().snapshot))
                .unwrap();
            assert_eq!(migrated.view().mode, original.view().mode);
            if matches!(call, Call::SetMode(_)) {
                continue;
            }
            let [ours, theirs] = [&mut migrated, &mut original].map(|device| {
                device.call(&call).unwrap();
                device.view().probabilities.into_iter().map(f32::from_bits)
            });
            // A rise that was waiting to reach 3e-5 of a width is not carried over, at each level.
            assert!(
                ours.zip(theirs).all(|(a, b)| (a - b).abs() < 2e-4),
                "{call:?} on {table:?}"
            );
        }
    }
}

#[test]
fn a_tree_drawn_from_another_seed_starts_in_the_saved_mode() {
    let recipe = samples::table(&samples::line_table(9), MTS_POLICY_RHST);
    let saved = running(&recipe).view();
    let mut redrawn = 0;
    for seed in 1..20 {
        let other = recipe.clone().with(|config| config.seed = seed);
        redrawn += usize::from(other.words() != recipe.words());
        let mut device = Device::new(&other);
        device.restore(&saved.snapshot).unwrap();
        let view = device.view();
        assert_eq!(view.mode, saved.mode);
        assert_eq!(view.snapshot[16..28], saved.snapshot[16..28]);
        let is_certain = f32::from_bits(view.probabilities[usize::from(view.mode)]) > 0.9999;
        assert!(is_certain || view.probabilities == saved.probabilities);
    }
    assert!(redrawn > 0);
}
