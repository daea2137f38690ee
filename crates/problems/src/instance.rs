//! An objective with what is known about it.

use std::sync::Arc;

use lowrank_solver::{Block, Error, LowRank, Objective, Point, truncated_svd};

use crate::matrix::{Matrix, SparseMatrix};
use crate::objectives::Completion;
use crate::random::Random;

/// An objective, the start that goes with it, and what is known about it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Instance {
    /// f.
    pub objective: Arc<dyn Objective + Send + Sync>,
    /// The problem's own start.
    pub start: Start,
    /// The least value of f at the rank bound that the instance was made for, if known.
    pub minimum: Option<f64>,
    /// A Lipschitz constant of ∇f on all matrices, if known.
    pub lipschitz: Option<f64>,
    /// The hidden matrix, if the instance was made from one.
    pub truth: Option<Truth>,
}

impl Instance {
    /// An instance about which nothing more is known.
    pub fn new(objective: impl Objective + Send + Sync + 'static, start: Start) -> Self {
        Self { objective: Arc::new(objective), start, minimum: None, lipschitz: None, truth: None }
    }

    /// Says that f is at least `minimum` under the rank bound, so that figures can show the gap.
    #[must_use]
    pub fn with_minimum(self, minimum: f64) -> Self {
        Self { minimum: Some(minimum), ..self }
    }

    /// Says which matrix the data were made from, so that runs report their error to it.
    #[must_use]
    pub fn with_truth(self, hidden: Point) -> Self {
        Self { truth: Some(Truth::new(hidden, None)), ..self }
    }
}

/// A hidden matrix, and the entries of it that an instance shows.
#[derive(Clone, Debug)]
pub struct Truth(Known);

#[derive(Clone, Debug)]
enum Known {
    Planted { matrix: Point, seen: Option<Arc<Completion>> },
    Entries(Arc<Completion>),
}

impl Truth {
    pub(crate) fn new(matrix: Point, seen: Option<Arc<Completion>>) -> Self {
        Self(Known::Planted { matrix, seen })
    }

    /// The entries that `truth` gives and `observed` does not.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn unseen(truth: Matrix, observed: &SparseMatrix) -> Result<Self, Error> {
        Error::require_shape("the truth", truth.shape(), observed.pattern().shape())?;
        let (truth, seen): (_, Vec<_>) =
            (truth.into_sparse()?, observed.pattern().positions().collect());
        let unseen: Vec<bool> =
            truth.pattern().positions().map(|cell| seen.binary_search(&cell).is_err()).collect();
        Ok(Self(Known::Entries(Arc::new(Completion::new(truth.filtered(|entry| unseen[entry]))))))
    }

    /// The relative error of `x`: on the unseen entries for a completion, and else on all.
    ///
    /// # Panics
    /// If `x` has another shape.
    pub fn error(&self, x: &Point) -> f64 {
        let (matrix, seen) = match &self.0 {
            Known::Planted { matrix, seen } => (matrix, seen),
            Known::Entries(f) => {
                let at_zero: f64 = f.observed().values().iter().map(|a| a * a / 2.0).sum();
                return (x.with_factors(|x| f.evaluate(x)).value() / at_zero).sqrt();
            }
        };
        let truth = matrix.with_factors(|truth| LowRank::from(truth));
        let difference = x.with_factors(|x| truth.plus(-1.0, x));
        let (rows, cols) = x.shape();
        let seen = seen.as_ref().map(|f| f.observed().pattern());
        let seen = seen.filter(|pattern| pattern.entries() < rows.saturating_mul(cols));
        let unseen = |matrix: &LowRank| {
            let squares = |_, entries: &mut [f64]| entries.iter().map(|x| x * x).sum();
            let on_seen = seen.map_or(0.0, |pattern| pattern.sample(matrix.factors(), squares).1);
            (matrix.norm().powi(2) - on_seen).abs().sqrt()
        };
        unseen(&difference) / unseen(&truth)
    }
}

/// Where a run starts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Start {
    /// The zero matrix.
    Zero,
    /// The truncated SVD of −∇f(0).
    Spectral,
    /// Random singular vectors, with singular values uniform on (0, 1).
    Random,
    /// This matrix.
    At(Point),
}

impl Start {
    /// The starting point for `f` under the bound `rank`. Only [`Start::Random`] uses the seed.
    ///
    /// # Errors
    /// If the rank bound is impossible, or ∇f(0) is needed and is not finite.
    pub fn point(&self, f: &dyn Objective, rank: usize, seed: u64) -> Result<Point, Error> {
        let (rows, cols) = f.shape();
        lowrank_solver::check_rank(rank, (rows, cols))?;
        match self {
            Self::Zero => Ok(Point::zero(rows, cols)),
            Self::Spectral => {
                let gradient = Point::zero(rows, cols).with_factors(|x| f.evaluate(x)).gradient();
                let leading = truncated_svd(&*gradient, rank)?.point;
                let negated: Vec<f64> = leading.sigma().iter().map(|sigma| -sigma).collect();
                let left: Block = leading.u().times_diagonal(&negated);
                Point::from_factors(&left, leading.v())
            }
            Self::Random => {
                let mut random = Random::for_start(seed);
                let sigma = random.sorted_uniform(rank, 0.0, 1.0);
                random.point(rows, cols, &sigma)
            }
            Self::At(point) => Ok(point.clone()),
        }
    }
}
