//! The map of all four methods at X = 0, where both cones are the whole variety.

use super::{Halt, Step};
use crate::iterate::Iterate;
use crate::line_search::LineSearch;

/// One gradient, one large SVD, and no small one.
pub(super) fn step<'m>(search: &LineSearch, zero: &Iterate<'m>) -> Step<'m> {
    let meter = zero.meter();
    let g = zero.normal().ok_or(Halt::Stalled)?;
    search.backtrack(zero, g.norm_squared(), |alpha| {
        let y = g.clone().scaled(alpha);
        let f = y.with_factors(|y| meter.trial(y));
        (f.value(), meter.accept(y, f))
    })
}
