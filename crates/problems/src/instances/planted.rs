//! Instances that hide a random matrix of low rank.

use std::sync::Arc;

use lowrank_data::{Matrix, SparseMatrix};
use lowrank_solver::{Error, Point};

use super::{Sampling, wlra};
use crate::instance::{Instance, Start};
use crate::objectives::{Completion, Loss, Sensing, Term};
use crate::random::Random;
use crate::truth::Truth;

/// The singular values of a hidden matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Spectrum {
    /// Uniform on (0, 1), as in the completion experiment of arXiv:2201.03962.
    Uniform,
    /// Falling geometrically from √(mn) by this condition number, so that entries are of order 1.
    Geometric(f64),
}

/// A random m×n matrix of low rank, seen with Gaussian noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Planted {
    rows: usize,
    cols: usize,
    rank: usize,
    spectrum: Spectrum,
    noise: f64,
    outliers: f64,
    sampling: Sampling,
}

impl Planted {
    /// The family with this true `rank`. `noise` is relative to the root mean square of the entries.
    ///
    /// # Errors
    /// If the rank does not fit the shape, the condition number is below 1 or the noise negative.
    pub fn new(
        (rows, cols): (usize, usize),
        rank: usize,
        spectrum: Spectrum,
        noise: f64,
    ) -> Result<Self, Error> {
        let fits = (1..=rows.min(cols)).contains(&rank);
        Error::require(fits, "true_rank", rank as f64, "from 1 to the shorter side")?;
        let is_size = noise >= 0.0 && noise.is_finite();
        Error::require(is_size, "noise", noise, "finite and not negative")?;
        if let Spectrum::Geometric(cond) = spectrum {
            Error::require(cond >= 1.0 && cond.is_finite(), "cond", cond, "finite and at least 1")?;
        }
        Ok(Self { rows, cols, rank, spectrum, noise, outliers: 0.0, sampling: Sampling::Uniform })
    }

    /// The number of parameters of a matrix of this shape and rank.
    pub fn degrees_of_freedom(&self) -> usize {
        self.rank * (self.rows + self.cols - self.rank)
    }

    /// The hidden matrix for this seed.
    ///
    /// # Errors
    /// None, for a family that [`Self::new`] accepted.
    pub fn truth(&self, seed: u64) -> Result<Point, Error> {
        self.draw(&mut Random::new(seed))
    }

    /// The same family with this share of its observations replaced by outliers, ten times the size
    /// of a typical entry.
    ///
    /// # Errors
    /// Unless the share is between 0 and 1.
    pub fn with_outliers(self, share: f64) -> Result<Self, Error> {
        let outliers = check_share("outliers", share)?;
        Ok(Self { outliers, ..self })
    }

    /// The same family with its entries observed in another way.
    #[must_use]
    pub fn with_sampling(self, sampling: Sampling) -> Self {
        Self { sampling, ..self }
    }

    /// Exactly `entries` uniformly chosen entries of the noisy matrix.
    ///
    /// # Errors
    /// If the matrix has fewer cells than that.
    pub fn observe(&self, entries: usize, seed: u64) -> Result<SparseMatrix, Error> {
        Ok(self.observe_for(Loss::Squares, entries, seed)?.1)
    }

    /// For the logistic loss the entries are log-odds, and each observation is a label of ±1.
    fn observe_for(
        &self,
        loss: Loss,
        entries: usize,
        seed: u64,
    ) -> Result<(Point, SparseMatrix), Error> {
        let mut random = Random::new(seed);
        let truth = self.draw(&mut random)?;
        let pattern =
            self.sampling.draw(&mut random, (self.rows, self.cols), self.rank, entries)?;
        let mut values = truth.with_factors(|x| pattern.sample(x, |_, _| 0.0)).0.to_vec();
        self.add_noise(&truth, &mut values, &mut random);
        if loss == Loss::Logistic {
            let mut label =
                |x: f64| if random.uniform(0.0, 1.0 + (-x).exp()) < 1.0 { 1.0 } else { -1.0 };
            values.iter_mut().for_each(|x| *x = label(*x));
        }
        Ok((truth, SparseMatrix::new(pattern, values)?))
    }

