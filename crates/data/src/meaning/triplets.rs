//! Lines that each hold a row id, a column id and a value.

use super::columns::{Kind, Survey};
use super::listing;
use super::names::Said;
use super::roles::Roles;
use crate::data::Data;
use crate::entries::{Conflict, assemble, repeated};
use crate::fault::{Fault, excerpt, fail, listed};
use crate::grid::Remarks;
use crate::id::{Ids, canonical};
use crate::matrix::Matrix;
use crate::number::Numbers;
use crate::options::ReadOptions;

/// The columns of the row ids, the column ids and the values. Clicks need no values.
fn columns(
    survey: &Survey,
    roles: &Roles,
    options: &ReadOptions,
) -> Result<([usize; 2], Option<usize>), Fault> {
    let (grid, line) = (survey.grid, survey.grid.record(0).line);
    let mut candidates = roles.candidates(survey);
    // With no names to go by, a user who says "triplets" means the usual order, as does `::`.
    if !survey.header && (options.layout.is_some() || options.are_clicks || grid.separator == "::")
    {
        candidates.truncate(1);
    }
    let Some([row, col]) = roles.ids else {
        return fail!(line, "expected a row id, a column id and a value on each line");
    };
    let is_doubtful = |at: usize| {
        let column = &survey.columns[at];
        let is_named_label =
            matches!(column.said, Said::Entity | Said::Title) && column.tally.is_whole();
        roles.value.is_none() && options.keep.is_empty() && (column.may_be_time || is_named_label)
    };
    let message = match candidates[..] {
        [value] if !is_doubtful(value) => return Ok(([row, col], Some(value))),
        [] | [_] if options.are_clicks => return Ok(([row, col], None)),
        [value] => format!(
            "there may be no values, since {} looks like ids or timestamps; add a column of values, \
             or confirm it with `--value {}`; if the lines are clicks, fit them with `solve --implicit`",
            survey.shown(value),
            survey.typed(&[value])
        ),
        [] => {
            let holds = |at: usize| match survey.columns[at].kind {
                _ if at == row || at == col => "ids",
                _ if survey.columns[at].is_dropped => "left out",
                Kind::Time => "timestamps",
                Kind::Text => "words",
                _ => "ids",
            };
            let all =
                listed((0..grid.width).map(|at| format!("{} ({})", survey.shown(at), holds(at))));
            format!(
                "there are no values, only {all}; add a column with a rating or a count for each \
                 pair, or name one with `--value`; if the lines are clicks, fit them with `solve --implicit`"
            )
        }
        _ => format!(
            "cannot tell which column holds the values: {}; name one, as in `--value {}` (and the ids \
             with `--row` and `--col`), or read a table with `{}`",
            listed(candidates.iter().map(|&at| survey.shown(at))),
            survey.typed(&candidates[..1]),
            match survey.is_key(&[row, col]) && options.layout.is_none() {
                true => format!("--index {}", survey.typed(&[row, col])),
                false => "--layout table".into(),
            }
        ),
    };
    Err(Fault(line, message))
}

pub(crate) fn data(survey: &Survey, roles: &Roles, options: &ReadOptions) -> Result<Data, Fault> {
    let (grid, mut remarks) = (survey.grid, Remarks::default());
    let (first, ([row, col], value)) = (grid.record(0), columns(survey, roles, options)?);
    let mut numbers = Numbers::new(options);
    if let (Some(value), None) = (value, options.decimal) {
        numbers.learn(survey.body(), &[value], &grid.separator, &mut remarks)?;
    }
    let mut listings = listing::read(survey, ([row, col], value), &numbers)?;
    if listings.iter().all(|listing| listing.entries.is_empty()) {
        return fail!(first.line, "there is no value below this line");
    }
    listings.iter().for_each(|listing| numbers.absorb(&listing.numbers));
    numbers.report(&mut remarks);
    let gaps: usize = listings.iter().map(|listing| listing.gaps).sum();
    let [rows, cols] = listing::unite(&mut listings);
    let entries = listings.into_iter().map(|listing| listing.entries).collect();

    let conflict = |Conflict(i, j)| {
        let cell = [&*rows[i as usize], &*cols[j as usize]];
        let giving = survey.body().filter(|r| [row, col].map(|at| canonical(r.get(at))) == cell);
        let given = giving.filter_map(|r| Some((r.line, numbers.value(r, value?).ok()??)));
        let cell = format!("the cell ({}, {})", excerpt(cell[0]), excerpt(cell[1]));
        let mut fault = Conflict::fault(&cell, given);
        if roles.is_named != [true; 3] && options.layout.is_none() {
            fault.1 += "; if each line is a row, pass `--layout table`";
        }
        fault
    };
    let shape = (rows.len(), cols.len());
    let (matrix, repeats) = assemble(shape, entries, options.duplicates).map_err(conflict)?;
    remarks.warnings.extend(repeated(repeats, options.duplicates));

    let [row_name, col_name] = [row, col].map(|at| survey.shown(at));
    let mut understood = match value.map(|at| survey.shown(at)) {
        Some(value_name) => format!(
            "{}: triplets with rows in {row_name}, columns in {col_name} and values in {value_name}",
            grid.format
        ),
        None => format!(
            "{}: one click a line, with rows in {row_name} and columns in {col_name}",
            grid.format
        ),
    };
    if gaps > 0 {
        understood += &format!("; {gaps} lines have no value");
    }
    let unread =
        listed(roles.others.iter().filter(|&&at| Some(at) != value).map(|&at| survey.shown(at)));
    if !unread.is_empty() && options.value.is_none() {
        remarks.notes.push(format!(
            "the numbers in {unread} are not read; `--value` chooses another column, and `--layout table` all"
        ));
    }
    Ok(Data {
        titles: [row, col].map(|at| survey.name(at).into()),
        notes: remarks.notes,
        warnings: remarks.warnings,
        ..Data::new(Matrix::Sparse(matrix), [Ids::Named(rows), Ids::Named(cols)], understood)
    })
}
