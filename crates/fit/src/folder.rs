//! A model's folder. `docs/models.md` lists its files.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use lowrank_data::write::{Cause, Staging, WriteError, float, unguard, write_csv, write_npy};
use lowrank_data::{FileError, Ids, read_npy};
use lowrank_problems::LossName;
use lowrank_solver::Pattern;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::auto::{self, Posterior};
use crate::checksums;
use crate::clicks::rule::{self as clicks, ClickRule};
use crate::error::{Error, Result};
use crate::given::Rule;
use crate::limits::{Ends, Exception, Limits, from_ends, to_ends};
use crate::model::Model;
use crate::options::{Choice, Options, Units};
use crate::replace::{READY, Replacement, SUMMARY, settle};
use crate::sample::Seen;
use crate::surface::{Offsets, Surface};

/// Format 2 adds a range for the predictions, and format 3 stores a posterior without padding, or
/// the rule of a model of clicks. A model is written in the lowest format that holds it.
const FORMAT_VERSION: u64 = 3;
const SEEN: &str = "seen.npy";
const WEIGHTS: &str = "seen-weights.npy";
const RULE: &str = "rule.json";
pub(crate) const COMPLETED: [&str; 2] = ["completed.csv", "completed-errors.csv"];
pub(crate) const CONVERGENCE: [&str; 3] = ["convergence.svg", "convergence.pdf", "convergence.png"];
pub(crate) const COMPONENTS: [&str; 3] = ["components.csv", "loadings.csv", "scores.csv"];
pub(crate) const ROOT: &str = "z.npy";
pub(crate) const PAGE: &str = "report.html";
/// The files whose presence means that a folder holds a model.
const MARKS: [&str; 8] =
    [READY, "u.npy", "s.npy", "v.npy", "rows.csv", "cols.csv", SUMMARY, COMPLETED[0]];

/// The part of `summary.json` that a prediction depends on.
#[derive(Deserialize, Serialize)]
struct Essentials {
    format_version: u64,
    loss: LossName,
    mean: f64,
    titles: [String; 2],
    #[serde(default)]
    range: Ends,
    /// The rows that the range has yielded to.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    range_exceptions: BTreeMap<String, Exception>,
    #[serde(flatten)]
    settings: Settings,
}

/// The part that a later fit goes on with. Older models lack some of it.
#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct Settings {
    automatic: bool,
    implicit: bool,
    rank_bound: usize,
    penalty: f64,
    offsets: bool,
    threshold: Option<f64>,
    units: Option<Units>,
    given_range: Option<Ends>,
    errors: bool,
    holdout: Option<f64>,
    seed: u64,
    /// The optional files that belong to this model. Others may be left from an earlier one.
    files: Vec<String>,
}

impl Model {
    /// Whether `folder` holds a model, or part of one, that saving there would replace.
    pub fn is_in(folder: impl AsRef<Path>) -> bool {
        MARKS.iter().any(|name| folder.as_ref().join(name).exists())
    }

    /// All that `summary.json` holds, but for the checksums of the files.
    pub fn summary_json(&self) -> Value {
        let Options { rank, offsets, loss, units, range, errors, holdout, seed, .. } = self.options;
        let (loss, threshold) = loss.parts();
        let weighted = self.seen.as_ref().is_some_and(|seen| seen.weights.is_some());
        let files = [
            (SEEN, self.seen.is_some()),
            (WEIGHTS, weighted),
            (RULE, self.rule.is_some()),
            (clicks::FILES[0], self.clicks.is_some()),
            (auto::FILES[0], self.posterior.is_some()),
        ];
        let settings = Settings {
            automatic: rank.is_none(),
            implicit: self.clicks.is_some(),
            rank_bound: self.options.given_rank().unwrap_or(self.surface.sigma.len()),
            penalty: self.options.given_penalty().unwrap_or(0.0),
            given_range: range.map(to_ends),
            files: files.iter().filter(|file| file.1).map(|file| file.0.into()).collect(),
            offsets,
            threshold,
            units,
            errors,
            holdout,
            seed,
        };
        let mut summary = json!(Essentials {
            format_version: match self.posterior {
                Some(_) => 3,
                None if self.clicks.is_some() => 3,
                None if self.limits.are_none() => 1,
                None => 2,
            },
            loss,
            mean: self.surface.offsets.mean,
            titles: self.titles.clone(),
            range: to_ends(self.limits.all),
            range_exceptions: self
                .limits
                .exceptions
                .iter()
                .map(|(i, &left)| (i.to_string(), left))
                .collect(),
            settings,
        });
        for (key, value) in &self.about {
            if summary.get(key).is_none() || key == "rank_bound" {
                summary[key] = value.clone();
            }
        }
        summary
    }

