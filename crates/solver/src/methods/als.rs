//! Alternating least squares.

use super::Rfd;
use crate::iterate::Iterate;
use crate::linalg::{Factors, Operator};
use crate::method::{Halt, Method, Step};

/// A half-step ends once its gradient has fallen to this share.
const ACCURACY: f64 = 0.1;
const MOST_INNER_STEPS: usize = 20;

/// Alternating least squares, for a quadratic f: a baseline with **no guarantee** against
/// apocalypses.
///
/// A step minimises f over the left factor and then over the right one, each by linear conjugate
/// gradients until its gradient has fallen tenfold. Below the rank bound it is a step of [`Rfd`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Als {}

impl Method for Als {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        if x.point().rank() < x.meter().rank() {
            return Rfd::default().step(x);
        }
        let half = half_step(x, false)?;
        let whole = half_step(&half, true)?;
        if whole.value() <= x.value() { Ok(whole) } else { Err(Halt::Stalled) }
    }
}

/// Minimises over L in L·Vᵀ, or over R in U·Rᵀ if `transposed`.
fn half_step<'m>(x: &Iterate<'m>, transposed: bool) -> Step<'m> {
    let (meter, point) = (x.meter(), x.point());
    let (free, fixed) = if transposed { (point.v(), point.u()) } else { (point.u(), point.v()) };
    let project = |gradient: &dyn Operator| match transposed {
        false => gradient.apply(fixed),
        true => gradient.apply_transpose(fixed),
    };

    let mut free = free.times_diagonal(point.sigma());
    let mut gradient = project(x.gradient());
    let mut direction = gradient.clone();
    let mut size = gradient.norm_squared();
    let enough = ACCURACY * ACCURACY * size;
    for _ in 0..MOST_INNER_STEPS {
        if meter.out_of_time() {
            return Err(Halt::OutOfTime);
        }
        let curvature = meter
            .curvature(Factors::of(&direction, fixed).transposed_if(transposed))
            .ok_or(Halt::Unsuited("a quadratic f"))?;
        if curvature <= 0.0 {
            break;
        }
        free = free.plus(-size / curvature, &direction);
        let at = meter.evaluate(Factors::of(&free, fixed).transposed_if(transposed));
        gradient = project(&*meter.gradient(at));
        let before = std::mem::replace(&mut size, gradient.norm_squared());
        if size <= enough {
            break;
        }
        direction = gradient.plus(size / before, &direction);
    }

    let f = meter.evaluate(Factors::of(&free, fixed).transposed_if(transposed));
    let y = meter.small_svd(&free).map_v(|turn| fixed.times(&turn));
    Ok(meter.accept(y.transposed_if(transposed), f))
}
