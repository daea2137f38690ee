//! The model, and its free energy. A line is a row or a column, and a side is all of one kind.
//!
//! (1) In standard units, an entry is uᵢ·vⱼ plus Gaussian noise of precision wᵢⱼ·ρᵢ·τⱼ. A row's
//! vector is (offset, 1, factors…) and a column's is (1, offset, factors…), so offsets need no code
//! of their own.

use lowrank_solver::simd::{Lanes, Portable, Quad};
use serde::{Deserialize, Serialize};

use super::kernels::normal::Ridge;
use super::kernels::symmetric;
use super::kernels::vectors::Vectors;
use super::tuning::{LEAST_VARIANCE, Settings};
use crate::error::Result;
use crate::sample::Sample;
use crate::units::Scales;

/// The place of the first factor in a vector.
pub(super) const FACTORS: usize = 2;

/// The rows of `sample` in standard units, with weights relative to `mean_weight`. Constant columns
/// have no such units, and are left empty.
pub(super) fn standardised(sample: &Sample, scales: &Scales, mean_weight: f64) -> Result<Sample> {
    let columns = sample.observed.pattern().compressed().1;
    let varies = |entry: usize| scales.spread[columns[entry] as usize] > 0.0;
    let all_vary = scales.spread.iter().all(|&x| x > 0.0) || (0..sample.len()).all(varies);
    let fewer = (!all_vary).then(|| sample.filtered(varies));
    let mut rows = fewer.as_ref().unwrap_or(sample).mapped(|_, j, a| scales.standard(j, a))?;
    rows.weights.iter_mut().flatten().for_each(|weight| *weight /= mean_weight);
    Ok(rows)
}

/// (2) Independent Gaussians for the numbers of a line's vector. Those of variance 0 are constants.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Prior {
    pub centre: Vec<f64>,
    pub variance: Vec<f64>,
}

/// The prior and the posterior of the rows, or of the columns.
#[derive(Clone, Debug)]
pub(super) struct Side {
    /// 0 for the rows and 1 for the columns, which is also the place of the offset.
    pub index: usize,
    pub prior: Prior,
    pub means: Vectors,
    /// Each line's second moments if covariances are full, and else its variances.
    pub moments: Option<Vectors>,
    /// Each row's ρ, or each column's τ.
    pub precisions: Vec<f64>,
}

/// The work of visiting an entry for this many multiplications, in the solver's unit.
pub(super) fn visit(multiplications: usize) -> u64 {
    multiplications as u64 + 4
}

/// The expectations under a side's posterior that the rest of a sweep needs.
pub(super) struct Sums {
    /// Over the lines: of their second moments, of their variances, and of the logarithms of the
    /// determinants of their covariances.
    pub moments: Vec<Quad>,
    pub variances: Vec<Quad>,
    pub log_determinants: f64,
    /// How far the fitted values moved, as a sum of squares in units of the noise.
    pub change: f64,
    /// For each line, the expected sum of its squared errors, weighted by all but its own precision.
    pub errors: Vec<f64>,
    /// What the update cost, as the sum of [`visit`] over its visits to entries.
    pub work: u64,
}

impl Sums {
    pub(super) fn new(width: usize) -> Self {
        let (moments, variances) = (vec![[0.0; 4]; symmetric::size(width)], vec![[0.0; 4]; width]);
        Self { moments, variances, log_determinants: 0.0, change: 0.0, errors: Vec::new(), work: 0 }
    }

    /// The sums over consecutive `parts` of a side.
    pub(super) fn of(width: usize, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::new(width);
        for part in parts {
            Portable.add_scaled(&mut all.moments, 1.0, &part.moments);
            Portable.add_scaled(&mut all.variances, 1.0, &part.variances);
            all.log_determinants += part.log_determinants;
            all.change += part.change;
            all.work += part.work;
            all.errors.extend(part.errors);
        }
        all
    }
}

impl Side {
    /// The place of the 1 that meets the other side's offset.
    pub(super) fn constant(&self) -> usize {
        1 - self.index
    }

    pub(super) fn rank(&self) -> usize {
        self.prior.centre.len() - FACTORS
    }