    /// Adds a `key` of the caller's own to `summary.json`, such as where the data came from.
    pub fn remember(&mut self, key: &str, value: Value) {
        self.about.insert(key.into(), value);
    }

    /// Writes the model to `folder`, in place of any other. However this ends, the folder holds the
    /// old model or the new one, whole.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.save_with(folder.as_ref(), true, |_| Ok(()))
    }

    /// [`Self::save`], for a `folder` that holds no model. Of several that try at once, one succeeds.
    ///
    /// # Errors
    /// If it holds one, or a file cannot be written.
    pub fn save_new(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.save_with(folder.as_ref(), false, |_| Ok(()))
    }

    /// Saves the model along with the files that `more` stages.
    pub(crate) fn save_with(
        &self,
        folder: &Path,
        may_replace: bool,
        more: impl FnOnce(&mut Staging) -> Result<()>,
    ) -> Result<()> {
        let replacement = Replacement::begin(folder)?;
        let (draft, replaces) = (&replacement.draft, Self::is_in(folder));
        if replaces && !may_replace {
            let remedy = "save this one elsewhere, or pass --force to replace it";
            return Err(Error::Model(format!(
                "{} already holds a model; {remedy}",
                folder.display()
            )));
        }
        let mut staging = Staging::new(draft)?;
        more(&mut staging)?;
        self.stage(&mut staging)?;
        let names: Vec<String> = staging.names().collect();
        staging.commit()?;

        let (mut summary, mut staging) = (self.summary_json(), Staging::new(draft)?);
        let checksums =
            checksums::of(draft, &names).map_err(|error| WriteError::new(folder, error))?;
        summary[checksums::KEY] = checksums.into();
        staging.put_json(SUMMARY, &summary)?;
        staging.commit()?;
        let optional =
            [&outputs()[..], &auto::FILES, &clicks::FILES, &[SEEN, WEIGHTS, RULE]].concat();
        Ok(replacement.commit(if replaces { &optional } else { &[] })?)
    }

    fn stage(&self, staging: &mut Staging) -> Result<()> {
        let Surface { offsets, u, sigma, v } = &self.surface;
        staging.put_block("u.npy", u)?;
        staging.write("s.npy", |file| Ok(write_npy(file, &[sigma.len()], sigma.clone())?))?;
        staging.put_block("v.npy", v)?;
        staging.write("rows.csv", |file| write_ids(file, &self.rows, &offsets.rows, &[]))?;
        staging.write("cols.csv", |file| {
            write_ids(file, &self.cols, &offsets.cols, &self.limits.columns)
        })?;
        if let Some(seen) = &self.seen {
            staging.write(SEEN, |file| write_seen(file, &seen.pattern))?;
            if let Some(all) = &seen.weights {
                staging.write(WEIGHTS, |file| {
                    Ok(write_npy(file, &[1, all.len()], all.iter().copied())?)
                })?;
            }
        }
        self.clicks.iter().try_for_each(|rule| rule.stage(staging))?;
        self.rule.iter().try_for_each(|rule| staging.put_json(RULE, rule))?;
        Ok(self.posterior.iter().try_for_each(|posterior| posterior.stage(staging))?)
    }

    /// The model that was saved in `folder`, by this release or an earlier one.
    ///
    /// # Errors
    /// If a file is missing, damaged or not the one that was saved, or the format is a later one.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let damaged = |name: &'static str| {
            move |cause: Cause| {
                let remedy = "give the folder that `lowrank solve` wrote, or fit again";
                let message = format!("cannot read the model: {cause}; {remedy}");
                Error::from(FileError::new(&folder.join(name), None, message))
            }
        };
        let _turn = settle(folder).map_err(|error| {
            let cause = format!("its saving was cut off, and cannot be finished here ({error})");
            FileError::new(
                folder,
                None,
                format!(
                    "cannot read the model: {cause}; copy the whole folder to where you may write"
                ),
            )
        })?;
        let (essentials, mut about) =
            read_summary(&folder.join(SUMMARY)).map_err(damaged(SUMMARY))?;
        checksums::check(
            folder,
            &about.shift_remove(checksums::KEY).unwrap_or_default(),
            &outputs(),
        )?;
        let ids = |name| read_ids(&folder.join(name)).map_err(damaged(name));
        let ((rows, row_offsets, _), (cols, col_offsets, columns)) =
            (ids("rows.csv")?, ids("cols.csv")?);
        let (u, v) = (read_npy(&folder.join("u.npy"))?, read_npy(&folder.join("v.npy"))?);
        let sigma = read_npy(&folder.join("s.npy"))?.transpose();
        let sigma = if sigma.rows() == 1 { sigma.row(0).to_vec() } else { Vec::new() };
        let sizes = [rows.count(), cols.count()];
        if [[u.rows(), v.rows()], [u.cols(), v.cols()]] != [sizes, [sigma.len(); 2]]
            || sizes.contains(&0)
        {
            return Err(damaged("u.npy")(DISAGREE.into()));
        }
        let Essentials { loss, mean, titles, range, range_exceptions, settings, .. } = essentials;
        let surface = Surface {
            offsets: Offsets { mean, rows: row_offsets, cols: col_offsets },
            u,
            sigma,
            v,
        };

        let has = |name: &str| settings.files.iter().any(|file| file == name);
        let seen = has(SEEN).then(|| read_seen(folder, sizes, has(WEIGHTS)).map_err(damaged(SEEN)));
        let posterior = has(auto::FILES[0])
            .then(|| Posterior::load(folder, sizes).map_err(damaged(auto::FILES[0])));
        let clicks = settings.implicit.then(|| ClickRule::load(folder, &surface));
        let clicks = clicks.transpose().map_err(damaged(clicks::FILES[0]))?;
        let rule = match has(RULE) {
            true => Some(read_rule(&folder.join(RULE), sizes[1]).map_err(damaged(RULE))?),
            false => (!settings.automatic && !settings.implicit)
                .then(|| Rule::guessed(&surface, settings.penalty)),
        };
        let options = Options {
            rank: (!settings.automatic).then_some(Choice::Given(settings.rank_bound)),
            penalty: (!settings.automatic).then_some(Choice::Given(settings.penalty)),
            offsets: settings.offsets,
            loss: loss.with(settings.threshold),
            units: settings.units,
            range: settings.given_range.map(from_ends),
            errors: settings.errors,
            implicit: settings.implicit,
            click_weight: clicks.as_ref().map(|rule| rule.weights.click),
            penalty_growth: clicks.as_ref().map(|rule| rule.weights.growth),
            holdout: settings.holdout,
            seed: settings.seed,
            ..Options::default()
        };
        let (seen, posterior) = (seen.transpose()?, posterior.transpose()?);
        let exceptions =
            range_exceptions.into_iter().filter_map(|(i, left)| Some((i.parse().ok()?, left)));
        let limits = Limits { all: from_ends(range), columns, exceptions: exceptions.collect() };
        Ok(Self {
            surface,
            rows,
            cols,
            titles,
            limits,
            options,
            rule,
            clicks,
            posterior,
            seen,
            about,
        })
    }
}

