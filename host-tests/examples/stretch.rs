//! Prints the stretch of the random embeddings from 8 to 512 points, as Markdown.

use mts_host_tests::stretch::{Space, Stretch};

const SEEDS: u64 = 200;

fn main() {
    let names = Space::ALL.map(|space| format!("{space:?}, all pairs | {space:?}, neighbours"));
    println!("| Points | {} |", names.join(" | "));
    println!("|--:|{}", "--:|--:|".repeat(names.len()));
    for points in [8, 16, 32, 64, 128, 256, 512] {
        let cells = Space::ALL.map(|space| {
            let stretch = Stretch::measure(space, points, SEEDS);
            format!("{:.1} | {:.1}", stretch.mean, stretch.neighbours)
        });
        println!("| {points} | {} |", cells.join(" | "));
    }
}
