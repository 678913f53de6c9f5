//! Reads the sections of a governor's plan.

use bytemuck::{AnyBitPattern, must_cast_slice, try_cast_slice};

use crate::envelope::Kind;
use crate::error::ErrorKind;

/// The body of a plan, from which its sections are taken in order.
pub(super) struct Body<'a>(&'a [u32]);

impl<'a> Body<'a> {
    pub fn open(kind: Kind, words: &'a [u32]) -> Result<Self, ErrorKind> {
        let (envelope, body) = words.split_first_chunk().ok_or(ErrorKind::PlanDamaged)?;
        kind.open(*envelope, must_cast_slice(body))?;
        Ok(Self(body))
    }

    /// `count` records, which are padded to a whole word.
    pub fn section<T: AnyBitPattern>(&mut self, count: usize) -> Option<&'a [T]> {
        let length = (count * size_of::<T>()).div_ceil(size_of::<u32>());
        let words = self.0.split_off(..length)?;
        try_cast_slice(words).ok()?.get(..count)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
