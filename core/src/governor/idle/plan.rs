//! The idle governor's plan: constant words, as `docs/governors.md` describes them.

use bytemuck::must_cast_slice;

use super::chip::{Chip, MAX_STATES};
use super::leader::{HISTORIES, Menu};
use crate::error::{Error, ErrorKind};
use crate::governor::envelope::{Body, Kind};
use crate::governor::expert_guard::MAX_WIDTH;

/// The hedge draws one of this many schedules, each as likely as the next.
pub const HEDGES: usize = 32;

/// The counts and figures that come before the sections.
#[derive(Clone, Copy)]
pub struct Header {
    pub states: u8,
    pub schedules: u8,
    pub borders: u8,
    pub width: u32,
    pub quickest_us: u32,
    pub long_us: u32,
}

impl Header {
    fn parse(&[counts, width, quickest_us, long_us]: &[u32; 4]) -> Self {
        let [states, schedules, borders, _] = counts.to_le_bytes();
        Self {
            states,
            schedules,
            borders,
            width,
            quickest_us,
            long_us,
        }
    }

    fn emit(self) -> [u32; 4] {
        let counts = u32::from_le_bytes([self.states, self.schedules, self.borders, 0]);
        [counts, self.width, self.quickest_us, self.long_us]
    }
}

/// A plan's body, by section.
#[derive(Clone, Copy, Debug)]
pub struct Sections<'a> {
    pub chip: Chip<'a>,
    pub hedges: &'a [[u8; 2]],
    pub menu: Menu<'a>,
}

impl<'a> Sections<'a> {
    /// Also gives the guard's width.
    fn parse(mut body: Body<'a>) -> Option<(Self, u32)> {
        let header = Header::parse(body.record()?);
        let states = usize::from(header.states);
        let schedules = usize::from(header.schedules);
        let borders = usize::from(header.borders);
        if !(1..=MAX_STATES).contains(&states) || !(1..=MAX_WIDTH).contains(&header.width) {
            return None;
        }
        let chip = Chip {
            states: body.records(states)?,
            pairs: body.records(states * states)?,
            ladders: body.narrow(1 << states)?,
            quickest_us: header.quickest_us,
        };
        let hedges = body.narrow(HEDGES * states)?;
        let menu = Menu {
            schedules: body.narrow(schedules * states)?,
            borders_us: body.words(borders)?,
            regrets: body.narrow((borders + 1) * schedules)?,
            long_us: header.long_us,
        };
        let sections = Self { chip, hedges, menu };
        body.is_empty().then_some((sections, header.width))
    }

    fn menu_length(&self) -> usize {
        self.menu.regrets.len() / self.menu.borders_us.len().saturating_add(1)
    }

    /// Hands each section to `write`, which pads it with zeros to a whole word.
    pub fn emit(&self, width: u32, mut write: impl FnMut(&[u8])) {
        let Self { chip, hedges, menu } = self;
        let header = Header {
            states: chip.states.len() as u8,
            schedules: self.menu_length() as u8,
            borders: menu.borders_us.len() as u8,
            width,
            quickest_us: chip.quickest_us,
            long_us: menu.long_us,
        };
        write(must_cast_slice(&header.emit()));
        write(must_cast_slice(chip.states));
        write(must_cast_slice(chip.pairs));
        write(chip.ladders);
        write(hedges.as_flattened());
        write(menu.schedules.as_flattened());
        write(must_cast_slice(menu.borders_us));
        write(must_cast_slice(menu.regrets));
    }
}

/// A checked view of the words that `mts idle export` wrote.
#[derive(Clone, Copy, Debug)]
pub struct IdlePlan<'a> {
    pub(super) sections: Sections<'a>,
    pub(super) width: u32,
}

impl<'a> IdlePlan<'a> {
    /// Checks the words' kind, version, checksum and layout. It copies nothing.
    pub fn from_words(words: &'a [u32]) -> Result<Self, Error> {
        let body = Body::open(Kind::Idle, words)?;
        let (sections, width) = Sections::parse(body).ok_or(ErrorKind::PlanDamaged)?;
        Ok(Self { sections, width })
    }

    /// The number of sleep states.
    pub fn states(&self) -> usize {
        self.sections.chip.states.len()
    }

    /// The words of RAM that [`Idle::new`](super::Idle::new) needs.
    pub fn state_words(&self) -> usize {
        self.sections.menu_length() * size_of::<[u16; HISTORIES]>() / size_of::<u32>()
    }
}
