//! The step from zero, whose result is an SVD as it stands.

use crate::iterate::Iterate;
use crate::line_search::{LineSearch, Model};
use crate::method::{Halt, Step};

/// The map of RFD and P²GD at X = 0, where both cones are the whole variety: one gradient, one
/// large SVD, and no small one.
pub(super) fn from_zero<'m>(search: &LineSearch, zero: &Iterate<'m>) -> Step<'m> {
    let (meter, g) = (zero.meter(), zero.normal().ok_or(Halt::Stalled)?);
    let slope = g.norm_squared();
    let model = || Model { slope, curvature: g.with_factors(|g| meter.curvature(g)) };
    let trial = |alpha| meter.trial_at(g.clone().scaled(alpha), alpha * slope);
    search.backtrack(zero, model, trial, |y| y)
}
