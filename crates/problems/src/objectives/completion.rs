//! Fitting the observed entries of a matrix.

use lowrank_solver::{Buffer, Error, Evaluation, Factors, Objective};

use super::{largest_weight, squares};
use crate::matrix::SparseMatrix;

/// f(X) = ½ Σ wᵢⱼ·(Xᵢⱼ − Aᵢⱼ)² over the observed entries alone, at a cost of O(entries · r).
#[derive(Clone, Debug)]
pub struct Completion {
    observed: SparseMatrix,
    weights: Option<Vec<f64>>,
    lipschitz: f64,
}

impl Completion {
    /// The objective with every weight 1.
    pub fn new(observed: SparseMatrix) -> Self {
        Self { observed, weights: None, lipschitz: 1.0 }
    }

    /// The objective with a weight for each observed entry, in their order.
    ///
    /// # Errors
    /// Unless there is one finite, non-negative weight for each entry.
    pub fn weighted(observed: SparseMatrix, weights: Vec<f64>) -> Result<Self, Error> {
        observed.pattern().with_values(weights.as_slice())?;
        let lipschitz = largest_weight(weights.iter().copied())?;
        Ok(Self { observed, weights: Some(weights), lipschitz })
    }

    /// The observed entries.
    pub fn observed(&self) -> &SparseMatrix {
        &self.observed
    }

    /// The largest weight: a Lipschitz constant of ∇f.
    pub fn lipschitz(&self) -> f64 {
        self.lipschitz
    }

    fn residual(&self, x: Factors<'_>, targets: Option<&[f64]>) -> (Buffer, f64) {
        self.observed.pattern().sample(x, |range, entries| {
            let weights = self.weights.as_ref().map(|weights| &weights[range.clone()]);
            squares::residual(entries, targets.map(|targets| &targets[range]), weights)
        })
    }
}

impl Objective for Completion {
    fn shape(&self) -> (usize, usize) {
        self.observed.pattern().shape()
    }

    fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
        let (gradient, sum) = self.residual(x, Some(self.observed.values()));
        Evaluation::new(sum / 2.0, || self.observed.with_values(gradient))
    }

    fn curvature(&self, direction: Factors<'_>) -> Option<f64> {
        Some(self.residual(direction, None).1)
    }
}
