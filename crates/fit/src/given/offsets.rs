//! Fitting a mean, and an offset for each row and column.

use lowrank_problems::Loss;
use rayon::prelude::*;

use crate::sample::{Entry, Sample};
use crate::surface::Offsets;
use crate::units::{Columns, common_level, median};

/// The candidates for how many entries' worth of pull towards zero an offset feels.
const SHRINKAGES: [f64; 7] = [1e-6, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0];
/// The best is the ratio of the noise to the offsets' variance, which rows with so many entries tell.
const ENOUGH_ENTRIES: usize = 500_000;
/// Sweeps end after this many, or once the offsets move by this share of their first move.
const MOST_SWEEPS: usize = 100;
const ACCURACY: f64 = 1e-4;
/// Reweightings under Huber's loss, and the first of them whose errors are good enough to call gross.
const ROUNDS: usize = 8;
const FIRST_STRICT_ROUND: usize = 3;
/// Under Huber's loss, an error of this many typical errors and thresholds pulls no offset at all.
const GROSS: f64 = 20.0;

/// The pull on the rows' offsets and on the columns'.
pub(super) type Shrinkage = [f64; 2];

/// For columns in different units. No one number can be added to all of a row, and no column
/// should be drawn towards the others.
pub(super) const COLUMNS_ONLY: Shrinkage = [f64::INFINITY, 0.0];

pub(super) fn fit(sample: &Sample, shrinkage: Shrinkage, loss: Loss) -> Offsets {
    let Loss::Huber(threshold) = loss else { return ridge(sample, shrinkage) };
    // Least squares with weights that follow the errors, from the columns' medians.
    let mut offsets = Offsets::zero(sample.shape());
    let mut columns = vec![Vec::new(); offsets.cols.len()];
    sample.entries().for_each(|([_, j], x, _)| columns[j].push(x));
    offsets.cols = columns.into_iter().map(|column| median(column.into_iter())).collect();
    let mut tempered = sample.clone();
    for round in 0..ROUNDS {
        let error = |[i, j]: [usize; 2], x: f64| (x - offsets.at(Some(i), Some(j))).abs();
        let typical = median(sample.entries().map(|(at, x, _)| error(at, x))).max(threshold);
        let temper = |(at, x, weight): (_, _, f64)| {
            let error = error(at, x);
            let share = (threshold / error).min(1.0);
            let strict = share * (GROSS * typical / error).min(1.0).powi(2);
            weight * if round >= FIRST_STRICT_ROUND { strict } else { share }
        };
        tempered.weights = Some(sample.entries().map(temper).collect());
        offsets = ridge(&tempered, shrinkage);
    }
    offsets
}

/// Ridge regression, by updating the rows and the columns in turn.
fn ridge(sample: &Sample, shrinkage: Shrinkage) -> Offsets {
    let mut offsets = Offsets::zero(sample.shape());
    let total: f64 = sample.entries().map(|entry| entry.2).sum();
    if total == 0.0 {
        return offsets;
    }
    offsets.mean = sample.entries().map(|(_, a, weight)| a * (weight / total)).sum();
    if shrinkage == COLUMNS_ONLY {
        let columns =
            Columns::of(sample).each.into_iter().map(|column| (column.mean, column.spread()));
        offsets.mean = common_level(offsets.mean, columns);
    }
    let (pulls, mut first_change) = (shrinkage.map(|x| x * total / sample.len() as f64), None);
    for _ in 0..MOST_SWEEPS {
        let mut change: f64 = 0.0;
        let mut settle = |offset: &mut f64, (sum, weight): (f64, f64)| {
            if weight > 0.0 {
                change = change.max((std::mem::replace(offset, sum / weight) - sum / weight).abs());
            }
        };
        let Offsets { mean, rows, cols } = &mut offsets;
        let add = |sum: (f64, f64), rest: f64, weight| (sum.0 + weight * rest, sum.1 + weight);
        let mut by_col = vec![(0.0, pulls[1]); cols.len()];
        for (i, row) in rows.iter_mut().enumerate() {
            let entries = sample.row(i).map(|(j, a, weight)| (j, a - *mean, weight));
            let own = |sum, (j, a, weight): Entry| add(sum, a - cols[j], weight);
            settle(row, entries.clone().fold((0.0, pulls[0]), own));
            entries.for_each(|(j, a, weight)| by_col[j] = add(by_col[j], a - *row, weight));
        }
        cols.iter_mut().zip(by_col).for_each(|(col, sum)| settle(col, sum));
        if change <= ACCURACY * *first_change.get_or_insert(change) {
            break;
        }
    }
    offsets
}

/// The shrinkage with which offsets from `train` predict `validation` best.
pub(super) fn best_shrinkage(train: &Sample, validation: &Sample, loss: Loss) -> Shrinkage {
    let stride = train.len() / ENOUGH_ENTRIES;
    let fewer = (stride > 1).then(|| [train, validation].map(|all| all.thinned(stride)));
    let [train, validation] = fewer.as_ref().map_or([train, validation], |both| both.each_ref());
    let score = |shrinkage: f64| {
        let offsets = fit(train, [shrinkage; 2], loss);
        let cost = |([i, j], a, weight): ([usize; 2], f64, f64)| {
            weight * loss.at(offsets.at(Some(i), Some(j)), a).0
        };
        (validation.entries().map(cost).sum::<f64>(), shrinkage)
    };
    let scored: Vec<_> = SHRINKAGES.into_par_iter().map(score).collect();
    [scored.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1.0, |best| best.1); 2]
}
