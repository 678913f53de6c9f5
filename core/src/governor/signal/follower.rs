//! The governor's own mode, which follows an expert's as closely as the dwell allows.
//!
//! After a change of expert the two dwells are out of step. Joining the expert as it switches puts
//! them in step for good. Joining it at any other time risks being held when it next switches, and
//! an expert could do that to a fixed rule for ever. So the follower tosses a coin: it joins now, or
//! after one more dwell. The expert's next switch can spoil only one of the two. In expectation,
//! getting back in step therefore takes at most two switches and `3·(dwell − 1)` periods.
//!
//! A mask can force a join at a time of its own choosing, and no governor can prevent that. So for a
//! dwell after a mode is newly forbidden, an expert that switches of its own accord is charged what
//! it costs to rejoin it.

use rand_core::RngCore;

use super::position::{Position, Turn};
use crate::rng::Rng;

#[derive(Debug)]
pub(super) struct Follower {
    position: Position,
    /// The steps until it joins the expert, once the coin has been tossed.
    wait: Option<u16>,
}

impl Follower {
    pub fn new(position: Position) -> Self {
        Self {
            position,
            wait: None,
        }
    }

    pub fn mode(&self) -> u16 {
        self.position.mode
    }

    /// Forgets the toss, which was made for another expert.
    pub fn change_expert(&mut self) {
        self.wait = None;
    }

    /// `expert` has already made this step's move.
    pub fn follow(&mut self, expert: Position, turn: &Turn<'_>, rng: &mut Rng) {
        let joined = Position::fresh(expert.mode, turn.plan);
        let wait = self.wait.take();
        let joins = if expert.mode == self.position.mode || turn.holds(self.position) {
            false
        } else if expert.hold == joined.hold || !turn.allows(self.position.mode) {
            true
        } else {
            let wait = wait.unwrap_or_else(|| (rng.next_u32() % 2) as u16 * joined.hold);
            self.wait = wait.checked_sub(1);
            wait == 0
        };
        self.position = if joins { joined } else { self.position.kept() };
    }
}
