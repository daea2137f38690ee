//! A model's errors on some entries, beside those of the column means.

use lowrank_problems::Loss;
use rayon::prelude::*;

use crate::model::Model;
use crate::sample::{Located, Sample};
use crate::units::{Columns, by_row};

/// Nine in ten Gaussian errors are within this many standard errors.
const NINETY: f64 = 1.644_853_626_951_472_2;
/// Coverage is measured on about this many entries at most, which gives it to within half a point.
const ENOUGH: usize = 20_000;
/// A piece of work outweighs handing it to a thread with this many entries, and its own sums with
/// this many for each.
const PIECE: usize = 1 << 17;
const ENTRIES_A_SUM: usize = 16;

/// Sums of squared errors: the model's, and then the baseline's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Squares {
    pub count: usize,
    sums: [f64; 2],
}

impl Squares {
    fn add(&mut self, count: usize, squares: [f64; 2]) {
        self.count += count;
        self.sums = [self.sums[0] + squares[0], self.sums[1] + squares[1]];
    }

    pub(crate) fn rmse(&self) -> [f64; 2] {
        self.sums.map(|sum| (sum / self.count as f64).sqrt())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scores {
    pub all: Squares,
    /// In each column's standard deviations, over the columns that the model has.
    pub scaled: Squares,
    pub columns: Vec<Squares>,
}

impl Scores {
    pub(crate) fn on_train(model: &Model, train: &Columns, sample: &Sample) -> Self {
        let row = |i| sample.row(i).map(move |(j, a, _)| (Some(i), Some(j), a));
        let length = sample.rows().div_ceil(pieces(sample.len(), train));
        let piece = |first: usize| (first..sample.rows().min(first + length)).flat_map(row);
        Self::of(model, train, (0..sample.rows()).into_par_iter().step_by(length).map(piece))
    }

    pub(crate) fn on_test(model: &Model, train: &Columns, test: &[Located]) -> Self {
        let length = test.len().div_ceil(pieces(test.len(), train));
        Self::of(model, train, test.par_chunks(length).map(|piece| piece.iter().copied()))
    }

    fn of(
        model: &Model,
        train: &Columns,
        pieces: impl IndexedParallelIterator<Item = impl Iterator<Item = Located>>,
    ) -> Self {
        let is_logistic = model.options.loss == Loss::Logistic;
        let has_signs = is_logistic && train.all.ends[0] < 0.0;
        let zeros = || (Squares::default(), vec![Squares::default(); train.each.len()]);
        let sums = pieces.map(|entries| {
            let (mut all, mut columns) = zeros();
            entries.for_each(|(i, j, a)| {
                // A probability is compared with a label of 0 or 1.
                let a = if is_logistic { a.max(0.0) } else { a };
                let baseline = if has_signs { (train.mean(j) + 1.0) / 2.0 } else { train.mean(j) };
                let squares = [model.predict(i, j), baseline].map(|x| (x - a).powi(2));
                all.add(1, squares);
                j.into_iter().for_each(|j| columns[j].add(1, squares));
            });
            (all, columns)
        });
        let (mut all, mut columns) = zeros();
        for (whole, each) in sums.collect::<Vec<_>>() {
            all.add(whole.count, whole.sums);
            columns.iter_mut().zip(each).for_each(|(sum, part)| sum.add(part.count, part.sums));
        }
        let mut scaled = Squares::default();
        for (column, spread) in columns.iter().zip(train.spreads()) {
            scaled.add(column.count, column.sums.map(|sum| sum / spread / spread));
        }
        Self { all, scaled, columns }
    }
}

/// In how many pieces the threads score so many `entries`. Each has its own sums for the `columns`.
fn pieces(entries: usize, columns: &Columns) -> usize {
    (entries / PIECE.max(ENTRIES_A_SUM * columns.each.len())).max(1)
}

/// The RMS error of the means of the rows of `train` on the `test` entries.
pub(crate) fn row_baseline(train: &Sample, columns: &Columns, test: &[Located]) -> f64 {
    let means: Vec<_> = by_row(train).map(|row| (row.count > 0).then_some(row.mean)).collect();
    let mean = |row: Option<usize>| row.and_then(|i| means[i]).unwrap_or(columns.all.mean);
    (test.iter().map(|&(i, _, a)| (mean(i) - a).powi(2)).sum::<f64>() / test.len() as f64).sqrt()
}

/// The share of the `test` entries inside their 90% intervals, if the model has any.
pub(crate) fn coverage(model: &Model, test: &[Located]) -> Option<f64> {
    // Whole rows are skipped, since most of the work is done once for each.
    let stride = test.len().div_ceil(ENOUGH);
    let picked: Vec<_> = test.iter().filter(|(i, ..)| i.unwrap_or(0) % stride == 0).collect();
    let cells: Vec<_> = picked.iter().map(|&&(i, j, _)| (i, j)).collect();
    let errors = model.standard_errors(&cells).ok()?;
    let judged = || picked.iter().zip(&errors).filter(|(_, error)| !error.is_nan());
    let inside =
        judged().filter(|&(&&(i, j, a), error)| (model.predict(i, j) - a).abs() <= NINETY * error);
    Some(inside.count() as f64 / judged().count() as f64).filter(|share| !share.is_nan())
}
