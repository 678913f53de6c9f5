//! What planning did to a user's tree: which groups are gone, and what raised the ratio.
//! It is all read from the plans that the core made. The fields' names are the JSON keys.

use std::collections::HashMap;

use mts_core::{Branch, Construction, Plan};
use serde::Serialize;

use super::hst::Hst;
use super::planning::{Planned, plan_hst};
use super::rule::Rule;
use super::system::System;
use crate::output::text::{figure, quoted};

/// A factor below this is the rounding of the planner's own sums.
const NOTICEABLE: f64 = 1.0005;

/// Once the root's ratio times the largest ρ, over the distance ratio, passes this, even a plan in `f64` may
/// allow for rounding.
const STEEPEST: f64 = 2e12;

#[derive(Serialize, Default)]
pub struct Changes {
    merged_groups: Vec<Merger>,
    /// By what factor widths that exceed the distances have raised the ratio.
    width_factor: Option<f64>,
    /// By what factor the allowance for rounding has raised the ratio.
    rounding_factor: Option<f64>,
    /// The name of each branch that stands for a group of the user's, in the order of `Tree`.
    #[serde(skip)]
    pub branch_names: Vec<Option<String>>,
}

#[derive(Serialize)]
struct Merger {
    group: String,
    distance: f64,
    into: String,
    into_distance: f64,
}

/// The first mode under a node, and how many modes are under it. The count tells nested groups apart.
type Extent = (usize, usize);

impl Changes {
    pub fn new(system: &System, planned: &Planned) -> Self {
        // The core takes a table that is a tree as that tree, so `rhst` may merge its groups too.
        let of_table = || {
            Hst::of_table(&system.table, "")
                .ok()
                .filter(|_| planned.rule == Rule::RHST)
        };
        let plan = planned.plan();
        let (Some(hst), Some(construction), Some(root)) = (
            planned.hst.clone().or_else(of_table),
            planned.rule.construction(),
            plan.root(),
        ) else {
            return Self::default();
        };
        let (merged_groups, branch_names) = compare(&hst, root, construction, &system.table.names);

        // The certificate's ratio is the root's times both factors. A plan in `f64` needs no allowance for
        // rounding, so it shows the width factor alone.
        let whole = raised_by(&plan);
        let groups = hst.0.iter().flat_map(|node| node.group);
        let widest = groups.map(|group| group.rho).fold(1.0, f64::max);
        let steepness = f64::from(root.ratio()) * widest / system.distance_ratio;
        let precise = plan_hst(system, &hst, construction, |number| number)
            .ok()
            .filter(|_| steepness < STEEPEST)
            .and_then(|words| raised_by(&Plan::<f64>::from_words(&words).ok()?));
        let factors = whole
            .zip(precise)
            .map(|(whole, width)| (whole.min(width), (whole / width).max(1.0)));
        let noticeable = |factor: f64| if factor < NOTICEABLE { 1.0 } else { factor };
        Self {
            merged_groups,
            width_factor: factors.map(|(width, _)| noticeable(width)),
            rounding_factor: factors.map(|(_, rounding)| noticeable(rounding)),
            branch_names,
        }
    }

    pub fn to_text(&self, rule: Rule) -> String {
        let limit = if rule == Rule::RHST {
            "a fifth"
        } else {
            "two thirds"
        };
        let mut text = String::new();
        for merger in &self.merged_groups {
            text += &format!(
                "{rule} merged {} into {}: its distance of {} is over {limit} of {}.\n",
                quoted(&merger.group),
                quoted(&merger.into),
                figure(merger.distance, 7),
                figure(merger.into_distance, 7)
            );
        }
        let raising = |factor: Option<f64>| Some(figure(factor.filter(|&factor| factor > 1.0)?, 4));
        if let Some(factor) = raising(self.width_factor) {
            text += &match rule {
                Rule::Combiner => format!(
                    "Too wide a rho has raised the ratio by a factor of {factor}: a group's width and those\n\
                     inside it add up to more than its distance. A smaller rho may certify less.\n"
                ),
                _ => format!(
                    "Widths that exceed the true distances have raised the ratio by a factor of {factor}.\n"
                ),
            };
        }
        if let Some(factor) = raising(self.rounding_factor) {
            text += &format!(
                "Allowing for rounding at such extreme ratios has raised the ratio by a factor of {factor}.\n"
            );
        }
        text
    }
}

