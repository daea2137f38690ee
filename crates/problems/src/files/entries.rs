//! Listed entries, in which a cell may come twice.

use super::Duplicates;
use crate::matrix::{SparseMatrix, Triplet};

/// Two entries that give one cell different values, by their positions in the list.
pub(super) struct Conflict {
    pub first: (usize, Triplet),
    pub second: (usize, Triplet),
}

impl Conflict {
    pub(super) fn message(&self, cell: &str, first_line: usize) -> String {
        format!(
            "{cell} is {} here but {} on line {first_line}; keep one, or decide with `--duplicates \
             first`, `last`, `mean` or `sum`",
            self.second.1.2, self.first.1.2
        )
    }
}

/// The matrix of the entries in `parts`, which are finite and inside `shape`. Without a `rule`, a
/// cell may be repeated only with the same value.
pub(super) fn assemble(
    shape: (usize, usize),
    parts: &[Vec<Triplet>],
    rule: Option<Duplicates>,
) -> Result<SparseMatrix, Conflict> {
    if let Ok(matrix) = SparseMatrix::from_parts(shape, parts) {
        return Ok(matrix);
    }
    let mut numbered: Vec<(usize, Triplet)> = parts.iter().flatten().copied().enumerate().collect();
    numbered.sort_by_key(|&(_, (i, j, _))| (i, j));
    let merge = |same: &[(usize, Triplet)]| {
        let (first, values) = (same[0], || same.iter().map(|entry| entry.1.2));
        let value = match (rule, same.iter().find(|other| other.1.2 != first.1.2)) {
            (None, Some(&second)) => return Err(Conflict { first, second }),
            (Some(Duplicates::Sum), _) => values().sum::<f64>(),
            (Some(Duplicates::Mean), Some(_)) => values().map(|x| x / same.len() as f64).sum(),
            (Some(Duplicates::Last), _) => same[same.len() - 1].1.2,
            _ => first.1.2,
        };
        Ok((first.1.0, first.1.1, value.clamp(f64::MIN, f64::MAX)))
    };
    let cells = numbered.chunk_by(|a, b| (a.1.0, a.1.1) == (b.1.0, b.1.1));
    let merged = cells.map(merge).collect::<Result<_, _>>()?;
    Ok(SparseMatrix::from_parts(shape, &[merged])
        .expect("distinct finite entries inside the shape"))
}
