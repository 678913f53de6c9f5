//! Making a scheduler.

use core::ffi::c_void;

use mts_core::{
    Capacity, Error, ErrorKind, MAX_MODES, MAX_TABLE_MODES, Options, Part, Parts, Plan, Planner,
    Policy,
};

use crate::config::{
    MTS_NODE_MODE, MTS_POLICY_AUTO, Refusal, construct, construction, mts_config, mts_node, policy,
};
use crate::pointer::{array, output};
use crate::result::{
    MTS_ERR_ARENA_FULL, MTS_ERR_MODE_COUNT, MTS_ERR_SHORT_BUFFER, MTS_ERR_UNKNOWN_POLICY, Outcome,
    mts_result,
};
use crate::storage::{Storage, mts_scheduler};

/// What a plan needs, known before the storage is touched.
struct Needs {
    modes: usize,
    capacity: Capacity,
    /// The result if the storage is too small for that.
    if_short: mts_result,
    parts: Parts,
}

impl Needs {
    fn new(modes: u32, most: usize, capacity: fn(usize) -> Capacity) -> Outcome<Self> {
        let modes = Some(modes as usize)
            .filter(|modes| (1..=most).contains(modes))
            .ok_or(MTS_ERR_MODE_COUNT)?;
        Ok(Self {
            modes,
            capacity: capacity(modes),
            if_short: MTS_ERR_SHORT_BUFFER,
            parts: Parts::ALL,
        })
    }
}

/// Plans within the storage, and starts a scheduler there.
///
/// # Safety
/// The header's conventions.
unsafe fn plan_and_start(
    (storage, size): (*mut c_void, usize),
    config: &mts_config,
    needs: Needs,
    scheduler: *mut *mut mts_scheduler,
    plan: impl FnOnce(Planner<'static, f32>) -> Result<Plan<'static>, Error>,
) -> Result<(), Refusal> {
    // SAFETY: the caller vouches for both.
    let (mut storage, scheduler) = unsafe { (Storage::new(storage, size)?, output(scheduler)?) };
    let start = config.start(needs.modes)?;
    let planner = storage.planner(needs.capacity).ok_or(needs.if_short)?;
    let plan = plan(planner)?;
    scheduler.write(storage.install(plan, config.seed, start, needs.parts)?);
    Ok(())
}

/// # Safety
/// The header's conventions.
// Inlined, so that `mts_init_auto` links only its own policy and parts.
#[inline(always)]
unsafe fn init_table(
    storage: (*mut c_void, usize),
    config: *const mts_config,
    (policy, parts): (impl FnOnce(u32) -> Outcome<Policy>, Parts),
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    // SAFETY: the caller vouches for all of them.
    unsafe {
        construct(config, |config| {
            let needs = Needs {
                parts,
                ..Needs::new(config.modes, MAX_TABLE_MODES, Capacity::table)?
            };
            let (modes, table) = (
                needs.modes,
                array(config.switch_cost, needs.modes * needs.modes)?,
            );
            let mut options = Options::new(policy(config.policy)?);
            (options.epsilon, options.theta, options.seed) =
                (config.epsilon, config.theta, config.seed);
            plan_and_start(storage, config, needs, scheduler, |planner| {
                planner.table(modes, table, &options)
            })
        })
    }
}

/// Plans for `config->switch_cost`, and makes a scheduler in `MTS_STORAGE`.
///
/// The table may be asymmetric, break the triangle inequality, and hold zeros. Planning takes time
/// in the cube of the modes. Firmware that cannot spare its time, RAM or flash uses `mts_load`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_init(
    storage: *mut c_void,
    size: usize,
    config: *const mts_config,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe { init_table((storage, size), config, (policy, Parts::ALL), scheduler) }
}

