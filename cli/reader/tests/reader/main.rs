//! Tests of the reader, which read the files in `tests/files` in process.

mod files;
mod logs;
mod tables;
mod titles;
