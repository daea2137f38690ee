//! Fitting the observed entries of a matrix.

use std::ops::Range;
use std::sync::OnceLock;

use lowrank_data::{Matrix, SparseMatrix};
use lowrank_solver::{Error, Evaluation, Factors, Hessian, LeastSquares, Objective, SquaredErrors};

use super::Loss;
use super::parts::{Named, Parts};
use super::squares::{self, largest_weight, line_means};

/// f(X) = Σ wᵢⱼ·loss(Xᵢⱼ, Aᵢⱼ) over the observed entries alone, at a cost of O(entries · r).
#[derive(Clone, Debug)]
pub struct Completion {
    observed: SparseMatrix,
    weights: Option<Vec<f64>>,
    loss: Loss,
    lipschitz: f64,
    scaling: OnceLock<[Vec<f64>; 2]>,
}

impl Completion {
    /// The objective with the loss ½(x − a)², and every weight 1.
    pub fn new(observed: SparseMatrix) -> Self {
        Self {
            observed,
            weights: None,
            loss: Loss::Squares,
            lipschitz: 1.0,
            scaling: OnceLock::new(),
        }
    }

    /// The objective with a weight for each observed entry, in their order.
    ///
    /// # Errors
    /// Unless there is one finite, non-negative weight for each entry.
    pub fn weighted(observed: SparseMatrix, weights: Vec<f64>) -> Result<Self, Error> {
        observed.pattern().with_values(weights.as_slice())?;
        let lipschitz = largest_weight(weights.iter().copied())?;
        Ok(Self { weights: Some(weights), lipschitz, ..Self::new(observed) })
    }

    /// The same objective with another loss.
    ///
    /// # Errors
    /// If the loss does not suit the observations.
    pub fn with_loss(self, loss: Loss) -> Result<Self, Error> {
        Ok(Self { loss: loss.check(self.observed.values())?, ..self })
    }

    /// The observed entries.
    pub fn observed(&self) -> &SparseMatrix {
        &self.observed
    }

    /// The largest weight: a Lipschitz constant of ∇f.
    pub fn lipschitz(&self) -> f64 {
        self.lipschitz
    }

    /// wᵢⱼ·term(Xᵢⱼ, Aᵢⱼ) for each entry.
    fn weighted_at(&self, x: Factors<'_>, term: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let entries = self.observed.pattern().sample(x, |_, _| 0.0).0;
        let pairs = entries.iter().zip(self.observed.values()).enumerate();
        pairs.map(|(entry, (&x, &a))| self.weight(entry) * term(x, a)).collect()
    }

    fn weight(&self, entry: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[entry])
    }

    fn weights(&self, range: Range<usize>) -> Option<&[f64]> {
        self.weights.as_ref().map(|weights| &weights[range])
    }
}

impl Parts for Completion {
    fn parts(&self) -> Result<Named, Error> {
        let mut parts = vec![("data", Matrix::Sparse(self.observed.clone()))];
        if let Some(weights) = &self.weights {
            let weights = SparseMatrix::new(self.observed.pattern().clone(), weights.clone())?;
            parts.push(("weights", Matrix::Sparse(weights)));
        }
        Ok(parts)
    }
}

impl Objective for Completion {
    fn shape(&self) -> (usize, usize) {
        self.observed.pattern().shape()
    }

    fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
        let (gradient, value) = self.observed.pattern().sample(x, |range, entries| {
            let (targets, weights) = (&self.observed.values()[range.clone()], self.weights(range));
            if self.loss == Loss::Squares {
                return squares::residual(entries, Some(targets), weights) / 2.0;
            }
            let term = |(e, x): (usize, &mut f64)| {
                let ((loss, slope), weight) =
                    (self.loss.at(*x, targets[e]), weights.map_or(1.0, |w| w[e]));
                *x = weight * slope;
                weight * loss
            };
            entries.iter_mut().enumerate().map(term).sum()
        });
        Evaluation::new(value, || {
            self.observed.pattern().with_values(gradient).expect("one value for each entry")
        })
    }

    fn hessian(&self, x: Factors<'_>) -> Option<Hessian<'_>> {
        let own =
            (self.loss != Loss::Squares).then(|| self.weighted_at(x, |x, a| self.loss.bend(x, a)));
        Some(Hessian::new(move |direction| {
            let (product, _) = self.observed.pattern().sample(direction, |range, entries| {
                let weights = own.as_ref().map(|own| &own[range.clone()]).or(self.weights(range));
                squares::residual(entries, None, weights)
            });
            self.observed.pattern().with_values(product).expect("one value for each entry")
        }))
    }

    fn least_squares(&self, x: Factors<'_>) -> Option<LeastSquares<'_>> {
        let (pattern, values) = (self.observed.pattern(), self.observed.values());
        let model = match (self.loss, &self.weights) {
            (Loss::Squares, Some(weights)) => LeastSquares::new(pattern, weights, values),
            (Loss::Squares, None) => LeastSquares::new(pattern, vec![1.0; values.len()], values),
            (loss, _) => {
                let entries = pattern.sample(x, |_, _| 0.0).0;
                let (mut weights, targets): (Vec<f64>, Vec<f64>) =
                    entries.iter().zip(values).map(|(&x, &a)| loss.parabola(x, a)).unzip();
                weights
                    .iter_mut()
                    .zip(self.weights.iter().flatten())
                    .for_each(|(bend, w)| *bend *= w);
                LeastSquares::new(pattern, weights, targets)
            }
        };
        model.ok()
    }

    fn curvature(&self, direction: Factors<'_>) -> Option<f64> {
        let squares =
            |range, entries: &mut [f64]| squares::residual(entries, None, self.weights(range));
        (self.loss == Loss::Squares).then(|| self.observed.pattern().sum(direction, squares))
    }

    fn squared_errors(&self) -> Option<SquaredErrors<'_>> {
        let is_plain = self.loss == Loss::Squares && self.weights.is_none();
        is_plain.then(|| SquaredErrors::new(self.observed.operator()))
    }

    fn scaling(&self) -> Option<[&[f64]; 2]> {
        let [by_row, by_col] = self.scaling.get_or_init(|| {
            let rows = self.shape().0;
            let means = line_means(self.observed.pattern(), 0.0, |entry| self.weight(entry));
            // A nearly empty row would otherwise be sent far away to fit its few entries.
            let floor = 0.1 * means[0].iter().sum::<f64>() / rows as f64 + f64::MIN_POSITIVE;
            means.map(|means| means.into_iter().map(|mean| mean + floor).collect())
        });
        Some([by_row, by_col])
    }
}