    /// (4) Given the other side, a line's posterior is that of a ridge regression with its prior.
    pub(super) fn regression(&self) -> Ridge {
        Ridge::new(&self.prior.centre, &self.prior.variance, self.constant())
    }

    /// The Kullback–Leibler divergence of the posterior from the prior.
    fn divergence(&self, sums: &Sums) -> f64 {
        let count = self.means.count() as f64;
        let term = |(a, (&centre, &variance)): (usize, (&f64, &f64))| {
            let moment = |b| symmetric::get(&sums.moments, a, b);
            let squares = moment(a) - centre * (2.0 * moment(self.constant()) - count * centre);
            if variance > 0.0 { squares / variance + count * (variance.ln() - 1.0) } else { 0.0 }
        };
        let terms = self.prior.centre.iter().zip(&self.prior.variance).enumerate().map(term);
        (terms.sum::<f64>() - sums.log_determinants) / 2.0
    }
}

/// (3) The free energy. `counts` are the entries of each line, and `last` is the side that was
/// updated last, whose errors are therefore current.
pub(super) fn free_energy(
    sides: &[Side; 2],
    sums: &[Sums; 2],
    counts: &[Vec<f64>; 2],
    last: usize,
) -> f64 {
    let misfit = weighted_total(&sums[last].errors, &sides[last].precisions);
    let of_side = |s: usize| {
        let logs = sides[s].precisions.iter().zip(&counts[s]).map(|(p, count)| count * p.ln());
        sides[s].divergence(&sums[s]) - logs.sum::<f64>() / 2.0
    };
    misfit / 2.0 + (of_side(0) + of_side(1))
}

fn weighted_total(errors: &[f64], precisions: &[f64]) -> f64 {
    errors.iter().zip(precisions).map(|(error, precision)| error * precision).sum()
}

/// (6) The ρ of a row with `count` entries, whose expected squared errors sum to `error`.
pub(super) fn row_precision(settings: &Settings, count: f64, error: f64) -> f64 {
    settings.row_pooling.map_or(1.0, |pooling| (pooling + count) / (pooling + error))
}

/// (6) The τ of such a column, where the noise of a `typical` entry has this variance.
pub(super) fn column_precision(settings: &Settings, count: f64, error: f64, typical: f64) -> f64 {
    let pooling = settings.column_pooling;
    ((pooling + count) / (pooling * typical + error)).min(LEAST_VARIANCE.recip())
}

/// (6) Sets every ρ and τ, and returns the variance of a typical entry's noise.
pub(super) fn update_noise(
    [rows, cols]: &mut [Side; 2],
    [by_row, by_col]: &[Sums; 2],
    counts: &[Vec<f64>; 2],
    settings: &Settings,
) -> f64 {
    let entries: f64 = counts[1].iter().sum();
    // The columns carry the level, and the rows only their departures from it.
    let level = (weighted_total(&by_row.errors, &rows.precisions) / entries).max(f64::MIN_POSITIVE);
    for (rho, (error, &count)) in
        rows.precisions.iter_mut().zip(by_row.errors.iter().zip(&counts[0]))
    {
        *rho = row_precision(settings, count, error / level);
    }

    let columns = || by_col.errors.iter().zip(&counts[1]);
    // The noises of a table's columns differ by orders of magnitude, so their mean is geometric.
    let typical = if settings.row_pooling.is_some() {
        by_col.errors.iter().sum::<f64>() / entries
    } else {
        let logs = columns().map(|(error, count)| count * (error / count).max(LEAST_VARIANCE).ln());
        (logs.sum::<f64>() / entries).exp()
    };
    let most = LEAST_VARIANCE.recip();
    for (tau, (&error, &count)) in cols.precisions.iter_mut().zip(columns()) {
        let best = column_precision(settings, count, error, typical);
        // A step by more than a factor of two needs no help.
        *tau =
            (best * (best / *tau).clamp(0.5, 2.0).powf(settings.over_relaxation - 1.0)).min(most);
    }
    typical.max(LEAST_VARIANCE)
}
