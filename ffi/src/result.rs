//! Result codes and their messages.

use core::ffi::c_char;

use mts_core::{Error, ErrorKind};

/// `MTS_OK`, or an `MTS_ERR_` code. Later releases may add codes.
pub type mts_result = i32;

/// Success.
pub const MTS_OK: mts_result = 0;
/// A pointer is NULL.
pub const MTS_ERR_NULL: mts_result = 1;
/// A pointer is not aligned for its type. The storage macros align storage.
pub const MTS_ERR_MISALIGNED: mts_result = 2;
/// The storage or the buffer is too small.
pub const MTS_ERR_SHORT_BUFFER: mts_result = 3;
/// A count is not the number of modes.
pub const MTS_ERR_WRONG_LENGTH: mts_result = 4;
/// A number is NaN.
pub const MTS_ERR_NAN: mts_result = 5;
/// A cost is negative. Adding one amount to every cost of a task changes no decision.
pub const MTS_ERR_NEGATIVE: mts_result = 6;
/// A number, a flag or a code is outside its documented range.
pub const MTS_ERR_OUT_OF_RANGE: mts_result = 7;
/// A mode's index is not below the number of modes.
pub const MTS_ERR_NO_SUCH_MODE: mts_result = 8;
/// The task forbids every mode.
pub const MTS_ERR_ALL_FORBIDDEN: mts_result = 9;
/// The nodes do not form a tree that the algorithm can use.
pub const MTS_ERR_MALFORMED_TREE: mts_result = 10;
/// The storage has no room for this tree.
pub const MTS_ERR_ARENA_FULL: mts_result = 11;
/// There are no modes, or too many: 16 under `MTS_POLICY_NETWORK`, 2,048 in any other table, and 65,535 otherwise.
pub const MTS_ERR_MODE_COUNT: mts_result = 12;
/// Staying in a mode has a switch cost.
pub const MTS_ERR_NONZERO_DIAGONAL: mts_result = 13;
/// Going from one mode to another and back costs nothing.
pub const MTS_ERR_FREE_ROUND_TRIP: mts_result = 14;
/// The switch costs are too extreme to certify.
pub const MTS_ERR_UNCERTIFIABLE: mts_result = 15;
/// There is no such policy.
pub const MTS_ERR_UNKNOWN_POLICY: mts_result = 16;
/// The plan is truncated or damaged.
pub const MTS_ERR_PLAN_DAMAGED: mts_result = 17;
/// The plan has a format that this release cannot read.
pub const MTS_ERR_PLAN_VERSION: mts_result = 18;
/// The snapshot is truncated or damaged.
pub const MTS_ERR_SNAPSHOT_DAMAGED: mts_result = 19;
/// The snapshot has a format that this release cannot read.
pub const MTS_ERR_SNAPSHOT_VERSION: mts_result = 20;
/// The snapshot is for another problem, or does not say that it is for this one.
pub const MTS_ERR_SNAPSHOT_FOREIGN: mts_result = 21;
/// The plan needs a part that `mts_load_parts` was not given.
pub const MTS_ERR_MISSING_PART: mts_result = 22;
/// The plan is for another kind of governor, or for a scheduler.
pub const MTS_ERR_PLAN_KIND: mts_result = 23;
/// No idle period has begun: call `mts_idle_begin` first.
pub const MTS_ERR_NOT_IDLE: mts_result = 24;
/// A struct's `size` is not one that this release knows. Start from its `_DEFAULT` macro.
pub const MTS_ERR_STRUCT_SIZE: mts_result = 100;
/// The pointer is not to a scheduler, or the scheduler's storage has been moved.
pub const MTS_ERR_NOT_A_SCHEDULER: mts_result = 101;
/// The policy has no certificate.
pub const MTS_ERR_NO_CERTIFICATE: mts_result = 102;
/// Only `MTS_POLICY_AUTO` has a leader.
pub const MTS_ERR_NO_LEADER: mts_result = 103;
/// The pointer is not to a governor of this kind, or the governor's storage has been moved.
pub const MTS_ERR_NOT_A_GOVERNOR: mts_result = 104;

/// The core's errors, in the order of their codes from `MTS_ERR_SHORT_BUFFER` on.
const KINDS: [ErrorKind; 22] = [
    ErrorKind::ShortBuffer,
    ErrorKind::WrongLength,
    ErrorKind::NotANumber,
    ErrorKind::Negative,
    ErrorKind::OutOfRange,
    ErrorKind::NoSuchMode,
    ErrorKind::AllForbidden,
    ErrorKind::MalformedTree,
    ErrorKind::ArenaFull,
    ErrorKind::ModeCount,
    ErrorKind::NonzeroDiagonal,
    ErrorKind::FreeRoundTrip,
    ErrorKind::Uncertifiable,
    ErrorKind::UnknownPolicy,
    ErrorKind::PlanDamaged,
    ErrorKind::PlanVersion,
    ErrorKind::SnapshotDamaged,
    ErrorKind::SnapshotVersion,
    ErrorKind::SnapshotForeign,
    ErrorKind::MissingPart,
    ErrorKind::PlanKind,
    ErrorKind::NotIdle,
];

const _: () = {
    let mut place = 0;
    while place < KINDS.len() {
        assert!(
            KINDS[place] as usize == place,
            "`code` relies on the core's order"
        );
        place += 1;
    }
    assert!(MTS_ERR_SHORT_BUFFER + KINDS.len() as i32 == MTS_ERR_NOT_IDLE + 1);
};

pub(crate) type Outcome<T = ()> = Result<T, mts_result>;

pub(crate) fn code(error: Error) -> mts_result {
    MTS_ERR_SHORT_BUFFER + error.kind as mts_result
}

pub(crate) fn run(body: impl FnOnce() -> Outcome) -> mts_result {
    body().err().unwrap_or(MTS_OK)
}

/// One line that explains a result. It is never NULL, and lasts for ever.
#[unsafe(no_mangle)]
pub extern "C" fn mts_message(result: mts_result) -> *const c_char {
    let message = match result {
        MTS_OK => c"no error",
        MTS_ERR_NULL => c"a pointer is NULL",
        MTS_ERR_MISALIGNED => c"a pointer is misaligned",
        MTS_ERR_STRUCT_SIZE => c"a struct's size is unknown: start from its _DEFAULT macro",
        MTS_ERR_NOT_A_SCHEDULER => c"that is not a scheduler, or its storage has moved",
        MTS_ERR_NO_CERTIFICATE => c"this policy has no certificate",
        MTS_ERR_NO_LEADER => c"only the auto policy has a leader",
        MTS_ERR_NOT_A_GOVERNOR => c"that is not a governor of this kind, or its storage has moved",
        _ => match KINDS.get(result.wrapping_sub(MTS_ERR_SHORT_BUFFER) as usize) {
            Some(kind) => kind.message(),
            None => c"unknown result",
        },
    };
    message.as_ptr()
}
