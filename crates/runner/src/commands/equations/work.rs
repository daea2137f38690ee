//! What both commands share: their flags, their threads, their progress and Ctrl-C.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use clap::Args;
use lowrank_data::write::Staging;
use lowrank_equations::{Options, Progress};

use crate::commands::flags::pool;
use crate::support::error::{Error, Result};
use crate::support::{console, signals};

pub(super) const SUMMARY: &str = "summary.json";
/// Where there is no terminal for a live line, progress is noted this often.
const NOTE_EVERY: Duration = Duration::from_secs(10);

#[derive(Args)]
pub(super) struct Work {
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Replace the results in that folder
    #[arg(long)]
    force: bool,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Work {
    /// Does the `command` on the threads that were asked for, if its results can be saved.
    pub(super) fn run(&self, command: impl FnOnce() -> Result<()> + Send) -> Result<()> {
        if self.out.join(SUMMARY).exists() && !self.force {
            let out = self.out.display();
            return Err(Error::Input(format!(
                "{out} already holds results; pass --force to replace them"
            )));
        }
        pool(self.threads)?.install(command)
    }

    /// Does the `solve` of the file `input` with its progress shown. Returns its seconds too.
    pub(super) fn watch<T>(
        &self,
        input: &Path,
        solve: impl FnOnce(Options<'_>, &AtomicBool) -> Result<T, lowrank_equations::Error>,
    ) -> Result<(T, f64)> {
        Staging::check_writable(&self.out)?;
        let (interrupted, line, began) =
            (signals::interrupts()?, console::spinner(), Instant::now());
        let mut noted = began;
        let observer = |at: &Progress<'_>| {
            let Progress { iteration, columns, relative_residual, .. } = *at;
            let text = format!(
                "iteration {iteration}: {columns} columns, relative residual {relative_residual:.1e}; \
                 Ctrl-C keeps the best so far"
            );
            if line.is_hidden() && noted.elapsed() >= NOTE_EVERY {
                console::note(&text);
                noted = Instant::now();
            }
            line.set_message(text);
            if interrupted.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let result = solve(Options::default().observe(observer), &interrupted);
        line.finish_and_clear();
        Ok((result.map_err(|error| Error::input(input, error))?, began.elapsed().as_secs_f64()))
    }
}
