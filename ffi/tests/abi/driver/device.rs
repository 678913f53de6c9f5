//! A C scheduler in storage of its own, between two fences.

use std::fmt::Debug;
use std::ptr;

use mts::*;

use super::{Call, Recipe, Source, View, allocations};

/// What fresh storage, the fences and unwritten outputs hold. The word is a NaN, and no mode.
const JUNK: u8 = 0xFE;
const JUNK_WORD: u32 = u32::from_ne_bytes([JUNK; 4]) | 0x7F80_0000;
const FENCE: usize = 256;

pub struct Device {
    /// The fences and the storage. It is a raw pointer because the scheduler points into it.
    memory: *mut [u64],
    size: usize,
    /// What the running scheduler was made from. It may hold the plan.
    recipe: Option<Recipe>,
    pub scheduler: *mut mts_scheduler,
    pub modes: usize,
}

/// A refused constructor's result, and the part of its input that `config->fault` names, if any.
pub type Refusal = (mts_result, Option<mts_fault>);

fn outcome(result: mts_result) -> Result<(), mts_result> {
    if result == MTS_OK {
        Ok(())
    } else {
        Err(result)
    }
}

impl Device {
    /// Storage of `size` bytes, with no scheduler yet.
    pub fn blank(size: usize) -> Self {
        let memory = vec![u64::from(JUNK_WORD) * 0x1_0000_0001; (size + 2 * FENCE).div_ceil(8)];
        Self {
            memory: Box::into_raw(memory.into_boxed_slice()),
            size,
            recipe: None,
            scheduler: ptr::null_mut(),
            modes: 0,
        }
    }

    /// A scheduler in just the storage that the header's macro declares.
    pub fn new(recipe: &Recipe) -> Self {
        let mut device = Self::blank(recipe.storage_bytes());
        let made = device.init(recipe);
        made.unwrap_or_else(|refusal| panic!("{refusal:?} for {recipe:?}"));
        device
    }

    pub fn storage(&self) -> *mut u8 {
        self.memory.cast::<u8>().wrapping_add(FENCE)
    }

