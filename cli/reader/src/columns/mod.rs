//! The third layer: from a header and a list of roles to the column of each role, or the reason why not.
//!
//! A [`Header`] is found first, and describes each [`Column`]. Given the [`Role`]s, it becomes
//! [`Columns`], which knows how to read each cell of a [`Record`].

mod assign;
mod clock;
mod column;
mod fit;
mod header;
mod measure;
mod names;
mod reading;
mod record;
mod role;
mod spaced;
mod times;

pub use assign::Columns;
pub use clock::Clock;
pub use column::Column;
pub use fit::{Fit, figures};
pub use header::Header;
pub use measure::Measure;
pub use names::Names;
pub use reading::{Choice, Reading};
pub use record::Record;
pub(crate) use record::{Use, Value};
pub use role::Role;
pub use times::Pace;
pub(crate) use times::{Spacing, TimeColumn};
