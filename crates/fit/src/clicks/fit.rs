//! From clicks and options to a surface and its summary.

use std::ops::ControlFlow;
use std::time::Instant;

use lowrank_data::check_memory;
use lowrank_problems::Implicit;
use lowrank_solver::{
    Block, Factors, ImplicitAls, ImplicitWeights, LowRank, Objective, StopReason,
};

use super::data;
use super::ranking::{Recommender, Wishes, by_popularity};
use super::rule::ClickRule;
use super::search::{self, Chosen};
use crate::entries::Entries;
use crate::error::{Error, Result};
use crate::event::{Event, Watch};
use crate::options::Options;
use crate::sample::{Sample, Seen};
use crate::summary::{Summary, counted, explain};
use crate::surface::Surface;

const METHOD: &str = "implicit-als";
/// The sweeps end once one gains less than this share of f(0). The lists have settled by then.
const TOLERANCE: f64 = 1e-4;
/// The first sweeps may gain little because they start beside the saddle at zero.
const FEWEST_SWEEPS: u64 = 4;
/// So many users give the test's figures to within about 0.002.
const MOST_TESTED: usize = 50_000;

/// All that a model of clicks is made of.
pub(crate) struct Fitted {
    pub surface: Surface,
    pub rule: ClickRule,
    pub seen: Seen,
    pub summary: Summary,
}

/// Fits `entries`, all of which are clicks. A `start` has the factors U·Σ and V.
pub(crate) fn fit(
    entries: &Entries,
    test: Option<&Entries>,
    options: &Options,
    start: Option<[Block; 2]>,
    watch: &Watch<'_>,
) -> Result<Fitted> {
    check(&entries.sample, options)?;
    let test =
        test.map(|test| Ok::<_, Error>((test, data::positive(&test.sample)?))).transpose()?;
    let split = options.holdout.map(|share| entries.sample.split(share, options.seed));
    let train = split.as_ref().map_or(&entries.sample, |split| &split.0);

    let Chosen { rank, weights, start: warm, is_guess } = search::choose(train, options, watch)?;
    let start =
        start.map(balanced).transpose()?.or(warm).map_or_else(|| data::nothing(train), Ok)?;
    let first = data::resized(start.factors(), rank, train.len(), options.seed)?;
    drop(start);
    let (x, mut summary) = descend(train, first, weights, options, watch)?;
    let seen = Seen::of(train);
    let (rule, surface) = ClickRule::new(x.factors(), weights, by_popularity(&seen))?;
    drop(x);

    let held = split.as_ref().map(|split| (entries, &split.1));
    let tested = test.as_ref().map(|(test, clicks)| (*test, clicks)).or(held);
    let wishes = tested.map(|(named, clicks)| wishes(named, clicks, entries, &seen));
    summary.test_entries = wishes.as_ref().map_or(0, Wishes::clicks);
    let lists = Recommender { surface: &surface, seen: &seen, popular: &rule.popular };
    summary.ranking = wishes.and_then(|wishes| wishes.thinned(MOST_TESTED).ranking(lists));
    (summary.rows, summary.cols) = train.shape();
    (summary.observed, summary.fitted) = (entries.sample.len(), train.len());
    (summary.rank, summary.rank_bound) = (surface.sigma.len(), rank);
    let unknown = test.as_ref().and_then(|(test, _)| unknown_ids(test, entries));
    summary.warnings = warnings(&summary, is_guess, tested.is_some()).chain(unknown).collect();
    Ok(Fitted { surface, rule, seen, summary })
}

fn check(clicks: &Sample, options: &Options) -> Result<()> {
    let (rows, cols) = clicks.shape();
    if clicks.len() < 2 || rows < 2 || cols < 3 {
        let found = [(clicks.len(), "click"), (rows, "user"), (cols, "item")];
        let [clicks, users, items] = found.map(|(count, noun)| counted(count, noun));
        return Err(Error::Entries(format!(
            "{clicks} of {users} on {items} are too few to recommend from; if each line has a user \
             and an item, pass `--layout triplets`"
        )));
    }
    let rank = options.given_rank().unwrap_or(1);
    lowrank_solver::check_rank(rank, (rows, cols))
        .map_err(|cause| Error::Entries(cause.to_string()))?;
    if rank > ImplicitAls::HIGHEST_RANK {
        let most = ImplicitAls::HIGHEST_RANK;
        return Err(Error::Options(format!("--implicit takes a --rank of at most {most}")));
    }
    let numbers = 4.0 * rank.max(32) as f64 * (rows as f64 + cols as f64);
    check_memory(8.0 * (numbers + 8.0 * clicks.len() as f64))
        .map_err(|error| Error::Entries(format!("{error}; lower --rank, or fit fewer rows")))
}

