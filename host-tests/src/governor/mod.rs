//! Plain references for the governors, and games in which to check their promises.
//!
//! The references share no code with the core or with the planners.

pub mod endurance;
pub mod guard;
pub mod idle;
pub mod signal;
pub mod signal_accountant;

/// The largest sum over any stretch of the numbers that it has been given.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorstStretch {
    /// The largest sum over a stretch that ends with the latest number.
    pub open: f64,
    pub worst: f64,
}

impl WorstStretch {
    pub fn add(&mut self, excess: f64) {
        self.open = (self.open + excess).max(0.0);
        self.worst = self.worst.max(self.open);
    }
}
