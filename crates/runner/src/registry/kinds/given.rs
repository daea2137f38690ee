//! The data of problems that are given as files.

use lowrank_data::Data;
use lowrank_problems::{Matrix, SparseMatrix, Truth};
use serde::Serialize;

use crate::registry::Files;
use crate::support::yaml::{Invalid, refuse};

/// The file that defines f. Its squares must not overflow or vanish.
pub(super) fn in_range(files: &Files, path: &str) -> Result<Data, Invalid> {
    let data = files.data(path)?;
    let largest = values(&data.matrix).fold(0.0, |largest: f64, a| largest.max(a.abs()));
    if largest != 0.0 && !(1e-100..1e100).contains(&largest) {
        let remedy = "scale the data to between 1e-100 and 1e100";
        return Err(Invalid::new(format!("{path}: the largest value is {largest:e}; {remedy}")));
    }
    Ok(data)
}

/// Those that are given.
pub(super) fn values(matrix: &Matrix) -> impl Iterator<Item = f64> {
    let rows: Vec<&[f64]> = match matrix {
        Matrix::Dense(block) => (0..block.rows()).map(|i| block.row(i)).collect(),
        Matrix::Sparse(sparse) => vec![sparse.values()],
        _ => Vec::new(),
    };
    rows.into_iter().flatten().copied().filter(|x| !x.is_nan())
}

/// A `matrix` to compare with on all of its entries.
pub(super) fn whole_truth(matrix: Matrix, shape: (usize, usize)) -> Result<Truth, Invalid> {
    Ok(Truth::unseen(matrix, &SparseMatrix::from_triplets(shape, Vec::new())?)?)
}

/// The matrix in another file, with its ids in the order of `like`.
pub(super) fn beside(files: &Files, path: &str, like: &Data) -> Result<Matrix, Invalid> {
    crate::support::data::arranged(files.data(path)?, like).map_err(Invalid::new)
}

/// Refuses every key that was given but is not one of `allowed`.
pub(super) fn only(parameters: &impl Serialize, allowed: &[&str]) -> Result<(), Invalid> {
    let given = serde_yaml::to_value(parameters).map_err(Invalid::new)?;
    let given = given.as_mapping().into_iter().flatten().filter(|(_, value)| !value.is_null());
    let other = given.filter_map(|(key, _)| key.as_str()).find(|key| !allowed.contains(key));
    let Some(key) = other else { return Ok(()) };
    refuse(key, format!("`{key}` is for a generated problem; remove it, or `{}`", allowed[0]))
}
