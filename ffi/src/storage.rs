//! The caller's storage: a scheduler, its state, and for planning the plan and the arena.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use mts_core::{Capacity, MAX_MODES, MAX_TABLE_MODES, Node, Parts, Plan, Planner, Rng, Scheduler};

use crate::pointer::{check, check_array, clear, room};
use crate::result::{MTS_ERR_NOT_A_SCHEDULER, MTS_ERR_SHORT_BUFFER, Outcome, code};

/// For the storage macros: the scheduler's own size is this many pointers, and 8 bytes.
pub const MTS_SCHEDULER_POINTERS: usize = 34;
/// For the storage macros: bytes that planning takes whatever the size.
pub const MTS_PLANNING_BYTES: usize = 128;
/// For the storage macros: bytes that planning takes for each mode or node.
pub const MTS_PLANNING_BYTES_EACH: usize = 480;
/// For the storage macros: bytes that planning takes for each entry of a table.
pub const MTS_PLANNING_BYTES_PER_ENTRY: usize = 12;

const _: () = {
    assert!(size_of::<mts_scheduler>() <= MTS_SCHEDULER_POINTERS * size_of::<usize>() + 8);
    assert!(align_of::<mts_scheduler>() <= 8 && align_of::<Node<f32>>() == 4);
    let mut modes = 1;
    while modes <= MAX_MODES {
        let linear = MTS_PLANNING_BYTES + MTS_PLANNING_BYTES_EACH * modes;
        assert!(bytes(Capacity::modes(modes)) <= linear && bytes(Capacity::tree(modes)) <= linear);
        assert!(
            modes > MAX_TABLE_MODES
                || bytes(Capacity::table(modes))
                    <= linear + MTS_PLANNING_BYTES_PER_ENTRY * modes * modes
        );
        modes += 1 + modes / 8;
    }
};

const fn bytes(capacity: Capacity) -> usize {
    4 * (capacity.state + capacity.words) + size_of::<Node<f32>>() * capacity.nodes
}

/// A scheduler. It lives at the front of its storage, which must stay where it is.
pub struct mts_scheduler {
    /// Derived from its own address, to tell it from other memory and from a copy.
    seal: usize,
    inner: Scheduler<'static>,
}

fn seal(scheduler: *const mts_scheduler) -> usize {
    !scheduler.addr()
}

/// # Safety
/// `scheduler` is NULL or readable, and if it is a scheduler, nothing writes it during `'a`.
pub(crate) unsafe fn open<'a>(scheduler: *const mts_scheduler) -> Outcome<&'a Scheduler<'static>> {
    check(scheduler)?;
    // SAFETY: it is readable, and the seal is a plain number.
    if unsafe { (&raw const (*scheduler).seal).read() } != seal(scheduler) {
        return Err(MTS_ERR_NOT_A_SCHEDULER);
    }
    // SAFETY: only `Storage::install` writes a seal, after the rest.
    Ok(unsafe { &(*scheduler).inner })
}

/// # Safety
/// As for [`open`], and nothing else uses the scheduler during `'a`.
pub(crate) unsafe fn open_mut<'a>(
    scheduler: *mut mts_scheduler,
) -> Outcome<&'a mut Scheduler<'static>> {
    // SAFETY: the caller vouches for it, and `open` checks that it is a scheduler.
    unsafe { open(scheduler).map(|_| &mut (*scheduler).inner) }
}

/// Storage that has been checked, but not yet written.
///
/// It may never have been cleared, or may hold a scheduler that must survive a failed call. So each part of it
/// is cleared only when it is taken, and only scratch is taken while the call can still fail.
pub(crate) struct Storage {
    scheduler: *mut mts_scheduler,
    words: &'static mut [MaybeUninit<u32>],
}

impl Storage {
    /// # Safety
    /// `storage` is NULL, or `size` bytes that stay with the library while the scheduler is used.
    pub unsafe fn new(storage: *mut c_void, size: usize) -> Outcome<Self> {
        let scheduler = storage.cast::<mts_scheduler>();
        check(scheduler)?;
        check_array(storage.cast::<u8>(), size)?;
        let rest = size
            .checked_sub(size_of::<mts_scheduler>())
            .ok_or(MTS_ERR_SHORT_BUFFER)?;
        // SAFETY: these words lie within the storage, past the scheduler.
        let words = unsafe { room(scheduler.add(1).cast(), rest / 4)? };
        Ok(Self { scheduler, words })
    }

    /// Hands all but the state's words to a planner. `None` if they are too few.
    ///
    /// The planner's scratch lies at the far end, clear of any scheduler that is running here.
    pub fn planner(&mut self, capacity: Capacity) -> Option<Planner<'static, f32>> {
        let words = self.words.split_off_mut(capacity.state..)?;
        let node_words = capacity.nodes * (size_of::<Node<f32>>() / 4);
        let start = words
            .len()
            .checked_sub(node_words)
            .filter(|&start| start >= capacity.words)?;
        let (words, arena) = words.split_at_mut_checked(start)?;
        // SAFETY: the arena's words have room for this many nodes, and are used for nothing else.
        let nodes = unsafe { room(arena.as_mut_ptr().cast::<Node<f32>>(), capacity.nodes) };
        Some(Planner::uncleared(clear(nodes.ok()?), words, clear))
    }

    pub fn install(
        self,
        plan: Plan<'static>,
        seed: u64,
        start: Option<u16>,
        parts: Parts,
    ) -> Outcome<*mut mts_scheduler> {
        Scheduler::check(plan, self.words.len(), start, &parts).map_err(code)?;
        let state = self.words.get_mut(..plan.state_words());
        let state = clear(state.ok_or(MTS_ERR_SHORT_BUFFER)?);
        // SAFETY: `new` checked that the front of the storage is aligned and large enough.
        unsafe {
            let slot = &mut *(&raw mut (*self.scheduler).inner).cast();
            Scheduler::in_place(slot, plan, state, Rng::new(seed), start, parts).map_err(code)?;
            (&raw mut (*self.scheduler).seal).write(seal(self.scheduler));
        }
        Ok(self.scheduler)
    }
}
