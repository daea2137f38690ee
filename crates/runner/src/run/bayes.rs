//! A run of the automatic fit. Each sweep's expected matrix, cut to the rank bound, is an iterate.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use lowrank_fit::{Entries, Event, Fitter, Options};
use lowrank_solver::Solution;

use super::prepared::Prepared;
use super::referee::{Referee, Spent};
use super::trace::Trace;
use crate::plan::Run;
use crate::support::rows::{Fields, named};
use crate::support::yaml::Invalid;

/// As in [`lowrank_solver::Counts::passes`], a pass is this many columns more than the rank bound.
const FETCH: u64 = 4;

/// The last iterate that counts, and the columns that say how the fit ended.
pub(super) fn solve(
    mut options: Options,
    run: &Run,
    prepared: &Prepared,
    trace: &mut Trace,
) -> Result<(Solution, Fields), Invalid> {
    let mut data = prepared.instance.data()?.into_iter().map(|(_, matrix)| matrix.into_sparse());
    let mut entries =
        Entries::new(data.next().ok_or(Invalid::new("this problem has no entries to fit"))??);
    if let Some(weights) = data.next() {
        entries = entries.weighted(weights?.values().to_vec()).map_err(Invalid::new)?;
    }
    // The experiment's rule is the only budget.
    (options.seed, options.iterations) = (run.seed, Some(u64::MAX));

    let rank = run.setting.rank;
    let state = Mutex::new((Referee::new(run, prepared, trace)?, Ok(None), Instant::now()));
    let observer = |event: Event| {
        let (referee, stop, resumed) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
        if let Event::Sweep { sweep, work, estimate, .. } = event {
            let (time, passes) =
                (referee.spent.time + resumed.elapsed(), Some(work / (rank as u64 + FETCH)));
            let spent = Spent { iterations: sweep, time, passes };
            *stop = estimate
                .point()
                .map_err(Invalid::from)
                .and_then(|x| referee.take(x.truncated(rank), spent));
            *resumed = Instant::now();
        }
        if *stop == Ok(None) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let fit = Fitter::new(entries).options(options).observe(observer).run();
    let (referee, stop, _) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    let overflowed = fit.map_err(Invalid::new)?.summary.stop == "not-finite";
    let otherwise = if overflowed { "not-finite" } else { "finished" };
    if referee.spent.iterations == 0 && stop == Ok(None) {
        return Err(Invalid::new("no column of the data varies, so the fit made no sweep"));
    }
    let left_start = prepared.start.rank() > 0 && referee.spent.iterations > 0;
    let fields =
        named([("stop", stop?.unwrap_or(otherwise).into()), ("start_replaced", left_start.into())]);
    Ok((referee.solution()?, fields))
}
