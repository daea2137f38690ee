//! What each column is. This is decided here alone, for every format, from its name, its cells, what
//! its writer says of it, and the user's options.

use std::collections::HashSet;

use super::names::{Said, hints_at_time, said};
use crate::fault::{Fault, excerpt, fail, listed, quoted};
use crate::grid::{Grid, Mark, Record};
use crate::id::canonical;
use crate::number::{Class, Numbers, read};
use crate::options::ReadOptions;

/// The kind of a column is judged on this many records, spread over the file.
const SAMPLE: usize = 2000;
/// Fewer, in a wide table.
const SAMPLE_CELLS: usize = 200_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The unnamed index that pandas and R write first.
    Counter,
    /// Numbers that name things.
    Id,
    Time,
    Text,
    Value,
}

/// What the sample of a column holds.
#[derive(Clone, Default)]
pub(crate) struct Tally {
    counts: [usize; 7],
    /// How many cells have each [`Mark`].
    marks: [usize; 6],
    /// How many could be seconds since 1970, or smaller units.
    stamps: usize,
    /// How many could be dates, as 20240131 or as a spreadsheet's count of days.
    days: usize,
    /// How many are written like 007.
    padded: usize,
}

impl Tally {
    fn add(&mut self, text: &str, class: Class, mark: Mark) {
        self.counts[class as usize] += 1;
        self.marks[mark as usize] += usize::from(class != Class::Gap);
        self.padded += usize::from(
            class == Class::Whole && text.starts_with('0') && canonical(text).len() > 1,
        );
        if let (Class::Whole | Class::Fraction, 5.., Ok(x)) =
            (class, text.len(), text.parse::<f64>())
        {
            // From 1989 to 2039.
            let is_stamp =
                [1.0, 1e3, 1e6, 1e9].iter().any(|unit| (6e8..2.2e9).contains(&(x / unit)));
            self.stamps += usize::from(is_stamp);
            self.days += usize::from((19e6..21e6).contains(&x) || (3e4..6e4).contains(&x));
        }
    }

    pub(crate) fn count(&self, class: Class) -> usize {
        self.counts[class as usize]
    }

    /// How many cells are no gaps.
    pub(crate) fn given(&self) -> usize {
        self.counts.iter().sum::<usize>() - self.count(Class::Gap)
    }

    fn is_all(&self, count: usize) -> bool {
        count > 0 && count == self.given()
    }

    /// One typing error does not make a column of words.
    pub(crate) fn is_numeric(&self) -> bool {
        // Beside words such as `25-29`, `<25` is one too.
        let words = self.count(Class::Word);
        words == 0 || 2 * (words + self.count(Class::Limit)) <= self.given()
    }

    /// Whether most cells are bare numbers, and not truths, percentages or limits.
    pub(crate) fn is_plain(&self) -> bool {
        2 * (self.count(Class::Whole) + self.count(Class::Fraction)) >= self.given()
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.is_all(self.count(Class::Whole))
    }

    pub(crate) fn is_truths(&self) -> bool {
        self.is_all(self.count(Class::Truth))
    }

    pub(crate) fn is_padded(&self) -> bool {
        self.is_whole() && self.padded > 0
    }

    /// Whether the writer stores these cells otherwise than it does text.
    pub(crate) fn is_bare(&self) -> bool {
        (self.is_marked(Mark::Bare) || self.is_marked(Mark::Number)) && !self.is_marked(Mark::Text)
    }

    pub(crate) fn is_marked(&self, mark: Mark) -> bool {
        self.marks[mark as usize] > 0
    }
}

/// The tally of each column, below the first record if that may be a `header`.
pub(crate) fn tallies(grid: &Grid, header: bool, numbers: &Numbers) -> Vec<Tally> {
    let mut tallies = vec![Tally::default(); grid.width];
    // An odd step does not keep to one phase of a regular pattern.
    let step = (grid.len() / (SAMPLE_CELLS / grid.width.max(1)).clamp(200, SAMPLE)) | 1;
    let sample = (usize::from(header)..grid.len()).step_by(step).map(|index| grid.record(index));
    for record in sample.filter(|record| record.used() > 0) {
        for (column, (tally, text)) in tallies.iter_mut().zip(record.fields()).enumerate() {
            tally.add(text, numbers.class(text), record.mark(column));
        }
    }
    tallies
}

pub(crate) struct Column {
    pub kind: Kind,
    pub said: Said,
    pub tally: Tally,
    /// Whether its values could be timestamps, although nothing says so.
    pub may_be_time: bool,
    /// Whether `--drop` or `--keep` leaves it out.
    pub is_dropped: bool,
}

pub(crate) struct Survey<'g> {
    pub grid: &'g Grid,
    /// Whether the first record names the columns.
    pub header: bool,
    pub columns: Vec<Column>,
    /// The columns that `--index` names.
    pub index: Vec<usize>,
}

