//! A folder for each instance of an experiment.

use std::path::Path;

use lowrank_data::write::Staging;
use serde_json::Value;

use crate::plan::Plan;
use crate::run::{PROBLEM, prepare, stage};
use crate::store::folders_with;
use crate::support::data::read_json;
use crate::support::error::{Error, Result};

/// Writes a folder for each instance of `plan` under `out`, and returns their number.
pub(crate) fn export(plan: &Plan, out: &Path, force: bool) -> Result<usize> {
    let is_ours = |folder: &&std::path::PathBuf| {
        folder.file_name().is_some_and(|name| name.to_string_lossy().parse::<usize>().is_ok())
    };
    let found = folders_with(out, PROBLEM);
    let earlier: Vec<_> = found.iter().filter(is_ours).collect();
    if !(force || earlier.is_empty()) {
        let remedy = "choose another --out, or pass --force to replace them";
        let out = out.display();
        return Err(Error::Input(format!("{out} already holds exported instances; {remedy}")));
    }
    plan.load(0..plan.len())?;
    plan.check_memory()?;
    let outdated: Vec<_> =
        earlier.iter().flat_map(|folder| listed(folder).map(|name| folder.join(name))).collect();

    let (mut staging, runs) = (Staging::new(out)?, (0..plan.len()).step_by(plan.methods.len()));
    for run in runs.clone().map(|id| plan.run(id)) {
        let prepared = prepare(&run).map_err(|failure| {
            Error::Failure(format!("instance {}: {}", run.instance, failure.message))
        })?;
        stage(&mut staging, &format!("{}/", run.instance), &run, &prepared, None)?;
    }
    let fresh: std::collections::HashSet<_> = staging.names().map(|name| out.join(name)).collect();
    staging.commit()?;
    for path in outdated.iter().filter(|path| !fresh.contains(*path)) {
        let _ = std::fs::remove_file(path);
    }
    earlier.iter().for_each(|folder| drop(std::fs::remove_dir(folder)));
    Ok(runs.len())
}

/// The files that an earlier export wrote in `folder`.
fn listed(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let json: Value = read_json(&folder.join(PROBLEM)).unwrap_or_default();
    let files: Vec<String> = serde_json::from_value(json["files"].clone()).unwrap_or_default();
    let is_inside = |name: &String| Path::new(name).file_name() == Some(name.as_ref());
    files.into_iter().filter(is_inside).chain([PROBLEM.into()])
}
