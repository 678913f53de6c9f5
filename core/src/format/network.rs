//! The network rule's section of a plan: wires between the modes, and the resistances that they give.

use crate::num::matrix::Matrix;
use crate::num::real::Real;

/// The most modes that [`Policy::Network`](crate::Policy::Network) takes. A step can take time in their
/// fourth power.
pub const MAX_NETWORK_MODES: usize = 16;

/// The words of the section: a square, and the largest resistance.
pub(crate) const fn section_words(modes: usize) -> usize {
    modes * modes + 1
}

/// The scratch of a step: a number for each mode, and a triangle of equations for all modes but one.
pub(crate) const fn scratch_words(modes: usize) -> usize {
    modes + modes * (modes + 1) / 2
}

/// Both kinds of entry are symmetric, so one square holds the resistances above its diagonal and the
/// conductances below it. The diagonal is 0.
#[derive(Clone, Copy)]
pub(crate) struct Network<'a, F>(pub Matrix<'a, F>);

impl<F: Real> Network<'_, F> {
    /// `R`, through all the wires together.
    #[inline(always)]
    pub fn resistance(self, one: usize, other: usize) -> F {
        self.0.at(one.min(other), one.max(other))
    }

    /// Adds `factor` times the resistance from `mode` to each mode's entry of `sums`.
    pub fn add_resistances(self, mode: usize, factor: F, sums: &mut [F]) {
        let Matrix { modes, entries } = self.0;
        // The mode's resistances run down its column to the diagonal, and then along its row.
        let mut index = mode;
        for (other, sum) in sums.iter_mut().enumerate() {
            if let Some(&resistance) = entries.get(index) {
                *sum += factor * resistance;
            }
            index += if other < mode { modes } else { 1 };
        }
    }

    /// `C`, of the one wire between two modes. It is 0 if there is none.
    #[inline(always)]
    pub fn conductance(self, one: usize, other: usize) -> F {
        self.0.at(one.max(other), one.min(other))
    }

    /// The largest resistance.
    pub fn diameter(self) -> F {
        self.0.at(self.0.modes, 0)
    }
}
