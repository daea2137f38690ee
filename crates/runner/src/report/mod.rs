//! Tables, figures and the terminal summary, made from stored results alone.

mod cost_table;
pub(crate) mod labels;
mod runs_table;
mod sheet;

use std::collections::BTreeMap;
use std::path::PathBuf;

use lowrank_solver::Stop;
use serde::Deserialize;
use serde_yaml::Value;

use crate::console::{self, counted};
use crate::cost;
use crate::error::{Error, Result};
use crate::experiment::{Experiment, check_name};
use crate::figure::{self, FigureSpec};
use crate::plan::Plan;
use crate::run::FAILURES;
use crate::store::{Staging, Stored, to_csv};
use crate::table::{Cell, Row, Table};
use crate::yaml::Invalid;
use sheet::Sheet;

/// An entry of `tables:`.
#[derive(Deserialize)]
pub(crate) struct TableSpec {
    name: String,
    #[serde(default)]
    kind: Kind,
    #[serde(default)]
    columns: Vec<String>,
    #[serde(default, rename = "where")]
    filter: Filter,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Kind {
    #[default]
    Runs,
    Cost,
}

/// A `where:` section: the values that each named column may have.
#[derive(Clone, Default, Deserialize)]
pub(crate) struct Filter(BTreeMap<String, Vec<Value>>);

impl Filter {
    /// A run passes a condition on a parameter that its method does not have.
    pub(crate) fn rows<'a>(&self, table: &'a Table) -> Vec<Row<'a>> {
        let passes = |cell: &Cell, allowed: &[Value]| {
            *cell == Cell::Empty
                || allowed.iter().any(|value| cell.matches(&Cell::from_yaml(value)))
        };
        table
            .rows()
            .filter(|row| self.0.iter().all(|(column, allowed)| passes(row.get(column), allowed)))
            .collect()
    }

    pub(crate) fn check(&self, columns: &[String]) -> Result<(), Invalid> {
        self.0
            .keys()
            .try_for_each(|name| check_column(name, columns).map_err(|e| e.at(name).at("where")))
    }
}

pub(crate) fn check_column(name: &str, known: &[String]) -> Result<(), Invalid> {
    known
        .iter()
        .any(|column| column == name)
        .then_some(())
        .ok_or_else(|| Invalid::unknown("column", name, known))
}

/// Refuses tables and figures that results with these `columns` cannot give.
pub(crate) fn check(experiment: &Experiment, columns: &[String]) -> Result<(), Invalid> {
    let figures = experiment.figures.as_deref().unwrap_or_default();
    check_each("figures", figures, |figure| &figure.name, |figure| figure.check(columns))?;
    check_each(
        "tables",
        &experiment.tables,
        |table| &table.name,
        |table| {
            if table.name.eq_ignore_ascii_case("runs") {
                return Err(
                    Invalid::new("this would overwrite runs.csv; choose another name").at("name")
                );
            }
            if table.kind == Kind::Cost && !columns.contains(&cost::OPERATIONS[0].paper_column()) {
                let message = format!("a cost table needs the problem `{}`", cost::PROBLEM);
                return Err(Invalid::new(message).at("kind"));
            }
            if table.kind == Kind::Cost && !table.columns.is_empty() {
                return Err(
                    Invalid::new("a cost table has its own columns; remove these").at("columns")
                );
            }
            table
                .columns
                .iter()
                .try_for_each(|name| check_column(name, columns))
                .map_err(|e| e.at("columns"))?;
            table.filter.check(columns)
        },
    )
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
    let problem = &plan.settings[0].problem;
    let one_problem =
        plan.settings.iter().all(|setting| std::sync::Arc::ptr_eq(&setting.problem, problem));
    let cells = problem.built.shape.0.saturating_mul(problem.built.shape.1);
    if plan.experiment.shows_matrices()
        && !(one_problem && cells <= figure::MOST_PICTURED_CELLS && plan.len() <= 12)
    {
        let limits = "`from: matrices` can show one problem of at most 250,000 cells, and 12 runs";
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

/// Everything that is made from one experiment's results, not yet written.
pub(crate) struct Report {
    folder: PathBuf,
    files: Vec<(String, Vec<u8>)>,
    text: String,
    failed_claims: Vec<String>,
}

impl Report {
    pub(crate) fn new(experiment: &Experiment, stored: &Stored) -> Result<Self> {
        let mut report = Self {
            folder: stored.folder().into(),
            files: Vec::new(),
            text: String::new(),
            failed_claims: Vec::new(),
        };
        let mut shown = Vec::new();
        for spec in &experiment.tables {
            let rows = spec.filter.rows(&stored.runs);
            let (data, sheets) = match spec.kind {
                Kind::Runs => runs_table::build(stored, &rows, &spec.columns),
                Kind::Cost => {
                    let table = cost_table::build(stored, &rows);
                    if table.failures > 0 {
                        let counts = counted(table.failures, "count");
                        let name = &experiment.name;
                        report
                            .failed_claims
                            .push(format!("{name}: the paper's table disagrees with {counts}"));
                    }
                    shown.extend(table.sheets.iter().map(Sheet::terminal));
                    (table.data, table.sheets)
                }
            };
            report.add_table(&spec.name, &data, &sheets)?;
        }
        if shown.is_empty() {
            shown.push(runs_table::summary(stored));
        }
        report.text = format!("== {} ==\n{}", experiment.name, shown.join("\n"));

        for spec in experiment.figures.as_deref().unwrap_or(&[FigureSpec::convergence()]) {
            let drawn = figure::draw(spec, stored)?;
            report.files.push((format!("{}.svg", spec.name), drawn.svg.into()));
            report.files.push((format!("{}.png", spec.name), drawn.png));
        }
        Ok(report)
    }

    fn add_table(&mut self, name: &str, data: &Table, sheets: &[Sheet]) -> Result<()> {
        let mut csv = Vec::new();
        to_csv(data, &mut csv).map_err(|cause| Error::writing(&self.folder.join(name), cause))?;
        let joined =
            |format: fn(&Sheet) -> String| sheets.iter().map(format).collect::<Vec<_>>().join("\n");
        self.files.push((format!("{name}.csv"), csv));
        self.files.push((format!("{name}.md"), joined(Sheet::markdown).into()));
        self.files.push((format!("{name}.tex"), joined(Sheet::latex).into()));
        Ok(())
    }

    /// Writes the files and prints the summary. Returns the claims that failed.
    pub(crate) fn publish(self) -> Result<Vec<String>> {
        let mut staging = Staging::new(&self.folder)?;
        self.files.iter().try_for_each(|(name, bytes)| staging.put(name, bytes))?;
        staging.commit()?;
        console::result(&self.text);
        Ok(self.failed_claims)
    }
}

/// A message if any run failed or panicked.
pub(crate) fn failed_runs(name: &str, stored: &Stored) -> Option<String> {
    let mut failed = stored.runs.rows().filter(|row| FAILURES.contains(&row.text("stop").as_str()));
    let first = failed.next()?;
    let (count, run, cause) =
        (counted(1 + failed.count(), "run"), first.text("run"), first.text("error"));
    Some(format!("{name}: {count} failed (see the `error` column of runs.csv); run {run}: {cause}"))
}
