//! Hierarchically well-separated trees as plain data (the paper's Definition 5.1).

use rand::{Rng, seq::SliceRandom};

/// A tree metric: two modes are as far apart as the label of their lowest common ancestor.
#[derive(Clone, Debug, PartialEq)]
pub enum Hst {
    /// A mode.
    Leaf(usize),
    /// A label and the subtrees that it separates.
    Node(f64, Vec<Hst>),
}

impl Hst {
    /// A tree with `degrees[0]` children at the root, and so on down. The lowest label is 1,
    /// each one above is `separation` times larger, and modes are numbered from the left.
    pub fn regular(degrees: &[usize], separation: f64) -> Self {
        let mut level: Vec<_> = (0..degrees.iter().product()).map(Self::Leaf).collect();
        let mut label = 1.0;
        for &degree in degrees.iter().rev() {
            let node = |children: &[Self]| Self::Node(label, children.to_vec());
            level = level.chunks(degree).map(node).collect();
            label *= separation;
        }
        level.remove(0)
    }

    /// A tree of random shape with root label 1 and shuffled modes. A node has up to
    /// `max_degree` children, and a label is 1 to 2 times `separation` below its parent's.
    pub fn random(rng: &mut impl Rng, modes: usize, max_degree: usize, separation: f64) -> Self {
        let mut order: Vec<_> = (0..modes).collect();
        order.shuffle(rng);
        Self::grow(rng, &order, 1.0, max_degree, separation)
    }

    fn grow(rng: &mut impl Rng, modes: &[usize], label: f64, most: usize, least: f64) -> Self {
        if let [mode] = modes {
            return Self::Leaf(*mode);
        }
        let children = random_split(rng, modes, most).into_iter().map(|part| {
            let lower = label / (least * rng.random_range(1.0..2.0));
            Self::grow(rng, part, lower, most, least)
        });
        Self::Node(label, children.collect())
    }

    /// The root's label, which is the diameter. A leaf's is 0.
    pub fn label(&self) -> f64 {
        match self {
            Self::Leaf(_) => 0.0,
            Self::Node(label, _) => *label,
        }
    }

    /// The modes at the leaves, from the left.
    pub fn modes(&self) -> Vec<usize> {
        match self {
            Self::Leaf(mode) => vec![*mode],
            Self::Node(_, children) => children.iter().flat_map(Self::modes).collect(),
        }
    }

    /// Every distance, as a row-major table. The modes must be `0..n`.
    pub fn table(&self) -> Vec<f64> {
        let modes = self.modes().len();
        let mut table = vec![0.0; modes * modes];
        let mut pending = vec![self];
        // A subtree comes after its parent, and overwrites its own block.
        while let Some(tree) = pending.pop() {
            let inside = tree.modes();
            for from in &inside {
                for to in &inside {
                    table[from * modes + to] = tree.label();
                }
            }
            if let Self::Node(_, children) = tree {
                pending.extend(children);
            }
        }
        table
    }

    /// The earthmover cost in O(n): each edge carries the net change of the mass below it.
    pub fn earthmover(&self, before: &[f64], after: &[f64]) -> f64 {
        self.gain_and_cost(before, after).1
    }

    fn gain_and_cost(&self, before: &[f64], after: &[f64]) -> (f64, f64) {
        match self {
            Self::Leaf(mode) => (after[*mode] - before[*mode], 0.0),
            Self::Node(label, children) => children.iter().fold((0.0, 0.0), |sum, child| {
                let (gain, cost) = child.gain_and_cost(before, after);
                let edge = (label - child.label()) / 2.0;
                (sum.0 + gain, sum.1 + cost + edge * gain.abs())
            }),
        }
    }
}

/// Cuts two or more `items` into 2 to `max_parts` runs, none of them empty.
pub fn random_split<'a, T>(rng: &mut impl Rng, items: &'a [T], max_parts: usize) -> Vec<&'a [T]> {
    let mut cuts: Vec<_> = (1..items.len()).collect();
    cuts.shuffle(rng);
    cuts.truncate(rng.random_range(1..max_parts));
    cuts.extend([0, items.len()]);
    cuts.sort_unstable();
    cuts.windows(2).map(|cut| &items[cut[0]..cut[1]]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::earthmover::earthmover;
    use rand::{SeedableRng, rngs::SmallRng};

    #[test]
    fn earthmover_cost_on_a_tree_is_that_on_its_table() {
        let mut rng = SmallRng::seed_from_u64(3);
        for modes in 1..40 {
            let tree = Hst::random(&mut rng, modes, 4, 1.0);
            let before: Vec<_> = (0..modes).map(|_| rng.random::<f64>()).collect();
            let mut after = before.clone();
            after.shuffle(&mut rng);
            let general = earthmover(&tree.table(), &before, &after);
            assert!((tree.earthmover(&before, &after) - general).abs() < 1e-12);
        }
    }
}
