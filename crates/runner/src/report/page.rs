//! What the report says about one experiment. It is kept as `report.json`, so that the pages of a
//! folder can show all its experiments without reading their results again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::claims::Claim;
use super::measures::Measures;
use super::sheet::Sheet;
use super::{conditions, runs_table};
use crate::spec::Experiment;
use crate::spec::columns::{OUTCOME, has_failed};
use crate::store::{Manifest, Share};
use crate::support::console::counted;
use crate::support::data::read_json;
use crate::support::provenance::Machine;
use crate::support::rows::Row;

pub(super) const PAGE: &str = "report.json";
/// In the first lines of every page. A file without it is the user's own, and is never replaced.
pub(super) const SIGNATURE: &str = "<!-- Written by lowrank, which will write it again. -->";
/// A page shows this many rows of a table.
const MOST_ROWS: usize = 500;

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Page {
    pub(super) name: String,
    pub(super) description: Option<String>,
    pub(super) finding: Option<String>,
    pub(super) topic: Option<String>,
    /// The problem, the start and the stopping rule.
    pub(super) setting: Vec<(String, String)>,
    pub(super) runs: usize,
    /// How many of them this very command did.
    #[serde(skip)]
    pub(super) ran: usize,
    pub(super) failed: usize,
    pub(super) not_finite: usize,
    pub(super) diverged: usize,
    pub(super) apocalypses: usize,
    pub(super) notes: Vec<String>,
    pub(super) claims: Vec<Claim>,
    pub(super) figures: Vec<String>,
    /// The figures that could not be drawn, each with the cause.
    #[serde(skip)]
    pub(super) undrawn: Vec<(String, String)>,
    /// The small print of the figures that do not hold it themselves.
    pub(super) captions: BTreeMap<String, String>,
    pub(super) tables: Vec<(String, Vec<Sheet>)>,
    pub(super) failed_runs: Option<Sheet>,
    pub(super) all_runs: Option<Sheet>,
    pub(super) command: String,
    pub(super) provenance: Vec<(String, String)>,
    /// What reports have written in the folder, to remove it once it is out of date.
    pub(super) files: BTreeSet<String>,
}

impl Page {
    /// With no figure or table yet.
    pub(super) fn new(experiment: &Experiment, measures: &Measures) -> Self {
        let stored = measures.stored;
        let rows: Vec<Row> = stored.runs.rows().collect();
        let failed: Vec<Row> = rows.iter().copied().filter(has_failed).collect();
        let with_run = |columns| [vec!["run".into()], stored.identifying(), columns].concat();
        let sheet = |rows: &[Row], columns: &[&str]| {
            let columns = with_run(columns.iter().map(|&column| column.into()).collect());
            runs_table::first(stored, rows, &columns, MOST_ROWS)
        };
        let Manifest { stored_runs, planned_runs, .. } = stored.manifest;
        let partial = (!stored.manifest.is_complete())
            .then(|| format!("Incomplete: {stored_runs} of {planned_runs} runs are stored."));
        Self {
            name: experiment.name.clone(),
            description: experiment.description.clone(),
            finding: experiment.finding.clone(),
            topic: experiment.topic.clone(),
            setting: conditions::setting(stored),
            runs: rows.len(),
            not_finite: rows.iter().filter(|row| row.text("stop") == "not-finite").count(),
            failed: failed.len(),
            diverged: rows.iter().filter(|row| measures.has_diverged(row)).count(),
            apocalypses: rows.iter().filter(|row| row.is("apocalypse")).count(),
            notes: partial.into_iter().chain(runs_table::cautions(measures)).collect(),
            claims: experiment.claims.iter().map(|claim| Claim::judge(claim, stored)).collect(),
            failed_runs: (!failed.is_empty()).then(|| sheet(&failed, &["stop", "error"])),
            all_runs: Some(sheet(&rows, &OUTCOME)),
            command: stored.manifest.command.clone(),
            provenance: provenance(&stored.manifest),
            ..Self::default()
        }
    }

    pub(super) fn read(folder: &Path) -> Option<Self> {
        read_json(&folder.join(PAGE)).ok()
    }

