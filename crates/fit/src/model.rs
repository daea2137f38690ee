//! A fitted model, and what it predicts.

use lowrank_data::{Ids, SparseMatrix};
use lowrank_problems::Loss;
use lowrank_solver::Block;
use rayon::prelude::*;
use serde_json::{Map, Value};

use crate::auto::Posterior;
use crate::clicks::data::positive;
use crate::clicks::ranking::Recommender;
use crate::clicks::rule::ClickRule;
use crate::entries::{Entries, name};
use crate::error::{Error, Result};
use crate::given::Rule;
use crate::limits::{Exception, Limits};
use crate::options::{BAD_RANGE, Options, is_range};
use crate::sample::{Sample, Seen};
use crate::surface::Surface;
use crate::top;

/// The index of a row and of a column. `None` stands for an id that the model has never seen.
pub type Cell = (Option<usize>, Option<usize>);

/// Offsets and a matrix of low rank, with the names of their rows and columns.
///
/// An index beyond [`Self::rows`] or [`Self::cols`] counts as an id that was never seen.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) surface: Surface,
    pub(crate) rows: Ids,
    pub(crate) cols: Ids,
    pub(crate) titles: [String; 2],
    pub(crate) limits: Limits,
    pub(crate) options: Options,
    /// A fit with a rank has a rule, and the automatic fit has a posterior. With errors, both.
    pub(crate) rule: Option<Rule>,
    pub(crate) posterior: Option<Posterior>,
    /// A model of clicks has this in place of both.
    pub(crate) clicks: Option<ClickRule>,
    /// The first release did not save this.
    pub(crate) seen: Option<Seen>,
    /// Whatever else `summary.json` holds.
    pub(crate) about: Map<String, Value>,
}

impl Model {
    /// The bare `surface`, with the names of `entries`. It has no range and no rule for new rows.
    pub(crate) fn of(surface: Surface, entries: &Entries, options: Options) -> Self {
        Self {
            surface,
            rows: entries.rows.clone(),
            cols: entries.cols.clone(),
            titles: entries.titles.clone(),
            limits: Limits::everywhere(None),
            options,
            rule: None,
            posterior: None,
            clicks: None,
            seen: None,
            about: Map::new(),
        }
    }

    /// The names of the rows.
    pub fn rows(&self) -> &Ids {
        &self.rows
    }

    /// The names of the columns.
    pub fn cols(&self) -> &Ids {
        &self.cols
    }

    /// What the data called their row ids and their column ids. Empty where they did not say.
    pub fn titles(&self) -> &[String; 2] {
        &self.titles
    }

    /// U, the singular values and V of the part of low rank.
    pub fn svd(&self) -> (&Block, &[f64], &Block) {
        (&self.surface.u, &self.surface.sigma, &self.surface.v)
    }

    /// The mean, the rows' offsets and the columns' offsets.
    pub fn offsets(&self) -> (f64, &[f64], &[f64]) {
        let offsets = &self.surface.offsets;
        (offsets.mean, &offsets.rows, &offsets.cols)
    }

    /// The options that fit the same kind of model again, with all that was chosen now given. They
    /// say nothing of how hard to try.
    pub fn options(&self) -> &Options {
        &self.options
    }

    fn inside(&self, (row, col): Cell) -> Cell {
        (row.filter(|&i| i < self.rows.count()), col.filter(|&j| j < self.cols.count()))
    }

    /// The prediction for a cell. With the logistic loss, it is the probability of the label 1.
    pub fn predict(&self, row: Option<usize>, col: Option<usize>) -> f64 {
        let (row, col) = self.inside((row, col));
        let x = self.surface.at(row, col);
        let is_logistic = self.options.loss == Loss::Logistic;
        self.limits.apply((row, col), if is_logistic { 1.0 / (1.0 + (-x).exp()) } else { x })
    }

