//! Reports from stored results, solving nothing.

use std::path::Path;

use crate::report::{self, Page, Report};
use crate::spec::Experiment;
use crate::store::Stored;
use crate::support::console;
use crate::support::error::{Error, Result};
use crate::support::lock::Lock;
use crate::support::yaml::Document;

pub(crate) fn plot(documents: &[Document], out: &Path) -> Result<()> {
    let mut reports = Vec::new();
    for document in documents {
        let experiment = Experiment::read(document)?;
        let stored = Stored::open_whole(&out.join(&experiment.name))?;
        experiment.check_report(&stored.runs.columns).map_err(|invalid| document.blame(invalid))?;
        if let Some(key) = document.changed_since(&stored.manifest.experiment) {
            let name = &experiment.name;
            console::warn(format_args!(
                "{name}: the results are for another `{key}`; `run` updates them"
            ));
        }
        experiment.unset_formulas().for_each(console::warn);
        reports.push(Report::new(&experiment, &stored)?);
    }
    let publish = |report: Report| {
        let _turn = Lock::exclusive(&report.folder);
        report.publish(None)
    };
    let pages = reports.into_iter().map(publish).collect::<Result<Vec<_>>>()?;
    conclude(out, &pages, pages.iter().flat_map(Page::report_faults))
}

/// Writes the report of all of `out`, and fails if there are `faults`.
pub(super) fn conclude(
    out: &Path,
    pages: &[Page],
    faults: impl Iterator<Item = String>,
) -> Result<()> {
    report::publish_overview(out, pages)?;
    console::json(&pages.iter().map(|page| page.answer(out)).collect::<Vec<_>>());
    Error::unless_empty(faults)
}