impl<'g> Survey<'g> {
    pub(crate) fn new(grid: &'g Grid, header: bool, options: &ReadOptions) -> Result<Self, Fault> {
        let mut survey = Self { grid, header, columns: Vec::new(), index: Vec::new() };
        let tallies = tallies(grid, header, &Numbers::new(options));
        let stamps = tallies.iter().filter(|tally| tally.is_all(tally.stamps)).count();
        let has_bare_numbers = tallies.iter().any(|t| t.is_numeric() && t.is_bare());
        for (at, tally) in tallies.into_iter().enumerate() {
            let said = if header { said(survey.name(at)) } else { Said::Nothing };
            let is_typed_id = has_bare_numbers && tally.is_whole() && tally.is_marked(Mark::Text);
            let kind = survey.kind(at, said, &tally, is_typed_id);
            let may_be_time = kind == Kind::Value && stamps == 1 && tally.is_all(tally.stamps);
            survey.columns.push(Column { kind, said, tally, may_be_time, is_dropped: false });
        }
        survey.heed(options)?;
        Ok(survey)
    }

    /// The kind of the column `at`, given those before it.
    fn kind(&self, at: usize, said: Said, tally: &Tally, is_typed_id: bool) -> Kind {
        let name = self.name(at);
        let is_first = self.columns.iter().all(|column| column.kind == Kind::Counter);
        let is_leading = self.columns.iter().all(|column| column.kind != Kind::Value);
        let above_numbers =
            at == 0 && self.header && read(name).is_none() && read(self.name(1)).is_some();
        // Among the codes of states, ID is Idaho.
        let is_code =
            |at| self.name(at).len() == 2 && self.name(at).bytes().all(|b| b.is_ascii_uppercase());
        let is_id = said == Said::Id && (is_leading || !(is_code(at) && is_code(at - 1)));
        let could_be_time = tally.is_all(tally.stamps)
            || (tally.is_all(tally.days) && name.to_lowercase().contains("date"));
        let is_counter = (said == Said::Counter && is_first && tally.given() > 0)
            || (at == 0 && name.eq_ignore_ascii_case("index") && self.is_key(&[at]));
        let (is_whole, has_words) =
            (tally.count(Class::Fraction) == 0, tally.count(Class::Word) > 0);
        let is_key = at < self.grid.index_columns || above_numbers || tally.is_marked(Mark::Key);
        match said {
            _ if is_counter => Kind::Counter,
            // A blank column between two blocks of a sheet.
            _ if self.header && name.is_empty() && tally.given() == 0 => Kind::Text,
            _ if 2 * tally.marks[Mark::Time as usize] > tally.given() => Kind::Time,
            _ if !tally.is_numeric() => Kind::Text,
            Said::Id | Said::Entity if has_words && is_whole => Kind::Text,
            _ if is_key => Kind::Id,
            Said::Timestamp => Kind::Time,
            _ if could_be_time && hints_at_time(name) => Kind::Time,
            _ if is_id && (is_whole || (is_first && name.eq_ignore_ascii_case("id"))) => Kind::Id,
            _ if is_typed_id && is_leading && at < 2 + usize::from(is_first) => Kind::Id,
            Said::Title if is_first && self.is_key(&[at]) => Kind::Id,
            _ => Kind::Value,
        }
    }

    /// What the user says overrules every guess.
    fn heed(&mut self, options: &ReadOptions) -> Result<(), Fault> {
        if let Some((_, known)) = options.like.as_ref().filter(|_| self.header) {
            let find = known.finder();
            for at in 0..self.columns.len() {
                if find(self.name(at)).is_some() && self.columns[at].tally.is_numeric() {
                    (self.columns[at].kind, self.columns[at].may_be_time) = (Kind::Value, false);
                }
            }
        }
        let is_first_numeric = self.columns[0].tally.is_numeric();
        match (options.labels, self.columns[0].kind) {
            (Some(true), Kind::Value) => self.columns[0].kind = Kind::Id,
            (Some(false), Kind::Counter) if self.columns[0].said == Said::Counter => {}
            (Some(false), _) if is_first_numeric => self.columns[0].kind = Kind::Value,
            _ => {}
        }
        self.index = self.selected("index", &options.index, options)?;
        let kept = self.selected("keep", &options.keep, options)?;
        let dropped = self.selected("drop", &options.drop, options)?;
        if let Some(&both) = kept.iter().find(|at| dropped.contains(at) || self.index.contains(at))
        {
            let remedy = "name it in only one of `--keep`, `--drop` and `--index`";
            return fail!(0, "{} is both kept and left out; {remedy}", self.shown(both));
        }
        if !kept.is_empty() {
            self.columns
                .iter_mut()
                .for_each(|column| column.is_dropped = column.kind == Kind::Value);
        }
        for at in kept {
            let column = &mut self.columns[at];
            (column.kind, column.may_be_time, column.is_dropped) = (Kind::Value, false, false);
        }
        dropped.into_iter().for_each(|at| self.columns[at].is_dropped = true);
        self.index.iter().for_each(|&at| self.columns[at].kind = Kind::Id);
        Ok(())
    }

