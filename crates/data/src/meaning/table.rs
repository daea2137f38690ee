//! Lines that each hold a row of the matrix, with optional labels above and beside.

use std::collections::HashMap;

use lowrank_solver::Block;

use super::columns::{Kind, Survey};
use super::labels;
use super::names::{Said, are_alike};
use crate::data::Data;
use crate::fault::{Fault, excerpt, fail, listed, quoted};
use crate::form::{Cells, Form};
use crate::grid::{Record, Remarks};
use crate::id::{Ids, canonical};
use crate::matrix::Matrix;
use crate::number::{Class, Numbers};
use crate::options::{Decimal, ReadOptions};

/// `is_known` says that the header has the names of other data, which settle the columns.
pub(crate) fn data(survey: &Survey, is_known: bool, options: &ReadOptions) -> Result<Data, Fault> {
    let (grid, header, mut remarks) = (survey.grid, survey.header, Remarks::default());
    let first = grid.record(0);
    if survey.body().next().is_none() {
        return fail!(first.line, "there is no row below this line");
    }
    // Labels are told apart in a set.
    let has_labels = survey.columns.iter().any(|column| column.kind != Kind::Value);
    grid.check_room(if has_labels { 200.0 } else { 64.0 } * grid.len() as f64)?;
    let labels = labels::choose(survey, is_known, options, &mut remarks)?;
    let is_value = |at: &usize| {
        let column = &survey.columns[*at];
        column.kind == Kind::Value && !column.is_dropped && !labels.contains(at)
    };
    let columns: Vec<usize> = (0..grid.width).filter(is_value).collect();
    if columns.is_empty() {
        let remedy = "check the file, name its `--separator`, or name the columns to `--keep`";
        return fail!(first.line, "no column holds numbers that are values; {remedy}");
    }
    // Without labels, an empty line of separators is a row with nothing observed.
    let body: Vec<Record> = grid
        .from(usize::from(header))
        .filter(|record| labels.is_empty() || record.used() > 0)
        .collect();
    check_lengths(survey, &body)?;
    let others = (grid.width - columns.len()) as f64;
    grid.check_room(body.len() as f64 * (8.0 * grid.width as f64 + 64.0 * others + 64.0))?;
    warn_of_labels(survey, &columns, options, &mut remarks)?;

    let mut numbers = Numbers::new(options);
    if options.decimal.is_none() {
        numbers.learn(body.iter().copied(), &columns, &grid.separator, &mut remarks)?;
    }
    let mut matrix = Block::zeros(body.len(), columns.len());
    for (i, &record) in body.iter().enumerate() {
        for (&column, x) in columns.iter().zip(matrix.row_mut(i)) {
            *x = numbers.value(record, column)?.unwrap_or(f64::NAN);
        }
    }
    numbers.report(&mut remarks);
    report_left_out(survey, &labels, &numbers, &mut remarks);

    let range =
        grid.range_index.as_ref().filter(|_| labels.is_empty() && options.labels != Some(false));
    let numbered = |count| Ids::Numbered { first: grid.first_number, count };
    let from = format!("numbered from {}", grid.first_number);
    let (rows, title, labelled) = match range {
        Some((name, start, step)) => {
            let id = |i: usize| (i128::from(*start) + i as i128 * i128::from(*step)).to_string();
            let rows = Ids::Named((0..body.len()).map(id).collect());
            (rows, name.clone(), "rows labelled by its index".into())
        }
        None if labels.is_empty() => (numbered(body.len()), String::new(), format!("rows {from}")),
        None => labelled_rows(survey, &body, &labels)?,
    };
    let names = columns.iter().map(|&at| (first.line, canonical(first.get(at)).to_owned()));
    let remedy = "use one line of distinct labels, or `--drop` the column by its number";
    let (cols, headed) = match header {
        true => (named("column", names, remedy)?, format!("column labels on line {}", first.line)),
        false => (numbered(columns.len()), format!("columns {from}")),
    };
    let commas = if numbers.decimal == Decimal::Comma { ", with decimal commas" } else { "" };
    let understood = format!("{}: a table with {labelled} and {headed}{commas}", grid.format);

    let index =
        range.map(|_| (title.clone(), Cells::Text(rows.names().map(String::from).collect())));
    let own = (0..grid.width).map(|at| {
        let texts = |_| Cells::Text(body.iter().map(|record| record.get(at).into()).collect());
        (survey.name(at).into(), columns.binary_search(&at).map_or_else(texts, Cells::Matrix))
    });
    Ok(Data {
        form: Some(Form { header, columns: index.into_iter().chain(own).collect() }),
        titles: [title, String::new()],
        notes: remarks.notes,
        warnings: remarks.warnings,
        ..Data::new(Matrix::Dense(matrix), [rows, cols], understood)
    })
}

