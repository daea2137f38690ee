//! An instance as files that other programs read. `docs/experiments.md` describes them.

use lowrank_data::write::{Staging, write_matrix_market};
use lowrank_problems::{Matrix, Truth};
use lowrank_solver::{Block, Point};
use serde_json::{Map, Value, json};

use super::prepared::Prepared;
use crate::plan::Run;
use crate::spec::limits::MOST_PICTURED_CELLS;
use crate::support::error::Result;

pub(crate) const PROBLEM: &str = "problem.json";

/// The files of one instance, with `prefix` before their names. An outside program also gets the
/// parameters of its `method`.
pub(crate) fn stage(
    staging: &mut Staging,
    prefix: &str,
    run: &Run,
    prepared: &Prepared,
    method: Option<&Map<String, Value>>,
) -> Result<()> {
    let (instance, problem) = (&prepared.instance, &run.setting.problem);
    let mut matrices: Vec<(String, Matrix)> =
        instance.data()?.into_iter().map(|(key, matrix)| (key.into(), matrix)).collect();
    if let Some(posed) = &prepared.posed {
        matrices.extend(posed.named_terms()?);
    }
    matrices.extend(forms("start", &prepared.start));
    let planted = instance.truth.as_ref().and_then(Truth::planted);
    matrices.extend(planted.into_iter().flat_map(|truth| forms("truth", truth)));
    let pictures = run.setting.loaded().map_or(&[][..], |loaded| &loaded.family.pictures);
    if let Some((_, truth)) = pictures.iter().find(|(role, _)| *role == "truth") {
        matrices.push(("truth".into(), Matrix::Sparse(truth.clone().into_sparse()?)));
    }

    let files: Vec<String> = matrices.iter().map(|(name, _)| format!("{name}.mtx")).collect();
    for (file, (_, matrix)) in files.iter().zip(&matrices) {
        staging.write(&format!("{prefix}{file}"), |out| Ok(write_matrix_market(out, matrix)?))?;
    }
    let parameters =
        problem.choice.parameters.iter().map(|(name, cell)| (name.clone(), cell.to_json()));
    let mut stop = json!(run.stop);
    stop["time"] = json!(run.stop.time().map(|time| time.as_secs_f64()));
    stop.as_object_mut().into_iter().for_each(|stop| stop.retain(|_, value| !value.is_null()));
    let mut description = json!({
        "kind": problem.choice.name(),
        "rows": problem.facts.rows,
        "cols": problem.facts.cols,
        "rank": run.setting.rank,
        "seed": run.seed,
        "stop": stop,
        "instance": run.instance,
        "repetition": run.repetition,
        "start": run.setting.origin.name,
        "parameters": parameters.collect::<Value>(),
        "f_min": instance.minimum,
        "files": files,
    });
    if let Some(parameters) = method {
        description["method"] = parameters.clone().into();
    }
    Ok(staging.put_json(&format!("{prefix}{PROBLEM}"), &description)?)
}

/// Factors with left·rightᵀ = `x`, and `x` itself if it is small. Zero has one column of zeros.
fn forms(name: &str, x: &Point) -> Vec<(String, Matrix)> {
    let (rows, cols) = x.shape();
    let [left, right] = match x.rank() {
        0 => [Block::zeros(rows, 1), Block::zeros(cols, 1)],
        _ => [x.u().times_diagonal(x.sigma()), x.v().clone()],
    };
    let whole =
        (rows.saturating_mul(cols) <= MOST_PICTURED_CELLS).then(|| (name.into(), x.to_dense()));
    let forms =
        [(format!("{name}-left"), left), (format!("{name}-right"), right)].into_iter().chain(whole);
    forms.map(|(name, block)| (name, Matrix::Dense(block))).collect()
}
