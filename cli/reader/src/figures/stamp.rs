//! A clock's readings: counts, times of day and dates.

use super::date::{Calendar, Day};
use crate::words::{UNIVERSAL, is_among};

const DAY_S: f64 = 86_400.0;

/// How a reading is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// A number, in its column's unit.
    Count,
    /// `10:00`, which may be hours and minutes, or minutes and seconds.
    Dial,
    /// This and the rest are in seconds, whatever the column's title says.
    TimeOfDay,
    Date,
    DateAndTime,
}

impl Form {
    pub fn is_in_seconds(self) -> bool {
        !matches!(self, Self::Count | Self::Dial)
    }

    /// The values at which such a clock may return to 0.
    fn wraps(self) -> &'static [f64] {
        match self {
            Self::Count => &[65_536.0, 16_777_216.0, 4_294_967_296.0],
            Self::Dial => &[1440.0, 3600.0],
            Self::TimeOfDay => &[DAY_S],
            Self::Date | Self::DateAndTime => &[],
        }
    }
}

/// A reading is `high + low`. One `f64` would hold today's nanoseconds since 1970 only to the nearest 256.
#[derive(Clone, Copy)]
pub struct Stamp {
    high: f64,
    low: f64,
    /// What to add if its date is to be read in the other order.
    if_swapped: f64,
    /// What its last digit is worth.
    pub resolution: f64,
    pub form: Form,
    /// Whether it is a wall clock's, and names no offset from UTC.
    pub is_local: bool,
    /// Whether its date, if it has one, is in a month in which clocks are changed.
    may_change_clocks: bool,
}

impl Stamp {
    fn new(form: Form, high: f64, low: f64, resolution: f64) -> Self {
        let is_local = form != Form::Count;
        Self {
            high,
            low,
            if_swapped: 0.0,
            resolution,
            form,
            is_local,
            may_change_clocks: true,
        }
    }

    /// A count that is written in digits alone, as most are.
    pub fn digits(cell: &str) -> Option<Self> {
        let count: u64 = cell.parse().ok()?;
        // An `f64` holds 53 bits, so the last 11 of a larger count are kept apart.
        let low = if count >> 53 == 0 { 0 } else { count & 0x7ff };
        Some(Self::new(
            Form::Count,
            (count - low) as f64,
            low as f64,
            1.0,
        ))
    }

    /// The count that was written as `cell`, and is nearest to `value`.
    pub fn count(value: f64, cell: &str) -> Self {
        let exact = (cell.len() > 15).then(|| exact(value, cell)).flatten();
        let (high, low) = exact.unwrap_or((value, 0.0));
        Self::new(Form::Count, high, low, resolution(cell))
    }

    /// A time of day, a date, or both. A date that cannot be read is passed over.
    pub fn calendar(cell: &str, calendar: &mut Calendar) -> Option<Self> {
        let is_digit = |c: char| c.is_ascii_digit();
        let Some(colon) = cell.bytes().position(|byte| byte == b':') else {
            return Self::without_colon(cell, calendar);
        };
        let date = cell[..colon].trim_end_matches(is_digit);
        let zone =
            cell[date.len()..].trim_start_matches(|c| is_digit(c) || matches!(c, ':' | '.' | ','));
        let time = &cell[date.len()..cell.len() - zone.len()];
        // The seconds may have their fraction after a point, a comma or a third colon.
        let mut parts = time.splitn(3, [':']);
        let (hours, minutes, seconds) = (whole(parts.next()?)?, parts.next()?, parts.next());
        // `10:00-10:30` is a span, and is read as its start.
        let is_span = || zone.trim_start().starts_with(['-', '–']);
        if date.is_empty() && seconds.is_none() && (zone.is_empty() || is_span()) {
            return Some(Self::new(
                Form::Dial,
                60.0 * hours,
                decimal(minutes)?,
                resolution(minutes),
            ));
        }
        let time = Self::time_of_day(hours, whole(minutes)?, seconds, zone.trim())?;
        Some(time.on(calendar.read(date).map(Self::date)))
    }

