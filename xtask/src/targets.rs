//! What `tools/targets.mk` says of each target, and the GNU tools that go with it.

use std::process::Command;

use crate::rust;
use crate::system::{Result, installed, setting};

/// The value of a name in `targets.mk`, or nothing.
pub fn fact(name: &str) -> &'static str {
    include_str!("../../tools/targets.mk")
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(" = "))
        .unwrap_or_default()
}

/// A target's `gcc`, `ld` or the like.
pub fn tool(triple: &str, name: &str) -> Result<Command> {
    let prefix = setting("MTS_TOOL_PREFIX").unwrap_or(fact(&format!("{triple}.prefix")).into());
    if prefix.is_empty() && triple != rust::host()? {
        return Err(format!(
            "no binutils are known for {triple}. Set MTS_TOOL_PREFIX (to arm-none-eabi-, say), \
             or use one of: host {}",
            fact("MTS_TARGETS")
        )
        .into());
    }
    let packages = match fact(&format!("{triple}.packages")) {
        "" => "binutils",
        packages => packages,
    };
    let advice = format!("Install it for {triple} (on Debian: apt-get install {packages}).");
    installed(&format!("{prefix}{name}"), &advice)
}