    /// For each of the `cells`, how far an observation there is expected to lie from the prediction,
    /// noise included. It is NaN in a table's column whose values never varied.
    ///
    /// # Errors
    /// Unless the fit was automatic, or had [`Options::errors`].
    pub fn standard_errors(&self, cells: &[Cell]) -> Result<Vec<f64>> {
        if self.clicks.is_some() {
            return Err(Error::Model("a model of clicks has no standard errors".into()));
        }
        let (posterior, seen) = self.posterior.as_ref().zip(self.seen.as_ref()).ok_or_else(|| {
            Error::Model("this model has no standard errors; fit it again with --errors, or without --rank".into())
        })?;
        let mut order: Vec<(Cell, usize)> =
            cells.iter().map(|&cell| self.inside(cell)).zip(0..).collect();
        order.par_sort_unstable();
        let of_row = |same: &[(Cell, usize)]| {
            let (row, cols): (_, Vec<_>) =
                (same[0].0.0, same.iter().map(|((_, col), _)| *col).collect());
            let error = |((mean, variance), col): ((f64, f64), _)| {
                // A fit with a rank is off by its distance from the posterior's mean as well.
                let bias = if self.rule.is_some() {
                    self.predict(row, col) - self.limits.apply((row, col), mean)
                } else {
                    0.0
                };
                (variance + bias * bias).sqrt()
            };
            posterior
                .predictive(seen, row, &cols)
                .into_iter()
                .zip(cols)
                .map(error)
                .collect::<Vec<_>>()
        };
        let sorted: Vec<f64> =
            order.par_chunk_by(|a, b| a.0.0 == b.0.0).flat_map_iter(of_row).collect();
        let mut errors = vec![0.0; cells.len()];
        order.iter().zip(sorted).for_each(|(&(_, place), error)| errors[place] = error);
        Ok(errors)
    }

    /// The `count` columns with the highest predictions among those that `row` had no entry in,
    /// best first. The order is that before the predictions are kept to a range. A model of clicks gives
    /// the popular columns to a row of which it knows nothing.
    ///
    /// # Errors
    /// If the model was saved without the places of its entries.
    pub fn top(&self, row: Option<usize>, count: usize) -> Result<Vec<usize>> {
        Ok(self.tops(&[row], count)?.concat())
    }

    /// The [`top`](Self::top) of each of the `rows`, found many times faster than one by one, on the
    /// threads of the current pool. It needs no more memory than the columns' factors and the answer.
    ///
    /// # Errors
    /// If the model was saved without the places of its entries.
    pub fn tops(&self, rows: &[Option<usize>], count: usize) -> Result<Vec<Vec<usize>>> {
        let seen = self.seen.as_ref().ok_or_else(|| {
            Error::Model("this model does not say which entries it saw; give them with --new-rows, or fit it again".into())
        })?;
        let rows: Vec<_> = rows.iter().map(|&row| self.inside((row, None)).0).collect();
        let surface = &self.surface;
        Ok(match &self.clicks {
            Some(rule) => Recommender { surface, seen, popular: &rule.popular }.best(&rows, count),
            None => top::best(surface, seen, &rows, count),
        })
    }

    /// The same model with its predictions kept to `range`, in place of any other.
    ///
    /// # Errors
    /// Unless the range rises. Its ends may be infinite.
    pub fn within(mut self, range: [f64; 2]) -> Result<Self> {
        if !is_range(range) {
            return Err(Error::Options(BAD_RANGE.into()));
        }
        (self.limits, self.options.range) = (Limits::everywhere(Some(range)), Some(range));
        Ok(self)
    }

