//! Matrices of low rank, in factored form.

use faer::Accum;

use crate::error::Error;
use crate::linalg::{self, Block, Operator, ROUNDING, parallel, truncated_svd};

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

    /// The SVD of `left · rightᵀ`, with every positive singular value.
    ///
    /// # Errors
    /// If the factors differ in their number of columns, or are not finite.
    pub fn from_factors(left: &Block, right: &Block) -> Result<Self, Error> {
        Factors::new(left, right)?;
        if !(left.largest() * right.largest()).is_finite() {
            return Err(Error::NotFinite("a factor"));
        }
        let right = linalg::qr(right.clone(), &[], 0.0);
        let Self { u, sigma, v } = linalg::svd(&left.times(&right.r.transpose()));
        Ok(Self::from_parts(u, sigma, right.q.times(&v)))
    }

    /// The m×n matrix with `diagonal` in its top left corner.
    ///
    /// # Errors
    /// If a value is not finite.
    pub fn diagonal(rows: usize, cols: usize, diagonal: &[f64]) -> Result<Self, Error> {
        let k = diagonal.len().min(rows).min(cols);
        let corner = Block::diagonal(k, k, diagonal);
        if corner.largest().is_nan() {
            return Err(Error::NotFinite("the diagonal"));
        }
        let first: Vec<usize> = (0..k).collect();
        Ok(linalg::svd(&corner).embedded((rows, cols), &first, &first))
    }

    /// The SVD of a dense or sparse matrix, at its numerical rank: singular values below 1e-13·σ₁
    /// are taken for rounding.
    ///
    /// # Errors
    /// If that rank is above `bound`, or the matrix is not finite.
    pub fn from_matrix(matrix: &dyn Operator, bound: usize) -> Result<Self, Error> {
        const FEW: usize = 128;
        let mut point = truncated_svd(matrix, bound.saturating_add(1))?.point;
        // Few rows and columns in use are factored directly. That is exact for a diagonal matrix,
        // where any rounding would outlive a step that should cancel it.
        let used =
            |b: &Block| (0..b.rows()).filter(|&i| b.row(i).iter().any(|&x| x != 0.0)).collect();
        let (rows, cols): (Vec<usize>, Vec<usize>) = (used(&point.u), used(&point.v));
        if rows.len().max(cols.len()) <= FEW && point.rank() <= bound {
            let picked =
                Block::from_fn(matrix.shape().1, cols.len(), |i, j| f64::from(i == cols[j]));
            let columns = matrix.apply(&picked);
            let part = Block::from_fn(rows.len(), cols.len(), |i, j| columns[(rows[i], j)]);
            point = linalg::svd(&part).embedded(matrix.shape(), &rows, &cols);
        }
        let rank = point.sigma.iter().take_while(|&&s| s >= ROUNDING * point.sigma[0]).count();
        (rank <= bound).then(|| point.truncated(rank)).ok_or(Error::RankAboveBound { bound })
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

    /// The matrix of the given `shape` that has this one in the listed rows and columns.
    fn embedded(self, shape: (usize, usize), rows: &[usize], cols: &[usize]) -> Self {
        let spread = |part: &Block, size: usize, places: &[usize]| {
            let mut whole = Block::zeros(size, part.cols());
            places
                .iter()
                .enumerate()
                .for_each(|(i, &to)| whole.row_mut(to).copy_from_slice(part.row(i)));
            whole
        };
        Self::from_parts(spread(&self.u, shape.0, rows), self.sigma, spread(&self.v, shape.1, cols))
    }

    pub(crate) fn transposed(self) -> Self {
        Self::from_parts(self.v, self.sigma, self.u)
    }

    pub(crate) fn map_u(self, change: impl FnOnce(Block) -> Block) -> Self {
        Self::from_parts(change(self.u), self.sigma, self.v)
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
            let k = factor.cols();
            let gram = factor.transpose_times(factor);
            *factor = factor.times(&Block::diagonal(k, k, &vec![1.5; k]).plus(-0.5, &gram));
            factor.update(|x| if x.abs() < NEGLIGIBLE { 0.0 } else { x });
        }
    }
}

/// A matrix X = L·Rᵀ, with no promise about its factors. An objective is evaluated at these.
#[derive(Clone, Copy, Debug)]
pub struct Factors<'a> {
    left: &'a Block,
    right: &'a Block,
}

impl<'a> Factors<'a> {
    /// The matrix `left · rightᵀ`.
    ///
    /// # Errors
    /// If the factors differ in their number of columns.
    pub fn new(left: &'a Block, right: &'a Block) -> Result<Self, Error> {
        Error::require_shape("the right factor", right.shape(), (right.rows(), left.cols()))?;
        Ok(Self { left, right })
    }

    pub(crate) fn of(left: &'a Block, right: &'a Block) -> Self {
        debug_assert_eq!(left.cols(), right.cols());
        Self { left, right }
    }

    pub(crate) fn transposed_if(self, transposed: bool) -> Self {
        if transposed { Self::of(self.right, self.left) } else { self }
    }

    /// L, with m rows.
    pub fn left(&self) -> &'a Block {
        self.left
    }

    /// R, with n rows.
    pub fn right(&self) -> &'a Block {
        self.right
    }

    /// (m, n).
    pub fn shape(&self) -> (usize, usize) {
        (self.left.rows(), self.right.rows())
    }

    /// The squared Frobenius norm, without forming the matrix.
    pub fn norm_squared(&self) -> f64 {
        self.left.transpose_times(self.left).dot(&self.right.transpose_times(self.right))
    }

    /// The m×n matrix itself.
    pub fn to_dense(&self) -> Block {
        self.map_rows(|_, _| 0.0).0
    }

    /// Forms the m×n matrix in tiles, and lets `visit` rewrite each row while it is in cache. It
    /// gets the row's index and entries. Returns the rewritten matrix and the sum of what `visit`
    /// returned.
    pub fn map_rows(&self, visit: impl Fn(usize, &mut [f64]) -> f64 + Sync + Send) -> (Block, f64) {
        let (rows, cols) = self.shape();
        let mut matrix = Block::stale(rows, cols);
        let stride = matrix.stride();
        let tile_rows = parallel::rows_per_piece(4 * stride);
        let right = self.right.transpose();
        let tiles = matrix.quads_mut().as_flattened_mut().chunks_mut(tile_rows * stride);
        let sums = parallel::map(tiles.enumerate(), |(index, tile)| {
            let first = index * tile_rows;
            let left = self.left.view().subrows(first, tile.len() / stride);
            linalg::gemm(Block::view_rows(tile, cols), Accum::Replace, left, right.view(), 1.0);
            tile.chunks_mut(stride).enumerate().fold(0.0, |sum, (i, row)| {
                row[cols..].fill(0.0);
                sum + visit(first + i, &mut row[..cols])
            })
        });
        (matrix, sums.iter().fold(0.0, |total, sum| total + sum))
    }
}
