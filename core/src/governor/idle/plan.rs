//! The idle governor's plan: constant words, as `docs/governors.md` describes them.

use bytemuck::{Pod, Zeroable, bytes_of, must_cast_slice};

use super::chip::{IntegerChip, MAX_STATES};
use super::leader::{HISTORIES, Menu};
use super::schedule::Step;
use crate::envelope::Kind;
use crate::error::{Error, ErrorKind};
use crate::governor::body::Body;
use crate::governor::expert_guard::MAX_WIDTH;

/// The hedge draws one of this many schedules, each as likely as the next.
pub const HEDGES: usize = 32;

/// The counts and figures that come before the sections.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct IdleHeader {
    pub states: u8,
    pub schedules: u8,
    pub borders: u8,
    /// A period is studied when these bits of a random byte are all 0. Version 1 has none.
    pub coin_mask: u8,
    pub width: u32,
    pub quickest_us: u32,
    /// A period is long, to the leader, if it lasts at least this.
    pub long_us: u32,
}

/// A plan's body after the header.
#[derive(Clone, Copy, Debug)]
pub struct Sections<'a> {
    pub chip: IntegerChip<'a>,
    pub hedges: &'a [Step],
    pub menu: Menu<'a>,
}

impl<'a> Sections<'a> {
    fn read(header: &IdleHeader, mut body: Body<'a>) -> Option<Self> {
        let states = usize::from(header.states);
        let schedules = usize::from(header.schedules);
        let borders = usize::from(header.borders);
        let is_sound = (1..=MAX_STATES).contains(&states)
            && (1..=MAX_WIDTH).contains(&header.width)
            && schedules > 0;
        if !is_sound {
            return None;
        }
        let chip = IntegerChip {
            states: body.section(states)?,
            pairs: body.section(states * states)?,
            ladders: body.section(1 << states)?,
            quickest_us: header.quickest_us,
        };
        let hedges = body.section(HEDGES * states)?;
        let menu = Menu {
            schedules: body.section(schedules * states)?,
            borders_us: body.section(borders)?,
            regrets: body.section((borders + 1) * schedules)?,
        };
        body.is_empty().then_some(Self { chip, hedges, menu })
    }

    /// Hands the header and each section to `write`, which pads it with zeros to a whole word.
    pub fn write(&self, header: &IdleHeader, mut write: impl FnMut(&[u8])) {
        let Self { chip, hedges, menu } = self;
        write(bytes_of(header));
        write(must_cast_slice(chip.states));
        write(must_cast_slice(chip.pairs));
        write(chip.ladders);
        write(must_cast_slice(hedges));
        write(must_cast_slice(menu.schedules));
        write(must_cast_slice(menu.borders_us));
        write(must_cast_slice(menu.regrets));
    }
}

/// A checked view of the words that `mts idle export` wrote.
#[derive(Clone, Copy, Debug)]
pub struct IdlePlan<'a> {
    pub(super) header: &'a IdleHeader,
    pub(super) sections: Sections<'a>,
}

impl<'a> IdlePlan<'a> {
    /// Checks the words' kind, version, checksum and layout. It copies nothing.
    pub fn from_words(words: &'a [u32]) -> Result<Self, Error> {
        let plan = Self::read(Body::open(Kind::Idle, words)?);
        Ok(plan.ok_or(ErrorKind::PlanDamaged)?)
    }

    fn read(mut body: Body<'a>) -> Option<Self> {
        let header = body.section(1)?.first()?;
        let sections = Sections::read(header, body)?;
        Some(Self { header, sections })
    }

    /// The number of sleep states.
    pub fn states(&self) -> usize {
        self.sections.chip.states.len()
    }

    /// The words of RAM that [`Idle::new`](super::Idle::new) needs.
    pub fn state_words(&self) -> usize {
        usize::from(self.header.schedules) * size_of::<[u16; HISTORIES]>() / size_of::<u32>()
    }
}
