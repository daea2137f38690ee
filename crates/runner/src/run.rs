//! One run, from its instance to its row and trace. A failure or a panic is a row like any other.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lowrank_problems::Instance;
use lowrank_solver::{Block, Counts, Point, Record, Solution, Solver};

use crate::cost;
use crate::plan::{Plan, Run};
use crate::table::{Cell, Fields, Row};
use crate::yaml::Invalid;

/// The values of the `stop` column for a run that gave no result.
const FAILURES: [&str; 2] = ["failed", "panicked"];
/// The columns of `runs.csv` that hold words, whatever the experiment.
pub(crate) const WORDS: [&str; 4] = ["method", "problem", "stop", "error"];
/// Every iterate up to this one is in the trace.
const DENSE_TRACE: u64 = 1000;

/// An instance and its start, shared by all the methods of a repetition.
pub(crate) struct Prepared {
    pub instance: Instance,
    pub start: Point,
}

#[derive(Clone)]
pub(crate) struct Failure {
    stop: &'static str,
    message: String,
}

pub(crate) struct Outcome {
    pub fields: Fields,
    /// For each iterate in turn, its [`trace_columns`].
    pub trace: Vec<f64>,
    /// U, Σ as one row, and V of the last iterate, if the plan keeps them.
    pub factors: Option<[Block; 3]>,
}

pub(crate) fn has_failed(run: &Row) -> bool {
    FAILURES.contains(&run.text("stop").as_str())
}

impl Outcome {
    pub(crate) fn failed(&self) -> bool {
        FAILURES.iter().any(|&stop| self.fields.contains(&("stop".into(), stop.into())))
    }
}

/// What a trace holds of each iterate.
pub(crate) fn trace_columns() -> Vec<&'static str> {
    let own = ["iteration", "f", "stationarity", "rank", "sigma_min", "seconds"];
    own.into_iter().chain(Counts::default().named().map(|(name, _)| name)).collect()
}

fn trace_row(at: &Record) -> impl Iterator<Item = f64> + use<> {
    let (iteration, rank, seconds) = (at.iteration as f64, at.rank as f64, at.time.as_secs_f64());
    let own = [iteration, at.f, at.stationarity, rank, at.sigma_min, seconds];
    own.into_iter().chain(at.counts.named().map(|(_, count)| count as f64))
}

pub(crate) fn prepare(run: &Run) -> Result<Prepared, Failure> {
    guarded(|| {
        let (loaded, rank, seed) = (run.setting.loaded()?, run.setting.rank, run.seed);
        let instance = (loaded.family.generate)(rank, seed)?;
        let start = loaded.start.as_ref().unwrap_or(&instance.start);
        Ok(Prepared { start: start.point(&*instance.objective, rank, seed)?, instance })
    })
}

pub(crate) fn execute(run: &Run, prepared: &Result<Prepared, Failure>, plan: &Plan) -> Outcome {
    let traced = plan.experiment.traces;
    let (mut trace, mut factors): (Vec<Record>, _) = (Vec::new(), None);
    let result = prepared.as_ref().map_err(Failure::clone).and_then(|prepared| {
        guarded(|| {
            let solution = Solver::new(&*prepared.instance.objective, run.setting.rank)
                .start(prepared.start.clone())
                .stop(run.stop)
                .observe(|record, _| {
                    trace.pop_if(|last| last.iteration > 0 && !(traced && is_kept(last.iteration)));
                    trace.push(*record);
                    ControlFlow::Continue(())
                })
                .run(run.method.build()?)?;
            let mut fields = results(Some((&solution, &prepared.instance)));
            if run.setting.problem.choice.name() == cost::PROBLEM {
                fields.extend(cost::paper_values(run, prepared)?);
            }
            factors = plan.keeps_factors().then(|| {
                let x = &solution.point;
                [x.u().clone(), Block::from_fn(1, x.rank(), |_, j| x.sigma()[j]), x.v().clone()]
            });
            Ok(fields)
        })
    });
    let fields = result.unwrap_or_else(|Failure { stop, message }| {
        let fields =
            [("stop", stop.into()), ("apocalypse", false.into()), ("error", message.into())];
        fields.map(|(name, cell)| (name.to_owned(), cell)).into()
    });
    Outcome { fields, trace: trace.iter().flat_map(trace_row).collect(), factors }
}

/// Past the dense part, a trace keeps 250 iterates each time the iteration doubles, and the last.
fn is_kept(iteration: u64) -> bool {
    iteration <= DENSE_TRACE
        || iteration.is_multiple_of(4 << ((iteration - 1) / DENSE_TRACE).ilog2())
}

fn guarded<T>(work: impl FnOnce() -> Result<T, Invalid>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => {
            result.map_err(|error| Failure { stop: FAILURES[0], message: error.to_string() })
        }
        Err(panic) => {
            let literal = panic.downcast_ref::<&str>().map(|&text| text.to_owned());
            let message = literal.or_else(|| panic.downcast_ref().cloned()).unwrap_or_default();
            Err(Failure { stop: FAILURES[1], message })
        }
    }
}

/// The result columns of `runs.csv` for this kind of problem.
pub(crate) fn result_columns(problem: &str) -> Vec<String> {
    let paper = cost::OPERATIONS.iter().filter(|_| problem == cost::PROBLEM);
    let results = results(None).into_iter().map(|(name, _)| name);
    results.chain(paper.map(|operation| operation.paper_column())).collect()
}

/// With no solution, the names alone.
fn results(solved: Option<(&Solution, &Instance)>) -> Fields {
    let (solution, instance) = solved.unzip();
    let recovery_error = solved
        .and_then(|(solution, instance)| Some(instance.truth.as_ref()?.error(&solution.point)));
    let last = solution.map(|solution| solution.last);
    let verdict = solution.and_then(|solution| solution.verdict);
    let leading: [(&str, Cell); 7] = [
        ("stop", solution.map(|solution| solution.stop.name()).into()),
        ("iterations", last.map(|at| at.iteration).into()),
        ("f", last.map(|at| at.f).into()),
        ("stationarity", last.map(|at| at.stationarity).into()),
        ("rank", last.map(|at| at.rank).into()),
        ("apocalypse", solution.map(Solution::is_apocalypse).into()),
        ("seconds", solution.map(|solution| solution.time.as_secs_f64()).into()),
    ];
    let counts = last.map_or(Counts::default(), |at| at.counts).named();
    let per_iteration =
        last.filter(|at| at.iteration > 0).map(|at| at.time.as_secs_f64() / at.iteration as f64);
    let trailing: [(&str, Cell); 8] = [
        ("sigma_min", last.map(|at| at.sigma_min).into()),
        ("f_min", instance.and_then(|instance| instance.minimum).into()),
        ("recovery_error", recovery_error.into()),
        ("nearby_stationarity", verdict.map(|verdict| verdict.nearby_stationarity).into()),
        ("better_f", verdict.and_then(|verdict| verdict.better_f).into()),
        ("seconds_per_iteration", per_iteration.into()),
        ("cut_short", solution.map(|solution| solution.cut_short).into()),
        ("error", Cell::Empty),
    ];
    let all = leading.into_iter().chain(counts.map(|(name, n)| (name, n.into()))).chain(trailing);
    all.map(|(name, cell)| (name.to_owned(), cell)).collect()
}
