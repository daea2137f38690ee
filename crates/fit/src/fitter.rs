//! From entries and options to a fit.

use std::ops::ControlFlow;

use lowrank_data::check_memory;
use lowrank_problems::Loss;
use lowrank_solver::{Method, Record, check_rank};
use serde_json::json;

use crate::auto::{self, Learned};
use crate::clicks::fit::Fitted;
use crate::clicks::{self, data::positive};
use crate::entries::{Entries, NOUNS, name};
use crate::error::{Error, Result};
use crate::event::{Event, Observer, Watch};
use crate::fit::Fit;
use crate::given::{self, Given, HIGHEST_RANK, Recipe};
use crate::limits::{Limits, to_ends};
use crate::model::Model;
use crate::options::{Choice, Options, Units};
use crate::sample::{Located, Sample, Seen};
use crate::scores::{Scores, coverage, row_baseline};
use crate::summary::Summary;
use crate::units::{Columns, by_row, tiniest};
use crate::warnings::Review;

/// A validation split needs at least this many entries to draw from.
const FEWEST_TO_TUNE: usize = 20;

/// Entries, and all that is to be known before they are fitted by [`run`](Self::run).
#[must_use]
pub struct Fitter<'a> {
    entries: Entries,
    request: Request<'a>,
    test: Option<Entries>,
    observer: Observer<'a>,
}

struct Request<'a> {
    options: Options,
    start: Option<&'a Model>,
    method: Option<Recipe<'a>>,
}

impl<'a> Fitter<'a> {
    /// For the automatic fit of `entries`.
    pub fn new(entries: Entries) -> Self {
        let request = Request { options: Options::default(), start: None, method: None };
        Self { entries, request, test: None, observer: Box::new(|_| ControlFlow::Continue(())) }
    }

    /// Fit with these options instead.
    pub fn options(mut self, options: Options) -> Self {
        self.request.options = options;
        self
    }

    /// Report the errors on these entries, whose rows and columns are matched by name.
    pub fn test(self, entries: Entries) -> Self {
        Self { test: Some(entries), ..self }
    }

    /// Start from this model. To go on with its settings as well, pass its [`Model::options`].
    pub fn start(mut self, model: &'a Model) -> Self {
        self.request.start = Some(model);
        self
    }

    /// Minimise with the method that `make` returns, in place of the default. This needs a rank.
    pub fn method(
        mut self,
        name: &str,
        make: impl Fn() -> Result<Box<dyn Method>> + Send + Sync + 'a,
    ) -> Self {
        self.request.method = Some(Recipe { name: name.into(), make: Box::new(make) });
        self
    }

