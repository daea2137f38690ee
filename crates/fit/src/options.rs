//! What a user can ask of a fit.

use std::time::Duration;

use lowrank_problems::Loss;
use lowrank_solver::ImplicitWeights;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// A value, or the wish to have it chosen on a validation split.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice<T> {
    /// Choose it.
    Auto,
    /// Use this.
    Given(T),
}

/// Whether the values of different columns can be compared.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Units {
    /// Each column has its own, as in a table of heights and incomes.
    Own,
    /// All columns share one, as ratings do.
    Shared,
    /// Each row has its own, as in a table of compounds by samples. Only for the automatic fit.
    Rows,
}

/// What to fit, and how hard to try. The default is the automatic fit.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The rank bound. `None` asks for the automatic fit, which learns its own offsets and penalties.
    pub rank: Option<Choice<usize>>,
    /// The weight of a smooth penalty on the singular values. `None` is no penalty.
    pub penalty: Option<Choice<f64>>,
    /// Whether to take out a mean and an offset for each row and column first.
    pub offsets: bool,
    /// What a wrong entry costs.
    pub loss: Loss,
    /// Whether to scale each column. `None` decides from the data where anything else is chosen.
    pub units: Option<Units>,
    /// The least and greatest prediction, which may be infinite. `None` lets the automatic fit
    /// keep to a scale that it finds in the data.
    pub range: Option<[f64; 2]>,
    /// Whether a fit with a rank also learns standard errors, as the automatic fit always does.
    pub errors: bool,
    /// Whether the entries are counts of clicks, and every other cell is one without a click. The
    /// rank, the penalty and [`Self::click_weight`] are then chosen, unless they are given.
    pub implicit: bool,
    /// How much more than an empty cell one click weighs.
    pub click_weight: Option<f64>,
    /// The penalty on a user or an item grows as this power of the mean weight of its cells. `None`
    /// is 1 if the penalty is chosen, and 0 if it is given.
    pub penalty_growth: Option<f64>,
    /// The share of the entries to keep out of the fit, and to test on.
    pub holdout: Option<f64>,
    /// The seed of the splits and of the random starts.
    pub seed: u64,
    /// How many more fits to make, from random starts. The one with the least f is kept.
    pub restarts: usize,
    /// The most iterations, or sweeps of the automatic fit. `None` is 1000.
    pub iterations: Option<u64>,
    /// With a rank, the stationarity at which to stop, as a share of the residual's norm (1e-6).
    /// In the automatic fit, the gain of a sweep for each entry (5e-4). For clicks, the gain of a
    /// sweep as a share of f(0) (1e-4).
    pub tolerance: Option<f64>,
    /// A limit on the time of each single fit.
    pub time: Option<Duration>,
}

impl Options {
    pub(crate) fn iterations(&self) -> u64 {
        self.iterations.unwrap_or(1000)
    }

    pub(crate) fn penalty(&self) -> Choice<f64> {
        self.penalty.unwrap_or(Choice::Given(0.0))
    }

    pub(crate) fn given_rank(&self) -> Option<usize> {
        if let Some(Choice::Given(rank)) = self.rank { Some(rank) } else { None }
    }

    pub(crate) fn given_penalty(&self) -> Option<f64> {
        if let Some(Choice::Given(penalty)) = self.penalty { Some(penalty) } else { None }
    }

    /// Whether a fit with a rank has something to choose on a validation split.
    pub(crate) fn is_tuned(&self) -> bool {
        self.rank.is_some_and(|rank| rank == Choice::Auto || self.penalty() == Choice::Auto)
    }

    /// Refuses options that are out of range, or do not go together, without a look at any data.
    ///
    /// # Errors
    /// With the first fault.
    pub fn check(&self) -> Result<()> {
        let outside = |share: Option<f64>| share.is_some_and(|x| !(0.0 < x && x < 1.0));
        let (automatic, logistic) =
            (self.rank.is_none() && !self.implicit, self.loss == Loss::Logistic);
        let is_for_values = self.offsets
            || self.errors
            || self.restarts > 0
            || self.loss != Loss::Squares
            || self.units.is_some()
            || self.range.is_some();
        let faults = [
            (outside(self.holdout), "--holdout must be above 0 and below 1"),
            (outside(self.tolerance), "--tolerance must be above 0 and below 1"),
            (
                matches!(self.penalty(), Choice::Given(x) if !(x >= 0.0 && x.is_finite())),
                "--penalty must be finite, and not negative",
            ),
            (self.range.is_some_and(|range| !is_range(range)), BAD_RANGE),
            (
                self.implicit && is_for_values,
                "--offsets, --loss, --units, --range, --errors and --restarts are for values; remove them, or --implicit",
            ),
            (
                !self.implicit && self.click_weight.or(self.penalty_growth).is_some(),
                "--click-weight and --penalty-growth belong to --implicit; add that, or remove them",
            ),
            (
                automatic && self.given_penalty().is_some(),
                "the automatic fit learns its penalties; remove --penalty, or add --rank",
            ),
            (
                automatic && self.loss != Loss::Squares,
                "the automatic fit is by least squares; remove --loss, or add --rank",
            ),
            (
                automatic && self.restarts > 0,
                "the automatic fit has one start; remove --restarts, or add --rank",
            ),
            (
                !automatic && self.units == Some(Units::Rows),
                "only the automatic fit gives each row its own units; remove --rank, or transpose the \
                 data and pass --units own",
            ),
            (
                logistic && self.offsets,
                "--offsets are fitted by least squares, so they do not go with --loss logistic; \
                 raise --rank by 2 instead",
            ),
            (
                logistic && (self.errors || self.units == Some(Units::Own)),
                "--loss logistic predicts probabilities; remove --errors and --units",
            ),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|(holds, _)| *holds) {
            return Err(Error::Options(fault.into()));
        }
        if self.implicit {
            ImplicitWeights::new(
                self.click_weight.unwrap_or(1.0),
                self.given_penalty().unwrap_or(0.0),
                self.penalty_growth.unwrap_or(0.0),
            )
            .map_err(|error| Error::Options(format!("--{error}")))?;
        }
        self.loss.check(&[]).map(drop).map_err(|error| Error::Options(format!("--{error}")))
    }
}

pub(crate) const BAD_RANGE: &str =
    "--range must rise from its low end to its high end, as 1,5 does";

pub(crate) fn is_range([low, high]: [f64; 2]) -> bool {
    low < high
}
