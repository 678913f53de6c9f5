//! The signal governor's plan: constant words, as `docs/governors.md` describes them.

use bytemuck::{Pod, Zeroable};

use crate::envelope::Kind;
use crate::error::{Error, ErrorKind};
use crate::governor::body::Body;
use crate::governor::expert_guard::MAX_WIDTH;
use crate::lookup::Lookup;

/// The most modes in a plan.
pub const MAX_MODES: usize = 16;

/// The counts and figures that come before the sections. Costs are in a unit that the planner chose.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct SignalHeader {
    pub modes: u32,
    pub segments: u32,
    pub width: u32,
    /// The least periods in a mode: 1 to 65,535.
    pub dwell: u32,
    /// The most that it costs, in expectation, to get back in step with an expert.
    pub rejoin: u32,
    /// The most by which two modes' costs differ in one period.
    pub spread: u32,
    /// Costs are constant below this signal.
    pub lowest: i32,
    /// Costs are constant above this signal.
    pub highest: i32,
    /// Segments are measured in steps from `lowest`, and a unit of the signal is this many.
    pub gain: u32,
}

impl SignalHeader {
    fn is_sound(&self) -> bool {
        (1..=MAX_MODES as u32).contains(&self.modes)
            && (1..=u16::MAX.into()).contains(&self.segments)
            && (1..=MAX_WIDTH).contains(&self.width)
            && (1..=u16::MAX.into()).contains(&self.dwell)
    }
}

/// Going from one mode to another.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Switch {
    pub cost: u32,
    /// The cost of going there and back.
    pub round_trip: u32,
}

/// A range of the signal over which every cost is linear. It ends where the next one starts.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Segment {
    pub start: u32,
    /// The bits that are dropped from a distance along it, so that products fit 32 bits.
    pub coarse_bits: u8,
    /// The bits of fraction in its slopes.
    pub slope_bits: u8,
    pub padding: [u8; 2],
}

/// One mode's cost along one segment.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Line {
    pub base: u32,
    pub slope: i32,
}

/// What each mode costs at one value of the signal.
#[derive(Clone, Copy)]
pub struct Costs<'a> {
    lines: &'a [Line],
    distance: i32,
    slope_bits: u32,
}

impl Costs<'_> {
    pub fn of(&self, mode: u16) -> u32 {
        let line = self.lines.get(usize::from(mode));
        line.map(|line| self.on(line)).or_bug(0)
    }

    pub fn all(self) -> impl Iterator<Item = u32> {
        self.lines.iter().map(move |line| self.on(line))
    }

    fn on(&self, line: &Line) -> u32 {
        let rise = line.slope.wrapping_mul(self.distance) >> self.slope_bits;
        line.base.wrapping_add_signed(rise)
    }
}

/// A checked view of the words that `mts signal export` wrote.
#[derive(Clone, Copy, Debug)]
pub struct SignalPlan<'a> {
    header: &'a SignalHeader,
    /// Row = from, column = to.
    switches: &'a [Switch],
    segments: &'a [Segment],
    /// Row = segment, column = mode.
    lines: &'a [Line],
}

impl<'a> SignalPlan<'a> {
    /// Checks the words' kind, version, checksum and layout. It copies nothing.
    pub fn from_words(words: &'a [u32]) -> Result<Self, Error> {
        let body = Body::open(Kind::Signal, words)?;
        Ok(Self::from_body(body).ok_or(ErrorKind::PlanDamaged)?)
    }

    fn from_body(mut body: Body<'a>) -> Option<Self> {
        let header: &SignalHeader = body.section(1)?.first()?;
        if !header.is_sound() {
            return None;
        }
        let (modes, segments) = (header.modes as usize, header.segments as usize);
        let plan = Self {
            header,
            switches: body.section(modes * modes)?,
            segments: body.section(segments)?,
            lines: body.section(segments * modes)?,
        };
        body.is_empty().then_some(plan)
    }

    /// The number of modes.
    pub fn modes(&self) -> usize {
        self.header.modes as usize
    }

    #[doc(hidden)]
    pub fn header(&self) -> &'a SignalHeader {
        self.header
    }

    /// The switches from `mode`, to each mode in turn.
    pub(super) fn switches_from(&self, mode: u16) -> &'a [Switch] {
        self.row(self.switches, mode.into())
    }

    #[doc(hidden)]
    pub fn switch_cost(&self, from: u16, to: u16) -> u32 {
        let switch = self.switches_from(from).get(usize::from(to));
        switch.map(|switch| switch.cost).or_bug(0)
    }

    #[doc(hidden)]
    pub fn costs(&self, signal: i32) -> Costs<'a> {
        let header = self.header;
        let signal = signal.min(header.highest).max(header.lowest);
        let step = signal.abs_diff(header.lowest).wrapping_mul(header.gain);
        let reached = self.segments.partition_point(|next| next.start <= step);
        let index = reached.saturating_sub(1);
        let segment = self.segments.get(index).copied().or_bug(Segment::zeroed());
        let along = step.wrapping_sub(segment.start);
        Costs {
            lines: self.row(self.lines, index),
            distance: along.wrapping_shr(segment.coarse_bits.into()).cast_signed(),
            slope_bits: u32::from(segment.slope_bits) % u32::BITS,
        }
    }

    /// One row of a table that has a column for each mode.
    fn row<T>(&self, table: &'a [T], row: usize) -> &'a [T] {
        let columns = self.modes();
        let rest = table.get(row * columns..).or_bug(&[]);
        rest.get(..columns).or_bug(&[])
    }
}
