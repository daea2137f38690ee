//! What an experiment file may say. `docs/experiments.md` describes it for users.

use std::time::Duration;

use lowrank_problems::files::ReadOptions;
use lowrank_solver::Stop;
use serde::Deserialize;
use serde_yaml::Value;

use crate::error::Result;
use crate::figure::FigureSpec;
use crate::report::TableSpec;
use crate::yaml::{self, Document, Invalid};

/// An experiment file, before its problem and methods are looked up.
#[derive(Deserialize)]
pub(crate) struct Experiment {
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub seed: u64,
    #[serde(default = "one")]
    pub repetitions: usize,
    pub problem: Value,
    #[serde(default)]
    pub rank: Vec<usize>,
    pub start: Option<String>,
    #[serde(default)]
    pub read: ReadOptions,
    pub methods: Vec<Value>,
    pub stop: Option<StopSpec>,
    /// Whether to keep the iterates between the first and the last.
    pub traces: Option<bool>,
    pub figures: Option<Vec<FigureSpec>>,
    #[serde(default)]
    pub tables: Vec<TableSpec>,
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

#[derive(Deserialize)]
pub(crate) struct StopSpec {
    iterations: Option<u64>,
    stationarity: Option<f64>,
    f: Option<f64>,
    time: Option<String>,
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
