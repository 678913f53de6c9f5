//! The guard: which expert to follow. It is OddExponent with an exponent of 1, in integers.
//!
//! Each of `b` experts has a weight `q`. After a period in which an expert paid `c`, its weight
//! becomes `max(q − c + λ, 0)`, where the *rise* `λ` is the least integer that brings the sum up to
//! the *width* `W`. The sum then exceeds `W` by less than the number of experts that have weight.
//! Taking that excess from the first of those, one each, gives *shares* that add up to exactly `W`.
//! An expert is followed with probability share/`W`, and is left only as its share falls.
//!
//! Take any stretch of periods, and any expert, which paid `C` in it. Then:
//!
//! - The rises add up to at most `C + W`, or that expert's weight would pass `W`.
//! - The payments, weighted by the shares *after* each period, come to at most `C + W + 1`. Think of
//!   an expert as holding the `share` lowest rungs of a ladder that each payment lifts. The `W` held
//!   rungs are always the lowest of all, so their mean climbs by at least that weighted payment. It
//!   stays within about `W/2` of the foot of any expert's ladder.
//! - Each share gains at most the sum of the rises, plus 1. So the expert that is followed changes
//!   at most `b·(C + W + 1)/W` times in expectation.
//!
//! Let `d` bound the cost of one change, including having learnt of it a period late. With
//! `W = b·d/ε`, following costs at most `(1 + ε)·(C + W + 1)` in expectation. In real numbers
//! `b − 1` would do for `b`, but payments of single units can make every share gain in turn.

use rand_core::RngCore;

use crate::lookup::Lookup;
use crate::rng::Rng;

/// The largest width. With [`MAX_PAID`], it keeps a sum over 18 experts within 32 bits.
pub const MAX_WIDTH: u32 = 1 << 30;
/// The most that an expert may pay in a period. Beyond it the guard is safe, but promises nothing.
pub const MAX_PAID: u32 = (1 << 25) - 1;

/// The guard, apart from the experts' weights, which its owner stores.
#[derive(Clone, Debug)]
pub struct ExpertGuard {
    width: u32,
    /// By how much the weights add up to more than the width.
    excess: u32,
    followed: usize,
}

impl ExpertGuard {
    /// Puts all the weight on expert 0. The width is at most [`MAX_WIDTH`].
    pub fn new(width: u32, weights: &mut [u32]) -> Self {
        for (expert, weight) in weights.iter_mut().enumerate() {
            *weight = if expert == 0 { width } else { 0 };
        }
        Self {
            width,
            excess: 0,
            followed: 0,
        }
    }

    pub fn followed(&self) -> usize {
        self.followed
    }

    /// Each expert's probability, times the width.
    pub fn shares(&self, weights: &[u32]) -> impl Iterator<Item = u32> + Clone {
        shares(weights.iter().copied(), self.excess)
    }

    /// Takes in what each expert paid for one period, and perhaps changes to another.
    pub fn update(&mut self, weights: &mut [u32], paid: &[u32], rng: &mut Rng) {
        let (mut cheapest, mut dearest_held) = (u32::MAX, 0);
        for (&weight, &paid) in weights.iter().zip(paid) {
            cheapest = cheapest.min(paid);
            if weight > 0 {
                dearest_held = dearest_held.max(paid);
            }
        }
        if dearest_held <= cheapest {
            return;
        }

        // This rise brings the weights up to the width at least, since with it no weight falls.
        let enough = dearest_held.min(MAX_PAID);
        let (rise, excess) = least_rise(weights, paid, self.width, enough);
        let after = shares(raised(weights, paid, rise), excess);
        self.followed = successor(self.followed, self.shares(weights).zip(after), rng);

        self.excess = excess;
        for (weight, &paid) in weights.iter_mut().zip(paid) {
            *weight = (*weight + rise).saturating_sub(paid);
        }
    }
}

fn raised(weights: &[u32], paid: &[u32], rise: u32) -> impl Iterator<Item = u32> + Clone {
    let experts = weights.iter().zip(paid);
    experts.map(move |(&weight, &paid)| (weight + rise).saturating_sub(paid))
}

fn shares(
    weights: impl Iterator<Item = u32> + Clone,
    mut excess: u32,
) -> impl Iterator<Item = u32> + Clone {
    weights.map(move |weight| {
        let taken = u32::from(weight > 0 && excess > 0);
        excess -= taken;
        weight - taken
    })
}

/// The least rise that brings the weights up to `width`, and the excess that it leaves.
///
/// This is Newton's method, from a `rise` that is enough. Each pass but the last takes an
/// expert's weight to 0.
fn least_rise(weights: &[u32], paid: &[u32], width: u32, mut rise: u32) -> (u32, u32) {
    for _ in 0..=weights.len() {
        let (mut sum, mut holders, mut lightest) = (0, 0, u32::MAX);
        for weight in raised(weights, paid, rise).filter(|&weight| weight > 0) {
            sum += weight;
            holders += 1;
            lightest = lightest.min(weight);
        }
        let excess = u32::saturating_sub(sum, width);
        let fall = excess.checked_div(holders).unwrap_or(0);
        rise = rise.saturating_sub(fall);
        if fall < lightest {
            return (rise, excess - fall * holders);
        }
    }
    (rise, 0)
}

/// Which expert to follow, given each one's share before and after. The chance of leaving `followed` is the
/// fraction of its share that it lost. The next expert is drawn in proportion to the share that each gained.
fn successor(
    followed: usize,
    shares: impl Iterator<Item = (u32, u32)> + Clone,
    rng: &mut Rng,
) -> usize {
    let (before, after) = shares.clone().nth(followed).or_bug((0, 0));
    if after >= before || below(before, rng) < after {
        return followed;
    }
    let mut gains = shares.map(|(before, after)| after.saturating_sub(before));
    let ticket = below(gains.clone().sum(), rng);
    let mut passed = 0;
    let winner = gains.position(|gain| {
        passed += gain;
        ticket < passed
    });
    winner.unwrap_or(followed)
}

/// A random number below `limit`. With only 32 random bits, a loss of one unit in a share of 2³⁰
/// would have the wrong odds by up to a quarter.
fn below(limit: u32, rng: &mut Rng) -> u32 {
    let mut scaled = || u64::from(rng.next_u32()) * u64::from(limit);
    ((scaled() + (scaled() >> 32)) >> 32) as u32
}
