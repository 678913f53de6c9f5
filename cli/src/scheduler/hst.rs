//! Modes in nested groups, where two modes are as far apart as the lowest group that holds both.
//! The paper calls that an HST. It is what a plan is made from, and `tree.rs` shows what was made.

use std::collections::VecDeque;
use std::fmt::Display;
use std::ops::RangeInclusive;

use anyhow::{Error, Result, anyhow};
use mts_core::{Algorithm, Real, TreeNode};
use mts_reader::Place;

use crate::modes::Table;
use crate::output::text::quoted;

/// The ranges that the core accepts in `f32`. Numbers are checked against them before the core sees any.
pub const DISTANCES: RangeInclusive<f64> = 1e-24..=1e24;
pub const FACTORS: RangeInclusive<f64> = 1e-6..=1e6;
pub const COST_RATIOS: RangeInclusive<f64> = 0.0..=1e12;

/// The root is first, parents come before their children, and modes are in their order.
#[derive(Clone)]
pub struct Hst(pub Vec<Node>);

#[derive(Clone)]
pub struct Node {
    pub parent: Option<usize>,
    /// `None` for a mode.
    pub group: Option<Group>,
    /// Its name and the name's place, if it is a row of a tree's file.
    pub row: Option<(String, Place)>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Group {
    pub distance: f64,
    pub algorithm: Algorithm,
    pub rho: f64,
}

impl Group {
    /// As `MTS_GROUP` fills one in.
    pub fn new(distance: f64) -> Self {
        Self {
            distance,
            algorithm: Algorithm::Combined,
            rho: 1.0,
        }
    }
}

impl Node {
    /// An error about its row.
    pub fn error(&self, file: &str, fault: impl Display) -> Error {
        match &self.row {
            Some((name, place)) => place
                .error(file, format!("{} {fault}", quoted(name)))
                .into(),
            None => anyhow!("{file}: a group {fault}"),
        }
    }
}

impl Hst {
    /// One group that runs `algorithm`. `need` ends the error for modes that are not equidistant.
    pub fn equidistant(table: &Table, algorithm: Algorithm, need: &str) -> Result<Self> {
        for from in 0..table.modes() {
            for to in (0..table.modes()).filter(|&to| to != from) {
                check_equal(table, (from, to), (0, 1), need)?;
            }
        }
        let mut hst = Self::of_table(table, need)?;
        let root = &mut hst.0[0].group;
        *root = root.map(|group| Group { algorithm, ..group });
        Ok(hst)
    }

    /// The tree that has just the table's distances: its groups, and then its modes. `need` ends
    /// the error if there is no such tree.
    pub fn of_table(table: &Table, need: &str) -> Result<Self> {
        let (mut nodes, mut homes) = (Vec::new(), vec![0; table.modes()]);
        let mut waiting = VecDeque::from([(None, Vec::from_iter(0..table.modes()))]);
        while let Some((parent, members)) = waiting.pop_front() {
            let (first, index) = (members[0], nodes.len());
            let from_first = |&mode: &usize| table.cost(first, mode);
            let others = members[1..].iter().copied();
            let furthest = others.max_by(|a, b| from_first(a).total_cmp(&from_first(b)));
            // One mode has no distance, and any will do.
            let distance = furthest.as_ref().map_or(1.0, from_first);
            let widest = (first, furthest.unwrap_or(first));
            if !DISTANCES.contains(&distance) {
                let cause = format!(
                    "{}, but a distance must lie between 1e-24 and 1e24",
                    price(table, widest)
                );
                return Err(table.error(widest.0, widest.1, cause));
            }
            let mut clusters: Vec<Vec<usize>> = Vec::new();
            for &mode in &members {
                let is_near =
                    |cluster: &Vec<usize>| (table.cost(cluster[0], mode) as f32) < distance as f32;
                let home = clusters.iter().position(is_near).unwrap_or(clusters.len());
                let apart = clusters
                    .iter()
                    .enumerate()
                    .filter(|(place, _)| *place != home);
                for &other in apart.flat_map(|(_, cluster)| cluster) {
                    check_equal(table, (other, mode), widest, need)?;
                    check_equal(table, (mode, other), (other, mode), need)?;
                }
                clusters.resize(clusters.len().max(home + 1), Vec::new());
                clusters[home].push(mode);
                homes[mode] = index;
            }
            let groups = clusters.into_iter().filter(|cluster| cluster.len() > 1);
            waiting.extend(groups.map(|cluster| (Some(index), cluster)));
            nodes.push((parent, Some(Group::new(distance))));
        }
        let modes = homes.into_iter().map(|home| (Some(home), None));
        let node = |(parent, group)| Node {
            parent,
            group,
            row: None,
        };
        Ok(Self(nodes.into_iter().chain(modes).map(node).collect()))
    }

