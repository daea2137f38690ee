//! The iterates that are kept of a run.

use lowrank_solver::{Point, Record};

use super::prepared::Prepared;
use crate::spec::StopSpec;

/// How far an iterate is from the hidden matrix, and from solving the equation, if there is either.
#[derive(Clone, Copy, Default)]
pub(super) struct Errors {
    pub recovery_error: Option<f64>,
    pub relative_residual: Option<f64>,
}

/// Which counts of a run are known.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    All,
    Passes,
    Nothing,
}

pub(super) struct Trace<'a> {
    prepared: &'a Prepared,
    /// Every iterate up to this one is kept. With `None`, only the first and the last are.
    dense: Option<u64>,
    pub counted: Counted,
    /// Each with its errors, if those were measured.
    iterates: Vec<(Record, Option<Errors>)>,
}

impl<'a> Trace<'a> {
    pub(super) fn new(prepared: &'a Prepared, dense: Option<u64>) -> Self {
        Self { prepared, dense, counted: Counted::All, iterates: Vec::new() }
    }

    /// Any iterate may turn out to be the last, so it stays until the next one comes.
    pub(super) fn push(&mut self, record: &Record, x: &Point) {
        let dense = self.dense;
        let stays = |at: &Record| {
            at.iteration == 0 || dense.is_some_and(|dense| is_kept(at.iteration, dense))
        };
        self.iterates.pop_if(|(last, _)| !stays(last));
        self.iterates.push((*record, None));
        if stays(record) {
            self.errors(x);
        }
    }

    pub(super) fn keeps_only_its_ends(&self) -> bool {
        self.dense.is_none()
    }

    /// Replaces the record of the latest iterate by a fuller one.
    pub(super) fn amend(&mut self, record: &Record) {
        self.iterates.last_mut().into_iter().for_each(|last| last.0 = *record);
    }

    /// The errors of the latest iterate, which is `x`.
    pub(super) fn errors(&mut self, x: &Point) -> Errors {
        let prepared = self.prepared;
        let Some((_, errors)) = self.iterates.last_mut() else { return Errors::default() };
        *errors.get_or_insert_with(|| Errors {
            recovery_error: prepared.instance.truth.as_ref().map(|truth| truth.error(x)),
            relative_residual: prepared.equation().and_then(|it| it.relative_residual(x).ok()),
        })
    }

    /// The condition of the `rule` that those errors meet.
    pub(super) fn met(&mut self, rule: &StopSpec, x: &Point) -> Option<&'static str> {
        rule.recovery_error.or(rule.relative_residual)?;
        let errors = self.errors(x);
        let within =
            |error: Option<f64>, most| error.zip(most).is_some_and(|(error, most)| error <= most);
        if within(errors.recovery_error, rule.recovery_error) {
            return Some("recovery_error");
        }
        within(errors.relative_residual, rule.relative_residual).then_some("relative_residual")
    }

    /// Each count of an iterate, if it is known.
    pub(super) fn counts(&self, at: &Record) -> impl Iterator<Item = (&'static str, Option<u64>)> {
        let is_known = |name| {
            self.counted == Counted::All || (self.counted, name) == (Counted::Passes, "passes")
        };
        at.counts.named().map(move |(name, count)| (name, is_known(name).then_some(count)))
    }

    /// For each iterate in turn, its `trace_columns`.
    pub(super) fn numbers(&self) -> Vec<f64> {
        let row = |(at, errors): &(Record, Option<Errors>)| {
            let own = [
                at.iteration as f64,
                at.f,
                at.stationarity,
                at.rank as f64,
                at.sigma_min,
                at.time.as_secs_f64(),
            ];
            let counts = self.counts(at).map(|(_, count)| count.map_or(f64::NAN, |n| n as f64));
            let Errors { recovery_error, relative_residual } = errors.unwrap_or_default();
            let errors = [recovery_error, relative_residual].map(|error| error.unwrap_or(f64::NAN));
            own.into_iter().chain(counts).chain(errors).collect::<Vec<_>>()
        };
        self.iterates.iter().flat_map(row).collect()
    }
}

/// Past the dense part, a trace keeps a quarter as many iterates each time the iteration doubles.
fn is_kept(iteration: u64, dense: u64) -> bool {
    iteration <= dense || iteration.is_multiple_of(4 << ((iteration - 1) / dense).ilog2())
}
