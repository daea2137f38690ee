//! Lines of fields, whether they come from a text, a sheet, a data frame or an array.

use std::collections::HashMap;
use std::ops::Range;

use crate::fault::{Fault, check_room};
use crate::id::tidy;

/// What the writer of a file says that a field is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    /// It does not say.
    Plain,
    /// No text, if the writer quotes its texts.
    Bare,
    /// Text, by its type or its quotes.
    Text,
    /// A number, written here with a decimal point.
    Number,
    /// A date, a time or a duration.
    Time,
    /// A key by which the records are grouped.
    Key,
}

/// What a reader has to say of a file that it did read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// Lines of text fields. Every tabular format fills one, and so gets the same treatment.
#[derive(Debug, Default)]
pub(crate) struct Grid {
    /// At least one.
    parts: Vec<Part>,
    pub(crate) format: String,
    pub(crate) separator: String,
    /// Whether the first record is known to be a header.
    pub(crate) header: Option<bool>,
    /// Whether the file is a data frame, whose first record alone is its header.
    pub(crate) is_frame: bool,
    /// How many leading columns are known to hold ids.
    pub(crate) index_columns: usize,
    /// A data frame's index that is stored as a rule: its name, its start and its step.
    pub(crate) range_index: Option<(String, i64, i64)>,
    /// The number of the first row and column, if they have no labels.
    pub(crate) first_number: usize,
    /// The number of fields in use.
    pub(crate) width: usize,
    pub(crate) remarks: Remarks,
}

/// Consecutive records. Threads fill their own, which are never copied together.
#[derive(Debug)]
struct Part {
    /// How many records the earlier parts hold.
    before: usize,
    text: String,
    /// Where each field ends in `text`, after a leading 0.
    ends: Vec<usize>,
    marks: Vec<Mark>,
    /// For each record: its line in the file, its first field and its number of fields.
    records: Vec<(usize, usize, usize)>,
}

impl Part {
    /// Takes in the fields of a record, which the caller gives its place.
    fn store(
        &mut self,
        line: usize,
        fields: impl IntoIterator<Item = (impl AsRef<str>, Mark)>,
    ) -> (usize, usize, usize) {
        let first = self.marks.len();
        for (field, mark) in fields {
            self.text.push_str(&tidy(field.as_ref()));
            self.ends.push(self.text.len());
            self.marks.push(mark);
        }
        (line, first, self.marks.len() - first)
    }

    fn record(&self, &(line, first, len): &(usize, usize, usize)) -> Record<'_> {
        Record { part: self, line, first, len }
    }
}

/// One line of a [`Grid`].
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    part: &'a Part,
    pub line: usize,
    first: usize,
    pub len: usize,
}

impl<'a> Record<'a> {
    /// Empty beyond the last field.
    #[inline]
    pub(crate) fn get(&self, column: usize) -> &'a str {
        let ends = &self.part.ends[self.first..];
        if column < self.len { &self.part.text[ends[column]..ends[column + 1]] } else { "" }
    }

    pub(crate) fn mark(&self, column: usize) -> Mark {
        if column < self.len { self.part.marks[self.first + column] } else { Mark::Plain }
    }

    pub(crate) fn fields(
        self,
    ) -> impl DoubleEndedIterator<Item = &'a str> + ExactSizeIterator + Clone {
        (0..self.len).map(move |column| self.get(column))
    }

    /// The number of fields up to the last one that holds anything.
    #[inline]
    pub(crate) fn used(&self) -> usize {
        let mut fields = self.part.ends[self.first..=self.first + self.len].windows(2);
        fields.rposition(|ends| ends[0] < ends[1]).map_or(0, |last| last + 1)
    }
}

impl Grid {
    /// An empty grid for a file in the named `format`, whose first record may be a `header`.
    pub(crate) fn new(format: &str, header: Option<bool>) -> Self {
        let (text, marks, records) = Default::default();
        let parts = vec![Part { before: 0, text, ends: vec![0], marks, records }];
        Self { parts, format: format.into(), header, first_number: 1, ..Self::default() }
    }

    pub(crate) fn note(&mut self, note: String) {
        self.remarks.notes.push(note);
    }

    /// The field for a number, which reads back exactly.
    pub(crate) fn number(x: f64) -> String {
        match x.abs() {
            size if size.is_nan() => String::new(),
            0.0 | 1e-5..1e21 => x.to_string(),
            _ => format!("{x:e}"),
        }
    }

    /// Makes room for this many `records` of numbers, each with this many `fields`.
    pub(crate) fn reserve_cells(&mut self, records: usize, fields: usize) -> Result<(), String> {
        let fields = records.saturating_mul(fields);
        let room = Room { records, fields, bytes: fields.saturating_mul(12) };
        room.check().map(|()| self.reserve(room))
    }

    pub(crate) fn reserve(&mut self, Room { records, fields, bytes }: Room) {
        let part = &mut self.parts[0];
        part.text.reserve_exact(bytes);
        part.ends.reserve_exact(fields + 1024);
        part.marks.reserve_exact(fields + 1024);
        part.records.reserve_exact(records + 1);
    }

