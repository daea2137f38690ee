//! Results as they are read back.

use std::path::{Path, PathBuf};

use lowrank_data::read_npy;
use lowrank_solver::Block;

use super::folder::{RUNS, TRACES, unreadable};
use super::manifest::Manifest;
use super::traces::Traces;
use crate::spec::columns::stored_trace_columns;
use crate::support::csv;
use crate::support::error::Result;
use crate::support::rows::{Cell, Row, Table, group};
use crate::support::yaml::Invalid;

/// Results as they were read back. Reports see nothing else.
pub(crate) struct Stored {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub runs: Table,
}

impl Stored {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        let (manifest, path) = (Manifest::read(folder)?, folder.join(RUNS));
        let runs = csv::from_csv(&path, "method").map_err(|error| unreadable(&path, error))?;
        Ok(Self { folder: folder.into(), manifest, runs })
    }

    /// [`Self::open`], for results that no one is going to verify.
    pub(crate) fn open_whole(folder: &Path) -> Result<Self> {
        let (stored, path) = (Self::open(folder)?, folder.join(RUNS));
        let (found, all) = (stored.runs.cells.len(), stored.manifest.stored_runs);
        if found < all || !std::fs::read(&path).is_ok_and(|text| text.ends_with(b"\n")) {
            return Err(unreadable(&path, format!("it is cut short at run {found} of {all}")));
        }
        Ok(stored)
    }

    pub(crate) fn traces(&self, columns: &[&str]) -> Result<Traces> {
        let path = self.folder.join(TRACES);
        Traces::read(&path, self.manifest.traces_hash.as_deref(), columns)
            .map_err(|error| unreadable(&path, error))
    }

    /// A stored matrix, if there is one of this name.
    pub(crate) fn matrix(&self, name: &str) -> Result<Option<Block>> {
        let path = self.folder.join(format!("{name}.npy"));
        Ok(path.exists().then(|| read_npy(&path)).transpose()?)
    }

    /// The columns that tell the runs apart, but for the repetition.
    pub(crate) fn swept(&self) -> Vec<String> {
        [vec!["method".into()], self.swept_method_parameters(), self.swept_problem_parameters()]
            .concat()
    }

    /// The columns that tell the runs apart.
    pub(crate) fn identifying(&self) -> Vec<String> {
        let repeated = self.runs.rows().any(|row| row.number("repetition") != Some(0.0));
        self.swept().into_iter().chain(repeated.then(|| "repetition".into())).collect()
    }

    /// The parameters in which two runs of the same method differ.
    pub(crate) fn swept_method_parameters(&self) -> Vec<String> {
        self.varying("method", &self.manifest.layout.method_parameters)
    }

    /// The kind of problem, if there are several, and the parameters in which two instances differ.
    pub(crate) fn swept_problem_parameters(&self) -> Vec<String> {
        let has_kinds = group(self.runs.rows(), &["problem".into()]).len() > 1;
        let kind = has_kinds.then(|| "problem".into());
        kind.into_iter()
            .chain(self.varying("problem", &self.manifest.layout.problem_parameters))
            .collect()
    }

    /// Those of the `columns` in which two runs differ that agree in the column `same`.
    fn varying(&self, same: &str, columns: &[String]) -> Vec<String> {
        let groups = group(self.runs.rows(), &[same.into()]);
        let varies = |column: &&String| {
            groups.iter().any(|rows| rows.iter().any(|row| row.get(column) != rows[0].get(column)))
        };
        columns.iter().filter(varies).cloned().collect()
    }

    /// What the runs with the same f and rank bound have in common.
    pub(crate) fn objective(&self, run: &Row) -> Vec<String> {
        // Release 68d3fda wrote no such column. Of its own problems, those with no seed are these.
        let has_data = !self.manifest.problems.is_empty();
        let is_fixed = match run.text("problem").as_str() {
            "lkb" | "oga" | "harmful-reduction" => true,
            "wlra" | "completion" | "lyapunov" | "sylvester" => has_data,
            _ => false,
        };
        match run.get("objective") {
            Cell::Int(number) => vec![number.to_string()],
            _ if is_fixed => run.key(&self.manifest.layout.problem_parameters),
            _ => vec![run.text("instance")],
        }
    }
}

/// Each column of the traces in an experiment's results `folder`, with NaN where nothing is known.
///
/// # Errors
/// If the folder holds no results, or they are damaged.
pub fn stored_traces(folder: &Path) -> Result<Vec<(&'static str, Vec<f64>)>, Invalid> {
    let columns = stored_trace_columns();
    let mut traces =
        Stored::open(folder).and_then(|stored| stored.traces(&columns)).map_err(Invalid::new)?;
    Ok(columns.into_iter().filter_map(|name| Some((name, traces.take(name)?))).collect())
}
