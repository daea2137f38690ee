//! What `stop:` may say.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::support::yaml::Invalid;

#[derive(Clone, Debug, Default, Deserialize, JsonSchema, PartialEq, Serialize)]
pub(crate) struct StopSpec {
    /// The most iterations
    pub iterations: Option<u64>,
    /// The most passes over the data: a budget of work that is the same for every method and machine
    pub passes: Option<u64>,
    /// Stop once s(X) is at most this
    pub stationarity: Option<f64>,
    /// Stop once s(X) is at most this share of what it was at the start
    pub relative_stationarity: Option<f64>,
    /// Stop once f(X) is at most this
    pub f: Option<f64>,
    /// Stop once f − f* is at most this share of what it was at the start; f* must be known
    pub relative_gap: Option<f64>,
    /// Stop once the relative error to the hidden matrix is at most this
    pub recovery_error: Option<f64>,
    /// Stop once the relative residual of a matrix equation is at most this
    #[serde(skip_serializing_if = "Option::is_none")]
    pub relative_residual: Option<f64>,
    /// The most time of the solver's own, such as 500ms, 60s or 2h
    pub time: Option<String>,
}

impl StopSpec {
    /// With no other condition.
    pub(crate) fn after(iterations: u64) -> Self {
        Self { iterations: Some(iterations), ..Self::default() }
    }

    pub(crate) fn check(&self) -> Result<(), Invalid> {
        let require = lowrank_solver::Error::require;
        if *self == Self::default() {
            return Err(Invalid::new("no condition is given; add one such as `iterations: 500`"));
        }
        for (key, tolerance) in [
            ("stationarity", self.stationarity),
            ("relative_stationarity", self.relative_stationarity),
            ("relative_gap", self.relative_gap),
            ("recovery_error", self.recovery_error),
            ("relative_residual", self.relative_residual),
        ] {
            tolerance.map(|x| require(x >= 0.0, key, x, "0 or more")).transpose()?;
        }
        self.f.map(|f| require(f.is_finite(), "f", f, "finite")).transpose()?;
        self.time.as_deref().map(parse_time).transpose().map(drop).map_err(|e| e.at("time"))
    }

    /// The limit of a rule that was checked.
    pub(crate) fn time(&self) -> Option<Duration> {
        parse_time(self.time.as_ref()?).ok()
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
