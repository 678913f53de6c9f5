//! What a caller passes to a step, and how it is checked.

use crate::{Error, ErrorKind, Real};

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
    late: bool,
    advice: Option<u16>,
}

/// What `auto` knows about a task besides its costs, small enough to pass in registers.
#[derive(Clone, Copy)]
pub(crate) struct Hints {
    /// Past the last mode if there is none.
    pub advice: u16,
    pub late: bool,
}

impl Hints {
    pub const NONE: Self = Self {
        advice: u16::MAX,
        late: false,
    };
}

impl<'a, F: Real> Task<'a, F> {
    /// What each mode costs in this step, in the unit of the switch costs. Infinity forbids a mode.
    pub const fn new(costs: &'a [F]) -> Self {
        Self {
            costs,
            forbidden: None,
            late: false,
            advice: None,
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

    #[inline(always)]
    pub(crate) fn hints(&self) -> Hints {
        Hints {
            advice: self.advice.unwrap_or(Hints::NONE.advice),
            late: self.late,
        }
    }

    /// [`relative_costs`] for the whole task.
    pub(crate) fn relative_costs(&self, out: &mut [F]) -> Result<F, Error> {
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
        if !self.late && self.forbidden.is_none() {
            return relative_costs(self.costs, out);
        }
        least_cost(self.costs, out.len())?;
        let mask = self.forbidden.unwrap_or(&[]);
        let allowed = |mode: usize| {
            mask.get(mode / 32)
                .is_none_or(|word| word >> (mode % 32) & 1 == 0)
        };
        let costs = self.costs.iter().copied().enumerate();
        let hopeless = self.late
            && !costs
                .clone()
                .any(|(mode, cost)| allowed(mode) && cost < F::INFINITY);
        let costs = costs.map(|(mode, cost)| match (allowed(mode), hopeless) {
            (false, _) => F::INFINITY,
            (true, true) => F::ZERO,
            (true, false) => cost,
        });
        subtract(costs.clone().fold(F::INFINITY, F::at_most), costs, out)
    }
}

/// Checks the costs, and only then writes what each exceeds the least by. Returns that least.
#[inline(always)]
pub(crate) fn relative_costs<F: Real>(costs: &[F], out: &mut [F]) -> Result<F, Error> {
    subtract(least_cost(costs, out.len())?, costs.iter().copied(), out)
}

#[inline(always)]
fn least_cost<F: Real>(costs: &[F], modes: usize) -> Result<F, Error> {
    if costs.len() != modes {
        return Err(ErrorKind::WrongLength.into());
    }
    // Costs from +0 to infinity order as their bits do, and integers compare faster.
    let mut least = F::INFINITY.bits();
    for (mode, cost) in costs.iter().enumerate() {
        let mut bits = cost.bits();
        if bits > F::INFINITY.bits() {
            check_cost(*cost).map_err(|kind| kind.at_mode(mode))?;
            bits = F::ZERO.bits();
        }
        least = least.min(bits);
    }
    Ok(F::with_bits(least))
}

#[inline(always)]
fn subtract<F: Real>(least: F, costs: impl Iterator<Item = F>, out: &mut [F]) -> Result<F, Error> {
    if !least.is_below(F::INFINITY) {
        return Err(ErrorKind::AllForbidden.into());
    }
    out.iter_mut()
        .zip(costs)
        .for_each(|(out, cost)| *out = cost - least);
    Ok(least)
}

/// Accepts −0 to infinity. It reads bits, so a flush-to-zero FPU gives the same verdict.
#[inline]
pub(crate) fn check_cost<F: Real>(cost: F) -> Result<(), ErrorKind> {
    if cost.bits() <= F::INFINITY.bits() || cost.bits() == (-F::ZERO).bits() {
        Ok(())
    } else if cost.magnitude().bits() > F::INFINITY.bits() {
        Err(ErrorKind::NotANumber)
    } else {
        Err(ErrorKind::Negative)
    }
}
