//! Tells a column of lengths from one of a clock's readings, which hardly ever fall.

#[derive(Default)]
pub struct Trend {
    /// The first figure and the latest.
    ends: Option<(f64, f64)>,
    rises: u64,
    falls: u64,
}

impl Trend {
    pub fn add(&mut self, figure: f64) {
        let (first, last) = self.ends.unwrap_or((figure, figure));
        self.ends = Some((first, figure));
        self.rises += u64::from(figure > last);
        self.falls += u64::from(figure < last);
    }

    pub fn grows(&self, least_rises: u64) -> bool {
        self.rises >= least_rises && self.rises > 8 * self.falls
    }

    /// Whether the figures are far larger than the distance that they have moved.
    pub fn is_far_from_zero(&self) -> bool {
        self.ends
            .is_some_and(|(first, last)| first > 100.0 * (last - first))
    }
}
