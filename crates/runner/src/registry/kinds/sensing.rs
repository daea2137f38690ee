//! Recovery from linear measurements.

use lowrank_problems::{Instance, Loss, Term};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::given::{in_range, only, whole_truth};
use super::hidden::{Hidden, planted_parameters};
use super::penalty::penalised;
use crate::registry::{Family, Files};
use crate::support::yaml::{Invalid, refuse};

const DEFAULT_OVERSAMPLING: f64 = 3.0;
const DEFAULT_TERMS: usize = 8;

planted_parameters!(Sensing {
    /// The file with a row for each measurement, and entry (i, j) of X in its column i + j·rows, from 0
    measurements: String,
    /// The file of the measured values
    values: String,
    /// A file to measure `recovery_error` against
    truth: String,
    /// Generated measurements for each degree of freedom
    oversampling: f64 = DEFAULT_OVERSAMPLING,
    /// The entries that each measurement combines
    terms: usize = DEFAULT_TERMS
});

pub(super) fn family(p: Sensing, files: &Files) -> Result<Family, Invalid> {
    let family = match (&p.measurements, &p.values, &p.truth) {
        (Some(measurements), Some(values), _) => given(&p, measurements, values, files)?,
        (None, None, None) => generated(&p)?,
        _ => return Err(Invalid::new("give both files, `measurements` and `values`")),
    };
    penalised(family, p.penalty, Loss::Squares)
}

fn given(p: &Sensing, measurements: &str, values: &str, files: &Files) -> Result<Family, Invalid> {
    only(p, &["measurements", "values", "truth", "rows", "cols", "penalty"])?;
    let (rows, cols) = p.hidden("give the `rows` and `cols` of X")?.shape;
    let a = in_range(files, measurements)
        .and_then(|data| Ok(data.matrix.into_sparse()?))
        .map_err(|e| e.at("measurements"))?;
    let (count, cells) = a.pattern().shape();
    if Some(cells) != rows.checked_mul(cols) {
        let need = format!("one for each entry of a {rows}×{cols} matrix");
        return refuse("measurements", format!("this has {cells} columns, but needs {need}"));
    }
    let y = in_range(files, values).map_err(|e| e.at("values"))?.matrix;
    if ![(count, 1), (1, count)].contains(&y.shape()) {
        let (m, n) = y.shape();
        let remedy = format!("give one column with a value for each of the {count} measurements");
        return refuse("values", format!("this is {m}×{n}; {remedy}"));
    }
    let y = y.into_dense();
    let targets = (0..y.rows()).flat_map(|i| y.row(i)).copied().collect();
    let term = |(i, cell, coefficient): (usize, usize, f64)| Term {
        measurement: i as u32,
        row: (cell % rows) as u32,
        col: (cell / rows) as u32,
        coefficient,
    };
    let terms = a.entries().filter(|entry| entry.2 != 0.0).map(term).collect();
    let f = lowrank_problems::Sensing::new((rows, cols), terms, targets)
        .map_err(|error| Invalid::new(error).at("values"))?;
    let mut instance = Instance::from(f);
    let truth = p.truth.as_ref().map(|path| whole_truth(files.matrix(path)?, (rows, cols)));
    instance.truth = truth.transpose().map_err(|e| e.at("truth"))?;
    Ok(Family::fixed(instance))
}

fn generated(p: &Sensing) -> Result<Family, Invalid> {
    let require = lowrank_solver::Error::require;
    let hidden = p.hidden("give `rows` and `cols`")?;
    let (oversampling, terms) =
        (p.oversampling.unwrap_or(DEFAULT_OVERSAMPLING), p.terms.unwrap_or(DEFAULT_TERMS));
    require(oversampling > 0.0, "oversampling", oversampling, "positive")?;
    require(terms >= 1, "terms", 0.0, "at least 1")?;
    let count = move |rank| {
        Ok::<_, Invalid>((oversampling * hidden.planted(rank)?.degrees_of_freedom() as f64).ceil())
    };
    let generate = move |rank, seed| {
        Ok(hidden.planted(rank)?.sensing(count(rank)? as usize, terms, rank, seed)?)
    };
    Ok(Family::generated(hidden.shape, generate)
        .check(move |rank| Ok(9.0 * count(rank)? * terms as f64)))
}
