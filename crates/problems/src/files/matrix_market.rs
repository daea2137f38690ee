//! The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935).

use std::path::Path;

use lowrank_solver::Block;

use super::{FileError, read_text};
use crate::matrix::{Matrix, SparseMatrix};

/// Each row and column costs memory even if it is empty, so a header cannot claim more.
const LONGEST_SIDE: usize = 100_000_000;
const BANNER: &str = "%%MatrixMarket matrix coordinate real general";

/// Reads a real, integer or pattern matrix, general, symmetric or skew-symmetric.
///
/// An `array` file gives a dense matrix, which may hold NaN. A `coordinate` file gives a sparse one
/// that keeps the zeros listed in it; a cell may be repeated only with the same value.
///
/// # Errors
/// With the line and the cause, if the file does not follow the format.
pub fn read_matrix_market(path: &Path) -> Result<Matrix, FileError> {
    parse(&read_text(path)?).map_err(|(line, message)| FileError::new(path, Some(line), message))
}

/// A line number and what is wrong there.
type Fault = (usize, String);

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

impl Symmetry {
    /// The entry that this one implies on the other side of the diagonal.
    fn mirror<T: PartialEq>(self, i: T, j: T, value: f64) -> Option<(T, T, f64)> {
        let value = if self == Self::Skew { -value } else { value };
        (self != Self::General && i != j).then_some((j, i, value))
    }
}

struct Header {
    coordinate: bool,
    pattern: bool,
    symmetry: Symmetry,
}

/// The size line.
struct Size {
    line: usize,
    rows: usize,
    cols: usize,
    entries: usize,
}

fn parse(text: &str) -> Result<Matrix, Fault> {
    let numbered = (1..).zip(text.lines().map(str::trim));
    let mut lines = numbered.filter(|(_, line)| !line.is_empty());
    let (first, banner) = lines.next().unwrap_or((1, ""));
    let header = parse_banner(banner).map_err(|message| (first, message))?;

    let mut lines = lines.filter(|(_, line)| !line.starts_with('%'));
    let (line, size) = lines.next().ok_or((first, "no size line follows the header".to_owned()))?;
    let size = parse_size(line, size, &header).map_err(|message| (line, message))?;
    if header.coordinate { coordinate(lines, &header, &size) } else { array(lines, &header, &size) }
}

fn parse_banner(line: &str) -> Result<Header, String> {
    let line = line.to_lowercase();
    let words: Vec<&str> = line.split_whitespace().collect();
    let ["%%matrixmarket" | "%matrixmarket", "matrix", layout, field, symmetry] = words[..] else {
        return Err(format!("this is not a Matrix Market file, which begins like `{BANNER}`"));
    };
    let unknown = |word, known| Err(format!("cannot read a `{word}` matrix; use {known}"));
    let coordinate = match layout {
        "coordinate" => true,
        "array" => false,
        word => return unknown(word, "`coordinate` or `array`"),
    };
    let pattern = match field {
        "real" | "double" | "integer" | "unsigned-integer" => false,
        "pattern" if coordinate => true,
        word => return unknown(word, "`real` or `integer`, or `pattern` with `coordinate`"),
    };
    let symmetry = match symmetry {
        "general" => Symmetry::General,
        "symmetric" => Symmetry::Symmetric,
        "skew-symmetric" => Symmetry::Skew,
        word => return unknown(word, "`general`, `symmetric` or `skew-symmetric`"),
    };
    Ok(Header { coordinate, pattern, symmetry })
}

fn parse_size(line: usize, text: &str, header: &Header) -> Result<Size, String> {
    let numbers: Option<Vec<usize>> = text.split_whitespace().map(|n| n.parse().ok()).collect();
    let (rows, cols, listed) = match (header.coordinate, numbers.as_deref()) {
        (true, Some(&[rows, cols, entries])) => (rows, cols, Some(entries)),
        (false, Some(&[rows, cols])) => (rows, cols, None),
        (true, _) => return Err(expected("the size as `rows columns entries`", text)),
        (false, _) => return Err(expected("the size as `rows columns`", text)),
    };
    if rows.min(cols) == 0 || rows.max(cols) > LONGEST_SIDE {
        return Err(format!(
            "the size is {rows}×{cols}; each side must be from 1 to {LONGEST_SIDE}"
        ));
    }
    if header.symmetry != Symmetry::General && rows != cols {
        return Err(format!("a {rows}×{cols} matrix has no symmetry; declare it `general`"));
    }
    let entries = listed.unwrap_or(match header.symmetry {
        Symmetry::General => rows.saturating_mul(cols),
        Symmetry::Symmetric => rows.saturating_mul(rows + 1) / 2,
        Symmetry::Skew => rows.saturating_mul(rows - 1) / 2,
    });
    Ok(Size { line, rows, cols, entries })
}

