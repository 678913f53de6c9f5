//! The memory that planning works in.

use core::mem::MaybeUninit;

use super::metric::Metric;
use super::node::{Lift, Node};
use super::tree::{Sequence, Stop, Tree};
use crate::error::ErrorKind;
use crate::format::plan::MAX_MODES;
use crate::num::real::Real;
use crate::num::record::{RecordsMut, words};

pub(super) const NODES_PER_MODE: usize = 3;
/// The words for each mode that a pass may have to itself.
pub(super) const SPARE_PER_MODE: usize = 4;
pub(super) const SCRATCH_PER_MODE: usize =
    words::<Stop<f32>>(1) + words::<usize>(1) + words::<Lift<f32>>(1) + SPARE_PER_MODE;

pub(super) type Clear<W> = fn(&mut [MaybeUninit<W>]) -> &mut [W];

/// The words that a planner has not used yet.
pub(crate) enum Words<'a, W> {
    Ready(&'a mut [W]),
    /// C's storage. It may never have been written, or may hold a plan that is running.
    Uncleared {
        words: &'a mut [MaybeUninit<W>],
        clear: Clear<W>,
    },
}

impl<'a, W> Words<'a, W> {
    /// Takes scratch from the end.
    pub fn take_last(&mut self, count: usize) -> Result<&'a mut [W], ErrorKind> {
        fn last<'a, T>(words: &mut &'a mut [T], count: usize) -> Option<&'a mut [T]> {
            words.split_off_mut(words.len().checked_sub(count)?..)
        }
        let taken = match self {
            Self::Ready(words) => last(words, count),
            Self::Uncleared { words, clear } => last(words, count).map(*clear),
        };
        taken.ok_or(ErrorKind::ArenaFull)
    }

    /// Takes the front, for the plan.
    pub fn into_front(self, count: usize) -> Result<&'a mut [W], ErrorKind> {
        let front = match self {
            Self::Ready(words) => words.get_mut(..count),
            Self::Uncleared { words, clear } => words.get_mut(..count).map(clear),
        };
        front.ok_or(ErrorKind::ArenaFull)
    }
}

/// What a builder needs to lay modes out as a tree, and to measure that against their real costs.
pub(crate) struct Workspace<'a, F: Real> {
    pub tree: Tree<'a, F>,
    pub sequence: Sequence<'a, F>,
    pub(super) metric: Metric<'a, F>,
    /// Scratch for one pass at a time, which gives it a type. Nothing in it outlasts the pass.
    pub spare: &'a mut [F::Word],
}

impl<'a, F: Real> Workspace<'a, F> {
    pub fn new<'w: 'a>(
        nodes: &'a [Node<F>],
        words: &mut Words<'w, F::Word>,
        modes: usize,
        cost: &'a dyn Fn(usize, usize) -> F,
    ) -> Result<Self, ErrorKind> {
        if !(1..=MAX_MODES).contains(&modes) {
            return Err(ErrorKind::ModeCount);
        }
        if nodes.len() < NODES_PER_MODE * modes {
            return Err(ErrorKind::ArenaFull);
        }
        let mut scratch: &'a mut [F::Word] = words.take_last(SCRATCH_PER_MODE * modes)?;
        Ok(Self {
            tree: Tree::new(nodes),
            sequence: RecordsMut::split_off(&mut scratch, modes),
            metric: Metric {
                cost,
                order: RecordsMut::split_off(&mut scratch, modes),
                potentials: RecordsMut::split_off(&mut scratch, modes),
            },
            spare: scratch,
        })
    }
}
