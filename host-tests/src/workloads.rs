//! Recorded workloads, from the folder that the environment variable `MTS_WORKLOADS` names.
//!
//! Each is a folder with a `switch.csv` and a `costs.csv`. Runs start in the first mode.

use std::path::Path;

use crate::optimum::Optimum;
use crate::tables::Table;

/// The workloads whose time series were recorded, and not made up.
pub const RECORDED: [&str; 8] = [
    "biglittle-asg",
    "biglittle-5f5533",
    "biglittle-77c1ca",
    "ramp-asg",
    "ramp-825cc2",
    "radio-meyer",
    "radio-ttx4",
    "cache-web07",
];

/// A synthetic workload that always charges the mode that the work function algorithm is in.
pub const CHASE: &str = "chase-8";

/// A table, and the tasks to run on it from mode 0.
#[derive(Clone, Debug)]
pub struct Workload {
    /// The switch costs.
    pub table: Table,
    /// One cost a mode in each task.
    pub tasks: Vec<Vec<f64>>,
}

impl Workload {
    /// Reads the recorded workload with this name. A test that calls it is marked `#[ignore]`.
    pub fn load(name: &str) -> Self {
        let root = std::env::var_os("MTS_WORKLOADS");
        Self::read(&Path::new(&root.expect("MTS_WORKLOADS names the workloads' folder")).join(name))
    }

    /// Reads the two files in a folder.
    pub fn read(folder: &Path) -> Self {
        let rows = read_rows(&folder.join("switch.csv"), 1);
        Self {
            table: Table {
                modes: rows.len(),
                costs: rows.concat(),
            },
            tasks: read_rows(&folder.join("costs.csv"), 0),
        }
    }

    /// The cost of the best schedule in hindsight.
    pub fn optimum(&self) -> f64 {
        let mut optimum = Optimum::new(&self.table.costs, 0);
        self.tasks.iter().for_each(|task| optimum.step(task));
        optimum.cost()
    }

    /// What it costs to serve each task in the matching mode of `schedule`.
    pub fn cost(&self, schedule: &[u16]) -> f64 {
        assert_eq!(schedule.len(), self.tasks.len());
        let mut here = 0;
        let steps = self.tasks.iter().zip(schedule).map(|(task, &mode)| {
            let from = std::mem::replace(&mut here, usize::from(mode));
            self.table.at(from, here) + task[here]
        });
        steps.sum()
    }
}

/// The numbers under the header, without the first `labels` columns.
fn read_rows(path: &Path, labels: usize) -> Vec<Vec<f64>> {
    let shown = path.display();
    let text = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{shown}: {error}"));
    let number = |cell: &str| {
        cell.parse()
            .unwrap_or_else(|_| panic!("{shown}: {cell:?} is no number"))
    };
    let row = |line: &str| line.split(',').skip(labels).map(number).collect();
    text.lines().skip(1).map(row).collect()
}
