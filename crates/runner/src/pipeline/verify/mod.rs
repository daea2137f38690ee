//! `lowrank verify`: stored results against a fresh computation from their manifest.

mod compare;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use serde::Serialize;

use crate::plan::{Plan, Run};
use crate::registry::Registry;
use crate::report::labels::Names;
use crate::run::{Parallelism, sweep};
use crate::spec::StopSpec;
use crate::spec::columns::{has_failed, stored_trace_columns};
use crate::store::{MANIFEST, Manifest, RUNS, Stored, folders_with};
use crate::support::console::{self, counted};
use crate::support::error::{Error, Result};
use crate::support::provenance::{self, Machine};
use crate::support::rows::Row;
use crate::support::yaml::Document;
use compare::Comparison;

/// The terminal shows this many differences for each experiment.
const MOST_SHOWN: usize = 20;

#[derive(Default, Serialize)]
struct Finding {
    name: String,
    runs: usize,
    /// Whether the comparison was bit for bit.
    exact: bool,
    differences: Vec<String>,
    /// The methods whose steps have changed, and whose runs are now others.
    changed: BTreeMap<String, Change>,
}

#[derive(Serialize)]
struct Change {
    release: &'static str,
    runs: usize,
}

pub(crate) fn verify(
    results: &Path,
    data: Option<&Path>,
    registry: &Registry,
    parallelism: Parallelism,
) -> Result<()> {
    let is_one = [RUNS, MANIFEST].iter().any(|name| results.join(name).exists());
    let mut folders = [folders_with(results, MANIFEST), folders_with(results, RUNS)].concat();
    folders.sort();
    folders.dedup();
    let folders = if is_one { vec![results.into()] } else { folders };
    if folders.is_empty() {
        let remedy = "give the --out folder of `run`, or one experiment's folder in it";
        return Err(Error::input(results, format!("no results are here; {remedy}")));
    }

    let mut findings = Vec::new();
    for folder in folders {
        let stored = Stored::open(&folder)?;
        let data = data.map_or_else(|| stored.manifest.find_data(&folder), Path::to_path_buf);
        let document = Document::stored(&folder.join(MANIFEST), &data, &stored.manifest.experiment);
        let plan = Plan::new(document, registry, &[]).map_err(|error| {
            let hint = if stored.manifest.data.is_empty() { "" } else { " (see --data)" };
            Error::Input(format!("{error}{hint}"))
        })?;
        let exact = stored.manifest.machines.iter().all(|s| s.worker.machine == *Machine::this());
        let (name, runs) = (plan.name().into(), stored.runs.cells.len());
        let mut finding = Finding { name, runs, exact, ..Finding::default() };
        finding.differences =
            differences(&plan, &stored, exact, parallelism, &mut finding.changed)?;
        console::result(finding.in_words(&stored.manifest));
        findings.push(finding);
    }
    console::json(&findings);
    let differing = findings.iter().filter(|finding| !finding.differences.is_empty());
    Error::unless_empty(differing.map(|finding| format!("{} was not reproduced", finding.name)))
}

