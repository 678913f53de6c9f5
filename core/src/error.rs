//! Why a call was refused. A refused call changes nothing.

use core::ffi::CStr;
use core::fmt;

/// What was wrong, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Error {
    /// What was wrong.
    pub kind: ErrorKind,
    /// The part of the input at fault.
    pub culprit: Culprit,
}

/// The part of the input at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Culprit {
    /// No part in particular.
    Whole,
    /// This mode's cost.
    Mode(u16),
    /// This entry of the table.
    Switch {
        /// Its row.
        from: u16,
        /// Its column.
        to: u16,
    },
    /// This node of the tree.
    Node(u32),
}

/// What was wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// A buffer is too small.
    ShortBuffer,
    /// A slice's length does not match the number of modes.
    WrongLength,
    /// A number is NaN.
    NotANumber,
    /// A cost is negative.
    Negative,
    /// A number is outside its documented range.
    OutOfRange,
    /// A mode's index is not below the number of modes.
    NoSuchMode,
    /// The task forbids every mode.
    AllForbidden,
    /// The nodes do not form a tree that the algorithm can use.
    MalformedTree,
    /// The arena is too small for this tree or plan.
    ArenaFull,
    /// There are no modes, or too many.
    ModeCount,
    /// Staying in a mode has a switch cost.
    NonzeroDiagonal,
    /// Going from one mode to another and back costs nothing.
    FreeRoundTrip,
    /// The switch costs are too extreme to certify at this precision.
    Uncertifiable,
    /// No policy has this name.
    UnknownPolicy,
    /// The words are not a whole, unaltered plan.
    PlanDamaged,
    /// The plan has a format that this release cannot read.
    PlanVersion,
    /// The bytes are not a whole, unaltered snapshot.
    SnapshotDamaged,
    /// The snapshot has a format that this release cannot read.
    SnapshotVersion,
    /// The snapshot is for another problem, or does not say that it is for this one.
    SnapshotForeign,
    /// The plan needs a part of the library that was not linked.
    MissingPart,
    /// The plan is whole, but is for something else, such as the other governor.
    PlanKind,
    /// The call needs an idle period to have begun.
    NotIdle,
}

impl ErrorKind {
    /// One line for people. It is NUL-terminated, so that C can print it too.
    pub const fn message(self) -> &'static CStr {
        match self {
            Self::ShortBuffer => c"the buffer is too small",
            Self::WrongLength => c"the length does not match the number of modes",
            Self::NotANumber => c"a number is NaN",
            Self::Negative => {
                c"a cost is negative; in a task, shift the row: add the same to every mode"
            }
            Self::OutOfRange => c"a number is outside its allowed range",
            Self::NoSuchMode => c"there is no mode with that index",
            Self::AllForbidden => c"every mode is forbidden",
            Self::MalformedTree => c"the tree is malformed, or does not suit its algorithm",
            Self::ArenaFull => c"the arena is full",
            Self::ModeCount => c"there are no modes, or too many",
            Self::NonzeroDiagonal => c"staying in a mode must have a switch cost of 0",
            Self::FreeRoundTrip => {
                c"switching there and back is free: merge the modes, or give the switch a cost"
            }
            Self::Uncertifiable => c"the switch costs are too extreme to certify",
            Self::UnknownPolicy => c"there is no such policy",
            Self::PlanDamaged => c"the plan is truncated or damaged",
            Self::PlanVersion => c"the plan has a format version that this release cannot read",
            Self::SnapshotDamaged => c"the snapshot is truncated or damaged",
            Self::SnapshotVersion => {
                c"the snapshot has a format version that this release cannot read"
            }
            Self::SnapshotForeign => c"the snapshot is for another table, policy or parameter",
            Self::MissingPart => c"the plan needs a part of the library that was left out",
            Self::PlanKind => c"the plan is for another kind of governor or scheduler",
            Self::NotIdle => c"no idle period has begun",
        }
    }

    pub(crate) const fn at(self, culprit: Culprit) -> Error {
        Error {
            kind: self,
            culprit,
        }
    }

    pub(crate) const fn at_mode(self, mode: usize) -> Error {
        self.at(Culprit::Mode(mode as u16))
    }

    pub(crate) const fn at_switch(self, from: usize, to: usize) -> Error {
        self.at(Culprit::Switch {
            from: from as u16,
            to: to as u16,
        })
    }

    pub(crate) const fn at_node(self, node: usize) -> Error {
        self.at(Culprit::Node(node as u32))
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        kind.at(Culprit::Whole)
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message().to_str().map_err(|_| fmt::Error)?)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.culprit {
            Culprit::Whole => {}
            Culprit::Mode(mode) => write!(f, "mode {mode}: ")?,
            Culprit::Switch { from, to } => write!(f, "from mode {from} to mode {to}: ")?,
            Culprit::Node(node) => write!(f, "node {node}: ")?,
        }
        self.kind.fmt(f)
    }
}

impl core::error::Error for Error {}
