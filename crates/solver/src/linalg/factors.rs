//! A matrix as the product of two borrowed factors.

use faer::Accum;

use super::{Block, Operator, gemm, parallel};
use crate::error::Error;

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
            gemm(Block::view_rows(tile, cols), Accum::Replace, left, right.view(), 1.0);
            tile.chunks_mut(stride).enumerate().fold(0.0, |sum, (i, row)| {
                row[cols..].fill(0.0);
                sum + visit(first + i, &mut row[..cols])
            })
        });
        (matrix, sums.iter().fold(0.0, |total, sum| total + sum))
    }
}