/// The same matrix, with each pair of columns equally long.
fn balanced([left, right]: [Block; 2]) -> Result<LowRank> {
    let length = |side: &Block, l| side.columns(l..l + 1).norm_squared().sqrt().max(1e-30);
    let scales = (0..left.cols()).map(|l| (length(&right, l) / length(&left, l)).sqrt());
    let (scales, inverse): (Vec<f64>, Vec<f64>) = scales.map(|x| (x, x.recip())).unzip();
    // A start that shares no item with the data would stay zero.
    let kept = if right.norm_squared() > 0.0 { left.cols() } else { 0 };
    let [left, right] = [left.times_diagonal(&scales), right.times_diagonal(&inverse)];
    Ok(LowRank::new(left.columns(0..kept), right.columns(0..kept))?)
}

/// The final sweeps, and how they ended.
fn descend(
    clicks: &Sample,
    start: LowRank,
    weights: ImplicitWeights,
    options: &Options,
    watch: &Watch<'_>,
) -> Result<(LowRank, Summary)> {
    watch.tell(Event::Fitting(METHOD));
    let began = Instant::now();
    let at_zero = data::strengths(clicks).map(|s| 1.0 + weights.click * s).sum::<f64>() / 2.0;
    let (mut sweeps, mut stop) = (0, StopReason::Settled);
    let after = |gain: f64| {
        sweeps += 1;
        watch.tell(Event::ClickSweep { sweep: sweeps, gain: gain / at_zero });
        let is_small = gain <= options.tolerance.unwrap_or(TOLERANCE) * at_zero;
        stop = match options.time {
            _ if watch.is_interrupted() => StopReason::Interrupted,
            _ if is_small && sweeps >= FEWEST_SWEEPS => StopReason::Settled,
            _ if sweeps >= options.iterations() => StopReason::Iterations { limit: sweeps },
            Some(limit) if began.elapsed() >= limit => StopReason::Time { limit },
            _ => return ControlFlow::Continue(()),
        };
        ControlFlow::Break(())
    };
    let x = data::solver(clicks)?.sweep(start.factors(), weights, after)?;
    drop(start);
    let seconds = began.elapsed().as_secs_f64();
    let misses = |_, scores: &mut [f64]| scores.iter().map(|x| (x - 1.0).powi(2)).sum();
    let summary = Summary {
        method: METHOD.into(),
        penalty: weights.penalty,
        click_weight: Some(weights.click),
        penalty_growth: Some(weights.growth),
        f: objective(clicks, x.factors(), weights)?,
        train_rmse: (clicks.observed.pattern().sum(x.factors(), misses) / clicks.len() as f64)
            .sqrt(),
        stop: stop.name(),
        converged: stop == StopReason::Settled,
        explanation: explain(stop),
        iterations: sweeps,
        seconds,
        ..Summary::default()
    };
    Ok((x, summary))
}

/// What the sweeps minimise, in double precision.
fn objective(clicks: &Sample, x: Factors<'_>, weights: ImplicitWeights) -> Result<f64> {
    let f = Implicit::new(&clicks.observed, weights.click)?;
    let paid = |(means, factor): (&[f64], &Block)| {
        let squares = |i| factor.row(i).iter().map(|x| x * x).sum::<f64>();
        means.iter().enumerate().map(|(i, &mean)| weights.ridge(mean) * squares(i)).sum::<f64>()
    };
    let sides = f.scaling().into_iter().flatten().zip([x.left(), x.right()]);
    Ok(f.evaluate(x).value() + sides.map(paid).sum::<f64>() / 2.0)
}

/// The test's `clicks`, whose ids are those of `named`, by their places among the `fitted` ids.
fn wishes(named: &Entries, clicks: &Sample, fitted: &Entries, seen: &Seen) -> Wishes {
    let (users, items) = (named.rows.places(&fitted.rows), named.cols.places(&fitted.cols));
    let mut wishes = Wishes::default();
    for (i, &user) in users.iter().enumerate() {
        wishes.add(user, clicks.row(i).map(|(j, ..)| items[j]), seen);
    }
    wishes
}

/// A few new ids are usual in a test. Many suggest that the files do not go together.
fn unknown_ids(test: &Entries, fitted: &Entries) -> Option<String> {
    let located = test.located(&fitted.rows, &fitted.cols);
    let unknown = located.iter().filter(|(i, j, _)| i.and(*j).is_none()).count();
    (5 * unknown > located.len()).then(|| {
        format!(
            "{unknown} of the {} test clicks have a user or an item that was never seen in training; \
             check that both files name them alike",
            located.len()
        )
    })
}

fn warnings(
    summary: &Summary,
    is_guess: bool,
    is_tested: bool,
) -> impl Iterator<Item = String> + use<> {
    let faults = [
        (
            is_guess,
            "too few users have several clicks to choose the settings by, so they are guesses; add \
             clicks, or give --rank, --click-weight and --penalty",
        ),
        (
            summary.rank == 0,
            "the penalty leaves no component, so every user gets the popular items; lower --penalty",
        ),
        (
            is_tested && summary.ranking.is_none(),
            "every test click is among the fitted ones, which are never recommended; test on other clicks",
        ),
        (
            summary.ranking.is_some_and(|test| test.ndcg < test.popularity_ndcg),
            "the lists are worse than the most popular items; leave out any --rank, --click-weight \
             and --penalty, or add clicks",
        ),
    ];
    faults.into_iter().filter(|fault| fault.0).map(|fault| fault.1.into())
}
