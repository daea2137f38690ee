//! Whether lines of fields are triplets or the rows of a table.

use std::collections::HashSet;

use super::data::{canonical, is_integer};
use super::grid::Grid;
use super::number::{is_missing, read};
use super::{Data, Fault, Layout, ReadOptions, table, triplets};

/// The kind of a column is judged on this many records.
const SAMPLE: usize = 2000;

/// What the columns hold, below the first record, which may be a header.
pub(super) struct Survey {
    pub numeric: Vec<bool>,
    /// Whether the first record has a word above a column of numbers.
    pub word_above_numbers: bool,
}

impl Survey {
    pub(super) fn new(grid: &Grid, options: &ReadOptions) -> Self {
        let is_word = |text: &str| !is_missing(text, options) && read(text).is_none();
        let mut balance = vec![0i32; grid.width];
        for record in grid.from(usize::from(grid.len() > 1)).take(SAMPLE) {
            for (balance, text) in balance
                .iter_mut()
                .zip(record.fields())
                .filter(|(_, text)| !is_missing(text, options))
            {
                *balance += if is_word(text) { -1 } else { 1 };
            }
        }
        // One typing error does not make a column of words.
        let numeric: Vec<bool> = balance.into_iter().map(|balance| balance >= 0).collect();
        let word_above_numbers =
            grid.record(0).fields().zip(&numeric).any(|(text, &numeric)| numeric && is_word(text));
        Self { numeric, word_above_numbers }
    }
}

pub(super) fn interpret(grid: &Grid, options: &ReadOptions) -> Result<Data, Fault> {
    if grid.len() == 0 || grid.width < 2 {
        let line = grid.from(0).next().map_or(1, |record| record.line);
        return Err((
            line,
            "found no lines of several fields; check the file, or name its `--separator`".into(),
        ));
    }
    let survey = Survey::new(grid, options);
    let chosen = [&options.row, &options.col, &options.value].iter().any(|column| column.is_some());
    let layout = match options.layout {
        Some(layout) => layout,
        None if chosen => Layout::Triplets,
        None if options.labels.is_some() => Layout::Table,
        None => guess(grid, &survey, options)?,
    };
    match layout {
        Layout::Triplets => triplets::data(grid, &survey, options),
        Layout::Table => table::data(grid, &survey, options),
    }
}

fn guess(grid: &Grid, survey: &Survey, options: &ReadOptions) -> Result<Layout, Fault> {
    if grid.width < 3 {
        return Ok(Layout::Table);
    }
    if triplets::has_usual_names(grid)
        || grid.separator == "::"
        || grid.index_columns > 1
        || !survey.numeric[1]
    {
        return Ok(Layout::Triplets);
    }
    let body =
        || grid.from(usize::from(survey.word_above_numbers)).filter(|record| record.used() > 0);
    let holds_ids = |column: usize| {
        let is_id = |text: &str| {
            !text.is_empty() && (!survey.numeric[column] || is_integer(canonical(text)))
        };
        body().take(SAMPLE).all(|record| is_id(record.get(column)))
    };
    // The ids come after an index, if there is one.
    let indexed = grid.index_columns == 1
        || grid.record(0).get(0).is_empty()
        || (grid.width > 3 && grid.counts_rows(0));
    let (row, col, value) = if indexed { (1, 2, 3) } else { (0, 1, 2) };
    if value >= grid.width || !(holds_ids(row) && holds_ids(col)) {
        return Ok(Layout::Table);
    }

    let count = body().count();
    let repeats =
        |column| body().map(|record| record.get(column)).collect::<HashSet<_>>().len() < count;
    let pairs =
        || body().map(|record| (record.get(row), record.get(col))).collect::<HashSet<_>>().len();
    let has_gaps = || body().take(SAMPLE).any(|record| is_missing(record.get(value), options));
    let like_triplets = || !has_gaps() && 10 * pairs() >= 9 * count && repeats(row) && repeats(col);
    match (survey.numeric[0], grid.width) {
        // The labels of a table do not repeat.
        (false, _) => return Ok(if repeats(0) { Layout::Triplets } else { Layout::Table }),
        (true, 3) => {}
        (true, 4..=6) if (indexed || count > 2 * grid.width) && like_triplets() => {}
        _ => return Ok(Layout::Table),
    }
    Err((
        grid.record(0).line,
        format!(
            "these {} numeric columns could be `row, column, value` triplets or a table; decide \
             with `--layout triplets` or `--layout table`",
            grid.width
        ),
    ))
}
