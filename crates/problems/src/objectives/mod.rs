//! Objectives, each with the structure that lets it scale.

mod approximation;
mod completion;
mod loss;
mod penalised;
mod sensing;
mod squares;
mod sylvester;
mod weighted;

pub use approximation::Approximation;
pub use completion::Completion;
pub use loss::Loss;
pub use penalised::Penalised;
pub use sensing::{Sensing, Term};
pub use sylvester::Sylvester;
pub use weighted::Weighted;

use lowrank_solver::Error;

/// The largest of `weights`, which is a Lipschitz constant of the gradient.
fn largest_weight(mut weights: impl Iterator<Item = f64>) -> Result<f64, Error> {
    weights.try_fold(0.0, |largest: f64, weight| {
        let valid = weight >= 0.0 && weight.is_finite();
        Ok(largest.max(Error::require(valid, "a weight", weight, "finite and not negative")?))
    })
}
