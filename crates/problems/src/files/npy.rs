//! NumPy's `.npy` format, versions 1 to 3.

use std::io::{self, Write};
use std::path::Path;

use lowrank_solver::Block;

use super::{Data, Fault, FileError, ReadOptions, Source, check_shape, excerpt};
use crate::matrix::Matrix;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// An array of one or two dimensions. A vector is read as one column.
///
/// # Errors
/// If the file is not such an array of real numbers.
pub fn read_npy(path: &Path) -> Result<Block, FileError> {
    let parsed = parse(Source::open(path)?.bytes());
    parsed.map(|(_, block)| block).map_err(|message| FileError::new(path, None, message))
}

/// Writes an array of doubles with the given `shape`, from its `values` row by row.
///
/// # Errors
/// If `out` fails.
pub fn write_npy(
    out: &mut impl Write,
    shape: &[usize],
    values: impl IntoIterator<Item = f64>,
) -> io::Result<()> {
    let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}");
    // The data must begin at a multiple of 64 bytes, after ten of preamble and a newline.
    let length = (header.len() + 11).next_multiple_of(64) - 10;
    out.write_all(&[MAGIC, &[1, 0], &(length as u16).to_le_bytes()].concat())?;
    writeln!(out, "{header:<0$}", length - 1)?;
    values.into_iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))
}

pub(super) fn data(bytes: &[u8], options: &ReadOptions) -> Result<Data, Fault> {
    let (dimensions, block) = parse(bytes).map_err(|message| (0, message))?;
    if dimensions != 2 {
        return Err((0, "the array is a vector; save a matrix".into()));
    }
    check_shape(block.rows(), block.cols()).map_err(|message| (0, message))?;

    for i in 0..block.rows() {
        if let Some(j) = block.row(i).iter().position(|x| x.is_infinite()) {
            return Err((
                0,
                format!("the entry [{i}, {j}] is infinite; use NaN for a missing one"),
            ));
        }
    }
    let mut matrix = Matrix::Dense(block);
    if let Some(is_marker) = options.marker() {
        matrix.forget(|_, _, x| is_marker(x));
    }
    Ok(Data::numbered(matrix, 0, "a NumPy array"))
}

/// The number of dimensions, and the array.
fn parse(bytes: &[u8]) -> Result<(usize, Block), String> {
    let damaged =
        || "the header of this .npy file is damaged; save it again with numpy.save".to_owned();
    let (length, rest) = match bytes.strip_prefix(MAGIC) {
        Some([1, _, a, b, rest @ ..]) => (usize::from(u16::from_le_bytes([*a, *b])), rest),
        Some([2 | 3, _, a, b, c, d, rest @ ..]) => {
            (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest)
        }
        _ => return Err(damaged()),
    };
    let (header, body) = rest.split_at_checked(length).ok_or_else(damaged)?;
    let header: String =
        String::from_utf8_lossy(header).replace('"', "'").split_whitespace().collect();
    let after = |key: &str| {
        header.split_once(&format!("'{key}':")).map(|parts| parts.1).ok_or_else(damaged)
    };

    let kind = after("descr")?
        .strip_prefix('\'')
        .and_then(|rest| rest.split('\'').next())
        .unwrap_or("records");
    let (size, decode) = decoder(kind).ok_or_else(|| {
        format!(
            "cannot read an array of `{}`; save real numbers, as with `.astype(float)`",
            excerpt(kind)
        )
    })?;
    let by_columns = after("fortran_order")?.starts_with("True");
    let sides = after("shape")?
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')'))
        .ok_or_else(damaged)?
        .0;
    let sides = sides
        .split(',')
        .filter(|side| !side.is_empty())
        .map(|side| side.trim_end_matches('L').parse());
    let sides: Vec<usize> = sides.collect::<Result<_, _>>().map_err(|_| damaged())?;
    let (rows, cols) = match sides[..] {
        [rows] => (rows, 1),
        [rows, cols] => (rows, cols),
        _ => return Err(format!("the array has {} dimensions; save a matrix", sides.len())),
    };
    check_shape(rows.max(1), cols.max(1))?;
    if rows.checked_mul(cols).and_then(|cells| cells.checked_mul(size)) != Some(body.len()) {
        let counts =
            format!("the header promises {rows}×{cols} values, but {} follow", body.len() / size);
        return Err(format!("{counts}; save the array again"));
    }
    // The factors of the zero matrix have no columns, but no honest file has millions of empty rows.
    if cols == 0 && rows > 1 << 24 {
        return Err(format!("the array is {rows}×0, and so holds nothing"));
    }
    crate::memory::check_memory(8.0 * rows as f64 * (cols as f64 + 3.0))
        .map_err(|error| error.to_string())?;

    let big_endian = kind.starts_with('>');
    let entry = |i: usize, j: usize| {
        let mut word = [0; 8];
        word[..size].copy_from_slice(
            &body[size * if by_columns { j * rows + i } else { i * cols + j }..][..size],
        );
        if big_endian {
            word[..size].reverse();
        }
        decode(u64::from_le_bytes(word))
    };
    Ok((sides.len(), Block::from_fn(rows, cols, entry)))
}

type Decode = fn(u64) -> f64;

/// The size in bytes of a NumPy type, and the value of its bits.
fn decoder(kind: &str) -> Option<(usize, Decode)> {
    Some(match kind.trim_start_matches(['<', '>', '|', '=']) {
        "f8" => (8, f64::from_bits),
        "f4" => (4, |bits| f32::from_bits(bits as u32).into()),
        "f2" => (2, |bits| half::f16::from_bits(bits as u16).into()),
        "i8" => (8, |bits| bits as i64 as f64),
        "i4" => (4, |bits| (bits as i32).into()),
        "i2" => (2, |bits| (bits as i16).into()),
        "i1" => (1, |bits| (bits as i8).into()),
        "u8" => (8, |bits| bits as f64),
        "u4" => (4, |bits| bits as f64),
        "u2" => (2, |bits| bits as f64),
        "u1" | "b1" => (1, |bits| bits as f64),
        _ => return None,
    })
}
