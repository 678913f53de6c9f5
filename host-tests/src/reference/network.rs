//! The network rule, which is not the paper's. It is stated on shares, and keeps no state.
//!
//! Wires of conductance C join the modes, and R is the resistance between two modes. A task raises
//! each mode u by some ρ_u, and C_uv·(ρ_u − ρ_v)/2 of share then flows from u to v. The network is
//! that of Coppersmith, Doyle, Raghavan and Snir, *Random Walks on Weighted Graphs, and
//! Applications to On-line Algorithms*.
//!
//! Inverting the network's matrix would lose a digit for each decade that the conductances span.
//! So every system here is solved by taking modes out of the network, which only ever adds
//! conductances.

#[cfg(test)]
mod tests;

use crate::tables::Table;

/// A connected network of wires between the modes.
#[derive(Clone, Debug)]
pub struct Network {
    conductances: Table,
    resistances: Table,
}

/// What one task does.
#[derive(Clone, Debug)]
pub struct Step {
    /// How far each mode's level rises.
    pub rises: Vec<f64>,
    /// The shares afterwards.
    pub shares: Vec<f64>,
    /// The share that goes down each wire. Row = from, column = to, and no entry is negative.
    pub flows: Table,
}

impl Network {
    /// Takes symmetric conductances, with 0 where there is no wire.
    pub fn new(conductances: Table) -> Self {
        let modes = conductances.modes;
        let mut resistances = Table::from_fn(modes, |_, _| 0.0);
        for (u, v) in pairs(modes).filter(|(u, v)| u < v) {
            assert!(conductances.at(u, v) >= 0.0, "a conductance is negative");
            assert_eq!(conductances.at(u, v), conductances.at(v, u));
            let mut mesh = Mesh::new(&conductances, &vec![0.0; modes]);
            for other in (0..modes).filter(|&other| other != u && other != v) {
                mesh.take_out(other);
            }
            assert!(mesh.wires[u][v] > 0.0, "no path joins {u} and {v}");
            resistances.costs[u * modes + v] = 1.0 / mesh.wires[u][v];
            resistances.costs[v * modes + u] = 1.0 / mesh.wires[u][v];
        }
        Self {
            conductances,
            resistances,
        }
    }

    /// A network with R ≤ d for the metric d. Each round brings R nearer to d on the wires.
    pub fn planned(metric: &Table, rounds: usize) -> Self {
        let d = |u, v| metric.at(u, v);
        let is_bypassed = |u, v| {
            (0..metric.modes).any(|k| {
                let is_on_the_way = d(u, k) + d(k, v) <= d(u, v) * (1.0 + 16.0 * f64::EPSILON);
                is_on_the_way && d(u, k) < d(u, v) && d(k, v) < d(u, v)
            })
        };
        let first = |u, v| f64::from(!is_bypassed(u, v)) / d(u, v).powi(2);
        let mut network = Self::new(Table::from_fn(metric.modes, first));
        for _ in 0..rounds {
            let next = |u, v| network.conductance(u, v) * network.resistance(u, v) / d(u, v);
            network = Self::new(Table::from_fn(metric.modes, next));
        }
        network.scaled_for(metric)
    }

    /// The least multiple of the conductances that has R ≤ d for the metric d.
    pub fn scaled_for(&self, metric: &Table) -> Self {
        let excess = pairs(self.modes()).map(|(u, v)| self.resistance(u, v) / metric.at(u, v));
        Self::new(self.conductances.scaled(excess.fold(0.0, f64::max)))
    }

    /// How many modes it joins.
    pub fn modes(&self) -> usize {
        self.conductances.modes
    }

    /// C_uv.
    pub fn conductance(&self, u: usize, v: usize) -> f64 {
        self.conductances.at(u, v)
    }

    /// R_uv.
    pub fn resistance(&self, u: usize, v: usize) -> f64 {
        self.resistances.at(u, v)
    }

    /// What a unit of each mode's rise can cost in switches: toll_u = Σ_v C_uv·d_uv/2.
    pub fn tolls(&self, table: &Table) -> Vec<f64> {
        let toll = |u| self.sum(|v| self.conductance(u, v) * table.at(u, v) / 2.0);
        (0..self.modes()).map(toll).collect()
    }

