//! The `mts` command.

fn main() {}
