//! What the paper's two kernels have in common. Each keeps its children's levels, so that the engine
//! can take part of a step back.

use super::slot::{Gains, Rises};
use crate::num::real::Real;
use crate::num::record::{RecordsMut, record};

record! {
    /// A child's [slot](super::slot::Slot) under one of these kernels.
    struct Point<F> {
        share: F,
        /// In widths, from an origin that moves with the siblings, so that it never grows with time.
        level: F,
        pending: F,
    }
}

pub(crate) type Points<'a, F> = RecordsMut<'a, F, Point<F>>;

/// A level that puts the stopped children exactly at the ceiling, where adding up their rises would only come
/// near it. Under OddExponent it is the stopped children's level. Under TwoStable it is the first child's level
/// less the second's.
#[derive(Clone, Copy)]
pub(crate) struct Stop<F>(pub F);

/// A kernel of the paper. Every level and every rise is in widths.
pub(crate) trait Levelled<F: Real> {
    /// Whether a child has no share and can rise no further.
    fn at_ceiling(&self, points: &Points<'_, F>, child: usize) -> bool;

    /// An elementary task: moves one child by `wanted`, or up to the ceiling if that is nearer.
    /// Returns how far it moved. A negative `wanted` takes back part of an earlier rise.
    fn raise<'r>(
        &self,
        points: &mut Points<'_, F>,
        child: usize,
        wanted: F,
        row: &'r mut [F],
    ) -> (F, Gains<'r, F>);

    /// `ΔG`, if one child moved by `rise`, which may be negative.
    fn rise_with_one(&self, points: &Points<'_, F>, child: usize, rise: F) -> F;

    /// The first part of a whole task: cuts each rise short at the ceiling.
    fn clip(&self, points: &Points<'_, F>, rises: &mut Rises<'_, F>) -> Option<Stop<F>>;

    /// `ΔG`, if the children moved by `rises`, which pass no ceiling.
    fn rise_with_all(&self, points: &Points<'_, F>, rises: &Rises<'_, F>) -> F;

    /// The second part: moves the children. Those that were stopped get a share of exactly 0.
    fn adopt<'r>(
        &self,
        points: &mut Points<'_, F>,
        rises: Rises<'r, F>,
        stop: Option<Stop<F>>,
    ) -> Gains<'r, F>;
}
