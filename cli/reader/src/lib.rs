//! Reads CSV files as people save them, and never guesses at a unit or a time.
//!
//! Each layer knows only those above it in this table:
//!
//! | layer | turns | into |
//! |---|---|---|
//! | [`text`] | bytes | rows of cells, with their places |
//! | [`figures`] | a cell or a title | a number, a time or a unit |
//! | [`columns`] | a header and a list of roles | the column of each role, or the reason why not |
//! | [`checks`] | a stream of rows | doubts about times, totals and repeats |
//!
//! All of them use [`words`], the one table of what the reader knows, and [`message`]. The reader
//! prints nothing: what could be read in two ways is an [`Error`], and what is left out or changed
//! gets a [`Note`]. What a file means is the caller's business, which declares its roles:
//!
//! ```
//! use mts_reader::checks::Rows;
//! use mts_reader::columns::{Fit, Header, Role};
//! use mts_reader::{Options, text::Source};
//!
//! const NAME: Role = Role::text("part").or_first_text();
//! const DELAY: Role = Role::figures("delay", "us").words("delay lag");
//!
//! let bytes = Box::new("Bench 3\nRelay;Lag (0.1 ms)\nK1;2,5\n".as_bytes());
//! let source = Source { name: "parts.csv".into(), size: None, bytes };
//! let options = Options::default();
//! let header = Header::find(source, options.clone(), "each part needs a row", |header, below| {
//!     Fit::of_titles(&options, header, below, |column| DELAY.may_fit(column))
//! })?;
//! let mut columns = header.assign(&[NAME, DELAY])?;
//! let (name, delay) = (columns.require(&NAME)?.column, columns.require(&DELAY)?);
//!
//! let mut rows = Rows::new(columns);
//! let part = rows.next(|record| Ok((record.cell(name).to_owned(), delay.read(record)?)))?;
//! assert_eq!(part, Some(("K1".into(), 250.0)));
//! # Ok::<(), mts_reader::Error>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod checks;
pub mod columns;
pub mod figures;
pub mod message;
mod options;
pub mod text;
pub mod words;

pub use message::{Error, Note, Place, Result};
pub use options::{Leniency, Options};
