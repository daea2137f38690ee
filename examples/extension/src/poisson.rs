//! A problem: f(X) = Σ exp(Xᵢⱼ) − Aᵢⱼ·Xᵢⱼ, the Poisson loss of log-rates X for counts A.

use lowrank::problems::{Instance, Random, Start};
use lowrank::solver::{Block, Evaluation, Factors, Objective};
use lowrank::{Family, Files, Invalid};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, JsonSchema, Serialize)]
pub struct Parameters {
    /// The number of rows and of columns
    size: usize,
}

struct Poisson {
    counts: Block,
}

impl Objective for Poisson {
    fn shape(&self) -> (usize, usize) {
        (self.counts.rows(), self.counts.cols())
    }

    fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
        // One pass sums the value, and turns X into the gradient.
        let (gradient, value) = x.map_rows(|i, row| {
            let terms = row.iter_mut().zip(self.counts.row(i)).map(|(x, count)| {
                let (log_rate, rate) = (*x, x.exp());
                *x = rate - count;
                rate - count * log_rate
            });
            terms.sum()
        });
        Evaluation::new(value, || gradient)
    }
}

/// To take the counts from a file instead, read it with `files.matrix(path)`.
pub fn family(Parameters { size }: Parameters, _files: &Files) -> Result<Family, Invalid> {
    Ok(Family::generated((size, size), move |rank, seed| {
        let hidden = Random::new(seed).point(size, size, &vec![0.2 * size as f64; rank])?;
        let log_rates = hidden.to_dense();
        // The counts are their expected values, so the hidden matrix is the minimiser.
        let f = Poisson { counts: Block::from_fn(size, size, |i, j| log_rates[(i, j)].exp()) };
        let minimum = hidden.with_factors(|x| f.evaluate(x)).value();
        Ok(Instance::new(f, Start::Zero).with_minimum(minimum).with_truth(hidden))
    }))
}
