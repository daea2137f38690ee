//! The files of a folder of results.

use std::path::{Path, PathBuf};

use crate::support::error::Error;

pub(crate) const MANIFEST: &str = "manifest.json";
pub(crate) const RUNS: &str = "runs.csv";
pub(crate) const TRACES: &str = "traces.parquet";

/// The name of the stored matrix of this `role` for an objective, such as its truth.
pub(crate) fn picture_name(role: &str, objective: usize) -> String {
    if objective == 0 { role.into() } else { format!("{role}-{objective}") }
}

pub(super) fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    let remedy = "run the experiment first, with the same --out";
    Error::input(path, format!("cannot read the stored results: {cause}; {remedy}"))
}

/// The subfolders of `out` that hold a file called `name`, in the order of their names.
pub(crate) fn folders_with(out: &Path, name: &str) -> Vec<PathBuf> {
    let entries = out.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut folders: Vec<_> = entries.filter(|folder| folder.join(name).is_file()).collect();
    folders.sort();
    folders
}
