//! C's pointers as Rust's references, once they are known to be neither NULL nor misaligned.

use core::mem::MaybeUninit;

use crate::result::{
    MTS_ERR_MISALIGNED, MTS_ERR_NULL, MTS_ERR_OUT_OF_RANGE, MTS_ERR_STRUCT_SIZE, Outcome,
};

pub(crate) fn check<T>(pointer: *const T) -> Outcome {
    if pointer.is_null() {
        Err(MTS_ERR_NULL)
    } else if !pointer.is_aligned() {
        Err(MTS_ERR_MISALIGNED)
    } else {
        Ok(())
    }
}

pub(crate) fn check_array<T>(pointer: *const T, count: usize) -> Outcome {
    check(pointer)?;
    if count > isize::MAX as usize / size_of::<T>() {
        Err(MTS_ERR_OUT_OF_RANGE)
    } else {
        Ok(())
    }
}

/// # Safety
/// `pointer` is NULL, or points to `count` values that nothing writes during `'a`.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize) -> Outcome<&'a [T]> {
    check_array(pointer, count)?;
    // SAFETY: checked just above; the caller vouches for the rest.
    Ok(unsafe { core::slice::from_raw_parts(pointer, count) })
}

/// Room for `count` values. C need not have written it, so it is no slice of `T` until [`clear`]ed.
///
/// # Safety
/// `pointer` is NULL, or points to that much room, which nothing else uses during `'a`.
pub(crate) unsafe fn room<'a, T>(
    pointer: *mut T,
    count: usize,
) -> Outcome<&'a mut [MaybeUninit<T>]> {
    check_array(pointer, count)?;
    // SAFETY: checked just above, and `MaybeUninit` asks nothing of the contents.
    Ok(unsafe { core::slice::from_raw_parts_mut(pointer.cast(), count) })
}

/// Fills room with default values, which for numbers are zeros.
pub(crate) fn clear<T: Default>(room: &mut [MaybeUninit<T>]) -> &mut [T] {
    room.fill_with(|| MaybeUninit::new(T::default()));
    // SAFETY: every value has just been written, and `MaybeUninit<T>` has the layout of `T`.
    unsafe { core::slice::from_raw_parts_mut(room.as_mut_ptr().cast(), room.len()) }
}

/// # Safety
/// `pointer` is NULL, or points to room for a `T` that nothing else uses during `'a`.
pub(crate) unsafe fn output<'a, T>(pointer: *mut T) -> Outcome<&'a mut MaybeUninit<T>> {
    check(pointer)?;
    // SAFETY: checked just above, and `MaybeUninit` asks nothing of the contents.
    Ok(unsafe { &mut *pointer.cast() })
}

/// A struct whose first field is its size in bytes, as a `u32`.
///
/// A release that adds fields must go on accepting each earlier size, with defaults for the rest.
///
/// # Safety
/// `pointer` is NULL, or points to as many bytes as that field says, unwritten during `'a`.
pub(crate) unsafe fn sized<'a, T>(pointer: *const T) -> Outcome<&'a T> {
    check(pointer)?;
    // SAFETY: the first field is there whatever the size.
    if unsafe { pointer.cast::<u32>().read() } as usize != size_of::<T>() {
        return Err(MTS_ERR_STRUCT_SIZE);
    }
    // SAFETY: the size says that the whole struct is there.
    Ok(unsafe { &*pointer })
}
