//! YAML with errors that name the line and suggest a remedy.
//!
//! A document is parsed into a tree once. Typed values are then read from its parts, and an
//! [`Invalid`] collects the path to a fault on its way up. Only then is that path given a line.

mod invalid;
mod locate;
mod read;

use std::path::{Path, PathBuf};

use lowrank_problems::files::{FileError, read_text};
use serde_yaml::Value;

pub use invalid::Invalid;
pub(crate) use invalid::Step;
pub(crate) use read::read;

pub(crate) struct Document {
    path: PathBuf,
    text: String,
    root: Value,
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
            FileError::new(
                path,
                line.or(Some(1)),
                format!("this is not valid YAML: {error}; {remedy}"),
            )
        };
        let mut root: Value = serde_yaml::from_str(&text).map_err(syntax)?;
        root.apply_merge().map_err(syntax)?;
        Ok(Self { path: path.into(), text, root })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn root(&self) -> &Value {
        &self.root
    }

    /// The fault with its file and line.
    pub(crate) fn blame(&self, invalid: Invalid) -> FileError {
        FileError::new(
            &self.path,
            Some(locate::line(&self.text, invalid.path())),
            invalid.to_string(),
        )
    }
}
