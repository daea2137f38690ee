//! The truncated SVD of a large operator, from its products alone.
//!
//! Lanczos on ZᵀZ finds right singular vectors V, and the SVD of the thin Z·V gives the rest. So
//! the result is Z·V·Vᵀ, an orthogonal projection of Z: a descent direction even if Lanczos ran out
//! of work. Squaring hides singular values far below the largest, and a narrow block hides some
//! copies of a repeated one. Both are found in further rounds, each on what the earlier ones left.

use std::time::Instant;

use faer::MatRef;

use super::lanczos::{Lanczos, has_passed};
use super::qr::project_out;
use super::{Block, Operator, Point, ROUNDING, SVD_TOLERANCE, Uniform, qr, svd};
use crate::error::Error;

/// The leading part of an operator.
#[derive(Debug)]
#[non_exhaustive]
pub struct Truncation {
    /// The leading singular triplets, without those below 1e-13·σ₁.
    pub point: Point,
    /// Whether every residual ‖Zᵀu − σv‖ fell to about 1e-11·σ₁ within the work allowed.
    pub converged: bool,
}

/// A nearest matrix to `z` of rank at most `rank`. The result is the same on every call.
///
/// # Errors
/// If `z` gives a product that is not finite.
pub fn truncated_svd(z: &dyn Operator, rank: usize) -> Result<Truncation, Error> {
    let (rows, cols) = z.shape();
    let truncation = Request::new(&Point::zero(rows, cols), rank).run(z);
    let finite = truncation.point.sigma().iter().all(|sigma| sigma.is_finite());
    finite.then_some(truncation).ok_or(Error::NotFinite("the matrix"))
}

/// The truncated SVD of (I − UUᵀ)·Z·(I − VVᵀ).
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// Gives U and V.
    pub outside: &'a Point,
    pub rank: usize,
    /// The size of the rest of Z, which decides what is rounding error.
    pub scale: f64,
    /// The answer for a similar operator.
    pub hint: Option<&'a Point>,
    pub tolerance: f64,
    /// The most products with ZᵀZ in one round.
    pub most_products: usize,
    /// When to make do with what has been found.
    pub deadline: Option<Instant>,
}

impl<'a> Request<'a> {
    pub(crate) fn new(outside: &'a Point, rank: usize) -> Self {
        Self {
            outside,
            rank,
            scale: 0.0,
            hint: None,
            tolerance: SVD_TOLERANCE,
            most_products: 400,
            deadline: None,
        }
    }

    /// An operator that is not finite gives the single singular value NaN.
    pub(crate) fn run(self, z: &dyn Operator) -> Truncation {
        let (rows, cols) = z.shape();
        let rank = self.rank.min(rows.min(cols) - self.outside.rank());
        // The Krylov basis lives on the shorter side.
        let flipped = rows < cols;
        let hint = self.hint.map(|hint| sides(hint, flipped)[0]);
        let [u, v] = sides(self.outside, flipped);
        let mut random = Uniform::new();
        let mut found = Point::zero(u.nrows(), v.nrows());
        let mut converged = true;

        while found.rank() < rank {
            let (left, right) = ([u, found.u().view()], [v, found.v().view()]);
            let rest = Deflated { z, flipped, left, right };
            let noise = ROUNDING * self.scale.max(found.sigma().first().copied().unwrap_or(0.0));
            let wanted = rank - found.rank();
            let start = start(u.nrows(), wanted, hint.filter(|_| found.rank() == 0), &mut random);
            let Some(round) = self.round(&rest, start, wanted, noise) else {
                let (u, v) = (Block::zeros(rows, 1), Block::zeros(cols, 1));
                let point = Point::from_parts(u, vec![f64::NAN], v);
                return Truncation { point, converged: false };
            };
            converged &= round.converged;
            if round.point.rank() == 0 {
                break;
            }
            found = found.joined(round.point);
            if found.rank() < rank && has_passed(self.deadline) {
                converged = false;
                break;
            }
        }
        Truncation { point: found.transposed_if(flipped), converged }
    }

