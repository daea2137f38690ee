//! Matrix completion.

use lowrank_problems::instances::Sampling;
use lowrank_problems::{Instance, Loss, LossName, Matrix, Truth};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::baseline::Baseline;
use super::given::{beside, in_range, only};
use super::hidden::{Hidden, planted_parameters};
use super::penalty::penalised;
use crate::registry::{Family, Files};
use crate::spec::limits::MOST_PICTURED_CELLS;
use crate::support::yaml::{Invalid, refuse, refuse_given};

planted_parameters!(Completion {
    /// The file of the observed entries
    data: String,
    /// A file to measure `recovery_error` against
    truth: String,
    /// A file with a weight, or a mask of 1 and 0, for each entry of the data
    weights: String,
    /// A plain way to fill the gaps, whose error against the truth is `baseline_error`
    baseline: Baseline,
    /// How many entries of a generated matrix are observed
    entries: usize,
    /// The same, as a share of all entries
    fraction: f64,
    /// The same, for each degree of freedom
    oversampling: f64,
    /// Which entries those are
    pattern: Sampling = Sampling::default(),
    /// What a wrong entry costs
    loss: LossName = LossName::default(),
    /// The error beyond which Huber's loss is linear
    threshold: f64 = 1.0
});

pub(super) fn family(p: Completion, files: &Files) -> Result<Family, Invalid> {
    let loss = p.loss.unwrap_or_default().with(p.threshold).check(&[])?;
    let family = match &p.data {
        Some(data) => given(&p, data, files, loss)?,
        None => generated(&p, loss)?,
    };
    penalised(family, p.penalty, loss)
}

fn generated(p: &Completion, loss: Loss) -> Result<Family, Invalid> {
    let of_files = [
        ("truth", p.truth.is_some()),
        ("weights", p.weights.is_some()),
        ("baseline", p.baseline.is_some()),
    ];
    refuse_given(&of_files, "this needs a `data` file")?;
    let sampling = p.pattern.unwrap_or_default();
    let hidden = p.hidden("give a file as `data`, or `rows` and `cols` to generate one")?;
    let cells = hidden.shape.0 as f64 * hidden.shape.1 as f64;
    let (entries, fraction, oversampling) = (p.entries, p.fraction, p.oversampling);
    let count = move |rank| {
        let freedom = hidden.planted(rank)?.degrees_of_freedom() as f64;
        let (key, count) = match (entries, fraction, oversampling) {
            (Some(entries), None, None) => ("entries", entries as f64),
            (None, Some(fraction), None) => ("fraction", (fraction * cells).round()),
            (None, None, Some(oversampling)) => ("oversampling", (oversampling * freedom).round()),
            _ => {
                return Err(Invalid::new(
                    "give exactly one of `entries`, `fraction` and `oversampling`",
                ));
            }
        };
        if !(1.0..=cells).contains(&count) {
            return refuse(
                key,
                format!("this asks for {count} entries; there must be from 1 to {cells}"),
            );
        }
        Ok(count as usize)
    };
    let generate = move |rank, seed| {
        let planted = hidden.planted(rank)?.with_sampling(sampling);
        Ok(planted.completion(count(rank)?, loss, rank, seed)?)
    };
    Ok(Family::generated(hidden.shape, generate).check(move |rank| Ok(3.5 * count(rank)? as f64)))
}

fn given(p: &Completion, path: &str, files: &Files, loss: Loss) -> Result<Family, Invalid> {
    only(p, &["data", "truth", "weights", "baseline", "loss", "threshold", "penalty"])?;
    let data = in_range(files, path).map_err(|e| e.at("data"))?;
    let other = |key, path: &Option<String>| {
        path.as_ref().map(|path| beside(files, path, &data)).transpose().map_err(|e| e.at(key))
    };
    let (truth, weights) = (other("truth", &p.truth)?, other("weights", &p.weights)?);
    let blame = |key| move |error| Invalid::new(error).at(key);
    let observed = data.matrix.into_sparse().map_err(blame("data"))?;
    let f = match weights {
        None => lowrank_problems::Completion::new(observed),
        Some(weights) => {
            // An entry of weight 0 is a gap.
            let weights = weights.restricted(observed.pattern()).map_err(blame("weights"))?;
            let counts = |entry: usize| weights.values()[entry] != 0.0;
            let kept = weights.filtered(counts).values().to_vec();
            lowrank_problems::Completion::weighted(observed.filtered(counts), kept)
                .map_err(blame("weights"))?
        }
    };
    let f = f.with_loss(loss).map_err(blame("data"))?;
    let unseen = truth.clone().map(|truth| Truth::unseen(truth, f.observed()));
    let unseen = unseen.transpose().map_err(blame("truth"))?;
    let baseline_error = match (p.baseline, truth.clone()) {
        (Some(baseline), Some(truth)) => Some(baseline.error(f.observed(), &truth.into_sparse()?)),
        (Some(_), None) => return refuse("baseline", "this needs a `truth` file"),
        (None, _) => None,
    };
    let (rows, cols) = f.observed().pattern().shape();
    let mut pictures: Vec<(_, Matrix)> = Vec::new();
    if rows.saturating_mul(cols) <= MOST_PICTURED_CELLS {
        pictures.extend(truth.map(|truth| ("truth", truth)));
        pictures.extend(p.baseline.map(|baseline| ("baseline", baseline.picture(f.observed()))));
    }
    let mut instance = Instance::from(f);
    instance.truth = unseen;
    Ok(Family { pictures, baseline_error, ..Family::fixed(instance) })
}
