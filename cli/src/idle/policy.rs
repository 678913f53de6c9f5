//! The rules that a replay can run.

use clap::ValueEnum;

#[derive(ValueEnum, Clone, Copy, PartialEq)]
pub enum Policy {
    /// This library's
    Governor,
    /// The best state for the timer, as RTOSes choose it
    Residency,
    /// The shallowest state, and a deeper one after each payback time
    Payback,
    /// One state for each period, from recent history, after a description of Linux's teo
    Teo,
    /// The one state that is cheapest in hindsight
    Fixed,
}

impl Policy {
    pub fn name(self) -> &'static str {
        match self {
            Self::Governor => "governor",
            Self::Residency => "residency",
            Self::Payback => "payback",
            Self::Teo => "teo",
            Self::Fixed => "fixed",
        }
    }
}