    /// Show `observer` the progress, on any thread. Once it breaks, the fit ends at its best point
    /// so far, with the stop `interrupted`.
    pub fn observe(
        self,
        observer: impl Fn(Event<'_>) -> ControlFlow<()> + Send + Sync + 'a,
    ) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Fits the entries.
    ///
    /// # Errors
    /// If the options do not suit each other or the entries. A fit that goes badly is no error: see
    /// [`Summary::stop`] and [`Summary::warnings`].
    pub fn run(self) -> Result<Fit> {
        let Self { entries, request, test, observer } = self;
        let options = &request.options;
        options.check()?;
        if test.is_some() && options.holdout.is_some() {
            return Err(Error::Options("give --test or --holdout, and not both".into()));
        } else if options.implicit {
            return request.fit_clicks(entries, test.as_ref(), &Watch::new(observer));
        }
        request.check(&entries.sample)?;
        let split = options.holdout.map(|share| entries.sample.split(share, options.seed));
        let train = split.as_ref().map_or(&entries.sample, |split| &split.0);
        if options.is_tuned() && train.len() < FEWEST_TO_TUNE {
            let remedy = "give the rank and the penalty, or leave out --rank";
            return Err(Error::Entries(format!(
                "`auto` needs at least {FEWEST_TO_TUNE} entries; {remedy}"
            )));
        }
        let test: Vec<Located> = match test {
            Some(test) => test.located(&entries.rows, &entries.cols),
            None => split.iter().flat_map(|split| split.1.located()).collect(),
        };
        let columns = Columns::of(train);
        let (lines, side) = match columns.units_for(options) {
            Units::Own => (tiniest(columns.each.iter().copied()), 1),
            Units::Rows => (tiniest(by_row(train)), 0),
            Units::Shared => (None, 0),
        };
        if let Some((line, span)) = lines {
            return Err(Error::Entries(format!(
                "the values of {} `{}` differ by only {span:e}; scale them to between 1e-100 and 1e100",
                NOUNS[side],
                name([&entries.rows, &entries.cols][side], line)
            )));
        }
        let (mut model, mut summary, trace) =
            request.fit(&entries, (train, &columns), &Watch::new(observer))?;

        summary.converged = summary.has_converged();
        (summary.rows, summary.cols) = train.shape();
        (summary.observed, summary.fitted, summary.test_entries) =
            (entries.sample.len(), train.len(), test.len());
        (summary.rank, summary.range) = (model.surface.sigma.len(), to_ends(model.limits.all));
        summary.limited_columns =
            model.limits.columns.iter().filter(|&&ends| to_ends(ends) != [None; 2]).count();
        let on_train = Scores::on_train(&model, &columns, train);
        let on_test = (!test.is_empty()).then(|| Scores::on_test(&model, &columns, &test));
        summary.train_rmse = on_train.all.rmse()[0];
        if let Some(Scores { all, scaled, .. }) = &on_test {
            [summary.test_rmse, summary.baseline_rmse] = all.rmse().map(Some);
            summary.row_baseline_rmse =
                (options.loss != Loss::Logistic).then(|| row_baseline(train, &columns, &test));
            if columns.units == Units::Own && summary.units != Some(Units::Rows) && scaled.count > 0
            {
                [summary.test_scaled_rmse, summary.baseline_scaled_rmse] = scaled.rmse().map(Some);
            }
            summary.test_coverage = coverage(&model, &test);
        }
        let review = Review {
            model: &model,
            summary: &summary,
            train,
            columns: &columns,
            counts: train.counts(),
            test: &test,
            on_train: &on_train,
            on_test: on_test.as_ref(),
        };
        let warnings = review.warnings();
        summary.warnings.extend(warnings);

        describe(&mut model, &summary);
        Ok(Fit { model, summary, trace, entries, scores: on_test.unwrap_or(on_train) })
    }
}

fn describe(model: &mut Model, summary: &Summary) {
    model.remember("lowrank_version", json!(env!("CARGO_PKG_VERSION")));
    model.about.extend(json!(summary).as_object().cloned().unwrap_or_default());
}

impl Request<'_> {
    fn fit_clicks(
        &self,
        mut entries: Entries,
        test: Option<&Entries>,
        watch: &Watch<'_>,
    ) -> Result<Fit> {
        if self.method.is_some() {
            let remedy = "remove --method, or run the problem `implicit` in an experiment";
            return Err(Error::Options(format!("--implicit has its own method; {remedy}")));
        }
        entries.sample = positive(&entries.sample)?;
        let start = self.start.map(|model| model.factors_for(&entries.rows, &entries.cols));
        let Fitted { surface, rule, seen, summary } =
            clicks::fit::fit(&entries, test, &self.options, start, watch)?;
        let options = Options {
            rank: Some(Choice::Given(summary.rank_bound)),
            penalty: Some(Choice::Given(summary.penalty)),
            click_weight: summary.click_weight,
            penalty_growth: summary.penalty_growth,
            iterations: None,
            tolerance: None,
            time: None,
            ..self.options.clone()
        };
        let mut model = Model::of(surface, &entries, options);
        (model.clicks, model.seen) = (Some(rule), Some(seen));
        describe(&mut model, &summary);
        Ok(Fit { model, summary, trace: Vec::new(), entries, scores: Scores::default() })
    }