    /// The columns that the values of `flag` name: `a`, `2`, `3-12`, `3-`, or several with commas.
    fn selected(
        &self,
        flag: &str,
        values: &[String],
        options: &ReadOptions,
    ) -> Result<Vec<usize>, Fault> {
        let range = |text: &str| {
            let (first, last) = text.split_once('-')?;
            let last = if last.is_empty() { self.grid.width - 1 } else { self.find(last)? };
            Some(self.find(first)?..=last).filter(|range| !range.is_empty())
        };
        let mut found = Vec::new();
        for value in values {
            let is_whole = self.find(value).is_some();
            for part in value.split(|c| c == ',' && !is_whole).map(str::trim) {
                match self.find(part).map(|at| at..=at).or_else(|| range(part)) {
                    Some(columns) => found.extend(columns),
                    // Another file may well lack a column that is left out of this one.
                    None if options.like.is_some() => {}
                    None => return Err(self.unknown(flag, part)),
                }
            }
        }
        Ok(found)
    }

    /// The column with this number from 1, or else with this name.
    pub(crate) fn find(&self, choice: &str) -> Option<usize> {
        let numbered = choice.parse().ok().filter(|number| (1..=self.grid.width).contains(number));
        let names = || self.grid.record(0).fields().take(self.grid.width);
        (numbered.map(|number: usize| number - 1))
            .or_else(|| names().position(|name| name == choice))
            .or_else(|| names().position(|name| name.eq_ignore_ascii_case(choice)))
    }

    pub(crate) fn unknown(&self, flag: &str, choice: &str) -> Fault {
        let header = self.grid.record(0);
        let names = listed(header.fields().map(excerpt));
        let choices = format!("a number from 1 to {}, or one of: {names}", self.grid.width);
        Fault(header.line, format!("`--{flag} {choice}` names no column; give {choices}"))
    }

    /// Empty without a header.
    pub(crate) fn name(&self, column: usize) -> &'g str {
        if self.header { self.grid.record(0).get(column) } else { "" }
    }

    /// A column in a message.
    pub(crate) fn shown(&self, column: usize) -> String {
        match self.name(column) {
            "" => format!("column {}", column + 1),
            name => quoted(name),
        }
    }

    /// Columns as the value of a flag, which a shell leaves as it is.
    pub(crate) fn typed(&self, columns: &[usize]) -> String {
        let one = |&column: &usize| {
            let name = self.name(column);
            let is_simple =
                !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
            if is_simple && self.find(name) == Some(column) {
                name.into()
            } else {
                (column + 1).to_string()
            }
        };
        columns.iter().map(one).collect::<Vec<_>>().join(",")
    }

    pub(crate) fn body(&self) -> impl Iterator<Item = Record<'g>> + Clone + use<'g> {
        self.grid.body(self.header)
    }

    /// Whether the `columns` have no empty cell, and together tell every row from the others.
    pub(crate) fn is_key(&self, columns: &[usize]) -> bool {
        let mut seen = HashSet::new();
        self.body().all(|record| {
            let key: Vec<&str> = columns.iter().map(|&at| canonical(record.get(at))).collect();
            !key.contains(&"") && seen.insert(key)
        })
    }

    /// Whether a column counts its rows from `first`.
    pub(crate) fn counts_from(&self, column: usize, first: usize) -> bool {
        self.body()
            .zip(first..)
            .all(|(record, number)| canonical(record.get(column)).parse() == Ok(number))
    }

    /// How two columns would do as the ids of triplets, judged on the top of the file.
    pub(crate) fn pairing(&self, [row, col]: [usize; 2]) -> Pairing {
        let all = || self.body().take(100_000).map(|record| (record.get(row), record.get(col)));
        let pairs: HashSet<_> = all().collect();
        let distinct = |side: fn(&(&'g str, &'g str)) -> &'g str| {
            pairs.iter().map(side).collect::<HashSet<_>>().len()
        };
        Pairing {
            lines: all().count(),
            pairs: pairs.len(),
            ids: [distinct(|p| p.0), distinct(|p| p.1)],
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pairing {
    pub lines: usize,
    pairs: usize,
    /// How many distinct ids each column has.
    ids: [usize; 2],
}

impl Pairing {
    /// Whether nearly every line has a pair of its own.
    pub(crate) fn is_keyed(self) -> bool {
        10 * self.pairs >= 9 * self.lines
    }

    pub(crate) fn repeats(self, side: usize) -> bool {
        self.ids[side] < self.lines
    }

    /// Whether the ids of one side come again and again, as measurements would not.
    pub(crate) fn recurs(self, side: usize) -> bool {
        3 * self.ids[side] <= 2 * self.lines
    }

    /// Whether the lines are cells of a matrix, with several in a row and in a column.
    pub(crate) fn is_crossed(self) -> bool {
        self.is_keyed() && self.repeats(0) && self.repeats(1)
    }
}
