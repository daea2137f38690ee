//! Delimited text as lines of fields, whatever separates them.

use memchr::{memchr, memchr_iter};
use rayon::prelude::*;

use super::trim::trim;
use crate::fault::{Fault, check_room, excerpt, fail};
use crate::grid::{Grid, Mark, Room};
use crate::number::read;
use crate::options::ReadOptions;

/// In order of preference, when several split the lines equally well.
const SEPARATORS: [&str; 6] = ["::", "\t", ";", "|", ",", " "];
/// The separator is chosen, and quotes are looked at, on this many lines.
const SAMPLE: usize = 200;
/// Or on this many bytes, if they are fewer.
const SAMPLE_BYTES: usize = 1 << 22;
/// Threads share a text in at most this many parts, of at least this many bytes.
const MOST_PARTS: usize = 64;
const LEAST_PART: usize = 1 << 19;
/// Stands in for `::` and for runs of blanks, since the csv crate splits at one byte.
const UNIT: char = '\u{1f}';

pub(crate) fn parse(text: &str, options: &ReadOptions) -> Result<Grid, Fault> {
    // Excel names its separator in a first line of its own.
    let declared = text.lines().next().and_then(|line| line.trim_matches('"').strip_prefix("sep="));
    let separator = match options.separator.as_deref().or(declared.filter(|s| s.len() == 1)) {
        Some("tab" | "\\t") => "\t",
        Some("space") => " ",
        Some(given) if given == "::" || given.len() == 1 => given,
        Some(_) => {
            return fail!(0, "`--separator` must be one ASCII character, `::`, `tab` or `space`");
        }
        None => choose_separator(text),
    };
    // A part that ends between quotes seems to have an open one, so only the whole text can tell.
    let mut grid =
        split_parts(&parts(text), separator).or_else(|_| split_parts(&[text], separator))?;
    trim(&mut grid);
    Ok(grid)
}

/// Runs of whole lines, of which the first holds the sample.
fn parts(text: &str) -> Vec<&str> {
    let size = LEAST_PART.max(text.len() / MOST_PARTS);
    let sample = memchr_iter(b'\n', text.as_bytes()).nth(2 * SAMPLE).unwrap_or(text.len());
    let end_after = |from: usize| {
        let rest = text.as_bytes().get(from..).unwrap_or_default();
        memchr(b'\n', rest).map_or(text.len(), |at| from + at + 1)
    };
    let mut parts = vec![&text[..end_after(sample.max(size))]];
    let mut start = parts[0].len();
    while start < text.len() {
        parts.push(&text[start..end_after(start + size)]);
        start += parts[parts.len() - 1].len();
    }
    // A quote that opens a line and is followed by blanks alone would pass for a blank line.
    let hides_quote = |part: &&str| {
        part.trim_end().rsplit(['\n', '\r']).next().is_some_and(|last| last.trim() == "\"")
    };
    if parts.iter().any(hides_quote) { vec![text] } else { parts }
}

fn split_parts(parts: &[&str], separator: &str) -> Result<Grid, Fault> {
    let sizes: Vec<_> = parts.par_iter().map(|part| Size::of(part, separator)).collect();
    let room: Room = sizes.iter().map(|size| size.room).sum();
    // The csv crate holds a whole line, with the end of each field.
    let longest = sizes.iter().map(|size| size.longest).max().unwrap_or(0);
    let copies = if ["::", " "].contains(&separator) { 3.0 } else { 2.0 };
    check_room(copies * room.bytes as f64 + 24.0 * longest as f64)?;
    room.check()?;

    let split_part = |(at, part): (usize, &&str)| {
        let mut grid = empty(separator);
        grid.reserve(sizes[at].room);
        let first_line = 1 + sizes[..at].iter().map(|size| size.breaks).sum::<usize>();
        split(&mut grid, part, first_line).map_or(Ok(grid), Err)
    };
    let mut whole = empty(separator);
    let grids: Result<Vec<_>, _> = parts.par_iter().enumerate().map(split_part).collect();
    grids?.into_iter().for_each(|grid| whole.append(grid));
    Ok(whole)
}

/// What a glance at a text shows.
struct Size {
    /// No less than its grid needs.
    room: Room,
    breaks: usize,
    /// The bytes of its longest line.
    longest: usize,
}

impl Size {
    fn of(text: &str, separator: &str) -> Self {
        let count = |byte: u8| memchr_iter(byte, text.as_bytes()).count();
        let (breaks, bytes) = (count(b'\n'), text.len());
        let records = breaks.max(count(b'\r')) + 1;
        let fields = match separator {
            " " => text.split_ascii_whitespace().count(),
            _ => records + count(separator.as_bytes()[0]),
        };
        let ends = memchr_iter(b'\n', text.as_bytes()).chain([bytes]);
        let (longest, _) = ends.fold((0, 0), |(most, start), end| (most.max(end - start), end));
        Self { room: Room { records, fields, bytes }, breaks, longest }
    }
}

fn empty(separator: &str) -> Grid {
    let name = match separator {
        "\t" => "tabs".into(),
        " " => "spaces".into(),
        other => format!("`{other}`"),
    };
    let mut grid = Grid::new(&format!("text separated by {name}"), None);
    grid.separator = separator.into();
    grid
}