    /// Some leading triplets, or `None` if the operator is not finite.
    fn round(&self, z: &Deflated, start: Block, wanted: usize, noise: f64) -> Option<Truncation> {
        // Starting in the row space keeps the zero columns of Z exactly zero in V.
        let width = start.cols();
        let probe = z.apply_transpose(start);
        let size = Some(probe.largest()).filter(|size| !size.is_nan())?;
        // Squares of squares must stay in range.
        let extreme = size.is_normal() && !(1e-50..1e50).contains(&size);
        let unit = if extreme { 1.0 / size } else { 1.0 };
        let floor = (noise / 4.0).max(ROUNDING / 10.0 * size);
        let block = qr(probe.scaled(unit), &z.right, floor * unit).q;
        if block.cols() == 0 {
            let point = Point::zero(z.left[0].nrows(), block.rows());
            return Some(Truncation { point, converged: true });
        }

        let Self { tolerance, most_products, deadline, .. } = *self;
        let gram = |v: &Block| z.apply_transpose(z.apply(v).scaled(unit)).scaled(unit);
        let lanczos =
            Lanczos { wanted, width, tolerance, noise: noise * unit, most_products, deadline };
        let (v, converged) = lanczos.run(gram, block);

        let v = qr(v, &z.right, 0.1).q;
        let image = qr(z.apply(&v).scaled(unit), &z.left, 0.0);
        let core = svd(&image.r);
        let rank = core.sigma().iter().take_while(|&&sigma| sigma / unit > noise).count();
        let core = core.truncated(rank);
        let sigma = core.sigma().iter().map(|sigma| sigma / unit).collect();
        let point = Point::from_parts(image.q.times(core.u()), sigma, v.times(core.v()));
        Some(Truncation { point, converged })
    }
}

fn sides(point: &Point, flipped: bool) -> [MatRef<'_, f64>; 2] {
    let (u, v) = (point.u().view(), point.v().view());
    if flipped { [v, u] } else { [u, v] }
}

/// A block of random vectors that lean on the `hint`.
///
/// Narrow blocks need the fewest products in all, and the kernels take four vectors at the price
/// of one. Where the vectors are too long for the caches, eight cost little more than four.
fn start(rows: usize, wanted: usize, hint: Option<MatRef<f64>>, random: &mut Uniform) -> Block {
    // A hint may be a singular vector that is no longer the leading one. This much randomness
    // stops Lanczos from accepting it before the leading one has had time to grow.
    const DOUBT: f64 = 1e-4;
    let width = if wanted > 32 || (wanted > 4 && rows > 20_000) { 8 } else { 4 };
    let trust = (rows as f64).sqrt() / DOUBT;
    let mut start = random.block(rows, width, 2.0);
    if let Some(hint) = hint {
        // Hints beyond the width of the block are folded into it.
        let used = hint.ncols().min(wanted.next_multiple_of(width));
        let fold = Block::from_fn(used, width, |i, j| f64::from(i % width == j));
        start.add_product(trust, hint.subcols(0, used), &fold);
        let scales: Vec<f64> = (0..width).map(|j| if j < used { DOUBT } else { 1.0 }).collect();
        start = start.times_diagonal(&scales);
    }
    start
}

/// Z or Zᵀ, without its parts along the `left` and `right` bases.
struct Deflated<'a> {
    z: &'a dyn Operator,
    flipped: bool,
    left: [MatRef<'a, f64>; 2],
    right: [MatRef<'a, f64>; 2],
}

impl Deflated<'_> {
    /// Leaves the projection on the left to whoever takes the result.
    fn apply(&self, v: &Block) -> Block {
        let mut v = v.clone();
        project_out(&mut v, &self.right);
        if self.flipped { self.z.apply_transpose(&v) } else { self.z.apply(&v) }
    }

    fn apply_transpose(&self, mut u: Block) -> Block {
        project_out(&mut u, &self.left);
        let mut image = if self.flipped { self.z.apply(&u) } else { self.z.apply_transpose(&u) };
        project_out(&mut image, &self.right);
        image
    }
}
