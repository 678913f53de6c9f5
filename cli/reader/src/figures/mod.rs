//! The second layer: from a cell or a title to a number, a time or a unit. It sees one piece of text at a time.

mod conditions;
mod date;
mod factor;
mod facts;
mod number;
mod phrase;
mod remarks;
mod stamp;
mod title;
mod unit;

pub(crate) use conditions::take_conditions;
pub(crate) use date::Calendar;
pub use facts::{Amount, Fact, Facts};
pub use number::{Mark, guess, has_digit, is_blank, is_number};
pub(crate) use number::{NOT_PLAIN, Numbers};
pub(crate) use stamp::{Form, Stamp};
pub use title::{Stem, Title, words};
pub use unit::{Unit, split_quantity};
