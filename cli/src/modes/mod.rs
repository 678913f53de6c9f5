//! The files and columns that name modes, which the scheduler and the signal governor share.

pub mod advice;
pub mod costs;
pub mod matrix;
mod routes;
mod table;

pub use matrix::read_table;
pub use routes::cheapest_routes;
pub use table::Table;
