//! `run` and `merge`: do what is missing, then collect and report what is stored.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::collect::collect;
use super::ledger::{Ledger, resumable};
use super::redraw::conclude;
use super::selection::{Selection, Shard};
use crate::plan::Plan;
use crate::registry::Registry;
use crate::report::{Page, Report};
use crate::run::Parallelism;
use crate::spec::Experiment;
use crate::store::{Manifest, Stored};
use crate::support::console::{self, counted};
use crate::support::error::{Error, Result};
use crate::support::lock::Lock;
use crate::support::provenance;
use crate::support::yaml::{Document, Invalid};

/// Experiments whose results go to one folder.
pub(crate) struct Batch {
    pub out: PathBuf,
    pub plans: Vec<Plan>,
    /// The command line that the results are credited to.
    pub command: String,
}

impl Batch {
    pub(crate) fn new(documents: Vec<Document>, registry: &Registry, out: &Path) -> Result<Self> {
        let plans = plans(documents, |document| {
            let known = Manifest::known_problems(&out.join(Experiment::read(&document)?.name))?;
            Plan::new(document, registry, &known)
        })?;
        Ok(Self { out: out.into(), plans, command: provenance::command() })
    }

    pub(crate) fn folder(&self, plan: &Plan) -> PathBuf {
        self.out.join(plan.name())
    }