    /// 1 + Σ_u toll_u. With [`Network::additive`] it is a certificate on any metric that has R ≤ d.
    pub fn ratio(&self, metric: &Table) -> f64 {
        1.0 + self.tolls(metric).iter().sum::<f64>()
    }

    /// The spread over v of Σ_u toll_u·R_uv.
    pub fn additive(&self, metric: &Table) -> f64 {
        let tolls = self.tolls(metric);
        let weighted = |v| self.sum(|u| tolls[u] * self.resistance(u, v));
        let spreads = pairs(self.modes()).map(|(u, v)| weighted(u) - weighted(v));
        spreads.fold(0.0, f64::max)
    }

    /// x_v = Σ_u R_vu·p_u. A run's levels are these plus a constant, which is 0 at the start.
    pub fn levels(&self, shares: &[f64]) -> Vec<f64> {
        let level = |v| self.sum(|u| self.resistance(v, u) * shares[u]);
        (0..self.modes()).map(level).collect()
    }

    /// S(x), the least of p·x − pᵀRp/2 over all shares p. Its rise pays for the running costs.
    pub fn soft_minimum(&self, levels: &[f64]) -> f64 {
        // At the best p, x − Rp is equal on the modes that have a share, and no less on the others.
        // A step from mode 0, whose task is what the levels have gained since then, finds that p.
        let start = certain(self.modes(), 0);
        let gained = (0..self.modes()).map(|v| levels[v] - self.resistance(v, 0));
        let best = self.step(&start, &Vec::from_iter(gained)).shares;
        let distances = self.levels(&best);
        self.sum(|v| best[v] * (levels[v] - distances[v] / 2.0))
    }

    /// Raises the modes by the greatest ρ ≤ `task` that leaves no share negative. An infinite cost
    /// forbids its mode, and some cost must be finite.
    pub fn step(&self, shares: &[f64], task: &[f64]) -> Step {
        assert!(task.iter().any(|cost| cost.is_finite()));
        // A mode that cannot rise by its whole cost is held: it rises just enough to end empty, so
        // it passes on all that it has and gets. Holding one only lowers the rises, which takes
        // share from the modes that are left, so a held mode is never let go.
        let mut mesh = Mesh::new(&self.conductances, shares);
        let mut left = Vec::from_iter(0..self.modes());
        // Dearest first: a mode's share is then judged only once no more than 1 flows into it.
        left.sort_by(|&u, &v| task[v].total_cmp(&task[u]));
        let share = |mesh: &Mesh, left: &[usize], u: usize| {
            let sent = |&v: &usize| mesh.wires[u][v] * (task[u] - task[v]) / 2.0;
            mesh.shares[u] - left.iter().map(sent).sum::<f64>()
        };
        let mut held = Vec::new();
        while let Some(place) =
            (left.iter()).position(|&u| task[u].is_infinite() || share(&mesh, &left, u) < 0.0)
        {
            held.push(mesh.take_out(left.remove(place)));
        }

        let mut after = vec![0.0; self.modes()];
        for &u in &left {
            after[u] = share(&mesh, &left, u);
        }
        self.work_back(&held, left, task, after)
    }

    /// The step that turns the shares `before` into `after`, which have the same total. The shares
    /// fix its rises only up to a constant, and mode 0's is taken as 0.
    pub fn step_between(&self, before: &[f64], after: &[f64]) -> Step {
        let lost = Vec::from_iter(before.iter().zip(after).map(|(old, new)| old - new));
        let mut mesh = Mesh::new(&self.conductances, &lost);
        let stars = Vec::from_iter((1..self.modes()).map(|mode| mesh.take_out(mode)));
        self.work_back(&stars, vec![0], &vec![0.0; self.modes()], after.to_vec())
    }

