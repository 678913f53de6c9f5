//! The end of a plan, which says whose snapshots of version 1 it can carry on from.
//!
//! Such a snapshot names only its plan, by the checksum, and holds only slots. So a plan holds the checksum
//! and the outline of its [predecessor](super::predecessor).

use crate::format::plan::Plan;
use crate::format::records::Place;
use crate::num::real::Real;
use crate::num::record::{Records, record};

record! {
    /// The predecessor's places follow it: those of its modes, and then those of its branches.
    struct Lineage {
        /// The predecessor's fingerprint.
        predecessor: u32,
        /// How many places follow. There are none if the predecessor had no tree, or has the same header and
        /// sections as this plan.
        places: usize,
    }
}

/// `None` for a plan of version 1.
pub(super) fn read<'a, F: Real>(plan: &Plan<'a, F>) -> Option<(Lineage, Records<'a, F, Place>)> {
    let mut rest = plan.lineage_words();
    let lineage: Lineage = Records::<F, _>::split_off(&mut rest, 1).get(0)?;
    Some((lineage, Records::split_off(&mut rest, lineage.places)))
}