fn array<'a>(
    lines: impl Iterator<Item = (usize, &'a str)>,
    header: &Header,
    size: &Size,
) -> Result<Matrix, Fault> {
    // The values are collected first, so that memory follows the file and not its header's claim.
    let values = lines.map(|(line, text)| match number(text) {
        Ok(value) if value.is_infinite() => Err((line, expected("a finite number", text))),
        Ok(value) => Ok(value),
        Err(_) => Err((line, expected("one number on each line, column by column", text))),
    });
    let values = values.collect::<Result<Vec<f64>, Fault>>()?;
    check_count(values.len(), size)?;

    let first_row = |j| match header.symmetry {
        Symmetry::General => 0,
        Symmetry::Symmetric => j,
        Symmetry::Skew => j + 1,
    };
    let cells = (0..size.cols).flat_map(|j| (first_row(j)..size.rows).map(move |i| (i, j)));
    let mut matrix = Block::zeros(size.rows, size.cols);
    for ((i, j), value) in cells.zip(values) {
        matrix[(i, j)] = value;
        if let Some((i, j, value)) = header.symmetry.mirror(i, j, value) {
            matrix[(i, j)] = value;
        }
    }
    Ok(Matrix::Dense(matrix))
}

fn coordinate<'a>(
    lines: impl Iterator<Item = (usize, &'a str)> + Clone,
    header: &Header,
    size: &Size,
) -> Result<Matrix, Fault> {
    let with_mirror = |(i, j, value)| [Some((i, j, value)), header.symmetry.mirror(i, j, value)];
    let mut triplets = Vec::new();
    let mut listed = 0;
    for (line, text) in lines.clone() {
        let entry = parse_entry(text, header, size).map_err(|message| (line, message))?;
        triplets.extend(with_mirror(entry).into_iter().flatten());
        listed += 1;
    }
    check_count(listed, size)?;

    triplets.sort_unstable_by_key(|&(i, j, _)| (i, j));
    triplets.dedup();
    if let Some(&[(i, j, _), _]) =
        triplets.windows(2).find(|p| (p[0].0, p[0].1) == (p[1].0, p[1].1))
    {
        let mut givers = lines.filter_map(|(line, text)| {
            let entries = with_mirror(parse_entry(text, header, size).ok()?);
            Some((line, entries.into_iter().flatten().find(|e| (e.0, e.1) == (i, j))?.2))
        });
        let (first_line, first) = givers.next().unwrap_or_default();
        let (line, second) = givers.find(|&(_, value)| value != first).unwrap_or_default();
        let cell = format!("row {}, column {}", i + 1, j + 1);
        return Err((
            line,
            format!("{cell} is {second} here but {first} on line {first_line}; keep one"),
        ));
    }
    let matrix = SparseMatrix::from_triplets((size.rows, size.cols), triplets);
    matrix.map(Matrix::Sparse).map_err(|error| (size.line, error.to_string()))
}

fn parse_entry(text: &str, header: &Header, size: &Size) -> Result<(u32, u32, f64), String> {
    let mut words = text.split_whitespace();
    let (i, j, value) = match ([(); 4].map(|()| words.next()), header.pattern) {
        ([Some(i), Some(j), Some(value), None], false) => (i, j, number(value)?),
        ([Some(i), Some(j), None, _], true) => (i, j, 1.0),
        (_, false) => return Err(expected("`row column value`", text)),
        (_, true) => return Err(expected("`row column`", text)),
    };
    let index = |word: &str, what: &str, count: usize| match word.parse::<u32>() {
        Ok(index) if (1..=count).contains(&(index as usize)) => Ok(index - 1),
        _ => Err(expected(&format!("a {what} from 1 to {count}"), word)),
    };
    let (i, j) = (index(i, "row", size.rows)?, index(j, "column", size.cols)?);
    if !value.is_finite() {
        return Err(format!("the value is {value}; leave a missing entry out of the file"));
    }
    if header.symmetry == Symmetry::Skew && i == j && value != 0.0 {
        return Err("the diagonal of a skew-symmetric matrix is zero; remove this entry".into());
    }
    Ok((i, j, value))
}

fn number(word: &str) -> Result<f64, String> {
    // Fortran writes exponents with a D.
    let parsed = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse());
    parsed.map_err(|_| expected("a number such as -1.5e3", word))
}

fn check_count(found: usize, size: &Size) -> Result<(), Fault> {
    if found == size.entries {
        return Ok(());
    }
    let remedy = "correct the size, or restore the file if it was cut short";
    let counts = format!("this line promises {} entries, but {found} follow", size.entries);
    Err((size.line, format!("{counts}; {remedy}")))
}

fn expected(what: &str, found: &str) -> String {
    let shown: String =
        found.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("expected {what}, found `{shown}`")
}
