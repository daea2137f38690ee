//! `manifest.json`: all that is needed to trust results, and to compute them again.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::folder::{MANIFEST, unreadable};
use crate::spec::columns::Layout;
use crate::spec::{Facts, Hashes};
use crate::support::error::{Error, Result};
use crate::support::provenance::Worker;
use crate::support::{builtin, data};

/// Raised whenever an older release could misread what this one writes.
pub(crate) const FORMAT_VERSION: u32 = 1;

#[derive(Deserialize, Serialize)]
pub(crate) struct Manifest {
    pub format_version: u32,
    pub lowrank_version: String,
    pub commit: Option<String>,
    pub code: String,
    pub command: String,
    /// When the last run ended.
    pub finished: String,
    pub planned_runs: usize,
    pub stored_runs: usize,
    pub machines: Vec<Share>,
    pub experiment: serde_json::Value,
    pub data: Hashes,
    /// Where the paths of the data start: seen from the results, and then in full.
    pub data_folders: Vec<PathBuf>,
    /// The problems that were read from files.
    pub problems: Vec<Facts>,
    /// Those of `runs.csv`.
    pub columns: Vec<String>,
    /// The hash of `traces.parquet`.
    pub traces_hash: Option<String>,
    #[serde(flatten)]
    pub layout: Layout,
}

/// A worker, and how many of the runs it did.
#[derive(Deserialize, Serialize)]
pub(crate) struct Share {
    #[serde(flatten)]
    pub worker: Worker,
    pub runs: usize,
}

impl Manifest {
    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(MANIFEST);
        serde_json::from_value(read_json(&path)??).map_err(|error| unreadable(&path, error))
    }

    /// The problems of the results that are about to be replaced. A damaged manifest knows none,
    /// and one of a later format is refused.
    pub(crate) fn known_problems(folder: &Path) -> Result<Vec<Facts>> {
        let problems = read_json(&folder.join(MANIFEST))?.map(|json| json["problems"].clone());
        Ok(problems.ok().and_then(|json| serde_json::from_value(json).ok()).unwrap_or_default())
    }

    /// The first of the folders of the data that has them all, for results in `folder`.
    pub(crate) fn find_data(&self, folder: &Path) -> PathBuf {
        let folders = self.data_folders.iter().map(|way| match way == Path::new(builtin::FOLDER) {
            true => way.clone(),
            false => folder.join(way),
        });
        let complete = |start: &PathBuf| self.data.keys().all(|path| start.join(path).is_file());
        folders.clone().find(complete).or(folders.into_iter().next()).unwrap_or_default()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.stored_runs == self.planned_runs
    }
}

/// The outer error is a later format, and the inner one any other fault.
fn read_json(path: &Path) -> Result<Result<serde_json::Value>> {
    let json = data::read_json::<serde_json::Value>(path).map_err(|error| unreadable(path, error));
    match json.as_ref().ok().and_then(|json| json["format_version"].as_u64()) {
        Some(version) if version > FORMAT_VERSION.into() => Err(Error::Input(format!(
            "{}: these results have format {version}, and this lowrank reads up to \
             {FORMAT_VERSION}; upgrade lowrank",
            path.display()
        ))),
        _ => Ok(json),
    }
}

/// The relative way survives moving results and data together, and the full one moving the results.
pub(crate) fn ways_to(data: &Path, results: &Path) -> Vec<PathBuf> {
    let Ok(full) = Path::new(".").join(data).canonicalize() else { return vec![data.into()] };
    let relative = results.canonicalize().ok().and_then(|from| pathdiff::diff_paths(&full, from));
    relative.into_iter().chain([full]).filter(|way| way.to_str().is_some()).collect()
}