    /// The children of the node at `parent`.
    pub fn children(&self, parent: usize) -> impl Iterator<Item = usize> {
        (parent..self.0.len()).filter(move |&index| self.0[index].parent == Some(parent))
    }

    /// The modes under each node.
    pub fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.0.len()];
        let leaves = (0..self.0.len()).filter(|&index| self.0[index].group.is_none());
        for (mode, leaf) in leaves.enumerate() {
            std::iter::successors(Some(leaf), |&index| self.0[index].parent)
                .for_each(|index| members[index].push(mode));
        }
        members
    }

    /// The distances between the modes, row by row.
    pub fn costs(&self) -> Vec<f64> {
        let members = self.members();
        let modes = members[0].len();
        let mut costs = vec![0.0; modes * modes];
        for (node, own) in self.0.iter().zip(&members).skip(1) {
            let parent = node.parent.unwrap_or(0);
            let distance = self.0[parent].group.map_or(0.0, |group| group.distance);
            for to in members[parent]
                .iter()
                .filter(|to| own.binary_search(to).is_err())
            {
                own.iter()
                    .for_each(|from| costs[from * modes + to] = distance);
            }
        }
        costs
    }

    /// The list for the core. A node's unused fields enter the checksum that snapshots carry, so
    /// they stay as `MTS_GROUP_WITH` and `MTS_MODE` leave them.
    pub fn nodes<F: Real>(&self, cost_ratios: &[f64], narrow: fn(f64) -> F) -> Vec<TreeNode<F>> {
        let mut cost_ratios = cost_ratios.iter().copied();
        let node = |node: &Node| {
            let parent = node.parent.map(|parent| parent as u32);
            let Some(group) = node.group else {
                let cost_ratio = narrow(cost_ratios.next().unwrap_or(1.0));
                return TreeNode::mode(parent.unwrap_or(0)).cost_ratio(cost_ratio);
            };
            let distance = narrow(group.distance);
            let node = parent.map_or(TreeNode::root(distance), |parent| {
                TreeNode::group(parent, distance)
            });
            node.algorithm(group.algorithm).variant(narrow(group.rho))
        };
        self.0.iter().map(node).collect()
    }
}

/// From one mode to another.
type Switch = (usize, usize);

fn price(table: &Table, (from, to): Switch) -> String {
    let [start, end] = [from, to].map(|mode| quoted(&table.names[mode]));
    let cost = table.cost(from, to);
    match cost == 0.0 || (1e-4..1e12).contains(&cost) {
        true => format!("from {start} to {end} costs {cost}"),
        false => format!("from {start} to {end} costs {cost:e}"),
    }
}

/// Costs are equal if firmware would hold them as equal.
fn check_equal(table: &Table, one: Switch, other: Switch, need: &str) -> Result<()> {
    if table.cost(one.0, one.1) as f32 == table.cost(other.0, other.1) as f32 {
        return Ok(());
    }
    let cause = format!("{}, but {}; {need}", price(table, one), price(table, other));
    Err(table.error(one.0, one.1, cause))
}
