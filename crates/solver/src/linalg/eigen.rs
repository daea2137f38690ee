//! Positive semidefinite points: the leading positive eigenpairs of a symmetric matrix.

use super::lanczos::eigen;
use super::qr::project_out;
use super::{Block, Operator, Point, ROUNDING, Request, Truncation, qr};
use crate::error::Error;

/// An eigenvalue of Z·Zᵀ below this share of the largest is lost in its rounding.
const RESOLVED: f64 = 8.0 * f64::EPSILON;
/// Lanczos looks for this many eigenpairs, and for this many times more while all are positive.
const BATCH: usize = 4;
/// A dense decomposition is quicker up to this order, and from one eigenpair in [`DENSE_SHARE`].
const DENSE_ORDER: usize = 100;
const DENSE_SHARE: usize = 8;
/// The residual to which a norm is found. Its error is about the square.
const ROUGH: f64 = 0.03;

/// A nearest positive semidefinite matrix of rank at most `rank` to the symmetric `z`.
///
/// # Errors
/// If `z` is not square, or gives a product that is not finite.
pub fn project_psd(z: &dyn Operator, rank: usize) -> Result<Point, Error> {
    let order = z.shape().0;
    Error::require_shape("the matrix", z.shape(), (order, order))?;
    let point = Request::new(&Point::zero(order, order), rank).positive(1.0, z).point;
    point.norm_squared().is_finite().then_some(point).ok_or(Error::NotFinite("the matrix"))
}

impl Point {
    /// Z = U·Σ^½. For a positive semidefinite X, that gives X = Z·Zᵀ.
    pub fn root(&self) -> Block {
        self.u().times_diagonal(&self.roots())
    }

    pub(crate) fn roots(&self) -> Vec<f64> {
        self.sigma().iter().map(|sigma| sigma.sqrt()).collect()
    }

    /// Z·Zᵀ, unless it is not finite.
    pub(crate) fn from_root(z: Block) -> Option<Self> {
        z.norm_squared().is_finite().then(|| {
            let factored = qr(z, &[], 0.0);
            let core = factored.r.times(&factored.r.transpose());
            Self::positive_part(&core, RESOLVED, 0.0).in_basis(&factored.q)
        })
    }

    /// The positive eigenpairs of the matrix with this `lower` triangle, without those below a `share`
    /// of its norm, or of `scale`.
    pub(crate) fn positive_part(lower: &Block, share: f64, scale: f64) -> Self {
        let (values, vectors) = eigen(lower.view());
        let noise = share * values.iter().fold(scale, |largest, value| largest.max(value.abs()));
        let rank = values.iter().take_while(|&&value| value > noise).count();
        let u = vectors.columns(0..rank);
        Self::from_parts(u.clone(), values[..rank].to_vec(), u)
    }

    /// The nearest positive semidefinite matrix to this square one. Its rank is no higher.
    pub(crate) fn nearest_psd(self) -> Self {
        if self.u().equals(self.v()) {
            return self;
        }
        let basis = qr(self.u().beside(self.v()), &[], ROUNDING).q;
        let [left, right] = [self.u(), self.v()].map(|side| basis.transpose_times(side));
        let core = left.times_diagonal(self.sigma()).times(&right.transpose());
        let core = core.plus(1.0, &core.transpose()).scaled(0.5);
        Self::positive_part(&core, ROUNDING, 0.0).truncated(self.rank()).in_basis(&basis)
    }

    /// Q·X·Qᵀ, for a symmetric X and an orthonormal `basis` Q.
    fn in_basis(self, basis: &Block) -> Self {
        if self.rank() == 0 {
            return Self::zero(basis.rows(), basis.rows());
        }
        let u = basis.times(self.u());
        Self::from_parts(u.clone(), self.sigma().to_vec(), u)
    }
}

impl Request<'_> {
    /// The leading positive eigenpairs of `sign`·Z, for a symmetric Z, in place of singular triplets.
    pub(crate) fn positive(self, sign: f64, z: &dyn Operator) -> Truncation {
        let order = z.shape().0;
        let room = self.rank.min(order - self.outside.rank());
        let is_dense = |wanted: usize| order <= DENSE_ORDER || wanted * DENSE_SHARE >= order;
        let mut wanted = room.min(BATCH.max(self.hint.map_or(0, Point::rank) + 1));
        if is_dense(wanted) || room == order {
            return self.dense(sign, z, room);
        }
        let norm = self.norm(z);
        let Some(&shift) = norm.point.sigma().first().filter(|norm| norm.is_finite()) else {
            return norm;
        };
        // After this shift, the leading singular vectors are the leading eigenvectors.
        let shifted = Shifted { z, sign, shift };
        while !is_dense(wanted) {
            let Truncation { point, converged } = Self { rank: wanted, ..self }.run(&shifted);
            let core = point.v().transpose_times(&z.apply(point.v())).scaled(sign);
            let found = Point::positive_part(&core, ROUNDING, self.scale.max(shift));
            if found.rank() < wanted || wanted == room {
                return Truncation { point: found.in_basis(point.v()), converged };
            }
            wanted = room.min(BATCH * wanted);
        }
        self.dense(sign, z, room)
    }

    /// The leading singular triplet, roughly.
    pub(crate) fn norm(self, z: &dyn Operator) -> Truncation {
        Self { rank: 1, hint: None, tolerance: ROUGH, ..self }.run(z)
    }

    fn dense(self, sign: f64, z: &dyn Operator, room: usize) -> Truncation {
        let (order, u) = (z.shape().0, self.outside.u());
        let mut projector = Block::identity(order);
        project_out(&mut projector, &[u.view()]);
        let mut rest = z.apply(&projector).scaled(sign);
        let scale = self.scale.max(rest.largest());
        project_out(&mut rest, &[u.view()]);
        if rest.largest().is_nan() {
            let nowhere = Block::zeros(order, 1);
            let point = Point::from_parts(nowhere.clone(), vec![f64::NAN], nowhere);
            return Truncation { point, converged: false };
        }
        // Left at zero, the directions of U would mix with those of small eigenvalues.
        if u.cols() > 0 {
            rest.add_product(-scale, u.view(), &u.transpose());
        }
        let point = Point::positive_part(&rest, ROUNDING, scale).truncated(room);
        Truncation { point, converged: true }
    }
}

/// sign·Z + shift·I, for a symmetric Z.
pub(super) struct Shifted<'a> {
    pub z: &'a dyn Operator,
    pub sign: f64,
    pub shift: f64,
}

impl Operator for Shifted<'_> {
    fn shape(&self) -> (usize, usize) {
        self.z.shape()
    }

    fn apply(&self, v: &Block) -> Block {
        self.z.apply(v).scaled(self.sign).plus(self.shift, v)
    }

    fn apply_transpose(&self, u: &Block) -> Block {
        self.apply(u)
    }
}
