//! What a caller passes to a step, and how it is checked.

use crate::error::{Error, ErrorKind};
use crate::num::real::{Real, least};
use crate::policy::guard::Hints;

/// One cost per mode, and what else is known about this step.
///
/// ```
/// # use mts_core::Task;
/// // Last period's costs; mode 2 is locked out now; the old governor would pick mode 1.
/// let task = Task::new(&[3.0, 1.0, 0.5f32]).late().forbid(&[1 << 2]).advice(1);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Task<'a, F> {
    costs: &'a [F],
    forbidden: Option<&'a [u32]>,
    advice: Option<u16>,
    late: bool,
}

impl<'a, F: Real> Task<'a, F> {
    /// What each mode costs in this step, in the unit of the switch costs. Infinity forbids a mode.
    pub const fn new(costs: &'a [F]) -> Self {
        Self {
            costs,
            forbidden: None,
            advice: None,
            late: false,
        }
    }

    /// Forbids mode `i`, in this step only, if bit `i % 32` of `mask[i / 32]` is set.
    ///
    /// The mask has one word for every 32 modes. Bits past the last mode are ignored.
    #[must_use]
    pub const fn forbid(mut self, mask: &'a [u32]) -> Self {
        self.forbidden = Some(mask);
        self
    }

    /// Says that the costs are last period's, so that only the mask forbids modes.
    ///
    /// An infinite cost is then dearer than any finite one: its mode is taken only if every mode that
    /// the mask allows costs infinity.
    #[must_use]
    pub const fn late(mut self) -> Self {
        self.late = true;
        self
    }

    /// The mode that the firmware's own governor chose. It leads `auto`; other policies ignore it.
    ///
    /// In a step without advice, or whose advice is forbidden, the built-in leader stands in.
    #[must_use]
    pub const fn advice(mut self, mode: u16) -> Self {
        self.advice = Some(mode);
        self
    }

    pub(super) fn hints(&self) -> Hints<'a, F> {
        Hints {
            advice: self.advice,
            late_costs: self.late.then_some(self.costs),
        }
    }

    /// [`relative_costs`] for the whole task.
    pub(super) fn relative_costs(&self, out: &mut [F]) -> Result<F, Error> {
        if self
            .forbidden
            .is_some_and(|mask| mask.len() != out.len().div_ceil(32))
        {
            return Err(ErrorKind::WrongLength.into());
        }
        if self
            .advice
            .is_some_and(|mode| usize::from(mode) >= out.len())
        {
            return Err(ErrorKind::NoSuchMode.into());
        }
        let least_given = least_cost(self.costs, out.len())?;
        if self.forbidden.is_none() && least_given.is_below(F::INFINITY) {
            return subtract(least_given, self.costs.iter().copied(), out);
        }
        let mask = self.forbidden.unwrap_or_default();
        let costs = |all_alike: bool| {
            self.costs
                .iter()
                .enumerate()
                .map(move |(mode, &cost)| match mask.get(mode / 32) {
                    Some(word) if word >> (mode % 32) & 1 == 1 => F::INFINITY,
                    _ if all_alike => F::ZERO,
                    _ => cost,
                })
        };
        // If every allowed mode has a late cost of infinity, none is dearer than another.
        let all_alike = self.late && least(costs(false)) == F::INFINITY;
        subtract(least(costs(all_alike)), costs(all_alike), out)
    }
}

/// Checks the costs, and only then writes what each exceeds the least by. Returns that least.
pub(super) fn relative_costs<F: Real>(costs: &[F], out: &mut [F]) -> Result<F, Error> {
    subtract(least_cost(costs, out.len())?, costs.iter().copied(), out)
}

fn least_cost<F: Real>(costs: &[F], modes: usize) -> Result<F, Error> {
    if costs.len() != modes {
        return Err(ErrorKind::WrongLength.into());
    }
    let mut least = F::INFINITY;
    for (mode, &cost) in costs.iter().enumerate() {
        check_cost(cost).map_err(|kind| kind.at_mode(mode))?;
        least = cost.capped(least);
    }
    Ok(least)
}

fn subtract<F: Real>(least: F, costs: impl Iterator<Item = F>, out: &mut [F]) -> Result<F, Error> {
    if least == F::INFINITY {
        return Err(ErrorKind::AllForbidden.into());
    }
    out.iter_mut()
        .zip(costs)
        .for_each(|(out, cost)| *out = cost - least);
    Ok(least)
}

/// Accepts −0 to infinity. It reads bits, so that an FPU which flushes tiny numbers to zero still
/// refuses a negative one.
pub(super) fn check_cost<F: Real>(cost: F) -> Result<(), ErrorKind> {
    if cost.bits() <= F::INFINITY.bits() || cost.bits() == (-F::ZERO).bits() {
        Ok(())
    } else if cost.magnitude().bits() > F::INFINITY.bits() {
        Err(ErrorKind::NotANumber)
    } else {
        Err(ErrorKind::Negative)
    }
}
