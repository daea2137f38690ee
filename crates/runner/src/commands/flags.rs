//! The flags that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use crate::run::Parallelism;
use crate::support::error::{Error, Result};
use crate::support::yaml::{Document, Override};

#[derive(Args)]
pub(super) struct Experiments {
    /// Experiment files, in YAML
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change a key of the files, as in stop.iterations=50 or methods.rfdr.delta=[0.1,1]
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Override>,
    /// Save U, Σ and V of each run's last iterate; short for --set factors=true
    #[arg(long)]
    factors: bool,
}

impl Experiments {
    pub(super) fn open(&self) -> Result<Vec<Document>> {
        let factors = "factors=true".parse().ok().filter(|_| self.factors);
        let open = |path: &PathBuf| {
            let mut document = Document::open(path)?;
            self.set.iter().chain(&factors).try_for_each(|change| document.apply(change))?;
            Ok(document)
        };
        self.files.iter().map(open).collect()
    }
}

#[derive(Args)]
pub(super) struct Out {
    /// The folder that holds a subfolder for each experiment
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub out: PathBuf,
}

#[derive(Args)]
pub(super) struct Cores {
    /// Runs at once [default: as many as cores and memory allow]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Threads inside one run [default: the cores that the jobs leave]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl From<Cores> for Parallelism {
    fn from(Cores { jobs, threads }: Cores) -> Self {
        Self { jobs, threads }
    }
}

/// As many threads as `--threads` asks for, or one for each core.
pub(super) fn pool(threads: Option<NonZeroUsize>) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build();
    pool.map_err(|error| Error::Failure(format!("cannot start the threads: {error}")))
}
