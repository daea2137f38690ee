//! How far a semidefinite solution is from the global minimum of a convex f.

use std::fmt;

use crate::domain::Domain;
use crate::driver::Solution;
use crate::linalg::{
    Block, Factors, Operator, Point, ROUNDING, Request, chebyshev_bound, cholesky_error,
    has_cholesky,
};
use crate::objective::Objective;
use crate::slack::Slack;
use crate::stall::Stall;

/// Up to this order the slack is factored as a dense matrix, in at most 134 MB and about a second.
const MOST_FACTORED: usize = 4096;
/// Up to this order, f is evaluated at a matrix of full rank.
const MOST_EVALUATED: usize = 1000;
/// A shift that fails is followed by one this many times larger, at most [`SHIFTS`] times.
const RISE: f64 = 4.0;
const SHIFTS: i32 = 32;
/// The residual of the estimate of the least eigenvalue, and the share that is added to cover it.
const ESTIMATE: f64 = 1e-3;
const COVER: f64 = 0.02;
/// The rank bound binds if a new direction is this many times steeper than any at this rank.
const BINDS: f64 = 10.0;
/// And if its pull is above this share of the range of f. Less is left over by any exact fit.
const NEGLIGIBLE: f64 = 1e-6;
/// Chebyshev's test aims at this gap, relative to f, and may always take this many products.
const AIM: f64 = 5e-7;
const LEAST_PRODUCTS: usize = 1000;

/// What the end of a run in a semidefinite [`Domain`] says about all ranks, **if f is convex**.
///
/// For correlation matrices the bound is f(X) + n·min(λ, 0), where λ is at most the least eigenvalue
/// of ∇f − Diag(diag(∇f·X)). For `psd` it is f(W) − ⟨∇f(W), W⟩, at a W = X + t·I whose gradient is
/// positive semidefinite. Both rest on a Cholesky factorisation, with its rounding errors allowed
/// for. Beyond 4096 rows a randomised test takes its place, which errs with probability below 1e-12.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// No matrix of the domain, of any rank, has a lower f. For `psd` none is known beyond 1000
    /// rows, or where no W was found.
    pub lower_bound: Option<f64>,
    /// Whether X is at the rank bound, and a higher rank would lower f.
    pub rank_binds: bool,
    f: f64,
    has_settled: bool,
}

impl Certificate {
    /// For the `solution` of a run on `f`. `None` in the general domain, and where f is not finite.
    pub fn new(f: &dyn Objective, solution: &Solution) -> Option<Self> {
        let Solution { point: x, domain, last, .. } = solution;
        if !(domain.is_semidefinite() && f.shape() == x.shape() && last.stationarity.is_finite()) {
            return None;
        }
        let at = x.with_factors(|x| f.evaluate(x));
        let value = Some(at.value()).filter(|value| value.is_finite())?;
        let slack = Slack::new(*domain, at.gradient(), x);

        // Below the bound, s(X) already holds the steepest new direction.
        let request = Request { tolerance: ESTIMATE, ..Request::new(x, 1) };
        let is_at_bound = x.rank() == solution.bound && x.rank() < x.shape().0;
        let normal = is_at_bound.then(|| request.positive(-1.0, &slack).point);
        let steepest = normal.map_or(0.0, |normal| normal.norm_squared().sqrt());
        let lower_bound = match domain {
            Domain::Correlation => {
                let guess = (1.0 + COVER) * steepest + last.stationarity;
                by_multipliers(&slack, value, guess, solution)
            }
            _ => by_inner_point(f, x),
        };
        let from_zero = x.truncated(0).with_factors(|zero| f.evaluate(zero)).value() - value;
        let range = if from_zero.is_finite() { from_zero } else { value }.abs();
        let pull = steepest * x.sigma().first().unwrap_or(&0.0);
        let is_clear = steepest > BINDS * last.stationarity && pull > NEGLIGIBLE * range;
        let is_honest = !solution.is_apocalypse();
        Some(Self {
            lower_bound: lower_bound.filter(|&bound| bound <= value),
            rank_binds: is_clear && is_honest,
            f: last.f,
            has_settled: is_honest
                && (solution.converged || solution.stall == Some(Stall::Precision)),
        })
    }