    /// The model for the rows of `entries`, with the columns as they were learned: nothing is fitted
    /// again. Columns are matched by name, and the entries of unknown ones are passed over.
    ///
    /// # Errors
    /// If no column is known, or the values do not suit the loss.
    pub fn with_rows(&self, entries: &Entries) -> Result<Self> {
        let sample = self.aligned(entries)?;
        let sample = if self.clicks.is_some() { positive(&sample)? } else { sample };
        self.options.loss.check(sample.observed.values())?;
        let posterior =
            self.posterior.as_ref().map(|posterior| posterior.with_rows(&sample)).transpose()?;
        let surface = match (&self.clicks, &self.rule, &posterior) {
            (Some(rule), ..) => rule.fold_in(&self.surface, &sample)?,
            (_, Some(rule), _) => rule.fold_in(&self.surface, self.options.loss, &sample)?,
            (.., Some(posterior)) => posterior.surface()?,
            (None, None, None) => {
                return Err(Error::Model(
                    "this model has no rule for new rows; fit it again".into(),
                ));
            }
        };
        let mut model = Self {
            cols: self.cols.clone(),
            titles: self.titles.clone(),
            limits: self.limits.clone(),
            rule: self.rule.clone(),
            clicks: self.clicks.clone(),
            posterior,
            seen: Some(Seen::of(&sample)),
            ..Self::of(surface, entries, self.options.clone())
        };
        if self.options.range.is_none() {
            let exception = |i| Some((i, model.exception(&sample, i)?));
            model.limits.exceptions =
                (0..model.rows.count()).into_par_iter().filter_map(exception).collect();
        }
        Ok(model)
    }

    /// A range that was only guessed yields to a new row that does not keep to it.
    fn exception(&self, sample: &Sample, row: usize) -> Option<Exception> {
        let (limits, seen) = (&self.limits, self.seen.as_ref()?);
        let own = sample.row(row).map(|(j, x, _)| limits.disproved_by_value(j, x));
        let gaps = (0..limits.columns.len()).filter(|&j| !seen.has(row, j)).map(|j| {
            let error = || {
                Some(self.posterior.as_ref()?.predictive(seen, Some(row), &[Some(j)])[0].1.sqrt())
            };
            let x = self.surface.at(Some(row), Some(j));
            limits.disproved_by_prediction(j, x, || error().unwrap_or(f64::INFINITY))
        });
        // A prediction never disproves a sign, so it matters only if no value disproves anything.
        own.flatten().max().or_else(|| gaps.flatten().next())
    }

    /// The entries in this model's columns.
    fn aligned(&self, entries: &Entries) -> Result<Sample> {
        let cols = entries.cols.places(&self.cols);
        let is_bare = matches!(entries.cols, Ids::Numbered { .. }) && entries.form.is_some();
        if cols.iter().all(Option::is_none) || (is_bare && cols.len() != self.cols.count()) {
            return Err(Error::Entries(format!(
                "these are not the model's {} columns, such as `{}`; give the new rows the header of the fitted data",
                self.cols.count(),
                name(&self.cols, 0)
            )));
        }
        let known = entries
            .sample
            .entries()
            .filter_map(|([i, j], x, weight)| Some((i as u32, cols[j]? as u32, x, weight)));
        let mut known: Vec<_> = known.collect();
        known.sort_unstable_by_key(|&(i, j, ..)| (i, j));
        let weights =
            entries.sample.weights.as_ref().map(|_| known.iter().map(|entry| entry.3).collect());
        let triplets = known.into_iter().map(|(i, j, x, _)| (i, j, x)).collect();
        let observed =
            SparseMatrix::from_triplets((entries.rows.count(), self.cols.count()), triplets)?;
        Ok(Sample { observed, weights })
    }

    /// The factors of the part of low rank, for data with these ids. Ids that it lacks get zeros.
    pub(crate) fn factors_for(&self, rows: &Ids, cols: &Ids) -> [Block; 2] {
        let arranged = |factor: &Block, own: &Ids, wanted: &Ids| {
            let places = wanted.places(own);
            Block::from_fn(places.len(), factor.cols(), |i, l| {
                places[i].map_or(0.0, |i| factor[(i, l)])
            })
        };
        let Surface { u, sigma, v, .. } = &self.surface;
        [arranged(u, &self.rows, rows).times_diagonal(sigma), arranged(v, &self.cols, cols)]
    }
}
