//! Decompositions of small dense matrices, on one thread. Each is `None` where it fails.

use std::ops::Range;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Conj, Mat, Par, c64};
use lowrank_solver::{Block, Point};

use super::blocks::{is_finite, norm};

const SEQ: Par = Par::Seq;

/// faer's iterations want entries near 1, and numbers.
fn normalised(a: &Block) -> Option<(Block, f64)> {
    let scale = Some(norm(a)).filter(|scale| scale.is_finite())?;
    let scale = if scale.is_normal() { scale.log2().round().exp2() } else { 1.0 };
    Some((a.clone().scaled(1.0 / scale), scale))
}

/// R and its inverse, where RᵀR is the symmetric part of `a`.
pub(crate) fn cholesky(a: &Block) -> Option<[Block; 2]> {
    let n = a.rows();
    let mut r =
        Block::from_fn(n, n, |i, j| if i <= j { a[(i, j)].midpoint(a[(j, i)]) } else { 0.0 });
    for j in 0..n {
        let pivot = Some(r[(j, j)]).filter(|&pivot| pivot > 0.0)?.sqrt();
        r.row_mut(j).iter_mut().for_each(|x| *x /= pivot);
        let row = r.row(j).to_vec();
        for i in j + 1..n {
            r.row_mut(i)[i..].iter_mut().zip(&row[i..]).for_each(|(x, y)| *x -= row[i] * y);
        }
    }
    let mut inverse = Block::identity(n);
    solve_upper_triangular_in_place(r.view(), inverse.view_mut(), SEQ);
    is_finite(&inverse).then_some([r, inverse])
}

/// `a⁻¹ · b`.
pub(crate) fn solve(a: &Block, b: &Block) -> Option<Block> {
    let (n, mut lu, mut x) = (a.rows(), a.view().to_owned(), b.view().to_owned());
    let (mut order, mut inverse) = (vec![0u32; n], vec![0u32; n]);
    let room = factor::lu_in_place_scratch::<u32, f64>(n, n, SEQ, Default::default());
    let mut room =
        MemBuffer::new(room.or(solve::solve_in_place_scratch::<u32, f64>(n, b.cols(), SEQ)));
    let stack = MemStack::new(&mut room);
    let (_, order) =
        factor::lu_in_place(lu.as_mut(), &mut order, &mut inverse, SEQ, stack, Default::default());
    solve::solve_in_place_with_conj(
        lu.as_ref(),
        lu.as_ref(),
        order,
        Conj::No,
        x.as_mut(),
        SEQ,
        stack,
    );
    Some(x.as_ref().into()).filter(is_finite)
}

/// The eigenvalues of the symmetric part of `a`, rising, and its eigenvectors.
pub(crate) fn symmetric_eigen(a: &Block) -> Option<(Vec<f64>, Block)> {
    let (n, (a, scale)) = (a.rows(), normalised(&a.plus(1.0, &a.transpose()).scaled(0.5))?);
    let (mut values, mut vectors) = (Diag::zeros(n), Mat::zeros(n, n));
    let room =
        evd::self_adjoint_evd_scratch::<f64>(n, ComputeEigenvectors::Yes, SEQ, Default::default());
    let (mut room, to) = (MemBuffer::new(room), Some(vectors.as_mut()));
    let stack = MemStack::new(&mut room);
    evd::self_adjoint_evd(a.view(), values.as_mut(), to, SEQ, stack, Default::default()).ok()?;
    let values = values.column_vector().iter().map(|value| value * scale).collect();
    Some((values, vectors.as_ref().into())).filter(|(_, vectors)| is_finite(vectors))
}

/// The eigenvalues of `a`, with conjugates side by side, and a column for each. For a pair, those are
/// the real and the imaginary part of the first one's eigenvector.
pub(crate) fn eigen(a: &Block) -> Option<(Vec<c64>, Block)> {
    eigen_of(a, true)
}

fn eigen_of(a: &Block, with_vectors: bool) -> Option<(Vec<c64>, Block)> {
    let (n, (a, scale)) = (a.rows(), normalised(a)?);
    let (mut re, mut im) = (Diag::zeros(n), Diag::zeros(n));
    let mut vectors = Mat::zeros(n, if with_vectors { n } else { 0 });
    let wanted = if with_vectors { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let room = evd::evd_scratch::<f64>(n, ComputeEigenvectors::No, wanted, SEQ, Default::default());
    let (mut room, to) = (MemBuffer::new(room), with_vectors.then(|| vectors.as_mut()));
    let stack = MemStack::new(&mut room);
    evd::evd_real(a.view(), re.as_mut(), im.as_mut(), None, to, SEQ, stack, Default::default())
        .ok()?;
    let values = Vec::from_iter((0..n).map(|j| c64::new(re[j], im[j]) * scale));
    values.iter().all(|value| value.is_finite()).then(|| (values, vectors.as_ref().into()))
}

/// The eigenvalues of `a`, however the units of its rows and columns differ.
pub(crate) fn eigenvalues(a: &Block) -> Option<Vec<c64>> {
    /// Balancing (Parlett and Reinsch, 1969) settles in a few sweeps, and need not be perfect.
    const MOST_SWEEPS: usize = 30;
    let (mut a, n) = (a.clone(), a.rows());
    for _ in 0..MOST_SWEEPS {
        let mut is_balanced = true;
        for i in 0..n {
            let ratio = a.view().row(i).norm_l2() / a.view().col(i).norm_l2();
            let scale = (ratio.log2() / 2.0).trunc().exp2();
            if scale.is_normal() && scale != 1.0 {
                a.row_mut(i).iter_mut().for_each(|x| *x /= scale);
                (0..n).for_each(|k| a[(k, i)] *= scale);
                is_balanced = false;
            }
        }
        if is_balanced {
            break;
        }
    }
    eigen_of(&a, false).map(|(values, _)| values)
}

/// The places of each real eigenvalue, and of each conjugate pair, among those of [`eigen`].
pub(crate) fn pairs(values: &[c64]) -> impl Iterator<Item = Range<usize>> + '_ {
    let from = |first: usize| {
        let width = if values.get(first)?.im == 0.0 { 1 } else { 2 };
        Some(first..values.len().min(first + width))
    };
    std::iter::successors(from(0), move |last| from(last.end))
}

/// The singular values of `a`, falling, and its right singular vectors.
pub(crate) fn right_singular_vectors(a: &Block) -> (Vec<f64>, Block) {
    let ((m, n), k) = ((a.rows(), a.cols()), a.rows().min(a.cols()));
    let Some((unit, scale)) = normalised(a).filter(|_| k > 0) else {
        return (Vec::new(), Block::zeros(n, 0));
    };
    let (mut values, mut v) = (Diag::zeros(k), Mat::zeros(n, k));
    let (no, thin) = (ComputeSvdVectors::No, ComputeSvdVectors::Thin);
    let mut room = MemBuffer::new(svd::svd_scratch::<f64>(m, n, no, thin, SEQ, Default::default()));
    let (stack, to) = (MemStack::new(&mut room), Some(v.as_mut()));
    let outcome = svd::svd(unit.view(), values.as_mut(), None, to, SEQ, stack, Default::default());
    if outcome.is_ok() && v.is_all_finite() {
        return (values.column_vector().iter().map(|x| x * scale).collect(), v.as_ref().into());
    }
    // Jacobi's method is slower, but cannot fail.
    let slow = Point::from_factors(a, &Block::identity(n)).unwrap_or_else(|_| Point::zero(m, n));
    (slow.sigma().to_vec(), slow.v().clone())
}
