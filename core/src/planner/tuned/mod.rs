//! The `tuned` policy: the paper's machinery, with the tree, the kernels and the widths that certify
//! least.

pub(super) mod potential;
pub(crate) mod search;
mod star;
pub(crate) mod widths;
