//! One description of an unfair system and its algorithm, for both the core and the reference.

use mts_core::{Algorithm, Capacity, Construction, TreeNode};
use mts_host_tests::built::Built;
use mts_host_tests::hst::Hst;
use mts_host_tests::precision::Precision;
use mts_host_tests::reference::{self, Part, Uniform};
use mts_host_tests::tables::{Table, spread, weights};
use rand::{Rng, seq::IndexedRandom};

pub const PAPER_ALGORITHMS: [Algorithm; 4] = [
    Algorithm::OddExponent,
    Algorithm::TwoStable,
    Algorithm::Combined,
    Algorithm::WCombined,
];

#[derive(Clone, Debug)]
pub struct System {
    /// Its modes are numbered from the left, as the core numbers them.
    pub tree: Hst,
    pub cost_ratios: Vec<f64>,
    pub distance_ratio: f64,
    pub construction: Construction,
    /// Under the combiner, each group's algorithm and ρ, in preorder.
    pub groups: Vec<(Algorithm, f64)>,
}

/// The number of children of each group, in preorder.
fn degrees(tree: &Hst) -> Vec<usize> {
    match tree {
        Hst::Leaf(_) => Vec::new(),
        Hst::Node(_, children) => std::iter::once(children.len())
            .chain(children.iter().flat_map(degrees))
            .collect(),
    }
}

fn renumbered(tree: &Hst, next: &mut std::ops::RangeFrom<usize>) -> Hst {
    match tree {
        Hst::Leaf(_) => Hst::Leaf(next.next().unwrap()),
        Hst::Node(label, children) => Hst::Node(
            *label,
            children
                .iter()
                .map(|child| renumbered(child, next))
                .collect(),
        ),
    }
}

impl System {
    /// A fair system on a tree of this shape.
    pub fn on(tree: &Hst, construction: Construction) -> Self {
        Self {
            tree: renumbered(tree, &mut (0..)),
            cost_ratios: vec![1.0; tree.modes().len()],
            distance_ratio: 1.0,
            construction,
            groups: vec![(Algorithm::Combined, 1.0); degrees(tree).len()],
        }
    }

    /// `algorithm` on points that are 1 apart.
    pub fn uniform(algorithm: Algorithm, cost_ratios: &[f64], distance_ratio: f64) -> Self {
        let tree = Hst::regular(&[cost_ratios.len()], 1.0);
        Self {
            cost_ratios: cost_ratios.to_vec(),
            distance_ratio,
            ..Self::on(&tree, Construction::Combiner).running(algorithm, 1.0)
        }
    }

    /// The combiner, with one of `algorithms` and a ρ from 0.1 to 1 drawn for each group.
    pub fn mixed(rng: &mut impl Rng, tree: &Hst, algorithms: &[Algorithm]) -> Self {
        let groups = degrees(tree).into_iter().map(|degree| {
            let mut suitable = algorithms.to_vec();
            suitable.retain(|&algorithm| algorithm != Algorithm::TwoStable || degree == 2);
            (*suitable.choose(rng).unwrap(), 1.0 / spread(rng, 1.0))
        });
        Self {
            groups: groups.collect(),
            ..Self::on(tree, Construction::Combiner)
        }
    }

    /// The ρ-variant of `algorithm` at every group.
    pub fn running(mut self, algorithm: Algorithm, rho: f64) -> Self {
        self.groups.fill((algorithm, rho));
        self
    }

    /// With cost ratios from 1 to 30, and a distance ratio from 0.3 to 3.
    pub fn unfair(mut self, rng: &mut impl Rng) -> Self {
        self.cost_ratios = weights(rng, self.cost_ratios.len(), 1.5);
        self.distance_ratio = 0.3 * spread(rng, 1.0);
        self
    }

    pub fn table(&self) -> Table {
        Table::of_tree(&self.tree)
    }

    pub fn nodes<F: Precision>(&self) -> Vec<TreeNode<F>> {
        let (mut nodes, mut groups) = (Vec::new(), self.groups.iter());
        let mut pending = vec![(None, &self.tree)];
        while let Some((parent, tree)) = pending.pop() {
            nodes.push(match tree {
                Hst::Leaf(mode) => {
                    TreeNode::mode(parent.unwrap()).cost_ratio(F::nearest(self.cost_ratios[*mode]))
                }
                Hst::Node(label, children) => {
                    let here = Some(nodes.len() as u32);
                    pending.extend(children.iter().rev().map(|child| (here, child)));
                    let (&(algorithm, rho), label) = (groups.next().unwrap(), F::nearest(*label));
                    let group =
                        parent.map_or(TreeNode::root(label), |at| TreeNode::group(at, label));
                    group.algorithm(algorithm).variant(F::nearest(rho))
                }
            });
        }
        nodes
    }

