//! The principal components of the data that a model describes.

use lowrank_solver::{Block, Point};

use crate::error::Result;
use crate::model::Model;
use crate::surface::scale_rows;

/// The directions in which a model's rows vary most.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Components {
    /// A row for each column of the data, and an orthonormal column for each component. The largest
    /// entry of each is positive.
    pub loadings: Block,
    /// For each row of the data, where its fitted values lie along each component.
    pub scores: Block,
    /// Each component's share of all the variance, noise included. They fall.
    pub explained: Vec<f64>,
}

impl Model {
    /// The principal components that the data would have without their gaps, up to the model's
    /// rank. The columns are centred, and those of a table are in their own standard deviations.
    ///
    /// # Errors
    /// If the model is not finite.
    pub fn components(&self) -> Result<Components> {
        let (left, right, noise) = match &self.posterior {
            Some(posterior) if self.rule.is_none() => posterior.as_factors(),
            _ => self.as_factors()?,
        };
        // The covariance is right·rightᵀ plus the noise, which turns the leading directions a little.
        let (rank, columns) = (right.cols().min(right.rows()), right.rows());
        let none = || Components {
            loadings: Block::zeros(columns, 0),
            scores: Block::zeros(left.rows(), 0),
            explained: Vec::new(),
        };
        let total = right.norm_squared() + noise.iter().sum::<f64>();
        if rank == 0 || right.norm_squared() == 0.0 {
            return Ok(none());
        }
        let turned = scale_rows(&right, |j| noise[j] * columns as f64 / total);
        let span = Point::from_factors(&right.beside(&turned), &Block::identity(2 * right.cols()))?;
        let (basis, shared) = (span.u(), right.transpose_times(span.u()));
        let own = basis.transpose_times(&scale_rows(basis, |j| noise[j]));
        let small = shared.transpose_times(&shared).plus(1.0, &own);
        let eigen = Point::from_factors(&small, &Block::identity(small.cols()))?;
        let eigen = eigen.truncated(rank.min(eigen.rank()));

        let loadings = basis.times(eigen.u());
        let sign = |l: usize| {
            let entries = (0..columns).map(|j| loadings[(j, l)]);
            entries.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0).signum()
        };
        let loadings = loadings.times_diagonal(&Vec::from_iter((0..eigen.rank()).map(sign)));
        Ok(Components {
            scores: left.times(&right.transpose_times(&loadings)),
            loadings,
            explained: eigen.sigma().iter().map(|variance| variance / total).collect(),
        })
    }

    /// The centred fit as left·rightᵀ, with the variance 1 in `left`, and each column's noise.
    fn as_factors(&self) -> Result<(Block, Block, Vec<f64>)> {
        let (surface, rows, cols) = (&self.surface, self.rows.count(), self.cols.count());
        let scales = self.rule.as_ref().and_then(|rule| rule.scales.as_ref());
        let scale = |j: usize| scales.map_or(1.0, |scales| scales[j].recip());
        let offsets = Block::from_fn(rows, 1, |i, _| surface.offsets.rows[i]);
        let left = surface.u.times_diagonal(&surface.sigma).beside(&offsets);
        let right = scale_rows(&surface.v.beside(&Block::from_fn(cols, 1, |_, _| 1.0)), scale);
        let mean = |l: usize| (0..rows).map(|i| left[(i, l)]).sum::<f64>() / rows as f64;
        let means: Vec<f64> = (0..left.cols()).map(mean).collect();
        let centred = Block::from_fn(rows, left.cols(), |i, l| left[(i, l)] - means[l]);
        let (point, root) = (Point::from_factors(&centred, &right)?, (rows as f64).sqrt());
        let right = point.v().times_diagonal(point.sigma()).scaled(root.recip());
        // A scaled column has the variance 1, and what the fit lacks of that is its noise.
        let error = self.about.get("train_rmse").and_then(|x| x.as_f64()).unwrap_or(0.0);
        let noise = |j: usize| match scales {
            Some(_) => (1.0 - right.row(j).iter().map(|x| x * x).sum::<f64>()).max(0.0),
            None => error * error,
        };
        let noise = (0..cols).map(noise).collect();
        Ok((point.u().clone().scaled(root), right, noise))
    }
}
