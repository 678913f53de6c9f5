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

const RELEASES: [&str; 3] = ["6fd7ac7", "feebb2c", "a141c8d"];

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
    let mut all = ["tables", "tables-a141c8d"].into_iter().flat_map(records);
    square(&all.find(|it| it[0] == name).unwrap()[1])
}

fn square(text: &str) -> Table {
    let costs = numbers(text);
    let modes = costs.len().isqrt();
    Table { modes, costs }
}

fn parts(names: &str) -> Vec<Part> {
    let named = |name| Part::ALL.iter().find(|part| name == format!("{part:?}"));
    let names = names.split_whitespace();
    names.map(|name| *named(name).unwrap()).collect()
}

fn saved<F: Precision>(release: &str) -> Vec<Saved> {
    let mut all = Vec::new();
    for record in records(release) {
        let [name, list, mode, shares, hex] = record.try_into().unwrap();
        let [problem, policy, precision] = Vec::from_iter(name.split(' ')).try_into().unwrap();
        let byte = |place| u8::from_str_radix(&hex[place..][..2], 16).unwrap();
        if precision == std::any::type_name::<F>() {
            all.push(Saved {
                problem: problem.into(),
                policy: policy.into(),
                parts: parts(&list),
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
    fn assert_kept<F: Precision>(&self, scheduler: &mut Scheduler<'_, F>) {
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
        scheduler.resume(&again).expect(&name);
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
            saved.assert_kept(&mut scheduler);
        }
        assert!(replanned > 0);
    }
    check::<f32>();
    check::<f64>();
}

#[test]
fn what_a141c8d_saved_is_restored_where_the_network_has_taken_over_too() {
    fn check<F: Precision>() {
        let mut trees_left = 0;
        for saved in saved::<F>("a141c8d") {
            let mut built = saved.plan::<F>();
            let had_tree = !saved.parts.contains(&Part::WorkFunction);
            trees_left += usize::from(had_tree && built.plan().needs(Part::Network));
            let mut scheduler = built.start(1, None);
            scheduler.restore(&saved.snapshot).unwrap();
            saved.assert_kept(&mut scheduler);
        }
        assert!(trees_left > 0);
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
            saved.assert_kept(&mut scheduler);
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
            saved.assert_kept(&mut scheduler);
        }
    }
    check::<f32>();
    check::<f64>();
}

#[test]
fn no_snapshot_is_restored_for_another_problem() {
    for release in ["6fd7ac7", "feebb2c", "version-2", "a141c8d"] {
        let all = saved::<f32>(release);
        for (place, ours) in all.iter().enumerate() {
            let mut built = ours.plan::<f32>();
            let mut scheduler = built.start(1, None);
            let (before, foreign) = (save(&scheduler), Err(ErrorKind::SnapshotForeign.into()));
            for theirs in all[..place].iter().chain(&all[place + 1..]) {
                assert_eq!(scheduler.restore(&theirs.snapshot), foreign);
                let cannot_fit = theirs.snapshot.len() < 28 + 8 * scheduler.modes();
                if theirs.snapshot[4] == 2 || cannot_fit {
                    assert_eq!(scheduler.migrate(&theirs.snapshot), foreign);
                }
            }
            assert_eq!(save(&scheduler), before);
        }
    }
}

/// Checks that firmware which links `list` starts this plan, from Rust and from C.
#[track_caller]
fn assert_starts(built: &Built<f32>, list: &[Part], name: &str) {
    let (plan, mut state) = (built.plan(), vec![0; built.plan().state_words()]);
    let parts = list.iter().copied().fold(Parts::none(), Parts::with);
    let started = Scheduler::with_parts(plan, &mut state, Rng::new(1), None, parts);
    assert_eq!(started.err(), None, "{list:?} for {name}");

    let linked = LASTING_PARTS.iter().filter(|(_, part)| list.contains(part));
    let words = plan.words().to_vec();
    let [mut listed, mut whole] = [
        Source::LoadParts(words.clone(), linked.map(|part| part.0).collect()),
        Source::Load(words),
    ]
    .map(|source| Device::new(&Recipe::new(0, source)));
    samples::assert_in_step(&mut listed, &mut whole, 3);
}

#[test]
fn the_parts_that_any_release_saved_under_start_todays_plan() {
    for saved in RELEASES.into_iter().flat_map(saved::<f32>) {
        assert_starts(&saved.plan(), &saved.parts, &saved.problem);
    }
}

#[test]
fn every_releases_parts_start_todays_plan_for_any_table_and_no_ratio_is_worse() {
    let mut outgrown = 0;
    for record in records("parts") {
        for planned in &record[2..] {
            let [policy, first, second, third, ratio] =
                Vec::from_iter(planned.split("; ")).try_into().unwrap();
            let (name, table) = (format!("{policy} on {}", record[0]), square(&record[1]));
            let (costs, options) = (
                f32::all(&table.costs),
                Options::new(policy.parse().unwrap()),
            );
            let built = Built::new(Capacity::table(table.modes), |planner| {
                planner.table(table.modes, &costs, &options)
            });
            let built = built.unwrap();
            let today = built.plan().certificate().unwrap().ratio;
            assert!(today <= ratio.parse().unwrap(), "{name}: {today}");
            for list in [first, second, third].map(parts) {
                assert_starts(&built, &list, &name);
                let is_new = |part: &Part| built.plan().needs(*part) && !list.contains(part);
                outgrown += usize::from(Part::ALL.iter().any(is_new));
            }
        }
    }
    assert!(outgrown > 100, "only {outgrown} lists lack a part");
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
