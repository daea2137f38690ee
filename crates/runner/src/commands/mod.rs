//! What the commands on experiments do. All input is checked before the first file is written.

mod batch;
mod init;
mod list;
mod selection;

use std::path::Path;

use serde_json::json;

pub(crate) use batch::{Batch, store_runs};
pub(crate) use init::init;
pub(crate) use list::list;
pub(crate) use selection::{Selection, Shard};

use crate::console::{self, counted};
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::plan::Plan;
use crate::registry::Registry;
use crate::report::{self, Page, Report};
use crate::store::{Lock, Stored};
use crate::yaml::Document;

pub(crate) fn check(documents: Vec<Document>, registry: &Registry) -> Result<()> {
    let mut answers = Vec::new();
    for plan in batch::plans(documents, |document| Plan::new(document, registry, &[]))? {
        plan.load(0..plan.len())?;
        plan.check_memory()?;
        let file = plan.document.path().display().to_string();
        console::result(format_args!("{file}: {}", counted(plan.len(), "run")));
        answers.push(json!({"file": file, "name": plan.name(), "runs": plan.len()}));
    }
    console::json(&answers);
    Ok(())
}

pub(crate) fn plot(documents: &[Document], out: &Path) -> Result<()> {
    let mut reports = Vec::new();
    for document in documents {
        let experiment = Experiment::read(document)?;
        let stored = Stored::open(&out.join(&experiment.name))?;
        report::check(&experiment, &stored.runs.columns)
            .map_err(|invalid| document.blame(invalid))?;
        if let Some(key) = document.changed_since(&stored.manifest.experiment) {
            let name = &experiment.name;
            console::warn(format_args!(
                "{name}: the results are for another `{key}`; `run` updates them"
            ));
        }
        reports.push(Report::new(&experiment, &stored)?);
    }
    let publish = |report: Report| {
        let _turn = Lock::exclusive(report.folder());
        report.publish(None)
    };
    let pages = reports.into_iter().map(publish).collect::<Result<Vec<_>>>()?;
    conclude(out, &pages, pages.iter().flat_map(Page::failed_claims))
}

/// Writes the report of all of `out`, and fails if there are `faults`.
pub(crate) fn conclude(
    out: &Path,
    pages: &[Page],
    faults: impl Iterator<Item = String>,
) -> Result<()> {
    report::publish_overview(out, pages)?;
    console::json(&pages.iter().map(|page| page.answer(out)).collect::<Vec<_>>());
    Error::unless_empty(faults)
}
