//! The columns' centres and spreads, and whether they share a unit.

use crate::options::{Options, Units};
use crate::sample::Sample;

/// Ratings take no more distinct values than this, such as the half points from 0 to 10.
const MOST_LEVELS: usize = 21;
/// Columns whose spreads are this far apart cannot share a unit.
pub(crate) const EVIDENT: f64 = 100.0;

/// Rows have their own units if the ninth decile of their spreads is this far above the first, and
/// a typical row is this much narrower than a typical column, which then mixes their units.
const ROWS_APART: f64 = 30.0;
const NARROWER: f64 = 3.0;
/// A line with fewer entries says little about its spread.
pub(crate) const FEWEST_FOR_SPREAD: usize = 5;
/// The squares of smaller differences, summed and divided, come close to underflow.
const TINY: f64 = 1e-120;
/// A number this far below another keeps ten digits in their sum.
const KEPT_DIGITS: f64 = 1e-6;

/// Weighted statistics of some values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Statistics {
    pub count: usize,
    weight: f64,
    pub mean: f64,
    squares: f64,
    /// The least and the greatest value, and how often each comes.
    pub ends: [f64; 2],
    pub ties: [usize; 2],
}

impl Statistics {
    const NONE: Self = Self {
        count: 0,
        weight: 0.0,
        mean: 0.0,
        squares: 0.0,
        ends: [f64::INFINITY, f64::NEG_INFINITY],
        ties: [0; 2],
    };

    fn of(x: f64, weight: f64) -> Self {
        Self { count: 1, weight, mean: x, squares: 0.0, ends: [x; 2], ties: [1; 2] }
    }

    /// By Chan's formula, which a large mean does not disturb.
    fn merge(&mut self, other: &Self) {
        let (gap, total) = (other.mean - self.mean, self.weight + other.weight);
        let share = other.weight / total;
        self.squares += other.squares + gap * gap * self.weight * share;
        self.mean += gap * share;
        (self.count, self.weight) = (self.count + other.count, total);
        for (end, beyond) in
            [other.ends[0] < self.ends[0], other.ends[1] > self.ends[1]].into_iter().enumerate()
        {
            if beyond {
                (self.ends[end], self.ties[end]) = (other.ends[end], other.ties[end]);
            } else if other.ends[end] == self.ends[end] {
                self.ties[end] += other.ties[end];
            }
        }
    }

    /// The standard deviation.
    pub(crate) fn spread(&self) -> f64 {
        if self.count == 0 { 0.0 } else { (self.squares / self.weight).sqrt() }
    }
}

/// The statistics of each column of a sample, and of all its entries.
#[derive(Clone, Debug)]
pub(crate) struct Columns {
    pub each: Vec<Statistics>,
    pub all: Statistics,
    /// What the pattern and the values suggest.
    pub units: Units,
    /// The ratio of the largest spread to the least, if most entries lie in columns that have one.
    pub disparity: f64,
    /// Whether it is evidently the rows that have their own units, and not the columns.
    rows_differ: bool,
}

impl Columns {
    pub(crate) fn of(sample: &Sample) -> Self {
        let (mut each, mut all) = (vec![Statistics::NONE; sample.shape().1], Statistics::NONE);
        let (mut levels, mut rows, mut last_row) = (Vec::new(), 0, usize::MAX);
        let mean_weight = sample.mean_weight();
        sample.entries().for_each(|([i, j], x, weight)| {
            let weight = (weight / mean_weight).max(f64::MIN_POSITIVE);
            each[j].merge(&Statistics::of(x, weight));
            rows += usize::from(std::mem::replace(&mut last_row, i) != i);
            if levels.len() <= MOST_LEVELS && !levels.contains(&x) {
                levels.push(x);
            }
        });
        let used = || each.iter().filter(|column| column.count > 0);
        used().for_each(|column| all.merge(column));

        let measured =
            || used().filter(|column| column.count >= FEWEST_FOR_SPREAD && column.spread() > 0.0);
        let (least, most) = measured()
            .map(Statistics::spread)
            .fold((f64::INFINITY, 0.0), |(least, most), x| (x.min(least), x.max(most)));
        let are_ratings = levels.len() <= MOST_LEVELS && all.count >= 5 * levels.len();
        let are_most = 2 * measured().count() > used().count();
        let disparity = if are_most && !are_ratings { most / least } else { 1.0 };

        // A full table is told by its pattern alone, so that a change of units changes nothing else.
        let (cols, typical) = (used().count(), median(used().map(|column| column.count as f64)));
        let density = all.count as f64 / (rows as f64 * cols as f64);
        let is_table = (density >= 0.5 && (typical >= 12.0 || cols <= 10 * rows))
            || (density >= 0.1 && typical >= 20.0 && !are_ratings);
        let units = if is_table || disparity > EVIDENT { Units::Own } else { Units::Shared };
        let rows_differ = !are_ratings && density >= 0.1 && {
            let (rows, cols) = (log_spreads(by_row(sample)), log_spreads(each.iter().copied()));
            let (tenth, mean) =
                (rows.len() / 10, |all: &[f64]| all.iter().sum::<f64>() / all.len() as f64);
            !rows.is_empty()
                && rows[rows.len() - 1 - tenth] - rows[tenth] > ROWS_APART.ln()
                && mean(&cols) - mean(&rows) > NARROWER.ln()
        };
        Self { each, all, units, disparity, rows_differ }
    }

