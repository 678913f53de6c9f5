//! Prints, as Markdown, how far one percent of noise moves the certified ratio of random tables.
//!
//! `noise TABLES MODES...` draws that many tables of each kind, at each of those sizes.

use mts_core::Policy;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::{Kind, seeded};

const DEFAULTS: [usize; 7] = [100, 3, 5, 7, 9, 12, 16];
/// Moves beyond this are counted.
const FEW_PERCENT: f64 = 0.06;

/// For each table drawn, the larger of its two ratios over the smaller, less 1. In rising order.
fn moves(kind: Kind, policy: Policy, sizes: &[usize]) -> Vec<f64> {
    let mut rng = seeded(kind as u64);
    let mut moves = Vec::new();
    for &modes in sizes {
        let table = kind.draw(&mut rng, modes);
        let noisy = table.noisy(&mut rng, 0.01);
        let [before, after] =
            [table, noisy].map(|table| Planned::<f32>::new(&table, policy).ratio());
        moves.push((after / before).max(before / after) - 1.0);
    }
    moves.sort_by(f64::total_cmp);
    moves
}

fn row(kind: Kind, policy: Policy, sizes: &[usize]) -> String {
    let moves = moves(kind, policy, sizes);
    let count = moves.len();
    let [median, worst] = [count / 2, count - 1].map(|place| 100.0 * moves[place]);
    let large = moves.iter().filter(|&&moved| moved > FEW_PERCENT).count();
    format!("| {kind:?} | {policy} | {median:.1}% | {worst:.1}% | {large} of {count} |")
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
    println!("| tables | policy | median | worst | over 6% |\n|---|---|---:|---:|---:|");
    for kind in Kind::all() {
        std::thread::scope(|scope| {
            let auto = scope.spawn(|| row(kind, Policy::Auto, &sizes));
            let tuned = row(kind, Policy::Tuned, &sizes);
            println!("{}\n{tuned}", auto.join().expect("planning succeeds"));
        });
    }
}
