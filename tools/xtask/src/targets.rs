//! What `tools/targets.mk` says of each target.

/// The value of a name in `targets.mk`, or nothing.
pub fn fact(name: &str) -> &'static str {
    include_str!("../../targets.mk")
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(" = "))
        .unwrap_or_default()
}
