//! Listed entries, in which a cell may come twice.

use super::{Duplicates, Fault};
use crate::matrix::{SparseMatrix, Triplet};

/// The row and column of a cell that is given different values.
pub(super) struct Conflict(pub u32, pub u32);

impl Conflict {
    /// The fault, for a `cell` with these lines and values.
    pub(super) fn fault(cell: &str, mut given: impl Iterator<Item = (usize, f64)>) -> Fault {
        let (first_line, first) = given.next().unwrap_or_default();
        let (line, second) = given.find(|&(_, value)| value != first).unwrap_or_default();
        let remedy = "keep one, or decide with `--duplicates first`, `last`, `mean` or `sum`";
        (line, format!("{cell} is {second} here but {first} on line {first_line}; {remedy}"))
    }
}

/// The matrix of the entries in `parts`, which are finite and inside `shape`. Without a `rule`, a
/// cell may be repeated only with the same value.
pub(super) fn assemble(
    shape: (usize, usize),
    mut parts: Vec<Vec<Triplet>>,
    rule: Option<Duplicates>,
) -> Result<SparseMatrix, Conflict> {
    if let Ok(matrix) = SparseMatrix::from_parts(shape, &mut parts) {
        return Ok(matrix);
    }
    let mut all = parts.concat();
    all.sort_by_key(|&(i, j, _)| (i, j));
    let merge = |same: &[Triplet]| {
        let ((i, j, first), values) = (same[0], || same.iter().map(|entry| entry.2));
        let value = match (rule, values().any(|value| value != first)) {
            (None, true) => return Err(Conflict(i, j)),
            (Some(Duplicates::Sum), _) => values().sum(),
            (Some(Duplicates::Mean), true) => values().map(|x| x / same.len() as f64).sum(),
            (Some(Duplicates::Last), _) => same[same.len() - 1].2,
            _ => first,
        };
        Ok((i, j, f64::clamp(value, f64::MIN, f64::MAX)))
    };
    let merged =
        all.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(merge).collect::<Result<_, _>>()?;
    Ok(SparseMatrix::from_triplets(shape, merged)
        .expect("distinct finite entries inside the shape"))
}
