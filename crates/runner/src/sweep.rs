//! The runs of a plan, spread over the cores.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::console;
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::run::{self, Outcome};

/// How the cores are shared.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub(crate) struct Parallelism {
    /// Runs at once [default: as many as the cores allow]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Threads inside one run [default: the cores that the jobs leave]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

impl Parallelism {
    /// Jobs and threads for so many `runs`. A default never takes more than the `cores` have left.
    fn resolve(self, runs: usize, cores: usize) -> (usize, usize) {
        let (jobs, threads) = (self.jobs.map(usize::from), self.threads.map(usize::from));
        let jobs = jobs.unwrap_or(cores / threads.unwrap_or(1)).clamp(1, runs.max(1));
        (jobs, threads.unwrap_or(cores / jobs).max(1))
    }
}

/// The outcome of every run, in the order of the plan.
pub(crate) fn execute(plan: &Plan, parallelism: Parallelism) -> Result<Vec<Outcome>> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (jobs, threads) = parallelism.resolve(plan.len(), cores);
    let progress = console::progress(&plan.experiment.name, plan.len());

    // An instance is built by the first run that needs it, and freed with the last.
    let methods = plan.methods.len();
    let instances = std::iter::repeat_with(|| Arc::new(OnceLock::new()));
    let shared = instances.flat_map(|instance| std::iter::repeat_n(instance, methods));
    let queue = Mutex::new((0..plan.len()).zip(shared));
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let outcomes: Vec<OnceLock<Outcome>> = (0..plan.len()).map(|_| OnceLock::new()).collect();

    // Each job has a pool to itself: in a shared one, a waiting run would take up other runs' work
    // while its own clock ran.
    let pools = (0..jobs).map(|_| rayon::ThreadPoolBuilder::new().num_threads(threads).build());
    let pools = pools.collect::<Result<Vec<_>, _>>().map_err(|error| {
        Error::Failure(format!("cannot start {jobs} jobs of {threads} threads: {error}"))
    })?;
    let work = || {
        while let Some((id, instance)) = next() {
            let run = plan.run(id);
            let prepared = instance.get_or_init(|| run::prepare(&run));
            outcomes[id].get_or_init(|| run::execute(&run, prepared, plan));
            progress.inc(1);
        }
    };
    std::thread::scope(|scope| {
        for pool in &pools {
            scope.spawn(|| pool.install(work));
        }
    });
    progress.finish_and_clear();
    Ok(outcomes.into_iter().filter_map(OnceLock::into_inner).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn defaults_never_oversubscribe() {
        let on_8_cores = |jobs, threads, runs| {
            Parallelism { jobs: NonZeroUsize::new(jobs), threads: NonZeroUsize::new(threads) }
                .resolve(runs, 8)
        };
        assert_eq!(on_8_cores(0, 0, 100), (8, 1));
        assert_eq!(on_8_cores(0, 0, 3), (3, 2));
        assert_eq!(on_8_cores(0, 3, 100), (2, 3));
        assert_eq!(on_8_cores(2, 0, 100), (2, 4));
        assert_eq!(on_8_cores(16, 0, 100), (16, 1));
        assert_eq!(on_8_cores(0, 16, 100), (1, 16));
    }

    #[test]
    fn a_panic_takes_only_its_own_run() {
        use lowrank_solver::{Iterate, Method, Step};

        struct Broken;
        impl Method for Broken {
            fn step<'m>(&mut self, _: &Iterate<'m>) -> Step<'m> {
                panic!("on purpose")
            }
        }
        #[derive(serde::Deserialize, serde::Serialize)]
        struct Nothing {}

        let mut registry = crate::Registry::builtin();
        registry.method("broken", |Nothing {}| Ok(Broken));
        let text = "problem: lkb\nmethods: [broken, rfd]\nstop: {iterations: 1}";
        let document = crate::yaml::Document::parse("demo.yaml".as_ref(), text.into()).unwrap();
        let one_job = Parallelism { jobs: NonZeroUsize::new(1), threads: None };
        let outcomes = execute(&Plan::new(&document, &registry).unwrap(), one_job).unwrap();
        assert!(outcomes[0].fields.contains(&("stop".into(), "panicked".into())));
        assert!(outcomes[0].fields.contains(&("error".into(), "on purpose".into())));
        assert!(outcomes[1].fields.contains(&("stop".into(), "iterations".into())));
    }
}
