//! Tables as CSV.

use std::io::{self, Write};
use std::path::Path;

use lowrank_data::write::{unguard, write_csv};

use super::rows::{Cell, Table};

pub(crate) fn to_csv(table: &Table, out: impl Write) -> io::Result<()> {
    let is_real = |column: usize| {
        table.cells.iter().all(|row| matches!(row[column], Cell::Float(_) | Cell::Empty))
    };
    let real: Vec<bool> = (0..table.columns.len()).map(is_real).collect();
    let field = |(cell, &real): (&Cell, &bool)| match cell {
        // With its `.0`, so that every reader takes the column for one of floats.
        Cell::Float(x) if real => format!("{x:?}"),
        cell => cell.to_string(),
    };
    let rows = table.cells.iter().map(|row| row.iter().zip(&real).map(field).collect());
    write_csv(out, [table.columns.clone()].into_iter().chain(rows))
}

/// The column `names` holds text, even where that looks like a number.
pub(crate) fn from_csv(path: &Path, names: &str) -> csv::Result<Table> {
    let mut reader = csv::Reader::from_path(path)?;
    let mut table = Table::new(reader.headers()?.iter().map(unguard));
    let names = table.index(names);
    let cell = |(column, text): (usize, &str)| match Some(column) == names && !text.is_empty() {
        true => unguard(text).into(),
        false => parse(text),
    };
    for record in reader.records() {
        table.cells.push(record?.iter().enumerate().map(cell).collect());
    }
    Ok(table)
}

/// Each cell keeps the type that it was written with.
fn parse(text: &str) -> Cell {
    let typed = (text.is_empty().then_some(Cell::Empty))
        .or_else(|| text.parse().map(Cell::Int).ok())
        .or_else(|| text.parse().map(Cell::Float).ok())
        .or_else(|| text.parse().map(Cell::Bool).ok());
    typed.unwrap_or_else(|| unguard(text).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_are_the_same_number_stay_apart() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), "method,f\n1.1,1.1\n1.10,1.10\n").unwrap();
        let row = |name: &str| vec![Cell::from(name), Cell::Float(1.1)];
        assert_eq!(from_csv(file.path(), "method").unwrap().cells, [row("1.1"), row("1.10")]);
    }
}
