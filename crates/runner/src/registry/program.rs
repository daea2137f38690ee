//! The method `command`: a solver that is a program of its own. `docs/outside.md` has the protocol.

use std::path::Path;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::files::Files;
use crate::spec::{Hashes, StopSpec, parse_time};
use crate::support::yaml::Invalid;

pub(super) const NAME: &str = "command";

#[derive(Deserialize, JsonSchema, Serialize)]
pub(crate) struct Program {
    /// What the results call it
    pub label: String,
    /// The program and its arguments. `{key}` stands for any further parameter that you give
    run: String,
    /// The wall time after which it is killed: by default 1h, or 3s more than 1.5 times `stop.time`
    timeout: Option<Value>,
    /// Whether each iterate has `passes`, its passes over the data so far
    pub reports_passes: Option<bool>,
    #[serde(flatten)]
    pub parameters: Map<String, Value>,
}

impl Program {
    /// The program, and then its arguments. A parameter stays inside its word, whatever it holds.
    pub(crate) fn words(&self) -> Result<Vec<String>, Invalid> {
        let words = shlex::split(&self.run).filter(|words| !words.is_empty());
        let words =
            words.ok_or(Invalid::new("give a program, with every quote closed").at("run"))?;
        let fill = |word: String| {
            self.parameters
                .iter()
                .fold(word, |word, (key, value)| word.replace(&format!("{{{key}}}"), &text(value)))
        };
        Ok(words.into_iter().map(fill).collect())
    }

    /// The hashes of the files in `folder`, or anywhere, that its words or its parameters name.
    pub(crate) fn hashes(&self, folder: &Path, files: &Files) -> Result<Hashes, Invalid> {
        let words = self.words()?;
        let values = words.iter().filter_map(|word| Some(word.split_once('=')?.1.to_owned()));
        let named = words.iter().cloned().chain(values).chain(self.parameters.values().map(text));
        let found = named.filter(|name| folder.join(name).is_file());
        found.map(|name| files.hash(&name).map(|hash| (name, hash))).collect()
    }

    /// A program spends time on starting, reading and writing that it need not report.
    pub(crate) fn timeout(&self, stop: &StopSpec) -> Result<Duration, Invalid> {
        let usual = stop.time().map_or(Duration::from_secs(3600), |limit| {
            limit.saturating_add(limit / 2 + Duration::from_secs(3))
        });
        self.timeout
            .as_ref()
            .map_or(Ok(usual), |given| parse_time(&text(given)).map_err(|e| e.at("timeout")))
    }
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}
