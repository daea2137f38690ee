//! Chosen columns of the runs, and the summary in the terminal.

use super::labels::{self, rounded};
use super::sheet::Sheet;
use crate::store::Stored;
use crate::table::{Cell, Row, Table};

/// The terminal shows this many runs, and this many verdicts.
const MOST_SHOWN: usize = 18;

/// The columns that tell the runs apart.
fn identifying(stored: &Stored) -> Vec<String> {
    let repeated = stored.runs.rows().any(|row| row.number("repetition") != Some(0.0));
    let method = ["method".to_owned()].into_iter().chain(stored.swept_method_parameters());
    method
        .chain(stored.swept_problem_parameters())
        .chain(repeated.then(|| "repetition".into()))
        .collect()
}

/// With no `columns`, those that identify a run and say how it ended.
pub(super) fn build(stored: &Stored, rows: &[Row], columns: &[String]) -> (Table, Vec<Sheet>) {
    let outcome = ["stop", "iterations", "f", "stationarity", "rank", "apocalypse", "seconds"];
    let columns = match columns {
        [] => identifying(stored).into_iter().chain(outcome.map(String::from)).collect(),
        given => given.to_vec(),
    };
    let layout = &stored.layout;
    let show = |row: &Row, column: &String| match (column.as_str(), row.get(column)) {
        ("method", name) => labels::method(&name.to_string()),
        (_, given)
            if layout.method_parameters.contains(column)
                || layout.problem_parameters.contains(column) =>
        {
            given.to_string()
        }
        ("f" | "f_min" | "better_f", Cell::Float(x)) => rounded(*x, 6),
        (_, Cell::Float(x)) => rounded(*x, 3),
        (_, other) => other.to_string(),
    };
    let sheet = Sheet {
        title: None,
        header: vec![columns.iter().map(|column| labels::symbol(column).into()).collect()],
        body: rows
            .iter()
            .map(|row| columns.iter().map(|column| show(row, column)).collect())
            .collect(),
        notes: Vec::new(),
    };
    let mut data = Table::new(crate::table::distinct(columns));
    data.cells =
        rows.iter().map(|row| data.columns.iter().map(|c| row.get(c).clone()).collect()).collect();
    (data, vec![sheet])
}

/// How the runs ended, and which of them only appear to have converged.
pub(super) fn summary(stored: &Stored) -> String {
    let rows: Vec<Row> = stored.runs.rows().collect();
    let more = |count: usize| {
        (count > MOST_SHOWN).then(|| format!("… and {} more in runs.csv", count - MOST_SHOWN))
    };
    let mut sheet = build(stored, &rows[..rows.len().min(MOST_SHOWN)], &[]).1.remove(0);
    sheet.notes.extend(more(rows.len()));

    let identifying = identifying(stored);
    let trapped: Vec<&Row> =
        rows.iter().filter(|row| *row.get("apocalypse") == Cell::Bool(true)).collect();
    for row in trapped.iter().take(MOST_SHOWN) {
        let number = |column, digits| rounded(row.number(column).unwrap_or(f64::NAN), digits);
        sheet.notes.push(format!(
            "apocalypse: {}: stationarity is {}, but {} at a lower-rank matrix {} away; one step from there lowers f to {}",
            labels::describe(row, &identifying),
            number("stationarity", 3),
            number("nearby_stationarity", 3),
            number("sigma_min", 2),
            number("better_f", 6),
        ));
    }
    sheet.notes.extend(more(trapped.len()));

    let unconverged: f64 = rows.iter().filter_map(|row| row.number("large_svd_unconverged")).sum();
    if unconverged > 0.0 {
        sheet.notes.push(format!(
            "warning: {unconverged} large SVDs ran out of work; their steps still descend, but along inexact projections"
        ));
    }
    sheet.terminal()
}
