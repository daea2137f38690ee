//! The tangent cone and the restricted tangent cone (section 3 of the paper).
//!
//! In bases that extend U and V, a matrix Z has the blocks `[A B; C D]`. Its projection onto the
//! tangent cone keeps A, B and C, and the best approximation of D that fits in the rank to spare.
//! The restricted cone also drops the smaller of B and C.

use std::borrow::Cow;
use std::cell::OnceCell;

use crate::error::Error;
use crate::linalg::{Block, Factors, Operator, Point, Request, check_rank};
use crate::low_rank::LowRank;

/// The products of Z with the singular vectors of X, under their names in the paper's listings.
///
/// They determine the projection of Z onto the tangent space, so they also stand for a tangent vector.
pub(crate) struct Products {
    /// Ĝ₁ᵀ = Zᵀ·U.
    pub g1: Block,
    /// Ĝ₂ = Z·V.
    pub g2: Block,
    /// ‖Ĝ₁‖².
    pub s1: f64,
    /// ‖Ĝ₂‖².
    pub s2: f64,
    core: OnceCell<Block>,
}

impl Products {
    pub(crate) fn new(z: &dyn Operator, x: &Point) -> Self {
        let (g2, g1) = match x.rank() {
            0 => (x.u().clone(), x.v().clone()),
            _ => z.apply_both(x.v(), x.u()),
        };
        Self { s1: g1.norm_squared(), s2: g2.norm_squared(), g1, g2, core: OnceCell::new() }
    }

    pub(crate) fn negated(self) -> Self {
        Self { g1: self.g1.scaled(-1.0), g2: self.g2.scaled(-1.0), core: OnceCell::new(), ..self }
    }

    /// The tangent vector `self + scale · other`.
    pub(crate) fn plus(&self, scale: f64, other: &Self) -> Self {
        let (g1, g2) = (self.g1.plus(scale, &other.g1), self.g2.plus(scale, &other.g2));
        Self { s1: g1.norm_squared(), s2: g2.norm_squared(), g1, g2, core: OnceCell::new() }
    }

    /// The inner product of two tangent vectors at `x`.
    pub(crate) fn dot(&self, other: &Self, x: &Point) -> f64 {
        self.g1.dot(&other.g1) + self.g2.dot(&other.g2) - self.core(x).dot(other.core(x))
    }

    /// The tangent vector as a matrix, with a `normal` part added.
    pub(crate) fn tangent(&self, x: &Point, normal: Option<&Point>) -> LowRank {
        let tangent = LowRank::of(x.u().beside(&self.new_columns(x)), self.g1.beside(x.v()));
        match normal {
            Some(normal) => normal.with_factors(|normal| tangent.plus(1.0, normal)),
            None => tangent,
        }
    }

    /// Ĝ = Uᵀ·Z·V.
    pub(crate) fn core(&self, x: &Point) -> &Block {
        self.core.get_or_init(|| self.g1.transpose_times(x.v()))
    }

    /// Ĝ₂ − U·Ĝ: the part of Z·V outside the column space of X.
    pub(crate) fn new_columns(&self, x: &Point) -> Block {
        let mut columns = self.g2.clone();
        columns.add_product(-1.0, x.u().view(), self.core(x));
        columns
    }

    /// Ĝ₁ᵀ − V·Ĝᵀ: the part of Zᵀ·U outside the row space of X.
    pub(crate) fn new_rows(&self, x: &Point) -> Block {
        let mut rows = self.g1.clone();
        rows.add_product(-1.0, x.v().view(), &self.core(x).transpose());
        rows
    }

    /// ‖A‖² + ‖B‖² + ‖C‖². Nothing cancels, since both s₁ and s₂ contain ‖A‖².
    pub(crate) fn tangent_norm_squared(&self, x: &Point) -> f64 {
        self.s1 + self.s2 - self.core(x).norm_squared()
    }

    /// The truncated SVD of D that the rank `bound` has room for.
    pub(crate) fn normal_request<'a>(&self, x: &'a Point, bound: usize) -> Request<'a> {
        Request { scale: self.s1.max(self.s2).sqrt(), ..Request::new(x, bound - x.rank()) }
    }
}

/// A line X + α·G on which one factor moves and the other stays put.
pub(crate) trait Straight {
    /// ‖G‖², which is also the rate at which f falls at α = 0.
    fn slope(&self) -> f64;
    /// G.
    fn direction(&self) -> Factors<'_>;
    /// The factor that moves, at step α.
    fn moving(&self, alpha: f64) -> Block;
    /// The matrix with this `moving` factor.
    fn factors<'s>(&'s self, moving: &'s Block) -> Factors<'s>;
}

