//! Whether the methods and the stopping rule suit the problems, found by a first step.

use std::collections::HashMap;
use std::time::Duration;

use lowrank_problems::Start;
use lowrank_solver::{Error, Stop};

use super::prepared::{generate, guarded, with_start};
use super::{equation, rule};
use crate::plan::{Plan, Run};
use crate::registry::Engine;
use crate::support::rows::Cell;
use crate::support::yaml::Invalid;

/// A method refuses at once, so one that is still at work by then has not.
const PATIENCE: Duration = Duration::from_millis(200);

/// Tries the smallest instance of each sort in a loaded `plan`. Other faults are left to the runs.
pub(crate) fn try_out(plan: &Plan) -> Result<(), Invalid> {
    let firsts = (0..plan.len()).step_by(plan.methods.len() * plan.experiment.repetitions);
    let bytes = |run: &Run| run.setting.loaded().map_or(0.0, |loaded| loaded.bytes);
    let mut smallest: HashMap<String, Run> = HashMap::new();
    for run in firsts.map(|id| plan.run(id)) {
        let known = smallest.entry(sort(&run)).or_insert(run);
        *known = if bytes(&run) < bytes(known) { run } else { *known };
    }
    let mut runs = Vec::from_iter(smallest.into_values());
    runs.sort_by_key(|run| run.id);
    runs.iter().try_for_each(|run| try_methods(plan, run))
}

/// Problems that differ only in the size of their numbers are of one sort.
fn sort(run: &Run) -> String {
    let choice = &run.setting.problem.choice;
    let coarse = |(name, cell): &(String, Cell)| match cell.number() {
        Some(x) => format!("{name} {}", x == 0.0),
        None => format!("{name} {cell}"),
    };
    format!("{} {:?}", choice.name(), Vec::from_iter(choice.parameters.iter().map(coarse)))
}

fn try_methods(plan: &Plan, run: &Run) -> Result<(), Invalid> {
    let Ok(mut instance) = generate(run) else { return Ok(()) };
    // Any start serves here, and a spectral one costs a large SVD.
    if matches!(instance.start, Start::Spectral) {
        instance.start = Start::Random;
    }
    let Ok(prepared) = with_start(instance, run) else { return Ok(()) };
    rule::stop(run, &prepared.instance, &prepared.start)?;
    for same in plan.methods.chunk_by(|a, b| a.name() == b.name()) {
        prepared.admit(&same[0]).map_err(|invalid| invalid.at("methods"))?;
        let unsuited = |cause: &dyn std::fmt::Display| {
            let (method, problem) = (same[0].name(), run.setting.problem.choice.name());
            Invalid::new(format!("`{method}` does not suit this `{problem}`: {cause}"))
                .at("methods")
        };
        if let Engine::Equation(method) = same[0].engine()? {
            equation::check(method, &prepared).map_err(|cause| unsuited(&cause))?;
        }
        let first_step = Stop::never().iterations(1).time(PATIENCE);
        let solver = prepared.solver(run.setting.rank).stop(first_step).without_verdict();
        if let Ok(Err(error @ (Error::Unsuited(_) | Error::PreconditionedDomain))) =
            guarded(|| Ok(solver.run(same[0].build()?)))
        {
            return Err(unsuited(&error));
        }
    }
    Ok(())
}
