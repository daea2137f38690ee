//! What the jobs of a submission are told, and what they do with it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::pipeline::{Batch, Selection};
use crate::registry::Registry;
use crate::run::Parallelism;
use crate::support::console::{self, counted};
use crate::support::data::read_json;
use crate::support::error::{Error, Result};
use crate::support::yaml::Document;

/// Marks a submission whose collection would overwrite the results of a later one.
pub(super) const SUPERSEDED: &str = "superseded";

/// A copy of the experiment, so that editing its file changes no job in the queue.
#[derive(Deserialize, Serialize)]
pub(super) struct Job {
    pub command: String,
    pub experiment: serde_json::Value,
    pub data_folder: PathBuf,
    pub out: PathBuf,
    pub selection: Selection,
    pub parallelism: Parallelism,
    /// Whether stored runs are done again. A task may start before their records are deleted.
    #[serde(default)]
    pub force: bool,
    /// The keys of each task's runs.
    pub tasks: Vec<Vec<String>>,
}

impl Job {
    pub(super) fn read(path: &Path) -> Result<Self> {
        read_json(path).map_err(|cause| Error::input(path, format!("{cause}; submit again")))
    }
}

/// Does one `task` of the job at `path`, or without one collects the results.
pub(crate) fn work(path: &Path, task: Option<usize>, registry: &Registry) -> Result<()> {
    if task.is_none() && path.with_file_name(SUPERSEDED).exists() {
        console::result("a later `run --slurm` has taken over the collection");
        return Ok(());
    }
    let job = Job::read(path)?;
    let document = Document::stored(path, &job.data_folder, &job.experiment);
    let batch = Batch { command: job.command, ..Batch::new(vec![document], registry, &job.out)? };
    let (Some(task), plan) = (task, &batch.plans[0]) else { return batch.collect(&job.selection) };

    let ids: HashMap<String, usize> = (0..plan.len()).map(|id| (plan.key(id), id)).collect();
    let own =
        job.tasks.get(task).and_then(|keys| keys.iter().map(|key| ids.get(key).copied()).collect());
    let changed = "the code or the data have changed since the submission; submit again";
    let own: Vec<usize> = own.ok_or_else(|| Error::Failure(changed.into()))?;
    let to_do = batch.to_do(plan, &own, job.force)?;
    plan.check_memory()?;
    let ledger = batch.ledger(plan);
    let _turn = ledger.records.open(true)?;
    ledger.fill(&to_do, job.parallelism)?;
    console::result(format_args!("{}: stored {}", plan.name(), counted(to_do.len(), "run")));
    Ok(())
}

pub(super) fn absolute(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(Path::new(".").join(path));
    absolute.map_err(|error| Error::Failure(format!("{}: {error}", path.display())))
}
