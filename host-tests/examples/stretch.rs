//! Prints the stretch of the random embeddings from 8 to 512 points, as Markdown.

use mts_host_tests::stretch::{Space, Stretch};

const SEEDS: u64 = 200;

fn main() {
    println!("| Space | Points | Least | All pairs | Nearest neighbours | Worst pair |");
    println!("|---|--:|--:|--:|--:|--:|");
    for space in Space::ALL {
        for points in [8, 16, 32, 64, 128, 256, 512] {
            let stretch = Stretch::measure(space, points, SEEDS);
            println!(
                "| {space:?} | {points} | {:.2} | {:.2} | {:.2} | {:.2} |",
                stretch.least, stretch.mean, stretch.neighbours, stretch.worst_pair
            );
        }
    }
}
