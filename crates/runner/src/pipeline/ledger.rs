//! Which runs of a plan are stored.

use std::path::Path;
use std::time::SystemTime;

use crate::plan::Plan;
use crate::run::{Parallelism, sweep};
use crate::store::{Record, Records};
use crate::support::console::{self, counted};
use crate::support::error::{Error, Result};

/// The records in one folder, by the numbers of a plan's runs.
pub(crate) struct Ledger<'a> {
    plan: &'a Plan,
    pub(super) records: Records,
}

impl<'a> Ledger<'a> {
    /// That of the results of `plan` under `out`.
    pub(super) fn new(plan: &'a Plan, out: &Path) -> Self {
        Self { plan, records: Records::of(&out.join(plan.name())) }
    }

    /// Those of the runs `ids` that have no usable record.
    pub(super) fn missing(&self, ids: &[usize]) -> Vec<usize> {
        let is_enough = |Record { outcome, .. }| {
            outcome.factors.is_some() || !self.plan.needs_factors() || outcome.failed()
        };
        let is_stored = |id| self.records.load(&self.plan.key(id)).is_some_and(is_enough);
        ids.iter().copied().filter(|&id| !is_stored(id)).collect()
    }

    /// When the stored run `id` ended.
    pub(super) fn finished(&self, id: usize) -> Option<SystemTime> {
        self.records.load(&self.plan.key(id)).map(|record| record.finished)
    }

    /// Warns if some of these missing runs do have a record, which is damaged.
    pub(super) fn warn_of_damage(&self, missing: &[usize]) {
        let damaged = self.keys(missing).filter(|key| self.records.is_damaged(key)).count();
        if damaged > 0 {
            let (records, folder) =
                (counted(damaged, "damaged record"), self.records.folder.display());
            console::warn(format_args!("{records} in {folder}; such runs count as missing"));
        }
    }

    /// Makes these runs missing, so that a forced sweep resumes like any other.
    pub(super) fn forget(&self, ids: &[usize]) -> Result<()> {
        self.keys(ids).try_for_each(|key| self.records.forget(&key))
    }

    /// Copies the records that `other` has of these runs.
    pub(super) fn import(&self, other: &Self, ids: &[usize]) -> Result<()> {
        let mut found = self.keys(ids).filter_map(|key| Some((other.records.load(&key)?, key)));
        found.try_for_each(|(record, key)| self.records.save(&key, &record))
    }

    /// Does the loaded runs `ids`, and stores each as it ends.
    pub(super) fn fill(&self, ids: &[usize], parallelism: Parallelism) -> Result<()> {
        let runs: Vec<_> = ids.iter().map(|&id| self.plan.run(id)).collect();
        sweep(self.plan, &runs, parallelism, |run, outcome, worker| {
            let record = Record { outcome, worker: worker.clone(), finished: SystemTime::now() };
            self.records.save(&self.plan.key(run.id), &record).map_err(resumable)
        })
    }

    fn keys(&self, ids: &[usize]) -> impl Iterator<Item = String> {
        ids.iter().map(|&id| self.plan.key(id))
    }
}

pub(super) fn resumable(error: Error) -> Error {
    Error::Failure(format!("{error}; the finished runs are kept, and `run` does the rest"))
}