/// The ids that the columns of `labels` give the rows, their title, and where they are in words.
fn labelled_rows(
    survey: &Survey,
    body: &[Record],
    labels: &[usize],
) -> Result<(Ids, String, String), Fault> {
    let joined =
        |r: Record| Vec::from_iter(labels.iter().map(|&at| canonical(r.get(at)))).join("/");
    let remedy = format!(
        "name columns that tell the rows apart with `--index`, number the rows with `--drop {}`, \
         or pass `--layout triplets` if each line is one entry",
        survey.typed(labels)
    );
    let rows = named("row", body.iter().map(|&record| (record.line, joined(record))), &remedy)?;
    let places = listed(labels.iter().map(|at| (at + 1).to_string()));
    let plural = if labels.len() > 1 { "s" } else { "" };
    let title = if survey.header { joined(survey.grid.record(0)) } else { String::new() };
    Ok((rows, title, format!("row labels in column{plural} {places}")))
}

fn check_lengths(survey: &Survey, body: &[Record]) -> Result<(), Fault> {
    let grid = survey.grid;
    let Some(short) = body.iter().find(|record| record.len < grid.width) else { return Ok(()) };
    let full = grid.from(0).find(|record| record.used() == grid.width).map_or(0, |r| r.line);
    let counts = format!("this line has {} fields, but line {full} has {}", short.len, grid.width);
    fail!(short.line, "{counts}; write a missing cell as an empty field or NA")
}

/// Says which of the `columns` of values may be something else.
fn warn_of_labels(
    survey: &Survey,
    columns: &[usize],
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<(), Fault> {
    if !options.keep.is_empty() || options.labels == Some(false) {
        return Ok(());
    }
    let mut doubtful = Vec::new();
    for (place, &at) in columns.iter().enumerate() {
        let (column, name) = (&survey.columns[at], survey.name(at));
        if column.may_be_time && !survey.header && columns.len() > 1 {
            let (drop, keep) = (at + 1, "`--labels no`");
            let remedy = format!("decide with `--drop {drop}`, or {keep} if they are data");
            return fail!(
                survey.grid.record(0).line,
                "the numbers in column {drop} could be timestamps; {remedy}"
            );
        }
        let is_year = name.eq_ignore_ascii_case("year");
        let is_hinted =
            column.said != Said::Nothing && place < 2 && !are_alike(name, survey.name(at + 1));
        let is_label =
            column.tally.is_whole() && (is_year || is_hinted || column.tally.is_padded());
        doubtful.extend((is_label || column.may_be_time).then_some(at));
    }
    if !doubtful.is_empty() {
        remarks.warnings.push(format!(
            "the numbers in {} are read as values; if they are ids, years or times, pass `--drop {}`",
            listed(doubtful.iter().map(|&at| survey.shown(at))),
            survey.typed(&doubtful[..doubtful.len().min(12)])
        ));
    }
    Ok(())
}

fn report_left_out(survey: &Survey, labels: &[usize], numbers: &Numbers, remarks: &mut Remarks) {
    let left_out = |kind: Kind| {
        (0..survey.grid.width).filter(move |at| {
            let column = &survey.columns[*at];
            column.kind == kind
                && !column.is_dropped
                && column.tally.given() > 0
                && !labels.contains(at)
        })
    };
    let kinds = [
        (Kind::Counter, "an index"),
        (Kind::Id, "ids; `--keep` names the columns of values"),
        (Kind::Time, "dates or times"),
        (Kind::Text, "words; `lowrank impute` uses and fills categories too"),
    ];
    for (kind, what) in kinds {
        let names = listed(left_out(kind).map(|at| survey.shown(at)));
        remarks
            .notes
            .extend((!names.is_empty()).then(|| format!("the matrix is without {names}: {what}")));
    }
    // Measurements with a unit, or with a word for their gaps, would be lost among the words.
    for at in left_out(Kind::Text) {
        let tally = &survey.columns[at].tally;
        let words = || survey.body().take(2000).filter(|r| numbers.class(r.get(at)) == Class::Word);
        let has_unit = |record: Record| {
            let unit = record
                .get(at)
                .trim_start_matches(|c: char| c.is_ascii_digit() || "-.,".contains(c));
            unit.len() < record.get(at).len()
                && unit.trim().starts_with(char::is_alphabetic)
                && !unit.contains(|c: char| c.is_ascii_digit())
        };
        let has_numbers = tally.count(Class::Word) < tally.given();
        if let Some(word) = words().next().filter(|_| has_numbers || words().all(has_unit)) {
            remarks.warnings.push(format!(
                "{} holds numbers, but is left out for its words, such as `{}` on line {}; correct \
                 them, or pass them as `--missing` if they mark gaps",
                survey.shown(at),
                excerpt(word.get(at)),
                word.line
            ));
        }
    }
}

fn named(
    what: &str,
    labels: impl Iterator<Item = (usize, String)>,
    remedy: &str,
) -> Result<Ids, Fault> {
    let labels: Vec<(usize, String)> = labels.collect();
    let mut seen = HashMap::new();
    for (line, label) in &labels {
        if label.is_empty() {
            return Err(Fault(
                *line,
                format!("a {what} has no label; add one, or remove the {what}"),
            ));
        }
        if let Some(earlier) = seen.insert(label, line) {
            let cause = format!("the {what} label {} comes twice", quoted(label));
            return fail!(*line, "{cause}, first on line {earlier}; {remedy}");
        }
    }
    Ok(Ids::Named(labels.into_iter().map(|(_, label)| label).collect()))
}
