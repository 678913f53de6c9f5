//! What can be asked of a running scheduler, and what can be seen of one.

use std::ptr;

use mts::*;
use mts_core::{Error, Following, Scheduler, Task};

use super::allocations;

#[derive(Clone, Debug)]
pub enum Call {
    Step(Vec<f32>),
    StepWith {
        costs: Vec<f32>,
        mask: Option<Vec<u32>>,
        advice: u32,
        flags: u32,
    },
    Charge(u16, f32),
    Request(u16),
    SetMode(u16),
    Reset(u16),
}

impl Call {
    /// Makes the call through C. Those with an output write it to `out`.
    ///
    /// # Safety
    /// The header's conventions, and a mask has a word for every 32 costs.
    pub unsafe fn on_c(&self, scheduler: *mut mts_scheduler, out: *mut u16) -> mts_result {
        // SAFETY: the caller vouches for its pointers, and the others come with their lengths.
        unsafe {
            match *self {
                Self::Step(ref costs) => mts_step(scheduler, costs.as_ptr(), costs.len(), out),
                Self::StepWith {
                    ref costs,
                    ref mask,
                    advice,
                    flags,
                } => {
                    let task = mts_task {
                        count: costs.len() as u32,
                        cost: costs.as_ptr(),
                        forbidden: mask.as_ref().map_or(ptr::null(), Vec::as_ptr),
                        advice,
                        flags,
                        ..Default::default()
                    };
                    mts_step_with(scheduler, &task, out)
                }
                Self::Charge(mode, cost) => mts_charge(scheduler, mode, cost, out),
                Self::Request(page) => mts_request(scheduler, page, out),
                Self::SetMode(mode) => mts_set_mode(scheduler, mode),
                Self::Reset(mode) => mts_reset(scheduler, mode),
            }
        }
    }

    /// Makes the call on the core. Returns what C would write, if anything.
    pub fn on_core(&self, scheduler: &mut Scheduler<'_>) -> Result<Option<u16>, Error> {
        let some = |mode: u16| Some(mode).filter(|&mode| mode != MTS_NO_MODE);
        allocations::forbid(|| match *self {
            Self::Step(ref costs) => scheduler.step(costs).map(Some),
            Self::StepWith {
                ref costs,
                ref mask,
                advice,
                flags,
            } => {
                let task = Task::new(costs);
                let task = mask.as_ref().map_or(task, |mask| task.forbid(mask));
                let task = some(advice as u16).map_or(task, |mode| task.advice(mode));
                let task = if flags == MTS_TASK_LATE {
                    task.late()
                } else {
                    task
                };
                scheduler.step_with(&task).map(Some)
            }
            Self::Charge(mode, cost) => scheduler.charge(mode, cost).map(Some),
            Self::Request(page) => scheduler
                .request(page)
                .map(|evict| evict.or(Some(MTS_NO_MODE))),
            Self::SetMode(mode) => scheduler.set_mode(mode).map(|()| None),
            Self::Reset(mode) => scheduler.reset(some(mode)).map(|()| None),
        })
    }

    /// Whether the scheduler must be out of `mode` once the call has succeeded.
    pub fn forbids(&self, mode: usize) -> bool {
        match *self {
            Self::Step(ref costs) => costs[mode] == f32::INFINITY,
            Self::StepWith {
                ref costs,
                ref mask,
                flags,
                ..
            } => {
                let masked = mask
                    .as_ref()
                    .is_some_and(|mask| mask[mode / 32] >> (mode % 32) & 1 == 1);
                masked || (flags != MTS_TASK_LATE && costs[mode] == f32::INFINITY)
            }
            Self::Charge(charged, cost) => mode == charged.into() && cost == f32::INFINITY,
            Self::Request(page) => mode == page.into(),
            Self::SetMode(only) | Self::Reset(only) => only != MTS_NO_MODE && mode != only.into(),
        }
    }
}

/// The answer to every query. Numbers are held as their bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct View {
    pub mode: u16,
    pub absent_page: u16,
    pub following: Result<u32, mts_result>,
    pub certificate: Result<[u32; 2], mts_result>,
    pub probabilities: Vec<u32>,
    pub snapshot: Vec<u8>,
}

impl View {
    /// What C should see, if it runs as `scheduler` does.
    pub fn of_core(scheduler: &Scheduler<'_>) -> Self {
        let mut probabilities = vec![0.0; scheduler.modes()];
        let mut snapshot = vec![0; scheduler.snapshot_bytes()];
        scheduler.probabilities(&mut probabilities).unwrap();
        scheduler.save(&mut snapshot).unwrap();
        let certificate = scheduler.certificate().ok_or(MTS_ERR_NO_CERTIFICATE);
        Self {
            mode: scheduler.mode(),
            absent_page: scheduler.absent_page(),
            following: match scheduler.following() {
                Some(Following::Leader) => Ok(MTS_FOLLOWING_LEADER),
                Some(Following::Safe) => Ok(MTS_FOLLOWING_SAFE),
                None => Err(MTS_ERR_NO_LEADER),
            },
            certificate: certificate.map(|bound| [bound.ratio, bound.additive].map(f32::to_bits)),
            probabilities: probabilities.into_iter().map(f32::to_bits).collect(),
            snapshot,
        }
    }
}
