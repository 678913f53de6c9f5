//! Weighted caching of `K` pages out of `K + 1`.

use rand_core::RngCore;

use super::Scheduler;
use crate::error::Error;
use crate::num::real::Real;

/// A cache that holds all pages but one. Mode `i` leaves page `i` out.
///
/// The plan is from [`weighted_caching`](crate::Planner::weighted_caching), or from a table whose
/// row `i` holds page `i`'s fetch cost. Drive it by requests alone, not by steps.
///
/// ```
/// use mts_core::{Arena, Capacity, Rng, Scheduler};
///
/// const SIZE: Capacity = Capacity::modes(3);
/// let mut arena = Arena::<f32, { SIZE.nodes }, { SIZE.words }>::new();
/// let plan = arena.planner().weighted_caching(&[1.0, 1.0, 50.0])?;
/// let mut state = [0; SIZE.state];
/// let mut cache = Scheduler::new(plan, &mut state, Rng::new(7), Some(0))?;
///
/// assert_eq!(cache.request(2)?, None); // a hit
/// let evicted = cache.request(0)?; // a miss: fetch page 0, in place of this one
/// assert_eq!(evicted, Some(cache.absent_page()));
/// # Ok::<(), mts_core::Error>(())
/// ```
impl<F: Real, R: RngCore> Scheduler<'_, F, R> {
    /// Requests a page. Returns the page to evict on a miss, and `None` on a hit.
    ///
    /// The algorithm may change its mode on a hit. The cache catches up only on the next miss,
    /// which never costs more.
    ///
    /// # Errors
    /// [`NoSuchMode`](crate::ErrorKind::NoSuchMode), or
    /// [`AllForbidden`](crate::ErrorKind::AllForbidden) if there is only one page and so no room.
    pub fn request(&mut self, page: u16) -> Result<Option<u16>, Error> {
        let mode = self.charge(page, F::INFINITY)?;
        if page != self.modes.absent {
            return Ok(None);
        }
        self.modes.absent = mode;
        Ok(Some(mode))
    }

    /// The page that is not in the cache.
    pub fn absent_page(&self) -> u16 {
        self.modes.absent
    }
}
