//! A plan that is ready to be written, and the pieces that its C and its Rust share.

use mts_core::Part;

use crate::output::inputs::Inputs;

pub struct Export {
    pub kind: Kind,
    pub inputs: Inputs,
    /// The lines of the opening comment.
    pub preface: Vec<String>,
    pub names: Vec<String>,
    pub words: Vec<u32>,
    pub state_words: usize,
}

/// What runs the plan.
pub enum Kind {
    /// `parts` are the parts of the library that it needs.
    Scheduler {
        parts: Vec<Part>,
        fingerprint: u32,
        snapshot_bytes: usize,
    },
    Idle,
    /// Firmware passes the signal times `scale`.
    Signal {
        scale: u64,
    },
}

impl Export {
    /// What the plan chooses among.
    pub(super) fn noun(&self) -> &'static str {
        match self.kind {
            Kind::Idle => "state",
            _ => "mode",
        }
    }

    pub(super) fn opening_comment(&self) -> String {
        let command = match self.kind {
            Kind::Scheduler { .. } => "mts",
            Kind::Idle => "mts idle",
            Kind::Signal { .. } => "mts signal",
        };
        let lines: String = self
            .preface
            .iter()
            .map(|line| format!("// {line}\n"))
            .collect();
        format!("// Written by `{command} export`. Do not edit: the plan has a checksum.\n{lines}")
    }

    /// The body of the plan's array. Floats are written as their bits, so they arrive unchanged.
    pub(super) fn word_list(&self) -> String {
        let line = |words: &[u32]| {
            words
                .iter()
                .map(|word| format!("{word:#010x}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        list(self.words.chunks(8).map(line))
    }
}

/// An indented line for each item, ending in a comma.
pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    items
        .into_iter()
        .map(|item| format!("    {item},\n"))
        .collect()
}

/// The body of an enum.
pub(super) fn numbered(identifiers: &[String]) -> String {
    list(
        identifiers
            .iter()
            .enumerate()
            .map(|(mode, identifier)| format!("{identifier} = {mode}")),
    )
}
