//! The iteration maps. Each follows its detailed listing in section 7 of the paper.

mod p2gd;
mod reduction;
mod rfd;
mod zero;

pub use p2gd::P2gd;
pub use reduction::{P2gdr, Rfdr};
pub use rfd::Rfd;

use crate::iterate::Iterate;

/// An optimisation method: a map from one iterate to the next.
///
/// The loop, the clock and the stopping rule belong to the [`Solver`](crate::Solver), and the
/// counting to the iterate's [`Meter`](crate::Meter).
pub trait Method {
    /// The next iterate, with a value of f no higher than at `x`.
    ///
    /// # Errors
    /// If no step could be taken.
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m>;
}

impl<M: Method + ?Sized> Method for Box<M> {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        (**self).step(x)
    }
}

/// The outcome of one step.
pub type Step<'m> = Result<Iterate<'m>, Halt>;

/// Why a step was not taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// No trial point decreased f.
    Stalled,
    /// The run's time limit passed.
    OutOfTime,
}
