//! The governor's own mode, which follows an expert's as closely as the dwell allows.
//!
//! The follower is *in step* when it has the expert's mode, and may leave it as soon as the expert
//! may. It then makes each of the expert's moves at once, and pays what the expert pays.
//!
//! A change of expert or a reported mode can leave it out of step. Joining the expert as it switches
//! puts that right. Joining it at any other time risks being held when it next switches, and an
//! expert could do that to a fixed rule for ever. So the follower tosses a coin: it joins now, or
//! `dwell − 1` steps later. Whenever the expert's next switch comes, it spoils at most one of the
//! two. So two tosses are enough in expectation. Each leads to one switch, and to a mean of at most
//! `dwell − 1` periods in another mode than the expert's, and as many may pass before the first toss.
//! That is the cost of *rejoining*: two switches, and `3·(dwell − 1)` times the spread.
//!
//! Two kinds of switch defeat any follower, so the expert is charged a rejoining for each:
//!
//! - A switch that breaks the dwell. Only the advice can make one.
//! - A switch within a dwell of a newly forbidden mode. The mask may just have forced the follower
//!   to join, without a toss.
//!
//! A switch out of a forbidden mode is neither, since a follower in that mode must leave it too.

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
