//! The columns of `runs.csv` that say which run a row is.

use serde::{Deserialize, Serialize};

use super::{Plan, Run};
use crate::registry::{MethodChoice, ProblemChoice};
use crate::run;
use crate::table::{Cell, Fields, distinct};

/// Which columns are parameters.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Layout {
    pub method_parameters: Vec<String>,
    pub problem_parameters: Vec<String>,
}

impl Layout {
    pub(super) fn new(problems: &[ProblemChoice], methods: &[MethodChoice]) -> Self {
        let of_methods = methods.iter().flat_map(|method| &method.parameters);
        let method_parameters = distinct(of_methods.map(|(name, _)| method_column(name)));
        let of_problems = problems.iter().flat_map(|problem| &problem.parameters);
        let own = of_problems.map(|(name, _)| problem_column(name, &method_parameters));
        let problem_parameters =
            distinct(["rows", "cols", "rank_bound"].map(String::from).into_iter().chain(own));
        Self { method_parameters, problem_parameters }
    }

    pub(crate) fn is_parameter(&self, column: &str) -> bool {
        self.method_parameters.iter().chain(&self.problem_parameters).any(|name| name == column)
    }
}

impl Plan {
    /// All the columns of `runs.csv`.
    pub(crate) fn columns(&self) -> Vec<String> {
        let own = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
        [
            own(&["run", "method", "repetition"]),
            self.layout.method_parameters.clone(),
            own(&["problem"]),
            self.layout.problem_parameters.clone(),
            own(&["instance", "seed"]),
            run::result_columns(self.problems[0].choice.name()),
        ]
        .concat()
    }

    /// What a run has in the columns before its results.
    pub(crate) fn identity(&self, run: &Run) -> Fields {
        let problem = &run.setting.problem;
        let own: [(&str, Cell); 9] = [
            ("run", run.id.into()),
            ("method", run.method.name().into()),
            ("repetition", run.repetition.into()),
            ("problem", problem.choice.name().into()),
            ("rows", problem.facts.rows.into()),
            ("cols", problem.facts.cols.into()),
            ("rank_bound", run.setting.rank.into()),
            ("instance", run.instance.into()),
            ("seed", run.seed.into()),
        ];
        let method =
            run.method.parameters.iter().map(|(name, cell)| (method_column(name), cell.clone()));
        let taken = &self.layout.method_parameters;
        let problem = (problem.choice.parameters.iter())
            .filter(|(name, _)| name != "rows" && name != "cols")
            .map(|(name, cell)| (problem_column(name, taken), cell.clone()));
        method.chain(problem).chain(own.map(|(name, cell)| (name.to_owned(), cell))).collect()
    }
}

/// A parameter keeps its name as a column, unless the harness uses that name.
fn method_column(name: &str) -> String {
    let taken = is_reserved(name) || name == "rows" || name == "cols";
    if taken { format!("method_{name}") } else { name.into() }
}

fn problem_column(name: &str, method_columns: &[String]) -> String {
    let taken = is_reserved(name) || method_columns.iter().any(|column| column == name);
    if taken { format!("problem_{name}") } else { name.into() }
}

fn is_reserved(name: &str) -> bool {
    static RESULTS: std::sync::LazyLock<Vec<String>> =
        std::sync::LazyLock::new(|| run::result_columns(crate::cost::PROBLEM));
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
    ];
    own.contains(&name) || RESULTS.iter().any(|column| column == name)
}