/// Adds the records of `text`, which begins on `first_line` of its file. Returns the fault of the first
/// quote that swallows other lines.
fn split(grid: &mut Grid, text: &str, first_line: usize) -> Option<Fault> {
    let replaced = match grid.separator.as_str() {
        "::" => Some(text.replace("::", UNIT.encode_utf8(&mut [0; 4]))),
        " " => Some(join_blanks(text)),
        _ => None,
    };
    let separator = if replaced.is_some() { UNIT as u8 } else { grid.separator.as_bytes()[0] };
    let text = replaced.as_deref().unwrap_or(text);
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let has_quotes = text.contains('"');
    let (mut record, mut line) = (csv::StringRecord::new(), first_line);
    let (mut counted, mut fault) = (0, None);
    while let Ok(true) = reader.read_record(&mut record) {
        // The reader's own position is before any blank lines that it skipped.
        let (start, end) = (record.position().map_or(0, |at| at.byte()), reader.position().byte());
        let written = text.get(start as usize..end as usize).unwrap_or_default();
        let written = written.trim_start_matches(['\r', '\n']);
        let start = end as usize - written.len();
        line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        if record.len() == 1 && record[0].trim().is_empty() {
            continue;
        }
        let has_lines = has_quotes && record.as_slice().contains('\n');
        let is_sampled = first_line == 1 && grid.len() < SAMPLE;
        let mut quotes = Quotes((has_lines || is_sampled).then_some(written));
        let fields = record.iter().map(|field| {
            let is_quoted = quotes.pass(field);
            if has_lines && !is_quoted && field.contains('\n') && fault.is_none() {
                let opening = excerpt(field.lines().next().unwrap_or_default());
                let cause =
                    format!("the quote that opens `\"{opening}` is not closed on this line");
                fault = Some(Fault(line, cause + "; close it, or remove it"));
            }
            // Quotes that hide a separator say nothing of the type.
            let mark = match is_quoted {
                true if !field.contains([separator.into(), ',']) => Mark::Text,
                false if is_sampled => Mark::Bare,
                _ => Mark::Plain,
            };
            // A blank before an opening quote hides it from the reader.
            let hidden = field.strip_prefix(" \"").and_then(|f| f.trim_end().strip_suffix('"'));
            (hidden.unwrap_or(field), mark)
        });
        grid.push_marked(line, fields);
    }
    fault
}

/// The rest of a record as it is written, to tell which of its fields are quoted.
struct Quotes<'a>(Option<&'a str>);

impl Quotes<'_> {
    /// Moves past `field`, and says whether it stands between two quotes.
    #[inline]
    fn pass(&mut self, field: &str) -> bool {
        let Some(written) = self.0 else { return false };
        let is_quoted = written.starts_with('"')
            && written[1..]
                .strip_prefix(&field.replace('"', "\"\""))
                .is_some_and(|rest| rest.starts_with('"'));
        let quotes = match written.starts_with('"') {
            true if is_quoted => 2 + field.matches('"').count(),
            true => 2,
            false => 0,
        };
        self.0 = written.get(field.len() + quotes + 1..);
        is_quoted
    }
}

/// The first separator that splits most lines into the same number of fields.
fn choose_separator(text: &str) -> &'static str {
    let text = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let sample = &text[..text.match_indices('\n').nth(SAMPLE).map_or(text.len(), |(at, _)| at)];
    let fits = SEPARATORS.map(|separator| Fit::new(separator, sample));
    // A title can happen to split evenly at commas or blanks, so nearly as good is good enough. But
    // a character of the ids does not split the header, and seldom sets a number apart.
    let best = fits.iter().map(|fit| fit.agreeing).max().unwrap_or(0);
    let is_in_ids = |fit: &Fit| {
        let mut better =
            fits.iter().filter(|other| other.separator != " " && other.agreeing > fit.agreeing);
        better.any(|other| {
            (other.has_numbers && !fit.has_numbers) || (other.has_names && !fit.has_names)
        })
    };
    let is_good = |fit: &&Fit| fit.agreeing > 0 && 3 * fit.agreeing >= 2 * best && !is_in_ids(fit);
    fits.iter().find(is_good).map_or(",", |fit| fit.separator)
}

/// How well a separator splits a sample.
struct Fit {
    separator: &'static str,
    /// How many lines have the commonest number of fields, if that is several.
    agreeing: usize,
    has_numbers: bool,
    /// Whether the first line is one of them, and has a single word in each field.
    has_names: bool,
}

impl Fit {
    fn new(separator: &'static str, sample: &str) -> Self {
        let mut grid = empty(separator);
        split(&mut grid, sample, 1);
        let (width, agreeing) = grid.usual_width();
        let is_name = |field: &str| {
            field.starts_with(char::is_alphabetic)
                && field.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        let first = grid.from(0).next().filter(|first| first.len == width);
        Self {
            separator,
            agreeing: if width > 1 { agreeing } else { 0 },
            has_numbers: grid.from(1).any(|record| record.fields().any(|f| read(f).is_some())),
            has_names: first.is_some_and(|first| first.fields().all(is_name)),
        }
    }
}

/// Turns each run of blanks between fields into one separator.
fn join_blanks(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    for line in text.lines() {
        let (mut quoted, mut gap) = (false, false);
        for c in line.trim().chars() {
            if !quoted && c.is_ascii_whitespace() {
                gap = true;
                continue;
            }
            joined.extend(std::mem::take(&mut gap).then_some(UNIT));
            quoted ^= c == '"';
            joined.push(c);
        }
        joined.push('\n');
    }
    joined
}
