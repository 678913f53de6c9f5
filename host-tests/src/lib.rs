//! What the host tests share: the reference, exact optima and test data.

pub mod earthmover;
pub mod optimum;
