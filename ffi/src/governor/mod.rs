//! The governors.

/// For a time limit: there is none.
pub const MTS_NEVER: u32 = 0xFFFF_FFFF;
