//! The dense matrix type of the solver.

use std::ops::{Index, IndexMut, Range};

use faer::{MatMut, MatRef};

use super::Buffer;
use super::parallel::{self, PIECE, rows_per_piece};
use crate::kernels::{self, Quad};

/// A dense matrix, most often a tall block of vectors such as a factor U or V.
///
/// It is stored by rows, each padded with zeros to a multiple of four numbers, because a sparse
/// product reads whole rows in an order that it cannot choose. [`Block::view`] lends it to faer.
///
/// As with slices, an index out of range or a product of mismatched shapes is a bug, and panics.
#[derive(Debug)]
pub struct Block {
    data: Buffer,
    rows: usize,
    cols: usize,
}

impl Block {
    /// The zero matrix.
    pub fn zeros(rows: usize, cols: usize) -> Self {
        let mut block = Self::stale(rows, cols);
        parallel::map(block.data.chunks_mut(PIECE), |piece| piece.fill(0.0));
        block
    }

    /// The matrix with entries `entry(i, j)`, which is called row by row.
    pub fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let mut block = Self::zeros(rows, cols);
        for i in 0..rows {
            block.row_mut(i).iter_mut().enumerate().for_each(|(j, x)| *x = entry(i, j));
        }
        block
    }

    /// A block with arbitrary contents. The caller overwrites all of it, padding included.
    pub(crate) fn stale(rows: usize, cols: usize) -> Self {
        Self { data: Buffer::stale(rows * stride(cols)), rows, cols }
    }

    /// The matrix with `diagonal` in its top left corner.
    pub fn diagonal(rows: usize, cols: usize, diagonal: &[f64]) -> Self {
        let mut block = Self::zeros(rows, cols);
        for (i, &value) in diagonal.iter().enumerate().take(rows.min(cols)) {
            block[(i, i)] = value;
        }
        block
    }

    /// The identity matrix of this `order`.
    pub fn identity(order: usize) -> Self {
        Self::diagonal(order, order, &vec![1.0; order])
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// Row `i`.
    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.data[i * self.stride()..][..self.cols]
    }

    /// Row `i`, to write to.
    #[inline]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        let start = i * self.stride();
        &mut self.data[start..][..self.cols]
    }

    /// This matrix as faer sees it.
    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_row_major_slice_with_stride(&self.data, self.rows, self.cols, self.stride())
    }

    /// This matrix for faer to write to.
    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        Self::view_rows(&mut self.data, self.cols)
    }

    /// Whole padded rows of a block with `cols` columns, for faer to write to.
    pub(crate) fn view_rows(padded: &mut [f64], cols: usize) -> MatMut<'_, f64> {
        // faer 0.24's `from_row_major_slice_with_stride_mut` swaps the two strides.
        let rows = padded.len() / stride(cols);
        MatMut::from_column_major_slice_with_stride_mut(padded, cols, rows, stride(cols))
            .transpose_mut()
    }

    /// The sum `self + scale · other`.
    pub fn plus(&self, scale: f64, other: &Self) -> Self {
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        let mut sum = Self::stale(self.rows, self.cols);
        let terms = self.data.chunks(PIECE).zip(other.data.chunks(PIECE));
        parallel::map(sum.data.chunks_mut(PIECE).zip(terms), |(sum, (a, b))| {
            kernels::add_scaled(sum, a, scale, b);
        });
        sum
    }

    /// Multiplies every entry by a finite `scale`.
    #[must_use]
    pub fn scaled(mut self, scale: f64) -> Self {
        if scale != 1.0 {
            self.update(|x| x * scale);
        }
        self
    }

    /// Replaces each entry x by `change(x)`, which must leave zero at zero.
    pub(crate) fn update(&mut self, change: impl Fn(f64) -> f64 + Sync + Send) {
        parallel::map(self.data.chunks_mut(PIECE), |piece| {
            piece.iter_mut().for_each(|x| *x = change(*x));
        });
    }

    /// The product `self · diag(scales)`.
    pub fn times_diagonal(&self, scales: &[f64]) -> Self {
        assert_eq!(scales.len(), self.cols);
        let mut scales = scales.to_vec();
        scales.resize(self.stride(), 0.0);
        let mut scaled = Self::stale(self.rows, self.cols);
        let piece = rows_per_piece(self.stride()) * self.stride();
        parallel::map(scaled.data.chunks_mut(piece).zip(self.data.chunks(piece)), |(to, from)| {
            kernels::scale_columns(to, from, &scales);
        });
        scaled
    }

    /// The product `diag(divisors)⁻¹ · self`.
    pub(crate) fn rows_divided(&self, divisors: &[f64]) -> Self {
        let mut divided = self.clone();
        for (row, divisor) in divided.data.chunks_exact_mut(self.stride()).zip(divisors) {
            let scale = 1.0 / divisor;
            row.iter_mut().for_each(|x| *x *= scale);
        }
        divided
    }

    /// The squared Frobenius norm.
    pub fn norm_squared(&self) -> f64 {
        self.dot(self)
    }

    /// The Frobenius inner product.
    pub fn dot(&self, other: &Self) -> f64 {
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        let pieces = self.data.chunks(PIECE).zip(other.data.chunks(PIECE));
        parallel::map(pieces, |(a, b)| kernels::dot(a, b)).iter().fold(0.0, |sum, x| sum + x)
    }

    /// The largest absolute value, or NaN if an entry is not finite.
    pub(crate) fn largest(&self) -> f64 {
        // The bits of non-negative floats, NaN included, are ordered as integers are.
        let bits = self.data.iter().map(|x| x.abs().to_bits()).max();
        Some(f64::from_bits(bits.unwrap_or(0))).filter(|x| x.is_finite()).unwrap_or(f64::NAN)
    }

    pub(crate) fn equals(&self, other: &Self) -> bool {
        (self.rows, self.cols) == (other.rows, other.cols) && self.quads() == other.quads()
    }

    /// A copy of some columns.
    pub fn columns(&self, range: Range<usize>) -> Self {
        self.view().subcols(range.start, range.len()).into()
    }

    /// The matrix `[self other]`.
    pub fn beside(&self, other: &Self) -> Self {
        let mut both = Self::zeros(self.rows, self.cols + other.cols);
        assert_eq!(self.rows, other.rows);
        let (rows, stride) = (rows_per_piece(both.stride()), both.stride());
        parallel::map(both.data.chunks_mut(rows * stride).enumerate(), |(piece, to)| {
            for (i, to) in (piece * rows..).zip(to.chunks_exact_mut(stride)) {
                to[..self.cols].copy_from_slice(self.row(i));
                to[self.cols..][..other.cols].copy_from_slice(other.row(i));
            }
        });
        both
    }

    /// Copies `part` in, with its top left corner at (`row`, `col`).
    pub(crate) fn put(&mut self, row: usize, col: usize, part: MatRef<'_, f64>) {
        self.view_mut().submatrix_mut(row, col, part.nrows(), part.ncols()).copy_from(part);
    }

    /// The transpose.
    pub fn transpose(&self) -> Self {
        self.view().transpose().into()
    }

    /// Numbers from one row to the next.
    #[inline]
    pub(crate) fn stride(&self) -> usize {
        stride(self.cols)
    }

    pub(crate) fn quads(&self) -> &[Quad] {
        self.data.as_chunks().0
    }

    pub(crate) fn quads_mut(&mut self) -> &mut [Quad] {
        self.data.as_chunks_mut().0
    }
}

#[inline]
fn stride(cols: usize) -> usize {
    cols.max(1).next_multiple_of(4)
}

impl Clone for Block {
    fn clone(&self) -> Self {
        let mut copy = Self::stale(self.rows, self.cols);
        let pieces = copy.data.chunks_mut(PIECE).zip(self.data.chunks(PIECE));
        parallel::map(pieces, |(to, from)| to.copy_from_slice(from));
        copy
    }
}

impl From<MatRef<'_, f64>> for Block {
    fn from(matrix: MatRef<'_, f64>) -> Self {
        let mut block = Self::zeros(matrix.nrows(), matrix.ncols());
        block.put(0, 0, matrix);
        block
    }
}

impl Index<(usize, usize)> for Block {
    type Output = f64;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.row(i)[j]
    }
}

impl IndexMut<(usize, usize)> for Block {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.row_mut(i)[j]
    }
}
