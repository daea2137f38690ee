//! Damped variable projection (Hong and Fitzgibbon, ICCV 2015).

use super::Rfd;
use super::reduced::{Eliminated, Plan, Reduced};
use crate::iterate::Iterate;
use crate::least_squares::LeastSquares;
use crate::linalg::{Block, Factors, ROUNDING};
use crate::method::{Halt, Method, Step};
use crate::objective::Evaluation;

/// The damping, relative to the mean diagonal of the Gauss–Newton matrix.
const FIRST_DAMPING: f64 = 1e-2;
const LEAST_DAMPING: f64 = 1e-15;
const MOST_DAMPING: f64 = 1e8;

/// Variable projection, for an f that gives its [`least_squares`](crate::Objective::least_squares):
/// a baseline with **no guarantee** against apocalypses.
///
/// It solves for the longer factor exactly, and takes damped Gauss–Newton steps on the span of the
/// shorter one. That crosses the flat valleys which banded gaps leave. Below the rank bound it
/// takes a step of [`Rfd`].
#[derive(Debug)]
pub struct Varpro {
    damping: f64,
    plan: Option<Plan>,
}

impl Default for Varpro {
    fn default() -> Self {
        Self { damping: FIRST_DAMPING, plan: None }
    }
}

impl Method for Varpro {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        let model = x.meter().least_squares(x.point());
        let model =
            model.ok_or(Halt::Unsuited("a sum of losses of single entries, with no penalty"))?;
        if x.point().rank() < x.meter().rank() {
            return Rfd::default().step(x);
        }
        self.step_with(x, model)
    }
}

impl Varpro {
    /// One step that keeps the rank of `x`, which is not zero.
    pub(super) fn step_with<'m>(&mut self, x: &Iterate<'m>, model: LeastSquares<'_>) -> Step<'m> {
        let (meter, point, k) = (x.meter(), x.point(), x.point().rank());
        let transposed = point.shape().0 < point.shape().1;
        let (model, short) =
            if transposed { (model.transposed(), point.u()) } else { (model, point.v()) };
        let plan = self.plan.take().filter(|plan| plan.rank() == k);
        let plan = self.plan.insert(plan.unwrap_or_else(|| Plan::new(&model, k)));
        let factors = |at: &Eliminated, evaluate: &dyn Fn(Factors<'_>) -> Evaluation<'m>| {
            evaluate(Factors::of(&at.left, &at.right).transposed_if(transposed))
        };
        let accept = |at: &Eliminated, f| {
            let y = meter.small_svd(&at.left).map_v(|turn| at.right.times(&turn));
            meter.accept(y.transposed_if(transposed), f)
        };

        let base = Eliminated::new(meter, &model, short.clone());
        let f = factors(&base, &|y| meter.evaluate(y));
        let (value, gradient) = (f.value(), meter.gradient(f));
        let slope = if transposed {
            gradient.apply(&base.left)
        } else {
            gradient.apply_transpose(&base.left)
        };
        let (rhs, system) = (slope.scaled(-1.0), Reduced::new(meter, &model, &base));
        let scale = mean_diagonal(&model, &base.left);

        while self.damping <= MOST_DAMPING {
            if meter.out_of_time() {
                return Err(Halt::OutOfTime);
            }
            if let Some(change) = system.solve(plan, &rhs, self.damping * scale) {
                let promised = change.dot(&rhs) / 2.0;
                if promised.is_nan() || promised.abs() <= f64::EPSILON * value.abs() {
                    break;
                }
                let span = meter.qr(short.plus(1.0, &change), &[], ROUNDING).q;
                if span.cols() == k {
                    let trial = Eliminated::new(meter, &model, span);
                    let f = factors(&trial, &|y| meter.trial(y));
                    if f.value().is_finite() && f.value() < value.min(x.value()) {
                        self.damping = (self.damping / 10.0).max(LEAST_DAMPING);
                        return Ok(accept(&trial, f));
                    }
                }
            }
            self.damping *= 10.0;
        }
        self.damping = FIRST_DAMPING;
        if value < x.value() {
            Ok(accept(&base, factors(&base, &|y| meter.evaluate(y))))
        } else {
            Err(Halt::Stalled)
        }
    }
}

/// The mean diagonal entry of the Gauss–Newton matrix in V, at `left · Vᵀ`.
fn mean_diagonal(model: &LeastSquares<'_>, left: &Block) -> f64 {
    let row = |(i, span): (usize, std::ops::Range<usize>)| {
        model.weights()[span].iter().sum::<f64>() * left.row(i).iter().map(|x| x * x).sum::<f64>()
    };
    let trace: f64 = model.pattern().all_rows().spans().enumerate().map(row).sum();
    trace / (model.pattern().shape().1 * left.cols()) as f64
}
