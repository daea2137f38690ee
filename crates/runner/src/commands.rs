//! What each command does. All input is checked before the first file is written.

use std::path::Path;

use crate::console::{self, counted};
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::plan::Plan;
use crate::registry::Registry;
use crate::report::{self, Report};
use crate::store::{self, Staging, Stored};
use crate::sweep::{self, Parallelism};
use crate::yaml::{Document, Invalid};

pub(crate) fn check(documents: &[Document], registry: &Registry) -> Result<()> {
    for (document, plan) in documents.iter().zip(plans(documents, registry)?) {
        console::result(format_args!(
            "{}: {}",
            document.path().display(),
            counted(plan.len(), "run")
        ));
    }
    Ok(())
}

pub(crate) fn run(
    documents: &[Document],
    registry: &Registry,
    out: &Path,
    parallelism: Parallelism,
) -> Result<()> {
    let mut problems = Vec::new();
    for plan in plans(documents, registry)? {
        let name = &plan.experiment.name;
        let folder = out.join(name);
        Staging::check_writable(&folder)?;
        console::note(format_args!(
            "{name}: {} into {}",
            counted(plan.len(), "run"),
            folder.display()
        ));
        store::save(&folder, &plan, &sweep::execute(&plan, parallelism)?)?;

        let stored = Stored::open(&folder).map_err(|error| Error::Failure(error.to_string()))?;
        problems.extend(Report::new(&plan.experiment, &stored)?.publish()?);
        problems.extend(report::failed_runs(name, &stored));
    }
    conclude(&problems)
}

pub(crate) fn plot(documents: &[Document], out: &Path) -> Result<()> {
    let mut reports = Vec::new();
    for document in documents {
        let experiment = Experiment::read(document)?;
        let stored = Stored::open(&out.join(&experiment.name))?;
        report::check(&experiment, &stored.runs.columns)
            .map_err(|invalid| document.blame(invalid))?;
        reports.push(Report::new(&experiment, &stored)?);
    }
    let problems = reports.into_iter().map(Report::publish).collect::<Result<Vec<_>>>()?;
    conclude(&problems.concat())
}

fn plans(documents: &[Document], registry: &Registry) -> Result<Vec<Plan>> {
    let mut plans: Vec<Plan> = Vec::new();
    for document in documents {
        let plan = Plan::new(document, registry)?;
        let name = &plan.experiment.name;
        let twin = plans.iter().position(|other| other.experiment.name.eq_ignore_ascii_case(name));
        if let Some(twin) = twin {
            let other = documents[twin].path().display();
            let message =
                format!("{other} is also named `{name}` and would be overwritten; rename one");
            return Err(document.blame(Invalid::new(message).at("name")).into());
        }
        plans.push(plan);
    }
    Ok(plans)
}

fn conclude(problems: &[String]) -> Result<()> {
    if problems.is_empty() { Ok(()) } else { Err(Error::Failure(problems.join("\n       "))) }
}
