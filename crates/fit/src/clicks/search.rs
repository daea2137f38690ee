//! The choice of the rank, the weight of a click and the penalty, on a validation split.
//!
//! One setting at a time moves for as long as the lists get better. Each candidate takes a few
//! sweeps from the best fit so far.

use std::ops::ControlFlow;

use lowrank_problems::Random;
use lowrank_solver::{ImplicitAls, ImplicitWeights, LowRank};

use super::data;
use super::ranking::{Recommender, Wishes, by_popularity};
use crate::error::Result;
use crate::event::{Event, Watch};
use crate::options::Options;
use crate::sample::{Sample, Seen};
use crate::surface::{Offsets, Surface};

/// This share of the clicks of about so many users is set aside. More users would hardly sharpen
/// the comparison of two candidates.
const SHARE: f64 = 0.2;
const USERS: f64 = 5000.0;
/// With fewer clicks set aside, the choice would be chance.
const FEWEST_CLICKS: usize = 20;
/// The weights are chosen at this rank, which is cheap, and high enough to need a penalty.
const FIRST_RANK: usize = 64;
const HIGHEST_RANK: usize = 256;
/// The rank is not doubled beyond this many numbers in the factors, which take 270 MB.
const MOST_NUMBERS: usize = 1 << 25;
/// Twice the rank must raise the score by this factor.
const WORTHWHILE: f64 = 1.005;
/// The first weight of a typical click. MovieLens is best near 3, and Epinions near 40.
const FIRST_WEIGHT: f64 = 10.0;
/// The sweeps from a random start, after new random components, and after a change of the weights.
const SWEEPS: [usize; 3] = [6, 4, 2];
/// The most steps that one setting takes in a row.
const MOST_STEPS: usize = 6;

/// What was chosen.
pub(super) struct Chosen {
    pub rank: usize,
    pub weights: ImplicitWeights,
    /// The fit that won, which lacks the validation clicks.
    pub start: Option<LowRank>,
    /// Whether there was something to choose, and too little to go by.
    pub is_guess: bool,
}

#[derive(Clone, Copy)]
struct Setting {
    rank: usize,
    weight: f64,
    /// The penalty, as a multiple of the one that usually suits this weight.
    level: f64,
}

/// From a setting to weights, which keep to what the options give.
struct Scale<'a> {
    options: &'a Options,
    mean_strength: f64,
    /// The share of the cells that are clicks.
    density: f64,
    /// The largest singular value that as many clicks would have by chance, beside their mean.
    noise: f64,
}

impl<'a> Scale<'a> {
    fn new(clicks: &Sample, options: &'a Options) -> Self {
        let (count, [rows, cols]) = (clicks.len() as f64, clicks.sides().map(|side| side as f64));
        Self {
            options,
            mean_strength: data::strengths(clicks).sum::<f64>() / count,
            density: count / rows / cols,
            noise: (count / rows).sqrt() + (count / cols).sqrt(),
        }
    }

    fn weights(&self, setting: Setting) -> Result<ImplicitWeights> {
        let given = self.options.given_penalty();
        let growth = self.options.penalty_growth.unwrap_or(f64::from(given.is_none()));
        let weight = setting.weight.clamp(1e-6, 1e6);
        // On MovieLens and on Epinions, the best penalty grows as the root of a click's weight.
        let extra = weight * self.mean_strength;
        let usual = self.noise * (1.0 + extra).sqrt() / (1.0 + extra * self.density).powf(growth);
        Ok(ImplicitWeights::new(weight, given.unwrap_or(setting.level * usual), growth)?)
    }
}

pub(super) fn choose(clicks: &Sample, options: &Options, watch: &Watch<'_>) -> Result<Chosen> {
    let (scale, [rows, cols]) = (Scale::new(clicks, options), clicks.sides());
    let given_rank = options.given_rank();
    let highest =
        (MOST_NUMBERS / (rows + cols)).clamp(FIRST_RANK / 2, HIGHEST_RANK).min(rows.min(cols) - 1);
    let first = Setting {
        rank: given_rank.unwrap_or(highest).min(FIRST_RANK),
        weight: options.click_weight.unwrap_or(FIRST_WEIGHT / scale.mean_strength),
        level: 1.0,
    };
    let [weight_is_open, penalty_is_open] =
        [options.click_weight, options.given_penalty()].map(|given| given.is_none());
    let is_open = weight_is_open || penalty_is_open || given_rank.is_none();
    let split = is_open.then(|| split(clicks, options.seed));
    let Some((train, seen, wishes)) = split.filter(|split| split.2.clicks() >= FEWEST_CLICKS)
    else {
        let (rank, weights) = (given_rank.unwrap_or(first.rank), scale.weights(first)?);
        return Ok(Chosen { rank, weights, start: None, is_guess: is_open });
    };

    let (solver, popular) = (data::solver(&train)?, by_popularity(&seen));
    let best = Candidate { setting: first, x: data::nothing(&train)?, score: f64::NEG_INFINITY };
    drop(train);
    let mut search = Search { solver, seen, popular, wishes, scale, watch, best };
    search.attempt(first, 1.0)?;
    let level = |at: Setting, factor: f64| Setting { level: at.level * factor, ..at };
    if penalty_is_open {
        search.walk(level, 1.5)?;
    }
    if weight_is_open {
        search.walk(|at, factor| Setting { weight: at.weight * factor, ..at }, 2.5)?;
    }
    match given_rank {
        Some(rank) if rank == first.rank => {}
        Some(rank) => {
            search.best.score = f64::NEG_INFINITY;
            search.attempt(Setting { rank, ..search.best.setting }, 1.0)?;
        }
        None => search.rank(highest)?,
    }
    if penalty_is_open {
        search.walk(level, 1.25)?;
    }
    let Candidate { setting, x, .. } = search.best;
    let (rank, weights) = (given_rank.unwrap_or(setting.rank), search.scale.weights(setting)?);
    Ok(Chosen { rank, weights, start: Some(x), is_guess: false })
}

