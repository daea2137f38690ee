//! Lines that each hold a row id and a column id, to predict at.

use super::columns::Survey;
use super::header;
use super::listing::ids;
use super::names::is_usual;
use super::roles::Roles;
use crate::fault::{Fault, fail};
use crate::grid::{Grid, Record};
use crate::options::ReadOptions;

/// The lines of a file that each hold a row id and a column id.
#[derive(Debug)]
pub struct Pairs {
    grid: Grid,
    columns: [usize; 2],
    /// The record at which the pairs begin.
    first: usize,
}

impl Pairs {
    pub(crate) fn new(
        grid: Grid,
        options: &ReadOptions,
        titles: &[String; 2],
        known: impl Fn(&str, &str) -> bool,
    ) -> Result<Self, Fault> {
        let (columns, first) = locate(&grid, options, titles, known)?;
        let pairs = Self { grid, columns, first };
        pairs.records().try_for_each(|record| ids(record, columns).map(drop))?;
        Ok(pairs)
    }

    fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.grid.from(self.first).filter(|record| record.used() > 0)
    }

    /// The row id and the column id of each line, in order.
    pub fn iter(&self) -> impl Iterator<Item = [&str; 2]> {
        self.records().map(|record| self.columns.map(|at| record.get(at)))
    }

    /// What was skipped, one sentence each.
    pub fn notes(&self) -> &[String] {
        &self.grid.remarks.notes
    }

    /// What may have been misread, each with its remedy.
    pub fn warnings(&self) -> &[String] {
        &self.grid.remarks.warnings
    }
}

/// The columns of the ids, and the first record that holds a pair.
fn locate(
    grid: &Grid,
    options: &ReadOptions,
    titles: &[String; 2],
    known: impl Fn(&str, &str) -> bool,
) -> Result<([usize; 2], usize), Fault> {
    options.refuse("layout=table index", "pairs, which take `--row` and `--col`")?;
    let Some(first) = grid.from(0).next().filter(|_| grid.width > 0) else {
        return Ok(([0, 1], 0));
    };
    let is_title = |name: &str| {
        (0..2).any(|role| {
            is_usual(name, role) || (!name.is_empty() && name.eq_ignore_ascii_case(&titles[role]))
        })
    };
    let is_chosen =
        [&options.row, &options.col].into_iter().flatten().any(|c| c.parse::<usize>().is_err());
    let looks_like_header = || {
        !known(first.get(0), first.get(1))
            && (first.fields().any(is_title)
                || first.get(0).is_empty()
                || header::is_evident(grid, options))
    };
    let said = options.header.filter(|_| !grid.is_frame).or(grid.header);
    let survey =
        Survey::new(grid, said.unwrap_or_else(|| is_chosen || looks_like_header()), options)?;
    let Some(mut columns) = Roles::new(&survey, Some(titles), false, options)?.ids else {
        return fail!(first.line, "expected a row id and a column id on each line");
    };
    // Numbered lines without a header: the model knows the ids in the next two columns better.
    let knows = |[row, col]: [usize; 2]| {
        survey.body().take(1000).filter(|r| known(r.get(row), "") && known("", r.get(col))).count()
    };
    let is_open = !survey.header && options.given("row col").next().is_none();
    if is_open
        && columns == [0, 1]
        && grid.width > 2
        && grid.len() > 2
        && (survey.counts_from(0, 0) || survey.counts_from(0, 1))
        && knows([1, 2]) > knows([0, 1])
    {
        columns = [1, 2];
    }
    let below = (usize::from(survey.header)..grid.len()).find(|&at| grid.record(at).used() > 0);
    let is_rule = |r: Record| header::is_rule(r) && !known(r.get(columns[0]), r.get(columns[1]));
    let first = below.map(|at| at + usize::from(survey.header && is_rule(grid.record(at))));
    Ok((columns, first.unwrap_or(grid.len())))
}
