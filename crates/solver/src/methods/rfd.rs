//! Retraction-free descent (Schneider and Uschmajew, 2015).

use std::cell::LazyCell;

use super::{Method, Step, zero};
use crate::cones::Line;
use crate::iterate::Iterate;
use crate::line_search::LineSearch;

/// RFD: a straight step along the projection of −∇f onto the restricted tangent cone.
///
/// A step takes one gradient and one small SVD, and one large SVD below the rank bound. RFD can
/// follow an apocalypse; [`Rfdr`](crate::Rfdr) cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rfd {
    search: LineSearch,
}

impl Rfd {
    /// RFD with this line search.
    pub fn new(search: LineSearch) -> Self {
        Self { search }
    }
}

impl Method for Rfd {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        if x.point().rank() == 0 {
            return zero::step(&self.search, x);
        }
        let meter = x.meter();
        let line = Line::new(x.point(), x.products(), x.normal());

        // The first trial is evaluated in full, since its work is the next gradient if it passes.
        // After that, one pass over the data makes every trial of a quadratic f free.
        let parabola = LazyCell::new(|| meter.parabola(x.value(), line.slope, line.direction()));
        let mut first = true;
        let (alpha, evaluated) = self.search.backtrack(x, line.slope, |alpha| {
            if !std::mem::take(&mut first)
                && let Some(parabola) = &*parabola
            {
                return (parabola(alpha), (alpha, None));
            }
            let moving = line.moving(alpha);
            let f = meter.trial(line.factors(&moving));
            (f.value(), (alpha, Some((f, moving))))
        })?;
        let (f, moving) = evaluated.unwrap_or_else(|| {
            let moving = line.moving(alpha);
            (meter.evaluate(line.factors(&moving)), moving)
        });

        Ok(meter.accept(line.point(meter.small_svd(&moving)), f))
    }
}
