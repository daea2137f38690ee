//! Dense products, by faer on one thread, in pieces that we hand to threads ourselves.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::Block;
use super::parallel::{self, rows_per_piece};

/// Writes or adds `scale · a · b` to a matrix stored by rows, on this thread.
pub(crate) fn gemm(
    to: MatMut<'_, f64>,
    accumulate: Accum,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    scale: f64,
) {
    // faer is fastest when it writes by columns.
    matmul(to.transpose_mut(), accumulate, b.transpose(), a.transpose(), scale, Par::Seq);
}

/// Writes or adds `scale · a · b`, where `a` is tall.
pub(crate) fn multiply_into(
    to: MatMut<'_, f64>,
    accumulate: Accum,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    scale: f64,
) {
    let rows = rows_per_piece(a.ncols().max(b.ncols()));
    let mut pieces = Vec::new();
    let (mut to, mut a) = (to, a);
    while a.nrows() > rows {
        let (to_piece, a_piece);
        (to_piece, to) = to.split_at_row_mut(rows);
        (a_piece, a) = a.split_at_row(rows);
        pieces.push((to_piece, a_piece));
    }
    pieces.push((to, a));
    parallel::map(pieces, |(to, a)| gemm(to, accumulate, a, b, scale));
}

/// The product `a · b`, where `a` is tall.
pub(crate) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Block {
    let mut result = Block::zeros(a.nrows(), b.ncols());
    multiply_into(result.view_mut(), Accum::Replace, a, b, 1.0);
    result
}

/// The product `aᵀ · b`, where both are tall.
pub(crate) fn inner(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Block {
    const MOST_PARTIAL_SUMS: usize = 32;
    assert_eq!(a.nrows(), b.nrows());
    let rows = rows_per_piece(a.ncols().max(b.ncols())).max(a.nrows().div_ceil(MOST_PARTIAL_SUMS));
    let pieces = a.nrows().div_ceil(rows).max(1);
    let mut sums: Vec<_> = (0..pieces).map(|_| Block::zeros(a.ncols(), b.ncols())).collect();
    parallel::map(sums.iter_mut().enumerate(), |(piece, sum)| {
        let (first, count) = (piece * rows, rows.min(a.nrows() - piece * rows));
        let (a, b) = (a.subrows(first, count), b.subrows(first, count));
        gemm(sum.view_mut(), Accum::Replace, a.transpose(), b, 1.0);
    });
    let first = sums.remove(0);
    sums.iter().fold(first, |total, sum| total.plus(1.0, sum))
}
