//! The stored results of one experiment. `docs/results.md` describes the files.

mod csv;
mod staging;
mod traces;

use std::path::{Path, PathBuf};

use lowrank_problems::files::read_npy;
use lowrank_solver::Block;
use serde::{Deserialize, Serialize};

pub(crate) use csv::{guard, to_csv, unguard};
pub(crate) use staging::Staging;
pub(crate) use traces::{Traces, trace_columns};

use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::run::Outcome;
use crate::table::{Table, group};

/// Raised whenever an older release could misread what this one writes.
const FORMAT_VERSION: u32 = 1;
const MANIFEST: &str = "manifest.json";
const RUNS: &str = "runs.csv";
const TRACES: &str = "traces.parquet";

/// Which columns of `runs.csv` are parameters.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Layout {
    pub method_parameters: Vec<String>,
    pub problem_parameters: Vec<String>,
}

#[derive(Deserialize, Serialize)]
struct Manifest {
    format_version: u32,
    lowrank_version: String,
    #[serde(flatten)]
    layout: Layout,
}

/// Replaces the results in `folder`.
pub(crate) fn save(folder: &Path, plan: &Plan, outcomes: &[Outcome]) -> Result<()> {
    let mut runs = Table::new(plan.columns());
    for (id, outcome) in outcomes.iter().enumerate() {
        runs.push(plan.identity(&plan.run(id)).into_iter().chain(outcome.fields.iter().cloned()));
    }
    let manifest = Manifest {
        format_version: FORMAT_VERSION,
        lowrank_version: env!("CARGO_PKG_VERSION").into(),
        layout: plan.layout.clone(),
    };

    let mut staging = Staging::new(folder)?;
    staging.write(RUNS, |file| to_csv(&runs, file))?;
    staging.write(TRACES, |file| traces::write(outcomes, file))?;
    if plan.experiment.shows_matrices() {
        for (name, matrix) in &plan.settings[0].problem.built.pictures {
            staging.put_block(&format!("{name}.npy"), &matrix.clone().filled_with(f64::NAN))?;
        }
        for (id, point) in
            outcomes.iter().enumerate().filter_map(|(id, o)| Some((id, o.point.as_ref()?)))
        {
            staging.put_block(&format!("run-{id}.npy"), &point.to_dense())?;
        }
    }
    staging.put(MANIFEST, serde_json::to_string_pretty(&manifest).unwrap_or_default() + "\n")?;
    staging.commit()
}

/// Results as they were read back. Reports see nothing else.
pub(crate) struct Stored {
    folder: PathBuf,
    pub layout: Layout,
    pub runs: Table,
}

impl Stored {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        let text = std::fs::read(&path).map_err(|error| unreadable(&path, error))?;
        let manifest: serde_json::Value =
            serde_json::from_slice(&text).map_err(|e| unreadable(&path, e))?;
        if let Some(version) =
            manifest["format_version"].as_u64().filter(|&v| v > FORMAT_VERSION.into())
        {
            return Err(Error::Input(format!(
                "{}: these results have format {version}, and this lowrank reads up to \
                 {FORMAT_VERSION}; upgrade lowrank",
                path.display()
            )));
        }
        let manifest: Manifest =
            serde_json::from_value(manifest).map_err(|e| unreadable(&path, e))?;
        let path = folder.join(RUNS);
        let runs = csv::from_csv(&path).map_err(|error| unreadable(&path, error))?;
        Ok(Self { folder: folder.into(), layout: manifest.layout, runs })
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn traces(&self, columns: &[&str]) -> Result<Traces> {
        let path = self.folder.join(TRACES);
        Traces::read(&path, columns).map_err(|error| unreadable(&path, error))
    }

    /// A stored matrix, if there is one of this name.
    pub(crate) fn matrix(&self, name: &str) -> Result<Option<Block>> {
        let path = self.folder.join(format!("{name}.npy"));
        Ok(path.exists().then(|| read_npy(&path)).transpose()?)
    }

    /// The parameters in which two runs of the same method differ.
    pub(crate) fn swept_method_parameters(&self) -> Vec<String> {
        let by_method = group(self.runs.rows(), &["method".into()]);
        let varies = |column: &&String| {
            by_method
                .iter()
                .any(|rows| rows.iter().any(|row| row.get(column) != rows[0].get(column)))
        };
        self.layout.method_parameters.iter().filter(varies).cloned().collect()
    }

    /// The parameters in which two instances differ.
    pub(crate) fn swept_problem_parameters(&self) -> Vec<String> {
        let varies = |column: &&String| group(self.runs.rows(), &[(*column).clone()]).len() > 1;
        self.layout.problem_parameters.iter().filter(varies).cloned().collect()
    }
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    let remedy = "run the experiment first, with the same --out";
    Error::Input(format!("{}: cannot read the stored results: {cause}; {remedy}", path.display()))
}

/// Why a file could not be written or read.
pub(crate) type Cause = Box<dyn std::error::Error>;
