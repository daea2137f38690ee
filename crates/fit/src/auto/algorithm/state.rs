//! The state of an automatic fit, and one sweep.

use lowrank_problems::Random;
use lowrank_solver::Point;

use super::priors::Reliability;
use super::residual::{self, Residual};
use super::{adequacy, diagonal, full, priors, start};
use crate::auto::model::{self, Side, Sums};
use crate::auto::posterior::Posterior;
use crate::auto::tuning::{Covariance, HIGHEST_RANK, NEW_VARIANCE, PROBES, Regime, Spectrum};
use crate::error::Result;
use crate::options::Units;
use crate::sample::Sample;
use crate::units::{Columns, Scales};

/// How much a sweep learns besides the rows and the columns.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    /// Nothing, while new components find their directions.
    Starting,
    /// The noise and the priors.
    Learning,
    /// Those, and which weak components to prune.
    Pruning,
}

pub(crate) struct State<'a> {
    sample: &'a Sample,
    pub posterior: Posterior,
    /// The side with more lines, which are the rows of `lines`. A diagonal sweep needs the other's too.
    long: usize,
    lines: Sample,
    across: Option<Sample>,
    /// The entries in each row and in each column.
    counts: [Vec<f64>; 2],
    random: Random,
    /// The highest rank that it may have, and that it has had.
    pub highest_rank: usize,
    pub rank_bound: usize,
    /// The free energy for each entry, at the last sweep.
    pub f: f64,
    pub(super) weakest: Reliability,
    /// As [`Event::Sweep`](crate::Event::Sweep) counts it.
    pub work: u64,
}