/// The files that are written for the user, who may change or remove them.
fn outputs() -> Vec<&'static str> {
    [&COMPLETED[..], &COMPONENTS, &CONVERGENCE, &[PAGE, ROOT]].concat()
}

const DISAGREE: &str = "the sizes of its files disagree";

fn read_summary(path: &Path) -> Result<(Essentials, Map<String, Value>), Cause> {
    let summary: Map<String, Value> = serde_json::from_slice(&std::fs::read(path)?)?;
    match summary.get("format_version").and_then(Value::as_u64) {
        Some(version) if version > FORMAT_VERSION => {
            Err(format!("it has format {version}, so upgrade lowrank").into())
        }
        _ => Ok((serde_json::from_value(summary.clone().into())?, summary)),
    }
}

fn read_rule(path: &Path, cols: usize) -> Result<Rule, Cause> {
    let rule: Rule = serde_json::from_slice(&std::fs::read(path)?)?;
    if rule.scales.as_ref().is_some_and(|all| all.len() != cols) {
        Err(DISAGREE.into())
    } else {
        Ok(rule)
    }
}

fn write_ids(
    out: impl Write,
    ids: &Ids,
    offsets: &[f64],
    limits: &[[f64; 2]],
) -> Result<(), Cause> {
    let header = ["id", "offset", "low", "high"].map(String::from);
    let line = |(index, id): (usize, std::borrow::Cow<str>)| {
        let ends = limits.get(index).into_iter().flat_map(|&range| to_ends(range));
        let ends = ends.map(|end| end.map(float).unwrap_or_default());
        [id.into_owned(), float(offsets[index])].into_iter().chain(ends).collect()
    };
    let header = header[..if limits.is_empty() { 2 } else { 4 }].to_vec();
    Ok(write_csv(out, [header].into_iter().chain(ids.names().enumerate().map(line)))?)
}

