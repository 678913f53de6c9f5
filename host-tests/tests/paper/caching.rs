//! Weighted caching of K pages out of K + 1, through requests and evictions.

use mts_core::{Capacity, ErrorKind};
use mts_host_tests::built::Built;
use mts_host_tests::optimum::Optimum;
use mts_host_tests::reference::caching_tree;
use mts_host_tests::stretch::tree_distances;
use mts_host_tests::tables::{Table, weights};
use rand::Rng;

use crate::contract::assert_certified;
use crate::support::cost::Sampling;
use crate::support::{certificate, likeliest, mean_and_error, probabilities, seeded};

fn cache(fetch_costs: &[f64]) -> Built<f64> {
    let size = Capacity::modes(fetch_costs.len());
    Built::new(size, |planner| planner.weighted_caching(fetch_costs)).unwrap()
}

/// To leave another page out, the cache fetches the one that is out now.
fn fetch_table(fetch_costs: &[f64]) -> Table {
    Table::from_fn(fetch_costs.len(), |absent, _| fetch_costs[absent])
}

/// Serves `requests` with page 0 out at first, as a real cache would, and returns what it paid.
fn fetched(built: &mut Built<f64>, fetch_costs: &[f64], requests: &[usize], seed: u64) -> f64 {
    let mut scheduler = built.start(seed, Some(0));
    let (mut absent, mut paid) = (0, 0.0);
    for &page in requests {
        let evicted = scheduler.request(page as u16).unwrap().map(usize::from);
        assert_eq!(evicted.is_some(), page == absent, "only a miss evicts");
        if let Some(evicted) = evicted {
            assert!(evicted != page && evicted < fetch_costs.len());
            (absent, paid) = (evicted, paid + fetch_costs[page]);
        }
        assert_eq!(usize::from(scheduler.absent_page()), absent);
    }
    paid
}

#[test]
fn fetches_cost_no_more_than_the_certificate_allows() {
    let mut rng = seeded(1);
    for (pages, decades) in [(2, 1.0), (3, 2.0), (5, 0.5), (9, 2.0), (9, 4.0)] {
        let fetch_costs = weights(&mut rng, pages, decades);
        let (mut built, table) = (cache(&fetch_costs), fetch_table(&fetch_costs));
        let sampling = Sampling::on(built.root());
        for adversarial in [true, false] {
            let mut scheduler = built.start(0, Some(0));
            let (ratio, additive) = certificate(&scheduler);
            let mut optimum = Optimum::new(&table.costs, 0);
            let (mut requests, mut eager) = (Vec::new(), 0.0);
            for _ in 0..400 {
                let before = probabilities(&scheduler);
                let page = if adversarial {
                    likeliest(&before)
                } else {
                    rng.random_range(0..pages)
                };
                scheduler.request(page as u16).unwrap();
                optimum.charge(page, f64::INFINITY);
                eager += sampling.movement(&table, &before, &probabilities(&scheduler));
                requests.push(page);
            }
            let paid = (0..40).map(|seed| fetched(&mut built, &fetch_costs, &requests, seed));
            let paid: Vec<_> = paid.collect();
            assert!(
                paid.iter()
                    .all(|&paid| paid >= optimum.cost() * (1.0 - 1e-12))
            );
            // Waiting for a miss costs no more than following every change of mode.
            let (mean, error) = mean_and_error(&paid);
            assert!(
                mean <= eager * (1.0 + 1e-12) + 5.0 * error,
                "{mean} > {eager}"
            );
            assert!(eager <= ratio * optimum.cost() + additive);
        }
    }
}

#[test]
fn the_certificate_holds_for_any_tasks_on_the_star() {
    let mut rng = seeded(2);
    for pages in 2..10 {
        let fetch_costs = weights(&mut rng, pages, 2.5);
        let table = fetch_table(&fetch_costs);
        assert_certified(&mut cache(&fetch_costs), &table, &vec![1.0; pages], 1.0);
    }
}

#[test]
fn a_dear_page_is_kept_where_least_recently_used_would_evict_it() {
    // Least recently used misses on every one of these. The optimum keeps page 2, and pays 200.
    let (fetch_costs, requests) = ([1.0, 1.0, 1e5], [0, 1, 2].repeat(100));
    let mut built = cache(&fetch_costs);
    let paid =
        Vec::from_iter((0..100).map(|seed| fetched(&mut built, &fetch_costs, &requests, seed)));
    let least_recently_used = 100.0 * fetch_costs.iter().sum::<f64>();
    assert!(mean_and_error(&paid).0 < least_recently_used / 100.0);
}

#[test]
fn the_tree_approximates_the_star_within_12_and_the_ratio_is_logarithmic() {
    let mut rng = seeded(3);
    for pages in (2..40).chain([200]) {
        let fetch_costs = weights(&mut rng, pages, 0.5 + (pages % 7) as f64);
        let built = cache(&fetch_costs);
        let tree = tree_distances(&built);
        let published = Table::of_tree(&caching_tree(&fetch_costs));
        let halves = Vec::from_iter(fetch_costs.iter().map(|cost| cost / 2.0));
        let star = Table::star(&halves, &halves);
        assert_eq!(tree, published);
        for (&real, &stretched) in star.costs.iter().zip(&tree.costs) {
            assert!((real..=12.0 * real).contains(&stretched));
        }
        let on_the_tree = 60.0 * ((pages as f64).ln() + 1.0 / 3.0);
        assert!(built.root().ratio() <= on_the_tree);
        assert!(built.plan().certificate().unwrap().ratio <= 12.0 * on_the_tree);
    }
}

#[test]
fn a_bad_request_is_refused_and_changes_nothing() {
    let mut built = cache(&[1.0, 2.0, 30.0]);
    let mut scheduler = built.start(0, Some(1));
    let before = probabilities(&scheduler);
    assert_eq!(
        scheduler.request(3).unwrap_err().kind,
        ErrorKind::NoSuchMode
    );
    assert_eq!(
        (scheduler.absent_page(), probabilities(&scheduler)),
        (1, before)
    );

    let no_room = cache(&[1.0]).start(0, Some(0)).request(0);
    assert_eq!(no_room.unwrap_err().kind, ErrorKind::AllForbidden);
}
