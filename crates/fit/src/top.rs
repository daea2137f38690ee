//! The best columns of many rows.
//!
//! A row's scores are the products of its vector (u, c) with the vectors (σv, offset / c) of the
//! columns. They are first estimated in single precision, a tile at a time, by matrix products. Only
//! the columns whose estimates come within rounding of the best are then scored in full. So the
//! answer is that of scoring every column in full, whatever the tiles and the threads.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use crate::sample::Seen;
use crate::surface::Surface;

/// The rows and the columns of a tile, whose estimates stay in the second cache.
const ROWS: usize = 96;
const COLS: usize = 512;
/// So many estimates are compared with a row's threshold at once.
const LANES: usize = 32;

/// For each of the `rows`, the `count` best columns that it has not `seen`, best first.
pub(crate) fn best(
    surface: &Surface,
    seen: &Seen,
    rows: &[Option<usize>],
    count: usize,
) -> Vec<Vec<usize>> {
    let search = Search::new(surface, seen, count.min(surface.v.rows()));
    rows.par_chunks(ROWS).flat_map_iter(|rows| search.block(rows)).collect()
}

struct Search<'a> {
    surface: &'a Surface,
    seen: &'a Seen,
    count: usize,
    /// The length of a vector.
    length: usize,
    /// c, which is about the norm of a row of U.
    constant: f64,
    /// The columns' vectors, with norms of at most 1. A tile has each component of its columns in turn.
    tiles: Vec<Vec<f32>>,
    /// Twice the most that an estimate can be off by.
    slack: f32,
}

impl<'a> Search<'a> {
    fn new(surface: &'a Surface, seen: &'a Seen, count: usize) -> Self {
        let Surface { offsets, u, sigma, v } = surface;
        let (length, cols) = (sigma.len() + 1, v.rows());
        let constant = (length as f64 / u.rows().max(1) as f64).sqrt();
        let entry =
            |j: usize, l: usize| sigma.get(l).map_or(offsets.cols[j] / constant, |s| s * v[(j, l)]);
        let norms = (0..cols).map(|j| norm((0..length).map(|l| entry(j, l))));
        let largest = norms.fold(f64::MIN_POSITIVE, f64::max);
        let tile = |first: usize| {
            let component =
                |l| (first..cols.min(first + COLS)).map(move |j| (entry(j, l) / largest) as f32);
            (0..length).flat_map(component).collect()
        };
        let tiles = (0..cols).into_par_iter().step_by(COLS).map(tile).collect();
        // Each of the two vectors and each term of their product is rounded once, by half an ε.
        let slack = (length + 4) as f32 * f32::EPSILON;
        Self { surface, seen, count, length, constant, tiles, slack }
    }

    fn block(&self, rows: &[Option<usize>]) -> Vec<Vec<usize>> {
        if self.count == 0 {
            return vec![Vec::new(); rows.len()];
        }
        let mut left = vec![0.0; self.length * rows.len()];
        for (vector, row) in left.chunks_mut(self.length).zip(rows) {
            let own = row.map_or(&[][..], |i| self.surface.u.row(i));
            let size = norm(own.iter().copied()).hypot(self.constant);
            vector.iter_mut().zip(own).for_each(|(x, u)| *x = (u / size) as f32);
            vector[self.length - 1] = (self.constant / size) as f32;
        }
        let left = MatRef::from_column_major_slice(&left, self.length, rows.len());
        let shortlist =
            |&row| Shortlist { search: self, row, threshold: f32::MIN, columns: Vec::new() };
        let mut shortlists: Vec<_> = rows.iter().map(shortlist).collect();
        let had =
            |row: &Option<usize>| row.map(|i| self.seen.row(i).map(|entry| entry.0).peekable());
        let mut had: Vec<_> = rows.iter().map(had).collect();

        let mut estimates = vec![0.0; COLS * rows.len()];
        for (tile, first) in self.tiles.iter().zip((0..).step_by(COLS)) {
            let cols = tile.len() / self.length;
            let estimates = &mut estimates[..cols * rows.len()];
            let product = MatMut::from_column_major_slice_mut(estimates, cols, rows.len());
            let right = MatRef::from_column_major_slice(tile, cols, self.length);
            matmul(product, Accum::Replace, right, left, 1.0, Par::Seq);
            for ((estimates, shortlist), had) in
                estimates.chunks_mut(cols).zip(&mut shortlists).zip(&mut had)
            {
                while let Some(j) = had.as_mut().and_then(|had| had.next_if(|&j| j < first + cols))
                {
                    estimates[j - first] = f32::NEG_INFINITY;
                }
                shortlist.scan(first, estimates);
            }
        }
        shortlists.into_iter().map(Shortlist::finish).collect()
    }
}

/// Without overflow or underflow.
fn norm(vector: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = vector.clone().fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
    largest * vector.map(|x| (x / largest).powi(2)).sum::<f64>().sqrt()
}

/// The columns that may still be among a row's best.
struct Shortlist<'a> {
    search: &'a Search<'a>,
    row: Option<usize>,
    /// A column whose estimate is lower is not among them.
    threshold: f32,
    /// The estimate and the index of each.
    columns: Vec<(f32, u32)>,
}

impl Shortlist<'_> {
    /// Takes in the `estimates` of the columns from `first` on.
    fn scan(&mut self, first: usize, estimates: &[f32]) {
        let (groups, rest) = estimates.as_chunks::<LANES>();
        for (group, first) in groups.iter().zip((first..).step_by(LANES)) {
            let threshold = self.threshold;
            if !group.iter().fold(true, |all, &x| all & (x < threshold)) {
                self.admit(first, group);
            }
        }
        self.admit(first + LANES * groups.len(), rest);
    }

    /// Takes in at most [`LANES`] estimates.
    fn admit(&mut self, first: usize, estimates: &[f32]) {
        let is_low = |(place, &x): (usize, &f32)| u32::from(x < self.threshold) << place;
        let low = estimates.iter().enumerate().map(is_low).fold(0, |all, one| all | one);
        let mut high = !low & ((1u64 << estimates.len()) - 1) as u32;
        while high != 0 {
            let place = high.trailing_zeros() as usize;
            self.columns.push((estimates[place], (first + place) as u32));
            high &= high - 1;
        }
        if self.columns.len() > 2 * self.search.count + LANES / 2 {
            self.prune();
            // Estimates do not tell ties apart.
            if 2 * self.columns.len() > 3 * self.search.count + LANES / 2 {
                self.rank();
            }
        }
    }

    /// Raises the threshold to just below the last of the best estimates.
    fn prune(&mut self) {
        let Search { count, slack, .. } = *self.search;
        if self.columns.len() > count {
            let last =
                self.columns.select_nth_unstable_by(count - 1, |a, b| b.0.total_cmp(&a.0)).1.0;
            self.threshold = self.threshold.max(last - slack);
            self.columns.retain(|column| column.0 >= self.threshold || column.0.is_nan());
        }
    }

    /// Keeps the best by their scores in full, best first. A tie goes to the earlier column.
    fn rank(&mut self) {
        let surface = self.search.surface;
        let score = |j| surface.offsets.cols[j] + self.row.map_or(0.0, |i| surface.product(i, j));
        let mut scored: Vec<_> =
            self.columns.drain(..).map(|column| (score(column.1 as usize), column)).collect();
        scored.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.1.cmp(&b.1.1)));
        self.columns.extend(scored.iter().take(self.search.count).map(|scored| scored.1));
    }

    fn finish(mut self) -> Vec<usize> {
        self.prune();
        self.rank();
        self.columns.iter().map(|column| column.1 as usize).collect()
    }
}
