//! A cell of a table that is being written.

use std::borrow::Cow;

/// What a cell holds, for a format that has types.
#[derive(Clone, Debug)]
pub(crate) enum Cell<'a> {
    Gap,
    Number(f64),
    Truth(bool),
    /// As ISO 8601 writes it.
    Time(&'a str),
    Text(Cow<'a, str>),
}

/// A table to write. Each column has its name, and its place in the table that was read.
pub(crate) struct Sheet<'a> {
    pub columns: Vec<(&'a str, Option<usize>)>,
    pub rows: usize,
    /// From a row and a column.
    pub cell: &'a dyn Fn(usize, usize) -> Cell<'a>,
    /// From a row and a column, the row that was read if the cell is still as it was there.
    #[cfg_attr(not(feature = "parquet"), expect(dead_code))]
    pub origin: &'a dyn Fn(usize, usize) -> Option<usize>,
}
