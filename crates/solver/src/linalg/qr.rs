//! Rank-revealing QR factorisation of a tall block.
//!
//! A block that is safely of full rank needs no pivoting, and takes the Cholesky route, which is
//! all matrix products. Any other takes Gram–Schmidt with column pivoting. Both combine columns
//! only, so a zero row stays exactly zero and a tiny column keeps its relative accuracy.
//! (faer's pivoted QR returns NaN for a zero matrix, which P²GD meets.)

use faer::MatRef;

use super::{Block, inner};
use crate::kernels;

/// A = B·C + Q·R, where B is a given orthonormal basis, `[B Q]` is orthonormal and R has full row
/// rank. The pivoting is undone, so R need not be triangular.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Qr {
    /// C, the coordinates of A in the given basis.
    pub known: Block,
    /// Q.
    pub q: Block,
    /// R.
    pub r: Block,
}

/// Up to this amplification of rounding errors, one pass leaves Q orthonormal.
pub(super) const ONE_PASS: f64 = 4.0;
/// Up to this amplification, a second Cholesky pass repairs the first.
const TWO_PASSES: f64 = 1e5;

/// Factors `a` against the columns of `basis`, leaving out directions no longer than `tolerance`.
pub(crate) fn qr(a: Block, basis: &[MatRef<'_, f64>], tolerance: f64) -> Qr {
    let (first, settled) = pass(a, basis, tolerance);
    if settled {
        return first;
    }
    // A unit vector that loses most of its length to the second pass was rounding error.
    let (second, _) = pass(first.q, basis, 0.1);
    Qr {
        known: first.known.plus(1.0, &second.known.times(&first.r)),
        q: second.q,
        r: second.r.times(&first.r),
    }
}

/// One round of projection and normalisation, and whether it was enough.
fn pass(mut a: Block, basis: &[MatRef<'_, f64>], tolerance: f64) -> (Qr, bool) {
    let known = project_out(&mut a, basis);
    let cholesky = Cholesky::new(&a, &known)
        .filter(|c| c.amplification <= TWO_PASSES)
        .filter(|c| c.inverse.norm_squared().sqrt() * tolerance < 1.0);
    match cholesky {
        Some(c) => (Qr { known, q: a.times(&c.inverse), r: c.r }, c.amplification <= ONE_PASS),
        None => {
            let (q, r) = pivoted_gram_schmidt(&a, tolerance);
            let settled = basis.is_empty() || q.cols() == 0;
            (Qr { known, q, r }, settled)
        }
    }
}

/// Removes from `a` its parts along `basis`, and returns their coordinates.
pub(super) fn project_out(a: &mut Block, basis: &[MatRef<'_, f64>]) -> Block {
    let mut known = Block::zeros(basis.iter().map(MatRef::ncols).sum(), a.cols());
    let mut row = 0;
    for &part in basis.iter().filter(|part| part.ncols() > 0) {
        let coordinates = inner(part, a);
        a.add_product(-1.0, part, &coordinates);
        known.put(row, 0, coordinates.view());
        row += part.ncols();
    }
    known
}

/// AᵀA = RᵀR.
pub(super) struct Cholesky {
    pub r: Block,
    pub inverse: Block,
    /// How much A·R⁻¹ magnifies an error relative to the columns of A before their projection.
    pub amplification: f64,
}

impl Cholesky {
    /// `None` unless every pivot is safely positive. `removed` is what projection took from `a`.
    pub(super) fn new(a: &Block, removed: &Block) -> Option<Self> {
        let k = a.cols();
        let mut gram = a.transpose_times(a);
        let mut squared_lengths: Vec<f64> = (0..k).map(|j| gram[(j, j)]).collect();
        for i in 0..removed.rows() {
            squared_lengths.iter_mut().zip(removed.row(i)).for_each(|(sum, x)| *sum += x * x);
        }

        // Elimination turns [AᵀA I] into [R R⁻ᵀ].
        let mut r = Block::zeros(k, k);
        let mut lower = Block::identity(k);
        for j in 0..k {
            let pivot = Some(gram[(j, j)]).filter(|pivot| (1e-280..1e280).contains(pivot))?.sqrt();
            let row: Vec<f64> = gram.row(j)[j..].iter().map(|x| x / pivot).collect();
            let inverse_row: Vec<f64> = lower.row(j)[..=j].iter().map(|x| x / pivot).collect();
            for i in j + 1..k {
                subtract(&mut gram.row_mut(i)[i..], row[i - j], &row[i - j..]);
                subtract(lower.row_mut(i), row[i - j], &inverse_row);
            }
            r.row_mut(j)[j..].copy_from_slice(&row);
            lower.row_mut(j)[..=j].copy_from_slice(&inverse_row);
        }

        let growth = |j| lower.row(j).iter().zip(&squared_lengths).map(|(x, l)| x * l * x).sum();
        let amplification = (0..k).map(growth).fold(0.0, f64::max).sqrt();
        Some(Self { r, inverse: lower.transpose(), amplification })
    }
}

fn subtract(from: &mut [f64], scale: f64, what: &[f64]) {
    from.iter_mut().zip(what).for_each(|(x, y)| *x -= scale * y);
}

/// Takes the longest remaining column next, until none is longer than `tolerance`.
fn pivoted_gram_schmidt(a: &Block, tolerance: f64) -> (Block, Block) {
    let k = a.cols();
    let mut columns = a.transpose();
    let mut q = Block::zeros(k, a.rows());
    let mut r = Block::zeros(k, k);
    let mut waiting: Vec<usize> = (0..k).collect();
    let mut rank = 0;

    while rank < a.rows() {
        let lengths = waiting.iter().map(|&j| length(columns.row(j))).enumerate();
        let longest = lengths.filter(|&(_, l)| l > tolerance).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((position, mut remaining)) = longest else { break };
        let pivot = waiting.remove(position);

        // Orthogonalise again until the length holds. If it never does, nothing is left.
        let held = (0..3).any(|_| {
            for i in 0..rank {
                r[(i, pivot)] += remove_along(columns.row_mut(pivot), q.row(i));
            }
            let before = std::mem::replace(&mut remaining, length(columns.row(pivot)));
            remaining > before / 2.0
        });
        if !held || remaining <= tolerance {
            continue;
        }
        q.row_mut(rank).iter_mut().zip(columns.row(pivot)).for_each(|(q, x)| *q = x / remaining);
        r[(rank, pivot)] = remaining;
        for &j in &waiting {
            r[(rank, j)] = remove_along(columns.row_mut(j), q.row(rank));
        }
        rank += 1;
    }
    (q.view().subrows(0, rank).transpose().into(), r.view().subrows(0, rank).into())
}

fn remove_along(vector: &mut [f64], unit: &[f64]) -> f64 {
    let coordinate = kernels::dot(vector, unit);
    subtract(vector, coordinate, unit);
    coordinate
}

/// The Euclidean norm, also where its square would overflow or underflow.
fn length(vector: &[f64]) -> f64 {
    match kernels::dot(vector, vector) {
        square if (1e-280..1e280).contains(&square) => square.sqrt(),
        _ => faer::ColRef::from_slice(vector).norm_l2(),
    }
}