    /// The storage and its fences.
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: this is the allocation, and only calls that borrow `self` mutably write to it.
        unsafe { std::slice::from_raw_parts(self.memory.cast(), 8 * self.memory.len()) }
    }

    fn fences(&self) -> [Vec<u8>; 2] {
        [&self.bytes()[..FENCE], &self.bytes()[FENCE + self.size..]].map(<[u8]>::to_vec)
    }

    /// Calls a constructor on this storage.
    ///
    /// A refused plan may have used the storage's scratch, so the caller judges what changed.
    pub fn init(&mut self, recipe: &Recipe) -> Result<(), Refusal> {
        let (recipe, fences) = (recipe.clone(), self.fences());
        let unwritten = mts_fault {
            from: JUNK_WORD,
            to: JUNK_WORD,
            node: JUNK_WORD,
        };
        let (mut fault, mut scheduler) = (unwritten, ptr::null_mut());
        let config = mts_config {
            fault: &raw mut fault,
            ..recipe.config()
        };
        // SAFETY: the storage has this size, and the recipe is kept while its scheduler runs.
        let result = allocations::forbid(|| unsafe {
            recipe.init(self.storage().cast(), self.size, &config, &mut scheduler)
        });
        assert_eq!(self.fences(), fences, "a write outside the storage");
        assert_eq!(scheduler.is_null(), result != MTS_OK, "result {result}");
        let fault = Some(fault).filter(|&fault| fault != unwritten);
        let is_silent = [MTS_OK, MTS_ERR_STRUCT_SIZE].contains(&result);
        assert_eq!(fault.is_none(), is_silent, "result {result}");
        let names_something =
            |fault: &mts_fault| [fault.from, fault.to, fault.node] != [MTS_NONE; 3];
        outcome(result).map_err(|result| (result, fault.filter(names_something)))?;
        self.modes = match &recipe.source {
            Source::Tree(nodes, ..) => nodes
                .iter()
                .filter(|node| node.kind == MTS_NODE_MODE)
                .count(),
            Source::Load(words) | Source::LoadParts(words, _) => words[5] as usize,
            _ => recipe.config.modes as usize,
        };
        (self.scheduler, self.recipe) = (scheduler, Some(recipe));
        Ok(())
    }

    /// Makes a call whose output starts as `junk`. Unless it `mutates` and succeeds, the storage
    /// must stay byte for byte the same.
    pub fn checked<T: Clone + Debug + PartialEq>(
        &self,
        mutates: bool,
        junk: T,
        call: impl FnOnce(*mut mts_scheduler, &mut T) -> mts_result,
    ) -> Result<T, mts_result> {
        let (before, fences, mut out) = (self.bytes().to_vec(), self.fences(), junk.clone());
        let result = allocations::forbid(|| call(self.scheduler, &mut out));
        if result != MTS_OK {
            assert_eq!(out, junk, "result {result} came with an output");
        }
        if mutates && result == MTS_OK {
            assert_eq!(self.fences(), fences, "a write outside the storage");
        } else {
            assert!(
                self.bytes() == before,
                "result {result} changed the storage"
            );
        }
        outcome(result).map(|()| out)
    }

    /// Returns the call's output, if it wrote one.
    pub fn call(&mut self, call: &Call) -> Result<Option<u16>, mts_result> {
        let junk = JUNK_WORD as u16;
        // SAFETY: the scheduler is this storage's, and tests size each mask for its costs.
        let out = self.checked(true, junk, |scheduler, out| unsafe {
            call.on_c(scheduler, out)
        })?;
        Ok(Some(out).filter(|&out| out != junk))
    }

    pub fn restore(&mut self, snapshot: &[u8]) -> Result<(), mts_result> {
        // SAFETY: the snapshot comes with its length.
        self.checked(true, (), |scheduler, ()| unsafe {
            mts_restore(scheduler, snapshot.as_ptr().cast(), snapshot.len())
        })
    }

    pub fn migrate(&mut self, snapshot: &[u8]) -> Result<(), mts_result> {
        // SAFETY: the snapshot comes with its length.
        self.checked(true, (), |scheduler, ()| unsafe {
            mts_migrate(scheduler, snapshot.as_ptr().cast(), snapshot.len())
        })
    }

    pub fn resume(&mut self, snapshot: &[u8]) -> Result<(), mts_result> {
        // SAFETY: the snapshot comes with its length.
        self.checked(true, (), |scheduler, ()| unsafe {
            mts_resume(scheduler, snapshot.as_ptr().cast(), snapshot.len())
        })
    }

    pub fn reseed(&mut self, seed: u64) -> Result<(), mts_result> {
        // SAFETY: the scheduler is this storage's.
        self.checked(true, (), |scheduler, ()| unsafe {
            mts_reseed(scheduler, seed)
        })
    }

    /// Saves to a buffer of `size` bytes, at an odd address.
    pub fn save(&self, size: usize) -> Result<Vec<u8>, mts_result> {
        let junk = (vec![JUNK; 1 + size + FENCE], usize::MAX);
        // SAFETY: the buffer has more than `size` bytes past its first.
        let (buffer, written) =
            self.checked(false, junk, |scheduler, (buffer, written)| unsafe {
                mts_save(scheduler, buffer[1..].as_mut_ptr().cast(), size, written)
            })?;
        let mut outside = buffer[..1].iter().chain(&buffer[1 + written..]);
        assert!(written <= size && outside.all(|&byte| byte == JUNK));
        Ok(buffer[1..=written].to_vec())
    }

    /// The bits of `count` probabilities.
    pub fn probabilities(&self, count: usize) -> Result<Vec<u32>, mts_result> {
        // SAFETY: there is room for more than `count`.
        let mut out = self.checked(false, vec![JUNK_WORD; count + 1], |scheduler, out| unsafe {
            mts_probabilities(scheduler, out.as_mut_ptr().cast(), count)
        })?;
        assert_eq!(out.pop(), Some(JUNK_WORD));
        Ok(out)
    }

    fn query<T: Copy + Debug + PartialEq + From<u8>>(
        &self,
        query: unsafe extern "C" fn(*const mts_scheduler, *mut T) -> mts_result,
    ) -> Result<T, mts_result> {
        // SAFETY: each query writes one value.
        self.checked(false, JUNK.into(), |scheduler, out| unsafe {
            query(scheduler, out)
        })
    }

    pub fn view(&self) -> View {
        // SAFETY: each output has room for a float.
        let certificate = self.checked(
            false,
            [JUNK_WORD; 2],
            |scheduler, [ratio, additive]| unsafe {
                mts_certificate(
                    scheduler,
                    ptr::from_mut(ratio).cast(),
                    ptr::from_mut(additive).cast(),
                )
            },
        );
        View {
            mode: self.query(mts_mode).unwrap(),
            absent_page: self.query(mts_absent_page).unwrap(),
            following: self.query(mts_following),
            certificate,
            probabilities: self.probabilities(self.modes).unwrap(),
            snapshot: self.save(self.query(mts_snapshot_size).unwrap()).unwrap(),
        }
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: it came from `Box::into_raw`, and its scheduler is not used again.
        drop(unsafe { Box::from_raw(self.memory) });
    }
}
