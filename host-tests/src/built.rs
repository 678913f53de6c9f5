//! A plan from any of the planner's methods, with its memory on the heap.

use mts_core::{Branch, Capacity, Error, Node, Plan, Planner, Rng, Scheduler};

use crate::precision::Precision;

/// A plan's words, and room for one scheduler's state.
pub struct Built<F: Precision> {
    words: Vec<F::Word>,
    state: Vec<F::Word>,
}

impl<F: Precision> Built<F> {
    /// Runs `plan` on a planner that has just the memory that `size` asks for.
    pub fn new(
        size: Capacity,
        plan: impl FnOnce(Planner<'_, F>) -> Result<Plan<'_, F>, Error>,
    ) -> Result<Self, Error> {
        let mut nodes = Vec::new();
        nodes.resize_with(size.nodes, Node::default);
        let mut words = vec![F::Word::default(); size.words];
        let plan = plan(Planner::new(&mut nodes, &mut words))?;
        assert!(plan.state_words() <= size.state, "{size:?} is too small");
        Ok(Self {
            words: plan.words().to_vec(),
            state: vec![F::Word::default(); plan.state_words()],
        })
    }

    /// The plan.
    pub fn plan(&self) -> Plan<'_, F> {
        Plan::from_words(&self.words).unwrap()
    }

    /// The root of the plan's tree, which must have one.
    pub fn root(&self) -> Branch<'_, F> {
        self.plan().root().expect("the plan has a tree")
    }

    /// Starts a scheduler in mode `start`, or with all work at 0.
    pub fn start(&mut self, seed: u64, start: Option<usize>) -> Scheduler<'_, F> {
        let plan = Plan::from_words(&self.words).unwrap();
        let start = start.map(|mode| mode as u16);
        Scheduler::new(plan, &mut self.state, Rng::new(seed), start).unwrap()
    }
}

/// The modes under each child of `branch`.
pub fn modes_by_child<F: Precision>(branch: Branch<'_, F>) -> Vec<Vec<usize>> {
    let modes = branch.children().map(|child| match child.branch() {
        Some(inner) => modes_by_child(inner).concat(),
        None => Vec::from_iter(child.mode().map(usize::from)),
    });
    modes.collect()
}

/// Every branch from `root` down, parents first.
pub fn branches<F: Precision>(root: Branch<'_, F>) -> Vec<Branch<'_, F>> {
    let below = root.children().filter_map(|child| child.branch());
    std::iter::once(root)
        .chain(below.flat_map(branches))
        .collect()
}
