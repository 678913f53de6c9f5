//! The GNU tools that go with a target.

use std::process::Command;

use crate::rust;
use crate::system::{Result, installed, setting};
use crate::targets::fact;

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
