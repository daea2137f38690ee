//! The nearest covariance or correlation matrix to a user's. `docs/semidefinite.md` is the manual.

mod gaps;
mod outcome;
mod square;

use lowrank_problems::Weighted;
use lowrank_solver::{Block, Certificate, Domain, Method, Solver, Stop, project_psd};

pub use outcome::{Change, Repair};
use square::Square;

use crate::entries::Entries;
use crate::error::{Error, Result};
use crate::options::Options;

/// The stationarity at which a repair ends, as a share of the norm of the matrix.
const TOLERANCE: f64 = 1e-10;
const ITERATIONS: u64 = 1000;

/// Finds the matrix of a semidefinite `domain` that is nearest to the `entries`, in weighted squares.
///
/// One triangle is enough. Of the `options` it reads `rank`, without which any rank is allowed, and
/// `iterations`, `tolerance` and `time`.
///
/// # Errors
/// If the matrix is not square or not symmetric, has other labels on its two sides, or is too large to
/// hold whole. Also if the rank is impossible, or the `method` does not serve the domain.
pub fn repair(
    entries: &Entries,
    domain: Domain,
    options: &Options,
    method: impl Method,
) -> Result<Repair> {
    if !domain.is_semidefinite() {
        return Err(Error::Options("a repair needs the domain `psd` or `correlation`".into()));
    }
    let given = Square::new(entries, domain)?;
    let order = given.ids.count();
    let rank = options.given_rank().unwrap_or(order);
    domain.check_rank(rank, (order, order))?;

    let known = |i, j| if given.has(i, j) { given.values[(i, j)] } else { 0.0 };
    let f = Weighted::new(Block::from_fn(order, order, known), given.weights())?;
    let size = (2.0 * given.weighted_squares(|_, _| 0.0) * f.lipschitz()).sqrt();
    let stop = Stop::never().iterations(options.iterations.unwrap_or(ITERATIONS));
    let stop = stop.stationarity(options.tolerance.unwrap_or(TOLERANCE) * size);
    let stop = options.time.into_iter().fold(stop, Stop::time);
    let mut solver = Solver::new(&f, rank).domain(domain).stop(stop).lazy_stationarity();
    // Under a rank bound the rank itself decides the gaps, and is best grown from zero.
    if rank == order {
        solver = solver.start(project_psd(&gaps::filled(&given.values)?, rank)?);
    }
    let solution = solver.run(method)?;
    let overflow =
        || Error::Entries("the repair overflowed; scale the data or the weights down".into());
    let certificate = Certificate::new(&f, &solution).ok_or_else(overflow)?.at_least(0.0);
    Ok(Repair::new(entries, &given, rank, solution, certificate))
}
