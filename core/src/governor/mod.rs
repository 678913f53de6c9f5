//! Governors: choosing in integers, when costs are learnt only after the period is over.
//!
//! [`Idle`] chooses how deeply to sleep. [`Signal`] chooses a mode, such as a clock speed, from one
//! measurement. Each runs a plan that the `mts` command exported, in a few hundred bytes of RAM, and
//! uses no floating point.
//!
//! A governor keeps several *experts*, which are ways of choosing, and works out after each period
//! what each would have paid. A *guard* decides which one to follow, so that on any stretch of time
//! the governor pays at most 10% more than any of them, plus a constant. That is a mean over seeds,
//! for inputs that do not react to the choices.
#![allow(
    missing_docs,
    reason = "`internal` makes the inside public, but not part of the manual"
)]

mod body;
mod expert_guard;
mod idle;
mod signal;

pub use idle::{Choice, Idle, IdlePlan, NEVER};
pub use signal::{Reading, Signal, SignalPlan};

/// What this project's planners and tests need of the inside. It carries no promise of stability.
#[doc(hidden)]
pub mod internal {
    pub use crate::envelope::Kind;
    pub use crate::governor::expert_guard::{ExpertGuard, MAX_PAID, MAX_WIDTH};

    pub mod idle {
        pub use crate::governor::idle::{EXPERTS, chip::*, leader::*, plan::*, schedule::*};
    }

    pub mod signal {
        pub use crate::governor::signal::{plan::*, state::*};
    }
}
