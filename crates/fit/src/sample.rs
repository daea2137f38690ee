//! Observed entries with their weights.

use lowrank_problems::{Completion, Loss, Random, SparseMatrix};
use lowrank_solver::{Error, Pattern};

/// An entry whose row or column may be one that a model does not have.
pub(crate) type Located = (Option<usize>, Option<usize>, f64);

/// An entry of a row: its column, its value and its weight.
pub(crate) type Entry = (usize, f64, f64);

/// Observed entries. Their weights are positive.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    pub observed: SparseMatrix,
    pub weights: Option<Vec<f64>>,
}

impl Sample {
    pub(crate) fn len(&self) -> usize {
        self.observed.values().len()
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        self.observed.pattern().shape()
    }

    pub(crate) fn rows(&self) -> usize {
        self.shape().0
    }

    /// The number of rows and of columns.
    pub(crate) fn sides(&self) -> [usize; 2] {
        self.shape().into()
    }

    #[inline(always)]
    pub(crate) fn weight(&self, entry: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[entry])
    }

    pub(crate) fn mean_weight(&self) -> f64 {
        let count = self.len() as f64;
        self.weights.as_ref().map_or(1.0, |all| all.iter().map(|weight| weight / count).sum())
    }

    /// The row and column, the value and the weight of each entry, by row and then by column.
    pub(crate) fn entries(&self) -> impl Iterator<Item = ([usize; 2], f64, f64)> {
        self.observed.entries().enumerate().map(|(e, (i, j, x))| ([i, j], x, self.weight(e)))
    }

    /// The column, the value and the weight of each entry of a row.
    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> impl ExactSizeIterator<Item = Entry> + Clone {
        let ((starts, cols), values) =
            (self.observed.pattern().compressed(), self.observed.values());
        (starts[row]..starts[row + 1]).map(
            #[inline(always)]
            move |e| (cols[e] as usize, values[e], self.weight(e)),
        )
    }

    pub(crate) fn located(&self) -> impl Iterator<Item = Located> {
        self.observed.entries().map(|(i, j, x)| (Some(i), Some(j), x))
    }

    /// The entries in each row, and in each column.
    pub(crate) fn counts(&self) -> [Vec<usize>; 2] {
        let (starts, cols) = self.observed.pattern().compressed();
        let mut by_col = vec![0; self.shape().1];
        cols.iter().for_each(|&j| by_col[j as usize] += 1);
        [starts.windows(2).map(|ends| ends[1] - ends[0]).collect(), by_col]
    }

    /// The entries at which `keep` is true. It gets their numbers.
    pub(crate) fn filtered(&self, keep: impl Fn(usize) -> bool) -> Self {
        let kept = |all: &Vec<f64>| (0..all.len()).filter(|&e| keep(e)).map(|e| all[e]).collect();
        Self { weights: self.weights.as_ref().map(kept), observed: self.observed.filtered(&keep) }
    }

    /// The entries of one row in every `stride`.
    pub(crate) fn thinned(&self, stride: usize) -> Self {
        let row = |i: usize| std::iter::repeat_n(i.is_multiple_of(stride), self.row(i).len());
        let is_kept: Vec<bool> = (0..self.rows()).flat_map(row).collect();
        self.filtered(|entry| is_kept[entry])
    }

    /// Other values in the same places, from each entry's row, column and value.
    pub(crate) fn mapped(&self, value: impl Fn(usize, usize, f64) -> f64) -> Result<Self, Error> {
        let mut values = Vec::with_capacity(self.len());
        self.observed.entries().for_each(|(i, j, x)| values.push(value(i, j, x)));
        let observed = SparseMatrix::new(self.observed.pattern().clone(), values)?;
        Ok(Self { observed, weights: self.weights.clone() })
    }

    /// The same entries, with rows and columns exchanged.
    pub(crate) fn transposed(&self) -> Result<Self, Error> {
        let reordered = |all: &[f64]| self.observed.pattern().transposed_with(|entry| all[entry]);
        let (pattern, values) = reordered(self.observed.values());
        let weights = self.weights.as_ref().map(|weights| reordered(weights).1);
        Ok(Self { observed: SparseMatrix::new(pattern, values)?, weights })
    }

    /// The rest, and a random `share` of the entries. Both have at least one, if there are two.
    pub(crate) fn split(&self, share: f64, seed: u64) -> (Self, Self) {
        let mut random = Random::new(seed);
        let mut wanted = ((share * self.len() as f64).round() as usize).max(1).min(self.len() - 1);
        let draw = |left: usize| {
            let taken = random.uniform(0.0, left as f64) < wanted as f64;
            wanted -= usize::from(taken);
            taken
        };
        let taken: Vec<bool> = (1..=self.len()).rev().map(draw).collect();
        (self.filtered(|entry| !taken[entry]), self.filtered(|entry| taken[entry]))
    }

    pub(crate) fn objective(self, loss: Loss) -> Result<Completion, Error> {
        match self.weights {
            Some(weights) => Completion::weighted(self.observed, weights)?.with_loss(loss),
            None => Completion::new(self.observed).with_loss(loss),
        }
    }
}

/// Where a sample's entries were, and their weights. A model keeps this, and not their values.
#[derive(Clone, Debug)]
pub(crate) struct Seen {
    pub pattern: Pattern,
    pub weights: Option<Vec<f64>>,
}

impl Seen {
    pub(crate) fn of(sample: &Sample) -> Self {
        Self { pattern: sample.observed.pattern().clone(), weights: sample.weights.clone() }
    }

    /// The column and the weight of each entry of `row`.
    pub(crate) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let (starts, cols) = self.pattern.compressed();
        let weight = |entry: usize| self.weights.as_ref().map_or(1.0, |weights| weights[entry]);
        (starts[row]..starts[row + 1]).map(move |entry| (cols[entry] as usize, weight(entry)))
    }

    pub(crate) fn has(&self, row: usize, col: usize) -> bool {
        let (starts, cols) = self.pattern.compressed();
        cols[starts[row]..starts[row + 1]].binary_search(&(col as u32)).is_ok()
    }
}
