//! What a policy promises, whichever product it belongs to.

use mts_core::Certificate;
use mts_desk::Promise;

/// A promise: expected cost ≤ `ratio` × optimum + `additive`. A governor that has no ratio to the
/// optimum still has the constant, in its bound against other rules.
#[derive(Clone, Copy)]
pub struct Bound {
    pub ratio: Option<f64>,
    pub additive: f64,
}

impl From<Promise> for Bound {
    fn from(promise: Promise) -> Self {
        Self {
            ratio: promise.ratio,
            additive: promise.additive,
        }
    }
}

impl From<Certificate<f32>> for Bound {
    fn from(certificate: Certificate<f32>) -> Self {
        Self {
            ratio: Some(certificate.ratio.into()),
            additive: certificate.additive.into(),
        }
    }
}
