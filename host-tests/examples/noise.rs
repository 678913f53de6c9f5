//! Prints, as Markdown, how far one percent of noise moves the certified ratio of random tables.
//!
//! `noise TABLES MODES...` draws that many tables of each kind, at each of those sizes.

use mts_core::Policy;
use mts_host_tests::noise::{apart, steepest};
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, Table, seeded};

const DEFAULTS: [usize; 7] = [100, 3, 5, 7, 9, 12, 16];

/// For each table drawn: the move under random noise, the steepest moves that a search finds for
/// steps of 1% and 0.004%, and how far the ratio lies above that of the tree that runs.
fn measure(kind: Kind, sizes: &[usize], policy: Policy) -> Vec<[f64; 4]> {
    let mut rng = seeded(kind as u64);
    let ratio = |table: &Table| Planned::<f32>::new(table, policy).ratio();
    let mut figures = Vec::new();
    for &modes in sizes {
        let table = kind.draw(&mut rng, modes);
        let planned = Planned::<f32>::new(&table, policy);
        let noisy = ratio(&table.noisy(&mut rng, 0.01));
        let tree = planned.plan().root().filter(|_| policy == Policy::Tuned);
        figures.push([
            apart(planned.ratio(), noisy),
            steepest(&table, 0.01, &mut rng, ratio),
            steepest(&table, 4e-5, &mut rng, ratio),
            tree.map_or(0.0, |root| apart(planned.ratio(), root.ratio().into())),
        ]);
    }
    figures
}

fn print(policy: Policy, figures: &[[f64; 4]]) {
    let names = [
        "1% of noise",
        "steepest step of 1%",
        "steepest step of 0.004%",
        "above its tree's ratio",
    ];
    let shown = if policy == Policy::Tuned { 4 } else { 3 };
    for (column, name) in names.iter().enumerate().take(shown) {
        let mut values: Vec<_> = figures.iter().map(|row| 100.0 * row[column]).collect();
        values.sort_by(f64::total_cmp);
        let [median, rare, worst] =
            [50, 99, 100].map(|rank| values[(values.len() - 1) * rank / 100]);
        println!("| {policy} | {name} | {median:.1}% | {rare:.1}% | {worst:.1}% |");
    }
}

fn main() {
    let count = |text: String| text.parse().ok().filter(|&count| count > 0);
    let given: Option<Vec<usize>> = std::env::args().skip(1).map(count).collect();
    let sizes = match given.as_deref() {
        Some([]) => DEFAULTS[1..].repeat(DEFAULTS[0]),
        Some([tables, sizes @ ..]) if !sizes.is_empty() => sizes.repeat(*tables),
        _ => {
            eprintln!("usage: noise [TABLES MODES...]");
            std::process::exit(2);
        }
    };
    let all = |policy| -> Vec<_> {
        Kind::all()
            .flat_map(|kind| measure(kind, &sizes, policy))
            .collect()
    };
    println!("| policy | change in the ratio | median | 99th percentile | worst |");
    println!("|---|---|---:|---:|---:|");
    std::thread::scope(|scope| {
        let tuned = scope.spawn(|| all(Policy::Tuned));
        print(Policy::Auto, &all(Policy::Auto));
        print(Policy::Tuned, &tuned.join().expect("planning succeeds"));
    });
}