    /// The most by which f(X) can exceed the minimum at any rank.
    pub fn gap(&self) -> Option<f64> {
        self.lower_bound.map(|bound| (self.f - bound).max(0.0))
    }

    /// The same for an f that is known never to be below `floor`, as a sum of squares is at 0.
    #[must_use]
    pub fn at_least(self, floor: f64) -> Self {
        Self { lower_bound: Some(self.lower_bound.map_or(floor, |bound| bound.max(floor))), ..self }
    }
}

/// Every correlation matrix Y has f(Y) ≥ f(X) + ⟨S, Y⟩ ≥ f(X) + n·λ. `guess` is about −λ.
fn by_multipliers(slack: &Slack<'_>, value: f64, guess: f64, run: &Solution) -> Option<f64> {
    let order = slack.shape().0;
    let size = value.abs() + slack.multipliers.iter().map(|y| y.abs()).sum::<f64>();
    let guess = guess.max(f64::EPSILON * size).max(f64::MIN_POSITIVE.sqrt());
    let least = if order <= MOST_FACTORED {
        (0..SHIFTS).map(|rise| guess * RISE.powi(rise)).find_map(|shift| {
            let lower = slack.lower_triangle();
            let error = cholesky_error(&lower, shift);
            has_cholesky(lower, shift + error).then_some(-shift - 2.0 * error)
        })?
    } else {
        // About as much work as the run itself took.
        let products = (run.last.counts.passes as usize).saturating_mul(run.bound / 4 + 1);
        let accuracy = (AIM * value.abs() / order as f64).max(COVER * guess);
        chebyshev_bound(slack, (-guess, accuracy), products.max(LEAST_PRODUCTS))?
    };
    Some(value + order as f64 * (least.min(0.0) - f64::EPSILON * size))
}

/// Where ∇f(W) is positive semidefinite, every such Y has f(Y) ≥ f(W) − ⟨∇f(W), W⟩. The gradient at
/// X itself is singular at best, so that no test could pass. This bisects for the least t that does.
fn by_inner_point(f: &dyn Objective, x: &Point) -> Option<f64> {
    let order = Some(x.shape().0).filter(|&order| order <= MOST_EVALUATED)?;
    let (x_dense, identity) = (x.to_dense(), Block::identity(order));
    let bound_at = |t: f64| {
        let w = x_dense.plus(t, &identity);
        let at = f.evaluate(Factors::of(&w, &identity));
        let value = Some(at.value()).filter(|value| value.is_finite())?;
        let lower = Slack::new(Domain::Psd, at.gradient(), x).lower_triangle();
        let cells = (0..order).flat_map(|j| (j..order).map(move |i| (i, j)));
        let terms = cells.map(|(i, j)| lower[(i, j)] * w[(j, i)] * if i == j { 1.0 } else { 2.0 });
        let (sum, size) =
            terms.fold((0.0, value.abs()), |(sum, size), a| (sum + a, size + a.abs()));
        let error = cholesky_error(&lower, 0.0);
        has_cholesky(lower, -2.0 * error)
            .then_some(value - sum - order as f64 * f64::EPSILON * size)
    };
    let shortest = ROUNDING * x.sigma().first().unwrap_or(&ROUNDING);
    let (mut fails, mut passes, mut best) = (-1, SHIFTS - 1, None);
    while passes - fails > 1 {
        let middle = (fails + passes) / 2;
        match bound_at(shortest * RISE.powi(middle)) {
            Some(bound) => (passes, best) = (middle, Some(bound.max(best.unwrap_or(bound)))),
            None => fails = middle,
        }
    }
    best
}

impl fmt::Display for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Two digits that round up, so that the claim stays true.
        const UPWARDS: f64 = 1.05;
        match (self.gap().map(|gap| UPWARDS * gap), self.rank_binds) {
            (Some(gap), true) => {
                write!(out, "the rank bound binds: a higher rank lowers f, by at most {gap:.1e}")
            }
            (None, true) => out.write_str("the rank bound binds: a higher rank lowers f"),
            (Some(gap), _) if self.has_settled => {
                write!(out, "this is the global minimum, within {gap:.1e}")
            }
            (Some(gap), _) => write!(out, "f is at most {gap:.1e} above the global minimum"),
            (None, _) => out.write_str("no lower bound is known"),
        }
    }
}
