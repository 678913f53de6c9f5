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
        let tree = planned.plan().root();
        figures.push([
            apart(planned.ratio(), noisy),
            steepest(&table, 0.01, &mut rng, ratio),
            steepest(&table, 4e-5, &mut rng, ratio),
            tree.map_or(0.0, |root| apart(planned.ratio(), root.ratio().into())),
        ]);
    }
    figures
}

fn row(policy: Policy, name: &str, mut values: Vec<f64>) -> String {
    values.sort_by(f64::total_cmp);
    let [median, rare, worst] =
        [50, 99, 100].map(|rank| 100.0 * values[(values.len() - 1) * rank / 100]);
    format!("| {policy} | {name} | {median:.1}% | {rare:.1}% | {worst:.1}% |\n")
}

fn rows(sizes: &[usize], policy: Policy) -> String {
    let figures: Vec<_> = Kind::all()
        .flat_map(|kind| measure(kind, sizes, policy))
        .collect();
    let column = |place: usize| figures.iter().map(|figures| figures[place]).collect();
    let mut text = row(policy, "1% of noise", column(0))
        + &row(policy, "the steepest step of 1%", column(1))
        + &row(policy, "the steepest step of 0.004%", column(2));
    if policy == Policy::Tuned {
        text += &row(policy, "the price of steadiness", column(3));
    }
    text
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
    println!("| policy | change in the ratio | median | 99th percentile | worst |");
    println!("|---|---|---:|---:|---:|");
    std::thread::scope(|scope| {
        let tuned = scope.spawn(|| rows(&sizes, Policy::Tuned));
        let auto = rows(&sizes, Policy::Auto);
        print!("{auto}{}", tuned.join().expect("planning succeeds"));
    });
}
