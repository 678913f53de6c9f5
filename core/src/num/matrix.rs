//! A borrowed square matrix.

use super::real::Real;

/// Row = from, column = to. Reading outside it gives nothing, or zero, and never panics.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matrix<'a, F> {
    pub modes: usize,
    pub entries: &'a [F],
}

impl<'a, F: Real> Matrix<'a, F> {
    pub fn row(self, from: usize) -> &'a [F] {
        let rest = self.entries.get(from.wrapping_mul(self.modes)..);
        rest.and_then(|rest| rest.get(..self.modes)).unwrap_or(&[])
    }

    pub fn at(self, from: usize, to: usize) -> F {
        let index = from.wrapping_mul(self.modes).wrapping_add(to);
        self.entries.get(index).copied().unwrap_or(F::ZERO)
    }

    /// The cost of going there and back.
    pub fn round_trip(self, from: usize, to: usize) -> F {
        self.at(from, to) + self.at(to, from)
    }
}
