//! The input of a constructor, which can be given to C or to the core.

use std::ffi::c_void;

use mts::*;
use mts_core::{Algorithm, Capacity, Construction, Error, Options, Part, Plan, Policy, TreeNode};
use mts_host_tests::built::Built;

/// Each C name beside the core's. The library has its own maps, which these check.
pub const POLICIES: [(u32, Policy); 7] = [
    (MTS_POLICY_AUTO, Policy::Auto),
    (MTS_POLICY_TUNED, Policy::Tuned),
    (MTS_POLICY_RHST, Policy::Rhst),
    (MTS_POLICY_WORK_FUNCTION, Policy::WorkFunction),
    (MTS_POLICY_HYSTERESIS, Policy::Hysteresis),
    (MTS_POLICY_GREEDY, Policy::Greedy),
    (MTS_POLICY_NETWORK, Policy::Network),
];
pub const ALGORITHMS: [(u32, Algorithm); 5] = [
    (MTS_NODE_COMBINED, Algorithm::Combined),
    (MTS_NODE_ODD_EXPONENT, Algorithm::OddExponent),
    (MTS_NODE_TWO_STABLE, Algorithm::TwoStable),
    (MTS_NODE_WCOMBINED, Algorithm::WCombined),
    (MTS_NODE_SOFTMIN, Algorithm::Softmin),
];
pub const CONSTRUCTIONS: [(u32, Construction); 4] = [
    (MTS_TREE_COMBINER, Construction::Combiner),
    (MTS_TREE_RHST, Construction::Rhst),
    (MTS_TREE_BINARY_HST, Construction::BinaryHst),
    (MTS_TREE_TUNED, Construction::Tuned),
];
/// Each links its part alone.
pub const PARTS: [(mts_part, Part); 11] = [
    (Some(mts_only_softmin), Part::Softmin),
    (Some(mts_only_weighted_softmin), Part::WeightedSoftmin),
    (Some(mts_only_two_stable), Part::TwoStable),
    (Some(mts_only_odd_exponent), Part::OddExponent),
    (Some(mts_only_linear), Part::Linear),
    (Some(mts_only_pull_back), Part::PullBack),
    (Some(mts_only_work_function), Part::WorkFunction),
    (Some(mts_only_hysteresis), Part::Hysteresis),
    (Some(mts_only_guard), Part::Guard),
    (Some(mts_only_harmonic), Part::Harmonic),
    (Some(mts_only_network), Part::Network),
];
/// Each also links what may take its part's place.
pub const LASTING_PARTS: [(mts_part, Part); 11] = [
    (Some(mts_part_softmin), Part::Softmin),
    (Some(mts_part_weighted_softmin), Part::WeightedSoftmin),
    (Some(mts_part_two_stable), Part::TwoStable),
    (Some(mts_part_odd_exponent), Part::OddExponent),
    (Some(mts_part_linear), Part::Linear),
    (Some(mts_part_pull_back), Part::PullBack),
    (Some(mts_part_work_function), Part::WorkFunction),
    (Some(mts_part_hysteresis), Part::Hysteresis),
    (Some(mts_part_guard), Part::Guard),
    (Some(mts_part_harmonic), Part::Harmonic),
    (Some(mts_part_network), Part::Network),
];

fn look_up<T: Copy>(names: &[(u32, T)], code: u32) -> T {
    names
        .iter()
        .find(|name| name.0 == code)
        .expect("a known code")
        .1
}

/// `MTS_GROUP`, with its algorithm.
pub fn group(parent: u32, kind: u32, distance: f32) -> mts_node {
    mts_node {
        parent,
        kind,
        distance,
        variant: 1.0,
        cost_ratio: 1.0,
    }
}

/// `MTS_MODE`.
pub fn leaf(parent: u32) -> mts_node {
    group(parent, MTS_NODE_MODE, 0.0)
}

/// `MTS_LOAD_STORAGE_BYTES`.
pub fn load_storage_bytes(state_words: usize) -> usize {
    MTS_SCHEDULER_POINTERS * size_of::<usize>() + 8 + 4 * state_words
}

/// `MTS_TREE_STORAGE_BYTES`.
pub fn tree_storage_bytes(nodes: usize) -> usize {
    load_storage_bytes(0) + MTS_PLANNING_BYTES + MTS_PLANNING_BYTES_EACH * nodes
}

/// `MTS_STORAGE_BYTES`.
pub fn table_storage_bytes(modes: usize) -> usize {
    tree_storage_bytes(modes) + MTS_PLANNING_BYTES_PER_ENTRY * modes * modes
}

/// A constructor, and its arguments.
#[derive(Clone, Debug)]
pub enum Source {
    Table(Vec<f32>),
    Auto(Vec<f32>),
    Tree(Vec<mts_node>, u32, f32),
    Cache(Vec<f32>),
    Line(f32),
    Load(Vec<u32>),
    LoadParts(Vec<u32>, Vec<mts_part>),
}

