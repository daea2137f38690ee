//! A check of an objective against its own derivatives.

use crate::error::Error;
use crate::linalg::{Block, Factors, Operator, Point, Stack, Uniform};
use crate::low_rank::LowRank;
use crate::objective::Objective;

const DIRECTIONS: usize = 3;
const TOLERANCE: f64 = 1e-6;

/// Checks the derivatives of `f` at `x`, along a few random directions of rank 1.
///
/// Both products of the gradient must match central differences of f, and a curvature, if `f`
/// gives one, must match the change of the gradient. No m×n matrix is formed. Choose an `x` that
/// is not stationary, such as a random one. Returns the largest relative error seen.
///
/// # Errors
/// If an error is above 1e-6, or a shape is wrong.
pub fn check_gradient(f: &dyn Objective, x: &Point) -> Result<f64, Error> {
    Error::require_shape("the point", x.shape(), f.shape())?;
    let gradient = x.with_factors(|x| f.evaluate(x)).gradient();
    Error::require_shape("the gradient", gradient.shape(), f.shape())?;

    let mut random = Uniform::new();
    let size = x.sigma().first().copied().unwrap_or(1.0);
    let mut worst: f64 = 0.0;
    let mut judge = |what, error: f64| {
        worst = worst.max(error);
        (error <= TOLERANCE).then_some(()).ok_or(Error::Derivative { what, error })
    };

    for _ in 0..DIRECTIONS {
        let [a, b] = direction(x, &mut random);
        let at = |t: f64| {
            let left = x.u().times_diagonal(x.sigma()).beside(&a.times_diagonal(&[t]));
            f.evaluate(Factors::of(&left, &x.v().beside(&b)))
        };
        let image = gradient.apply(&b);
        let slope = a.dot(&image);
        // The size of a typical slope: this one may be small by chance.
        let typical = (image.norm_squared() / a.rows() as f64).sqrt();
        let error = |found: f64, expected: f64, scale: f64| match (found - expected).abs() {
            0.0 => 0.0,
            difference => difference / scale.max(expected.abs()),
        };

        // Long steps suffer from truncation and short ones from rounding, so the best one decides.
        let steps = (-2..10).map(|power| size * 0.1f64.powi(power));
        let differences = steps.map(|t| (at(t).value() - at(-t).value()) / (2.0 * t));
        let errors = differences.map(|difference| error(slope, difference, typical));
        judge("the gradient", errors.fold(f64::NAN, f64::min))?;

        let (both, both_transposed) = gradient.apply_both(&b, &a);
        for found in [b.dot(&gradient.apply_transpose(&a)), a.dot(&both), b.dot(&both_transposed)] {
            judge("a product of the gradient", error(found, slope, typical))?;
        }
        if let Some(curvature) = f.curvature(Factors::of(&a, &b)) {
            let change = (a.dot(&at(size).gradient().apply(&b)) - slope) / size;
            judge("the curvature", error(curvature, change, TOLERANCE * typical / size))?;
        }
    }
    Ok(worst)
}

/// Checks the [`hessian`](Objective::hessian) of `f` at `x` against central differences of its
/// gradient, along a few random directions of rank 1. Where `f` gives none, there is nothing to be
/// wrong. No m×n matrix is formed. Returns the largest relative error seen.
///
/// # Errors
/// If an error is above 1e-6, or a shape is wrong.
pub fn check_hessian(f: &dyn Objective, x: &Point) -> Result<f64, Error> {
    Error::require_shape("the point", x.shape(), f.shape())?;
    let Some(hessian) = x.with_factors(|x| f.hessian(x)) else { return Ok(0.0) };
    let (here, size) =
        (x.with_factors(|x| LowRank::from(x)), x.sigma().first().copied().unwrap_or(1.0));
    let mut random = Uniform::new();
    let mut worst: f64 = 0.0;
    for _ in 0..DIRECTIONS {
        let ([a, b], [u, v]) = (direction(x, &mut random), direction(x, &mut random));
        let probe = |z: &dyn Operator| {
            Error::require_shape("a derivative", z.shape(), f.shape())?;
            let (zv, ztu) = z.apply_both(&v, &u);
            Ok(Stack([z.apply(&v), z.apply_transpose(&u), zv, ztu]))
        };
        let found = probe(&*hessian.apply(Factors::of(&a, &b)))?;
        let at = |t| probe(&*f.evaluate(here.plus(t, Factors::of(&a, &b)).factors()).gradient());
        let mut error = f64::NAN;
        for t in (-2..10).map(|power| size * 0.1f64.powi(power)) {
            let expected = at(t)?.plus(-1.0, &at(-t)?).scaled(0.5 / t);
            error = error.min(match found.plus(-1.0, &expected).norm() {
                0.0 => 0.0,
                difference => difference / expected.norm(),
            });
        }
        if error.is_nan() || error > TOLERANCE {
            return Err(Error::Derivative { what: "the Hessian", error });
        }
        worst = worst.max(error);
    }
    Ok(worst)
}

/// The unit factors of a random matrix of rank 1, with the shape of `x`.
fn direction(x: &Point, random: &mut Uniform) -> [Block; 2] {
    <[usize; 2]>::from(x.shape()).map(|len| {
        let vector = random.block(len, 1, 1.0);
        let length = vector.norm_squared().sqrt();
        vector.scaled(1.0 / length)
    })
}
