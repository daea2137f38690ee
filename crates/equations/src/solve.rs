//! From an equation to its solution: which method runs, how far, and where its answer is cut.

use lowrank_solver::Point;

use crate::adi::Adi;
use crate::alternating::Alternating;
use crate::direct;
use crate::error::Error;
use crate::iteration::{Iteration, advance, cut};
use crate::linalg::blocks::length;
use crate::nearby::Nearby;
use crate::options::{Ending, Method, Options};
use crate::terms::{Coefficients, Terms, merged};

/// Singular values that change the residual by less than this share of the goal are dropped unseen.
pub(crate) const UNSEEN: f64 = 0.01;
/// Under a bound on the rank, the goal starts here and falls by this factor until the bound binds.
const LADDER: f64 = 0.01;
/// The bound binds once the cut has so many times the residual of the whole.
const BINDS: f64 = 5.0;
/// The most alternating steps that improve on a cut at a given rank.
const POLISH_STEPS: usize = 8;
/// With rounding errors above this relative residual, the operator is singular for our purposes.
const NO_DIGITS: f64 = 1e-2;

/// The answer to an [`Equation`](crate::Equation).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// X, as its thin SVD.
    pub x: Point,
    /// ‖F·Gᵀ − Σ Aₖ·X·Bₖᵀ‖ / ‖F·Gᵀ‖ in Frobenius norms, computed afresh from `x`.
    pub relative_residual: f64,
    /// Why the solve ended.
    pub ending: Ending,
    /// The method that found `x`.
    pub method: Method,
    /// The iterations of all the methods that were tried.
    pub iterations: usize,
}

impl Solution {
    /// Whether `x` is what was asked for. If not, it is the best that was found.
    pub fn converged(&self) -> bool {
        self.ending == Ending::Converged
    }

    /// Whether another method might do better.
    fn has_failed(&self) -> bool {
        matches!(self.ending, Ending::Stalled | Ending::Indefinite | Ending::Singular)
    }

    /// The better of two tries, with the more telling ending.
    fn or(self, next: Self) -> Self {
        if !next.has_failed() && next.ending != Ending::Interrupted {
            return next;
        }
        let ending = if next.ending == Ending::Stalled { self.ending } else { next.ending };
        Self { ending, ..if next.relative_residual < self.relative_residual { next } else { self } }
    }
}

/// The ways to a solution, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    OneTerm,
    Adi,
    Modes,
    Alternating,
    Kronecker,
}

impl Route {
    fn method(self) -> Method {
        match self {
            Self::Adi => Method::Adi,
            Self::Alternating => Method::Alternating,
            Self::OneTerm | Self::Modes | Self::Kronecker => Method::Direct,
        }
    }
}

pub(crate) fn solve(
    terms: &Terms,
    preconditioner: Option<&Coefficients>,
    mut options: Options<'_>,
) -> Result<Solution, Error> {
    let (options, fewest) = (&mut options, merged(&terms.coefficients));
    let count = fewest[0].len();
    if terms.scale == 0.0 || count == 0 {
        return Ok(directly(terms, (terms.scale == 0.0).then(|| terms.zero()), options));
    }
    let adi = || Adi::new(Nearby::of(&fewest), &terms.factors);
    let alternating = || Alternating::new(terms, Nearby::of(preconditioner.unwrap_or(&fewest)));
    let mut routes = [
        (Route::OneTerm, count == 1),
        (Route::Adi, count == 2),
        (Route::Modes, count == 2 && direct::fits_modes(terms.shape())),
        (Route::Alternating, count > 1 || options.method.is_some()),
        (Route::Kronecker, count > 1 && direct::fits_kronecker(terms.shape())),
    ];
    for (route, suits) in &mut routes {
        *suits &= options.method.is_none_or(|method| method == route.method());
    }
    let mut best: Option<Solution> = None;
    for (route, _) in routes.into_iter().filter(|(_, suits)| *suits) {
        let next = match route {
            Route::OneTerm => directly(terms, direct::one_term(&fewest, &terms.factors)?, options),
            Route::Adi => iterate(terms, &mut adi()?, Method::Adi, options)?,
            Route::Modes => {
                directly(terms, direct::by_modes(Nearby::of(&fewest), &terms.factors)?, options)
            }
            Route::Alternating => {
                iterate(terms, &mut alternating()?, Method::Alternating, options)?
            }
            Route::Kronecker => directly(terms, direct::kronecker(terms), options),
        };
        let next = best.take().into_iter().fold(next, |next, before| before.or(next));
        // ADI calls an equation singular only if both its pencils are, which leaves no doubt.
        let is_hopeless = route == Route::Adi && next.ending == Ending::Singular;
        if !best.insert(next).has_failed() || is_hopeless {
            break;
        }
    }
    let mut solution = best.ok_or_else(|| {
        let need = "`adi` needs two terms, and `direct` one term or a small equation";
        Error::Invalid(format!("{need}; this equation has {count}, so use `alternating`"))
    })?;
    let is_bound = options.rank.is_some_and(|rank| solution.x.rank() == rank);
    let is_met = options.tolerance.is_some_and(|most| solution.relative_residual <= most);
    let may_alternate = options.method.is_none_or(|method| method == Method::Alternating);
    let is_settled = matches!(solution.ending, Ending::Converged | Ending::RankLimit);
    if is_bound && !is_met && is_settled && may_alternate {
        polish(terms, alternating()?, &mut solution, options)?;
    }
    Ok(Solution { iterations: options.iterations, ..solution })
}

