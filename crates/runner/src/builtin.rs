//! The experiments of `lowrank reproduce`, compiled in so that it works from any folder.

use std::path::Path;

use crate::error::Result;
use crate::yaml::Document;

macro_rules! experiments {
    ($($name:literal),*) => {
        [$((
            concat!("experiments/", $name, ".yaml"),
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
        "scaling"
    );
    experiments
        .iter()
        .map(|&(path, text)| Ok(Document::parse(Path::new(path), text.into())?))
        .collect()
}
