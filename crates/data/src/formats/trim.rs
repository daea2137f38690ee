//! What stands around a table: titles and comments above, notes below, and a margin beside.

use std::collections::HashSet;

use crate::fault::excerpt;
use crate::grid::{Grid, Mark, Record};
use crate::number::read;

/// How notes below a table begin.
const NOTES: &str = "source: sources: note: notes: quelle: fuente: fonte: data: * © † copyright";

fn has_words(record: &Record) -> bool {
    record.fields().any(|field| !field.is_empty() && read(field).is_none())
}

fn filled(record: &Record) -> usize {
    record.fields().filter(|field| !field.is_empty()).count()
}

pub(crate) fn trim(grid: &mut Grid) {
    let usual = grid.usual_width().0;
    let titles = titles(grid, usual);
    if let Some(last) = titles.checked_sub(1) {
        grid.format += &format!(", after a title up to line {}", grid.record(last).line);
    }
    let end = (titles..grid.len()).rfind(|&index| !is_footer(grid, index, titles, usual));
    let end = end.map_or(titles, |last| last + 1);
    if end < grid.len() {
        let note = grid.from(end).flat_map(Record::fields).find(|field| !field.is_empty());
        let what = note.map_or("no data".into(), |note| format!("the note `{}`", excerpt(note)));
        let line = grid.record(end).line;
        grid.note(format!("the lines from {line} on hold {what}, and are skipped"));
    }
    // A sheet's margin. Without a header, an empty first column may be one of the matrix.
    let kept = || grid.from(titles).take(end - titles);
    let indent = |record: Record| record.fields().position(|field| !field.is_empty());
    let has_margin = kept().next().is_some_and(|top| has_words(&top) && indent(top) != Some(0));
    let margin = has_margin.then(|| kept().filter_map(indent).min()).flatten();
    grid.crop(titles..end, margin.unwrap_or(0));
    restore_corner(grid);
}

/// How many records are titles or comments.
fn titles(grid: &Grid, usual: usize) -> usize {
    let is_title = |index: &usize| {
        let record = grid.record(*index);
        let next = grid.from(index + 1).next();
        let alone = record.used() == 1 && usual > 1;
        // R leaves out the corner of a header, so one field short is no title.
        let short = record.used() + 1 < usual && record.len != usual;
        let comment = record.get(0).starts_with('#') && record.len != usual;
        let before_blank = record.len + 1 != usual
            && record.len != usual
            && next.is_some_and(|next| next.line > record.line + 1);
        // In a sheet every line is as wide as the table, so a header must follow.
        let header = grid.from(index + 1).take(20).find(|below| filled(below) > 2);
        let above_header = usual > 3
            && filled(&record) <= 2
            && (filled(&record) == 1
                || record.get(0).ends_with(':')
                || next.is_some_and(|next| next.used() == 0))
            && header.is_some_and(|header| header.fields().all(|field| read(field).is_none()));
        let one_short = record.len + 1 == usual
            && next.is_some_and(|next| {
                next.line > record.line + 1
                    && next.fields().skip(1).any(|f| !f.is_empty() && read(f).is_none())
            });
        record.used() == 0
            || (has_words(&record)
                && (alone || short || comment || before_blank || above_header || one_short))
    };
    let titles = (0..grid.len()).take_while(is_title).count();
    // With no word in sight, lines of separators alone are rows with nothing observed.
    match grid.from(0).take(titles + 1).any(|record| has_words(&record)) {
        true => titles,
        false => grid.from(0).take(titles).take_while(|record| record.len != usual).count(),
    }
}

/// A row with nothing observed has a label too, so a note must look like one.
fn is_footer(grid: &Grid, index: usize, top: usize, usual: usize) -> bool {
    let record = grid.record(index);
    let Some(text) = record.fields().find(|field| !field.is_empty()) else { return true };
    if record.len != usual && (text.starts_with('#') || text == "```") {
        return true;
    }
    let has_numbers = |record: &Record| record.fields().any(|field| read(field).is_some());
    if usual < 2 || index == top || has_numbers(&record) {
        return false;
    }
    let is_sentence = text.contains([' ', ':']);
    let is_announced = NOTES.split(' ').any(|note| text.to_lowercase().starts_with(note));
    let mut block =
        (top + 1..=index).rev().take(50).take_while(|&at| filled(&grid.record(at)) <= 1);
    let is_apart = block.any(|at| {
        grid.record(at).used() == 0 || grid.record(at).line > grid.record(at - 1).line + 1
    });
    let is_alone = filled(&record) == 1;
    is_sentence
        && ((is_announced && (is_alone || record.len != usual || text.contains(':')))
            || (is_alone && (record.len == 1 || is_apart)))
}

/// R's `write.table` gives the row names no field in the header.
fn restore_corner(grid: &mut Grid) {
    let Some(first) = grid.from(0).next() else { return };
    let body = || grid.body(true).take(2000);
    let names: HashSet<&str> = body().map(|record| record.get(0)).collect();
    let is_header = has_words(&first)
        || first.mark(0) == Mark::Text
        || names.iter().any(|name| read(name).is_none());
    let is_short = first.len + 1 == grid.width && body().all(|record| record.len > first.len);
    if is_header && is_short && names.len() == body().count() && !names.contains("") {
        let names: Vec<String> = [""].into_iter().chain(first.fields()).map(String::from).collect();
        grid.replace_header(1, &names);
    }
}
