//! Using a scheduler.

use mts_core::{Following, Scheduler, Task};

use crate::config::MTS_NO_MODE;
use crate::pointer::{array, clear, output, room, sized};
use crate::result::{
    MTS_ERR_NO_CERTIFICATE, MTS_ERR_NO_LEADER, MTS_ERR_NO_SUCH_MODE, MTS_ERR_OUT_OF_RANGE,
    MTS_ERR_WRONG_LENGTH, Outcome, code, mts_result, run,
};
use crate::storage::{mts_scheduler, open, open_mut};

/// The costs are last period's. Only the mask forbids modes. An infinite cost is dearer than any
/// finite one: its mode is taken only if every mode that the mask allows costs infinity.
pub const MTS_TASK_LATE: u32 = 1;

/// `MTS_POLICY_AUTO` is taking the advice, or its built-in heuristic's choice.
pub const MTS_FOLLOWING_LEADER: u32 = 0;
/// `MTS_POLICY_AUTO` is taking its certified policy's choice.
pub const MTS_FOLLOWING_SAFE: u32 = 1;

/// A step's costs, and what else is known. Start from `MTS_TASK_DEFAULT`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct mts_task {
    /// `sizeof(mts_task)`, so that later releases can add fields.
    pub size: u32,
    /// The number of modes.
    pub count: u32,
    /// Each mode's cost, as for `mts_step`.
    pub cost: *const f32,
    /// NULL, or a word for every 32 modes. Bit `i % 32` of word `i / 32` forbids mode `i`, in this
    /// step only. Bits past the last mode are ignored.
    pub forbidden: *const u32,
    /// The mode that your own governor chose, or `MTS_NO_MODE`. It leads `MTS_POLICY_AUTO`, unless
    /// it is forbidden. Other policies ignore it.
    pub advice: u32,
    /// 0, or `MTS_TASK_LATE`.
    pub flags: u32,
}

/// `MTS_TASK_DEFAULT`, for Rust.
impl Default for mts_task {
    fn default() -> Self {
        Self {
            size: size_of::<Self>() as u32,
            count: 0,
            cost: core::ptr::null(),
            forbidden: core::ptr::null(),
            advice: MTS_NO_MODE.into(),
            flags: 0,
        }
    }
}

/// A count is checked before it is trusted as an array's length.
fn one_per_mode(scheduler: &Scheduler<'_>, count: usize) -> Outcome<usize> {
    if count == scheduler.modes() {
        Ok(count)
    } else {
        Err(MTS_ERR_WRONG_LENGTH)
    }
}

fn some_mode(mode: u16) -> Option<u16> {
    (mode != MTS_NO_MODE).then_some(mode)
}

/// Takes what each of the `count` modes costs in this period, and gives the mode to spend it in.
///
/// Costs are in the unit of the switch costs, and not negative. `INFINITY` forbids a mode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_step(
    scheduler: *mut mts_scheduler,
    cost: *const f32,
    count: usize,
    mode: *mut u16,
) -> mts_result {
    // SAFETY: the header's conventions.
    run(|| unsafe {
        let (scheduler, mode) = (open_mut(scheduler)?, output(mode)?);
        let costs = array(cost, one_per_mode(scheduler, count)?)?;
        mode.write(scheduler.step(costs).map_err(code)?);
        Ok(())
    })
}

/// `mts_step` with a mask, advice or late costs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_step_with(
    scheduler: *mut mts_scheduler,
    task: *const mts_task,
    mode: *mut u16,
) -> mts_result {
    // SAFETY: the header's conventions.
    run(|| unsafe {
        let (scheduler, given, mode) = (open_mut(scheduler)?, sized(task)?, output(mode)?);
        let count = one_per_mode(scheduler, given.count as usize)?;
        let mut task = Task::new(array(given.cost, count)?);
        if !given.forbidden.is_null() {
            task = task.forbid(array(given.forbidden, count.div_ceil(32))?);
        }
        if let Some(advice) = some_mode(given.advice.try_into().map_err(|_| MTS_ERR_NO_SUCH_MODE)?)
        {
            task = task.advice(advice);
        }
        match given.flags {
            0 => {}
            MTS_TASK_LATE => task = task.late(),
            _ => return Err(MTS_ERR_OUT_OF_RANGE),
        }
        mode.write(scheduler.step_with(&task).map_err(code)?);
        Ok(())
    })
}

