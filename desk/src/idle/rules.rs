//! Ways to answer an idle period: the governor, and what people use today.

use mts_core::governor::internal::idle::{Call, Entry, MAX_STATES, Schedule};
use mts_core::governor::{Idle, NEVER};

use super::chip::Chip;
use super::draft::Draft;
use super::integers::Integers;

/// One idle period, as it was recorded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period {
    pub idle_us: f64,
    pub timer_us: Option<f64>,
}

impl Period {
    /// The length as firmware reports it. Rounding up keeps every entry on its side of the end.
    fn slept_us(&self) -> u64 {
        self.idle_us.ceil() as u64
    }

    /// The timer as firmware passes it. Rounding down never wakes late.
    fn whole_timer_us(&self) -> u32 {
        self.timer_us.map_or(NEVER, |timer_us| timer_us as u32)
    }

    fn reaches(&self, at_us: u32) -> bool {
        at_us == 0 || (at_us != NEVER && f64::from(at_us) < self.idle_us)
    }
}

pub trait Rule {
    /// Sleeps through one period, and returns the entries that it made before the period ended.
    fn sleep(&mut self, period: Period) -> Vec<Entry>;
}

impl Rule for Idle<'_> {
    fn sleep(&mut self, period: Period) -> Vec<Entry> {
        let begun = self.begin(period.whole_timer_us().into(), NEVER, 0);
        let mut choice = begun.expect("no timer rules out the quickest state");
        let mut entries = Vec::new();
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
        Self(Integers::new(chip, 1.0))
    }

    fn call(&self, timer_us: u32, locked: u32) -> Call {
        (self.0.view().call(timer_us, NEVER, locked)).expect("no timer rules out every state")
    }

    fn follow(&self, draft: &Draft, period: Period) -> Vec<Entry> {
        let (view, call) = (self.0.view(), self.call(period.whole_timer_us(), 0));
        (draft
            .entries(&view, &call)
            .take_while(|entry| period.reaches(entry.at_us)))
        .collect()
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
        let call = self.timing.call(period.whole_timer_us(), 0);
        let foretold = usize::from(call.deepest);
        let start = self.choose(foretold) as u8;

        let slept_us = period.slept_us().min(call.timer_us.into()) as u32;
        let best = usize::from(self.timing.call(slept_us, 0).deepest);
        for count in self.hits.iter_mut().chain(&mut self.intercepts) {
            *count -= *count >> Self::FADE_BITS;
        }
        match best == foretold {
            true => self.hits[best] += Self::PULSE,
            false => self.intercepts[best] += Self::PULSE,
        }
        vec![call.first(Schedule {
            start,
            ..Schedule::RESIDENCY
        })]
    }
}
