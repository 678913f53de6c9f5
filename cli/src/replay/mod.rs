//! What every `replay` shares: policies play a stream of rows beside the optimum, and the result
//! is judged, reported, drawn and written down. The commands supply the rows and the players.

mod bill;
mod bound;
mod contest;
mod decisions;
mod hindsight;
mod history;
mod optimum;
mod outcome;
mod plot;
mod report;
mod run;
mod subject;
mod verdict;

pub use bill::Bill;
pub use contest::{Contest, Options, has_all, policies};
pub use decisions::Line;
pub use hindsight::{Fixed, Hindsight};
pub use optimum::Optimum;
pub use report::Report;
pub use run::{Contestant, Player};
pub use subject::{Plotted, Subject};
