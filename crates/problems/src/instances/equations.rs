//! Generated matrix equations.

use lowrank_solver::Error;

use crate::matrix::SparseMatrix;

/// The n×n matrix tridiag(−1, 2 + s, −1), a diffusion with decay, scaled so that its eigenvalues
/// lie between 1 and `cond`.
///
/// # Errors
/// Unless `cond` is finite and at least 1.
pub fn diffusion(size: usize, cond: f64) -> Result<SparseMatrix, Error> {
    Error::require(cond >= 1.0 && cond.is_finite(), "cond", cond, "finite and at least 1")?;
    let n = u32::try_from(size).map_err(|_| Error::Pattern("a side is longer than 4294967295"))?;
    let coupling = (cond - 1.0) / 4.0;
    let diagonal = (0..n).map(|i| (i, i, 1.0 + 2.0 * coupling));
    let beside = (1..n).flat_map(|i| [(i, i - 1, -coupling), (i - 1, i, -coupling)]);
    SparseMatrix::from_triplets((size, size), diagonal.chain(beside).collect())
}