/// The clicks to fit, their places, and those that are set aside. Each user keeps at least one.
fn split(clicks: &Sample, seed: u64) -> (Sample, Seen, Wishes) {
    let (starts, items) = clicks.observed.pattern().compressed();
    let spans = || starts.windows(2).map(|ends| ends[0]..ends[1]).enumerate();
    let chance = USERS / spans().filter(|(_, span)| span.len() > 1).count() as f64;
    // Another seed than that of --holdout, whose draws these would repeat.
    let (mut random, mut is_aside) = (Random::new(!seed), vec![false; items.len()]);
    for (_, span) in spans().filter(|(_, span)| span.len() > 1) {
        if random.uniform(0.0, 1.0) < chance {
            let own = &mut is_aside[span];
            own.fill_with(|| random.uniform(0.0, 1.0) < SHARE);
            own[0] &= own.contains(&false);
        }
    }
    let train = clicks.filtered(|entry| !is_aside[entry]);
    let (seen, mut wishes) = (Seen::of(&train), Wishes::default());
    for (user, span) in spans() {
        let aside = span.filter(|&entry| is_aside[entry]).map(|entry| Some(items[entry] as usize));
        wishes.add(Some(user), aside, &seen);
    }
    (train, seen, wishes)
}

struct Candidate {
    setting: Setting,
    x: LowRank,
    score: f64,
}

struct Search<'a, 'w> {
    solver: ImplicitAls,
    seen: Seen,
    popular: Vec<usize>,
    wishes: Wishes,
    scale: Scale<'a>,
    watch: &'a Watch<'w>,
    best: Candidate,
}

impl Search<'_, '_> {
    /// Multiplies one setting by `factor` while that helps, or else divides it.
    fn walk(&mut self, change: impl Fn(Setting, f64) -> Setting, factor: f64) -> Result<()> {
        for factor in [factor, factor.recip()] {
            let mut steps = 0;
            while steps < MOST_STEPS && self.attempt(change(self.best.setting, factor), 1.0)? {
                steps += 1;
            }
            if steps > 0 {
                break;
            }
        }
        Ok(())
    }

    /// Doubles the rank while that is worthwhile, or else halves it while that helps.
    fn rank(&mut self, highest: usize) -> Result<()> {
        let first = self.best.setting.rank;
        let doubled = |at: Setting| Setting { rank: highest.min(2 * at.rank), ..at };
        while self.best.setting.rank < highest
            && self.attempt(doubled(self.best.setting), WORTHWHILE)?
        {}
        let halved = |at: Setting| Setting { rank: at.rank / 2, ..at };
        while (2..=first).contains(&self.best.setting.rank)
            && self.attempt(halved(self.best.setting), 1.0)?
        {}
        Ok(())
    }

    /// Whether `setting` becomes the best, for which its score must be above `margin` times the last.
    fn attempt(&mut self, setting: Setting, margin: f64) -> Result<bool> {
        if self.watch.is_interrupted() {
            return Ok(false);
        }
        let (weights, from) = (self.scale.weights(setting)?, self.best.x.factors());
        let (clicks, seed) = (self.seen.pattern.entries(), self.scale.options.seed);
        let mut sweeps = match from.left().cols() {
            0 => SWEEPS[0],
            rank if rank < setting.rank => SWEEPS[1],
            _ => SWEEPS[2],
        };
        let after = |_| {
            sweeps -= 1;
            if sweeps == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let resized = (from.left().cols() != setting.rank)
            .then(|| data::resized(from, setting.rank, clicks, seed))
            .transpose()?;
        let x =
            self.solver.sweep(resized.as_ref().map_or(from, LowRank::factors), weights, after)?;
        drop(resized);

        let (u, v) = (x.factors().left().clone(), x.factors().right().clone());
        let (offsets, sigma) = (Offsets::zero(from.shape()), vec![1.0; setting.rank]);
        let (surface, seen, popular) =
            (&Surface { offsets, u, sigma, v }, &self.seen, &self.popular);
        let score = self.wishes.ndcg(Recommender { surface, seen, popular });
        let (rank, click_weight, penalty) = (setting.rank, weights.click, weights.penalty);
        self.watch.tell(Event::ClickCandidate { rank, click_weight, penalty, ndcg: score });
        let is_better = score > margin * self.best.score;
        if is_better {
            self.best = Candidate { setting, x, score };
        }
        Ok(is_better)
    }
}
