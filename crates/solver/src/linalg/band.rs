//! The Cholesky factorisation of a matrix whose entries lie near its diagonal.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

use super::Buffer;
use super::cholesky::factor_in_place;
use crate::kernels;

/// Columns that are factored together.
const PANEL: usize = 48;

/// Which entries of a lower triangle are stored. A full matrix is the widest case.
#[derive(Debug)]
pub(crate) struct Envelope {
    order: usize,
    /// For each panel, the row at which its columns end.
    ends: Vec<usize>,
    /// The most rows of a panel.
    height: usize,
}

impl Envelope {
    /// `end(j)` is the row at which column j ends. It must not fall as j grows.
    pub(crate) fn new(order: usize, end: impl Fn(usize) -> usize) -> Self {
        let firsts = (0..order).step_by(PANEL);
        let ends: Vec<usize> = firsts.clone().map(|j| end(order.min(j + PANEL) - 1)).collect();
        let height = firsts.zip(&ends).map(|(first, end)| end - first).max().unwrap_or(0);
        // Columns a power of two apart would compete for the same lines of the cache.
        Self { order, ends, height: height.next_multiple_of(16) + 8 }
    }

    /// The numbers that a matrix takes.
    pub(crate) fn size(&self) -> usize {
        (self.order + 1) * (self.height + 1)
    }

    /// The multiply-adds of a factorisation.
    pub(crate) fn work(&self) -> f64 {
        (0..self.order).map(|j| (self.rows(j) as f64).powi(2) / 2.0).sum()
    }

    /// The stored rows of column j, from the diagonal down.
    fn rows(&self, j: usize) -> usize {
        self.ends[j / PANEL] - j
    }

    fn column(&self, j: usize) -> std::ops::Range<usize> {
        let diagonal = j * (self.height + 1);
        diagonal..diagonal + self.rows(j)
    }

    /// Solves A·x = `rhs` in place. `fill(j, column)` writes column j of A from the diagonal down,
    /// over zeros. `None` unless A is positive definite.
    pub(crate) fn solve(&self, fill: impl Fn(usize, &mut [f64]), rhs: &mut [f64]) -> Option<()> {
        let mut a = Buffer::stale(self.size());
        for j in 0..self.order {
            let column = &mut a[self.column(j)];
            column.fill(0.0);
            fill(j, column);
        }
        self.factor(&mut a)?;
        for j in 0..self.order {
            let column = &a[self.column(j)];
            let x = rhs[j] / column[0];
            rhs[j..].iter_mut().zip(column).for_each(|(rest, l)| *rest -= x * l);
            rhs[j] = x;
        }
        for j in (0..self.order).rev() {
            let column = &a[self.column(j)];
            let known = kernels::dot(&column[1..], &rhs[j + 1..j + column.len()]);
            rhs[j] = (rhs[j] - known) / column[0];
        }
        Some(())
    }

    fn factor(&self, a: &mut [f64]) -> Option<()> {
        use BlockStructure::{Rectangular, TriangularLower};
        for first in (0..self.order).step_by(PANEL) {
            // With this stride, the square below a diagonal entry is an ordinary matrix.
            let (rows, from) = (self.rows(first), &mut a[self.column(first).start..]);
            let square =
                MatMut::from_column_major_slice_with_stride_mut(from, rows, rows, self.height);
            let (mut top, _, mut below, rest) =
                square.split_at_mut(PANEL.min(rows), PANEL.min(rows));
            factor_in_place(top.rb_mut())?;
            solve_lower_triangular_in_place(top.rb(), below.rb_mut().transpose_mut(), Par::Seq);
            let (left, right) = (below.rb(), below.rb().transpose());
            matmul(
                rest,
                TriangularLower,
                Accum::Add,
                left,
                Rectangular,
                right,
                Rectangular,
                -1.0,
                Par::Seq,
            );
        }
        Some(())
    }
}
