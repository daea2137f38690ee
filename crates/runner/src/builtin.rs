//! The experiments of `lowrank reproduce`, compiled in so that it works from any folder.

use std::path::Path;

use crate::error::Result;
use crate::yaml::Document;

macro_rules! experiments {
    ($($name:literal),*) => {
        [$((
            concat!("<built in>/experiments/", $name, ".yaml"),
            include_str!(concat!("../../../experiments/", $name, ".yaml")),
        )),*]
    };
}

pub(crate) fn documents() -> Result<Vec<Document>> {
    let experiments = experiments!(
        "cost-table",
        "cost-time",
        "apocalypse-lkb",
        "apocalypse-oga",
        "apocalypse-at-scale",
        "authors-apocalypse",
        "authors-completion",
        "delta-rescues",
        "delta-hurts",
        "field-cost",
        "field-lkb",
        "field-oga",
        "field-at-scale",
        "race-completion",
        "race-sensing",
        "race-lyapunov",
        "phase-diagram",
        "scaling",
        "seattle"
    );
    experiments
        .iter()
        .map(|&(path, text)| Ok(Document::parse(Path::new(path), text.into())?))
        .collect()
}

/// The data files that the built-in experiments name.
pub(crate) fn data(path: &Path) -> Option<&'static [u8]> {
    match path.strip_prefix("<built in>/experiments/../data").ok()?.to_str()? {
        "seattle.csv" => Some(include_bytes!("../../../data/seattle.csv")),
        "seattle-truth.csv" => Some(include_bytes!("../../../data/seattle-truth.csv")),
        _ => None,
    }
}
