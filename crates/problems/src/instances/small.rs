//! Three small instances whose iterates are known in closed form.

use lowrank_solver::faer::{MatRef, mat};
use lowrank_solver::{Closures, Objective, Point};

use crate::instance::{Instance, Start};

/// The apocalypse of Levin, Kileel and Boumal (arXiv:2107.03877, §2.2): 3×3, for rank 2.
///
/// From diag(2, 1, 0) with α = 8/5, β = ½ and c = 1/5, RFD and P²GD converge to diag(1, 0, 0),
/// where f = −½ and s = 1. The minimum is at diag(1, 0, ρ), with ρ the real root of ρ³ = ρ + 1.
pub fn lkb() -> Instance {
    const ROOT: f64 = 1.324_717_957_244_746;
    let corner = |t: f64| t.powi(4) / 4.0 - (t + 1.0).powi(2) / 2.0;
    let value = move |x: MatRef<'_, f64>| {
        let first_row = (x[(0, 0)] - 1.0).powi(2) + x[(0, 1)].powi(2);
        let second_row = x[(1, 0)].powi(2) + x[(1, 1)].powi(2);
        (first_row + second_row / 4.0) / 2.0 + corner(x[(2, 2)])
    };
    let gradient = |x: MatRef<'_, f64>| {
        let t = x[(2, 2)];
        mat![
            [x[(0, 0)] - 1.0, x[(0, 1)], 0.0],
            [x[(1, 0)] / 4.0, x[(1, 1)] / 4.0, 0.0],
            [0.0, 0.0, t.powi(3) - t - 1.0],
        ]
    };
    from_diagonal(Closures::new((3, 3), value, gradient), &[2.0, 1.0], corner(ROOT))
}

/// The apocalypse after Olikier, Gallivan and Absil (arXiv:2202.09107): 2×2, for rank 1.
///
/// From diag(1, 0) with α = 0.6 and β = c = ½, RFD and P²GD converge to 0, where f = ½ and s = 1.
/// The minimum is f = 0, at diag(0, 1).
pub fn oga() -> Instance {
    two_by_two([0.0, 1.0], 1.0, 0.0)
}

/// An instance where a rank reduction leads to a worse stationary point: 2×2, for rank 1.
///
/// From diag(1, 0) with α = ¼ and β = c = ½, the limit has f = 6 for Δ = 0.1, and f = 8 for Δ = 1.
pub fn harmful_reduction() -> Instance {
    two_by_two([4.0, 2.0], 3.0, 6.0)
}

/// f(X) = ((X₁₁ − a)² + w·(X₂₂ − b)² + (X₁₂ − X₂₁)²)/2, from diag(1, 0).
fn two_by_two([a, b]: [f64; 2], w: f64, minimum: f64) -> Instance {
    let parts = move |x: MatRef<'_, f64>| (x[(0, 0)] - a, x[(1, 1)] - b, x[(0, 1)] - x[(1, 0)]);
    let value = move |x: MatRef<'_, f64>| {
        let (first, second, skew) = parts(x);
        (first * first + w * second * second + skew * skew) / 2.0
    };
    let gradient = move |x: MatRef<'_, f64>| {
        let (first, second, skew) = parts(x);
        mat![[first, skew], [-skew, w * second]]
    };
    let instance = from_diagonal(Closures::new((2, 2), value, gradient), &[1.0], minimum);
    Instance { lipschitz: Some(w.max(2.0)), ..instance }
}

fn from_diagonal(
    f: impl Objective + Send + Sync + 'static,
    start: &[f64],
    minimum: f64,
) -> Instance {
    let (rows, cols) = f.shape();
    let start = Point::diagonal(rows, cols, start).expect("the diagonal is finite");
    Instance { minimum: Some(minimum), ..Instance::new(f, Start::At(start)) }
}