/// The ids, their offsets, and their limits if they have any.
type Listed = (Ids, Vec<f64>, Vec<[f64; 2]>);

fn read_ids(path: &Path) -> Result<Listed, Cause> {
    let (mut ids, mut offsets, mut limits) = (Vec::new(), Vec::new(), Vec::new());
    let mut table = csv::Reader::from_path(path)?;
    let is_limited = table.headers()?.get(2) == Some("low");
    for record in table.records() {
        let record = record?;
        let (id, offset): (&str, f64) = record.deserialize(None)?;
        ids.push(unguard(id).to_owned());
        offsets.push(offset);
        if is_limited {
            let (_, _, low, high): (&str, f64, _, _) = record.deserialize(None)?;
            limits.push(from_ends([low, high]));
        }
    }
    Ok((Ids::Named(ids), offsets, limits))
}

/// The entries' rows above their columns, as integers of 32 bits.
fn write_seen(out: &mut impl Write, seen: &Pattern) -> Result<(), Cause> {
    let (mut header, (_, cols)) = (Vec::new(), seen.compressed());
    write_npy(&mut header, &[2, cols.len()], [])?;
    let kind = header.windows(3).position(|text| text == b"<f8").ok_or("no type in the header")?;
    header[kind..kind + 3].copy_from_slice(b"<u4");
    out.write_all(&header)?;
    let mut places = seen.positions().map(|(i, _)| i as u32).chain(cols.iter().copied());
    Ok(places.try_for_each(|place| out.write_all(&place.to_le_bytes()))?)
}

fn read_seen(folder: &Path, [rows, cols]: [usize; 2], weighted: bool) -> Result<Seen, Cause> {
    let places = read_npy(&folder.join(SEEN))?;
    let weights = weighted.then(|| read_npy(&folder.join(WEIGHTS))).transpose()?;
    let is_valid = places.rows() == 2
        && weights.iter().all(|weights| [weights.rows(), weights.cols()] == [1, places.cols()]);
    let positions = (0..places.cols()).map(|e| (places[(0, e)] as u32, places[(1, e)] as u32));
    let pattern = is_valid.then(|| Pattern::from_positions((rows, cols), positions).ok());
    Ok(Seen {
        pattern: pattern.flatten().ok_or(DISAGREE)?,
        weights: weights.map(|all| all.row(0).to_vec()),
    })
}