impl<'a> State<'a> {
    /// With offsets alone, and no component yet. The `covariance` is chosen unless it is given.
    pub(crate) fn new(
        (sample, columns): (&'a Sample, &Columns),
        units: Units,
        seed: u64,
        covariance: Option<Covariance>,
    ) -> Result<Self> {
        let (scales, mean_weight) = (Scales::new(columns, units), sample.mean_weight());
        let (sizes, rows) = (sample.sides(), model::standardised(sample, &scales, mean_weight)?);
        let counts = rows.counts();
        let [m, n] = counts.each_ref().map(|all| all.iter().filter(|&&count| count > 0).count());
        let highest_rank = m.min(n).saturating_sub(1).min(HIGHEST_RANK);
        let counts = counts.map(|all| all.into_iter().map(|count| count as f64).collect());

        let chosen = Regime::choose(units, sizes, rows.len(), highest_rank);
        let regime = covariance.map_or(chosen, |covariance| Regime { covariance, ..chosen });
        let long = usize::from(sizes[1] > sizes[0]);
        let (lines, across) = match (long, regime.covariance) {
            (0, Covariance::Full) => (rows, None),
            (_, Covariance::Full) => (rows.transposed()?, None),
            (0, Covariance::Diagonal) => rows.transposed().map(|cols| (rows, Some(cols)))?,
            (_, Covariance::Diagonal) => (rows.transposed()?, Some(rows)),
        };
        let (sides, noise) =
            (start::sides(sizes, regime.settings()), regime.settings().first_noise);
        let posterior = Posterior { regime, scales, mean_weight, noise, sides };
        let random = Random::new(seed);
        Ok(Self {
            sample,
            posterior,
            long,
            lines,
            across,
            counts,
            random,
            highest_rank,
            rank_bound: 0,
            f: 0.0,
            weakest: Reliability::FULL,
            work: 0,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lines.len() == 0
    }

    pub(super) fn rank(&self) -> usize {
        self.posterior.sides[0].rank()
    }

    /// Goes on from `earlier`, whose lines must be these, unless it is of another regime.
    pub(super) fn resume(&mut self, earlier: &Posterior) -> bool {
        let own = &mut self.posterior;
        let suits = own.regime == Regime { spectrum: own.regime.spectrum, ..earlier.regime };
        if suits {
            (own.regime, own.sides, own.noise) =
                (earlier.regime, earlier.sides.clone(), earlier.noise);
            own.sides[self.long].moments.take_if(|_| own.regime.covariance == Covariance::Full);
            self.rank_bound = self.rank();
        }
        suits
    }

    /// Goes back to offsets alone.
    pub(crate) fn restart(&mut self, spectrum: Spectrum) {
        let Posterior { regime, sides, noise, .. } = &mut self.posterior;
        regime.spectrum = spectrum;
        *sides = start::sides(self.sample.sides(), regime.settings());
        *noise = regime.settings().first_noise;
    }

    pub(super) fn set_noise(&mut self, noise: f64) {
        self.posterior.noise = noise;
        self.posterior.sides[1].precisions.fill(noise.recip());
    }

    pub(super) fn long_lines(&self) -> usize {
        self.lines.rows()
    }

    pub(super) fn entries_per_line(&self) -> f64 {
        let lines = self.counts.iter().flatten().filter(|&&count| count > 0.0).count();
        self.lines.len() as f64 / lines as f64
    }

    /// Ledermann's bound: with more factors, a table's covariances could not tell them from noise.
    fn most_factors(&self) -> usize {
        let cols = self.counts[1].iter().filter(|&&count| count > 0.0).count();
        let is_known = |k: &usize| (cols - k).pow(2) >= cols + k;
        (0..=self.highest_rank).take_while(is_known).last().unwrap_or(0)
    }

    pub(super) fn examine(&mut self) -> Result<Residual> {
        let most = self.rank().max(PROBES).min(self.most_factors().saturating_sub(self.rank()));
        Ok(residual::examine(&self.posterior, (self.sample, &self.counts), most, &mut self.work)?)
    }

    pub(super) fn excess_correlation(&mut self) -> f64 {
        adequacy::excess(
            &self.posterior,
            (&self.lines, self.long),
            &self.counts[1 - self.long],
            &mut self.work,
        )
    }

    pub(super) fn add(&mut self, components: &Point) {
        let variance = NEW_VARIANCE * self.posterior.noise;
        start::add(&mut self.posterior, components, variance);
        self.rank_bound = self.rank_bound.max(self.rank());
    }

    /// Adds components up to `rank`, each with this prior `variance` or more. Returns for how many
    /// sweeps they are [`Phase::Starting`].
    pub(crate) fn grow(&mut self, rank: usize, variance: f64) -> Result<u64> {
        let (extra, data) = (rank - self.rank(), (self.sample, self.long));
        self.rank_bound = self.rank_bound.max(rank);
        Ok(start::grow(
            &mut self.posterior,
            data,
            (extra, variance),
            &mut self.random,
            &mut self.work,
        )?)
    }

    /// Returns how far the fitted values moved, for each entry.
    pub(crate) fn sweep(&mut self, phase: Phase) -> Result<f64> {
        let (sums, short) = (self.update_lines(), 1 - self.long);
        let Posterior { regime, noise, sides, .. } = &mut self.posterior;
        let f = model::free_energy(sides, &sums, &self.counts, short);
        if phase != Phase::Starting {
            *noise = model::update_noise(sides, &sums, &self.counts, regime.settings());
            let [rows, cols] =
                priors::update(sides, (&sums, &self.counts), *regime, phase == Phase::Pruning)?;
            let [long, short] = if self.long == 0 { [rows, cols] } else { [cols, rows] };
            self.weakest = Reliability { long, short };
        }
        let entries = self.lines.len() as f64;
        self.f = f / entries;
        Ok(sums[short].change / entries)
    }

    /// Updates the long side and then the short one. Returns the rows' sums and the columns'.
    fn update_lines(&mut self) -> [Sums; 2] {
        let (long, short) = long_and_short(&mut self.posterior.sides, self.long);
        let mut sums = match &self.across {
            None => full::sweep(&self.lines, long, short),
            Some(across) => {
                [diagonal::update(&self.lines, long, short), diagonal::update(across, short, long)]
            }
        };
        self.work += sums.iter().map(|sums| sums.work).sum::<u64>() / self.lines.len() as u64;
        sums.rotate_left(self.long);
        sums
    }

    /// The posterior, with the moments of each column. Those of a row follow from its entries.
    pub(crate) fn finish(mut self) -> Posterior {
        let rows = self.posterior.row_side();
        let Posterior { regime, sides, .. } = &mut self.posterior;
        if regime.covariance == Covariance::Full && self.long != rows {
            let (long, short) = long_and_short(sides, self.long);
            full::keep_moments(&self.lines, long, short);
        }
        sides[rows].moments = None;
        self.posterior.symmetrised()
    }
}

fn long_and_short(sides: &mut [Side; 2], long: usize) -> (&mut Side, &mut Side) {
    let [rows, cols] = sides;
    if long == 0 { (rows, cols) } else { (cols, rows) }
}
