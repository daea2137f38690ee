//! Lists of padded vectors, and linear maps of them.

use lowrank_solver::simd::{Lanes, Quad};
use lowrank_solver::{Block, with_lanes};
use rayon::prelude::*;

use super::symmetric;

/// Quads that outweigh handing them to a thread.
const PIECE: usize = 4096;

/// Vectors of one length. They lie in the solver's memory, which is aligned and has huge pages:
/// lines are read in no order, and a large fit would otherwise spend its time finding pages.
#[derive(Clone, Debug)]
pub(crate) struct Vectors {
    /// The quads in each.
    pub width: usize,
    memory: Block,
}

impl Vectors {
    pub(crate) fn zeros(count: usize, width: usize) -> Self {
        Self { width, memory: Block::zeros(1, 4 * count * width) }
    }

    pub(crate) fn count(&self) -> usize {
        self.quads().len() / self.width
    }

    #[inline(always)]
    pub(crate) fn quads(&self) -> &[Quad] {
        self.memory.row(0).as_chunks().0
    }

    #[inline(always)]
    pub(crate) fn quads_mut(&mut self) -> &mut [Quad] {
        self.memory.row_mut(0).as_chunks_mut().0
    }

    #[inline(always)]
    pub(crate) fn at(&self, i: usize) -> &[Quad] {
        &self.quads()[i * self.width..][..self.width]
    }

    #[inline(always)]
    pub(crate) fn at_mut(&mut self, i: usize) -> &mut [Quad] {
        let width = self.width;
        &mut self.quads_mut()[i * width..][..width]
    }

    pub(crate) fn numbers(&self, i: usize) -> &[f64] {
        self.at(i).as_flattened()
    }

    pub(crate) fn numbers_mut(&mut self, i: usize) -> &mut [f64] {
        self.at_mut(i).as_flattened_mut()
    }

    /// Replaces each vector x by xᵀ·`map`. The map has a row for each number of x.
    pub(crate) fn transform(&mut self, map: &Self) {
        let product =
            |x: &[Quad], y: &mut _| with_lanes!(|lanes| combine(lanes, y, x, map.quads()));
        if map.width != self.width {
            return *self = self.each(map.width, product);
        }
        // New memory would cost more than the products.
        let all = self.quads_mut().par_chunks_mut(map.width).with_min_len(1 + PIECE / map.width);
        all.for_each_init(Vec::new, |x, y| {
            (*y).clone_into(x);
            product(x, y);
        });
    }

    /// `map`ᵀ·M·`map` for each M, where these are [`symmetric`] matrices with rows of `width` quads.
    pub(crate) fn congruent(&self, width: usize, map: &Self) -> Self {
        self.each(symmetric::size(map.width), |matrix, out| {
            let mut half = Self::zeros(map.count(), map.width);
            let (mut row, mut result) = (vec![[0.0; 4]; width], vec![[0.0; 4]; map.width]);
            with_lanes!(|lanes| {
                for a in 0..map.count() {
                    symmetric::read_row(matrix, a, &mut row);
                    combine(lanes, half.at_mut(a), &row, map.quads());
                }
                for b in 0..4 * map.width {
                    (0..map.count()).for_each(|a| row[a / 4][a % 4] = map.at(a)[b / 4][b % 4]);
                    combine(lanes, &mut result, &row, half.quads());
                    symmetric::write_row(out, b, &result);
                }
            });
        })
    }

    /// Vectors of `width` quads, each of which `fill` makes from one of these.
    pub(crate) fn each(&self, width: usize, fill: impl Fn(&[Quad], &mut [Quad]) + Sync) -> Self {
        let mut out = Self::zeros(self.count(), width);
        let pairs = self.quads().par_chunks(self.width).zip(out.quads_mut().par_chunks_mut(width));
        pairs.with_min_len(1 + PIECE / width).for_each(|(from, to)| fill(from, to));
        out
    }
}

/// y = xᵀ·`matrix`, whose rows are as long as y.
#[inline(always)]
fn combine(lanes: impl Lanes, y: &mut [Quad], x: &[Quad], matrix: &[Quad]) {
    /// Quads whose sums stay in registers.
    const TILE: usize = 4;
    let (width, x) = (y.len(), x.as_flattened());
    let (tiles, rest) = y.as_chunks_mut::<TILE>();
    for (tile, to) in tiles.iter_mut().enumerate() {
        let mut sums = [[0.0; 4]; TILE];
        for (&x, row) in x.iter().zip(matrix.chunks_exact(width)) {
            lanes.add_scaled(&mut sums, x, &row[tile * TILE..][..TILE]);
        }
        *to = sums;
    }
    for (to, q) in rest.iter_mut().zip(tiles.len() * TILE..) {
        let terms = x.iter().zip(matrix.chunks_exact(width));
        *to = [0.0; 4];
        for (&x, row) in terms {
            *to = lanes.mul_add([x; 4], row[q], *to);
        }
    }
}

/// `numbers`, padded to whole quads.
pub(crate) fn padded(numbers: &[f64]) -> Vec<Quad> {
    let quad = |part: &[f64]| std::array::from_fn(|k| part.get(k).copied().unwrap_or(0.0));
    numbers.chunks(4).map(quad).collect()
}