    pub(super) fn ledger<'a>(&self, plan: &'a Plan) -> Ledger<'a> {
        Ledger::new(plan, &self.out)
    }

    /// Those of the runs `ids` that are still to do, with their data loaded and checked.
    pub(crate) fn to_do(&self, plan: &Plan, ids: &[usize], force: bool) -> Result<Vec<usize>> {
        let ledger = self.ledger(plan);
        let to_do = if force { ids.to_vec() } else { ledger.missing(ids) };
        ledger.warn_of_damage(&to_do);
        plan.permit(to_do.iter().copied())?;
        plan.load(to_do.iter().copied())?;
        Ok(to_do)
    }

    /// Refuses to replace results that no record backs by those of only some `chosen` runs.
    fn check_nothing_is_lost(&self, plan: &Plan, chosen: &[usize]) -> Result<()> {
        let folder = self.folder(plan);
        let has_records = self.ledger(plan).records.folder.is_dir();
        let is_backed = |old: &Manifest| old.code == provenance::CODE && has_records;
        match Manifest::read(&folder) {
            Ok(old) if chosen.len() < plan.len().min(old.stored_runs) && !is_backed(&old) => {
                Err(Error::Input(format!(
                    "{}: --method would replace these {} by {}, since their records are gone or from \
                     other code; run every method, choose another --out, or pass --force",
                    folder.display(),
                    counted(old.stored_runs, "run"),
                    chosen.len()
                )))
            }
            _ => Ok(()),
        }
    }

    /// Each plan that has chosen runs, with their number and those of them that are still to do.
    pub(crate) fn work(
        &self,
        selection: &Selection,
        force: bool,
        shard: Option<Shard>,
    ) -> Result<Vec<(&Plan, usize, Vec<usize>)>> {
        selection.check(&self.plans)?;
        let mut work = Vec::new();
        for plan in &self.plans {
            let chosen = selection.runs(plan);
            if !chosen.is_empty() {
                if shard.is_none() && !force {
                    self.check_nothing_is_lost(plan, &chosen)?;
                }
                let chosen = shard.map(|shard| shard.part(plan, &chosen)).unwrap_or(chosen);
                work.push((plan, chosen.len(), self.to_do(plan, &chosen, force)?));
            }
        }
        Ok(work)
    }

    pub(crate) fn run(
        &self,
        selection: &Selection,
        force: bool,
        shard: Option<Shard>,
        parallelism: Parallelism,
    ) -> Result<()> {
        let work = self.work(selection, force, shard)?;
        work.iter().try_for_each(|(plan, ..)| plan.check_memory())?;

        let (mut pages, mut parts) = (Vec::new(), Vec::new());
        for (plan, chosen, to_do) in work {
            let ledger = self.ledger(plan);
            let _turn = ledger.records.open(shard.is_some())?;
            if force {
                ledger.forget(&to_do)?;
            }
            // Another process may have done some of them while this one waited.
            let to_do = ledger.missing(&to_do);
            let (name, ran, reused) = (plan.name(), to_do.len(), chosen - to_do.len());
            let reuse = if force { "--force".into() } else { format!("{reused} stored already") };
            let (runs, folder) = (counted(ran, "run"), self.folder(plan));
            console::note(format_args!("{name}: {runs} to do ({reuse}) in {}", folder.display()));
            ledger.fill(&to_do, parallelism)?;
            if shard.is_some() {
                let runs = counted(chosen, "run");
                console::result(format_args!("{name}: this shard's {runs} are stored"));
                parts.push(json!({"name": name, "ran": ran, "reused": reused}));
            } else {
                pages.push(self.publish(plan)?.after_running(ran));
            }
        }
        if shard.is_some() {
            console::note("once every shard has ended, `merge` writes the results");
            console::json(&parts);
            return Ok(());
        }
        self.conclude(&pages)
    }

    /// Takes in the runs stored under the folders `others`, and publishes.
    pub(crate) fn merge(&self, others: &[PathBuf], partial: bool) -> Result<()> {
        if let Some(other) = others.iter().find(|other| !other.is_dir()) {
            let other = other.display();
            return Err(Error::Input(format!("--from {other}: there is no such folder")));
        }
        let mut imports = Vec::new();
        for plan in &self.plans {
            plan.load([])?;
            let mut missing = self.ledger(plan).missing(&Selection::default().runs(plan));
            for other in others.iter().map(|other| Ledger::new(plan, other)) {
                let still = other.missing(&missing);
                missing.retain(|id| still.binary_search(id).is_err());
                imports.push((plan, other, std::mem::replace(&mut missing, still)));
            }
            self.ledger(plan).warn_of_damage(&missing);
            if missing.len() == plan.len() || !(partial || missing.is_empty()) {
                let or = if missing.len() < plan.len() { ", or pass --partial" } else { "" };
                let remedy = format!("`run` does them; give it the same --out and --set{or}");
                return Err(incomplete(plan, &missing, &remedy));
            }
        }
        for (plan, other, ids) in imports {
            let ledger = self.ledger(plan);
            let _turn = ledger.records.open(true)?;
            ledger.import(&other, &ids)?;
        }
        let pages = self.plans.iter().map(|plan| self.publish(plan));
        self.conclude(&pages.collect::<Result<Vec<_>>>()?)
    }

    /// Publishes the runs of the `selection`, none of which may be missing.
    pub(crate) fn collect(&self, selection: &Selection) -> Result<()> {
        let mut pages = Vec::new();
        for plan in &self.plans {
            let missing = self.ledger(plan).missing(&selection.runs(plan));
            if !missing.is_empty() {
                return Err(incomplete(plan, &missing, &format!("repeat `{}`", self.command)));
            }
            plan.load([])?;
            pages.push(self.publish(plan)?);
        }
        self.conclude(&pages)
    }

    /// Writes the results and the report of the runs that are stored.
    pub(crate) fn publish(&self, plan: &Plan) -> Result<Page> {
        let folder = self.folder(plan);
        let _turn = Lock::exclusive(&folder);
        let matrices = collect(&folder, plan, &self.command).map_err(resumable)?;
        let stored = Stored::open(&folder).map_err(|error| Error::Failure(error.to_string()))?;
        Report::new(&plan.experiment, &stored)?.publish(Some(matrices)).map_err(resumable)
    }

    fn conclude(&self, pages: &[Page]) -> Result<()> {
        conclude(&self.out, pages, pages.iter().flat_map(Page::faults))
    }
}

fn incomplete(plan: &Plan, missing: &[usize], remedy: &str) -> Error {
    let first: Vec<_> = missing.iter().take(8).map(usize::to_string).collect();
    Error::Failure(format!(
        "{}: no record of {} of {} runs ({}{}) with this code and these data; {remedy}",
        plan.name(),
        missing.len(),
        plan.len(),
        first.join(", "),
        if missing.len() > first.len() { ", …" } else { "" },
    ))
}

/// A plan for each document. Two may not have the same name.
pub(crate) fn plans(
    documents: Vec<Document>,
    plan: impl Fn(Document) -> Result<Plan>,
) -> Result<Vec<Plan>> {
    let mut plans: Vec<Plan> = Vec::new();
    for document in documents {
        let plan = plan(document)?;
        let name = plan.name();
        if let Some(twin) = plans.iter().find(|other| other.name().eq_ignore_ascii_case(name)) {
            let other = twin.document.path().display();
            let message =
                format!("{other} is also named `{name}` and would be overwritten; rename one");
            return Err(plan.document.blame(Invalid::new(message).at("name")).into());
        }
        plan.warnings().into_iter().for_each(console::warn);
        plans.push(plan);
    }
    Ok(plans)
}
