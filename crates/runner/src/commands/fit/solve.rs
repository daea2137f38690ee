//! `lowrank solve`.

use lowrank_data::write::Staging;
use lowrank_fit::{Fitter, Model};

use super::args::SolveArgs;
use super::input::{Reading, blame};
use super::progress::Progress;
use super::repair::repair;
use crate::commands::flags;
use crate::registry::{Maker, Registry};
use crate::support::console;
use crate::support::error::{Error, Result};

pub(crate) fn solve(args: &SolveArgs, registry: &Registry) -> Result<()> {
    let pool = flags::pool(args.threads)?;
    let method = args.method.as_deref().map(|entry| registry.maker(entry, args.restarts > 0));
    let method = method.transpose().map_err(|cause| Error::Input(format!("--method: {cause}")))?;
    pool.install(|| fit_and_save(args, method))
}

fn fit_and_save(args: &SolveArgs, method: Option<(String, Maker)>) -> Result<()> {
    let out = args.out.display();
    if Model::is_in(&args.out) && !(args.force || args.resume) {
        let remedy = "pass --force to replace it, or --resume to go on from it";
        return Err(Error::Input(format!("{out} already holds a model; {remedy}")));
    }
    if let Some(domain) = args.domain {
        return repair(args, domain, method.map(|(_, make)| make));
    }
    let earlier =
        args.start.as_ref().or(args.resume.then_some(&args.out)).map(Model::load).transpose()?;
    let resumed = earlier.as_ref().filter(|_| args.resume);
    if resumed.is_some_and(|model| model.summary_json().get("domain").is_some()) {
        let remedy = "run it again with --domain and --force";
        return Err(Error::Input(format!(
            "{out} holds a repair, which cannot be resumed; {remedy}"
        )));
    }
    let options = args.options(resumed.map(|model| model.options().clone()).unwrap_or_default())?;
    let reading = Reading::new(args, resumed).of_clicks_if(options.implicit);
    let (entries, test) = reading.entries(args)?;
    if args.complete {
        entries.check_completable().map_err(|error| blame(&args.data, error))?;
    }
    Staging::check_writable(&args.out)?;

    let progress = Progress::new(options.loss)?;
    let mut fitter =
        Fitter::new(entries).options(options).observe(move |event| progress.show(event));
    fitter = test.into_iter().fold(fitter, Fitter::test);
    fitter = earlier.iter().fold(fitter, Fitter::start);
    if let Some((name, make)) = method {
        fitter = fitter.method(&name, move || {
            make().map_err(|error| lowrank_fit::Error::Options(error.to_string()))
        });
    }
    let mut fit = fitter.run().map_err(|error| blame(&args.data, error))?;
    reading.remember_in(&mut fit.model);

    fit.summary.warnings.iter().for_each(console::warn);
    match args.force || args.resume {
        true => fit.save(&args.out, args.complete)?,
        false => fit.save_new(&args.out, args.complete)?,
    }
    console::result(format_args!(
        "{}\nThe model is in {out}; report.html there shows it.",
        fit.summary
    ));
    console::json(&fit.model.summary_json());
    match fit.summary.stop {
        "interrupted" => Err(Error::Failure("interrupted; the best point so far was saved".into())),
        "not-finite" => {
            Err(Error::Failure("the fit overflowed; scale the data or the weights down".into()))
        }
        _ => Ok(()),
    }
}
