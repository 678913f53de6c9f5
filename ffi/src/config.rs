//! What C passes to make a scheduler.

use core::ffi::{CStr, c_char};

use mts_core::{Algorithm, Construction, Culprit, Error, Policy, TreeNode};

use crate::pointer::{check, output, sized};
use crate::result::{
    MTS_ERR_NO_SUCH_MODE, MTS_ERR_OUT_OF_RANGE, MTS_ERR_UNKNOWN_POLICY, Outcome, code, mts_result,
    run,
};

/// In place of a mode: none in particular.
pub const MTS_NO_MODE: u16 = 0xFFFF;
/// In place of a node or a culprit: none.
pub const MTS_NONE: u32 = u32::MAX;

/// "auto": follows a heuristic or your advice, and the best certified policy when that does better.
pub const MTS_POLICY_AUTO: u32 = 0;
/// "tuned": the randomised rule that certifies least for the table, which is a tree or the network.
pub const MTS_POLICY_TUNED: u32 = 1;
/// "rhst": the paper's algorithm. It runs on nested groups, which the paper calls an HST. Any other
/// table is embedded in a random HST.
pub const MTS_POLICY_RHST: u32 = 2;
/// "work-function": certified and deterministic. A step takes time in the square of the modes.
pub const MTS_POLICY_WORK_FUNCTION: u32 = 3;
/// "hysteresis": switches once a mode would have saved `theta` switch costs. No certificate.
pub const MTS_POLICY_HYSTERESIS: u32 = 4;
/// "greedy": always the cheapest mode. No certificate.
pub const MTS_POLICY_GREEDY: u32 = 5;
/// "network": certifies the number of modes on any metric. More than 16 modes give `MTS_ERR_MODE_COUNT`,
/// and a largest distance over 8,192 times the least gives `MTS_ERR_UNCERTIFIABLE`.
pub const MTS_POLICY_NETWORK: u32 = 6;

/// A node that is a mode. Modes are numbered in the order that they appear.
pub const MTS_NODE_MODE: u32 = 0;
/// A group that runs Combined. Under other constructions than the combiner, any group will do.
pub const MTS_NODE_COMBINED: u32 = 1;
/// A group that runs OddExponent.
pub const MTS_NODE_ODD_EXPONENT: u32 = 2;
/// A group of two that runs TwoStable.
pub const MTS_NODE_TWO_STABLE: u32 = 3;
/// A group that runs WCombined. Its first child is the point whose cost ratio differs.
pub const MTS_NODE_WCOMBINED: u32 = 4;
/// A group that runs Softmin, which is not in the paper.
pub const MTS_NODE_SOFTMIN: u32 = 5;

/// The combiner: each group runs its own algorithm and variant.
pub const MTS_TREE_COMBINER: u32 = 0;
/// RHST. A group whose distance is over a fifth of its parent's is first merged into that parent.
pub const MTS_TREE_RHST: u32 = 1;
/// The algorithm for binary 4-HSTs: groups of two, each at most a quarter as far apart as its parent.
pub const MTS_TREE_BINARY_HST: u32 = 2;
/// The kernels and widths of `MTS_POLICY_TUNED`, on this tree.
pub const MTS_TREE_TUNED: u32 = 3;

/// The part of the input that a constructor refused. Every failed call writes all three fields, with
/// `MTS_NONE` in those that do not apply.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct mts_fault {
    /// The table's row, or the page.
    pub from: u32,
    /// The table's column.
    pub to: u32,
    /// The tree's node.
    pub node: u32,
}

/// How to make a scheduler. Start from `MTS_CONFIG_DEFAULT`. Nothing in it is needed afterwards.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct mts_config {
    /// `sizeof(mts_config)`, so that later releases can add fields.
    pub size: u32,
    /// How many modes, pages or points. `mts_load` and `mts_init_tree` ignore it.
    pub modes: u32,
    /// Seeds every random choice. Give each device its own.
    pub seed: u64,
    /// For `mts_init`: `modes * modes` costs, row = from, column = to, in the unit of the tasks.
    /// The diagonal is 0, and the others are 0 or between 1e-24 and 1e24.
    pub switch_cost: *const f32,
    /// NULL, or where a failed call says which part of its input was at fault.
    pub fault: *mut mts_fault,
    /// For `mts_init`: an `MTS_POLICY_`. The default is `MTS_POLICY_AUTO`.
    pub policy: u32,
    /// The mode that the hardware starts in; 0 by default. With `MTS_NO_MODE`, a tree or a network
    /// starts with all modes on equal terms and draws one, and other policies start in mode 0.
    pub start_mode: u32,
    /// What `MTS_POLICY_AUTO` may pay beyond its leader: 1e-6 to 1e6, and 0.1 by default.
    pub epsilon: f32,
    /// The threshold of `MTS_POLICY_HYSTERESIS`, in switch costs: 0 to 1e6, and 1 by default.
    pub theta: f32,
}

/// `MTS_CONFIG_DEFAULT`, for Rust.
impl Default for mts_config {
    fn default() -> Self {
        Self {
            size: size_of::<Self>() as u32,
            modes: 0,
            seed: 0,
            switch_cost: core::ptr::null(),
            fault: core::ptr::null_mut(),
            policy: MTS_POLICY_AUTO,
            start_mode: 0,
            epsilon: 0.1,
            theta: 1.0,
        }
    }
}

impl mts_config {
    pub(crate) fn start(&self, modes: usize) -> Outcome<Option<u16>> {
        match self.start_mode {
            mode if mode == u32::from(MTS_NO_MODE) => Ok(None),
            mode if (mode as usize) < modes => Ok(Some(mode as u16)),
            _ => Err(MTS_ERR_NO_SUCH_MODE),
        }
    }
}

