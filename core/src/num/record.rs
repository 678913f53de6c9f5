//! Typed records in untyped words.
//!
//! Callers lend the library plain words, for plans, states and scratch alike. [`record!`] gives a
//! struct its reader and its writer from one list of fields, and [`Records`] and [`RecordsMut`] are
//! slices of such structs. No index is trusted, so no words, however forged, can cause a panic.
//!
//! Reading and writing are always inlined. Only then do the checks of a record's length fold away,
//! and the fields that a caller ignores go unread.

use core::ops::{Deref, DerefMut};

use bytemuck::Pod;

use super::real::Real;
use crate::lookup::Lookup;

/// A value that is stored in a fixed number of words. Missing words read as zero.
pub(crate) trait Record<F: Real>: Copy + Default {
    /// An array of that many words.
    type Words: Pod;
    const WORDS: usize = size_of::<Self::Words>() / size_of::<F>();

    fn read(words: &[F::Word]) -> Self;
    fn write(self, words: &mut [F::Word]);

    /// Reads a record, and moves `words` past it.
    #[inline(always)]
    fn take(words: &mut &[F::Word]) -> Self {
        words
            .split_off(..Self::WORDS)
            .map(Self::read)
            .unwrap_or_default()
    }

    /// Writes a record, and moves `words` past it.
    #[inline(always)]
    fn put(self, words: &mut &mut [F::Word]) {
        if let Some(words) = words.split_off_mut(..Self::WORDS) {
            self.write(words);
        }
    }
}

/// How many words `count` records take, which is the same in both precisions.
pub(crate) const fn words<R: Record<f32>>(count: usize) -> usize {
    R::WORDS * count
}

/// Defines a struct that is stored as its fields, in their order.
macro_rules! record {
    ($(
        $(#[$doc:meta])*
        struct $name:ident $(<$real:ident>)? { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub(crate) struct $name $(<$real>)? { $($(#[$field_doc])* pub $field: $type,)* }

        const _: () = {
            use $crate::num::record::Record;

            const WORDS: usize = {
                type F = f32;
                0 $(+ <$type as Record<F>>::WORDS)*
            };

            impl<F: $crate::num::real::Real> Record<F> for $name $(<$real>)? {
                type Words = [F::Word; WORDS];

                #[inline(always)]
                fn read(mut words: &[F::Word]) -> Self {
                    Self { $($field: Record::<F>::take(&mut words),)* }
                }

                #[inline(always)]
                fn write(self, mut words: &mut [F::Word]) {
                    $(Record::<F>::put(self.$field, &mut words);)*
                }
            }
        };
    )*};
}
pub(crate) use record;

/// Implements [`Record`] for a type of one word, given the way from the word and the way back.
macro_rules! one_word {
    ($type:ty, |$word:ident| $read:expr, |$value:ident| $write:expr) => {
        impl<F: Real> Record<F> for $type {
            type Words = [F::Word; 1];

            #[inline(always)]
            fn read(words: &[F::Word]) -> Self {
                words.first().map(|&$word| $read).unwrap_or_default()
            }

            #[inline(always)]
            fn write(self, words: &mut [F::Word]) {
                if let ($value, Some(word)) = (self, words.first_mut()) {
                    *word = $write;
                }
            }
        }
    };
}

one_word!(F, |word| F::with_bits(word), |real| real.bits());
one_word!(u32, |word| F::integer(word), |integer| F::word(integer));
one_word!(usize, |word| F::integer(word) as usize, |index| F::word(
    index as u32
));
one_word!(u8, |word| F::integer(word) as u8, |small| F::word(
    small.into()
));
one_word!(bool, |word| F::integer(word) != 0, |flag| F::word(
    flag.into()
));

/// A slice of records.
#[derive(Clone, Copy)]
pub(crate) struct Records<'a, F: Real, R: Record<F>>(&'a [R::Words]);

impl<'a, F: Real, R: Record<F>> Records<'a, F, R> {
    /// Takes `count` records from the front of `words`, or none if there are too few.
    pub fn split_off(words: &mut &'a [F::Word], count: usize) -> Self {
        Self(bytemuck::try_cast_slice(split_off(words, count * R::WORDS)).unwrap_or_default())
    }

    pub fn len(self) -> usize {
        self.0.len()
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = R> + Clone + use<'a, F, R> {
        self.0.iter().map(read::<F, R>)
    }

    pub fn starting_at(self, index: usize) -> Self {
        Self(self.0.get(index..).unwrap_or_default())
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<R> {
        Some(read::<F, R>(self.0.get(index)?))
    }

    /// The record at an index that cannot be out of range.
    pub fn at(self, index: usize) -> R {
        self.get(index).or_bug(R::default())
    }

    /// The record at an index that a forged plan or snapshot can put out of range, or zeros.
    pub fn at_untrusted(self, index: usize) -> R {
        self.get(index).unwrap_or_default()
    }
}

#[inline(always)]
fn read<F: Real, R: Record<F>>(words: &R::Words) -> R {
    R::read(bytemuck::must_cast_slice(core::slice::from_ref(words)))
}

/// A slice of records that can be changed.
pub(crate) struct RecordsMut<'a, F: Real, R: Record<F>>(&'a mut [R::Words]);

impl<'a, F: Real, R: Record<F>> RecordsMut<'a, F, R> {
    /// Takes `count` records from the front of `words`, or none if there are too few.
    pub fn split_off(words: &mut &'a mut [F::Word], count: usize) -> Self {
        let words = split_off_mut(words, count * R::WORDS);
        Self(bytemuck::try_cast_slice_mut(words).unwrap_or_default())
    }

    /// As many records as `words` has room for.
    pub fn new(mut words: &'a mut [F::Word]) -> Self {
        let count = words.len() / R::WORDS;
        Self::split_off(&mut words, count)
    }

    pub fn words(&self) -> &[F::Word] {
        bytemuck::must_cast_slice(self.0)
    }

    pub fn words_mut(&mut self) -> &mut [F::Word] {
        bytemuck::must_cast_slice_mut(self.0)
    }

    pub fn into_words(self) -> &'a [F::Word] {
        bytemuck::must_cast_slice(self.0)
    }

    /// The same words, as records of another type of the same size.
    pub fn retyped<T: Record<F, Words = R::Words>>(&mut self) -> RecordsMut<'_, F, T> {
        RecordsMut(self.0)
    }

    pub fn view(&self) -> Records<'_, F, R> {
        Records(self.0)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = R> + Clone + use<'_, F, R> {
        self.view().iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = Edit<'_, F, R>> {
        self.0.iter_mut().map(Edit::new)
    }

    pub fn at(&self, index: usize) -> R {
        self.view().at(index)
    }

    pub fn at_untrusted(&self, index: usize) -> R {
        self.view().at_untrusted(index)
    }

    #[inline(always)]
    pub fn edit(&mut self, index: usize) -> Option<Edit<'_, F, R>> {
        Some(Edit::new(self.0.get_mut(index)?))
    }

    pub fn set(&mut self, index: usize, record: R) {
        if let Some(mut stored) = self.edit(index) {
            *stored = record;
        }
    }

    pub fn swap(&mut self, first: usize, second: usize) {
        if let Ok([first, second]) = self.0.get_disjoint_mut([first, second]) {
            core::mem::swap(first, second);
        }
    }

    pub fn fill(&mut self, record: R) {
        self.iter_mut().for_each(|mut stored| *stored = record);
    }

    pub fn range_mut(&mut self, first: usize, count: usize) -> Option<RecordsMut<'_, F, R>> {
        self.0.get_mut(first..)?.get_mut(..count).map(RecordsMut)
    }
}

