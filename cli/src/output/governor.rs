//! What the two governors' plans have in common: a promise and a size.

use mts_desk::{EPSILON, Promise};
use serde::Serialize;

use super::text::{at_least, memory};

/// The certificate as an inequality.
pub fn guarantee(promise: &Promise) -> String {
    promise.ratio.map_or("none".into(), |ratio| {
        format!(
            "expected cost <= {} x optimum + {}",
            at_least(ratio),
            at_least(promise.additive)
        )
    })
}

/// The fields' names are the JSON keys.
#[derive(Serialize)]
pub struct Figures {
    ratio: Option<f64>,
    additive: f64,
    epsilon: f64,
    ram_bytes: usize,
    flash_bytes: usize,
}

impl Figures {
    /// `ram_words` is all of the governor's storage, on a 32-bit target.
    pub fn new(promise: &Promise, ram_words: usize, plan: &[u32]) -> Self {
        Self {
            ratio: promise.ratio,
            additive: promise.additive,
            epsilon: EPSILON,
            ram_bytes: (4 * ram_words).next_multiple_of(8),
            flash_bytes: size_of_val(plan),
        }
    }

    pub fn memory(&self) -> String {
        memory(self.ram_bytes, self.flash_bytes)
    }
}
