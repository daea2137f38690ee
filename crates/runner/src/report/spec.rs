//! An entry of `tables:`, and the checks of all that an experiment asks to be shown.

use lowrank_solver::Stop;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Filter, check_column};
use crate::cost;
use crate::experiment::{Experiment, check_name};
use crate::figure::{MOST_PICTURED_CELLS, MOST_PICTURED_RUNS};
use crate::plan::Plan;
use crate::run::WORDS;
use crate::yaml::Invalid;

#[derive(Deserialize, JsonSchema)]
pub(crate) struct TableSpec {
    /// The name of its files
    pub(super) name: String,
    #[serde(default)]
    pub(super) kind: Kind,
    /// Columns of `runs.csv`
    #[serde(default)]
    pub(super) columns: Vec<String>,
    /// The columns that tell the rows of a summary apart
    pub(super) group: Option<Vec<String>>,
    /// The runs to show
    #[serde(default, rename = "where")]
    pub(super) filter: Filter,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    /// A row for each run
    #[default]
    Runs,
    /// The median and the range over repetitions
    Summary,
    /// The counts of one worst-case step beside their formulas
    Cost,
}

impl TableSpec {
    fn check(&self, columns: &[String]) -> Result<(), Invalid> {
        let refuse = |key, message: &str| Err(Invalid::new(message).at(key));
        if ["runs", "readme"].contains(&self.name.to_lowercase().as_str()) {
            return refuse(
                "name",
                "this would overwrite runs.csv or README.md; choose another name",
            );
        }
        if self.kind == Kind::Cost && !columns.contains(&cost::OPERATIONS[0].paper_column()) {
            return refuse("kind", &format!("a cost table needs the problem `{}`", cost::PROBLEM));
        }
        if self.kind == Kind::Cost && !self.columns.is_empty() {
            return refuse("columns", "a cost table has its own columns; remove these");
        }
        if self.kind != Kind::Summary && self.group.is_some() {
            return refuse("group", "only a summary has groups; add `kind: summary`");
        }
        let word = self.columns.iter().find(|column| WORDS.contains(&column.as_str()));
        if let (Kind::Summary, Some(word)) = (self.kind, word) {
            return refuse("columns", &format!("`{word}` has no median; put it in `group`"));
        }
        for (key, names) in
            [("columns", &self.columns[..]), ("group", self.group.as_deref().unwrap_or_default())]
        {
            names.iter().try_for_each(|name| check_column(name, columns)).map_err(|e| e.at(key))?;
        }
        self.filter.check("where", columns)
    }
}

/// Refuses tables, figures and claims that results with these `columns` cannot give.
pub(crate) fn check(experiment: &Experiment, columns: &[String]) -> Result<(), Invalid> {
    let figures = experiment.figures.as_deref().unwrap_or_default();
    check_each("figures", figures, |figure| &figure.name, |figure| figure.check(columns))?;
    check_each("tables", &experiment.tables, |table| &table.name, |table| table.check(columns))?;
    let mut claims = experiment.claims.iter().enumerate();
    claims.try_for_each(|(i, claim)| claim.check(columns).map_err(|e| e.at_index(i).at("claims")))
}

fn check_each<T>(
    section: &str,
    entries: &[T],
    name: fn(&T) -> &String,
    check: impl Fn(&T) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    entries.iter().enumerate().try_for_each(|(index, entry)| {
        let repeated =
            entries[..index].iter().any(|other| name(other).eq_ignore_ascii_case(name(entry)));
        let named = match repeated {
            true => Err(Invalid::new("an earlier entry has this name; choose another")),
            false => check_name(name(entry)),
        };
        named
            .map_err(|e| e.at("name"))
            .and_then(|()| check(entry))
            .map_err(|e| e.at_index(index).at(section))
    })
}

/// Refuses tables and figures that these runs do not suit.
pub(crate) fn check_runs(plan: &Plan) -> Result<(), Invalid> {
    if plan.experiment.shows_matrices() && !plan.can_be_pictured() {
        let limits = format!(
            "`from: matrices` can show one problem of at most {MOST_PICTURED_CELLS} cells, and {MOST_PICTURED_RUNS} runs"
        );
        return Err(Invalid::new(limits).at("figures"));
    }
    let Some(index) = plan.experiment.tables.iter().position(|table| table.kind == Kind::Cost)
    else {
        return Ok(());
    };
    let fault = Invalid::new("a cost table is about one step; set `stop: {iterations: 1}`");
    (plan.stop == Stop::never().iterations(1))
        .then_some(())
        .ok_or(fault.at_index(index).at("tables"))
}
