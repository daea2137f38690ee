//! What the paper says that one step costs in the worst case (its table 1).

use lowrank_solver::{Block, Objective, Point, stationarity};

use crate::plan::Run;
use crate::run::Prepared;
use crate::table::{Cell, Fields};
use crate::yaml::Invalid;

/// The kind of problem whose start is that worst case.
pub(crate) const PROBLEM: &str = "worst-case";

pub(crate) struct Operation {
    /// The column with its measured count.
    pub column: &'static str,
    pub label: &'static str,
}

impl Operation {
    /// The column with the value of the paper's formula.
    pub(crate) fn paper_column(&self) -> String {
        format!("paper_{}", self.column)
    }
}

pub(crate) const OPERATIONS: [Operation; 5] = [
    Operation { column: "f_trials", label: "f" },
    Operation { column: "grad_evals", label: "∇f" },
    Operation { column: "qr", label: "QR" },
    Operation { column: "small_svd", label: "small SVD" },
    Operation { column: "large_svd", label: "large SVD" },
];

/// The quantities in the formulas.
struct Terms {
    r: u64,
    /// The most trials along a straight line.
    line: u64,
    /// The most trials of P²GD, summed over the r non-zero points that it steps from.
    projected: u64,
    /// The same from the start alone.
    projected_once: u64,
    /// The most trials of PGD.
    gradient: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Formula {
    pub formula: &'static str,
    /// Whether the formula is the count itself, or only a bound on it.
    pub exact: bool,
    value: fn(&Terms) -> u64,
}

const fn exactly(formula: &'static str, value: fn(&Terms) -> u64) -> Formula {
    Formula { formula, exact: true, value }
}

const fn at_most(formula: &'static str, value: fn(&Terms) -> u64) -> Formula {
    Formula { formula, exact: false, value }
}

/// One claim for each of the [`OPERATIONS`].
pub(crate) fn claims(method: &str) -> Option<[Formula; 5]> {
    let (zero, one, two) = (exactly("0", |_| 0), exactly("1", |_| 1), exactly("2", |_| 2));
    let (line, two_lines) = (at_most("N_line", |t| t.line), at_most("2 N_line", |t| 2 * t.line));
    let (projected, gradient) =
        (at_most("N_proj", |t| t.projected_once), at_most("N_pgd", |t| t.gradient));
    Some(match method {
        "p2gdr" => [
            at_most("N_line + Σ N_proj", |t| t.line + t.projected),
            exactly("r + 1", |t| t.r + 1),
            exactly("4r − 2", |t| 4 * t.r - 2),
            at_most("Σ N_proj", |t| t.projected),
            exactly("r", |t| t.r),
        ],
        "rfdr" => [two_lines, two, zero, two, one],
        // The rest are not in the paper's table. They follow from the listings in the same way.
        "rfd" | "crfd" => [line, one, zero, one, zero],
        "p2gd" | "rcg" => [projected, one, two, projected, zero],
        "crfdr" => [two_lines, two, two, two, zero],
        "pgd" | "p2gd-pgd" => [gradient, one, zero, zero, gradient],
        _ => return None,
    })
}

/// The value of each formula at this run's start. Empty for a method without claims.
pub(crate) fn paper_values(run: &Run, prepared: &Prepared) -> Result<Fields, Invalid> {
    let parameter = |name: &str| {
        run.method
            .parameters
            .iter()
            .find(|(key, _)| key == name)
            .and_then(|(_, cell)| cell.number())
    };
    let known =
        (parameter("alpha"), parameter("beta"), parameter("c"), prepared.instance.lipschitz);
    let (Some(claims), (Some(alpha), Some(beta), Some(c), Some(lipschitz))) =
        (claims(run.method.name()), known)
    else {
        return Ok(Fields::new());
    };
    // Any step up to `safe` passes the Armijo test.
    let trials = |safe: f64| 1 + ((beta * safe / alpha).ln() / beta.ln()).floor().max(0.0) as u64;

    let (f, r) = (&*prepared.instance.objective, run.setting.rank);
    let mut projected = Vec::new();
    for k in 1..=prepared.start.rank() {
        // From dist(X + G, variety) ≤ q‖G‖² for a tangent G.
        let x = prepared.start.truncated(k);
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
    let cols = f.shape().1;
    let identity = Block::diagonal(cols, cols, &vec![1.0; cols]);
    x.with_factors(|x| f.evaluate(x)).gradient().apply(&identity).norm_squared().sqrt()
}
