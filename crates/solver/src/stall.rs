//! Why a run has stalled.

use std::fmt;

use crate::cones::{Line, Products, Straight};
use crate::iterate::Iterate;
use crate::linalg::{Factors, ROUNDING, Uniform};
use crate::low_rank::LowRank;

/// The largest singular value that leaves room for the squares of the steps.
const LARGEST: f64 = 1e130;
/// A change of X by this share is far above its rounding, and yet too small for a smooth f to bend.
const NEARBY: f64 = 1e-8;
/// Such a change moves a continuous gradient at least this many times as far as rounding does.
const CONTINUOUS: f64 = 100.0;
/// A slope is wrong if it is this far from the differences of f, as a share of the larger ...
const WRONG: f64 = 0.1;
/// ... while those at two steps, a factor of ten apart, agree to this share.
const AGREED: f64 = 0.01;
/// A difference is trusted if it should be this many times the rounding of f.
const MEASURABLE: f64 = 1e3;
/// The steps of the differences, which reach far enough for an f in single precision.
const LENGTHS: i32 = 7;

/// Why no step lowered f, as found by a few evaluations beside the last iterate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stall {
    /// X is stationary to working precision: a change of 1e-13·‖X‖ moves the gradient by about s(X).
    Precision,
    /// The gradient seems right, but rounding errors or bad conditioning hide any further decrease.
    Rounding,
    /// f is not finite right beside X.
    Boundary,
    /// X has grown so large that its squares overflow. f may have no minimum.
    Unbounded,
    /// The gradient disagrees with differences of f, along the direction of steepest descent.
    Gradient {
        /// The derivative along that direction, by the gradient.
        claimed: f64,
        /// The same by differences of f.
        measured: f64,
    },
}

impl Stall {
    /// At `x`, whose s(X) is `stationarity`.
    pub(crate) fn at(x: &Iterate<'_>, stationarity: f64) -> Self {
        if x.point().sigma().first().is_some_and(|&largest| largest > LARGEST) {
            return Self::Unbounded;
        }
        let Some([nearby, rounding]) = sensitivities(x) else { return Self::Boundary };
        if stationarity <= 10.0 * rounding && nearby >= CONTINUOUS * rounding {
            return Self::Precision;
        }
        let ((speed, at), value) = (descent(x), x.value());
        let nearby = NEARBY * x.point().sigma().first().unwrap_or(&1.0);
        let shortest = nearby.max(MEASURABLE * f64::EPSILON * value.abs() / speed);
        if speed > 0.0 && !at(nearby).is_finite() {
            return Self::Boundary;
        }
        // Central differences, each with whether f is nearly straight over its length.
        let differences = (0..LENGTHS).map(|power| shortest * 10f64.powi(power)).map(|t| {
            let (ahead, behind) = (at(t), at(-t));
            ((ahead - behind) / (2.0 * t), (ahead + behind).abs() <= t * speed)
        });
        let are_within = |share: f64, a: f64, b: f64| (a - b).abs() <= share * speed.max(b.abs());
        let (mut before, mut agreed) = (f64::NAN, None);
        for (slope, is_straight) in differences.filter(|(slope, _)| slope.is_normal()) {
            if are_within(WRONG, -speed, slope) {
                return Self::Rounding;
            }
            agreed = agreed.or((is_straight && are_within(AGREED, before, slope)).then_some(slope));
            before = slope;
        }
        agreed.map_or(Self::Rounding, |measured| Self::Gradient { claimed: -speed, measured })
    }
}

type Change<'a> = Box<dyn Fn(f64) -> f64 + 'a>;

/// The rate at which f should fall along a straight line from `x`, and its change at each distance.
fn descent<'a>(x: &'a Iterate<'_>) -> (f64, Change<'a>) {
    let (meter, point, value) = (x.meter(), x.point(), x.value());
    if !meter.domain().is_semidefinite() {
        let line = Line::new(point, x.products(), x.normal());
        let speed = line.slope().sqrt();
        let at =
            move |t: f64| meter.evaluate(line.factors(&line.moving(t / speed))).value() - value;
        return (speed, Box::new(at));
    }
    let (direction, speed) = (x.products().tangent(point, x.normal()), x.stationarity());
    // The slack leaves out the part of the slope that the multipliers answer for.
    let (gradient, along) =
        (point.with_factors(|x| meter.evaluate(x)).gradient(), direction.factors());
    let left_out = gradient.apply(along.right()).dot(along.left()) / speed + speed;
    let from = point.with_factors(|x| LowRank::from(x));
    let at = move |t: f64| {
        meter.evaluate(from.plus(t / speed, direction.factors()).factors()).value()
            - value
            - t * left_out
    };
    (speed, Box::new(at))
}

/// How far the tangent gradient moves when X changes at random by the shares [`NEARBY`] and
/// [`ROUNDING`]. `None` if f is not finite there.
fn sensitivities(x: &Iterate<'_>) -> Option<[f64; 2]> {
    let (meter, point, mut random) = (x.meter(), x.point(), Uniform::new());
    let size = point.sigma().first().copied().unwrap_or(0.0);
    let noise = |rows: usize| random.block(rows, point.rank(), 1.0 / (rows as f64).sqrt());
    let [left, right] = <[usize; 2]>::from(point.shape()).map(noise);
    let moved = |share: f64| {
        let products = if meter.domain().is_semidefinite() {
            let moved = meter.square(point.root().plus(share * size.sqrt(), &left))?;
            let y = Iterate::new(meter, moved, None);
            y.value().is_finite().then(|| Products::new(y.gradient(), point))?
        } else {
            let left = point.u().times_diagonal(point.sigma()).plus(share * size, &left);
            let at = meter.evaluate(Factors::of(&left, &point.v().plus(share, &right)));
            at.value().is_finite().then(|| Products::new(&*at.gradient(), point))?
        };
        Some(products.plus(1.0, x.products()).tangent_norm_squared(point).sqrt())
    };
    Some([moved(NEARBY)?, moved(ROUNDING)?])
}

impl fmt::Display for Stall {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Precision => out.write_str("X is stationary to working precision"),
            Self::Rounding => out.write_str("rounding errors hide any further decrease of f"),
            Self::Boundary => out.write_str("X is at the edge of the region where f is finite"),
            Self::Unbounded => out.write_str("X has grown until its squares overflow"),
            Self::Gradient { claimed, measured } => write!(
                out,
                "the gradient is wrong, or f is not smooth: along the last direction the gradient \
                 gives the slope {claimed:.3e}, but differences of f give {measured:.3e}"
            ),
        }
    }
}