    /// Completion from `entries` entries under `loss`, for the rank bound `rank`.
    ///
    /// # Errors
    /// If the matrix has fewer cells than that, or the loss is invalid.
    pub fn completion(
        &self,
        entries: usize,
        loss: Loss,
        rank: usize,
        seed: u64,
    ) -> Result<Instance, Error> {
        let (truth, observed) = self.observe_for(loss, entries, seed)?;
        let f = Arc::new(Completion::new(observed).with_loss(loss)?);
        Ok(Instance {
            minimum: self.minimum(rank).filter(|_| loss != Loss::Logistic),
            lipschitz: Some(1.0),
            truth: Some(Truth::new(truth, Some(f.clone()))),
            ..Instance::with_data(f, Start::Spectral)
        })
    }

    /// Sensing from `measurements` sums of `terms` random entries, with Gaussian coefficients.
    ///
    /// # Errors
    /// If there are more than 2³² − 1 measurements, rows or columns.
    pub fn sensing(
        &self,
        measurements: usize,
        terms: usize,
        rank: usize,
        seed: u64,
    ) -> Result<Instance, Error> {
        let count =
            |n: usize| u32::try_from(n).map_err(|_| Error::Pattern("a size is above 4294967295"));
        let (rows, cols) = (count(self.rows)?, count(self.cols)?);
        let mut random = Random::new(seed);
        let truth = self.draw(&mut random)?;
        let term = |measurement| Term {
            measurement,
            row: random.below(rows),
            col: random.below(cols),
            coefficient: random.gaussian() / (terms as f64).sqrt(),
        };
        let all = (0..count(measurements)?)
            .flat_map(|i| std::iter::repeat_n(i, terms))
            .map(term)
            .collect();
        let blank = Sensing::new((self.rows, self.cols), all, vec![0.0; measurements])?;
        let f =
            truth.with_factors(|x| blank.taken_of(x, |y| self.add_noise(&truth, y, &mut random)));
        Ok(Instance { minimum: self.minimum(rank), ..f.into() }.with_truth(truth))
    }

    /// Approximation of the whole noisy matrix, with weights uniform between `min_weight` and 1.
    ///
    /// # Errors
    /// Unless `min_weight` is between 0 and 1.
    pub fn wlra(&self, min_weight: f64, rank: usize, seed: u64) -> Result<Instance, Error> {
        let mut random = Random::new(seed);
        let truth = self.draw(&mut random)?;
        let weights =
            random.uniform_block(self.rows, self.cols, check_share("min_weight", min_weight)?, 1.0);
        let mut target = truth.to_dense();
        (0..self.rows).for_each(|i| self.add_noise(&truth, target.row_mut(i), &mut random));
        let instance = wlra(Matrix::Dense(target), Some(Matrix::Dense(weights)))?;
        Ok(Instance { minimum: self.minimum(rank), ..instance }.with_truth(truth))
    }

    fn minimum(&self, bound: usize) -> Option<f64> {
        (self.noise == 0.0 && self.outliers == 0.0 && bound >= self.rank).then_some(0.0)
    }

    fn cells(&self) -> f64 {
        self.rows as f64 * self.cols as f64
    }

    fn draw(&self, random: &mut Random) -> Result<Point, Error> {
        let sigma = match self.spectrum {
            Spectrum::Uniform => random.sorted_uniform(self.rank, 0.0, 1.0),
            Spectrum::Geometric(cond) => {
                let steps = (self.rank - 1).max(1) as f64;
                (0..self.rank).map(|j| self.cells().sqrt() / cond.powf(j as f64 / steps)).collect()
            }
        };
        random.point(self.rows, self.cols, &sigma)
    }

    fn add_noise(&self, truth: &Point, values: &mut [f64], random: &mut Random) {
        let typical = (truth.norm_squared() / self.cells()).sqrt();
        for value in values {
            if self.noise > 0.0 {
                *value += self.noise * typical * random.gaussian();
            }
            if self.outliers > 0.0 && random.uniform(0.0, 1.0) < self.outliers {
                *value = 10.0 * typical * random.gaussian();
            }
        }
    }
}

pub(super) fn check_share(name: &'static str, share: f64) -> Result<f64, Error> {
    Error::require((0.0..=1.0).contains(&share), name, share, "from 0 to 1")
}