fn directly(terms: &Terms, x: Option<Point>, options: &Options<'_>) -> Solution {
    let failure = if x.is_some() { Ending::Stalled } else { Ending::Singular };
    judge(terms, &x.unwrap_or_else(|| terms.zero()), Method::Direct, failure, options).0
}

fn iterate(
    terms: &Terms,
    method: &mut dyn Iteration,
    name: Method,
    options: &mut Options<'_>,
) -> Result<Solution, Error> {
    let enough = method.margin() * options.tolerance.unwrap_or(0.0);
    let mut goal = if options.rank.is_some() { LADDER.max(enough) } else { enough };
    let mut before = f64::INFINITY;
    loop {
        let stuck = advance(method, goal, options)?;
        let x = method.point(terms.negligible(UNSEEN * goal));
        let (solution, whole) = judge(terms, &x, name, stuck.unwrap_or(Ending::Stalled), options);
        let is_settled = matches!(solution.ending, Ending::Converged | Ending::RankLimit);
        if is_settled || stuck.is_some() || whole > before / 2.0 {
            return Ok(solution);
        }
        let next = LADDER * goal.min(method.residual());
        (goal, before) = (if goal > enough { next.max(enough) } else { goal / 4.0 }, whole);
    }
}

/// Cuts `x`, and says how the solve ends if it ends now: in `failure`, unless the residuals tell more.
/// Also returns the least residual at any rank.
fn judge(
    terms: &Terms,
    x: &Point,
    method: Method,
    failure: Ending,
    options: &Options<'_>,
) -> (Solution, f64) {
    let residuals = terms.residuals_of(x);
    let whole = residuals.iter().copied().fold(f64::INFINITY, f64::min);
    let rounding = terms.rounding(length(x.sigma()));
    let (mut rank, is_met) = cut(&residuals, options);
    let bound = options.rank.filter(|&bound| bound < x.rank() && residuals[rank] >= BINDS * whole);
    let ending = match (bound, failure) {
        _ if is_met => Ending::Converged,
        (_, Ending::Interrupted | Ending::Memory | Ending::Singular) => failure,
        _ if rounding > NO_DIGITS && method != Method::Adi => Ending::Singular,
        (Some(bound), _) => {
            // On a stiff equation, the best matrix of a low rank can have a larger residual than 0 has.
            rank = bound;
            if options.tolerance.is_some() { Ending::RankLimit } else { Ending::Converged }
        }
        _ if whole > NO_DIGITS.min(10.0 * rounding) => failure,
        _ if options.tolerance.is_some() || method != Method::Direct && whole > 1e-6 => {
            Ending::Rounding
        }
        _ => Ending::Converged,
    };
    let (x, relative_residual) = (x.truncated(rank), residuals[rank]);
    (Solution { x, relative_residual, ending, method, iterations: 0 }, whole)
}

/// A cut is the nearest matrix of its rank to the solution, but seldom the one of least residual.
fn polish(
    terms: &Terms,
    mut method: Alternating<'_>,
    solution: &mut Solution,
    options: &mut Options<'_>,
) -> Result<(), Error> {
    method.hold(&solution.x);
    for _ in 0..POLISH_STEPS / 2 {
        if method.step()?.or(method.step()?).is_some() {
            break;
        }
        let (x, before) = (method.point(0.0), solution.relative_residual);
        let residual = terms.residuals_of(&x)[x.rank()];
        if residual < before {
            (solution.x, solution.relative_residual) = (x, residual);
        }
        if options.tolerance.is_some_and(|most| residual <= most) {
            solution.ending = Ending::Converged;
        }
        if options
            .is_interrupted(solution.x.rank(), solution.relative_residual, &|| solution.x.clone())
            || residual > 0.98 * before
        {
            break;
        }
    }
    Ok(())
}
