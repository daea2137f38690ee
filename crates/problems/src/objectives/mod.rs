//! Objectives, each with the structure that lets it scale.

mod approximation;
mod completion;
mod distances;
mod graph;
mod implicit;
mod loss;
mod max_cut;
mod parts;
mod penalised;
mod sensing;
mod squares;
mod sum;
mod sylvester;
mod weighted;

pub use approximation::Approximation;
pub use completion::Completion;
pub use distances::Distances;
pub use implicit::Implicit;
pub use loss::{Loss, LossName};
pub use max_cut::{Cut, MaxCut};
pub use penalised::Penalised;
pub use sensing::{Sensing, Term};
pub use sylvester::Sylvester;
pub use weighted::Weighted;
pub(crate) use {parts::Parts, penalised::penalised};
