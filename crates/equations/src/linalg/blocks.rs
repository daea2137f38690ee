//! What the solvers need of a [`Block`] beyond its own methods.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use lowrank_solver::Block;
use rayon::prelude::*;

/// Applies `work` to every piece on the current rayon pool, and returns the results in order. The
/// pieces never depend on the number of threads, and so no result does.
pub(crate) fn in_parallel<T: Send, R: Send>(
    pieces: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    let pieces = Vec::from_iter(pieces);
    if pieces.len() > 1 && rayon::current_num_threads() > 1 {
        pieces.into_par_iter().map(work).collect()
    } else {
        pieces.into_iter().map(work).collect()
    }
}

/// `all` in runs of at most `length`.
pub(crate) fn runs(all: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    all.clone().step_by(length.max(1)).map(move |first| first..(first + length).min(all.end))
}

/// Writes or adds `scale · a · b`, on this thread.
#[inline(never)]
pub(crate) fn gemm(
    to: MatMut<'_, f64>,
    how: Accum,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
    scale: f64,
) {
    // faer is fastest when it writes by columns.
    if to.row_stride() == 1 {
        matmul(to, how, a, b, scale, Par::Seq);
    } else {
        matmul(to.transpose_mut(), how, b.transpose(), a.transpose(), scale, Par::Seq);
    }
}

/// The `parts` side by side. Each has so many `rows`.
pub(crate) fn joined<'a>(rows: usize, parts: impl IntoIterator<Item = &'a Block>) -> Block {
    let parts = Vec::from_iter(parts);
    let mut whole = Block::zeros(rows, parts.iter().map(|part| part.cols()).sum());
    for i in 0..rows {
        let mut rest = whole.row_mut(i);
        for part in &parts {
            let (to, after) = rest.split_at_mut(part.cols());
            to.copy_from_slice(part.row(i));
            rest = after;
        }
    }
    whole
}

/// A copy of some rows.
pub(crate) fn rows_of(block: &Block, rows: Range<usize>) -> Block {
    block.view().subrows(rows.start, rows.len()).into()
}

/// `x ← keep · x + scale · y`.
pub(crate) fn update(x: &mut Block, keep: f64, scale: f64, y: &Block) {
    for i in 0..x.rows() {
        x.row_mut(i).iter_mut().zip(y.row(i)).for_each(|(x, y)| *x = keep * *x + scale * y);
    }
}

/// The Frobenius norm, also where its square would overflow or underflow.
pub(crate) fn norm(block: &Block) -> f64 {
    match block.norm_squared() {
        square if (1e-280..1e280).contains(&square) || square.is_nan() => square.sqrt(),
        _ => block.view().norm_l2(),
    }
}

pub(crate) fn column_norms(block: &Block) -> Vec<f64> {
    let mut squares = vec![0.0; block.cols()];
    (0..block.rows())
        .for_each(|i| squares.iter_mut().zip(block.row(i)).for_each(|(sum, x)| *sum += x * x));
    let length = |(j, square): (usize, f64)| match square {
        1e-280..1e280 => square.sqrt(),
        _ => block.view().col(j).norm_l2(),
    };
    squares.into_iter().enumerate().map(length).collect()
}

/// The Euclidean norm.
pub(crate) fn length(vector: &[f64]) -> f64 {
    faer::ColRef::from_slice(vector).norm_l2()
}

pub(crate) fn is_finite(block: &Block) -> bool {
    (0..block.rows()).all(|i| block.row(i).iter().all(|x| x.is_finite()))
}

/// Whether `a` is exactly `sign · b`.
pub(crate) fn equal(a: &Block, sign: f64, b: &Block) -> bool {
    let same = |i| a.row(i).iter().zip(b.row(i)).all(|(a, b)| *a == sign * b);
    (a.rows(), a.cols()) == (b.rows(), b.cols()) && (0..a.rows()).all(same)
}

/// The product `x · t`, with the diagonal of `t` added last. Where `t` is nearly diagonal an entry is
/// then rounded once and not once for each column, which a stiff operator would magnify.
pub(crate) fn combined(x: &Block, t: &Block) -> Block {
    let diagonal = Vec::from_iter((0..t.rows().min(t.cols())).map(|j| t[(j, j)]));
    let mut product = x.times(&t.plus(-1.0, &Block::diagonal(t.rows(), t.cols(), &diagonal)));
    for i in 0..x.rows() {
        let entries = product.row_mut(i).iter_mut().zip(x.row(i)).zip(&diagonal);
        entries.for_each(|((sum, x), t)| *sum += x * t);
    }
    product
}

/// Independent entries of mean 0 and variance 1, by SplitMix64.
pub(crate) fn noise(rows: usize, cols: usize, seed: u64) -> Block {
    let mut state = seed.wrapping_mul(0xD134_2543_DE82_EF95);
    Block::from_fn(rows, cols, |_, _| {
        state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ (mixed >> 31)) as i64 as f64 * (3f64.sqrt() / i64::MAX as f64)
    })
}