    /// A date, or `20240201T100000Z`.
    fn without_colon(cell: &str, calendar: &mut Calendar) -> Option<Self> {
        if let Some((date, time)) = cell
            .split_at_checked(9)
            .filter(|(date, _)| date.ends_with('T'))
        {
            let zone = time.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
            let [hours, minutes] = [0, 2].map(|at| whole(time.get(at..at + 2)?));
            let seconds = time
                .get(4..time.len() - zone.len())
                .filter(|text| !text.is_empty());
            let time = Self::time_of_day(hours?, minutes?, seconds, zone)?;
            return Some(time.on(Some(Self::date(calendar.read(date)?))));
        }
        // Without separators or a month's name, three numbers are just three numbers.
        let is_set_apart = cell.matches(['-', '/', '.', '年', '月']).nth(1).is_some();
        (is_set_apart || cell.contains(char::is_alphabetic)).then_some(())?;
        calendar.read(cell).map(Self::date)
    }

    fn time_of_day(hours: f64, minutes: f64, seconds: Option<&str>, zone: &str) -> Option<Self> {
        let hours = match zone.get(..2) {
            Some(half) if half.eq_ignore_ascii_case("am") => hours % 12.0,
            Some(half) if half.eq_ignore_ascii_case("pm") => hours % 12.0 + 12.0,
            _ => hours,
        };
        let offset = offset_minutes(zone);
        let minutes = 60.0 * hours + minutes - offset.unwrap_or(0.0);
        let (low, resolution) = (
            seconds.map_or(Some(0.0), decimal)?,
            seconds.map_or(60.0, resolution),
        );
        Some(Self {
            is_local: offset.is_none(),
            ..Self::new(Form::TimeOfDay, 60.0 * minutes, low, resolution)
        })
    }

    fn date(day: Day) -> Self {
        Self {
            if_swapped: day.if_swapped_s,
            may_change_clocks: day.may_change_clocks,
            ..Self::new(Form::Date, day.start_s, 0.0, DAY_S)
        }
    }

    /// Whether it is a time of day that a date would complete. A dial with decimals shows seconds.
    pub fn takes_date(self) -> bool {
        self.form == Form::TimeOfDay || (self.form == Form::Dial && self.resolution == 1.0)
    }

    /// A dial as hours and minutes. Any other reading stays as it is.
    pub fn as_time_of_day(self) -> Self {
        match self.form {
            Form::Dial if self.takes_date() => Self {
                form: Form::TimeOfDay,
                ..self.scaled(60.0)
            },
            _ => self,
        }
    }

    /// This time of day on a `date`. Any other reading stays as it is.
    pub fn on(self, date: Option<Self>) -> Self {
        let Some(date) = date.filter(|_| self.takes_date()) else {
            return self;
        };
        let time = self.as_time_of_day();
        Self {
            high: date.high + time.high,
            if_swapped: date.if_swapped,
            form: Form::DateAndTime,
            may_change_clocks: date.may_change_clocks,
            ..time
        }
    }

    /// The time since `earlier` as written, which may be negative. Of two ways to read the dates,
    /// the shorter step counts, and one forwards before one backwards.
    pub fn minus(self, earlier: Self) -> f64 {
        let step = (self.high - earlier.high) + (self.low - earlier.low);
        let swapped = step + (self.if_swapped - earlier.if_swapped);
        let rank = |step: f64| (step < 0.0, step.abs());
        if rank(swapped) < rank(step) {
            swapped
        } else {
            step
        }
    }

    /// The time since `earlier`, or `None` if the clock ran backwards. A fall from near the top of
    /// its range to near the bottom is a wrap.
    pub fn since(self, earlier: Self) -> Option<f64> {
        let mut step = self.minus(earlier);
        if (earlier.high, self.high, self.form) == (255.0, 0.0, Form::Count) {
            // A byte is too small to time anything, but may number the rows.
            step = 1.0;
        } else if step < 0.0 {
            let wrap = self
                .form
                .wraps()
                .iter()
                .find(|&&wrap| wrap > earlier.value())?;
            step = Some(step + wrap).filter(|step| (0.0..wrap / 4.0).contains(step))?;
        }
        // The difference of two large readings has digits that neither had.
        let resolution = self.resolution.min(earlier.resolution).min(1.0);
        Some((step / resolution).round() * resolution)
    }

