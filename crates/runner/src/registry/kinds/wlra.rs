//! Weighted approximation.

use lowrank_problems::{Loss, instances};
use lowrank_solver::Error;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::given::{beside, in_range, only, whole_truth};
use super::hidden::{Hidden, dense, planted_parameters};
use super::penalty::penalised;
use crate::registry::{Family, Files};
use crate::support::yaml::{Invalid, refuse, refuse_given};

planted_parameters!(Wlra {
    /// The file of the matrix to approximate
    target: String,
    /// The file of its weights
    weights: String,
    /// A file to measure `recovery_error` against
    truth: String,
    /// Generated weights are uniform between this and 1
    min_weight: f64 = 0
});

pub(super) fn family(p: Wlra, files: &Files) -> Result<Family, Invalid> {
    let penalty = p.penalty;
    penalised(plain(p, files)?, penalty, Loss::Squares)
}

fn plain(p: Wlra, files: &Files) -> Result<Family, Invalid> {
    if let Some(target) = &p.target {
        only(&p, &["target", "weights", "truth", "penalty"])?;
        let target = in_range(files, target).map_err(|e| e.at("target"))?;
        let weights =
            p.weights.map(|path| beside(files, &path, &target).map_err(|e| e.at("weights")));
        let truth =
            p.truth.map(|path| whole_truth(beside(files, &path, &target)?, target.matrix.shape()));
        let mut instance = match instances::wlra(target.matrix, weights.transpose()?) {
            Ok(instance) => instance,
            Err(error @ Error::NotFinite(_)) => {
                return refuse("target", format!("{error}; put 0 there and give it the weight 0"));
            }
            Err(error) => return refuse("weights", error),
        };
        instance.truth = truth.transpose().map_err(|e| e.at("truth"))?;
        return Ok(Family::fixed(instance));
    }
    let of_files = [("weights", p.weights.is_some()), ("truth", p.truth.is_some())];
    refuse_given(&of_files, "this file needs a `target` file")?;
    let hidden = p.hidden("give a file as `target`, or `rows` and `cols` to generate one")?;
    let min_weight = p.min_weight.unwrap_or(0.0);
    Error::require((0.0..=1.0).contains(&min_weight), "min_weight", min_weight, "from 0 to 1")?;
    let generate = move |rank, seed| Ok(hidden.planted(rank)?.wlra(min_weight, rank, seed)?);
    Ok(Family::generated(hidden.shape, generate)
        .check(move |rank| hidden.planted(rank).map(|_| dense(hidden.shape))))
}
