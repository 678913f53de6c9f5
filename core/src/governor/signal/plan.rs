//! The signal governor's plan: constant words, as `docs/governors.md` describes them.

use super::state::State;
use crate::error::{Error, ErrorKind};
use crate::governor::envelope::{Body, Kind};
use crate::governor::expert_guard::MAX_WIDTH;

/// The most modes in a plan.
pub const MAX_MODES: usize = 16;

/// The counts and figures that come before the sections. Costs are in a unit that the planner chose.
#[derive(Clone, Copy, Debug)]
pub struct Header {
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

impl Header {
    fn parse(record: &[u32; 9]) -> Self {
        let [
            modes,
            segments,
            width,
            dwell,
            rejoin,
            spread,
            lowest,
            highest,
            gain,
        ] = *record;
        Self {
            modes,
            segments,
            width,
            dwell,
            rejoin,
            spread,
            lowest: lowest.cast_signed(),
            highest: highest.cast_signed(),
            gain,
        }
    }

    pub fn emit(self) -> [u32; 9] {
        let Self {
            modes,
            segments,
            width,
            dwell,
            rejoin,
            spread,
            lowest,
            highest,
            gain,
        } = self;
        let (lowest, highest) = (lowest.cast_unsigned(), highest.cast_unsigned());
        [
            modes, segments, width, dwell, rejoin, spread, lowest, highest, gain,
        ]
    }

    fn is_sound(&self) -> bool {
        (1..=MAX_MODES as u32).contains(&self.modes)
            && (1..=u16::MAX.into()).contains(&self.segments)
            && (1..=MAX_WIDTH).contains(&self.width)
            && (1..=u16::MAX.into()).contains(&self.dwell)
    }
}

/// Going from one mode to another.
#[derive(Clone, Copy)]
pub struct Switch {
    pub cost: u32,
    /// The cost of going there and back.
    pub round_trip: u32,
}

impl Switch {
    pub fn parse(&[cost, round_trip]: &[u32; 2]) -> Self {
        Self { cost, round_trip }
    }

    pub fn emit(self) -> [u32; 2] {
        [self.cost, self.round_trip]
    }
}

/// A stretch of the signal over which every cost is linear. It ends where the next one starts.
#[derive(Clone, Copy, Default)]
pub struct Segment {
    pub start: u32,
    /// The bits that are dropped from a distance along it, so that products fit 32 bits.
    pub coarse_bits: u8,
    /// The bits of fraction in its slopes.
    pub slope_bits: u8,
}

impl Segment {
    fn parse(&[start, bits]: &[u32; 2]) -> Self {
        let [coarse_bits, slope_bits, ..] = bits.to_le_bytes();
        Self {
            start,
            coarse_bits,
            slope_bits,
        }
    }

    pub fn emit(self) -> [u32; 2] {
        let bits = u32::from_le_bytes([self.coarse_bits, self.slope_bits, 0, 0]);
        [self.start, bits]
    }
}

/// One mode's cost along one segment.
#[derive(Clone, Copy)]
pub struct Line {
    pub base: u32,
    pub slope: i32,
}

impl Line {
    fn parse(&[base, slope]: &[u32; 2]) -> Self {
        let slope = slope.cast_signed();
        Self { base, slope }
    }

    pub fn emit(self) -> [u32; 2] {
        [self.base, self.slope.cast_unsigned()]
    }
}

/// What each mode costs at one value of the signal.
#[derive(Clone, Copy)]
pub struct Costs<'a> {
    lines: &'a [[u32; 2]],
    distance: i32,
    slope_bits: u32,
}

impl Costs<'_> {
    fn on(&self, line: &[u32; 2]) -> u32 {
        let Line { base, slope } = Line::parse(line);
        base.wrapping_add_signed(slope.wrapping_mul(self.distance) >> self.slope_bits)
    }

    pub fn of(&self, mode: u16) -> u32 {
        (self.lines.get(usize::from(mode))).map_or(0, |line| self.on(line))
    }

    pub fn all(&self) -> impl Iterator<Item = u32> {
        self.lines.iter().map(|line| self.on(line))
    }
}

/// A checked view of the words that `mts signal export` wrote.
#[derive(Clone, Copy, Debug)]
pub struct SignalPlan<'a> {
    header: &'a [u32; 9],
    /// Row = from, column = to.
    switches: &'a [[u32; 2]],
    segments: &'a [[u32; 2]],
    /// Row = segment, column = mode.
    lines: &'a [[u32; 2]],
}

impl<'a> SignalPlan<'a> {
    /// Checks the words' kind, version, checksum and layout. It copies nothing.
    pub fn from_words(words: &'a [u32]) -> Result<Self, Error> {
        let body = Body::open(Kind::Signal, words)?;
        Ok(Self::parse(body).ok_or(ErrorKind::PlanDamaged)?)
    }

    fn parse(mut body: Body<'a>) -> Option<Self> {
        let header = body.record()?;
        let counts = Some(Header::parse(header)).filter(Header::is_sound)?;
        let (modes, segments) = (counts.modes as usize, counts.segments as usize);
        let plan = Self {
            header,
            switches: body.records(modes * modes)?,
            segments: body.records(segments)?,
            lines: body.records(segments * modes)?,
        };
        body.is_empty().then_some(plan)
    }

    /// The number of modes.
    pub fn modes(&self) -> usize {
        self.header().modes as usize
    }

    /// The words of RAM that [`Signal::new`](super::Signal::new) needs.
    pub fn state_words(&self) -> usize {
        State::words(self.modes())
    }

    #[doc(hidden)]
    pub fn header(&self) -> Header {
        Header::parse(self.header)
    }

    /// The switches from `mode`, to each mode in turn.
    #[doc(hidden)]
    pub fn switches_from(&self, mode: u16) -> &'a [[u32; 2]] {
        row(self.switches, usize::from(mode), self.modes())
    }

    #[doc(hidden)]
    pub fn switch_cost(&self, from: u16, to: u16) -> u32 {
        (self.switches_from(from).get(usize::from(to))).map_or(0, |to| Switch::parse(to).cost)
    }

    #[doc(hidden)]
    pub fn costs(&self, signal: i32) -> Costs<'a> {
        let header = self.header();
        let signal = signal.min(header.highest).max(header.lowest);
        let step = signal.abs_diff(header.lowest).wrapping_mul(header.gain);
        let reached = (self.segments).partition_point(|next| Segment::parse(next).start <= step);
        let index = reached.saturating_sub(1);
        let segment = self.segments.get(index).map(Segment::parse);
        let segment = segment.unwrap_or_default();
        let distance = step.wrapping_sub(segment.start);
        Costs {
            lines: row(self.lines, index, self.modes()),
            distance: distance
                .wrapping_shr(segment.coarse_bits.into())
                .cast_signed(),
            slope_bits: u32::from(segment.slope_bits) % u32::BITS,
        }
    }
}

fn row(table: &[[u32; 2]], row: usize, columns: usize) -> &[[u32; 2]] {
    (table.get(row * columns..(row + 1) * columns)).unwrap_or_default()
}
