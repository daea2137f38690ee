//! Queues the missing runs. Nothing that is stored or queued changes until sbatch has accepted them.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;

use serde_json::{Value, json};

use super::job::{Job, absolute};
use super::options::{Options, Request};
use super::scheduler::{self, JobId, Refusal};
use super::submission::{Submission, check_out};
use crate::pipeline::{Batch, Selection, Shard};
use crate::plan::Plan;
use crate::report;
use crate::run::Parallelism;
use crate::support::console::{self, counted};
use crate::support::error::{Error, Result};

/// Where an experiment's submissions are kept.
const FOLDER: &str = "slurm";

pub(crate) fn submit(
    batch: &Batch,
    selection: &Selection,
    force: bool,
    parallelism: Parallelism,
    request: &Request,
) -> Result<()> {
    check_out(&batch.out)?;
    let [jobs, threads] =
        [parallelism.jobs, parallelism.threads].map(|n| n.or(NonZeroUsize::new(1)));
    let cpus = jobs.zip(threads).map_or(1, |(jobs, threads)| jobs.saturating_mul(threads).get());
    let options = Options::new(request, cpus)?;
    // Memory is not checked here: the nodes may have more than this machine.
    let work = batch.work(selection, force, None)?;
    let mut most_tasks = request.tasks.get();
    if work.iter().any(|(.., to_do)| !to_do.is_empty()) {
        most_tasks = most_tasks.min(scheduler::array_limit(&options.clusters)?);
    }

    let (mut answers, mut pages) = (Vec::new(), Vec::new());
    for (plan, _, to_do) in work {
        let folder = batch.folder(plan).join(FOLDER);
        if to_do.is_empty() {
            console::note(format_args!("{}: every run is stored; nothing to submit", plan.name()));
            Submission::supersede(&folder, None);
            pages.push(batch.publish(plan)?);
            answers.push(json!({"name": plan.name(), "submitted": 0, "queued": 0}));
            continue;
        }
        let job = Job {
            command: batch.command.clone(),
            experiment: plan.resolved.clone(),
            data_folder: absolute(plan.document.folder())?,
            out: absolute(&batch.out)?,
            selection: selection.clone(),
            parallelism: Parallelism { jobs, threads },
            force,
            tasks: Vec::new(),
        };
        let new: Vec<&Path> = folder.ancestors().take_while(|folder| !folder.exists()).collect();
        let answer = Queuing { batch, plan, folder: &folder, options: &options }
            .submit(job, to_do, most_tasks);
        if answer.is_err() && !new.is_empty() && !folder.join("1").exists() {
            let _ = fs::remove_dir_all(&folder);
            new[1..].iter().for_each(|folder| drop(fs::remove_dir(folder)));
        }
        answers.push(answer.map_err(|error| match error {
            // That status would say that nothing was written.
            Error::Input(message) if !answers.is_empty() => Error::Failure(message),
            other => other,
        })?);
    }
    if !pages.is_empty() {
        report::publish_overview(&batch.out, &pages)?;
    }
    console::json(&answers);
    Error::unless_empty(pages.iter().flat_map(report::Page::faults))
}

/// One experiment on its way to the queue.
struct Queuing<'a> {
    batch: &'a Batch,
    plan: &'a Plan,
    folder: &'a Path,
    options: &'a Options,
}

