//! From the records of a plan to the files that users and reports read.

use std::collections::HashSet;
use std::io::Write;
use std::path::Path;
use std::time::SystemTime;

use lowrank_data::write::{Staging, write_npy};
use lowrank_problems::{Matrix, Truth};
use lowrank_solver::Block;

use crate::plan::Plan;
use crate::run::generate;
use crate::store::{
    FORMAT_VERSION, MANIFEST, Manifest, RUNS, Record, Records, Share, TRACES, picture_name,
    ways_to, write_traces,
};
use crate::support::csv::to_csv;
use crate::support::error::Result;
use crate::support::provenance;
use crate::support::rows::Table;

/// Replaces the results in `folder` by every run of `plan` that has a record. Returns the names of
/// the files that hold matrices.
pub(super) fn collect(folder: &Path, plan: &Plan, command: &str) -> Result<Vec<String>> {
    let (mut tables, mut matrices) = (Staging::new(folder)?, Staging::new(folder)?);
    let (mut runs, mut manifest) = (Table::new(plan.columns()), manifest(folder, plan, command));
    let (records, mut last, mut staged) = (Records::of(folder), SystemTime::UNIX_EPOCH, Ok(()));

    // One pass serves all the files, so that no more than one record is held at a time.
    let stored = (0..plan.len()).filter_map(|id| Some((id, records.load(&plan.key(id))?)));
    let traces = stored.map(|(id, Record { outcome, worker, finished })| {
        runs.push(plan.identity(&plan.run(id)).into_iter().chain(outcome.fields));
        match manifest.machines.iter_mut().find(|share| share.worker == worker) {
            Some(share) => share.runs += 1,
            None => manifest.machines.push(Share { worker, runs: 1 }),
        }
        last = last.max(finished);
        if let (Some(factors), Ok(())) = (&outcome.factors, &staged) {
            staged = stage_solution(&mut matrices, plan, id, factors);
        }
        (id, outcome.trace)
    });
    let mut hasher = blake3::Hasher::new();
    tables.write(TRACES, |file| write_traces(traces, &mut Tee(file, &mut hasher)))?;
    manifest.traces_hash = Some(hasher.finalize().to_string());
    staged?;
    if plan.experiment.shows_matrices() {
        stage_pictures(&mut matrices, plan)?;
    }
    tables.write(RUNS, |file| Ok(to_csv(&runs, file)?))?;
    manifest.stored_runs = runs.cells.len();
    manifest.finished = humantime::format_rfc3339_seconds(last).to_string();
    tables.put_json(MANIFEST, &manifest)?;

    let names = matrices.names().collect();
    matrices.commit()?;
    tables.commit()?;
    Ok(names)
}

/// Hashes what it writes.
struct Tee<'a, W>(W, &'a mut blake3::Hasher);

impl<W: Write> Write for Tee<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.write(bytes).inspect(|&count| {
            self.1.update(&bytes[..count]);
        })
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

/// The truth and the observed entries of each objective, with NaN in their gaps.
fn stage_pictures(staging: &mut Staging, plan: &Plan) -> Result<()> {
    let mut seen = HashSet::new();
    for run in (0..plan.len()).map(|id| plan.run(id)).filter(|run| seen.insert(plan.objective(run)))
    {
        let (Ok(loaded), Ok(instance)) = (run.setting.loaded(), generate(&run)) else {
            continue;
        };
        let planted = instance.truth.as_ref().and_then(Truth::planted);
        let planted = planted.map(|truth| ("truth", Matrix::Dense(truth.to_dense())));
        let data = instance.data()?.into_iter().filter(|(key, _)| ["data", "target"].contains(key));
        let observed = data.map(|(_, matrix)| ("observed", matrix));
        for (role, matrix) in loaded.family.pictures.iter().cloned().chain(planted).chain(observed)
        {
            let name = picture_name(role, plan.objective(&run));
            staging.put_block(&format!("{name}.npy"), &matrix.filled_with(f64::NAN))?;
        }
    }
    Ok(())
}

fn stage_solution(
    staging: &mut Staging,
    plan: &Plan,
    id: usize,
    [u, sigma, v]: &[Block; 3],
) -> Result<()> {
    let sigma = sigma.row(0);
    if plan.experiment.factors {
        staging.put_block(&format!("factors/{id}/u.npy"), u)?;
        staging.write(&format!("factors/{id}/s.npy"), |file| {
            Ok(write_npy(file, &[sigma.len()], sigma.iter().copied())?)
        })?;
        staging.put_block(&format!("factors/{id}/v.npy"), v)?;
    }
    if plan.experiment.shows_matrices() {
        staging
            .put_block(&format!("run-{id}.npy"), &u.times_diagonal(sigma).times(&v.transpose()))?;
    }
    Ok(())
}

/// The manifest of results in `folder` that have no run yet.
fn manifest(folder: &Path, plan: &Plan, command: &str) -> Manifest {
    let data = plan.data();
    let facts = plan.problems.iter().map(|problem| &problem.facts);
    Manifest {
        format_version: FORMAT_VERSION,
        lowrank_version: provenance::VERSION.into(),
        commit: Some(provenance::COMMIT.to_owned()).filter(|commit| !commit.is_empty()),
        code: provenance::CODE.into(),
        command: command.into(),
        finished: String::new(),
        planned_runs: plan.len(),
        stored_runs: 0,
        machines: Vec::new(),
        experiment: plan.resolved.clone(),
        data_folders: match data.is_empty() {
            true => Vec::new(),
            false => ways_to(plan.document.folder(), folder),
        },
        data,
        problems: facts.filter(|facts| !facts.data.is_empty()).cloned().collect(),
        columns: plan.columns(),
        traces_hash: None,
        layout: plan.layout.clone(),
    }
}
