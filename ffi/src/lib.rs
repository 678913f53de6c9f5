//! The C interface of `mts-core`.