    /// Refuses `bytes` that do not fit beside the grid.
    pub(crate) fn check_room(&self, bytes: f64) -> Result<(), Fault> {
        let room = |part: &Part| Room {
            records: part.records.len(),
            fields: part.marks.len(),
            bytes: part.text.len(),
        };
        Ok(check_room(self.parts.iter().map(room).sum::<Room>().held() + bytes)?)
    }

    /// Adds a record, which errors will say is at `line`.
    pub(crate) fn push(&mut self, line: usize, fields: impl IntoIterator<Item = impl AsRef<str>>) {
        self.push_marked(line, fields.into_iter().map(|field| (field, Mark::Plain)));
    }

    /// [`Self::push`], for fields whose types are known.
    pub(crate) fn push_marked(
        &mut self,
        line: usize,
        fields: impl IntoIterator<Item = (impl AsRef<str>, Mark)>,
    ) {
        let last = self.parts.len() - 1;
        let record = self.parts[last].store(line, fields);
        self.parts[last].records.push(record);
        if record.2 > self.width {
            self.width = self.width.max(self.parts[last].record(&record).used());
        }
    }

    /// Adds the records of `below`.
    pub(crate) fn append(&mut self, below: Self) {
        self.width = self.width.max(below.width);
        self.parts.extend(below.parts);
        self.renumber();
    }

    /// Puts a header of these `names` in the place of the first `count` records.
    pub(crate) fn replace_header(&mut self, count: usize, names: &[String]) {
        let line = self.record(0).line;
        self.keep(count..self.len());
        let part = &mut self.parts[0];
        let header = part.store(line, names.iter().map(|name| (name, Mark::Plain)));
        part.records.insert(0, header);
        self.renumber();
        (self.header, self.width) = (Some(true), self.width.max(self.record(0).used()));
    }

    /// Keeps the `records`, without their first `margin` fields.
    pub(crate) fn crop(&mut self, records: Range<usize>, margin: usize) {
        if records.len() == self.len() && margin == 0 {
            return;
        }
        self.keep(records);
        for (_, first, len) in self.parts.iter_mut().flat_map(|part| &mut part.records) {
            (*first, *len) = (*first + margin.min(*len), len.saturating_sub(margin));
        }
        self.width = self.from(0).map(|record| record.used()).max().unwrap_or(0);
    }

    fn keep(&mut self, kept: Range<usize>) {
        for Part { before, records, .. } in &mut self.parts {
            records.truncate(kept.end.saturating_sub(*before));
            records.drain(..kept.start.saturating_sub(*before).min(records.len()));
        }
        self.renumber();
    }

    fn renumber(&mut self) {
        let mut before = 0;
        for part in &mut self.parts {
            (part.before, before) = (before, before + part.records.len());
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.parts.last().map_or(0, |last| last.before + last.records.len())
    }

    pub(crate) fn record(&self, index: usize) -> Record<'_> {
        let part = &self.parts[self.parts.partition_point(|part| part.before <= index) - 1];
        part.record(&part.records[index - part.before])
    }

    /// The records from `first` on.
    pub(crate) fn from(&self, first: usize) -> impl Iterator<Item = Record<'_>> + Clone {
        self.parts.iter().flat_map(move |part| {
            let records = part.records.get(first.saturating_sub(part.before)..);
            records.unwrap_or_default().iter().map(|record| part.record(record))
        })
    }

    /// The records that hold anything, below the `header` if there is one.
    pub(crate) fn body(&self, header: bool) -> impl Iterator<Item = Record<'_>> + Clone {
        self.from(usize::from(header)).filter(|record| record.used() > 0)
    }

    /// The commonest number of fields, and how many records have it.
    pub(crate) fn usual_width(&self) -> (usize, usize) {
        let mut counts = HashMap::new();
        for run in self.parts.iter().flat_map(|part| part.records.chunk_by(|a, b| a.2 == b.2)) {
            *counts.entry(run[0].2).or_insert(0) += run.len();
        }
        counts.into_iter().max_by_key(|&(width, count)| (count, width)).unwrap_or_default()
    }
}

/// The size of a grid.
#[derive(Clone, Copy, Default)]
pub(crate) struct Room {
    pub records: usize,
    pub fields: usize,
    pub bytes: usize,
}

impl Room {
    /// The grid's memory, with the file that it was read from.
    fn held(self) -> f64 {
        2.0 * self.bytes as f64 + 9.0 * self.fields as f64 + 24.0 * self.records as f64
    }

    /// Refuses a grid that does not fit. Each record then becomes an entry or a row.
    pub(crate) fn check(self) -> Result<(), String> {
        check_room(self.held() + 40.0 * self.records as f64)
    }
}

impl std::iter::Sum for Room {
    fn sum<I: Iterator<Item = Self>>(rooms: I) -> Self {
        rooms.fold(Self::default(), |a, b| Self {
            records: a.records + b.records,
            fields: a.fields + b.fields,
            bytes: a.bytes + b.bytes,
        })
    }
}