/// Why a constructor failed.
pub(crate) struct Refusal {
    result: mts_result,
    culprit: Culprit,
}

impl From<mts_result> for Refusal {
    fn from(result: mts_result) -> Self {
        let culprit = Culprit::Whole;
        Self { result, culprit }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let (result, culprit) = (code(error), error.culprit);
        Self { result, culprit }
    }
}

/// Runs a constructor. If it fails, this writes `config->fault`, so none can leave an earlier call's there.
///
/// # Safety
/// The header's conventions.
// Inlined, so that a constructor that blames no part of its input links no code for one.
#[inline(always)]
pub(crate) unsafe fn construct(
    config: *const mts_config,
    body: impl FnOnce(&mts_config) -> Result<(), Refusal>,
) -> mts_result {
    run(|| {
        // SAFETY: the caller vouches for it.
        let config = unsafe { sized(config)? };
        body(config).map_err(|Refusal { result, culprit }| {
            let (from, to, node) = match culprit {
                Culprit::Mode(mode) => (mode.into(), MTS_NONE, MTS_NONE),
                Culprit::Switch { from, to } => (from.into(), to.into(), MTS_NONE),
                Culprit::Node(node) => (MTS_NONE, MTS_NONE, node),
                _ => (MTS_NONE, MTS_NONE, MTS_NONE),
            };
            // SAFETY: the caller vouches for the config's pointers.
            if let Ok(fault) = unsafe { output(config.fault) } {
                fault.write(mts_fault { from, to, node });
            }
            result
        })
    })
}

/// A node of a tree that is given as an array: the root first, and parents before their children.
/// Two modes are as far apart as the `distance` of the lowest group that holds both.
/// `MTS_GROUP`, `MTS_GROUP_WITH` and `MTS_MODE` fill one in. A field that is left out of a plain
/// initialiser is 0, and a `cost_ratio` of 0 makes a mode free for the scheduler.
///
/// A mode ignores `distance` and `variant`, and a group ignores `cost_ratio`. Under any construction but
/// `MTS_TREE_COMBINER`, a group's algorithm and `variant` have no effect either, but must be valid.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct mts_node {
    /// The parent's index, or `MTS_NONE` for the root, which is a group.
    pub parent: u32,
    /// An `MTS_NODE_`.
    pub kind: u32,
    /// A group's distance: 1e-24 to 1e24, and no more than its parent's.
    pub distance: f32,
    /// A group's rho, which multiplies how far one child may fall behind another before it has no
    /// probability: 1e-6 to 1e6, normally 1. docs/paper.md says how to choose it.
    pub variant: f32,
    /// How many times a mode's costs count for the scheduler, though not for the optimum: 0 to 1e12, normally 1.
    pub cost_ratio: f32,
}

impl mts_node {
    /// `None` if its kind is unknown.
    pub(crate) fn read(&self) -> Option<TreeNode<f32>> {
        let algorithm = match self.kind {
            MTS_NODE_MODE => return Some(TreeNode::mode(self.parent).cost_ratio(self.cost_ratio)),
            MTS_NODE_COMBINED => Algorithm::Combined,
            MTS_NODE_ODD_EXPONENT => Algorithm::OddExponent,
            MTS_NODE_TWO_STABLE => Algorithm::TwoStable,
            MTS_NODE_WCOMBINED => Algorithm::WCombined,
            MTS_NODE_SOFTMIN => Algorithm::Softmin,
            _ => return None,
        };
        let group = match self.parent {
            MTS_NONE => TreeNode::root(self.distance),
            parent => TreeNode::group(parent, self.distance),
        };
        Some(group.algorithm(algorithm).variant(self.variant))
    }
}

pub(crate) fn construction(code: u32) -> Outcome<Construction> {
    match code {
        MTS_TREE_COMBINER => Ok(Construction::Combiner),
        MTS_TREE_RHST => Ok(Construction::Rhst),
        MTS_TREE_BINARY_HST => Ok(Construction::BinaryHst),
        MTS_TREE_TUNED => Ok(Construction::Tuned),
        _ => Err(MTS_ERR_OUT_OF_RANGE),
    }
}

pub(crate) fn policy(code: u32) -> Outcome<Policy> {
    match code {
        MTS_POLICY_AUTO => Ok(Policy::Auto),
        MTS_POLICY_TUNED => Ok(Policy::Tuned),
        MTS_POLICY_RHST => Ok(Policy::Rhst),
        MTS_POLICY_WORK_FUNCTION => Ok(Policy::WorkFunction),
        MTS_POLICY_HYSTERESIS => Ok(Policy::Hysteresis),
        MTS_POLICY_GREEDY => Ok(Policy::Greedy),
        MTS_POLICY_NETWORK => Ok(Policy::Network),
        _ => Err(MTS_ERR_UNKNOWN_POLICY),
    }
}

/// The `MTS_POLICY_` with this name, such as "auto" or "work-function".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_policy_from_name(name: *const c_char, policy: *mut u32) -> mts_result {
    run(|| {
        check(name)?;
        // SAFETY: the header's conventions, by which a name ends in NUL.
        let (name, policy) = unsafe { (CStr::from_ptr(name), output(policy)?) };
        // Comparing slices would take `bcmp` from the C library, which standard C lacks.
        let is_named = |known: Policy| known.name().as_bytes().iter().eq(name.to_bytes());
        let mut codes = MTS_POLICY_AUTO..=MTS_POLICY_NETWORK;
        let code = codes.find(|&code| self::policy(code).is_ok_and(is_named));
        policy.write(code.ok_or(MTS_ERR_UNKNOWN_POLICY)?);
        Ok(())
    })
}