    /// The units that the `options` give, or else that the data suggest for their kind of fit.
    pub(crate) fn units_for(&self, options: &Options) -> Units {
        let by_rows = self.rows_differ && options.rank.is_none();
        options.units.unwrap_or(if by_rows { Units::Rows } else { self.units })
    }

    /// The plain baseline: the mean of the column, or of everything if the column has no entry.
    pub(crate) fn mean(&self, col: Option<usize>) -> f64 {
        col.map(|j| &self.each[j]).filter(|column| column.count > 0).unwrap_or(&self.all).mean
    }

    /// A positive spread for each column: its own, or else the median of the others'.
    pub(crate) fn spreads(&self) -> Vec<f64> {
        let own = || self.each.iter().map(Statistics::spread);
        let typical = median(own().filter(|&spread| spread > 0.0));
        own().map(|x| [x, typical].into_iter().find(|&x| x > 0.0).unwrap_or(1.0)).collect()
    }
}

/// A line whose values differ, but by so little that their squares would underflow; and by how much.
pub(crate) fn tiniest(lines: impl Iterator<Item = Statistics>) -> Option<(usize, f64)> {
    let spans = lines.map(|line| line.ends[1] - line.ends[0]);
    spans.enumerate().find(|&(_, span)| 0.0 < span && span < TINY)
}

/// The statistics of each row of `sample`.
pub(crate) fn by_row(sample: &Sample) -> impl Iterator<Item = Statistics> {
    (0..sample.rows()).map(|i| {
        let mut row = Statistics::NONE;
        sample.row(i).for_each(|(_, x, _)| row.merge(&Statistics::of(x, 1.0)));
        row
    })
}

/// The logarithms of the `lines`' spreads, in order, if most have one.
fn log_spreads(lines: impl Iterator<Item = Statistics>) -> Vec<f64> {
    let all: Vec<_> = lines.collect();
    // Where the least value comes often, as 0 does among rare events, the spread is no unit.
    let measured =
        all.iter().filter(|line| line.count >= FEWEST_FOR_SPREAD && 3 * line.ties[0] < line.count);
    let mut logs: Vec<f64> =
        measured.map(|line| line.spread().max(f64::MIN_POSITIVE).ln()).collect();
    logs.sort_unstable_by(f64::total_cmp);
    if 2 * logs.len() > all.len() { logs } else { Vec::new() }
}

/// The upper median, or 0 if there are no `values`.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// The level from which those of the columns, given with their spreads, are stored as offsets: the
/// `middle` one, or 0 if that would round away the digits of a column with tiny units.
pub(crate) fn common_level(middle: f64, mut columns: impl Iterator<Item = (f64, f64)>) -> f64 {
    let is_lost = |(level, spread): (f64, f64)| {
        (f64::MIN_POSITIVE..KEPT_DIGITS * middle.abs()).contains(&(level.abs() + spread))
    };
    if columns.any(is_lost) { 0.0 } else { middle }
}

/// The centre and the spread that bring each column to standard units. A spread may be 0.
#[derive(Clone, Debug)]
pub(crate) struct Scales {
    pub centre: Vec<f64>,
    pub spread: Vec<f64>,
}

impl Scales {
    pub(crate) fn new(columns: &Columns, units: Units) -> Self {
        let means = columns.each.iter().filter(|column| column.count > 0).map(|column| column.mean);
        let typical = median(means);
        let scale = |column: &Statistics| match units {
            Units::Shared => (columns.all.mean, columns.all.spread()),
            _ if column.count == 0 => (typical, 0.0),
            _ => (column.mean, column.spread()),
        };
        let (centre, spread) = columns.each.iter().map(scale).unzip();
        Self { centre, spread }
    }

    pub(crate) fn standard(&self, col: usize, x: f64) -> f64 {
        (x - self.centre[col]) / self.spread[col]
    }
}
