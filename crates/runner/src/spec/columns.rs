//! The columns of `runs.csv` and `traces.parquet`.

use lowrank_solver::Counts;
use serde::{Deserialize, Serialize};

use super::cost;
use crate::support::rows::Row;

/// f − f*, which a figure can show although it is not stored.
pub(crate) const GAP: &str = "gap";
/// Whether a run met `solved:`, as 1 or 0. It is not stored either.
pub(crate) const SOLVED: &str = "solved";
/// The whole time of an outside program. Its `seconds` are its own report.
pub(crate) const WALL_SECONDS: &str = "wall_seconds";
/// The values of the `stop` column for a run whose budget ran out.
pub(crate) const BUDGETS: [&str; 3] = ["iterations", "passes", "time"];
/// The values of the `stop` column for a run that gave no result.
pub(crate) const FAILURES: [&str; 2] = ["failed", "panicked"];
/// The columns of `runs.csv` that hold words, whatever the experiment.
pub(crate) const WORDS: [&str; 7] =
    ["method", "problem", "start", "stop", "error", "domain", "certificate"];
/// The columns that say how a run ended.
pub(crate) const OUTCOME: [&str; 7] =
    ["stop", "iterations", "f", "stationarity", "rank", "apocalypse", "seconds"];
/// The problem whose solutions are rounded to cuts.
pub(crate) const MAX_CUT: &str = "max-cut";
/// The problems that have a semidefinite domain of their own.
const SEMIDEFINITE: [&str; 3] = [MAX_CUT, "distances", "psd-trap"];

/// The problems that are matrix equations.
const EQUATIONS: [&str; 3] = ["lyapunov", "sylvester", "equation"];

/// Which columns are parameters.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Layout {
    pub method_parameters: Vec<String>,
    pub problem_parameters: Vec<String>,
}

impl Layout {
    pub(crate) fn is_parameter(&self, column: &str) -> bool {
        self.method_parameters.iter().chain(&self.problem_parameters).any(|name| name == column)
    }
}

pub(crate) fn has_failed(run: &Row) -> bool {
    FAILURES.contains(&run.text("stop").as_str())
}

/// The result columns of `runs.csv` for this kind of problem.
pub(crate) fn result_columns(problem: &str) -> Vec<String> {
    let trailing = [
        "sigma_min",
        "f_min",
        "recovery_error",
        "nearby_stationarity",
        "better_f",
        "seconds_per_iteration",
        "cut_short",
        "error",
        "start_replaced",
        "baseline_error",
    ];
    let paper = cost::OPERATIONS.iter().filter(|_| problem == cost::PROBLEM);
    let residual = EQUATIONS.contains(&problem).then_some("relative_residual");
    let own = OUTCOME.into_iter().chain(counts()).chain(trailing).chain(residual).map(String::from);
    own.chain(paper.map(cost::Operation::paper_column)).collect()
}

/// The further result columns of a run that may be in a semidefinite domain.
pub(crate) fn certificate_columns(problem: &str, has_domain: bool) -> Vec<String> {
    let own = ["lower_bound", "certificate", "certificate_seconds"];
    let own = own.into_iter().filter(|_| has_domain || SEMIDEFINITE.contains(&problem));
    own.chain(["cut", "cut_bound"].into_iter().filter(|_| problem == MAX_CUT))
        .map(String::from)
        .collect()
}

/// What a trace holds of each iterate.
pub(crate) fn trace_columns() -> Vec<&'static str> {
    let own = ["iteration", "f", "stationarity", "rank", "sigma_min", "seconds"];
    own.into_iter().chain(counts()).chain(["recovery_error", "relative_residual"]).collect()
}

/// The columns of `traces.parquet`.
pub(crate) fn stored_trace_columns() -> Vec<&'static str> {
    [vec!["run"], trace_columns()].concat()
}

pub(crate) fn counts() -> impl Iterator<Item = &'static str> {
    Counts::default().named().map(|(name, _)| name)
}
