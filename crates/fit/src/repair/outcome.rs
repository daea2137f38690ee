//! A repaired matrix, with what changed in it.

use std::fmt;
use std::path::Path;

use lowrank_data::Ids;
use lowrank_data::write::{float, rounded, write_csv};
use lowrank_solver::{Block, Certificate, Domain, Solution};
use serde::Serialize;
use serde_json::json;

use super::square::Square;
use crate::entries::{Entries, name};
use crate::error::Result;
use crate::folder::{COMPLETED, ROOT};
use crate::model::Model;
use crate::options::{Choice, Options};
use crate::surface::{Offsets, Surface};

/// The changes that are listed.
const LISTED: usize = 5;
/// A change below this share of the largest entry is the solver's own error.
const UNCHANGED: f64 = 1e-8;
/// A diagonal this far from 1 was never meant to be that of correlations.
const NOT_UNIT: f64 = 0.1;
/// A variance that moves by this share of itself deserves a warning, if the largest is this many times it.
const SWAMPED: (f64, f64) = (0.1, 100.0);

/// The outcome of a [`repair`](crate::repair()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The repaired matrix, in the order of the model's rows.
    pub matrix: Block,
    /// The same as a model, which predicts any cell.
    pub model: Model,
    /// How the solver ended.
    pub solution: Solution,
    /// Whether another matrix could be nearer.
    pub certificate: Certificate,
    /// The Frobenius norm of the change, over the given entries of both triangles and without weights.
    pub distance: f64,
    /// The five largest changes, largest first.
    pub changes: Vec<Change>,
    /// The cells of one triangle that were filled.
    pub gaps: usize,
    /// Reasons not to trust the result, each with its remedy.
    pub warnings: Vec<String>,
}

/// An entry that was moved.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The label of its row.
    pub row: String,
    /// The label of its column.
    pub col: String,
    /// What was given.
    pub from: f64,
    /// What it is now.
    pub to: f64,
}

impl Repair {
    pub(super) fn new(
        entries: &Entries,
        given: &Square,
        bound: usize,
        solution: Solution,
        certificate: Certificate,
    ) -> Self {
        let (order, x) = (given.ids.count(), solution.point.to_dense());
        // Rounding must not make a reader's test of symmetry, or of the diagonal, fail.
        let matrix = Block::from_fn(order, order, |i, j| match solution.domain {
            Domain::Correlation if i == j => 1.0,
            Domain::Correlation => x[(i.max(j), i.min(j))].clamp(-1.0, 1.0),
            _ => x[(i.max(j), i.min(j))],
        });
        let known = || given.cells().filter(|&(i, j)| given.has(i, j));
        let moved = |cell: (usize, usize)| (matrix[cell] - given.values[cell]).abs();
        let squares = known().map(|(i, j)| moved((i, j)).powi(2) * if i == j { 1.0 } else { 2.0 });
        let distance = squares.sum::<f64>().sqrt();
        let noise = UNCHANGED * known().map(|cell| given.values[cell].abs()).fold(0.0, f64::max);
        let mut largest: Vec<(usize, usize)> = Vec::new();
        for cell in known().filter(|&cell| moved(cell) > noise) {
            largest.insert(largest.partition_point(|&other| moved(other) >= moved(cell)), cell);
            largest.truncate(LISTED);
        }
        let change = |(i, j)| Change {
            row: name(&given.ids, i),
            col: name(&given.ids, j),
            from: given.values[(i, j)],
            to: matrix[(i, j)],
        };
        let changes: Vec<Change> = largest.into_iter().map(change).collect();
        let gaps = given.cells().count() - known().count();
        let warnings = warnings(given, &matrix, &solution);

        let about = json!({
            "domain": solution.domain.name(),
            "rows": order,
            "cols": order,
            "observed": entries.sample.len(),
            "gaps": gaps,
            "rank": solution.last.rank,
            "f": solution.last.f,
            "stationarity": solution.last.stationarity,
            "stop": solution.stop.name(),
            "converged": solution.converged,
            "iterations": solution.last.iteration,
            "seconds": solution.time.as_secs_f64(),
            "lower_bound": certificate.lower_bound,
            "rank_binds": certificate.rank_binds,
            "certificate": certificate.to_string(),
            "distance": distance,
            "largest_changes": changes,
            "warnings": warnings,
        });
        let surface = Surface::new(Offsets::zero((order, order)), &solution.point);
        let options = Options { rank: Some(Choice::Given(bound)), ..Options::default() };
        let model = Model {
            rows: given.ids.clone(),
            cols: given.ids.clone(),
            about: about.as_object().cloned().unwrap_or_default(),
            ..Model::of(surface, entries, options)
        };
        Self { matrix, model, solution, certificate, distance, changes, gaps, warnings }
    }

