//! The readers and writers: one test program, since each takes long to link.

mod columns;
mod files;
mod formats;
mod large;
mod matrix_market;
#[cfg(feature = "parquet")]
mod parquet;
mod writers;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

/// Seeded whole numbers, each below the bound that it is asked for.
fn random(seed: u64) -> impl FnMut(usize) -> usize {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    move |bound| random.random_range(0..bound.max(1) as u32) as usize
}