    pub fn build<F: Precision>(&self) -> Built<F> {
        let (nodes, distance_ratio) = (self.nodes(), F::nearest(self.distance_ratio));
        Built::new(Capacity::tree(nodes.len()), |planner| {
            planner.tree(nodes, self.construction, distance_ratio)
        })
        .unwrap()
    }

    /// The certified ratio, in `f64`.
    pub fn ratio(&self) -> f64 {
        self.build::<f64>().plan().certificate().unwrap().ratio
    }

    pub fn reference(&self) -> reference::Algorithm {
        let (tree, ratios, distance_ratio) = (&self.tree, &self.cost_ratios, self.distance_ratio);
        match self.construction {
            Construction::Combiner => self.combine(tree, &mut self.groups.iter()).algorithm,
            Construction::Rhst => reference::rhst(tree, ratios, distance_ratio),
            Construction::BinaryHst => reference::binary_hst(tree, ratios, distance_ratio),
            other => panic!("{other:?} is not in the paper"),
        }
    }

    fn combine(&self, tree: &Hst, groups: &mut std::slice::Iter<(Algorithm, f64)>) -> Part {
        let (distance, children) = match tree {
            Hst::Leaf(mode) => return Part::point(*mode, self.cost_ratios[*mode]),
            Hst::Node(label, children) => (*label, children),
        };
        let &(algorithm, rho) = groups.next().unwrap();
        let distance_ratio = self.distance_ratio;
        let space = Uniform {
            distance,
            distance_ratio,
        }
        .variant(rho);
        let parts = children.iter().map(|child| self.combine(child, groups));
        Part::combine(parts.collect(), |ratios| match algorithm {
            Algorithm::OddExponent => space.odd_exponent(ratios),
            Algorithm::TwoStable => space.two_stable(ratios),
            Algorithm::Combined => space.combined(ratios),
            Algorithm::WCombined => space.w_combined(ratios),
            other => panic!("{other:?} is not in the paper"),
        })
    }
}

/// A random unfair system of up to `most_modes`. Successive values of `round` cover every
/// construction, and every kernel both alone and nested with the others.
pub fn random_system(rng: &mut impl Rng, round: usize, most_modes: usize) -> System {
    let modes = rng.random_range(2..=most_modes);
    let separation = spread(rng, 0.8);
    let tree = Hst::random(rng, modes, 6, separation);
    let binary = Hst::random(rng, modes.min(8), 2, 4.0);
    let every = [&PAPER_ALGORITHMS[..], &[Algorithm::Softmin]].concat();
    let system = match round % 8 {
        0 => System::on(&tree, Construction::Rhst),
        1 => System::on(&binary, Construction::BinaryHst),
        2 => System::on(&tree, Construction::Tuned),
        3 => System::mixed(rng, &tree, &[Algorithm::OddExponent]),
        4 => System::mixed(rng, &tree, &[Algorithm::Softmin]),
        5 => System::mixed(rng, &binary, &every),
        _ => System::mixed(rng, &tree, &every),
    };
    // Equal cost ratios take paths of their own through the kernels.
    if rng.random_bool(0.3) {
        system
    } else {
        system.unfair(rng)
    }
}

/// Combined with a set in each of three classes, and single points from three more. A class
/// holds the cost ratios within about 700 of each other, and the lowest all those below 243,000.
pub fn several_classes(rng: &mut impl Rng) -> System {
    let ratio_at = |ln_x: f64| 100.0 * ln_x * ln_x.ln();
    let mut ratios = weights(rng, 420, 3.0);
    for (class, points) in [
        (405.0, 3),
        (406.0, 430),
        (407.0, 2),
        (408.0, 425),
        (409.0, 1),
    ] {
        ratios.extend((0..points).map(|_| ratio_at(class + rng.random_range(0.1..0.9)).round()));
    }
    System::uniform(Algorithm::Combined, &ratios, 1.0)
}