    /// Writes the model to `folder`, with the matrix as `completed.csv` and its factor as `z.npy`.
    ///
    /// # Errors
    /// If a file cannot be written, or the folder holds a model that this may not `replace`.
    pub fn save(&self, folder: impl AsRef<Path>, replace: bool) -> Result<()> {
        let labels = if let Ids::Named(names) = &self.model.rows { &names[..] } else { &[] };
        let header = (!labels.is_empty()).then(|| [&self.model.titles[..1], labels].concat());
        let line = |i: usize| {
            labels
                .get(i)
                .cloned()
                .into_iter()
                .chain(self.matrix.row(i).iter().map(|&x| float(x)))
                .collect()
        };
        let lines = header.into_iter().chain((0..self.matrix.rows()).map(line));
        self.model.save_with(folder.as_ref(), replace, |staging| {
            staging.write(COMPLETED[0], |file| Ok(write_csv(file, lines)?))?;
            Ok(staging.put_block(ROOT, &self.solution.point.root())?)
        })
    }
}

fn warnings(given: &Square, x: &Block, solution: &Solution) -> Vec<String> {
    let (all, label) = (|| 0..x.rows(), |i| name(&given.ids, i));
    let variance = |i: usize| given.values[(i, i)];
    let largest = all().map(variance).fold(0.0, f64::max);
    let is_correlation = solution.domain == Domain::Correlation;
    let unfinished = (!solution.converged).then(|| {
        let remedy = match solution.stall {
            Some(_) => "loosen --tolerance, or bring the weights closer together",
            None => "raise --iterations or --time",
        };
        format!("the matrix is valid, but may not be the nearest: {}; {remedy}", solution.stop)
    });
    let not_unit =
        all().find(|&i| is_correlation && (variance(i) - 1.0).abs() > NOT_UNIT).map(|i| {
            format!(
                "the diagonal is {} at `{}`, not 1; for a covariance matrix, pass --domain psd",
                variance(i),
                label(i)
            )
        });
    let is_swamped = |&i: &usize| {
        (x[(i, i)] - variance(i)).abs() > SWAMPED.0 * variance(i)
            && (f64::MIN_POSITIVE..largest / SWAMPED.1).contains(&variance(i))
    };
    let swamped = all().filter(|_| !is_correlation).find(is_swamped).map(|i| {
        format!(
            "the variance of `{}` went from {} to {}, since larger variables outweigh it; repair the \
             correlations instead, or give --weights",
            label(i),
            rounded(variance(i), DIGITS),
            rounded(x[(i, i)], DIGITS)
        )
    });
    let no_variance = all().find(|&i| !given.has(i, i)).map(|i| {
        format!(
            "`{}` has no variance, and the other entries may not determine it; give it",
            label(i)
        )
    });
    let alone =
        all().find(|&i| x.rows() > 1 && !all().any(|j| j != i && given.has(i, j))).map(|i| {
            format!(
                "`{}` has no entry with any other variable, so its row is a guess; give one",
                label(i)
            )
        });
    [unfinished, not_unit, swamped, no_variance, alone].into_iter().flatten().collect()
}

const DIGITS: usize = 6;

impl fmt::Display for Repair {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Solution { domain, last, .. } = &self.solution;
        let kind = if *domain == Domain::Psd { "positive semidefinite" } else { "correlation" };
        let order = self.matrix.rows();
        writeln!(out, "Found a {order} × {order} {kind} matrix of rank {}.", last.rank)?;
        if self.gaps > 0 {
            writeln!(out, "Gaps filled, in one triangle: {}.", self.gaps)?;
        }
        if self.changes.is_empty() {
            writeln!(out, "No given entry had to move.")?;
        } else {
            let distance = rounded(self.distance, DIGITS);
            writeln!(
                out,
                "The given entries moved by {distance} in the Frobenius norm, and most at:"
            )?;
        }
        for Change { row, col, from, to } in &self.changes {
            let [from, to] = [*from, *to].map(|x| rounded(x, DIGITS));
            writeln!(out, "  {row}, {col}: from {from} to {to}")?;
        }
        let f = rounded(last.f, DIGITS);
        write!(
            out,
            "Half the sum of the weighted squared changes is f = {f}; {}.",
            self.certificate
        )
    }
}
