//! What an automatic fit has learned: its predictions, their variances, and the rule for a new row.

use lowrank_solver::simd::{Lanes, Portable, Quad};
use lowrank_solver::{Block, Point, with_lanes};
use rayon::prelude::*;

use super::kernels::vectors::{Vectors, padded};
use super::kernels::{normal, symmetric};
use super::model::{self, FACTORS, Side};
use super::tuning::{Covariance, EXACT, NEW_ROW_ROUNDS, Regime};
use crate::error::Result;
use crate::options::Units;
use crate::sample::{Entry, Sample, Seen};
use crate::surface::{Offsets, Surface};
use crate::units::{Columns, FEWEST_FOR_SPREAD, Scales, common_level, median};

/// A table whose rows have their own units is fitted transposed: the `sides` and the `scales` are
/// those of its transpose, and the methods here turn them back.
#[derive(Clone, Debug)]
pub(crate) struct Posterior {
    pub(super) regime: Regime,
    pub(super) scales: Scales,
    pub(super) mean_weight: f64,
    /// The variance of a typical entry's noise, in standard units.
    pub(super) noise: f64,
    pub(super) sides: [Side; 2],
}

/// What an automatic fit that is under way expects the matrix to be.
#[derive(Clone, Copy, Debug)]
pub struct Estimate<'a>(pub(super) &'a Posterior);

impl Estimate<'_> {
    /// The whole matrix in the data's units, with its offsets, and kept to no range.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn point(&self) -> Result<Point, lowrank_solver::Error> {
        let (Posterior { scales, sides: [rows, cols], .. }, length) = (self.0, self.0.length());
        let left = Block::from_fn(rows.means.count(), length, |i, a| rows.means.numbers(i)[a]);
        let right = Block::from_fn(cols.means.count(), length, |j, a| {
            let centre = if a == rows.constant() { scales.centre[j] } else { 0.0 };
            centre + scales.spread[j] * cols.means.numbers(j)[a]
        });
        let (factors, first) = ([left, right], self.0.row_side());
        Point::from_factors(&factors[first], &factors[1 - first])
    }
}

impl Posterior {
    pub(crate) fn units(&self) -> Units {
        self.regime.units
    }

    pub(super) fn is_exact(&self) -> bool {
        self.noise < EXACT
    }

    /// The numbers in a line's vector.
    pub(super) fn length(&self) -> usize {
        self.sides[0].prior.centre.len()
    }

    /// Which of the `sides` has the rows of the user's data.
    pub(super) fn row_side(&self) -> usize {
        usize::from(self.units() == Units::Rows)
    }

    /// (9) The expected matrix. Its offsets alone are the prediction for a row or column never seen.
    pub(crate) fn surface(&self) -> Result<Surface> {
        let ([rows, cols], Scales { centre, spread }) = (&self.sides, &self.scales);
        let (row, col) = (padded(&rows.prior.centre), padded(&cols.prior.centre));
        let typical = Portable.dot(&row, &col);
        let level = |j: usize| centre[j] + spread[j] * Portable.dot(&row, cols.means.at(j));
        let levels = || (0..centre.len()).map(level);
        let (mean, scale) = match self.units() {
            Units::Shared => (centre[0] + spread[0] * typical, spread[0]),
            _ => (common_level(median(levels()), levels().zip(spread.iter().copied())), 0.0),
        };
        let row_offset = |i| scale * (Portable.dot(rows.means.at(i), &col) - typical);
        let offsets = Offsets {
            mean,
            rows: (0..rows.means.count()).map(row_offset).collect(),
            cols: levels().map(|level| level - mean).collect(),
        };
        let factors = |side: &Side, scale: &dyn Fn(usize) -> f64| {
            Block::from_fn(side.means.count(), side.rank(), |i, l| {
                scale(i) * (side.means.numbers(i)[FACTORS + l] - side.prior.centre[FACTORS + l])
            })
        };
        let (left, right) = (factors(rows, &|_| 1.0), factors(cols, &|j| spread[j]));
        let surface = Surface::of_factors(offsets, &left, &right)?;
        Ok(if self.row_side() == 0 { surface } else { surface.transposed() })
    }

    /// The same columns, with the rows of `sample`.
    pub(crate) fn with_rows(&self, sample: &Sample) -> Result<Self> {
        let (own, settings) = (self.row_side(), self.regime.settings());
        let (scales, lines) = self.standardised_rows(sample)?;
        let (old, count) = (&self.sides[own], lines.rows());
        let (width, first) = (old.means.width, [1.0, self.noise.recip()][own]);
        let (mut means, mut precisions) = (Vectors::zeros(count, width), vec![first; count]);
        let rounds = if self.units() == Units::Own { 1 } else { NEW_ROW_ROUNDS };
        let rows = means.quads_mut().par_chunks_mut(width).zip(&mut precisions).enumerate();
        rows.for_each(|(i, (mean, precision))| {
            let (mut ridge, equations) = (old.regression(), self.equations(own, lines.row(i)));
            let entries = lines.row(i).len() as f64;
            for _ in 0..rounds {
                let error =
                    with_lanes!(|lanes| ridge.solve(lanes, &mut equations.clone(), *precision));
                *precision = match own {
                    0 => model::row_precision(settings, entries, error),
                    _ => model::column_precision(settings, entries, error, self.noise),
                };
            }
            mean.copy_from_slice(&ridge.mean);
        });
        let rows = Side { index: own, prior: old.prior.clone(), means, moments: None, precisions };
        let mut sides = [rows, self.sides[1 - own].clone()];
        sides.rotate_left(own);
        Ok(Self { sides, scales, ..*self })
    }