/// The line X + α·G, where G is the projection of Z onto the restricted tangent cone.
///
/// One side of X stays put: the line is `fixed · (origin + α·direction)ᵀ`, or the transpose of that.
pub(crate) struct Line<'a> {
    transposed: bool,
    fixed: Cow<'a, Block>,
    origin: Block,
    direction: Cow<'a, Block>,
    /// ‖G‖².
    slope: f64,
}

impl<'a> Line<'a> {
    pub(crate) fn new(x: &'a Point, z: &'a Products, normal: Option<&Point>) -> Self {
        let transposed = z.s1 < z.s2;
        let (fixed, moving) = if transposed { (x.v(), x.u()) } else { (x.u(), x.v()) };
        let origin = moving.times_diagonal(x.sigma());
        let (direction, slope) = if transposed { (&z.g2, z.s2) } else { (&z.g1, z.s1) };
        let Some(normal) = normal else {
            let (fixed, direction) = (Cow::Borrowed(fixed), Cow::Borrowed(direction));
            return Self { transposed, fixed, origin, direction, slope };
        };
        let (new_fixed, new_moving) =
            if transposed { (normal.v(), normal.u()) } else { (normal.u(), normal.v()) };
        Self {
            transposed,
            fixed: Cow::Owned(fixed.beside(new_fixed)),
            origin: origin.beside(&Block::zeros(origin.rows(), normal.rank())),
            direction: Cow::Owned(direction.beside(&new_moving.times_diagonal(normal.sigma()))),
            slope: slope + normal.norm_squared(),
        }
    }

    /// The matrix whose moving factor has the given SVD.
    pub(crate) fn point(&self, moving: Point) -> Point {
        moving.map_v(|turn| self.fixed.times(&turn)).transposed_if(!self.transposed)
    }
}

impl Straight for Line<'_> {
    fn slope(&self) -> f64 {
        self.slope
    }

    fn direction(&self) -> Factors<'_> {
        self.factors(&self.direction)
    }

    fn moving(&self, alpha: f64) -> Block {
        self.origin.plus(alpha, &self.direction)
    }

    fn factors<'s>(&'s self, moving: &'s Block) -> Factors<'s> {
        Factors::of(&self.fixed, moving).transposed_if(self.transposed)
    }
}

/// A projection of `z` onto the tangent cone at `x` to the matrices of rank at most `rank`.
///
/// Below that rank it takes a large SVD, so a method calls
/// [`Meter::project_tangent_cone`](crate::Meter::project_tangent_cone), which counts it.
///
/// # Errors
/// If the shapes differ, the rank bound is impossible or below that of `x`, or `z` is not finite.
pub fn project_tangent_cone(x: &Point, z: &dyn Operator, rank: usize) -> Result<LowRank, Error> {
    let (products, normal) = decompose(x, z, rank, |request| request.run(z).point)?;
    Ok(products.tangent(x, Some(&normal)))
}

/// A projection of `z` onto the restricted tangent cone at `x`: a direction G such that X + α·G has
/// rank at most `rank` for every α.
///
/// A method calls [`Meter::project_restricted_cone`](crate::Meter::project_restricted_cone).
///
/// # Errors
/// As for [`project_tangent_cone`].
pub fn project_restricted_cone(x: &Point, z: &dyn Operator, rank: usize) -> Result<LowRank, Error> {
    let (products, normal) = decompose(x, z, rank, |request| request.run(z).point)?;
    Ok(Line::new(x, &products, Some(&normal)).direction().into())
}

/// The tangent part of `z`, and as much of its normal part as `rank` has room for.
pub(crate) fn decompose(
    x: &Point,
    z: &dyn Operator,
    rank: usize,
    large_svd: impl FnOnce(Request<'_>) -> Point,
) -> Result<(Products, Point), Error> {
    Error::require_shape("the matrix to project", z.shape(), x.shape())?;
    check_rank(rank, x.shape())?;
    if x.rank() > rank {
        return Err(Error::RankAboveBound { bound: rank });
    }
    let products = Products::new(z, x);
    let normal = large_svd(products.normal_request(x, rank));
    let finite = (products.s1 + products.s2 + normal.norm_squared()).is_finite();
    finite.then_some((products, normal)).ok_or(Error::NotFinite("the matrix to project"))
}
