//! What an experiment file may say. `docs/experiments.md` describes it for users.

use std::time::Duration;

use lowrank_problems::files::ReadOptions;
use lowrank_solver::Stop;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_yaml::Value;

use crate::error::Result;
use crate::figure::FigureSpec;
use crate::report::{ClaimSpec, TableSpec};
use crate::yaml::{self, Document, Invalid};

/// An experiment of lowrank: methods to run on a problem, and what to show of the results.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct Experiment {
    /// The folder of the results. The default is the name of this file.
    #[serde(default)]
    pub name: String,
    /// The question that the experiment answers, for its report
    pub description: Option<String>,
    /// With the repetition, it decides every random number
    #[serde(default)]
    pub seed: u64,
    /// How many random instances each problem has
    #[serde(default = "one")]
    pub repetitions: usize,
    /// The function to minimise. A list in place of a value is a sweep.
    #[schemars(with = "serde_json::Value")]
    pub problem: Value,
    /// The bound r on the rank
    #[serde(default)]
    pub rank: Vec<usize>,
    /// `zero`, `spectral`, `random` or a matrix file. The default is the problem's own.
    pub start: Option<String>,
    /// How to read data files that are ambiguous
    #[serde(default)]
    pub read: ReadOptions,
    /// The methods to compare. A list in place of a value is a sweep.
    #[schemars(with = "Vec<serde_json::Value>")]
    pub methods: Vec<Value>,
    /// The first condition met ends a run
    #[serde(default)]
    pub stop: StopSpec,
    /// Whether to keep the iterates between the first and the last
    #[serde(default = "yes")]
    pub traces: bool,
    /// Whether to save the factors of each last iterate
    #[serde(default)]
    pub factors: bool,
    /// Statements about the runs, which pass or fail
    #[serde(default)]
    pub claims: Vec<ClaimSpec>,
    /// The figures to draw. The default is one of convergence.
    pub figures: Option<Vec<FigureSpec>>,
    /// The tables to write
    #[serde(default)]
    pub tables: Vec<TableSpec>,
}

fn yes() -> bool {
    true
}

fn one() -> usize {
    1
}

impl Experiment {
    pub(crate) fn shows_matrices(&self) -> bool {
        self.figures.iter().flatten().any(FigureSpec::shows_matrices)
    }

    pub(crate) fn read(document: &Document) -> Result<Self> {
        let checked = yaml::read(document.root()).and_then(|mut experiment: Self| {
            if experiment.name.is_empty() {
                let stem = document.path().file_stem().unwrap_or_default();
                experiment.name = stem.to_string_lossy().into();
            }
            check_name(&experiment.name).map_err(|e| e.at("name"))?;
            if ["index.html", "readme.md"].contains(&experiment.name.to_lowercase().as_str()) {
                return Err(Invalid::new("the report has this name; choose another").at("name"));
            }
            Ok(experiment)
        });
        Ok(checked.map_err(|invalid| document.blame(invalid))?)
    }
}

/// A name becomes a file name, so it must mean nothing special to a file system or a shell.
pub(crate) fn check_name(name: &str) -> Result<(), Invalid> {
    let plain = name.chars().all(|c| c.is_alphanumeric() || "-_. ".contains(c));
    let bounded = name.starts_with(char::is_alphanumeric) && !name.ends_with(['.', ' ']);
    (plain && bounded && name.len() <= 100).then_some(()).ok_or_else(|| {
        Invalid::new(format!(
            "`{name}` cannot be a file name; start with a letter or digit, and use at most 100 \
             letters, digits, spaces, `-`, `_` and `.`"
        ))
    })
}

#[derive(Clone, Deserialize, JsonSchema, Serialize)]
pub(crate) struct StopSpec {
    /// The most iterations
    pub iterations: Option<u64>,
    /// Stop once s(X) is at most this
    stationarity: Option<f64>,
    /// Stop once f(X) is at most this
    f: Option<f64>,
    /// The most time of the solver's own, such as 500ms, 60s or 2h
    pub time: Option<String>,
}

impl Default for StopSpec {
    fn default() -> Self {
        Self { iterations: Some(1000), stationarity: None, f: None, time: None }
    }
}

impl StopSpec {
    pub(crate) fn build(&self) -> Result<Stop, Invalid> {
        let require = lowrank_solver::Error::require;
        if self.iterations.is_none()
            && self.stationarity.or(self.f).is_none()
            && self.time.is_none()
        {
            return Err(Invalid::new("no condition is given; add one such as `iterations: 500`"));
        }
        let mut stop = self.iterations.map_or(Stop::never(), |n| Stop::never().iterations(n));
        if let Some(s) = self.stationarity {
            stop = stop.stationarity(require(s >= 0.0, "stationarity", s, "0 or more")?);
        }
        if let Some(f) = self.f {
            stop = stop.f(require(f.is_finite(), "f", f, "finite")?);
        }
        if let Some(time) = &self.time {
            stop = stop.time(parse_time(time).map_err(|e| e.at("time"))?);
        }
        Ok(stop)
    }
}

/// Seconds, or a duration with its unit.
pub(crate) fn parse_time(text: &str) -> Result<Duration, Invalid> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let time = seconds.or_else(|| humantime::parse_duration(text).ok()).filter(|t| !t.is_zero());
    time.ok_or_else(|| {
        Invalid::new(format!(
            "`{text}` is not a positive time; write it like 500ms, 60s, 5min or 2h"
        ))
    })
}
