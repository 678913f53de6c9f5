//! A clock's readings: counts, times of day and dates.

/// Where counters of 16, 24 and 32 bits wrap.
const COUNTERS: &[f64] = &[65_536.0, 16_777_216.0, 4_294_967_296.0];
const DAY_S: f64 = 86_400.0;
/// Where `10:00` wraps, as it may be hours and minutes, or minutes and seconds.
const DIAL: &[f64] = &[1440.0, 3600.0];

#[derive(Clone, Copy)]
pub struct Stamp {
    value: f64,
    /// What to add if a date such as `1/2/2024` has its day first, and not its month.
    if_day_first: f64,
    /// What its last digit is worth.
    pub resolution: f64,
    /// Whether it is in seconds, whatever its column's title says.
    pub in_seconds: bool,
    /// The values at which such a clock may return to 0.
    wraps: &'static [f64],
}

impl Stamp {
    /// The `value` that was written as `cell`.
    pub fn count(value: f64, cell: &str) -> Self {
        Self {
            value,
            if_day_first: 0.0,
            resolution: resolution(cell),
            in_seconds: false,
            wraps: COUNTERS,
        }
    }

    /// A time of day, a date, or both. A date that is not all numbers is passed over.
    pub fn calendar(cell: &str) -> Option<Self> {
        let is_digit = |c: char| c.is_ascii_digit();
        let Some(colon) = cell.bytes().position(|byte| byte == b':') else {
            cell.matches(['-', '/', '.']).nth(1)?;
            return Self::date(cell);
        };
        let date = cell[..colon].trim_end_matches(is_digit);
        let zone =
            cell[date.len()..].trim_start_matches(|c| is_digit(c) || matches!(c, ':' | '.' | ','));
        let time = &cell[date.len()..cell.len() - zone.len()];
        // The seconds may have their fraction after a point, a comma or a third colon.
        let mut parts = time.splitn(3, [':']);
        let mut whole = || parts.next()?.parse::<u32>().ok().map(f64::from);
        let (mut hours, minutes) = (whole()?, whole());
        let seconds = parts.next();
        if date.is_empty() && seconds.is_none() && zone.is_empty() {
            let rest = &cell[colon + 1..];
            return Some(Self {
                wraps: DIAL,
                ..Self::count(60.0 * hours + decimal(rest)?, rest)
            });
        }
        let zone = zone.trim();
        let half = zone.get(..2).unwrap_or_default();
        if half.eq_ignore_ascii_case("am") {
            hours %= 12.0;
        } else if half.eq_ignore_ascii_case("pm") {
            hours = hours % 12.0 + 12.0;
        }
        let time = Self {
            value: 60.0 * (60.0 * hours + minutes? - offset_minutes(zone))
                + seconds.map_or(Some(0.0), decimal)?,
            if_day_first: 0.0,
            resolution: seconds.map_or(60.0, resolution),
            in_seconds: true,
            wraps: &[DAY_S],
        };
        Some(time.on(Self::date(date)))
    }

    /// The midnight that begins `2024-02-01`, `1.2.2024` or `2/1/24`.
    fn date(text: &str) -> Option<Self> {
        let parts = text.as_bytes().split(|byte| !byte.is_ascii_digit());
        let append = |number: i32, digit: &u8| 10 * number + i32::from(digit - b'0');
        let mut numbers = parts
            .filter(|digits| (1..=4).contains(&digits.len()))
            .map(|digits| digits.iter().fold(0, append));
        let [month_first, day_first] = match [numbers.next()?, numbers.next()?, numbers.next()?] {
            [year @ 1000..=9999, month, day] => [days(year, month, day); 2],
            [day, month, year @ 1000..=9999] if text.contains('.') => [days(year, month, day); 2],
            [one, two, year] if year >= 1000 || text.contains('/') => {
                [days(year, one, two), days(year, two, one)]
            }
            _ => return None,
        };
        let value = DAY_S * month_first.or(day_first)?;
        Some(Self {
            value,
            if_day_first: DAY_S * day_first.or(month_first)? - value,
            resolution: DAY_S,
            in_seconds: true,
            wraps: &[],
        })
    }

    /// This time of day on a `date`. Any other reading stays as it is.
    pub fn on(self, date: Option<Self>) -> Self {
        let (time, date) = match (self.wraps, date) {
            ([DAY_S], Some(date)) => (self, date),
            (DIAL, Some(date)) => (self.scaled(60.0), date),
            _ => return self,
        };
        Self {
            value: date.value + time.value,
            resolution: time.resolution,
            ..date
        }
    }

    /// The time since `earlier`, or `None` if the clock ran backwards. A fall from near the top of
    /// its range to near the bottom is a wrap. Of two ways to read the dates, the shorter step forwards counts.
    pub fn since(self, earlier: Self) -> Option<f64> {
        let mut step = self.value - earlier.value;
        let if_day_first = step + (self.if_day_first - earlier.if_day_first);
        if if_day_first >= 0.0 && !(0.0..=if_day_first).contains(&step) {
            step = if_day_first;
        }
        if (earlier.value, self.value, self.wraps) == (255.0, 0.0, COUNTERS) {
            // A byte is too small to time anything, but may number the rows.
            step = 1.0;
        } else if step < 0.0 {
            let wrap = self.wraps.iter().find(|&&wrap| wrap > earlier.value)?;
            step = Some(step + wrap).filter(|step| (0.0..wrap / 4.0).contains(step))?;
        }
        // The difference of two large readings has digits that neither had.
        let resolution = self.resolution.min(earlier.resolution).min(1.0);
        Some((step / resolution).round() * resolution)
    }

    /// The same reading, in a unit that is `factor` times smaller.
    pub fn scaled(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            if_day_first: self.if_day_first * factor,
            resolution: self.resolution * factor,
            ..self
        }
    }

    /// The reading a `span` before this one.
    pub fn minus(self, span: f64) -> Self {
        let resolution = if span == 0.0 {
            self.resolution
        } else {
            self.resolution.min(1e-9)
        };
        Self {
            value: self.value - span,
            resolution,
            ..self
        }
    }

    /// Whether it is a counter that has returned to 0, if it is truly later than `earlier`.
    pub fn has_wrapped_since(self, earlier: Self) -> bool {
        self.wraps == COUNTERS && self.value < earlier.value
    }

    pub fn value(self) -> f64 {
        self.value
    }
}

fn decimal(text: &str) -> Option<f64> {
    let with_point = || text.replace([',', ':'], ".").parse().ok();
    text.parse().ok().or_else(with_point)
}

/// How far `+01:00`, `+0100` or `+01` is ahead of UTC. Any other zone counts as UTC.
fn offset_minutes(zone: &str) -> f64 {
    if !zone.starts_with(['+', '-']) {
        return 0.0;
    }
    let digits = zone.replace(':', "");
    let offset = digits.parse::<i16>().unwrap_or(0);
    f64::from(match digits.len() {
        ..=3 => 60 * offset,
        _ => 60 * (offset / 100) + offset % 100,
    })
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

/// The days from early in 2000 to a date, whose year may have two digits.
fn days(year: i32, month: i32, day: i32) -> Option<f64> {
    if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
        return None;
    }
    let year = if year < 100 { 2000 + year } else { year };
    // Years that begin in March end with their leap day.
    let (year, month) = (year - i32::from(month < 3), (month + 9) % 12);
    let leap_days = year / 4 - year / 100 + year / 400;
    Some(f64::from(
        365 * (year - 2000) + leap_days + (153 * month + 2) / 5 + day,
    ))
}