/// A record that has been read, and is written back when this is dropped.
pub(crate) struct Edit<'a, F: Real, R: Record<F>> {
    record: R,
    words: &'a mut R::Words,
}

impl<'a, F: Real, R: Record<F>> Edit<'a, F, R> {
    #[inline(always)]
    fn new(words: &'a mut R::Words) -> Self {
        Self {
            record: read::<F, R>(words),
            words,
        }
    }

    /// Takes the record at the front of `words`.
    pub fn split_off(words: &mut &'a mut [F::Word]) -> Option<Self> {
        let words = bytemuck::try_cast_slice_mut(words.split_off_mut(..R::WORDS)?).ok()?;
        words.first_mut().map(Self::new)
    }
}

impl<F: Real, R: Record<F>> Deref for Edit<'_, F, R> {
    type Target = R;

    fn deref(&self) -> &R {
        &self.record
    }
}

impl<F: Real, R: Record<F>> DerefMut for Edit<'_, F, R> {
    fn deref_mut(&mut self) -> &mut R {
        &mut self.record
    }
}

impl<F: Real, R: Record<F>> Drop for Edit<'_, F, R> {
    #[inline(always)]
    fn drop(&mut self) {
        self.record
            .write(bytemuck::must_cast_slice_mut(core::slice::from_mut(
                self.words,
            )));
    }
}

/// Takes `count` words from the front of `words`, or none if there are too few.
fn split_off<'a, W>(words: &mut &'a [W], count: usize) -> &'a [W] {
    words.split_off(..count).unwrap_or_default()
}

/// [`split_off`] for words that can be changed.
pub(crate) fn split_off_mut<'a, W>(words: &mut &'a mut [W], count: usize) -> &'a mut [W] {
    words.split_off_mut(..count).unwrap_or_default()
}

pub(crate) fn reals<F: Real>(words: &[F::Word]) -> &[F] {
    bytemuck::must_cast_slice(words)
}

pub(crate) fn reals_mut<F: Real>(words: &mut [F::Word]) -> &mut [F] {
    bytemuck::must_cast_slice_mut(words)
}