    /// Whether it is a counter that has returned to 0, if it is truly later than `earlier`.
    pub fn has_wrapped_since(self, earlier: Self) -> bool {
        self.form == Form::Count && self.minus(earlier) < 0.0
    }

    /// Whether daylight saving time may begin or end just after it: on a night in spring or autumn.
    pub fn may_precede_clock_change(self) -> bool {
        let hour = match self.form {
            Form::TimeOfDay | Form::DateAndTime => self.value().rem_euclid(DAY_S) / 3600.0,
            _ => return false,
        };
        self.is_local && self.may_change_clocks && !(4.0..23.0).contains(&hour)
    }

    /// The same reading, in a unit that is `factor` times smaller.
    pub fn scaled(self, factor: f64) -> Self {
        if factor == 1.0 {
            return self;
        }
        let high = self.high * factor;
        Self {
            high,
            low: self.high.mul_add(factor, -high) + self.low * factor,
            if_swapped: self.if_swapped * factor,
            resolution: self.resolution * factor,
            ..self
        }
    }

    /// The reading a `span` before this one.
    pub fn earlier_by(self, span: f64) -> Self {
        match span {
            0.0 => self,
            _ => Self {
                low: self.low - span,
                resolution: self.resolution.min(1e-9),
                ..self
            },
        }
    }

    pub fn value(self) -> f64 {
        self.high + self.low
    }
}

/// The number in `cell`, as two parts that add up to it exactly. `value` shows where its decimal mark is.
fn exact(value: f64, cell: &str) -> Option<(f64, f64)> {
    let (whole, fraction) = match cell.strip_prefix("0x") {
        Some(digits) => (i128::from_str_radix(digits, 16).ok()?, 0.0),
        None => {
            let mut digits = cell
                .bytes()
                .take_while(|byte| !matches!(byte, b'e' | b'E'))
                .filter(u8::is_ascii_digit);
            let digits = digits.try_fold(0_i128, |sum, digit| {
                sum.checked_mul(10)?.checked_add((digit - b'0').into())
            })?;
            let power =
                Some((value / digits as f64).log10().round()).filter(|power| power.is_finite())?;
            let scale = 10_i128.checked_pow(power.abs() as u32)?;
            match power {
                0.0.. => (digits.checked_mul(scale)?, 0.0),
                _ => (digits / scale, (digits % scale) as f64 / scale as f64),
            }
        }
    };
    let high = whole as f64;
    Some((high, (whole - high as i128) as f64 + fraction))
}

fn whole(text: &str) -> Option<f64> {
    text.parse::<u32>().ok().map(f64::from)
}

fn decimal(text: &str) -> Option<f64> {
    let with_point = || text.replace([',', ':'], ".").parse().ok();
    text.parse().ok().or_else(with_point)
}

/// How far `Z`, `+01:00`, `+0100` or `UTC+1` is ahead of UTC.
fn offset_minutes(zone: &str) -> Option<f64> {
    let offset = zone.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
    if !offset.starts_with(['+', '-']) {
        return (!zone.is_empty() && is_among(&zone.to_ascii_lowercase(), UNIVERSAL))
            .then_some(0.0);
    }
    let digits = offset.replace(':', "");
    let offset: i16 = digits.parse().ok()?;
    Some(f64::from(match digits.len() {
        ..=3 => 60 * offset,
        _ => 60 * (offset / 100) + offset % 100,
    }))
}

/// What the last digit of a number, or of a time's seconds, is worth.
fn resolution(number: &str) -> f64 {
    let (mut decimals, mut exponent) = (None, 0);
    for (at, byte) in number.bytes().enumerate() {
        match byte {
            b'.' | b',' | b':' => decimals = Some(0),
            b'e' | b'E' => {
                exponent = number[at + 1..].parse().unwrap_or(0);
                break;
            }
            // In hexadecimal, `e` is a digit.
            b'x' | b'X' => break,
            _ => decimals = decimals.map(|count: i32| count + 1),
        }
    }
    match exponent.clamp(-30, 30) - decimals.unwrap_or(0).min(30) {
        0 => 1.0,
        power => 10f64.powi(power),
    }
}
