//! Chosen columns of the runs, and the summary in the terminal.

use lowrank_data::write::rounded;

use super::conditions;
use super::labels::Names;
use super::measures::Measures;
use super::sheet::Sheet;
use crate::spec::columns::OUTCOME;
use crate::store::Stored;
use crate::support::console::counted;
use crate::support::rows::{Row, Table, distinct};

/// The terminal shows this many runs, and this many verdicts.
const MOST_SHOWN: usize = 18;

/// With no `columns`, those that identify a run and say how it ended.
pub(super) fn build(
    stored: &Stored,
    rows: &[Row],
    columns: &[String],
    names: Names,
) -> (Table, Sheet) {
    let columns = distinct(match columns {
        [] => [stored.identifying(), OUTCOME.map(String::from).into()].concat(),
        given => given.to_vec(),
    });
    let line =
        |row: &Row| columns.iter().map(|column| names.cell(stored, &[*row], column)).collect();
    let sheet = Sheet {
        title: None,
        header: vec![columns.iter().map(|column| names.symbol(column)).collect()],
        body: rows.iter().map(line).collect(),
        notes: conditions::caveats(rows, names),
    };
    let cells = rows.iter().map(|row| columns.iter().map(|c| row.get(c).clone()).collect());
    (Table { cells: cells.collect(), columns }, sheet)
}

/// No more than the `most` first rows.
pub(super) fn first(stored: &Stored, rows: &[Row], columns: &[String], most: usize) -> Sheet {
    let mut sheet = build(stored, &rows[..rows.len().min(most)], columns, Names::default()).1;
    sheet.shorten(rows.len(), most, "runs.csv");
    sheet
}

/// How the runs ended, and which of them only appear to have converged.
pub(super) fn summary(stored: &Stored) -> String {
    let rows: Vec<Row> = stored.runs.rows().collect();
    let (mut sheet, identifying) = (first(stored, &rows, &[], MOST_SHOWN), stored.identifying());
    let trapped: Vec<&Row> = rows.iter().filter(|row| row.is("apocalypse")).collect();
    for row in trapped.iter().take(MOST_SHOWN) {
        let number = |column, digits| rounded(row.number(column).unwrap_or(f64::NAN), digits);
        sheet.notes.push(format!(
            "apocalypse: {}: stationarity is {}, but {} at a lower-rank matrix {} away; one step from there lowers f to {}",
            Names::default().describe(&[**row], &identifying),
            number("stationarity", 3),
            number("nearby_stationarity", 3),
            number("sigma_min", 2),
            number("better_f", 6),
        ));
    }
    sheet.shorten(trapped.len(), MOST_SHOWN, "runs.csv");
    sheet.terminal()
}

/// What a reader must know about runs that did not fail.
pub(super) fn cautions(measures: &Measures) -> impl Iterator<Item = String> {
    let runs = || measures.stored.runs.rows();
    let unconverged: f64 = runs().filter_map(|row| row.number("large_svd_unconverged")).sum();
    let count = |test: &dyn Fn(&Row) -> bool| runs().filter(test).count();
    let overflowed = |row: &Row| row.text("stop") == "not-finite";
    let grew = |row: &Row| measures.has_diverged(row) && !overflowed(row);
    let cautions = [
        (count(&overflowed), "run", "ended with f or its gradient not finite."),
        (count(&grew), "run", "diverged: |f| and s(X) grew a millionfold."),
        (
            count(&|row| row.is("cut_short")),
            "run",
            "had a large SVD cut short by the time limit, so stationarity may be too low.",
        ),
        (
            unconverged as usize,
            "large SVD",
            "ran out of work; such steps still descend, but along inexact projections.",
        ),
    ];
    let given = cautions.into_iter().filter(|(count, ..)| *count > 0);
    given
        .map(|(count, noun, what)| format!("{} {what}", counted(count, noun)))
        .chain(unsolved(measures.stored))
}

/// A method can end at a stationary point, or at its budget, far from a solution of the equation.
fn unsolved(stored: &Stored) -> Option<String> {
    /// What counts as solved unless the experiment says.
    const SOLVED: f64 = 1e-6;
    let goal = stored.manifest.experiment["stop"]["relative_residual"].as_f64().unwrap_or(SOLVED);
    let residuals = stored.runs.rows().filter_map(|row| row.number("relative_residual"));
    let above = Vec::from_iter(residuals.filter(|&x| x > goal || x.is_nan()));
    let least = above.iter().copied().reduce(f64::min)?;
    Some(format!(
        "In {}, the equation is not solved: the relative residual is {least:.1e} or more. The rank or \
         the budget may be too low, or the equation singular or indefinite; `lowrank equation` tells which.",
        counted(above.len(), "run")
    ))
}
