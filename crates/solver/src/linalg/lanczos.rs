//! Leading eigenvectors of a positive semidefinite operator: block Lanczos with thick restarts
//! (Wu and Simon, 2000) and full reorthogonalisation.
//!
//! A block of b vectors finds up to b copies of a repeated eigenvalue. A block that loses rank
//! shrinks, and an empty one means that the space is exhausted, so zero, low-rank and small
//! operators need no path of their own.

use std::time::Instant;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, MatRef, Par};

use super::qr::project_out;
use super::{Block, product, qr, svd};

/// Eigenvalues below this share of the largest are blurred by its rounding errors.
const RESOLVED: f64 = 1e-6;

/// Eigenvalues this many tolerances apart may be copies of one.
const ALIKE: f64 = 1e3;

/// What to find, and how hard to try.
pub(super) struct Lanczos {
    pub wanted: usize,
    /// The number of random vectors behind the first block.
    pub width: usize,
    /// The residual allowed, in terms of singular values: this share of the largest ...
    pub tolerance: f64,
    /// ... or this absolute amount, whichever is more.
    pub noise: f64,
    pub most_products: usize,
    pub deadline: Option<Instant>,
}

impl Lanczos {
    /// As many of the wanted eigenvectors of `gram` as are sure to be the leading ones, and whether they have converged.
    /// `block` is the orthonormal start.
    pub(super) fn run(&self, gram: impl Fn(&Block) -> Block, mut block: Block) -> (Block, bool) {
        let keep = self.wanted + (self.wanted / 3).max(2 * self.width);
        let capacity = (keep + keep.max(6 * self.width)).min(block.rows());
        let mut basis = Block::zeros(block.rows(), capacity);
        // Row j holds the coordinates of gram(basis[:, j]), up to its own block.
        let mut projected = Block::zeros(capacity, capacity);
        let (mut size, mut previous, mut products) = (0, 0, 0);
        let mut largest: f64 = 0.0;
        let mut forecast = Forecast::default();

        loop {
            let (first, width) = (size, block.cols());
            basis.put(0, first, block.view());
            size += width;
            products += 1;

            // In exact arithmetic the image meets the last two blocks alone. With those removed
            // first, one pass over the whole basis is enough.
            let mut image = gram(&block);
            let near = project_out(&mut image, &[basis.view().subcols(previous, size - previous)]);
            largest = largest.max(near.largest());
            let negligible = (1e-14 * largest).max(0.01 * self.noise * largest.sqrt());
            let next = qr(image, &[basis.view().subcols(0, size)], negligible);
            let mut coordinates = Block::zeros(size, width);
            coordinates.put(previous, 0, near.view());
            projected.put(first, 0, coordinates.plus(1.0, &next.known).view().transpose());
            (block, previous) = (next.q, first);

            let exhausted = block.cols() == 0 || size == basis.rows();
            let last = exhausted || products >= self.most_products || has_passed(self.deadline);
            let full = size + block.cols() > capacity;
            if !last && !full && forecast.converges_at.is_none_or(|due| products < due) {
                continue;
            }

            let (values, vectors) = eigen(projected.view().submatrix(0, 0, size, size));
            let resolved = |&&value: &&f64| value > RESOLVED * values[0];
            let found = values.iter().take(self.wanted).take_while(resolved).count();
            let found = self.before_hidden_copies(&values[..found]);
            let residuals =
                product(next.r.view(), &vectors.view().submatrix(first, 0, width, found).into());
            let excess = |j: usize| {
                let allowed = (self.tolerance * values[0].sqrt()).max(self.noise);
                residuals.view().col(j).norm_l2() / (allowed * values[j].sqrt())
            };
            let excess = (0..found).map(excess).fold(0.0, f64::max);
            let converged = excess <= 1.0;
            let ritz_vectors =
                |count| product(basis.view().subcols(0, size), &vectors.columns(0..count));
            if converged || last {
                return (ritz_vectors(found), converged || exhausted);
            }

            forecast.update(products, excess);
            if !full {
                continue;
            }
            let kept = keep.min(values.len()).min(capacity - block.cols());
            let restart = ritz_vectors(kept);
            basis.put(0, 0, restart.view());
            projected = Block::diagonal(capacity, capacity, &values[..kept]);
            (size, previous) = (kept, 0);
        }
    }

    /// A value seen as often as the block is wide may have more copies, which would come before
    /// any smaller value. Returns how many `values` precede that doubt.
    fn before_hidden_copies(&self, values: &[f64]) -> usize {
        let Some(largest) = values.first().map(|value| value.sqrt()) else { return 0 };
        // At a loose tolerance a whole cluster would look like copies.
        let apart = ALIKE * (self.tolerance.min(1e-9) * largest).max(self.noise);
        let alike = |run: &[f64]| run[0].sqrt() - run[self.width - 1].sqrt() <= apart;
        values.windows(self.width).position(alike).map_or(values.len(), |first| first + self.width)
    }
}

pub(crate) fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

/// Testing for convergence costs an eigendecomposition. Between restarts it is worth it only when
/// the residual, falling as it has, should be small enough.
#[derive(Default)]
struct Forecast {
    /// The products so far and the residual over its allowance, at the last test.
    last: Option<(usize, f64)>,
    converges_at: Option<usize>,
}

impl Forecast {
    fn update(&mut self, products: usize, excess: f64) {
        let earlier = self.last.replace((products, excess)).filter(|&(_, before)| before > excess);
        self.converges_at = earlier.map(|(then, before)| {
            let rate = (before / excess).ln() / (products - then) as f64;
            products.saturating_add((excess.ln() / rate).ceil() as usize)
        });
    }
}

/// The eigenvalues, largest first, and eigenvectors of the matrix whose lower triangle is given.
pub(crate) fn eigen(lower: MatRef<'_, f64>) -> (Vec<f64>, Block) {
    let n = lower.nrows();
    let symmetric = Block::from_fn(n, n, |i, j| lower[(i.max(j), i.min(j))]);
    let scale = symmetric.largest();
    if !scale.is_normal() {
        return (Vec::new(), Block::zeros(n, 0));
    }
    let unit = symmetric.scaled(1.0 / scale);

    let (mut values, mut vectors) = (Diag::zeros(n), Mat::zeros(n, n));
    let (with_vectors, defaults) = (ComputeEigenvectors::Yes, Default::default());
    let mut scratch =
        MemBuffer::new(self_adjoint_evd_scratch::<f64>(n, with_vectors, Par::Seq, defaults));
    let stack = MemStack::new(&mut scratch);
    let to = Some(vectors.as_mut());
    let outcome = self_adjoint_evd(unit.view(), values.as_mut(), to, Par::Seq, stack, defaults);
    if outcome.is_ok() && vectors.is_all_finite() {
        let values = values.column_vector().iter().rev().map(|value| value * scale);
        return (values.collect(), vectors.as_ref().reverse_cols().into());
    }
    // Slower, but it cannot fail; and the SVD of a definite matrix is its eigendecomposition.
    let shift = 2.0 * unit.norm_squared().sqrt();
    let decomposed = svd(&unit.plus(shift, &Block::identity(n)));
    let values = decomposed.sigma().iter().map(|value| (value - shift) * scale);
    (values.collect(), decomposed.v().clone())
}
