//! A matrix of low rank, as its thin SVD.

use super::{Block, Factors};
use crate::error::Error;

/// Accepts a rank bound r for m×n matrices.
///
/// # Errors
/// Unless 1 ≤ r < min(m, n).
pub fn check_rank(rank: usize, (rows, cols): (usize, usize)) -> Result<(), Error> {
    let valid = (1..rows.min(cols)).contains(&rank);
    valid.then_some(()).ok_or(Error::RankBound { rank, rows, cols })
}

/// A matrix X = U·Σ·Vᵀ of any rank from 0 up, as its thin SVD.
///
/// U and V have orthonormal columns, and the singular values are positive and in decreasing order.
#[derive(Clone, Debug)]
pub struct Point {
    u: Block,
    sigma: Vec<f64>,
    v: Block,
}

impl Point {
    /// The m×n zero matrix.
    pub fn zero(rows: usize, cols: usize) -> Self {
        Self::from_parts(Block::zeros(rows, 0), Vec::new(), Block::zeros(cols, 0))
    }

    /// The matrix with this thin SVD. It takes no decomposition: that `u` and `v` have orthonormal
    /// columns is the caller's promise.
    ///
    /// # Errors
    /// Unless there is a column of each for every value, and those are positive, finite and sorted.
    pub fn from_svd(u: Block, sigma: Vec<f64>, v: Block) -> Result<Self, Error> {
        Error::require_shape("U", (u.rows(), u.cols()), (u.rows(), sigma.len()))?;
        Error::require_shape("V", (v.rows(), v.cols()), (v.rows(), sigma.len()))?;
        sigma.iter().try_fold(f64::MAX, |before, &value| {
            let allowed = "positive, finite and no larger than the one before";
            Error::require(0.0 < value && value <= before, "a singular value", value, allowed)
        })?;
        Ok(Self { u, sigma, v })
    }

    pub(crate) fn from_parts(u: Block, sigma: Vec<f64>, v: Block) -> Self {
        debug_assert!(u.cols() == sigma.len() && v.cols() == sigma.len());
        Self { u, sigma, v }
    }

    /// (m, n).
    pub fn shape(&self) -> (usize, usize) {
        (self.u.rows(), self.v.rows())
    }

    /// The rank k.
    pub fn rank(&self) -> usize {
        self.sigma.len()
    }

    /// The m×k left singular vectors.
    pub fn u(&self) -> &Block {
        &self.u
    }

    /// The k singular values.
    pub fn sigma(&self) -> &[f64] {
        &self.sigma
    }

    /// The n×k right singular vectors.
    pub fn v(&self) -> &Block {
        &self.v
    }

    /// The squared Frobenius norm.
    pub fn norm_squared(&self) -> f64 {
        self.sigma.iter().fold(0.0, |sum, sigma| sum + sigma * sigma)
    }

    /// A nearest matrix of rank at most `rank`.
    pub fn truncated(&self, rank: usize) -> Self {
        let k = rank.min(self.rank());
        Self::from_parts(self.u.columns(0..k), self.sigma[..k].to_vec(), self.v.columns(0..k))
    }

    /// Calls `with` on the factors U·Σ and V.
    pub fn with_factors<T>(&self, with: impl FnOnce(Factors<'_>) -> T) -> T {
        with(Factors::of(&self.u.times_diagonal(&self.sigma), &self.v))
    }

    /// The m×n matrix itself.
    pub fn to_dense(&self) -> Block {
        self.with_factors(|x| x.to_dense())
    }

    pub(crate) fn transposed(self) -> Self {
        Self::from_parts(self.v, self.sigma, self.u)
    }

    pub(crate) fn transposed_if(self, transposed: bool) -> Self {
        if transposed { self.transposed() } else { self }
    }

    pub(crate) fn map_u(self, change: impl FnOnce(Block) -> Block) -> Self {
        Self::from_parts(change(self.u), self.sigma, self.v)
    }

    pub(crate) fn map_v(self, change: impl FnOnce(Block) -> Block) -> Self {
        Self::from_parts(self.u, self.sigma, change(self.v))
    }

    /// This matrix times a positive `scale`.
    pub(crate) fn scaled(mut self, scale: f64) -> Self {
        self.sigma.iter_mut().for_each(|sigma| *sigma *= scale);
        self
    }

    /// The sum with a matrix whose row and column spaces are orthogonal to ours.
    pub(crate) fn joined(self, other: Self) -> Self {
        if self.rank() == 0 {
            return other;
        }
        let sigma = [self.sigma, other.sigma].concat();
        let mut order: Vec<usize> = (0..sigma.len()).collect();
        order.sort_by(|&a, &b| sigma[b].total_cmp(&sigma[a]));
        let sorted = |b: Block| match order.is_sorted() {
            true => b,
            false => Block::from_fn(b.rows(), b.cols(), |i, j| b[(i, order[j])]),
        };
        let (u, v) = (sorted(self.u.beside(&other.u)), sorted(self.v.beside(&other.v)));
        Self::from_parts(u, order.iter().map(|&j| sigma[j]).collect(), v)
    }

    /// Stops a decaying singular value short of the subnormal numbers. They are slow, and beyond
    /// them lies zero: a rank reduction that no method asked for.
    pub(crate) fn hold_rank(&mut self) {
        const FLOOR: f64 = 1e-120;
        self.sigma.iter_mut().for_each(|sigma| *sigma = sigma.max(FLOOR));
    }

    /// Undoes the drift of U and V from orthonormality, and clears entries that are decaying
    /// towards the subnormal numbers. X changes by rounding only.
    pub(crate) fn polish(&mut self) {
        const NEGLIGIBLE: f64 = 1e-60;
        for factor in [&mut self.u, &mut self.v] {
            // One Newton–Schulz step, Q(3I − QᵀQ)/2, squares the error.
            let gram = factor.transpose_times(factor);
            *factor = factor.times(&Block::identity(gram.rows()).scaled(1.5).plus(-0.5, &gram));
            factor.update(|x| if x.abs() < NEGLIGIBLE { 0.0 } else { x });
        }
    }
}