/// `mts_step` for an elementary task: mode `charged` costs `cost`, and the others nothing.
///
/// A tree runs only the branches above that mode. Costs under about 3e-5 of a switch wait until they have
/// added up, and with such costs the two calls can draw different modes from one seed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_charge(
    scheduler: *mut mts_scheduler,
    charged: u16,
    cost: f32,
    mode: *mut u16,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (scheduler, mode) = unsafe { (open_mut(scheduler)?, output(mode)?) };
        mode.write(scheduler.charge(charged, cost).map_err(code)?);
        Ok(())
    })
}

/// Requests a page of a cache. `*evict` is the page to drop for it, or `MTS_NO_MODE` on a hit.
///
/// The scheduler is from `mts_init_cache`, or from a table whose row `i` holds page `i`'s fetch
/// cost. Drive it by requests alone, not by steps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_request(
    scheduler: *mut mts_scheduler,
    page: u16,
    evict: *mut u16,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (scheduler, evict) = unsafe { (open_mut(scheduler)?, output(evict)?) };
        evict.write(
            scheduler
                .request(page)
                .map_err(code)?
                .unwrap_or(MTS_NO_MODE),
        );
        Ok(())
    })
}

/// Says which mode the hardware is really in. Unless that is the current mode, all the probability moves
/// there too. Either way, it becomes the page that a cache lacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_set_mode(scheduler: *mut mts_scheduler, mode: u16) -> mts_result {
    // SAFETY: the header's conventions.
    run(|| unsafe { open_mut(scheduler) }?.set_mode(mode).map_err(code))
}

/// Forgets every task, and starts again in `start_mode`, which is read like the config's.
///
/// The generator runs on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_reset(scheduler: *mut mts_scheduler, start_mode: u16) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let scheduler = unsafe { open_mut(scheduler)? };
        scheduler.reset(some_mode(start_mode)).map_err(code)
    })
}

/// Writes to `out` what `read` finds.
///
/// # Safety
/// The header's conventions.
pub(crate) unsafe fn query<T>(
    scheduler: *const mts_scheduler,
    out: *mut T,
    read: impl FnOnce(&Scheduler<'_>) -> Outcome<T>,
) -> mts_result {
    run(|| {
        // SAFETY: the caller vouches for both.
        let (scheduler, out) = unsafe { (open(scheduler)?, output(out)?) };
        out.write(read(scheduler)?);
        Ok(())
    })
}

/// The current mode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_mode(scheduler: *const mts_scheduler, mode: *mut u16) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe { query(scheduler, mode, |scheduler| Ok(scheduler.mode())) }
}

/// The page that is not in the cache. It can differ from `mts_mode`, since the algorithm may move on a hit,
/// and the cache catches up only on a miss.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_absent_page(
    scheduler: *const mts_scheduler,
    page: *mut u16,
) -> mts_result {
    // SAFETY: the header's conventions.
    unsafe { query(scheduler, page, |scheduler| Ok(scheduler.absent_page())) }
}

/// Whose choice `MTS_POLICY_AUTO` is taking: an `MTS_FOLLOWING_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_following(
    scheduler: *const mts_scheduler,
    following: *mut u32,
) -> mts_result {
    let read = |scheduler: &Scheduler<'_>| match scheduler.following() {
        Some(Following::Leader) => Ok(MTS_FOLLOWING_LEADER),
        Some(Following::Safe) => Ok(MTS_FOLLOWING_SAFE),
        None => Err(MTS_ERR_NO_LEADER),
    };
    // SAFETY: the header's conventions.
    unsafe { query(scheduler, following, read) }
}

/// The probability of each of the `count` modes, over the seed.
///
/// For `MTS_POLICY_AUTO` it is the split between the leader's mode and the one that the certified
/// policy has drawn.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_probabilities(
    scheduler: *const mts_scheduler,
    probability: *mut f32,
    count: usize,
) -> mts_result {
    // SAFETY: the header's conventions.
    run(|| unsafe {
        let scheduler = open(scheduler)?;
        let out = room(probability, one_per_mode(scheduler, count)?)?;
        scheduler.probabilities(clear(out)).map_err(code)
    })
}

/// The guarantee: expected cost <= `ratio` * (the best schedule's, in hindsight) + `additive`.
///
/// In an unfair system, the cost on the left is at the ratios of `mts_init_tree`, and the best schedule's is not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mts_certificate(
    scheduler: *const mts_scheduler,
    ratio: *mut f32,
    additive: *mut f32,
) -> mts_result {
    run(|| {
        // SAFETY: the header's conventions.
        let (scheduler, ratio, additive) =
            unsafe { (open(scheduler)?, output(ratio)?, output(additive)?) };
        let certificate = scheduler.certificate().ok_or(MTS_ERR_NO_CERTIFICATE)?;
        ratio.write(certificate.ratio);
        additive.write(certificate.additive);
        Ok(())
    })
}
