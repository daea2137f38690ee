//! A stored run beside the same run done again. `docs/results.md` explains the tolerances.

use crate::run::{Outcome, trace_columns};
use crate::store::Traces;
use crate::table::{Cell, Fields, Row};

/// Up to this iteration, rounding errors have had no time to grow.
const EARLY: f64 = 3.0;
/// How far f may differ until then, as a share of its size or of its whole decrease.
const EARLY_TOLERANCE: f64 = 1e-6;
/// How far the last f may differ, as a share of the whole decrease.
const FINAL_TOLERANCE: f64 = 1e-3;
/// How far the iterations and the counts may differ, as a share of the larger.
const COUNT_TOLERANCE: f64 = 0.5;
const COUNT_SLACK: f64 = 30.0;
const COUNTS: [&str; 5] = ["iterations", "f_evals", "grad_evals", "small_svd", "qr"];

/// What a time limit may have cut short at the last iterate.
const CUT_BY_TIME: [&str; 5] =
    ["stop", "stationarity", "apocalypse", "nearby_stationarity", "better_f"];

pub(super) struct Comparison<'a> {
    pub row: Row<'a>,
    pub traces: &'a Traces,
    pub run: usize,
    pub fresh: &'a Outcome,
}

impl Comparison<'_> {
    /// The first sign that the two differ, in words.
    pub(super) fn difference(&self, identity: &Fields, exact: bool) -> Option<String> {
        self.unequal(identity.iter()).or_else(|| match exact {
            true => self.unequal(self.fresh.fields.iter()).or_else(|| self.unequal_traces()),
            false => self.contradiction().or_else(|| self.beyond_tolerances()),
        })
    }

    fn is_comparable(&self, column: &str) -> bool {
        let cut = self.row.text("stop") == "time" && CUT_BY_TIME.contains(&column);
        !(cut || column.contains("seconds"))
    }

    /// A column that a later release added is not in the stored row, and is no difference.
    fn unequal<'f>(&self, fields: impl Iterator<Item = &'f (String, Cell)>) -> Option<String> {
        let unequal = fields.filter(|(column, cell)| {
            self.row.has(column) && self.is_comparable(column) && !same(self.row.get(column), cell)
        });
        let named: Vec<_> = unequal.map(|(c, cell)| was(c, self.row.get(c), cell)).collect();
        let more = if named.len() > 4 { "; and more" } else { "" };
        (!named.is_empty()).then(|| named[..named.len().min(4)].join("; ") + more)
    }

    fn stored(&self, column: &str) -> &[f64] {
        self.traces.of(self.run as u64, column).unwrap_or_default()
    }

    fn again(&self, column: &str) -> Vec<f64> {
        let columns = trace_columns();
        let index = columns.iter().position(|name| *name == column).unwrap_or(0);
        self.fresh.trace.chunks_exact(columns.len()).map(|row| row[index]).collect()
    }

    fn unequal_traces(&self) -> Option<String> {
        let iterations = self.again("iteration");
        if self.stored("iteration") != iterations {
            return Some("traces.parquet has other iterations".into());
        }
        let mut columns = trace_columns().into_iter().filter(|column| !column.contains("seconds"));
        columns.find_map(|column| {
            let compared =
                iterations.len().saturating_sub(usize::from(!self.is_comparable(column)));
            let mut pairs =
                self.stored(column).iter().zip(self.again(column)).zip(&iterations).take(compared);
            let ((&old, new), at) =
                pairs.find(|((old, new), _)| !same(&(**old).into(), &(*new).into()))?;
            Some(format!(
                "at iteration {at} of the trace, {}",
                was(column, &old.into(), &new.into())
            ))
        })
    }

    /// On any machine, a stored row must be the end of its stored trace.
    fn contradiction(&self) -> Option<String> {
        trace_columns().into_iter().find_map(|traced| {
            let column = if traced == "iteration" { "iterations" } else { traced };
            let (row, end) = (self.row.number(column)?, self.stored(traced).last().copied());
            let (row, end) = (Cell::from(row), Cell::from(end));
            (!same(&row, &end))
                .then(|| format!("{column} is {row} in runs.csv, but {end} in traces.parquet"))
        })
    }

    fn beyond_tolerances(&self) -> Option<String> {
        let fresh = |column: &str| self.fresh.fields.iter().find(|(name, _)| name == column);
        let now = |column| fresh(column).and_then(|(_, cell)| cell.number());
        let (Some(old), Some(new)) = (self.row.number("f"), now("f")) else {
            return self.unequal(fresh("stop").into_iter());
        };
        let (first, last) = (self.stored("f").first().copied().unwrap_or(old), old);
        let (decrease, size) = ((first - last).abs(), first.abs().max(last.abs()));
        let apart = |old: f64, new: f64, allowed: f64| {
            !((old - new).abs() <= allowed || !(old.is_finite() || new.is_finite()))
        };

        let path = |iterations: &[f64], f: &[f64]| {
            let early = iterations
                .iter()
                .copied()
                .zip(f.iter().copied())
                .take_while(|(at, _)| *at <= EARLY);
            early.collect::<Vec<_>>()
        };
        let paths = path(self.stored("iteration"), self.stored("f"))
            .into_iter()
            .zip(path(&self.again("iteration"), &self.again("f")));
        let mut early = paths.filter(|(old, new)| old.0 == new.0);
        if let Some(((at, old), (_, new))) =
            early.find(|(old, new)| apart(old.1, new.1, EARLY_TOLERANCE * size))
        {
            return Some(format!(
                "at iteration {at} of the trace, {}",
                was("f", &old.into(), &new.into())
            ));
        }
        if apart(old, new, FINAL_TOLERANCE * decrease + EARLY_TOLERANCE * size) {
            return Some(was("f", &old.into(), &new.into()));
        }
        let count = COUNTS.into_iter().find(|column| {
            let counts = self.row.number(column).zip(now(column));
            counts.is_some_and(|(old, new)| {
                apart(old, new, COUNT_TOLERANCE * old.max(new) + COUNT_SLACK)
            })
        });
        self.unequal(count.into_iter().chain(["apocalypse"]).filter_map(fresh))
    }
}

fn same(a: &Cell, b: &Cell) -> bool {
    a.matches(b) || a.to_string() == b.to_string()
}

fn was(column: &str, old: &Cell, new: &Cell) -> String {
    let shown = |cell: &Cell| if *cell == Cell::Empty { "empty".into() } else { cell.to_string() };
    format!("{column} was {}, and is now {}", shown(old), shown(new))
}
