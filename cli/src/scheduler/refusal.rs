//! Why the core refused a table, with the modes' names and their place in the file.

use anyhow::anyhow;
use mts_core::{Culprit, Error, ErrorKind, MAX_NETWORK_MODES, Policy};

use super::merged::Merged;
use crate::modes::{Table, cheapest_routes};
use crate::output::text::{figure, quoted};

/// The most that the network's largest distance may be, in units of its least. A test holds it to the core.
const NETWORK_SPAN: f64 = 8192.0;

pub fn explain(
    error: Error,
    policy: Policy,
    table: &Table,
    merged: Option<&Merged>,
) -> anyhow::Error {
    let (names, costs) = merged.map_or((&*table.names, &table.costs), |merged| {
        (&merged.names, &merged.costs)
    });
    let row = |mode: u16| merged.map_or(mode.into(), |merged| merged.groups[usize::from(mode)][0]);
    let name = |mode: u16| quoted(&table.names[row(mode)]);
    let cause = match (error.kind, error.culprit) {
        (ErrorKind::OutOfRange, Culprit::Switch { .. }) => {
            Some("a switch cost must be 0, or lie between 1e-24 and 1e24".into())
        }
        (ErrorKind::ModeCount, _) if policy == Policy::Network => Some(format!(
            "network takes at most {MAX_NETWORK_MODES} modes, but this table has {}; tuned takes any table",
            names.len()
        )),
        (ErrorKind::Uncertifiable, _) if policy == Policy::Network => too_far_apart(names, costs),
        _ => None,
    };
    let cause = cause.unwrap_or_else(|| error.kind.to_string());
    match error.culprit {
        Culprit::Switch { from, to } => table.error(
            row(from),
            row(to),
            format!("from {} to {}: {cause}", name(from), name(to)),
        ),
        Culprit::Mode(mode) => {
            table.error(row(mode), row(mode), format!("{}: {cause}", name(mode)))
        }
        _ => anyhow!("{}: {cause}", table.file),
    }
}

/// Names the nearest and the furthest two modes, if they are why the network cannot run.
fn too_far_apart(names: &[String], costs: &[f64]) -> Option<String> {
    let modes = names.len();
    let routes = cheapest_routes(costs, modes);
    let distance = |&(a, b): &(usize, usize)| (routes[a * modes + b] + routes[b * modes + a]) / 2.0;
    let mut pairs: Vec<_> = (0..modes)
        .flat_map(|a| (a + 1..modes).map(move |b| (a, b)))
        .collect();
    pairs.sort_by(|one, other| distance(one).total_cmp(&distance(other)));
    let (nearest, furthest) = (pairs.first()?, pairs.last()?);
    let [near, far] = [nearest, furthest].map(|pair| {
        let (a, b) = (quoted(&names[pair.0]), quoted(&names[pair.1]));
        format!("{a} and {b} are {} apart", figure(distance(pair), 6))
    });
    // The core compares them in `f32`.
    (distance(furthest) > 0.9999 * NETWORK_SPAN * distance(nearest)).then(|| {
        format!(
            "{far}, but {near}, counting half the cheapest way there and back; network needs the \
             largest distance to be at most {NETWORK_SPAN} times the least, and tuned does not"
        )
    })
}