    /// Finds the rise at which each star passes on just its share, when the `known` modes rise by
    /// their costs.
    fn work_back(
        &self,
        stars: &[Star],
        mut known: Vec<usize>,
        task: &[f64],
        shares: Vec<f64>,
    ) -> Step {
        // A strong wire multiplies a small difference of two large rises, so the differences are
        // worked out beside the rises, and not from them.
        let mut rises = task.to_vec();
        let mut above = Vec::from_iter(
            task.iter()
                .map(|u| Vec::from_iter(task.iter().map(|v| u - v))),
        );
        for star in stars.iter().rev() {
            // The star's share is Σ_v C_v·(ρ − ρ_v)/2, which holds for ρ measured from any origin.
            let total: f64 = star.wires.iter().sum();
            let solve = |rise: &dyn Fn(usize) -> f64| {
                let pull: f64 = known.iter().map(|&v| star.wires[v] * rise(v)).sum();
                (2.0 * star.share + pull) / total
            };
            rises[star.mode] = solve(&|v| rises[v]);
            for &origin in &known {
                let gap = solve(&|v| above[v][origin]);
                (above[star.mode][origin], above[origin][star.mode]) = (gap, -gap);
            }
            above[star.mode][star.mode] = 0.0;
            known.push(star.mode);
        }
        let flow = |u: usize, v: usize| self.conductance(u, v) * above[u][v].max(0.0) / 2.0;
        Step {
            rises,
            shares,
            flows: Table::from_fn(self.modes(), flow),
        }
    }

    fn sum(&self, term: impl Fn(usize) -> f64) -> f64 {
        (0..self.modes()).map(term).sum()
    }
}

impl Step {
    /// The chance of ending in each mode, for a scheduler that was in `from`. At each mode it stays
    /// in proportion to the new share, or takes a wire in proportion to the flow.
    pub fn landing(&self, from: usize) -> Vec<f64> {
        let modes = self.shares.len();
        let (mut arriving, mut landed) = (certain(modes, from), vec![0.0; modes]);
        // Flows have no cycle, so no journey visits more modes than there are.
        for u in (0..modes).flat_map(|_| 0..modes) {
            let chance = std::mem::take(&mut arriving[u]);
            if chance == 0.0 {
                continue;
            }
            let flows = &self.flows.costs[u * modes..][..modes];
            let leaving: f64 = flows.iter().sum();
            if leaving == 0.0 {
                landed[u] += chance;
                continue;
            }
            let each = chance / (self.shares[u] + leaving);
            landed[u] += each * self.shares[u];
            for (next, flow) in arriving.iter_mut().zip(flows) {
                *next += each * flow;
            }
        }
        landed
    }

    /// The expected cost of the one switch from where the scheduler was, by the shares `before`,
    /// straight to where it lands. The table need not be a metric.
    pub fn jump_cost(&self, before: &[f64], table: &Table) -> f64 {
        let from = |from: usize| {
            let landings = self.landing(from).into_iter().enumerate();
            let costs = landings.map(|(to, chance)| chance * table.at(from, to));
            before[from] * costs.sum::<f64>()
        };
        (0..before.len()).map(from).sum()
    }
}

/// The shares of a scheduler that is certainly in `mode`.
pub fn certain(modes: usize, mode: usize) -> Vec<f64> {
    (0..modes).map(|other| f64::from(other == mode)).collect()
}

/// Every ordered pair of different modes.
pub fn pairs(modes: usize) -> impl Iterator<Item = (usize, usize)> {
    let all = (0..modes).flat_map(move |u| (0..modes).map(move |v| (u, v)));
    all.filter(|(u, v)| u != v)
}

/// A network with shares on its modes, from which modes can be taken out.
struct Mesh {
    wires: Vec<Vec<f64>>,
    shares: Vec<f64>,
}

/// A mode's share and wires at the time that it was taken out.
struct Star {
    mode: usize,
    share: f64,
    wires: Vec<f64>,
}

impl Mesh {
    fn new(conductances: &Table, shares: &[f64]) -> Self {
        let rows = conductances.costs.chunks(conductances.modes);
        Self {
            wires: rows.map(<[f64]>::to_vec).collect(),
            shares: shares.to_vec(),
        }
    }

    /// The star-mesh transform. The mode's neighbours get its share, by conductance, and wires to
    /// each other that carry what went through it.
    fn take_out(&mut self, mode: usize) -> Star {
        let (share, wires) = (self.shares[mode], self.wires[mode].clone());
        let total: f64 = wires.iter().sum();
        for (u, row) in self
            .wires
            .iter_mut()
            .enumerate()
            .filter(|(u, _)| wires[*u] > 0.0)
        {
            self.shares[u] += share * wires[u] / total;
            for (wire, to_v) in row.iter_mut().zip(&wires) {
                *wire += wires[u] * to_v / total;
            }
            (row[u], row[mode]) = (0.0, 0.0);
        }
        self.wires[mode].fill(0.0);
        self.shares[mode] = 0.0;
        Star { mode, share, wires }
    }
}
