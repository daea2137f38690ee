//! What the stored runs say beyond their rows: their paths, their gaps, and whether they are solved.

use std::collections::{HashMap, HashSet};

use crate::spec::Solved;
use crate::spec::columns::{GAP, has_failed};
use crate::spec::figure::Source;
use crate::store::{Stored, Traces};
use crate::support::error::Result;
use crate::support::rows::Row;

/// A run has diverged once both |f| and s(X) are this many times what they were at its start.
const DIVERGED: f64 = 1e6;

pub(crate) struct Measures<'a> {
    pub(super) stored: &'a Stored,
    traces: Traces,
    diverged: HashSet<u64>,
    /// For each objective, the least f that any of its runs reached without diverging.
    best: HashMap<Vec<String>, f64>,
    /// The objectives on which a run converged to that least f.
    settled: HashSet<Vec<String>>,
    minimum_known: bool,
}

fn id(run: &Row) -> u64 {
    run.number("run").unwrap_or(f64::NAN) as u64
}

impl<'a> Measures<'a> {
    /// With these `columns` of the traces at hand.
    pub(crate) fn load(stored: &'a Stored, columns: &[&str]) -> Result<Self> {
        let always = ["iteration", "f", "stationarity", "recovery_error", "relative_residual"];
        let traces = stored.traces(&[columns, &always].concat())?;
        let has_grown = |run: &Row, column| match traces.of(id(run), column) {
            Some([first, .., last]) => last.abs() > DIVERGED * first.abs(),
            _ => false,
        };
        let has_diverged = |run: &Row| {
            run.text("stop") == "not-finite"
                || (has_grown(run, "f") && has_grown(run, "stationarity") && !has_failed(run))
        };
        let (diverged, sound): (Vec<Row>, Vec<Row>) = stored.runs.rows().partition(has_diverged);
        let mut best = HashMap::new();
        for (run, f) in sound.iter().filter_map(|run| Some((run, run.number("f")?))) {
            best.entry(stored.objective(run))
                .and_modify(|least: &mut f64| *least = least.min(f))
                .or_insert(f);
        }
        let has_settled = |run: &&Row| {
            let is_best = run.number("f") == best.get(&stored.objective(run)).copied();
            is_best && ["stationarity", "stalled"].contains(&run.text("stop").as_str())
        };
        let settled = sound.iter().filter(has_settled).map(|run| stored.objective(run)).collect();
        let mut finished = stored.runs.rows().filter(|run| run.number("f").is_some());
        let minimum_known = finished.all(|run| run.number("f_min").is_some());
        let diverged = diverged.iter().map(id).collect();
        Ok(Self { stored, traces, diverged, best, settled, minimum_known })
    }

    pub(super) fn has_diverged(&self, run: &Row) -> bool {
        self.diverged.contains(&id(run))
    }

    /// Whether the run diverged or failed. It then ranks last, whatever is measured.
    pub(super) fn is_lost(&self, run: &Row) -> bool {
        self.has_diverged(run) || has_failed(run)
    }

    /// What `runs` have in a column, with infinity for each result of a lost run. It is empty if
    /// the other runs show that there is nothing to measure.
    pub(super) fn ranked(&self, runs: &[Row], column: &str) -> Vec<f64> {
        let is_result = !self.stored.manifest.layout.is_parameter(column);
        let (lost, sound): (Vec<&Row>, Vec<&Row>) =
            runs.iter().partition(|run| is_result && self.is_lost(run));
        let values = sound.iter().flat_map(|run| self.values(Source::Runs, run, column));
        let mut values: Vec<f64> = values.filter(|x| !x.is_nan()).collect();
        if sound.is_empty() || !values.is_empty() {
            values.extend(lost.iter().map(|_| f64::INFINITY));
        }
        values
    }

    /// What the gap is, in words.
    pub(super) fn gap(&self) -> &'static str {
        if self.minimum_known { "f − f*" } else { "f − least f of any run" }
    }

    /// f*, or else the least f of any run with the same objective and rank bound.
    fn least(&self, run: &Row) -> f64 {
        let least = match self.minimum_known {
            true => run.number("f_min"),
            false => self.best.get(&self.stored.objective(run)).copied(),
        };
        least.unwrap_or(f64::NAN)
    }

    fn path(&self, run: &Row, column: &str) -> &[f64] {
        self.traces.of(id(run), column).unwrap_or_default()
    }

    /// The values of `column` for one run: one, or one for each iterate.
    pub(super) fn values(&self, from: Source, run: &Row, column: &str) -> Vec<f64> {
        if column != GAP {
            return match from {
                Source::Runs => vec![run.number(column).unwrap_or(f64::NAN)],
                _ => self.path(run, column).to_vec(),
            };
        }
        let least = self.least(run);
        let is_minimum = self.minimum_known || self.settled.contains(&self.stored.objective(run));
        let gap = |f: f64| match f - least {
            gap if !gap.is_finite() => f64::NAN,
            // A difference below the rounding error of f* is drawn at that error.
            gap if is_minimum => gap.max(f64::EPSILON * least.abs()),
            // A best run that was still falling ends at its own reference, which is no convergence.
            gap if gap > 0.0 || (gap == 0.0 && from == Source::Runs) => gap,
            _ => f64::NAN,
        };
        self.values(from, run, "f").into_iter().map(gap).collect()
    }

    /// What `run` had spent of `budget` at its first iterate that meets `solved`.
    pub(super) fn cost(&self, solved: &Solved, run: &Row, budget: &str) -> Option<f64> {
        let [f, stationarity, errors, residuals] =
            ["f", "stationarity", "recovery_error", "relative_residual"]
                .map(|column| self.path(run, column));
        let least = self.least(run);
        let within = |most: Option<f64>, x: f64| most.is_none_or(|most| x <= most);
        let solves = |&i: &usize| {
            // Release 68d3fda measured the error at the last iterate alone.
            let error = errors
                .get(i)
                .copied()
                .or_else(|| run.number("recovery_error").filter(|_| i + 1 == f.len()));
            within(solved.f, f[i])
                && within(solved.gap, f[i] - least)
                && within(solved.relative_gap.map(|share| share * (f[0] - least)), f[i] - least)
                && within(solved.stationarity, stationarity[i])
                && within(solved.recovery_error, error.unwrap_or(f64::NAN))
                && within(solved.relative_residual, residuals.get(i).copied().unwrap_or(f64::NAN))
        };
        let deceived = solved.stationarity.is_some() && run.is("apocalypse");
        let first = (0..f.len()).find(solves).filter(|_| !deceived && !self.is_lost(run))?;
        self.path(run, budget).get(first).copied().filter(|cost| cost.is_finite())
    }

    pub(super) fn count_solved(&self, solved: &Solved, runs: &[Row]) -> usize {
        runs.iter().filter(|run| self.cost(solved, run, "iteration").is_some()).count()
    }
}