    pub(super) fn add_table(&mut self, name: &str, mut sheets: Vec<Sheet>) {
        for sheet in &mut sheets {
            sheet.shorten(sheet.body.len(), MOST_ROWS, &format!("{name}.csv"));
        }
        self.tables.push((name.into(), sheets));
    }

    /// The answer in plain words, or else the question.
    pub(super) fn gist(&self) -> &str {
        self.finding.as_deref().or(self.description.as_deref()).unwrap_or_default()
    }

    pub(crate) fn after_running(self, ran: usize) -> Self {
        Self { ran, ..self }
    }

    /// "12 runs, ✓ 3 of 3 claims met".
    pub(super) fn record(&self) -> String {
        let count = |holds| self.claims.iter().filter(|claim| claim.holds == Some(holds)).count();
        let (held, all) = (count(true), self.claims.len());
        let mark = if count(false) > 0 {
            '✗'
        } else if held < all {
            '?'
        } else {
            '✓'
        };
        let lost = [(self.failed, "failed"), (self.diverged, "diverged")].into_iter();
        let lost =
            lost.filter(|(count, _)| *count > 0).map(|(count, how)| format!(", ✗ {count} {how}"));
        let claims = (all > 0).then(|| format!(", {mark} {held} of {} met", counted(all, "claim")));
        counted(self.runs, "run") + &String::from_iter(lost.chain(claims))
    }

    /// Why the command that drew this should fail.
    pub(crate) fn report_faults(&self) -> impl Iterator<Item = String> {
        let failed = self.claims.iter().filter(|claim| claim.holds == Some(false));
        let undrawn = self.undrawn.iter().map(|(_, fault)| fault.clone());
        failed.map(Claim::in_words).chain(undrawn).map(|fault| format!("{}: {fault}", self.name))
    }

    /// Why the command that ran this should fail.
    pub(crate) fn faults(&self) -> impl Iterator<Item = String> {
        let first = self.failed_runs.iter().filter_map(|sheet| sheet.body.first());
        let runs = first.filter_map(|row| Some((row.first()?, row.last()?))).map(|(run, cause)| {
            let (name, count) = (&self.name, counted(self.failed, "run"));
            format!(
                "{name}: {count} failed (see the `error` column of runs.csv); run {run}: {cause}"
            )
        });
        let overflowed = (self.not_finite > 0).then(|| {
            let (name, count) = (&self.name, counted(self.not_finite, "run"));
            let remedy = "scale the data down, or take shorter steps";
            format!("{name}: {count} ended with f or its gradient not finite; {remedy}")
        });
        self.report_faults().chain(runs).chain(overflowed)
    }

    /// For `--json`.
    pub(crate) fn answer(&self, out: &Path) -> serde_json::Value {
        json!({
            "name": self.name,
            "folder": out.join(&self.name).display().to_string(),
            "runs": self.runs,
            "ran": self.ran,
            "reused": self.runs.saturating_sub(self.ran),
            "failed": self.failed,
            "diverged": self.diverged,
            "apocalypses": self.apocalypses,
            "claims": self.claims,
            "notes": self.notes,
        })
    }
}

fn provenance(manifest: &Manifest) -> Vec<(String, String)> {
    let Manifest { lowrank_version, code, format_version, .. } = manifest;
    let commit = manifest.commit.as_deref().unwrap_or("unknown");
    let build = format!("{lowrank_version}, commit {commit}, code {code}, format {format_version}");
    let mut facts = vec![("lowrank", build), ("finished", manifest.finished.clone())];
    for Share { worker, runs } in &manifest.machines {
        let Machine { cpu, simd, system, compiler, target, profile, .. } = &worker.machine;
        let (runs, jobs) = (counted(*runs, "run"), counted(worker.jobs, "job"));
        let threads = counted(worker.threads, "thread");
        facts
            .push(("machine", format!("{cpu} ({simd}), {system}; {runs}, in {jobs} of {threads}")));
        facts.push(("compiler", format!("{compiler}, {target}, {profile}")));
    }
    facts.extend(
        manifest.data.iter().map(|(path, hash)| ("data", format!("{path}, BLAKE3 {hash}"))),
    );
    facts.into_iter().map(|(name, text)| (name.into(), text)).collect()
}
