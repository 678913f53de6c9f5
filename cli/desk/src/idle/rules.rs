//! Ways to answer an idle period: the governor, and what people use today.

use mts_core::governor::internal::idle::{Call, Entry, MAX_STATES};
use mts_core::governor::{Idle, NEVER};

use super::chip::Chip;
use super::draft::Draft;
use super::integers::Integers;

/// One idle period, as it was recorded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub idle_us: f64,
    pub timer_us: Option<f64>,
    /// No state that takes longer than this to wake from may be used.
    pub latency_limit_us: Option<f64>,
    /// A bit for each state that may not be used, numbered as in [`Chip::states`].
    pub locked: u32,
}

impl Period {
    /// A period with no latency limit and no locks.
    pub fn new(idle_us: f64, timer_us: Option<f64>) -> Self {
        Self {
            idle_us,
            timer_us,
            latency_limit_us: None,
            locked: 0,
        }
    }

    /// The states that may be used. With none, the processor stays awake under every rule.
    pub fn allowed(&self, chip: &Chip) -> impl Iterator<Item = usize> + Clone {
        let in_time_us = self.whole_timer_us().max(chip.quickest_us());
        let limit_us = self.whole_limit_us().min(in_time_us);
        (0..chip.states().len()).filter(move |&state| {
            self.locked >> state & 1 == 0 && chip.states()[state].exit_us <= limit_us
        })
    }

    /// The length as firmware reports it. Rounding up keeps every entry on its side of the end.
    fn slept_us(&self) -> u64 {
        self.idle_us.ceil() as u64
    }

    /// The timer as firmware passes it. Rounding down never wakes late.
    fn whole_timer_us(&self) -> u32 {
        self.timer_us.map_or(NEVER, |timer_us| timer_us as u32)
    }

    fn whole_limit_us(&self) -> u32 {
        self.latency_limit_us
            .map_or(NEVER, |limit_us| limit_us as u32)
    }

    fn reaches(&self, at_us: u32) -> bool {
        at_us == 0 || (at_us != NEVER && f64::from(at_us) < self.idle_us)
    }
}

pub trait Rule {
    /// Sleeps through one period, and returns the entries that it made before the period ended.
    /// There are none if the period allows no state.
    fn sleep(&mut self, period: Period) -> Vec<Entry>;
}

impl Rule for Idle<'_> {
    fn sleep(&mut self, period: Period) -> Vec<Entry> {
        let mut entries = Vec::new();
        let timer_us = period.whole_timer_us().into();
        let Ok(mut choice) = self.begin(timer_us, period.whole_limit_us(), period.locked) else {
            return entries;
        };
        let mut at_us = 0;
        loop {
            let state = choice.state;
            entries.push(Entry { state, at_us });
            at_us = choice.until_us;
            if !period.reaches(at_us) {
                self.end(period.slept_us()).expect("the period has begun");
                return entries;
            }
            choice = self.deepen().expect("the period has begun");
        }
    }
}

/// A chip's times, for rules that need no energies.
struct Timing(Integers);

impl Timing {
    fn new(chip: &Chip) -> Self {
        Self(Integers::timing(chip))
    }

    fn call(&self, timer_us: u32, period: Period) -> Option<Call> {
        let view = self.0.view();
        view.call(timer_us, period.whole_limit_us(), period.locked)
    }

    fn follow(&self, draft: &Draft, period: Period) -> Vec<Entry> {
        let Some(call) = self.call(period.whole_timer_us(), period) else {
            return Vec::new();
        };
        let view = self.0.view();
        let entries = draft.entries(&view, &call);
        entries
            .take_while(|entry| period.reaches(entry.at_us))
            .collect()
    }
}

/// One state for the whole period, if there is one.
fn at_once(state: Option<usize>) -> Vec<Entry> {
    Vec::from_iter(state.map(|state| Entry {
        state: state as u8,
        at_us: 0,
    }))
}

/// It knows how long each period will last, and takes the cheapest state that is allowed.
pub struct Optimum<'a>(pub &'a Chip);

