//! YAML with errors that name the line and suggest a remedy.
//!
//! A document is parsed into a tree once. Typed values are then read from its parts, and an
//! [`Invalid`] collects the path to a fault on its way up. Only then is that path given a line.

mod invalid;
mod json;
mod limits;
mod locate;
mod overrides;
mod read;

use std::path::{Path, PathBuf};

use lowrank_data::{FileError, read_text};
use serde_yaml::Value;

pub use invalid::Invalid;
pub(crate) use invalid::{Step, refuse, refuse_given};
pub(crate) use json::to_json;
pub(crate) use overrides::Override;
pub(crate) use read::read;

pub(crate) struct Document {
    path: PathBuf,
    /// Where the paths in it start.
    folder: PathBuf,
    /// `None` if it was stored, and so has no lines.
    text: Option<String>,
    root: Value,
    /// Each override, and the nodes that it set.
    overridden: Vec<(String, Vec<Step>)>,
}

impl Document {
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        Self::parse(path, read_text(path)?)
    }

    pub(crate) fn parse(path: &Path, text: String) -> Result<Self, FileError> {
        let syntax = |error: serde_yaml::Error| {
            let line = error.location().map(|at| at.line());
            let tab =
                line.and_then(|line| text.lines().nth(line - 1)).is_some_and(|l| l.contains('\t'));
            let remedy = match tab {
                true => "indent with spaces, not tabs",
                false => "check the indentation, the brackets and for a repeated key",
            };
            let cause = format!("this is not valid YAML: {error}; {remedy}");
            FileError::new(path, line.or(Some(1)), cause)
        };
        limits::check(&text).map_err(|(line, cause)| FileError::new(path, line, cause))?;
        let mut root: Value = serde_yaml::from_str(&text).map_err(syntax)?;
        root.apply_merge().map_err(syntax)?;
        let folder = path.parent().unwrap_or(Path::new("")).into();
        Ok(Self { path: path.into(), folder, text: Some(text), root, overridden: Vec::new() })
    }

    /// An experiment that the file at `path` holds as JSON, with its data in `folder`.
    pub(crate) fn stored(path: &Path, folder: &Path, experiment: &serde_json::Value) -> Self {
        let root = json::from_json(experiment);
        Self { path: path.into(), folder: folder.into(), text: None, root, overridden: Vec::new() }
    }

    pub(crate) fn apply(&mut self, change: &Override) -> Result<(), FileError> {
        let refuse = |invalid| FileError::new(&self.path, None, format!("{change}: {invalid}"));
        let nodes = change.apply(&mut self.root).map_err(refuse)?;
        self.overridden.extend(nodes.into_iter().map(|node| (change.to_string(), node)));
        Ok(())
    }

    /// A key that decides the runs, and says something else here than in the `resolved` experiment.
    pub(crate) fn changed_since(&self, resolved: &serde_json::Value) -> Option<&'static str> {
        let keys = ["seed", "repetitions", "problem", "rank", "start", "read", "methods", "stop"];
        let now = to_json(&self.root);
        keys.into_iter()
            .find(|key| now.get(key).is_some_and(|now| !json::agrees(now, &resolved[key])))
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn root(&self) -> &Value {
        &self.root
    }

    /// The fault with its file, and its line or the override that caused it.
    pub(crate) fn blame(&self, invalid: Invalid) -> FileError {
        let path = invalid.path();
        // An override may also have made the unknown key above the node that it set.
        let unknown = |node: &[Step]| invalid.is_unknown_key() && node.starts_with(path);
        match self.overridden.iter().rfind(|(_, node)| path.starts_with(node) || unknown(node)) {
            Some((change, _)) => FileError::new(&self.path, None, format!("{change}: {invalid}")),
            None => {
                let line = self.text.as_ref().map(|text| locate::line(text, path));
                FileError::new(&self.path, line, invalid.to_string())
            }
        }
    }
}