    /// New rows in standard units, and the scales that bring them there.
    fn standardised_rows(&self, sample: &Sample) -> Result<(Scales, Sample)> {
        if self.row_side() == 0 {
            let lines = model::standardised(sample, &self.scales, self.mean_weight)?;
            return Ok((self.scales.clone(), lines));
        }
        let transposed = sample.transposed()?;
        let rows = Columns::of(&transposed);
        let (mut scales, typical) =
            (Scales::new(&rows, Units::Own), median(self.scales.centre.iter().copied()));
        let empty = scales.centre.iter_mut().zip(&rows.each).filter(|(_, row)| row.count == 0);
        empty.for_each(|(centre, _)| *centre = typical);
        let lines = model::standardised(&transposed, &scales, self.mean_weight)?;
        Ok((scales, lines.transposed()?))
    }

    /// (9) The mean and the variance of a new observation in `row`, in each of the `cols`. The variance
    /// is NaN where the units are unknown.
    pub(crate) fn predictive(
        &self,
        seen: &Seen,
        row: Option<usize>,
        cols: &[Option<usize>],
    ) -> Vec<(f64, f64)> {
        let (side, Scales { centre, spread }) = (self.row_side(), &self.scales);
        let (rows, columns) = (&self.sides[side], &self.sides[1 - side]);
        // A few entries do not tell a row's own unit.
        let has_unit = |&i: &usize| side == 0 || seen.row(i).count() >= FEWEST_FOR_SPREAD;
        let measured = row.filter(has_unit);
        let scale = |col: Option<usize>| {
            let line = [col, measured][side].or((self.units() == Units::Shared).then_some(0));
            line.filter(|&line| spread[line] > 0.0)
        };
        let precision = |of: &Side, line: Option<usize>| {
            line.map_or([1.0, self.noise.recip()][of.index], |line| of.precisions[line])
        };
        let entries = row.into_iter().flat_map(|i| seen.row(i));
        let entries = entries.filter(|&(j, _)| scale(Some(j)).is_some());
        let mut equations =
            self.equations(side, entries.map(|(j, weight)| (j, 0.0, weight / self.mean_weight)));
        let (mut ridge, own_precision) = (rows.regression(), precision(rows, row));
        let (unseen, mut moments) = (padded(&columns.prior.centre), ridge.moments.clone());
        let mut predictions = Vec::with_capacity(cols.len());
        with_lanes!(|lanes| {
            // The covariance depends on where the entries are, and not on their values.
            ridge.solve(lanes, &mut equations, own_precision);
            let own = row.map_or(&ridge.mean[..], |i| rows.means.at(i));
            symmetric::add_outer(lanes, &mut ridge.moments, -1.0, &ridge.mean);
            symmetric::add_outer(lanes, &mut ridge.moments, 1.0, own);
            for &col in cols {
                let theirs = col.map_or(&unseen[..], |j| columns.means.at(j));
                self.moments(lanes, (columns, col), theirs, &mut moments);
                let mean = lanes.dot(own, theirs);
                let square = symmetric::inner(lanes, &ridge.moments, &moments, own.len());
                let noise = precision(columns, col).recip() / own_precision;
                let variance = (square - mean * mean).max(0.0) + noise;
                predictions.push(scale(col).map_or((f64::NAN, f64::NAN), |line| {
                    (centre[line] + spread[line] * mean, spread[line].powi(2) * variance)
                }));
            }
        });
        predictions
    }

    /// The normal equations of a line of this `side` with these `entries`.
    pub(super) fn equations(&self, side: usize, entries: impl Iterator<Item = Entry>) -> Vec<Quad> {
        let (other, entries): (_, Vec<_>) = (&self.sides[1 - side], entries.collect());
        let mut equations = vec![[0.0; 4]; normal::size(other.means.width)];
        let mut moments = vec![[0.0; 4]; symmetric::size(other.means.width)];
        with_lanes!(|lanes| for &(j, value, weight) in &entries {
            let (mean, weight) = (other.means.at(j), weight * other.precisions[j]);
            self.moments(lanes, (other, Some(j)), mean, &mut moments);
            normal::add_entry(lanes, &mut equations, (&moments, mean), value, weight);
        });
        equations
    }

    /// The second moments of a line with this `mean`. One that was never seen has the prior's.
    #[inline(always)]
    fn moments(
        &self,
        lanes: impl Lanes,
        (side, line): (&Side, Option<usize>),
        mean: &[Quad],
        moments: &mut [Quad],
    ) {
        let variances = match line.zip(side.moments.as_ref()) {
            Some((j, all)) if self.regime.covariance == Covariance::Full => {
                return moments.copy_from_slice(all.at(j));
            }
            Some((j, all)) => all.numbers(j),
            None => &side.prior.variance,
        };
        moments.fill([0.0; 4]);
        symmetric::add_outer(lanes, moments, 1.0, mean);
        variances.iter().enumerate().for_each(|(a, &x)| symmetric::add_to_diagonal(moments, a, x));
    }
}