impl Rule for Optimum<'_> {
    fn sleep(&mut self, period: Period) -> Vec<Entry> {
        let cost_nj = |state: usize| self.0.states()[state].cost_nj(period.idle_us);
        let allowed = period.allowed(self.0);
        at_once(allowed.min_by(|&a, &b| cost_nj(a).total_cmp(&cost_nj(b))))
    }
}

/// Always one state. When that is ruled out it takes the nearest shallower one that is allowed, or
/// failing that the nearest deeper one.
pub struct Fixed<'a> {
    chip: &'a Chip,
    state: usize,
}

impl<'a> Fixed<'a> {
    pub fn new(chip: &'a Chip, state: usize) -> Self {
        Self { chip, state }
    }
}

impl Rule for Fixed<'_> {
    fn sleep(&mut self, period: Period) -> Vec<Entry> {
        let mut allowed = period.allowed(self.chip);
        let no_deeper = allowed.clone().filter(|&state| state <= self.state).max();
        at_once(no_deeper.or_else(|| allowed.next()))
    }
}

/// The rule that RTOSes ship: it trusts the timer, and enters the best state for it at once.
pub struct Residency(Timing, Draft);

impl Residency {
    pub fn new(chip: &Chip) -> Self {
        Self(Timing::new(chip), Draft::deepest_at_once(chip))
    }
}

impl Rule for Residency {
    fn sleep(&mut self, period: Period) -> Vec<Entry> {
        self.0.follow(&self.1, period)
    }
}

/// Timeouts: it starts in the shallowest state, and goes deeper after each payback time.
pub struct Payback(Timing, Draft);

impl Payback {
    pub fn new(chip: &Chip) -> Self {
        Self(Timing::new(chip), Draft::at_each_payback(chip, 0))
    }
}

impl Rule for Payback {
    fn sleep(&mut self, period: Period) -> Vec<Entry> {
        self.0.follow(&self.1, period)
    }
}

/// A rule written from the description of Linux's teo governor. It is not Linux's code.
///
/// It counts, for each state, the recent periods for which that state was the best: as *hits* if
/// the timer foretold it, and as *intercepts* if not. When most periods were intercepted short of
/// the timer's state, it takes the deepest state that over half of those intercepts reached.
pub struct Teo {
    timing: Timing,
    hits: [u32; MAX_STATES],
    intercepts: [u32; MAX_STATES],
}

impl Teo {
    const PULSE: u32 = 1024;
    const FADE_BITS: u32 = 3;

    pub fn new(chip: &Chip) -> Self {
        Self {
            timing: Timing::new(chip),
            hits: [0; MAX_STATES],
            intercepts: [0; MAX_STATES],
        }
    }

    fn choose(&self, foretold: usize) -> usize {
        let early: u32 = self.intercepts[..foretold].iter().sum();
        let all: u32 = self.hits.iter().chain(&self.intercepts).sum();
        let reached = |state: usize| self.intercepts[state..foretold].iter().sum::<u32>();
        (0..foretold)
            .rfind(|&state| 2 * early > all && 2 * reached(state) > early)
            .unwrap_or(foretold)
    }
}

impl Rule for Teo {
    fn sleep(&mut self, period: Period) -> Vec<Entry> {
        let Some(call) = self.timing.call(period.whole_timer_us(), period) else {
            return Vec::new();
        };
        let foretold = usize::from(call.deepest);
        let chosen = call.stand_in(self.choose(foretold), 0);

        let slept_us = period.slept_us().min(call.timer_us.into()) as u32;
        let foreseen = self.timing.call(slept_us, period);
        let best = foreseen.map_or(0, |call| usize::from(call.deepest).min(foretold));
        for count in self.hits.iter_mut().chain(&mut self.intercepts) {
            *count -= *count >> Self::FADE_BITS;
        }
        match best == foretold {
            true => self.hits[best] += Self::PULSE,
            false => self.intercepts[best] += Self::PULSE,
        }
        at_once(Some(chosen))
    }
}
