//! The paper's cost formulas, evaluated for a run.

use lowrank_problems::Instance;
use lowrank_solver::{Objective, Point, stationarity};

use crate::plan::Run;
use crate::spec::cost::{Formula, OPERATIONS, Operation, Terms, claims};
use crate::support::rows::{Cell, Fields};
use crate::support::yaml::Invalid;

/// The value of each formula at this run's start. Empty for a method without claims.
pub(super) fn values(run: &Run, instance: &Instance, start: &Point) -> Result<Fields, Invalid> {
    let parameter =
        |name: &str| run.method.parameters.iter().find(|(key, _)| key == name)?.1.number();
    let known = (parameter("alpha"), parameter("beta"), parameter("c"), instance.lipschitz);
    let (Some(claims), (Some(alpha), Some(beta), Some(c), Some(lipschitz))) =
        (claims(run.method.name()), known)
    else {
        return Ok(Fields::new());
    };
    // Any step up to `safe` passes the Armijo test. If that underflows, the sums must not overflow.
    let trials = |safe: f64| 1 + u64::from(((beta * safe / alpha).ln() / beta.ln()) as u32);

    let (f, r) = (&*instance.objective, run.setting.rank);
    let mut projected = Vec::new();
    for k in 1..=start.rank() {
        // From dist(X + G, variety) ≤ q‖G‖² for a tangent G.
        let x = start.truncated(k);
        let q = (k as f64).sqrt() / (2.0 * x.sigma()[k - 1]);
        let reach = 1.0 + q * alpha * stationarity(f, &x, r)?;
        projected
            .push(trials((1.0 - c) / (q * gradient_norm(f, &x) + lipschitz / 2.0 * reach * reach)));
    }
    let terms = Terms {
        r: r as u64,
        line: trials(2.0 * (1.0 - c) / lipschitz),
        projected: projected.iter().sum(),
        projected_once: projected.last().copied().unwrap_or(0),
        gradient: trials((1.0 - c) / lipschitz),
    };
    let value = |(operation, claim): (&Operation, Formula)| {
        (operation.paper_column(), Cell::from((claim.value)(&terms)))
    };
    Ok(OPERATIONS.iter().zip(claims).map(value).collect())
}

fn gradient_norm(f: &dyn Objective, x: &Point) -> f64 {
    let mut squares = 0.0;
    x.with_factors(|x| f.evaluate(x)).gradient().for_each_entry(&mut |_, _, z| squares += z * z);
    f64::sqrt(squares)
}
