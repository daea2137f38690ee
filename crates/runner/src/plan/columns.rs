//! The columns of `runs.csv` that say which run a row is.

use std::sync::Arc;

use super::problem::Problem;
use crate::registry::MethodChoice;
use crate::spec::columns::{Layout, WALL_SECONDS, result_columns};
use crate::support::rows::distinct;

pub(super) fn layout(problems: &[Arc<Problem>], methods: &[MethodChoice]) -> Layout {
    let of_methods = methods.iter().flat_map(|method| &method.parameters);
    let method_parameters = distinct(of_methods.map(|(name, _)| of_method(name)));
    let of_problems = problems.iter().flat_map(|problem| &problem.choice.parameters);
    let own = of_problems.map(|(name, _)| of_problem(name, &method_parameters));
    let sizes = ["rows", "cols", "rank_bound"].map(String::from);
    let problem_parameters = distinct(sizes.into_iter().chain(own).chain(["start".into()]));
    Layout { method_parameters, problem_parameters }
}

/// A parameter keeps its name as a column, unless the harness uses that name.
pub(super) fn of_method(name: &str) -> String {
    let taken = is_reserved(name) || name == "rows" || name == "cols";
    if taken { format!("method_{name}") } else { name.into() }
}

pub(super) fn of_problem(name: &str, method_columns: &[String]) -> String {
    let taken = is_reserved(name) || method_columns.iter().any(|column| column == name);
    if taken { format!("problem_{name}") } else { name.into() }
}

fn is_reserved(name: &str) -> bool {
    static RESULTS: std::sync::LazyLock<Vec<String>> =
        std::sync::LazyLock::new(|| result_columns(crate::spec::cost::PROBLEM));
    let own = [
        "run",
        "method",
        "repetition",
        "problem",
        "rank_bound",
        "instance",
        "seed",
        "iteration",
        "gap",
        "objective",
        "start",
        WALL_SECONDS,
    ];
    own.contains(&name) || RESULTS.iter().any(|column| column == name)
}
