//! Bad trees and full arenas get their own errors, which name the node at fault.

use mts_core::{
    Algorithm, Arena, Capacity, Construction, Culprit, ErrorKind, MAX_MODES, Node, Planner,
    TreeNode,
};
use mts_host_tests::built::Built;

use crate::support::seeded;
use crate::support::system::random_system;

const CONSTRUCTIONS: [Construction; 4] = [
    Construction::Combiner,
    Construction::Rhst,
    Construction::BinaryHst,
    Construction::Tuned,
];
const ROOT: TreeNode<f32> = TreeNode::root(1.0);
const MODE: TreeNode<f32> = TreeNode::mode(0);

fn refusal(
    nodes: &[TreeNode<f32>],
    construction: Construction,
    distance_ratio: f32,
) -> Option<(ErrorKind, Culprit)> {
    let built = Built::new(Capacity::tree(nodes.len()), |planner| {
        planner.tree(nodes.iter().copied(), construction, distance_ratio)
    });
    built.err().map(|error| (error.kind, error.culprit))
}

#[track_caller]
fn assert_refused(nodes: &[TreeNode<f32>], kind: ErrorKind, culprit: Culprit) {
    for construction in CONSTRUCTIONS {
        assert_eq!(refusal(nodes, construction, 1.0), Some((kind, culprit)));
    }
}

#[test]
fn malformed_trees_are_refused() {
    let (group, mode) = (TreeNode::group, TreeNode::mode);
    let malformed =
        |nodes: &[_], at| assert_refused(nodes, ErrorKind::MalformedTree, Culprit::Node(at));
    malformed(&[MODE, MODE], 0); // no root
    malformed(&[ROOT, MODE, ROOT, mode(2)], 2); // two roots
    malformed(&[ROOT, MODE, mode(2)], 2); // its own parent
    malformed(&[ROOT, MODE, mode(9)], 2); // no such parent
    malformed(&[ROOT, mode(2), group(0, 0.1), mode(2)], 1); // a child before its parent
    malformed(&[ROOT, MODE, group(3, 0.1), group(2, 0.1)], 2); // a cycle
    malformed(&[ROOT, MODE, mode(1)], 2); // under a mode
    malformed(&[ROOT, MODE, group(0, 0.1)], 2); // an empty group
    malformed(&[ROOT], 0);
    malformed(&[ROOT, MODE, group(0, 1.5), mode(2), mode(2)], 2); // wider than its parent
}

#[test]
fn two_stable_refuses_a_group_of_three() {
    let inner = TreeNode::group(0, 0.1).algorithm(Algorithm::TwoStable);
    let nodes = [[ROOT, MODE, inner], [TreeNode::mode(2); 3]].concat();
    for construction in CONSTRUCTIONS {
        let binary = matches!(
            construction,
            Construction::Combiner | Construction::BinaryHst
        );
        let expected = binary.then_some((ErrorKind::MalformedTree, Culprit::Node(2)));
        assert_eq!(refusal(&nodes, construction, 1.0), expected);
    }
}

#[test]
fn bad_numbers_are_refused() {
    for (bad, kind) in [
        (f32::NAN, ErrorKind::NotANumber),
        (-1.0, ErrorKind::Negative),
        (f32::INFINITY, ErrorKind::OutOfRange),
        (1e30, ErrorKind::OutOfRange),
        (0.0, ErrorKind::OutOfRange),
    ] {
        assert_refused(&[TreeNode::root(bad), MODE, MODE], kind, Culprit::Node(0));
        assert_refused(&[ROOT.variant(bad), MODE, MODE], kind, Culprit::Node(0));
        if bad != 0.0 {
            assert_refused(&[ROOT, MODE, MODE.cost_ratio(bad)], kind, Culprit::Node(2));
        }
        let whole = Some((kind, Culprit::Whole));
        assert_eq!(refusal(&[ROOT, MODE, MODE], Construction::Rhst, bad), whole);

        let size = Capacity::modes(2);
        let line = Built::new(size, |planner| planner.line(2, bad, 0));
        assert_eq!(line.err().map(|error| error.kind), Some(kind));
        let cache = Built::new(size, |planner| planner.weighted_caching(&[1.0, bad]));
        let error = cache.err().unwrap();
        assert_eq!((error.kind, error.culprit), (kind, Culprit::Mode(1)));
    }
}

#[test]
fn no_modes_and_too_many_are_refused() {
    assert_refused(&[], ErrorKind::ModeCount, Culprit::Whole);
    let mut nodes = vec![MODE; MAX_MODES + 2];
    nodes[0] = ROOT;
    assert_refused(&nodes, ErrorKind::ModeCount, Culprit::Whole);
}

#[test]
fn an_arena_of_any_size_gives_the_same_plan_or_says_that_it_is_full() {
    let mut rng = seeded(1);
    for round in 0..16 {
        let system = random_system(&mut rng, round, 8);
        let (list, built) = (system.nodes::<f64>(), system.build::<f64>());
        let fits = |nodes: usize, words: usize| {
            let mut nodes = Vec::from_iter((0..nodes).map(|_| Node::default()));
            let mut words = vec![u64::MAX; words];
            let planner = Planner::new(&mut nodes, &mut words);
            match planner.tree(list.clone(), system.construction, system.distance_ratio) {
                Ok(plan) => assert_eq!(plan.words(), built.plan().words()),
                Err(error) => {
                    assert_eq!(error.kind, ErrorKind::ArenaFull);
                    // Scratch is at the end, and takes up to 8 words a mode.
                    let front = words.len().saturating_sub(8 * system.cost_ratios.len());
                    assert!(words[..front].iter().all(|&word| word == u64::MAX));
                    return false;
                }
            }
            true
        };
        let size = Capacity::tree(list.len());
        let by_nodes: Vec<_> = (0..=size.nodes)
            .map(|nodes| fits(nodes, size.words))
            .collect();
        let by_words: Vec<_> = (0..=size.words)
            .map(|words| fits(size.nodes, words))
            .collect();
        for outcomes in [by_nodes, by_words] {
            assert!(outcomes.is_sorted() && !outcomes[0] && outcomes[outcomes.len() - 1]);
        }
    }
}

#[test]
fn an_arena_that_was_full_can_plan_a_smaller_tree() {
    const SIZE: Capacity = Capacity::tree(3);
    let mut arena = Arena::<f32, { SIZE.nodes }, { SIZE.words }>::new();
    let endless = std::iter::once(ROOT).chain(std::iter::repeat(MODE));
    let full = arena.planner().tree(endless, Construction::Rhst, 1.0);
    assert_eq!(full.unwrap_err().kind, ErrorKind::ArenaFull);
    let plan = arena
        .planner()
        .tree([ROOT, MODE, MODE], Construction::Rhst, 1.0);
    assert_eq!(plan.unwrap().modes(), 2);
}
