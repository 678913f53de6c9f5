//! The certificate of the work function algorithm. On a metric it pays at most
//! `(2n − 1)·optimum + (2n − 2)·diameter`.

use super::certify::without_potentials;
use super::distortion::distortion;
use super::emit::{Draft, Runs};
use super::table::Survey;
use super::workspace::Workspace;
use crate::format::plan::Certificate;
use crate::num::real::{Real, largest};

/// The draft with the work function algorithm in place of what it runs, if that certifies less.
pub(crate) fn offer<'a, F: Real>(
    draft: Draft<'a, F>,
    workspace: &mut Workspace<'_, F>,
    survey: &'a Survey<'a, F>,
) -> Draft<'a, F> {
    let on_a_metric = F::count(2 * survey.table.modes - 1);
    if on_a_metric >= draft.ratio() {
        return draft;
    }
    let distortion = distortion(workspace, survey);
    let diameter = largest(survey.closure.entries.iter().copied());
    let certificate = Certificate {
        ratio: on_a_metric * distortion.above * distortion.below,
        additive: (on_a_metric - F::ONE) * diameter * distortion.above,
    };
    if certificate.ratio < draft.ratio() {
        let certificate = without_potentials(certificate, distortion.spreads);
        return draft.running(Runs::WorkFunction(survey), Some(certificate));
    }
    draft
}
