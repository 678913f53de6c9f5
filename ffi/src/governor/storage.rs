//! A governor in the caller's storage: a seal, the governor, and then its state.

use core::ffi::c_void;

use mts_core::Error;

use crate::pointer::{check, check_array};
use crate::result::{MTS_ERR_NOT_A_GOVERNOR, MTS_ERR_SHORT_BUFFER, Outcome, code};

pub(super) trait Governor {
    /// Tells this kind's seal from any other's.
    const KIND: usize;
}

#[repr(C)]
pub(super) struct Sealed<G> {
    /// Derived from its own address, to tell it from other memory and from a copy.
    seal: usize,
    governor: G,
}

fn seal<G: Governor>(sealed: *const Sealed<G>) -> usize {
    sealed.addr() ^ G::KIND
}

/// # Safety
/// `sealed` is NULL or readable, and if it is a governor, nothing changes it during `'a`.
pub(super) unsafe fn view<'a, G: Governor>(sealed: *const Sealed<G>) -> Outcome<&'a G> {
    check(sealed)?;
    // SAFETY: it is readable, and the seal is a plain number.
    if unsafe { (&raw const (*sealed).seal).read() } != seal(sealed) {
        return Err(MTS_ERR_NOT_A_GOVERNOR);
    }
    // SAFETY: only `install` writes a seal, together with a governor of this kind.
    Ok(unsafe { &(*sealed).governor })
}

/// # Safety
/// As for [`view`], and nothing else uses the governor during `'a`.
pub(super) unsafe fn open<'a, G: Governor>(sealed: *mut Sealed<G>) -> Outcome<&'a mut G> {
    // SAFETY: the caller vouches for sole use, and `view` has found a governor there.
    unsafe {
        view(sealed)?;
        Ok(&mut (*sealed).governor)
    }
}

/// Puts the governor that `make` returns at the front of the storage, and gives `make` the
/// `state_words` after it. They are cleared first, so all else that can fail must be checked before.
///
/// # Safety
/// `storage` is NULL, or `size` bytes that stay with the library while the governor is used.
pub(super) unsafe fn install<G: Governor>(
    storage: *mut c_void,
    size: usize,
    state_words: usize,
    make: impl FnOnce(&'static mut [u32]) -> Result<G, Error>,
) -> Outcome<*mut Sealed<G>> {
    let sealed = storage.cast::<Sealed<G>>();
    check(sealed)?;
    check_array(storage.cast::<u8>(), size)?;
    if size < size_of::<Sealed<G>>() + state_words * size_of::<u32>() {
        return Err(MTS_ERR_SHORT_BUFFER);
    }
    // SAFETY: the storage is aligned, and has room for both. The words are written before the slice
    // is made.
    unsafe {
        let words = sealed.add(1).cast::<u32>();
        words.write_bytes(0, state_words);
        let governor = make(core::slice::from_raw_parts_mut(words, state_words)).map_err(code)?;
        let seal = seal(sealed);
        sealed.write(Sealed { seal, governor });
    }
    Ok(sealed)
}