#[derive(Clone, Debug)]
pub struct Recipe {
    /// Its pointers are NULL. [`Recipe::config`] fills in the table.
    pub config: mts_config,
    pub source: Source,
}

impl Recipe {
    pub fn new(modes: usize, source: Source) -> Self {
        let config = mts_config {
            modes: modes as u32,
            ..Default::default()
        };
        Self { config, source }
    }

    #[must_use]
    pub fn with(mut self, change: impl FnOnce(&mut mts_config)) -> Self {
        change(&mut self.config);
        self
    }

    /// What the header's macro for this constructor gives.
    pub fn storage_bytes(&self) -> usize {
        match &self.source {
            Source::Table(table) | Source::Auto(table) => table_storage_bytes(table.len().isqrt()),
            Source::Tree(nodes, ..) => tree_storage_bytes(nodes.len()),
            Source::Cache(fetch_cost) => tree_storage_bytes(fetch_cost.len()),
            Source::Line(_) => tree_storage_bytes(self.config.modes as usize),
            Source::Load(words) | Source::LoadParts(words, _) => load_storage_bytes(
                Plan::<f32>::from_words(words).map_or(0, |plan| plan.state_words()),
            ),
        }
    }

    pub fn config(&self) -> mts_config {
        match &self.source {
            Source::Table(table) | Source::Auto(table) => mts_config {
                switch_cost: table.as_ptr(),
                ..self.config
            },
            _ => self.config,
        }
    }

    /// Calls the constructor.
    ///
    /// # Safety
    /// The header's conventions. A valid `config.modes` is no more than the arrays here hold.
    pub unsafe fn init(
        &self,
        at: *mut c_void,
        size: usize,
        config: *const mts_config,
        out: *mut *mut mts_scheduler,
    ) -> mts_result {
        // SAFETY: the caller vouches for its pointers, and the others come with their lengths.
        unsafe {
            match &self.source {
                Source::Table(_) => mts_init(at, size, config, out),
                Source::Auto(_) => mts_init_auto(at, size, config, out),
                Source::Tree(nodes, tree, ratio) => mts_init_tree(
                    at,
                    size,
                    config,
                    nodes.as_ptr(),
                    nodes.len(),
                    *tree,
                    *ratio,
                    out,
                ),
                Source::Cache(fetch_cost) => {
                    mts_init_cache(at, size, config, fetch_cost.as_ptr(), out)
                }
                Source::Line(spacing) => mts_init_line(at, size, config, *spacing, out),
                Source::Load(words) => mts_load(at, size, config, words.as_ptr(), words.len(), out),
                Source::LoadParts(words, parts) => {
                    let (plan, count) = (words.as_ptr(), parts.len());
                    mts_load_parts(
                        at,
                        size,
                        config,
                        plan,
                        words.len(),
                        parts.as_ptr(),
                        count,
                        out,
                    )
                }
            }
        }
    }

    /// The same plan, made by the core.
    pub fn build(&self) -> Result<Built<f32>, Error> {
        let (config, modes) = (&self.config, self.config.modes as usize);
        match &self.source {
            Source::Table(table) | Source::Auto(table) => {
                let mut options = Options::new(look_up(&POLICIES, config.policy));
                (options.epsilon, options.theta, options.seed) =
                    (config.epsilon, config.theta, config.seed);
                Built::new(Capacity::table(modes), |planner| {
                    planner.table(modes, table, &options)
                })
            }
            Source::Tree(nodes, tree, ratio) => {
                Built::new(Capacity::tree(nodes.len()), |planner| {
                    planner.tree(
                        nodes.iter().map(core_node),
                        look_up(&CONSTRUCTIONS, *tree),
                        *ratio,
                    )
                })
            }
            Source::Cache(costs) => Built::new(Capacity::modes(modes), |planner| {
                planner.weighted_caching(costs)
            }),
            Source::Line(spacing) => Built::new(Capacity::modes(modes), |planner| {
                planner.line(modes, *spacing, config.seed)
            }),
            Source::Load(_) | Source::LoadParts(..) => panic!("this plan is ready-made"),
        }
    }

    /// The start mode, as the core takes it.
    pub fn start(&self) -> Option<usize> {
        Some(self.config.start_mode as usize).filter(|&mode| mode != MTS_NO_MODE.into())
    }

    /// The words of its plan, which must be valid.
    pub fn words(&self) -> Vec<u32> {
        self.build().unwrap().plan().words().to_vec()
    }

    /// The same config, for another constructor.
    pub fn through(&self, source: Source) -> Self {
        Self {
            config: self.config,
            source,
        }
    }
}

fn core_node(node: &mts_node) -> TreeNode<f32> {
    let group = match (node.kind, node.parent) {
        (MTS_NODE_MODE, parent) => return TreeNode::mode(parent).cost_ratio(node.cost_ratio),
        (_, MTS_NONE) => TreeNode::root(node.distance),
        (_, parent) => TreeNode::group(parent, node.distance),
    };
    group
        .algorithm(look_up(&ALGORITHMS, node.kind))
        .variant(node.variant)
}