/// `mts_init` in less flash, for `MTS_POLICY_AUTO` alone: it links none of the paper's builders.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_init_auto(
    storage: *mut c_void,
    size: usize,
    config: *const mts_config,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    const PARTS: Parts = Parts::none().with(Part::Guard);
    let policy = |code| {
        if code == MTS_POLICY_AUTO {
            Ok(Policy::Auto)
        } else {
            Err(MTS_ERR_UNKNOWN_POLICY)
        }
    };
    // SAFETY: the header's conventions.
    unsafe { init_table((storage, size), config, (policy, PARTS), scheduler) }
}

/// Builds an `MTS_TREE_` construction on `count` nodes, and makes a scheduler in `MTS_TREE_STORAGE`.
///
/// The scheduler pays `distance_ratio` times each distance: 1e-6 to 1e6, normally 1. If that or a cost ratio
/// is not 1, the certificate compares the scheduler's cost at those ratios with the optimum's without them.
/// An `MTS_POLICY_` code is no `tree`: it is taken for the `MTS_TREE_` with the same number.
///
/// On `MTS_ERR_MALFORMED_TREE`, `config->fault` names a node that comes before its parent, whose parent is a
/// mode, or whose distance exceeds its parent's; or else a group with no child, or over two under TwoStable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_init_tree(
    storage: *mut c_void,
    size: usize,
    config: *const mts_config,
    nodes: *const mts_node,
    count: usize,
    tree: u32,
    distance_ratio: f32,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe {
        construct(config, |config| {
            let (nodes, construction) = (array(nodes, count)?, construction(tree)?);
            // The storage has hundreds of bytes a node, so this also keeps the sizes from overflowing.
            if count > (size / 128).min(1 << 22) {
                Storage::new(storage, size)?;
                return Err(MTS_ERR_ARENA_FULL.into());
            }
            if let Some(place) = nodes.iter().position(|node| node.read().is_none()) {
                let mut error = Error::from(ErrorKind::MalformedTree);
                error.culprit = mts_core::Culprit::Node(place as u32);
                return Err(error.into());
            }
            // With no modes, the planner is left to refuse the tree, since its error names the node at fault.
            let modes = nodes
                .iter()
                .filter(|node| node.kind == MTS_NODE_MODE)
                .count()
                .max(1);
            let needs = Needs {
                modes,
                capacity: Capacity::tree(count),
                if_short: MTS_ERR_ARENA_FULL,
                parts: Parts::ALL,
            };
            let nodes = nodes.iter().filter_map(mts_node::read);
            plan_and_start((storage, size), config, needs, scheduler, |planner| {
                planner.tree(nodes, construction, distance_ratio)
            })
        })
    }
}

/// The paper's weighted caching, for `mts_request`, in `MTS_TREE_STORAGE` for `config->modes`.
///
/// Of that many pages, all but one fit, and `config->start_mode` is the one left out at first. Each
/// has a fetch cost from 1e-24 to 1e24. This is no general cache: exactly one page is ever absent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_init_cache(
    storage: *mut c_void,
    size: usize,
    config: *const mts_config,
    fetch_cost: *const f32,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe {
        construct(config, |config| {
            let needs = Needs::new(config.modes, MAX_MODES, Capacity::modes)?;
            let fetch_cost = array(fetch_cost, needs.modes)?;
            plan_and_start((storage, size), config, needs, scheduler, |planner| {
                planner.weighted_caching(fetch_cost)
            })
        })
    }
}

/// RHST for `config->modes` points on a line, `spacing` apart, in `MTS_TREE_STORAGE` for as many.
///
/// The seed draws a tree, and the certificate is that tree's. It is over 100 on 8 points, where a table under
/// `MTS_POLICY_TUNED` certifies 8, and it grows faster than the points do.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_init_line(
    storage: *mut c_void,
    size: usize,
    config: *const mts_config,
    spacing: f32,
    scheduler: *mut *mut mts_scheduler,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe {
        construct(config, |config| {
            let needs = Needs::new(config.modes, MAX_MODES, Capacity::modes)?;
            let points = needs.modes;
            plan_and_start((storage, size), config, needs, scheduler, |planner| {
                planner.line(points, spacing, config.seed)
            })
        })
    }
}
