//! Tables as CSV.

use std::io::Write;
use std::path::Path;

use polars::prelude::{Column, CsvReadOptions, CsvWriter, DataFrame, SerReader, SerWriter};

use super::Cause;
use crate::table::{Cell, Table};

/// A spreadsheet would take text that starts with one of these for a formula. It gets an
/// apostrophe in front, as does text that starts with one.
const GUARDED: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

pub(crate) fn guard(text: &str) -> String {
    let is_formula = text.starts_with(GUARDED) && !text.parse().is_ok_and(f64::is_finite);
    if is_formula { format!("'{text}") } else { text.into() }
}

pub(crate) fn unguard(text: &str) -> &str {
    text.strip_prefix('\'').unwrap_or(text)
}

pub(crate) fn to_csv(table: &Table, out: &mut impl Write) -> Result<(), Cause> {
    let column = |(index, name): (usize, &String)| {
        let cells = || table.cells.iter().map(|row| &row[index]);
        let all = |test: fn(&Cell) -> bool| cells().all(|cell| *cell == Cell::Empty || test(cell));
        if all(|cell| matches!(cell, Cell::Float(_))) {
            Column::new(name.into(), cells().map(Cell::number).collect::<Vec<_>>())
        } else {
            Column::new(name.into(), cells().map(text).collect::<Vec<_>>())
        }
    };
    let columns = table.columns.iter().enumerate().map(column).collect();
    Ok(CsvWriter::new(out).finish(&mut DataFrame::new(table.cells.len(), columns)?)?)
}

fn text(cell: &Cell) -> Option<String> {
    match cell {
        Cell::Empty => None,
        Cell::Text(text) => Some(guard(text)),
        cell => Some(cell.to_string()),
    }
}

pub(super) fn from_csv(path: &Path) -> Result<Table, Cause> {
    // Every column is read as text, so that each cell keeps the type that it was written with.
    let options = CsvReadOptions::default().with_infer_schema_length(Some(0));
    let frame = options.into_reader_with_file_handle(std::fs::File::open(path)?).finish()?;
    let mut table = Table::new(frame.get_column_names().iter().map(|name| name.as_str()));
    table.cells = vec![Vec::new(); frame.height()];
    for column in frame.columns() {
        for (index, row) in table.cells.iter_mut().enumerate() {
            row.push(column.str()?.get(index).map_or(Cell::Empty, parse));
        }
    }
    Ok(table)
}

fn parse(text: &str) -> Cell {
    let typed = (text.parse().map(Cell::Int).ok())
        .or_else(|| text.parse().map(Cell::Float).ok())
        .or_else(|| text.parse().map(Cell::Bool).ok());
    typed.unwrap_or_else(|| unguard(text).into())
}
