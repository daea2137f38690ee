//! Choosing the rank and the penalty on a validation split. Each fit starts from the one before.

use lowrank_problems::{Completion, Loss};
use lowrank_solver::{Objective, Point, Recycling, truncated_svd};

use super::descent::{Descent, Effort, Purpose, Setting};
use crate::error::Result;
use crate::event::Event;
use crate::options::Choice;

/// A chosen rank goes no higher.
pub(crate) const HIGHEST_RANK: usize = 50;
/// The rank at which a penalty is first chosen, when the rank is to be chosen too.
const TRIAL_RANK: usize = 10;
/// A search ends after this many candidates in a row that are no better.
const PATIENCE: usize = 2;
/// The share by which a penalty, or a rank, must lower the loss to count as better. A rank costs more.
const PENALTY_MARGIN: f64 = 1e-4;
const RANK_MARGIN: f64 = 2e-3;
/// The factor from one penalty to the next.
const SHORT_STRIDE: f64 = 0.75;
/// A gain above this share means data with little noise, for which the penalty is far too high.
const LARGE_GAIN: f64 = 0.25;
/// So is a penalty this many times the largest singular value of noise as large as the data. On ratings,
/// the best is within 1.5 times that value.
const ABOVE_NOISE: f64 = 5.0;
/// The factor in both cases.
const LONG_STRIDE: f64 = 0.4;
/// A penalty below this share of the first is as good as none.
const LEAST_PENALTY: f64 = 1e-6;
/// Each rank is one more than the last, and one more again for this many, since high ranks differ little.
const RANKS_PER_STRIDE: usize = 12;
/// Below this share of the loss at zero, a loss is rounding, and a lower one is no better.
const NEGLIGIBLE: f64 = 1e-20;
/// Comparing candidates takes far less accuracy than the final fit.
const EFFORT: Effort = Effort {
    iterations: 60,
    tolerance: 1e-3,
    bounded: false,
    settled: Some(1e-3),
    purpose: Purpose::Trial,
};

pub(super) struct Tuner<'a> {
    pub descent: Descent<'a>,
    pub train: Completion,
    pub validation: Completion,
    /// Whether the columns of both were scaled.
    pub scaled: bool,
    /// Whether the values are larger than their differences.
    pub uncentred: bool,
}

/// A setting, its fit, and that fit's loss on the validation split.
#[derive(Clone)]
pub(super) struct Candidate {
    pub setting: Setting,
    pub point: Point,
    loss: f64,
}

impl Tuner<'_> {
    pub(super) fn choose(&self, rank: Choice<usize>, penalty: Choice<f64>) -> Result<Candidate> {
        let ((rows, cols), _recycling) = (self.train.shape(), Recycling::begin());
        let highest = HIGHEST_RANK.min(rows.min(cols) - 1);
        match (rank, penalty) {
            (Choice::Given(rank), _) => self.best_penalty(rank),
            (Choice::Auto, Choice::Given(penalty)) => self.best_rank(highest, penalty),
            (Choice::Auto, Choice::Auto) => {
                let penalty = self.best_penalty(TRIAL_RANK.min(highest))?.setting.penalty;
                self.best_penalty(self.best_rank(highest, penalty)?.setting.rank)
            }
        }
    }

    /// Down from the penalty at which the fit is all but zero, and so need not be made.
    fn best_penalty(&self, rank: usize) -> Result<Candidate> {
        let gradient = self.zero().with_factors(|x| self.train.evaluate(x)).gradient();
        let largest = truncated_svd(&*gradient, 1)?.point.sigma().first().copied().unwrap_or(0.0);
        let (rows, cols) = gradient.shape();
        let mut squares = 0.0;
        gradient.for_each_entry(&mut |_, _, z| squares += z * z);
        drop(gradient);
        let noise = (squares / rows as f64).sqrt() + (squares / cols as f64).sqrt();
        let first = self.scored(Setting { rank, penalty: largest }, self.zero());
        let best = self.search(first, PENALTY_MARGIN, |setting, gain| {
            let is_far = gain > LARGE_GAIN || setting.penalty > ABOVE_NOISE * noise;
            let lower = setting.penalty * if is_far { LONG_STRIDE } else { SHORT_STRIDE };
            let penalty = if lower > LEAST_PENALTY * largest { lower } else { 0.0 };
            (setting.penalty > 0.0).then_some(Setting { rank, penalty })
        })?;
        if !self.uncentred || self.descent.watch.is_interrupted() {
            return Ok(best);
        }
        // Under a penalty, a large mean costs less if the fit sinks towards zero in the gaps. Once
        // the path has spent its rank on that, no lower penalty undoes it. So try a fit with no
        // penalty too, and take it only if it halves the loss: a narrow win would be chance.
        let plain = self.candidate(Setting { rank, penalty: 0.0 }, &self.zero())?;
        Ok(if 2.0 * plain.loss < best.loss { plain } else { best })
    }

    fn best_rank(&self, highest: usize, penalty: f64) -> Result<Candidate> {
        let first = self.candidate(Setting { rank: 1, penalty }, &self.zero())?;
        self.search(first, RANK_MARGIN, |setting, _| {
            let rank = highest.min(setting.rank + 1 + setting.rank / RANKS_PER_STRIDE);
            (setting.rank < highest).then_some(Setting { rank, penalty })
        })
    }

    /// The best of `last` and those after it. To count as better, one must lower the loss by the share
    /// `margin`. `next` gets the last setting, and the share by which it lowered the loss.
    fn search(
        &self,
        mut last: Candidate,
        margin: f64,
        next: impl Fn(Setting, f64) -> Option<Setting>,
    ) -> Result<Candidate> {
        let at_zero = self.loss(&self.zero());
        let (mut best, mut gain, mut misses) = (last.clone(), 0.0, 0);
        while let Some(setting) = next(last.setting, gain)
            .filter(|_| misses < PATIENCE && !self.descent.watch.is_interrupted())
        {
            let candidate = self.candidate(setting, &last.point)?;
            gain = 1.0 - candidate.loss / last.loss;
            if candidate.loss < (1.0 - margin) * best.loss && best.loss > NEGLIGIBLE * at_zero {
                (best, misses) = (candidate.clone(), 0);
            } else if candidate.loss < 0.99 * at_zero || candidate.loss > 1.01 * best.loss {
                // A fit that is still all but zero says nothing about those further on.
                misses += 1;
            }
            last = candidate;
        }
        Ok(best)
    }

    fn candidate(&self, setting: Setting, start: &Point) -> Result<Candidate> {
        Ok(self.scored(setting, self.descent.run(&self.train, setting, start, EFFORT)?.0.point))
    }

    fn scored(&self, setting: Setting, point: Point) -> Candidate {
        let loss = self.loss(&point);
        let mean = loss / self.validation.observed().values().len() as f64;
        let score = if self.descent.loss == Loss::Squares { (2.0 * mean).sqrt() } else { mean };
        let Setting { rank, penalty } = setting;
        self.descent.watch.tell(Event::Candidate { rank, penalty, scaled: self.scaled, score });
        Candidate { setting, point, loss }
    }

    fn loss(&self, point: &Point) -> f64 {
        point.with_factors(|x| self.validation.evaluate(x)).value()
    }

    fn zero(&self) -> Point {
        let (rows, cols) = self.train.shape();
        Point::zero(rows, cols)
    }
}
