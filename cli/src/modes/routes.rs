//! Switches that go by way of other modes: those that a table lacks, and those that it overprices.

use anyhow::Result;

use super::table::Table;
use crate::output::text::{figure, note, quoted};

/// A switch gets a note if it costs more than this many times a detour.
const OVERPRICED: f64 = 2.0;

/// Gives each `inf` the cost of the cheapest route, and points out the most overpriced switch.
pub fn complete(table: &mut Table) -> Result<()> {
    let modes = table.modes();
    let switches = || {
        (0..modes * modes)
            .map(|cell| (cell / modes, cell % modes))
            .filter(|(from, to)| from != to)
    };
    // No detour has fewer than two legs, which spares most tables the cubic search.
    let cheapest = switches()
        .map(|(from, to)| table.cost(from, to))
        .fold(f64::MAX / 8.0, f64::min);
    if table
        .costs
        .iter()
        .all(|&cost| cost <= OVERPRICED * 2.0 * cheapest)
    {
        return Ok(());
    }
    let routes = cheapest_routes(&table.costs, modes);
    let route = |from: usize, to: usize| routes[from * modes + to];
    let name = |mode: usize| quoted(&table.names[mode]);
    let tell = |cells: &[(usize, usize)], advice: &str| {
        let Some(&(from, to)) = cells.first() else {
            return;
        };
        let through = |&via: &usize| route(from, via) + table.cost(via, to);
        let others = (0..modes).filter(|&via| via != from && via != to);
        let via = others
            .min_by(|a, b| through(a).total_cmp(&through(b)))
            .unwrap_or(to);
        let [cost, detour] = [table.cost(from, to), route(from, to)].map(|cost| figure(cost, 6));
        let [start, end, via] = [from, to, via].map(name);
        let more = match cells.len() - 1 {
            0 => String::new(),
            more => format!(" (likewise {more} more)"),
        };
        let cause = format!(
            "from {start} to {end} costs {cost}, but {detour} by way of {via}{more}; {advice}"
        );
        note(table.error(from, to, cause));
    };

    if let Some((from, to)) = switches().find(|&(from, to)| route(from, to).is_infinite()) {
        let cause = format!(
            "no route leads from {} to {}; every mode must be reachable",
            name(from),
            name(to)
        );
        return Err(table.error(from, to, cause));
    }
    let excess = |&(from, to): &(usize, usize)| table.cost(from, to) / route(from, to);
    let (missing, mut dear): (Vec<_>, Vec<_>) = (switches()
        .filter(|cell| excess(cell) > OVERPRICED))
    .partition(|&(from, to)| table.cost(from, to).is_infinite());
    dear.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
    tell(&missing, "the route's cost is taken");
    tell(
        &dear,
        "that weakens the certificate, so write inf if the driver can take the detour",
    );
    for (from, to) in missing {
        table.costs[from * modes + to] = route(from, to);
    }
    Ok(())
}

/// Floyd and Warshall's algorithm.
pub fn cheapest_routes(costs: &[f64], modes: usize) -> Vec<f64> {
    let mut routes = costs.to_vec();
    for via in 0..modes {
        let onward = routes[via * modes..][..modes].to_vec();
        for row in routes.chunks_mut(modes) {
            let first_leg = row[via];
            for (route, second_leg) in row.iter_mut().zip(&onward) {
                *route = route.min(first_leg + second_leg);
            }
        }
    }
    routes
}