fn raised_by<F: mts_core::Real + Into<f64>>(plan: &Plan<F>) -> Option<f64> {
    Some(plan.certificate()?.ratio.into() / plan.root()?.ratio().into())
}

/// The groups that no branch stands for, and the names of the branches that stand for one.
fn compare(
    hst: &Hst,
    root: Branch<f32>,
    construction: Construction,
    modes: &[String],
) -> (Vec<Merger>, Vec<Option<String>>) {
    let members = hst.members();
    let extent = |index: usize| (members[index][0], members[index].len());
    let name = |index: usize| match &hst.0[index].row {
        Some((name, _)) => name.clone(),
        None => Vec::from_iter(members[index].iter().map(|&mode| &*modes[mode])).join("+"),
    };
    // A group of one is dropped, so of those with the same modes the lowest counts.
    let groups = || (0..hst.0.len()).filter(|&index| hst.0[index].group.is_some());
    let by_extent: HashMap<_, _> = groups().map(|index| (extent(index), index)).collect();
    let built: Vec<_> = extents(root, construction)
        .into_iter()
        .map(|extent| by_extent.get(&extent?).copied())
        .collect();

    let distance = |index: usize| hst.0[index].group.map_or(0.0, |group| group.distance);
    let is_kept = |index: &usize| built.contains(&Some(*index));
    let merger = |index: usize| {
        let into =
            std::iter::successors(Some(index), |&index| hst.0[index].parent).find(is_kept)?;
        Some(Merger {
            group: name(index),
            distance: distance(index),
            into: name(into),
            into_distance: distance(into),
        })
    };
    let gone = groups().filter(|index| hst.children(*index).count() > 1 && !is_kept(index));
    let own_name = |index: &Option<usize>| Some(hst.0[(*index)?].row.as_ref()?.0.clone());
    (
        gone.filter_map(merger).collect(),
        built.iter().map(own_name).collect(),
    )
}

/// The extent of each branch, level by level, or `None` for a branch that can only be a piece of Combined. A
/// construction that merges groups keeps only those that cost less to switch within than to leave.
fn extents(root: Branch<f32>, construction: Construction) -> Vec<Option<Extent>> {
    // Each branch, with its parent and the cost of leaving it.
    let mut found = vec![(root, 0, f32::INFINITY)];
    let mut extents: Vec<Extent> = Vec::new();
    while let Some(&(branch, ..)) = found.get(extents.len()) {
        let inner = |child: mts_core::Child<'_, f32>| child.mode().map(usize::from);
        let modes: Vec<_> = branch.children().filter_map(inner).collect();
        let below = branch
            .children()
            .filter_map(|child| Some((child.branch()?, extents.len(), child.switch_cost())));
        found.extend(below);
        extents.push((
            modes.iter().copied().min().unwrap_or(usize::MAX),
            modes.len(),
        ));
    }
    for (index, &(_, parent, _)) in found.iter().enumerate().skip(1).rev() {
        let ((first, count), own) = (extents[index], extents[parent]);
        extents[parent] = (own.0.min(first), own.1 + count);
    }
    let may_be_group = |&(branch, _, exit): &(Branch<f32>, usize, f32)| {
        construction == Construction::Combiner
            || branch.children().all(|child| child.switch_cost() < exit)
    };
    let pairs = found.iter().zip(extents);
    pairs
        .map(|(branch, extent)| may_be_group(branch).then_some(extent))
        .collect()
}
