//! Linear equations whose matrix is symmetric and positive definite, so that Gauss's elimination needs no
//! pivoting and half the matrix.

use super::real::Real;

/// Row `i` holds its right-hand side, and then the entries from column 0 to the diagonal.
pub(crate) struct Triangle<'a, F> {
    entries: &'a mut [F],
    unknowns: usize,
}

impl<'a, F: Real> Triangle<'a, F> {
    /// Equations at the front of `room`. If that is too short, there are none.
    pub fn new(room: &'a mut [F], unknowns: usize) -> Self {
        let entries = room.get_mut(..unknowns * (unknowns + 3) / 2);
        Self {
            entries: entries.unwrap_or_default(),
            unknowns,
        }
    }

    pub fn rows(&mut self) -> impl Iterator<Item = &mut [F]> {
        rows(self.entries)
    }

    /// Writes the unknowns to the front of `out`.
    pub fn solve(self, out: &mut [F]) {
        // From the last row up, each takes its unknown out of the rows above, and inverts its diagonal.
        let mut above = &mut *self.entries;
        for length in (2..self.unknowns + 2).rev() {
            let Some([pivot @ .., diagonal]) =
                above.split_off_mut(above.len().wrapping_sub(length)..)
            else {
                return;
            };
            *diagonal = F::ONE / *diagonal;
            for (row, &entry) in rows(above).zip(pivot.iter().skip(1)) {
                let factor = entry * *diagonal;
                for (own, &other) in row.iter_mut().zip(&*pivot) {
                    *own -= factor * other;
                }
            }
        }
        for (index, row) in rows(self.entries).enumerate() {
            if let [right, entries @ .., inverse] = row {
                let known = entries.iter().zip(&*out);
                let rest = known.fold(*right, |rest, (&entry, &value)| rest - entry * value);
                if let Some(unknown) = out.get_mut(index) {
                    *unknown = rest * *inverse;
                }
            }
        }
    }
}

fn rows<F>(mut entries: &mut [F]) -> impl Iterator<Item = &mut [F]> {
    (2..).map_while(move |length| entries.split_off_mut(..length))
}