fn differences(
    plan: &Plan,
    stored: &Stored,
    exact: bool,
    parallelism: Parallelism,
    changes: &mut BTreeMap<String, Change>,
) -> Result<Vec<String>> {
    let manifest = &stored.manifest;
    let data = plan.data();
    let changed = manifest.data.iter().filter(|(path, hash)| data.get(*path) != Some(hash));
    let changed: Vec<_> =
        changed.map(|(path, _)| format!("the data file {path} has changed")).collect();
    if !changed.is_empty() {
        return Ok(changed);
    }

    if let Some(lost) = manifest.columns.iter().find(|column| stored.runs.index(column).is_none()) {
        return Ok(vec![format!("runs.csv has lost its column `{lost}`")]);
    }
    let id = |row: &Row| row.text("run").parse().ok().filter(|&id: &usize| id < plan.len());
    let rows: Vec<(usize, Row)> =
        stored.runs.rows().filter_map(|row| Some((id(&row)?, row))).collect();
    let in_order = rows.is_sorted_by(|a, b| a.0 < b.0);
    if !in_order || [rows.len(), stored.runs.cells.len()] != [manifest.stored_runs; 2] {
        let runs = counted(manifest.stored_runs, "run");
        return Ok(vec![format!(
            "runs.csv does not list the manifest's {runs}, each once and in order"
        )]);
    }
    let traces = match stored.traces(&stored_trace_columns()) {
        Ok(traces) => traces,
        Err(error) => return Ok(vec![error.to_string()]),
    };

    plan.permit(rows.iter().map(|(id, _)| *id))?;
    plan.load(rows.iter().map(|(id, _)| *id))?;
    plan.check_memory()?;
    let stops: Vec<StopSpec> = rows.iter().map(|(id, row)| replay(&plan.run(*id), row)).collect();
    let runs: Vec<Run> =
        rows.iter().zip(&stops).map(|((id, _), stop)| Run { stop, ..plan.run(*id) }).collect();
    let (identifying, timed) = (stored.identifying(), plan.experiment.stop.time.is_some());
    let mut found = BTreeMap::new();
    let notes = Mutex::new((&mut found, changes));
    sweep(plan, &runs, parallelism, |run, outcome, _| {
        let row = rows[rows.partition_point(|(id, _)| *id < run.id)].1;
        let comparison = Comparison { row, traces: &traces, run: run.id, fresh: &outcome, timed };
        let identity = plan.identity(run);
        let mut difference = comparison.difference(&identity, exact);
        let (found, changes) = &mut *notes.lock().unwrap_or_else(PoisonError::into_inner);
        let revised = run.method.revised_since(&manifest.lowrank_version);
        if let Some(release) = revised.filter(|_| difference.is_some()) {
            difference = comparison.fault(&identity);
            if difference.is_none() {
                let method = run.method.name().into();
                changes.entry(method).or_insert(Change { release, runs: 0 }).runs += 1;
            }
        }
        if let Some(difference) = difference {
            let which = Names::default().describe(&[row], &identifying);
            found.insert(run.id, format!("run {} ({which}): {difference}", run.id));
        }
        Ok(())
    })?;
    Ok(found.into_values().collect())
}

/// The rule without its clock: a run that time ended gets as many iterations as it had.
fn replay(run: &Run, stored: &Row) -> StopSpec {
    let mut stop = run.stop.clone();
    // A program that failed may have hung, and would again.
    let keeps_clock = run.method.program().is_some() && has_failed(stored);
    if stop.time.take_if(|_| !keeps_clock).is_some() {
        let had = stored.number("iterations").unwrap_or(0.0) as u64;
        let timed_out = stored.text("stop") == "time";
        let ample = stop.iterations.unwrap_or(had.saturating_mul(4).saturating_add(100));
        stop.iterations = Some(if timed_out { had } else { ample });
    }
    stop
}

impl Finding {
    fn in_words(&self, manifest: &Manifest) -> String {
        let compared = self.runs - self.changed.values().map(|change| change.runs).sum::<usize>();
        let (name, runs, count) = (&self.name, counted(compared, "run"), self.differences.len());
        let change = |(method, Change { release, runs }): (&String, &Change)| {
            let (runs, maker) = (counted(*runs, "run"), &manifest.lowrank_version);
            format!(
                "\n  not verified: {runs} of {method}, since the method changed in {release}; verify with lowrank {maker}, or run the experiment again"
            )
        };
        let changed: String = self.changed.iter().map(change).collect();
        let same_code = manifest.code == provenance::CODE;
        let how =
            if self.exact { "bit for bit" } else { "within the tolerances for another machine" };
        if count == 0 {
            return format!("{name}: {runs} reproduced {how}, times aside{changed}");
        }
        let code = if same_code { "" } else { "; other code than this made these results" };
        let shown = self.differences.iter().take(MOST_SHOWN).map(|text| format!("\n  {text}"));
        let more = (count > MOST_SHOWN).then(|| "\n  … --json lists them all".to_owned());
        let list: String = shown.chain(more).collect();
        format!(
            "{name}: {} in {runs}, compared {how}{code}{list}{changed}",
            counted(count, "difference")
        )
    }
}
