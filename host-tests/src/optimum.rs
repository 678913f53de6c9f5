//! The exact offline optimum, by dynamic programming, one task at a time.

/// The least cost of the tasks so far, for a player who knew them all beforehand.
///
/// Before each task the player may make one switch, at the table's price, and then pays the
/// task's cost in the mode it is in. The table need not be symmetric or a metric.
#[derive(Clone, Debug)]
pub struct Optimum {
    table: Vec<f64>,
    /// The least cost of serving every task so far, and the last one in this mode.
    served_in: Vec<f64>,
}

impl Optimum {
    /// Starts in mode `start`. `table` is square and row-major: row = from, column = to.
    pub fn new<T: Copy + Into<f64>>(table: &[T], start: usize) -> Self {
        let modes = table.len().isqrt();
        assert_eq!(modes * modes, table.len(), "the table must be square");
        let mut served_in = vec![f64::INFINITY; modes];
        served_in[start] = 0.0;
        let table = table.iter().map(|&cost| cost.into()).collect();
        Self { table, served_in }
    }

    /// Serves a whole task, in O(n²). An infinite cost forbids its mode.
    pub fn step<T: Copy + Into<f64>>(&mut self, task: &[T]) {
        let modes = self.served_in.len();
        assert_eq!(task.len(), modes, "a task has one cost a mode");
        let mut arrival = self.served_in.clone();
        for (row, &so_far) in self.table.chunks(modes).zip(&self.served_in) {
            for (best, &switch) in arrival.iter_mut().zip(row) {
                *best = best.min(so_far + switch);
            }
        }
        for (total, &cost) in arrival.iter_mut().zip(task) {
            *total += cost.into();
        }
        self.served_in = arrival;
    }

    /// Serves the elementary task that costs `cost` in `mode` and nothing elsewhere.
    pub fn charge(&mut self, mode: usize, cost: f64) {
        let mut task = vec![0.0; self.served_in.len()];
        task[mode] = cost;
        self.step(&task);
    }

    /// The optimum so far. It is infinite once a task has forbidden every mode.
    pub fn cost(&self) -> f64 {
        self.served_in.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    const MODES: usize = 3;

    fn best_schedule(table: &[f64], here: usize, tasks: &[[f64; MODES]]) -> f64 {
        let Some((task, later)) = tasks.split_first() else {
            return 0.0;
        };
        (0..MODES)
            .map(|to| table[here * MODES + to] + task[to] + best_schedule(table, to, later))
            .fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn equals_the_best_of_all_schedules() {
        let mut rng = SmallRng::seed_from_u64(1);
        for _ in 0..200 {
            // Whole numbers add exactly, in any order.
            let mut table = [0.0; MODES * MODES].map(|_| f64::from(rng.random_range(0..20)));
            (0..MODES).for_each(|mode| table[mode * MODES + mode] = 0.0);
            let tasks = [[0.0; MODES]; 6].map(|task| {
                task.map(|_| match rng.random_range(0..10) {
                    9 => f64::INFINITY,
                    cost => f64::from(cost),
                })
            });
            let start = rng.random_range(0..MODES);
            let mut optimum = Optimum::new(&table, start);
            for (served, task) in tasks.iter().enumerate() {
                optimum.step(task);
                let best = best_schedule(&table, start, &tasks[..=served]);
                assert_eq!(optimum.cost(), best);
            }
        }
    }
}
