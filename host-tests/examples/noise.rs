//! Prints, as Markdown, how far one percent of noise moves the certified ratio of random tables.

use mts_core::Policy;
use mts_host_tests::replay::Planned;
use mts_host_tests::tables::Kind;
use rand::{SeedableRng, rngs::SmallRng};

const SIZES: [usize; 6] = [3, 5, 7, 9, 12, 16];
const TABLES_OF_A_SIZE: usize = 100;
/// A larger move than this counts as a jump.
const SMOOTH: f64 = 0.06;

/// For each table drawn, the larger of its two ratios over the smaller, less 1. In rising order.
fn moves(kind: Kind, policy: Policy) -> Vec<f64> {
    let mut rng = SmallRng::seed_from_u64(kind as u64);
    let mut moves = Vec::new();
    for modes in SIZES.repeat(TABLES_OF_A_SIZE) {
        let table = kind.draw(&mut rng, modes);
        let noisy = table.noisy(&mut rng, 0.01);
        let [before, after] =
            [table, noisy].map(|table| Planned::<f32>::new(&table, policy).ratio());
        moves.push((after / before).max(before / after) - 1.0);
    }
    moves.sort_by(f64::total_cmp);
    moves
}

fn main() {
    println!("| tables | policy | median | worst | jumps |\n|---|---|---:|---:|---:|");
    for kind in Kind::all() {
        for policy in [Policy::Auto, Policy::Tuned] {
            let moves = moves(kind, policy);
            let count = moves.len();
            let [median, worst] = [count / 2, count - 1].map(|place| 100.0 * moves[place]);
            let jumps = moves.iter().filter(|&&moved| moved > SMOOTH).count();
            println!("| {kind:?} | {policy} | {median:.1}% | {worst:.1}% | {jumps} of {count} |");
        }
    }
}
