//! Random blocks, which are the same in every run.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::Block;

/// A source of uniform numbers.
#[derive(Debug)]
pub(crate) struct Uniform(ChaCha8Rng);

impl Uniform {
    pub(crate) fn new() -> Self {
        Self(ChaCha8Rng::seed_from_u64(0))
    }

    /// The next block, with entries between −`bound` and `bound`.
    pub(crate) fn block(&mut self, rows: usize, cols: usize, bound: f64) -> Block {
        Block::from_fn(rows, cols, |_, _| self.0.random_range(-bound..bound))
    }
}

/// Standard normal numbers, the same on every call.
pub(crate) fn seeded(rows: usize, cols: usize) -> Block {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    Block::from_fn(rows, cols, |_, _| {
        let [length, angle]: [f64; 2] = [random.random(), random.random()];
        (-2.0 * (1.0 - length).ln()).sqrt() * (std::f64::consts::TAU * angle).cos()
    })
}
