//! What a submission leaves on disk, and how its jobs are queued.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use lowrank_data::write::Staging;

use super::job::{Job, SUPERSEDED, absolute};
use super::options::Options;
use super::scheduler::{self, JobId, Refusal};
use crate::store::folders_with;
use crate::support::error::{Error, Result};
use crate::support::lock::Lock;
use crate::support::{process, provenance};

const JOB: &str = "job.json";
/// Holds the array's job id, once it is submitted.
const ARRAY: &str = "array-id";

/// A numbered folder with a [`Job`], its scripts and their logs.
pub(super) struct Submission(PathBuf);

impl Submission {
    /// Waits until no other process submits from `folder`.
    pub(super) fn turn(folder: &Path) -> Result<Lock> {
        let mut staging = Staging::new(folder)?;
        let lock = Lock::exclusive(folder);
        staging.put(".gitignore", "*\n")?;
        staging.commit()?;
        Ok(lock)
    }

    /// The arrays from `folder` that still have tasks in the queue, and the keys of those tasks.
    pub(super) fn in_queue(folder: &Path) -> Result<(Vec<JobId>, HashSet<String>)> {
        let (mut queues, mut arrays, mut keys) = (HashMap::new(), Vec::new(), HashSet::new());
        for earlier in folders_with(folder, ARRAY) {
            let id = fs::read_to_string(earlier.join(ARRAY)).unwrap_or_default();
            let Some(id) = JobId::parse(&id) else { continue };
            if !queues.contains_key(&id.cluster) {
                queues.insert(id.cluster.clone(), scheduler::live_tasks(id.cluster.as_deref())?);
            }
            let live = &queues[&id.cluster];
            if live.iter().any(|(job, _)| *job == id.number) {
                let tasks = Job::read(&earlier.join(JOB))?.tasks.into_iter().enumerate();
                let tasks = tasks.filter(|(index, _)| live.contains(&(id.number.clone(), *index)));
                keys.extend(tasks.flat_map(|(_, keys)| keys));
                arrays.push(id);
            }
        }
        Ok((arrays, keys))
    }

    /// Tells the collections of the submissions so far to do nothing, but for that of the `latest`.
    pub(super) fn supersede(folder: &Path, latest: Option<&Self>) {
        for earlier in folders_with(folder, JOB) {
            if latest.is_none_or(|latest| latest.0.file_name() != earlier.file_name()) {
                let _ = fs::write(earlier.join(SUPERSEDED), "");
            }
        }
    }

    /// The next folder, with its scripts.
    pub(super) fn new(folder: &Path) -> Result<Self> {
        let mut numbered = (1..).map(|number: usize| folder.join(number.to_string()));
        let folder = absolute(&numbered.find(|path| !path.exists()).unwrap_or_default())?;
        let program = provenance::launcher().map_err(|error| Error::writing(&folder, error))?;
        let allowed = Vec::from_iter(process::is_allowed().then(|| "--allow-commands".into()));
        let words = [program, allowed, vec!["slurm-job".into(), folder.join(JOB).into()]].concat();
        let words: Option<Vec<&str>> = words.iter().map(|word| word.to_str()).collect();
        let call = words.and_then(|words| shlex::try_join(words).ok());
        let call = call.ok_or_else(|| Error::writing(&folder, "a path is not valid Unicode"))?;

        // sbatch reads `#SBATCH` lines only before the first command, so no path can become one.
        let mut staging = Staging::new(&folder)?;
        staging.put("task.sh", format!("#!/bin/sh\nexec {call} \"$SLURM_ARRAY_TASK_ID\"\n"))?;
        staging.put("collect.sh", format!("#!/bin/sh\nexec {call}\n"))?;
        staging.commit()?;
        Ok(Self(folder))
    }

    pub(super) fn folder(&self) -> &Path {
        &self.0
    }

    /// Slurm fills in `%` patterns anywhere in this path, the working folder included.
    fn log(&self, pattern: &str) -> String {
        format!("--output={}/{pattern}", self.0.to_string_lossy().replace('%', "%%"))
    }

    pub(super) fn describe(&self, job: &Job) -> Result<()> {
        let mut staging = Staging::new(&self.0)?;
        staging.put_json(JOB, job)?;
        Ok(staging.commit()?)
    }

    /// Removes a submission of which nothing was queued.
    pub(super) fn withdraw(&self) {
        let _ = fs::remove_dir_all(&self.0);
    }

    pub(super) fn submit_array(
        &self,
        name: &str,
        tasks: usize,
        cluster: Option<&str>,
        options: &Options,
    ) -> Result<JobId, Refusal> {
        let throttle = options.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        let own = [format!("--array=0-{}{throttle}", tasks - 1), self.log("task-%a.log")];
        self.submit("task.sh", name, own.into_iter().chain(scheduler::on(cluster)), options)
    }

    /// Lets later submissions know which tasks are in the queue.
    pub(super) fn remember(&self, array: &JobId) -> Result<()> {
        let mut staging = Staging::new(&self.0)?;
        staging.put(ARRAY, array.parsable())?;
        Ok(staging.commit()?)
    }

    /// The job runs however the `arrays` end, so that it can say what is missing. They are all on one
    /// cluster, and it can wait for them only there.
    pub(super) fn submit_collector(
        &self,
        name: &str,
        arrays: &[JobId],
        options: &Options,
    ) -> Result<JobId, Refusal> {
        let numbers: Vec<&str> = arrays.iter().map(|id| id.number.as_str()).collect();
        let own = [format!("--dependency=afterany:{}", numbers.join(":")), self.log("collect.log")];
        let cluster = scheduler::on(arrays.last().and_then(|id| id.cluster.as_deref()));
        let own = options.last.iter().cloned().chain(own).chain(cluster);
        self.submit("collect.sh", &format!("collect {name}"), own, options)
    }

    /// Of two options for one thing, sbatch takes the last.
    fn submit(
        &self,
        script: &str,
        name: &str,
        own: impl Iterator<Item = String>,
        options: &Options,
    ) -> Result<JobId, Refusal> {
        let named = [format!("--job-name={name}")].into_iter();
        let all: Vec<String> = named.chain(options.common.iter().cloned()).chain(own).collect();
        scheduler::submit(&self.0, script, &all)
    }
}

/// Slurm would drop a backslash from the path of the logs, and then fill in no pattern.
pub(super) fn check_out(out: &Path) -> Result<()> {
    let is_usable = absolute(out)?.to_str().is_some_and(|path| !path.contains('\\'));
    let remedy = "choose an --out without a backslash, in valid Unicode";
    let refuse = || Error::input(out, format!("Slurm cannot write its logs here; {remedy}"));
    is_usable.then_some(()).ok_or_else(refuse)
}