    fn check(&self, sample: &Sample) -> Result<()> {
        let (options, values) = (&self.options, sample.observed.values());
        if options.rank.is_none() && self.method.is_some() {
            let fault = "the automatic fit has its own method; remove --method, or add --rank";
            return Err(Error::Options(fault.into()));
        } else if values.is_empty() {
            return Err(Error::Entries("no entry is observed, so there is nothing to fit".into()));
        }
        let refuse = |cause: lowrank_solver::Error| Error::Entries(cause.to_string());
        let (rows, cols) = sample.shape();
        let (numbers, remedy) = match options.rank {
            None => (6.0 * (rows.min(cols).min(38) as f64 + 6.0), "fit fewer rows"),
            Some(rank) => {
                let (least, most) =
                    if let Choice::Given(rank) = rank { (rank, rank) } else { (1, HIGHEST_RANK) };
                check_rank(least, (rows, cols)).map_err(refuse)?;
                (10.0 * (most.min(rows).min(cols) as f64 + 3.0), "lower --rank")
            }
        };
        options.loss.check(values).map_err(refuse)?;
        let at_once = options.restarts.saturating_add(1).min(rayon::current_num_threads()) as f64;
        check_memory(
            8.0 * at_once * (numbers * (rows as f64 + cols as f64) + 5.0 * values.len() as f64),
        )
        .map_err(|error| Error::Entries(format!("{error}; {remedy}")))?;
        let largest = values.iter().fold(0.0, |largest: f64, a| largest.max(a.abs()));
        if largest != 0.0 && !(1e-100..1e100).contains(&largest) {
            let remedy = match largest {
                1e308.. => "if it marks a gap, pass it as `--missing`",
                _ => "scale the data to between 1e-100 and 1e100",
            };
            return Err(Error::Entries(format!("the largest value is {largest:e}; {remedy}")));
        }
        Ok(())
    }

    fn fit(
        &self,
        entries: &Entries,
        data: (&Sample, &Columns),
        watch: &Watch<'_>,
    ) -> Result<(Model, Summary, Vec<Record>)> {
        let (options, mut limits) = (&self.options, Limits::everywhere(self.options.range));
        let (surface, rule, posterior, summary, trace) = if let Some(rank) = options.rank {
            let start = self.start.map(|model| model.factors_for(&entries.rows, &entries.cols));
            let Given { surface, rule, mut summary, trace } =
                given::fit(data, (rank, options), start, self.method.as_ref(), watch)?;
            let plain = Options { seed: options.seed, time: options.time, ..Options::default() };
            let learned =
                options.errors.then(|| auto::fit(data, &plain, None, watch)).transpose()?;
            if let Some(cut) = learned.as_ref().filter(|learned| !learned.summary.has_converged()) {
                summary.warnings.push(format!(
                    "the standard errors are unfinished, since their own fit ended with the stop `{}`; fit again",
                    cut.summary.stop
                ));
            }
            (surface, Some(rule), learned.map(|learned| learned.posterior), summary, trace)
        } else {
            let has_ids = |model: &&Model| {
                model.rows.names().eq(entries.rows.names())
                    && model.cols.names().eq(entries.cols.names())
            };
            watch.tell(Event::Fitting("variational Bayes"));
            let earlier = self.start.filter(has_ids).and_then(|model| model.posterior.as_ref());
            let learned = auto::fit(data, options, earlier, watch)?;
            if options.range.is_none() && !learned.is_exact() {
                limits = Limits::found(data.1, learned.posterior.units());
            }
            let Learned { posterior, mut summary, resumed } = learned;
            if self.start.is_some() && !resumed {
                let cause = "the automatic fit goes on only from its own kind of model, with the same rows and columns";
                summary.warnings.push(format!(
                    "{cause}, so it started afresh; pass --rank to start from any model"
                ));
            }
            (posterior.surface()?, None, Some(posterior), summary, Vec::new())
        };
        let settled = Options {
            rank: options.rank.map(|_| Choice::Given(summary.rank_bound)),
            penalty: options.rank.map(|_| Choice::Given(summary.penalty)),
            offsets: summary.offsets,
            units: summary.units,
            errors: options.errors && options.rank.is_some(),
            restarts: 0,
            iterations: None,
            tolerance: None,
            time: None,
            ..options.clone()
        };
        let (bare, seen) = (Model::of(surface, entries, settled), Some(Seen::of(data.0)));
        let model = Model { limits, rule, posterior, seen, ..bare };
        Ok((model, summary, trace))
    }
}
