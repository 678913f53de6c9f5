//! Every word that the reader knows, and how two spellings are compared.
//!
//! A list is one string, with spaces between its words, in lower case unless it says otherwise.
//! The words that mark a role belong to whoever declares the role.

use unicode_normalization::UnicodeNormalization;

use Kind::*;

/// Whether `word` is in `list`.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// Removes the differences that nobody means: letter case, the kind and amount of space, how an
/// accent is encoded, and the apostrophe that marks a spreadsheet's cell as text.
pub fn fold(name: &str) -> String {
    let name: String = name.strip_prefix('\'').unwrap_or(name).nfkc().collect();
    // Upper case first, so that ß meets SS.
    let name = name.to_uppercase().to_lowercase();
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

// Units

/// What a unit measures. Units of one kind convert by a factor.
#[derive(Clone, Copy, PartialEq, Debug)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Kind {
    Time,
    Ticks,
    Cycles,
    Frequency,
    Power,
    Energy,
    Current,
    Charge,
    Voltage,
    PowerPerHertz,
    CurrentPerHertz,
    Share,
    Decibels,
    DecibelMilliwatts,
    Temperature,
    Euros,
    Dollars,
    Dmips,
}

/// A unit's spellings with its symbol first, its kind, and its size.
pub(crate) type Spelled = (&'static str, Kind, f64);

/// Units that take a prefix, in any letter case.
pub(crate) const PREFIXED: [Spelled; 9] = [
    ("s sec secs second seconds", Time, 1.0),
    ("W watt watts", Power, 1.0),
    ("J joule joules", Energy, 1.0),
    ("Wh", Energy, 3600.0),
    ("A amp amps", Current, 1.0),
    ("C as", Charge, 1.0),
    ("Ah", Charge, 3600.0),
    ("V volt volts", Voltage, 1.0),
    ("Hz", Frequency, 1.0),
];

/// Each prefix's symbol, its word, and its size in trillionths.
pub(crate) const PREFIXES: [(&str, &str, f64); 6] = [
    ("", "", 1e12),
    ("k", "kilo", 1e15),
    ("m", "milli", 1e9),
    ("u", "micro", 1e6),
    ("n", "nano", 1e3),
    ("p", "pico", 1.0),
];

/// Units that take no prefix, in any letter case.
pub(crate) const WHOLE: [Spelled; 16] = [
    ("MHz", Frequency, 1e6),
    ("GHz", Frequency, 1e9),
    ("ms millis", Time, 1e-3),
    ("us micros", Time, 1e-6),
    ("min mins minute minutes", Time, 60.0),
    ("h hr hrs hour hours", Time, 3600.0),
    ("ticks tick counts jiffies", Ticks, 1.0),
    ("cycles cycle clocks", Cycles, 1.0),
    ("% percent pct", Share, 1.0),
    ("‰ permille", Share, 0.1),
    ("dBm", DecibelMilliwatts, 1.0),
    ("dB", Decibels, 1.0),
    ("°C degc", Temperature, 1.0),
    ("EUR €", Euros, 1.0),
    ("USD $", Dollars, 1.0),
    ("DMIPS", Dmips, 1.0),
];

/// Units that are known only in these letter cases, since `mw` is a milliwatt.
pub(crate) const LARGE: [Spelled; 7] = [
    ("MW megawatt megawatts", Power, 1e6),
    ("MJ megajoule megajoules", Energy, 1e6),
    ("MWh MWH", Energy, 3.6e9),
    ("GW", Power, 1e9),
    ("GJ", Energy, 1e9),
    ("GWh", Energy, 3.6e12),
    ("TWh", Energy, 3.6e15),
];

/// In this letter case they are a missing value and a pressure, and not currents.
pub(crate) const NOT_UNITS: &str = "NA Pa";
/// Money that the reader cannot convert, and other things that are counted. They make labels.
pub(crate) const AMOUNTS: &str = "ct cent cents pence ¢ £ ¥ gbp chf jpy cny inr aud cad nzd sek nok dkk pln czk euro \
     euros dollar dollars keur meur kusd co2 gco2 kgco2 tco2 kg kcal btu";
/// Words that may end a title as its unit, though the reader does not read them all as one. Each
/// entry has the spellings of one unit.
pub(crate) const ENDINGS: [&str; 24] = [
    "c degc celsius",
    "f degf fahrenheit",
    "k kelvin",
    "mm",
    "cm",
    "m",
    "km",
    "ft",
    "pa",
    "hpa mbar",
    "kpa",
    "bar",
    "psi",
    "hz",
    "rpm",
    "ppm",
    "ppb",
    "w",
    "kw",
    "mw",
    "gw",
    "kwh",
    "mwh",
    "gwh",
];
/// Amounts of data, and their rates. They make labels too.
pub const DATA: &str =
    "bit bits kbit kbits mbit mbits gbit byte bytes kbyte kb mb gb kib mib gib bps kbps mbps gbps";
/// Signs of money, and the codes that a label may have in their place.
pub(crate) const CURRENCY_SIGNS: [(char, &str); 3] = [('€', "EUR"), ('$', "USD"), ('£', "GBP")];
/// A word that divides one unit by another.
pub(crate) const PER: &str = "per pro par por je";
/// What one row or cell stands for, so that `uJ/step` is plain `uJ`.
pub(crate) const ROWS: &str =
    "step period row sample frame slot interval switch transition wake wakeup wake-up entry event";
/// Steps of a stated size, as in `10 ms ticks` and `units of 100 ns`.
pub(crate) const STEPS: &str = "ticks units steps counts increments multiples";
/// Factors and scales in words. The reader does not apply them, so they make a label.
pub(crate) const MULTIPLES: &str = "tenth tenths hundredth hundredths thousandth thousandths tens hundred hundreds \
     thousand thousands million millions billion billions mio tsd deci centi mega giga \
     tausend mille mil mln mrd lakh crore halves squared cubed scaled shifted times divided log hex bcd \
     fixed fraction fractions quarters eighths sixteenths";
/// A number after one of these says which one is meant, as in `ch_10_ma`, and is no factor.
pub(crate) const NUMBERED: &str = "ch chan channel rail node core cpu port pin board unit dev device sensor probe \
     bank zone cell phase mode state level run test rev no nr id";
/// These make a time say how figures were measured, as in `(ms, 10 s average)`.
pub(crate) const WINDOWS: &str =
    "avg average mean median max peak rms window rolling moving resolution precision accuracy";
/// Processors, though they look like factors.
pub(crate) const NOT_FACTORS: &str = "x86 x64";
/// Before `/s` these name a quantity, as in `time/s`. Any other word makes a rate, as in `frames/s`.
pub(crate) const QUANTITIES: &str = "t time timestamp uptime elapsed duration length latency residency period interval \
     idle sleep timer timeout deadline start end entry exit wake wakeup up e energy consumption";
/// Words that may stand in a unit's brackets, and leave the unit as it is.
pub(crate) const QUALIFIERS: &str = "in typ typical max maximum minimum nom nominal avg average mean median peak rms dc \
     total approx est estimated measured actual raw abs absolute rel relative worst best case worst-case \
     each meas model modeled modelled sim simulated predicted forecast calculated computed \
     net gross el th p50 p90 p95 p99 supply input board system mcu \
     window cost energy power current time elapsed unix epoch utc local wall monotonic vdd vcc ta";
/// Words that end a unit and begin a remark, as in `s since boot`.
pub(crate) const CLAUSES: &str = "at since from with without w/ w/o incl excl including excluding when while during over for after before on";
/// Words that end the name of a setting, as in `PA off`.
pub(crate) const SETTINGS: &str = "on off enabled disabled";
/// A regulator's output. A data sheet's currents are drawn from the supply, which is higher.
pub const CORE_RAILS: &str = "vcore core vddcore vos ldo vreg";
/// Before a figure, they make it one end of a range.
pub(crate) const RANGES: &str = "to or";

// Cells

/// A cell that says that it has no figure.
pub(crate) const BLANKS: &str = "- -- – — none n/a na null nan";
/// A cell that stands where a figure went missing.
pub(crate) const MISSING: &str = "n/a na null unavailable #n/a #div/0! #value!";
/// A row with one of these labels is never data.
pub(crate) const TOTALS: &str = "total totals subtotal grandtotal";
/// These may also name a phase of a program, so they label a summary only if its figures agree.
pub(crate) const STATISTICS: &str =
    "sum average avg mean median min minimum max maximum count stdev";
/// Zones whose clocks never change.
pub(crate) const UNIVERSAL: &str = "z utc gmt";
/// What may follow a time of day, besides those zones and an offset.
pub(crate) const AFTER_TIME: &str = "am pm cet cest bst est edt cst cdt pst pdt jst";

// Titles

/// The title of a column of remarks.
pub(crate) const REMARKS: &str =
    "note notes remark remarks comment comments description descriptions";
/// The title of a column that gives each row's unit.
pub(crate) const UNIT_TITLES: &str = "unit units";
/// A column that a column of units serves only if the two are adjacent.
pub(crate) const UNITLESS: &str = "signal load";
/// The title of a data sheet's column of test conditions.
pub(crate) const CONDITIONS: &str = "condition conditions";
/// A title with one of these words tells the time of a row.
pub(crate) const CLOCKS: &str = "date datetime elapsed epoch localtime micros millis systime t time timems \
     timestamp timeus ts unixtime uptime walltime";
/// A title with one of these may tell the time, or count the rows.
pub(crate) const COUNTERS: &str =
    "clock id idx index ms n ns period row s sample sec seconds seq step tick ticks us";
/// The other words that the title of a clock or a counter may have.
pub(crate) const CLOCK_DETAILS: &str = "abs absolute boot count counter cpu day end h hours in iso local log min minutes \
     no nr num number of rel relative rtc since stamp start sys system unix utc wall";
/// With one of these, a title alone does not make a clock.
pub(crate) const DOUBTFUL_CLOCKS: &str = "cpu clock id period";
/// The title of a column of dates.
pub(crate) const DATES: &str = "date day";
/// The title of a clock that may count from 1970.
pub(crate) const UNIX: &str = "timestamp ts epoch unix unixtime";
/// The title of a length of time, or of a running total, which may rise without being a clock.
pub(crate) const LENGTHS: &str = "duration length latency interval period dt delta delay timeout active awake busy \
     run running work total sum cpu wake wakeup";
/// The title of a moment, even beside one of [`LENGTHS`].
pub(crate) const MOMENTS: &str = "start begin end from to at";
/// The title of the time between rows.
pub(crate) const INTERVALS: &str = "interval period dt";
/// The other words that the title of an interval may have.
pub(crate) const INTERVAL_DETAILS: &str = "sample sampling";
/// The title of a column that names a processor.
pub(crate) const PROCESSORS: &str = "cpu cpuid core coreid processor hart";
/// The other words that the title of a processor may have.
pub(crate) const PROCESSOR_DETAILS: &str = "id index no nr num number";
