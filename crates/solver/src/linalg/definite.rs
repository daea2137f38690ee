//! Lower bounds on the least eigenvalue of a symmetric matrix. Lanczos gives only upper ones.

use faer::Mat;

use super::cholesky::factor_in_place;
use super::eigen::Shifted;
use super::{Operator, Point, Request, seeded};

/// The random vectors of the Chebyshev test.
const PROBES: usize = 4;
/// They have at least this length along a given direction, except with probability 1e-12/8.
const OVERLAP: f64 = 1e-3;
/// The test ends once they have grown this far, since the bound is then sharp.
const MOST_GROWTH: f64 = 1e100;
/// Room above the estimate of the largest eigenvalue. With too little, the bound is weak but true.
const HEADROOM: f64 = 1.1;

/// The most by which rounding in a Cholesky factorisation of A + shift·I can hide a negative
/// eigenvalue (Rump, BIT 46, 2006).
pub(crate) fn cholesky_error(lower: &Mat<f64>, shift: f64) -> f64 {
    let trace: f64 = (0..lower.nrows()).map(|i| lower[(i, i)].abs() + shift.abs()).sum();
    (lower.nrows() + 2) as f64 * f64::EPSILON * trace
}

/// Whether A + shift·I has a Cholesky factor, for the A with this `lower` triangle. If so, no
/// eigenvalue of A is below −shift − [`cholesky_error`].
pub(crate) fn has_cholesky(mut lower: Mat<f64>, shift: f64) -> bool {
    let order = lower.nrows();
    (0..order).for_each(|i| lower[(i, i)] += shift);
    factor_in_place(lower.as_mut()).is_some() && (0..order).all(|i| lower[(i, i)].is_finite())
}

/// A number below every eigenvalue of `z`, from at most `most_products` products. It fails for
/// fewer than one in 10¹² choices of the random vectors, whatever the other arguments are.
///
/// A Chebyshev polynomial stays within ±1 from `guess` to the largest eigenvalue, and soars below.
/// So the growth of random vectors under it limits how far below an eigenvalue can lie. If none
/// does, the result is about `guess − accuracy`.
pub(crate) fn chebyshev_bound(
    z: &dyn Operator,
    (guess, accuracy): (f64, f64),
    most_products: usize,
) -> Option<f64> {
    let order = z.shape().0;
    let norm = Request::new(&Point::zero(order, order), 1).norm(z).point;
    let Some(&norm) = norm.sigma().first() else { return Some(0.0) };
    let radius = (HEADROOM * norm - guess) / 2.0;
    let mapped = Shifted { z, sign: -1.0 / radius, shift: 1.0 + guess / radius };

    let mut before = seeded(order, PROBES);
    let needed =
        (before.norm_squared().sqrt() / OVERLAP).acosh() / (2.0 * accuracy / radius).sqrt();
    let (mut now, mut degree) = (mapped.apply(&before), 1);
    while degree < most_products.min(needed as usize) && now.norm_squared().sqrt() < MOST_GROWTH {
        let next = mapped.apply(&now).scaled(2.0).plus(-1.0, &before);
        (before, now, degree) = (now, next, degree + 1);
    }
    let growth = Some(now.norm_squared().sqrt() / OVERLAP).filter(|growth| growth.is_finite())?;
    Some(guess - radius * ((growth.max(1.0).acosh() / degree as f64).cosh() - 1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Block;

    #[test]
    fn the_chebyshev_bound_holds_whatever_the_guess() {
        let order = 200;
        for least in [0.0, -1e-5, -1e-2, -3.0] {
            let spectrum: Vec<f64> =
                (0..order).map(|i| if i == 7 { least } else { i as f64 / 100.0 }).collect();
            let z = Block::diagonal(order, order, &spectrum);
            let bound = |products| chebyshev_bound(&z, (-1e-9, 1e-6), products).unwrap();
            assert!(bound(3) <= least && bound(100) <= least);
            let best = bound(usize::MAX);
            assert!(best <= least && best >= 1.5 * least - 3e-6, "{least} {best}");
        }
    }
}
