//! Any number of terms: alternating Galerkin solves, with the rank grown from the residual.
//!
//! With X = L·Vᵀ and V orthonormal, a step adds some leading directions of the residual to V, solves
//! Σ Aₖ·L·(VᵀBₖV)ᵀ = F·GᵀV for L, and transposes everything. For a definite equation that minimises the
//! energy over L. The nearby equation preconditions that solve.

use faer::Accum;
use lowrank_solver::{Block, Point, Recycling};

use crate::error::Error;
use crate::iteration::{Iteration, Stall};
use crate::linalg::blocks::{
    column_norms, combined, is_finite, joined, length, noise, norm, rows_of,
};
use crate::linalg::krylov::{Indefinite, Krylov, RESTART};
use crate::linalg::{Csr, Stack, Svd, product_svd};
use crate::nearby::Nearby;
use crate::options::Ending;
use crate::preconditioner::Preconditioner;
use crate::terms::Terms;

/// Unless a higher rank is asked for, it gives up at this one. A step then takes minutes.
const MOST_RANK: usize = 1000;
/// A step costs too much to take one only for a lower rank.
const MARGIN: f64 = 0.5;
/// A step adds this share of the rank, and at least so many directions. With more, the columns
/// outrun the accuracy, and cost time for nothing.
const GROWTH: f64 = 0.125;
const LEAST_GROWTH: usize = 6;
/// The share of its residual that an inner solve leaves. The next basis would undo any more.
const INNER_ACCURACY: f64 = 0.02;
const MOST_INNER_STEPS: usize = 50;
/// A Galerkin step needs no exact basis, so one this near to orthonormal is not repaired.
const ORTHOGONALITY: f64 = 1e-6;
/// Steps in which the residual must fall markedly, and the same once it may be rounding.
const PATIENCE: usize = 10;
const PATIENCE_IN_ROUNDING: usize = 3;

pub(crate) struct Alternating<'a> {
    terms: &'a Terms,
    preconditioners: [Preconditioner; 2],
    /// The sign that makes the operator's trace positive.
    sign: f64,
    /// The side that is solved for next. X or its transpose is `free · basisᵀ`.
    near: usize,
    free: Block,
    basis: Block,
    /// The transposed residual times a few random vectors.
    sketch: Block,
    grows: bool,
    /// Whether conjugate gradients apply, as far as is known.
    definite: bool,
    failure: Ending,
    steps: u64,
    stall: Stall,
}

impl<'a> Alternating<'a> {
    pub(crate) fn new(terms: &'a Terms, nearby: Nearby) -> Result<Self, Error> {
        let [left, right] = nearby.sides.map(Preconditioner::new);
        let (preconditioners, (m, n), [a, b]) =
            ([left?, right?], terms.shape(), &terms.coefficients);
        let trace: f64 = a.iter().zip(b).map(|(a, b)| a.trace() * b.trace()).sum();
        let definite = a.iter().chain(b).all(Csr::is_symmetric)
            && preconditioners.iter().all(Preconditioner::is_symmetric);
        let mut method = Self {
            terms,
            preconditioners,
            sign: if trace < 0.0 { -1.0 } else { 1.0 },
            near: 0,
            free: Block::zeros(m, 0),
            basis: Block::zeros(n, 0),
            sketch: Block::zeros(n, 0),
            grows: true,
            definite,
            failure: Ending::Stalled,
            steps: 0,
            stall: Stall::new(),
        };
        method.sketch = method.sketched();
        Ok(method)
    }

    /// Goes on from `x`, and keeps its rank.
    pub(crate) fn hold(&mut self, x: &Point) {
        (self.free, self.basis) = (x.u().times_diagonal(x.sigma()), x.v().clone());
        (self.near, self.grows) = (0, false);
        self.sketch = self.sketched();
    }

    fn sketched(&self) -> Block {
        let (Terms { coefficients, factors, .. }, near, far) =
            (self.terms, self.near, 1 - self.near);
        let width = LEAST_GROWTH.max((GROWTH * self.basis.cols() as f64) as usize);
        let probes = noise(self.free.rows(), width, self.steps);
        let mut sketch = factors[far].times(&factors[near].transpose_times(&probes));
        let small = Stack(&coefficients[near], &self.free).transpose_times(&probes);
        Stack(&coefficients[far], &self.basis).times(&small, -1.0, Accum::Add, &mut sketch);
        sketch
    }

    /// The basis with the directions of the sketch that it lacks.
    fn grown(&self) -> Block {
        let (rows, mut new) = (self.basis.rows(), self.sketch.clone());
        if !self.grows || self.basis.cols() >= rows {
            return self.basis.clone();
        }
        // What loses most of its length to a second projection was rounding.
        for least in [0.0, 0.5] {
            let rest = new.plus(-1.0, &self.basis.times(&self.basis.transpose_times(&new)));
            let Svd { u, sigma, .. } = Svd::rough(&rest);
            let kept = sigma.iter().take_while(|&&sigma| sigma > least).count();
            new = u.columns(0..kept.min(rows - self.basis.cols()));
        }
        joined(rows, [&self.basis, &new])
    }