impl Queuing<'_> {
    fn submit(&self, mut job: Job, mut to_do: Vec<usize>, most_tasks: usize) -> Result<Value> {
        let (name, ledger) = (self.plan.name(), self.batch.ledger(self.plan));
        let _turn = Submission::turn(self.folder)?;
        let (mut awaited, queued) = Submission::in_queue(self.folder)?;
        let cluster = self.cluster_of(&awaited)?;
        let wanted = to_do.len();
        to_do.retain(|&id| !queued.contains(&self.plan.key(id)));
        let (submitted, waiting) = (to_do.len(), wanted - to_do.len());
        let forced = if job.force { to_do.as_slice() } else { &[] };
        let stored: Vec<_> = forced.iter().map(|&id| (id, ledger.finished(id))).collect();

        let submission = Submission::new(self.folder)?;
        let tasks = most_tasks.min(submitted);
        let array = self
            .submit_array(&submission, &mut job, &to_do, tasks, cluster)
            .inspect_err(|_| submission.withdraw())?;
        let in_array =
            array.as_ref().map(|id| format!(" as {id}, in {}", counted(job.tasks.len(), "task")));
        let queued = format!(
            "submitted {}{}; {waiting} queued already",
            counted(submitted, "run"),
            in_array.unwrap_or_default()
        );
        let stays = |cause: &dyn std::fmt::Display| {
            Error::Failure(format!(
                "{name}: {queued}. These stay in the queue, but no job was queued to collect them: \
                 {cause}. Once they have ended, `lowrank merge` writes the results, as does this \
                 command without --force"
            ))
        };
        if let Some(array) = &array {
            submission.remember(array).map_err(|error| stays(&error))?;
            // A quick task may have stored its run anew already.
            let old = stored.into_iter().filter(|&(id, finished)| ledger.finished(id) == finished);
            ledger.forget(&Vec::from_iter(old.map(|(id, _)| id))).map_err(|error| stays(&error))?;
            awaited.push(array.clone());
        }
        let collector = match submission.submit_collector(name, &awaited, self.options) {
            Ok(collector) => collector,
            Err(refusal) if array.is_some() => return Err(stays(&refusal.0)),
            Err(refusal) => {
                submission.withdraw();
                return Err(self.refused(&refusal));
            }
        };
        Submission::supersede(self.folder, Some(&submission));

        let log = submission.folder().display();
        console::result(format_args!(
            "{name}: {queued}; {collector} collects them, with its log in {log}"
        ));
        Ok(json!({
            "name": name,
            "submitted": submitted,
            "queued": waiting,
            "tasks": job.tasks.len(),
            "array_job": array.map(|id| id.number),
            "collect_job": collector.number,
            "cluster": collector.cluster,
        }))
    }

    /// The cluster of the `arrays` in the queue. A job can wait only for those of its own.
    fn cluster_of<'a>(&self, arrays: &'a [JobId]) -> Result<Option<&'a str>> {
        match arrays.iter().find(|id| !self.options.allow(id.cluster.as_deref())) {
            Some(id) => Err(Error::Input(format!(
                "{}: {id} is still in the queue, and jobs on another cluster cannot wait for it; \
                 submit as before, or once it has ended",
                self.plan.name()
            ))),
            None => Ok(arrays.last().and_then(|id| id.cluster.as_deref())),
        }
    }

    /// Deals the runs to `tasks` tasks, or to fewer if the user may not queue so many. `None` for none.
    fn submit_array(
        &self,
        submission: &Submission,
        job: &mut Job,
        to_do: &[usize],
        mut tasks: usize,
        cluster: Option<&str>,
    ) -> Result<Option<JobId>> {
        let (name, wanted) = (self.plan.name(), tasks);
        loop {
            job.tasks = vec![Vec::new(); tasks];
            for (&id, task) in to_do.iter().zip(Shard::deal(self.plan, to_do, tasks)) {
                job.tasks[task].push(self.plan.key(id));
            }
            submission.describe(job)?;
            if tasks == 0 {
                return Ok(None);
            }
            match submission.submit_array(name, tasks, cluster, self.options) {
                Err(refusal) if refusal.is_for_count() && tasks > 1 => tasks /= 2,
                Err(refusal) => return Err(self.refused(&refusal)),
                Ok(id) => {
                    if tasks < wanted {
                        console::note(format_args!(
                            "{name}: Slurm limits how many jobs you may queue, so {} do the runs \
                             of {wanted}, and each takes longer; --tasks sets their number",
                            counted(tasks, "task")
                        ));
                    }
                    return Ok(Some(id));
                }
            }
        }
    }

    fn refused(&self, refusal: &Refusal) -> Error {
        let message = format!("{}: {}; nothing was queued or changed", self.plan.name(), refusal.0);
        match refusal.is_for_count() {
            true => Error::Failure(format!(
                "{message}. Each task counts against your limit on queued jobs (MaxSubmitJobs), and \
                 no --tasks would fit now; submit again once some of your jobs have ended"
            )),
            false => Error::Input(format!("{message}. Check the options, or try fewer --tasks")),
        }
    }
}
