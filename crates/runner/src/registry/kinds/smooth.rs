//! Generated objectives that are not quadratic.

use lowrank_problems::instances;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::hidden::dense;
use crate::registry::{Family, Files};
use crate::support::yaml::{Invalid, refuse};

#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(super) struct Divergence {
    /// The rows of the positive matrix
    rows: usize,
    /// Its columns
    cols: usize,
    /// How many times too large the start is
    scale: f64,
}

impl Default for Divergence {
    fn default() -> Self {
        Self { rows: 60, cols: 40, scale: 1.0 }
    }
}

pub(super) fn divergence(p: Divergence, _: &Files) -> Result<Family, Invalid> {
    // The smallest instance tries the parameters.
    instances::divergence((2, 2), 1, p.scale, 0)?;
    let shape = (p.rows, p.cols);
    let generate = move |rank, seed| Ok(instances::divergence(shape, rank, p.scale, seed)?);
    Ok(Family::generated(shape, generate).check(move |_| Ok(dense(shape))))
}

#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub(super) struct Classification {
    /// The features, each with a row of X
    rows: usize,
    /// The classes, each with a column
    cols: usize,
    /// The labelled samples
    samples: usize,
    /// The size of the largest feature over that of the smallest
    cond: f64,
}

impl Default for Classification {
    fn default() -> Self {
        Self { rows: 30, cols: 10, samples: 300, cond: 1.0 }
    }
}

pub(super) fn classification(p: Classification, _: &Files) -> Result<Family, Invalid> {
    let Classification { rows, cols, samples, cond } = p;
    if samples < rows {
        return refuse("samples", "there must be at least as many as `rows`");
    }
    instances::classification((2, 2), 1, 2, cond, 0)?;
    let generate =
        move |rank, seed| Ok(instances::classification((rows, cols), rank, samples, cond, seed)?);
    let numbers = dense((samples, rows.saturating_add(cols)));
    Ok(Family::generated((rows, cols), generate).check(move |_| Ok(numbers)))
}
