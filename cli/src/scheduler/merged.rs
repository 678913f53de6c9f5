//! Modes that are free to go between and back. A certified policy needs every round trip to cost
//! something, so it treats them as one mode, whose cost in each step is the least of theirs.

use crate::modes::Table;
use crate::output::text::{note, quoted};

pub struct Merged {
    /// The table's modes that make up each mode of the plan.
    pub groups: Vec<Vec<usize>>,
    pub names: Vec<String>,
    /// Row-major: the dearest switch from a member of one group to a member of the other.
    pub costs: Vec<f64>,
    /// By what factor the optimum may undercut those costs. A certified ratio is multiplied by it.
    pub slack: f64,
}

impl Merged {
    /// `None` if the table has no such modes.
    pub fn find(table: &Table) -> Option<Self> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for mode in 0..table.modes() {
            let is_free = |&other: &usize| table.cost(mode, other) + table.cost(other, mode) == 0.0;
            let joined = groups.extract_if(.., |group| group.iter().any(is_free));
            let group = joined.flatten().chain([mode]).collect();
            groups.push(group);
        }
        if groups.len() == table.modes() {
            return None;
        }
        groups.iter_mut().for_each(|group| group.sort());
        groups.sort();
        let (mut costs, mut slack) = (Vec::new(), 1f64);
        for (from, to) in groups
            .iter()
            .flat_map(|from| groups.iter().map(move |to| (from, to)))
        {
            let cells = || {
                from.iter()
                    .flat_map(|&from| to.iter().map(move |&to| table.cost(from, to)))
            };
            let dearest = cells().fold(0.0, f64::max);
            slack = slack.max(dearest / cells().fold(dearest, f64::min));
            costs.push(if from == to { 0.0 } else { dearest });
        }
        let name = |group: &Vec<usize>| {
            group
                .iter()
                .map(|&mode| &*table.names[mode])
                .collect::<Vec<_>>()
                .join("+")
        };
        let names = groups.iter().map(name).collect();
        Some(Self {
            groups,
            names,
            costs,
            slack,
        })
    }

    pub fn explain(&self) {
        for (_, name) in self
            .groups
            .iter()
            .zip(&self.names)
            .filter(|(group, _)| group.len() > 1)
        {
            note(format_args!(
                "switching there and back is free within {}, so a certified policy plans it as one mode, \
                 which costs the least of its members in each step and runs that member",
                quoted(name)
            ));
        }
    }

    pub fn group_of(&self, mode: usize) -> usize {
        self.groups
            .iter()
            .position(|group| group.contains(&mode))
            .expect("every mode is in a group")
    }
}
