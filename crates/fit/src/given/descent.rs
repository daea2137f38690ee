//! One run of the solver, which an interruption ends at the best point so far.

use std::ops::ControlFlow;
use std::time::Duration;

use lowrank_problems::{Completion, Loss, Penalised};
use lowrank_solver::{
    Method, Objective, Point, Record, RfdrGn, Solution, Solver, Stop, StopReason,
};

use super::explorer::{Explorer, MOST_STEPS, is_hopeless};
use super::settling::Settling;
use crate::error::Result;
use crate::event::{Event, Watch};

/// A fit this close to the data, relative to their norm, is exact.
const EXACT: f64 = 1e-13;
/// A bounded run takes this many operations, or as many passes as 1000 conjugate steps would.
const MOST_WORK: f64 = 5e10;
const FEWEST_PASSES: u64 = 6000;

/// A method's name, and a way to make it afresh for each run.
pub(crate) struct Recipe<'a> {
    pub name: String,
    pub make: Box<dyn Fn() -> Result<Box<dyn Method>> + Send + Sync + 'a>,
}

/// The method of the final fit, unless another is given.
pub(super) const DEFAULT_METHOD: &str = "rfdr-gn";

/// The rank bound and the weight of the penalty.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub rank: usize,
    pub penalty: f64,
}

/// How hard a run tries.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub iterations: u64,
    pub tolerance: f64,
    /// Whether the work is bounded too, since an iteration of second order may take many passes.
    pub bounded: bool,
    /// The share of its loss by which a large penalised fit must still fall, if only its predictions matter.
    pub settled: Option<f64>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// To score a setting, for which minimising harder would only overfit.
    Trial,
    Final,
    /// The same from a random start, which the method must not leave for one of its own. It may be
    /// given up once it has no hope of beating the `best` f of earlier starts.
    Restart {
        best: f64,
    },
}

/// A solution, and the way to it.
pub(super) type Run = (Solution, Vec<Record>);

#[derive(Clone, Copy)]
pub(super) struct Descent<'a> {
    pub method: Option<&'a Recipe<'a>>,
    pub loss: Loss,
    pub time: Option<Duration>,
    pub watch: &'a Watch<'a>,
}

pub(super) fn norm(f: &Completion) -> f64 {
    f.observed().values().iter().map(|a| a * a).sum::<f64>().sqrt()
}

impl Descent<'_> {
    /// The size of a typical entry, at which the penalty is rounded off.
    pub(super) fn tau(&self, f: &Completion) -> f64 {
        let count = f.observed().values().len() as f64;
        if self.loss == Loss::Logistic { 1.0 } else { norm(f) / count.sqrt() }
    }

    /// No method raises f beyond its rounding, so the last point is the best.
    pub(super) fn run(
        &self,
        f: &Completion,
        setting: Setting,
        start: &Point,
        effort: Effort,
    ) -> Result<Run> {
        let penalised = Penalised::new(f, setting.penalty, self.tau(f)).ok();
        let objective = penalised.as_ref().map_or(f as &dyn Objective, |penalised| penalised);
        let stop = Stop::never()
            .iterations(effort.iterations)
            .stationarity(EXACT * norm(f) * f.lipschitz())
            .relative_stationarity(effort.tolerance * f.lipschitz().sqrt());
        let entries = f.observed().values().len();
        let pass = entries as f64 * (setting.rank as f64 + 4.0);
        let most_passes = FEWEST_PASSES.max((MOST_WORK / pass) as u64);
        let stop = if effort.bounded { stop.passes(most_passes) } else { stop };
        let mut settling = (effort.settled.filter(|_| self.loss == Loss::Squares))
            .and_then(|share| Settling::new(share, entries, norm(f), f.lipschitz()))
            .zip(penalised.as_ref());
        let is_least_squares = penalised.is_none() && self.loss == Loss::Squares;
        let explorer = Explorer::new(f.shape(), setting.rank).filter(|_| is_least_squares);
        let (method, rival): (Box<dyn Method>, _) = match (self.method, effort.purpose, explorer) {
            (Some(recipe), ..) => ((recipe.make)()?, None),
            (_, Purpose::Trial, _) => {
                // On large data, comparing the last fit with a start from zero is a third of the work.
                let first_order = RfdrGn::default().second_order(false);
                (Box::new(first_order.fresh_start(settling.is_none())), None)
            }
            (_, Purpose::Final, _) => (Box::new(RfdrGn::default()), None),
            (_, Purpose::Restart { best }, Some(explorer)) => (Box::new(explorer), Some(best)),
            (_, Purpose::Restart { .. }, None) => {
                (Box::new(RfdrGn::default().fresh_start(false)), None)
            }
        };
        let stop = rival.map_or(stop, |_| stop.iterations(effort.iterations.min(MOST_STEPS)));
        let (mut trace, mut ending) = (Vec::new(), None);
        let solver = Solver::new(objective, setting.rank)
            .start(start.truncated(setting.rank))
            .stop(self.time.map_or(stop, |limit| stop.time(limit)))
            .lazy_stationarity()
            .observe(|at, x| {
                trace.push(*at);
                self.watch.tell(Event::Iteration(at));
                let settled = (settling.as_mut())
                    .is_some_and(|(test, f)| test.has_settled(at, at.f - f.penalty_at(x)));
                let is_lost = rival.is_some_and(|best| is_hopeless(&trace, best));
                ending = ((is_lost || self.watch.is_interrupted())
                    .then_some(StopReason::Interrupted))
                .or(settled.then_some(StopReason::Settled));
                ending.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
            });
        let solver =
            if effort.purpose == Purpose::Trial { solver.without_verdict() } else { solver };
        let mut solution = solver.run(method)?;
        if solution.stop == StopReason::Interrupted {
            solution.stop = ending.unwrap_or(solution.stop);
        }
        Ok((solution, trace))
    }
}