    /// The L that solves the equation projected on `basis`, roughly.
    fn improved(&mut self, basis: &Block) -> Result<Option<Block>, Error> {
        let (Terms { coefficients, factors, .. }, near, far) =
            (self.terms, self.near, 1 - self.near);
        let Some(projected) = self.preconditioners[far].projected(basis) else { return Ok(None) };
        self.preconditioners[near].prepare(&projected)?;
        let modes = projected.modes;

        let (k, known) = (basis.cols(), self.free.cols());
        let small = Stack(&coefficients[far], basis).transpose_times(basis).times(&modes);
        // The new columns of L start at zero, and so add nothing to the residual.
        let of_known = |i: usize, j| small[(i / known * k + i % known, j)];
        let of_known = Block::from_fn(coefficients[far].len() * known, k, of_known);
        let residual = || {
            let mut rhs = factors[near].times(&factors[far].transpose_times(basis).times(&modes));
            Stack(&coefficients[near], &self.free).times(&of_known, -1.0, Accum::Add, &mut rhs);
            rhs
        };
        let mut in_modes = small.clone();
        for first in (0..small.rows()).step_by(k) {
            let part = modes.transpose_times(&rows_of(&small, first..first + k));
            in_modes.view_mut().subrows_mut(first, k).copy_from(part.view());
        }

        let (sign, preconditioner) = (self.sign, &self.preconditioners[near]);
        let system = Krylov {
            apply: &|x, to| {
                Stack(&coefficients[near], x).times(&in_modes, sign, Accum::Replace, to)
            },
            precondition: &|x, to| preconditioner.solve(x, to),
            accuracy: INNER_ACCURACY,
            most_steps: MOST_INNER_STEPS,
        };
        // At unit length, no inner product overflows.
        let rhs = residual();
        let size = Some(norm(&rhs)).filter(|size| size.is_normal()).unwrap_or(1.0);
        let change =
            match self.definite.then(|| system.conjugate_gradients(rhs.scaled(sign / size))) {
                Some(Ok(change)) => change,
                other => {
                    if let Some(Err(Indefinite::Operator)) = other {
                        self.failure = Ending::Indefinite;
                    }
                    self.definite = false;
                    system.gmres(&residual().scaled(sign / size))
                }
            };
        let mut free = change.times(&modes.transpose().scaled(size));
        for i in 0..free.rows() {
            free.row_mut(i).iter_mut().zip(self.free.row(i)).for_each(|(new, old)| *new += old);
        }
        Ok(is_finite(&free).then_some(free))
    }
}

impl Iteration for Alternating<'_> {
    fn step(&mut self) -> Result<Option<Ending>, Error> {
        let _recycling = Recycling::begin();
        let basis = self.grown();
        let free = if basis.cols() > 0 { self.improved(&basis)? } else { None };
        let Some(free) = free else { return Ok(Some(self.failure)) };
        let Svd { u, sigma, v } = Svd::within(&free, ORTHOGONALITY);
        (self.free, self.basis) = (combined(&basis, &v.times_diagonal(&sigma)), u);
        (self.near, self.steps) = (1 - self.near, self.steps + 1);
        self.sketch = self.sketched();
        let is_rounding = self.residual() < self.terms.rounding(length(&sigma));
        // Each step on a definite equation gains something, if little where X is far from low rank.
        self.stall
            .note(self.residual(), if self.definite && !is_rounding { 0.9 } else { 2.0 / 3.0 });
        let patience = if is_rounding { PATIENCE_IN_ROUNDING } else { PATIENCE };
        Ok((self.grows && self.stall.steps >= patience).then_some(self.failure))
    }

    fn residual(&self) -> f64 {
        let each = norm(&self.sketch) / (self.sketch.cols() as f64).sqrt();
        (each / self.terms.scale).min(f64::MAX)
    }

    fn columns(&self) -> usize {
        self.basis.cols()
    }

    fn is_beyond_low_rank(&self, allowed: usize) -> bool {
        self.basis.cols() > MOST_RANK.max(allowed)
    }

    fn margin(&self) -> f64 {
        MARGIN
    }

    fn bytes(&self) -> f64 {
        let blocks = 10 + if self.definite { 0 } else { RESTART };
        let cols = self.basis.cols() + self.sketch.cols();
        8.0 * (blocks * cols) as f64 * self.free.rows().max(self.basis.rows()) as f64
            + self.preconditioners.iter().map(Preconditioner::bytes).sum::<f64>()
    }

    fn point(&self, negligible: f64) -> Point {
        let kept = column_norms(&self.free).iter().take_while(|&&sigma| sigma > negligible).count();
        let x = product_svd(&self.free.columns(0..kept), &self.basis.columns(0..kept));
        match self.near {
            0 => x,
            _ => Svd { u: x.v().clone(), sigma: x.sigma().to_vec(), v: x.u().clone() }.into_point(),
        }
    }
}
