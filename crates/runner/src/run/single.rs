//! One run, from its instance to its row and trace. A failure or a panic is a row like any other.

use std::ops::ControlFlow;

use lowrank_problems::Instance;
use lowrank_solver::{Block, Solution, StopReason};

use super::prepared::{Failure, Prepared, guarded};
use super::trace::Trace;
use super::{bayes, certificate, equation, outside, paper, rule};
use crate::plan::{Plan, Run};
use crate::registry::Engine;
use crate::spec::{Outcome, cost};
use crate::support::rows::{Cell, Fields, named};
use crate::support::yaml::Invalid;

pub(crate) fn execute(run: &Run, prepared: &Result<Prepared, Failure>, plan: &Plan) -> Outcome {
    let prepared = match prepared {
        Ok(prepared) => prepared,
        Err(failure) => return failed(failure, Vec::new()),
    };
    let mut trace = Trace::new(prepared, plan.experiment.dense_trace());
    guarded(|| outcome(run, prepared, plan, &mut trace))
        .unwrap_or_else(|failure| failed(&failure, trace.numbers()))
}

fn failed(Failure { stop, message }: &Failure, trace: Vec<f64>) -> Outcome {
    let error = message.as_str().into();
    let fields = named([("stop", (*stop).into()), ("apocalypse", false.into()), ("error", error)]);
    Outcome { fields, trace, factors: None }
}

fn outcome(
    run: &Run,
    prepared: &Prepared,
    plan: &Plan,
    trace: &mut Trace,
) -> Result<Outcome, Invalid> {
    prepared.admit(run.method)?;
    let (solution, mut fields) = match run.method.engine()? {
        Engine::Driver => solve(run, prepared, trace),
        Engine::Program(it) => outside::solve(&it, plan.document.folder(), run, prepared, trace),
        Engine::Bayes(options) => bayes::solve(options, run, prepared, trace),
        Engine::Equation(method) => equation::solve(method, run, prepared, trace),
    }?;
    fields.extend(named(trace.counts(&solution.last).map(|(name, n)| (name, n.into()))));
    let x = &solution.point;
    let errors = trace.errors(x);
    fields.extend(results(&solution, &prepared.instance, errors.recovery_error));
    fields.extend(errors.relative_residual.map(|x| ("relative_residual".into(), x.into())));
    fields.push(("baseline_error".into(), run.setting.loaded()?.family.baseline_error.into()));
    let factors = plan
        .keeps_factors()
        .then(|| [x.u().clone(), Block::from_fn(1, x.rank(), |_, j| x.sigma()[j]), x.v().clone()]);
    Ok(Outcome { fields, trace: trace.numbers(), factors })
}

/// The solution of one of our own methods, and the columns that an outside program has otherwise.
fn solve(run: &Run, prepared: &Prepared, trace: &mut Trace) -> Result<(Solution, Fields), Invalid> {
    let Prepared { instance, start, .. } = prepared;
    let solver = prepared.solver(run.setting.rank);
    let solution = if trace.keeps_only_its_ends() { solver.lazy_stationarity() } else { solver }
        .stop(rule::stop(run, instance, start)?)
        .observe(|record, x| {
            trace.push(record, x);
            trace.met(run.stop, x).map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
        })
        .run(run.method.build()?)?;
    trace.amend(&solution.last);
    // The observer interrupts for no other reason.
    let met =
        trace.met(run.stop, &solution.point).filter(|_| solution.stop == StopReason::Interrupted);
    let stop = met.unwrap_or(solution.stop.name());
    let mut fields =
        named([("stop", stop.into()), ("start_replaced", solution.start_replaced.into())]);
    if run.setting.problem.choice.name() == cost::PROBLEM {
        fields.extend(paper::values(run, instance, start)?);
    }
    fields.extend(certificate::fields(&solution, instance, run.seed)?);
    Ok((solution, fields))
}

fn results(solution: &Solution, instance: &Instance, recovery_error: Option<f64>) -> Fields {
    let (last, verdict) = (solution.last, solution.verdict);
    let per_iteration =
        (last.iteration > 0).then(|| last.time.as_secs_f64() / last.iteration as f64);
    named([
        ("iterations", last.iteration.into()),
        ("f", last.f.into()),
        ("stationarity", last.stationarity.into()),
        ("rank", last.rank.into()),
        ("apocalypse", solution.is_apocalypse().into()),
        ("seconds", solution.time.as_secs_f64().into()),
        ("sigma_min", last.sigma_min.into()),
        ("f_min", instance.minimum.into()),
        ("recovery_error", recovery_error.into()),
        ("nearby_stationarity", verdict.map(|verdict| verdict.nearby_stationarity).into()),
        ("better_f", verdict.and_then(|verdict| verdict.better_f).into()),
        ("seconds_per_iteration", per_iteration.into()),
        ("cut_short", solution.cut_short.into()),
        ("error", Cell::Empty),
    ])
}
