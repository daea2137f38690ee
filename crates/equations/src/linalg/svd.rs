//! Singular value decompositions of tall factors.
//!
//! A stiff operator magnifies rough vectors by many orders, so singular values far below ε·σ₁ can
//! still count in a residual. Everything here combines columns and uses Jacobi's method, and so keeps
//! the relative accuracy of a small column.

use lowrank_solver::{Block, Point};

use super::blocks::{column_norms, combined, norm};
use super::{dense, triangle};

/// A singular vector is kept if it stands this far above the rounding in the sum that forms it.
const ABOVE_ROUNDING: f64 = 32.0 * f64::EPSILON;

/// x = u·diag(sigma)·vᵀ, without the directions that are lost in rounding.
pub(crate) struct Svd {
    pub u: Block,
    pub sigma: Vec<f64>,
    pub v: Block,
}

impl Svd {
    /// In one pass, after which a column of u may be a few percent off where those of `x` cancel.
    pub(crate) fn rough(x: &Block) -> Self {
        let r = triangle(x);
        let core = Point::from_factors(&r, &Block::identity(r.cols()));
        let core = core.unwrap_or_else(|_| Point::zero(r.rows(), r.cols()));
        let summed = core.v().transpose().times_diagonal(&column_norms(&r));
        let summed = column_norms(&summed.transpose());
        let kept = (0..core.rank()).filter(|&j| core.sigma()[j] > ABOVE_ROUNDING * summed[j]);
        let kept = Vec::from_iter(kept.filter(|&j| core.sigma()[j].is_normal()));
        let v = Block::from_fn(r.cols(), kept.len(), |i, j| core.v()[(i, kept[j])]);
        let sigma = Vec::from_iter(kept.iter().map(|&j| core.sigma()[j]));
        let inverses = Vec::from_iter(sigma.iter().map(|sigma| 1.0 / sigma));
        Self { u: combined(x, &v.times_diagonal(&inverses)), sigma, v }
    }

    /// With u orthonormal to rounding.
    pub(crate) fn of(x: &Block) -> Self {
        Self::within(x, 1e-13)
    }

    /// With uᵀ·u within this `distance` of the identity.
    pub(crate) fn within(x: &Block, distance: f64) -> Self {
        let first = Self::rough(x);
        let gram = first.u.transpose_times(&first.u);
        if norm(&gram.plus(-1.0, &Block::identity(gram.rows()))) <= distance {
            return first;
        }
        let second = Self::rough(&first.u.times_diagonal(&first.sigma));
        Self { v: first.v.times(&second.v), ..second }
    }

    /// The matrix as a point, which is zero if its singular values have overflowed.
    pub(crate) fn into_point(self) -> Point {
        let (rows, cols) = (self.u.rows(), self.v.rows());
        Point::from_svd(self.u, self.sigma, self.v).unwrap_or_else(|_| Point::zero(rows, cols))
    }

    /// An orthonormal basis of the columns of `x`, however much they differ in length.
    pub(crate) fn basis(x: &Block) -> Block {
        let scales = column_norms(x).into_iter().map(|l| if l.is_normal() { 1.0 / l } else { 0.0 });
        Self::of(&x.times_diagonal(&Vec::from_iter(scales))).u
    }
}

/// The SVD of `left · rightᵀ`, where `right` is orthonormal but for rounding.
pub(crate) fn product_svd(left: &Block, right: &Block) -> Point {
    // With the Gram matrix RᵀR of `right`, the product is (left·Rᵀ)·(right·R⁻¹)ᵀ.
    let Some([r, inverse]) = dense::cholesky(&right.transpose_times(right)) else {
        return Point::from_factors(left, right).unwrap_or(Point::zero(left.rows(), right.rows()));
    };
    let Svd { u, sigma, v } = Svd::of(&combined(left, &r.transpose()));
    Svd { u, sigma, v: combined(right, &inverse.times(&v)) }.into_point()
}

/// A factor y with orthogonal columns of falling length and y·yᵀ = z·zᵀ, without those columns that
/// are shorter than `least` or are rounding. Also the rotation v with y = z·v.
pub(crate) fn compressed(z: &Block, least: f64) -> (Block, Block) {
    let (sigma, v) = dense::right_singular_vectors(&triangle(z));
    let least = least.max(f64::EPSILON * sigma.first().unwrap_or(&0.0));
    let v = v.columns(0..sigma.iter().take_while(|&&sigma| sigma > least).count());
    (z.times(&v), v)
}
