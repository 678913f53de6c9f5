//! Numbers, and the words that they are stored in.

pub(crate) mod matrix;
pub(crate) mod real;
pub(crate) mod record;
pub(crate) mod sampling;
pub(crate) mod sort;
pub(crate) mod sum;
pub(crate) mod triangle;
