//! The least expected switch cost of turning one distribution over modes into another.

/// The earthmover cost from `before` to `after`: the optimum of the transport problem.
///
/// `table` is square, row-major (row = from) and finite, with a zero diagonal. It need not be
/// symmetric or a metric. If rounding has left the two totals unequal, the excess stays put.
pub fn earthmover<T: Copy + Into<f64>>(table: &[T], before: &[f64], after: &[f64]) -> f64 {
    let modes = before.len();
    assert_eq!((table.len(), after.len()), (modes * modes, modes));
    let mut transport = Transport::staying_put(table, before, after);
    while transport.ship_along_cheapest_path() {}
    let shipments = transport.flow.iter().zip(&transport.table);
    shipments.map(|(mass, cost)| mass * cost).sum()
}

/// Successive shortest paths. Vertex `u` is mode `u` as a source, and `modes + v` is mode `v`
/// as a destination. The flow is at all times the cheapest way to ship what it ships.
struct Transport {
    modes: usize,
    table: Vec<f64>,
    flow: Vec<f64>,
    /// What each source has yet to send, and each destination to receive.
    unmet: Vec<f64>,
    /// Dual prices, which keep every arc's reduced cost non-negative for Dijkstra's search.
    price: Vec<f64>,
}

impl Transport {
    fn staying_put<T: Copy + Into<f64>>(table: &[T], before: &[f64], after: &[f64]) -> Self {
        let modes = before.len();
        let mut flow = vec![0.0; table.len()];
        let mut unmet = [before, after].concat();
        assert!(unmet.iter().all(|mass| mass.is_finite()));
        for mode in 0..modes {
            let stays = before[mode].min(after[mode]);
            flow[mode * modes + mode] = stays;
            unmet[mode] -= stays;
            unmet[modes + mode] -= stays;
        }
        Self {
            modes,
            table: table.iter().map(|&cost| cost.into()).collect(),
            flow,
            unmet,
            price: vec![0.0; 2 * modes],
        }
    }

    /// The table's cell for the arc between a source and a destination, in either order.
    fn cell(&self, one: usize, other: usize) -> usize {
        one.min(other) * self.modes + one.max(other) - self.modes
    }

    /// Finds a cheapest path from unsent mass to unmet demand, last vertex first.
    fn cheapest_path(&mut self) -> Option<Vec<usize>> {
        let modes = self.modes;
        let mut distance = vec![f64::INFINITY; 2 * modes];
        let mut previous = vec![None; 2 * modes];
        let mut settled = vec![false; 2 * modes];
        for source in (0..modes).filter(|&source| self.unmet[source] > 0.0) {
            distance[source] = 0.0;
        }
        let end = loop {
            let here = (0..2 * modes)
                .filter(|&vertex| !settled[vertex] && distance[vertex].is_finite())
                .min_by(|&a, &b| distance[a].total_cmp(&distance[b]))?;
            settled[here] = true;
            let is_source = here < modes;
            if !is_source && self.unmet[here] > 0.0 {
                break here;
            }
            let across = if is_source { modes } else { 0 };
            for next in (across..across + modes).filter(|&next| !settled[next]) {
                let cell = self.cell(here, next);
                let cost = match is_source {
                    true => self.table[cell],
                    false if self.flow[cell] > 0.0 => -self.table[cell],
                    false => continue,
                };
                let through = distance[here] + cost + self.price[here] - self.price[next];
                if through < distance[next] {
                    (distance[next], previous[next]) = (through, Some(here));
                }
            }
        };
        for (price, reached) in self.price.iter_mut().zip(&distance) {
            *price += reached.min(distance[end]);
        }
        Some(std::iter::successors(Some(end), |&vertex| previous[vertex]).collect())
    }

    /// Returns false when nothing is left to ship.
    fn ship_along_cheapest_path(&mut self) -> bool {
        let Some(path) = self.cheapest_path() else {
            return false;
        };
        let ends = [path[0], path[path.len() - 1]];
        // Arcs alternate: the even ones add a shipment, the odd ones take an earlier one back.
        let cells: Vec<_> = path
            .windows(2)
            .map(|arc| self.cell(arc[0], arc[1]))
            .collect();
        let taken_back = cells.iter().skip(1).step_by(2).map(|&cell| self.flow[cell]);
        let mass = taken_back.fold(self.unmet[ends[0]].min(self.unmet[ends[1]]), f64::min);
        for (arc, &cell) in cells.iter().enumerate() {
            self.flow[cell] += if arc % 2 == 0 { mass } else { -mass };
        }
        ends.into_iter().for_each(|end| self.unmet[end] -= mass);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    const MODES: usize = 5;

    /// The cheapest one-to-one assignment of equal grains of mass, by trying them all.
    fn best_assignment(table: &[f64], from: &[usize], to: &[usize]) -> f64 {
        let Some((first, others)) = from.split_first() else {
            return 0.0;
        };
        (0..to.len())
            .map(|pick| {
                let left = [&to[..pick], &to[pick + 1..]].concat();
                table[first * MODES + to[pick]] + best_assignment(table, others, &left)
            })
            .fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn equals_the_best_of_all_assignments() {
        let mut rng = SmallRng::seed_from_u64(2);
        for _ in 0..300 {
            let mut table = [0.0; MODES * MODES].map(|_| rng.random::<f64>().powi(3));
            (0..MODES).for_each(|mode| table[mode * MODES + mode] = 0.0);
            let grains = [[0; 6]; 2].map(|side| side.map(|_| rng.random_range(0..MODES)));
            let [before, after] = grains.map(|side| {
                let mut mass = [0.0; MODES];
                side.iter().for_each(|&mode| mass[mode] += 1.0 / 6.0);
                mass
            });
            let best = best_assignment(&table, &grains[0], &grains[1]) / 6.0;
            assert!((earthmover(&table, &before, &after) - best).abs() < 1e-14);
        }
    }
}
