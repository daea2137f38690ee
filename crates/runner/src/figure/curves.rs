//! From stored rows to the curves of a figure, in the units of the data.

use std::collections::HashMap;

use lowrank_solver::Record;

use super::spec::{FigureSpec, GAP, Scale, Source};
use super::style::Style;
use crate::error::Result;
use crate::report::labels;
use crate::store::{Stored, Traces};
use crate::table::{Row, distinct, group};

pub(super) const MOST_PANELS: usize = 36;
const MOST_SERIES: usize = 48;
/// Repetitions are combined at no more than this many places along x.
const MOST_PLACES: usize = 400;

pub(super) struct Figure {
    pub title: Option<String>,
    pub series: Vec<Series>,
    pub panels: Vec<Panel>,
    pub panels_per_row: usize,
    /// What the rings on the curves mean.
    pub mark: Option<String>,
    /// Whether each point is a run of its own, and so gets a marker.
    pub discrete: bool,
    pub notes: Vec<String>,
}

pub(super) struct Series {
    pub label: String,
    pub style: Style,
}

pub(super) struct Panel {
    pub title: String,
    pub x: Quantity,
    pub y: Quantity,
    pub curves: Vec<Curve>,
}

pub(crate) struct Quantity {
    pub label: String,
    /// `None` to go by the values.
    pub scale: Option<Scale>,
    pub range: Option<[f64; 2]>,
}

pub(super) struct Curve {
    pub series: usize,
    pub points: Vec<Spread>,
    pub marks: Vec<(f64, f64)>,
}

/// The repetitions at one x.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    pub x: f64,
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Spread {
    pub(super) fn of(x: f64, mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let (&low, &high) = (values.first()?, values.last()?);
        // The lower median is a value that some run had.
        Some(Self { x, low, median: values[(values.len() - 1) / 2], high })
    }
}

pub(super) fn collect(spec: &FigureSpec, stored: &Stored) -> Result<Figure> {
    let data = Data::load(spec, stored)?;
    let rows = spec.filter.rows(&stored.runs);
    let (group_by, split_by) = grouping(spec, stored);
    let mut notes = Vec::new();
    let mut limit = |what: &str, groups: &mut Vec<Vec<Row>>, most: usize| {
        if groups.len() > most {
            notes.push(format!("Only the first {most} of {} {what} are shown.", groups.len()));
            groups.truncate(most);
        }
    };

    let mut members = group(rows.iter().copied(), &group_by);
    limit("series", &mut members, MOST_SERIES);
    let keys: Vec<_> = members.iter().map(|runs| runs[0].key(&group_by)).collect();
    let mut parts = group(rows.iter().copied(), &split_by);
    limit("sets of panels", &mut parts, (MOST_PANELS / spec.y.len()).max(1));

    let mut panels = Vec::new();
    for part in &parts {
        let groups = group(part.iter().copied(), &group_by);
        for y in &spec.y {
            let curve = |runs: &Vec<Row>| {
                let key = runs[0].key(&group_by);
                Some(data.curve(keys.iter().position(|known| *known == key)?, runs, y))
            };
            panels.push(Panel {
                title: labels::describe(&part[0], &split_by),
                x: data.quantity(&spec.x, spec.x_scale, spec.x_range),
                y: data.quantity(y, spec.y_scale, spec.y_range),
                curves: groups.iter().filter_map(curve).collect(),
            });
        }
    }

    let curves = || panels.iter().flat_map(|panel| &panel.curves);
    if curves().flat_map(|curve| &curve.points).any(|point| point.low < point.high) {
        notes.push("Lines are medians over runs, and bands span their range.".into());
    }
    if panels.is_empty() {
        notes.push("No run matches this figure's `where`.".into());
    }
    let marked = curves().any(|curve| !curve.marks.is_empty());
    Ok(Figure {
        title: spec.title.clone(),
        series: series(&members, &group_by),
        panels_per_row: match (parts.len(), spec.y.len()) {
            (2.., per_part @ 2..=4) => per_part,
            _ if panels.len() == 4 => 2,
            _ => 3,
        },
        mark: spec.mark.as_deref().filter(|_| marked).map(|column| labels::axis(column).into()),
        discrete: spec.from == Source::Runs,
        panels,
        notes,
    })
}

pub(super) fn of_trace(method: &str, trace: &[Record]) -> Figure {
    let panel = |column: &str, scale, value: fn(&Record) -> f64| {
        let quantity =
            |column, scale| Quantity { label: labels::axis(column).into(), scale, range: None };
        let finite = trace.iter().filter(|at| value(at).is_finite());
        let points =
            finite.filter_map(|at| Spread::of(at.iteration as f64, vec![value(at)])).collect();
        let curves = vec![Curve { series: 0, points, marks: Vec::new() }];
        Panel {
            title: String::new(),
            x: quantity("iteration", Some(Scale::Linear)),
            y: quantity(column, scale),
            curves,
        }
    };
    Figure {
        title: None,
        series: vec![Series { label: labels::method(method), style: Style::of_method(method, 0) }],
        panels: vec![
            panel("f", None, |at| at.f),
            panel("stationarity", Some(Scale::Log), |at| at.stationarity),
            panel("rank", Some(Scale::Linear), |at| at.rank as f64),
        ],
        panels_per_row: 3,
        mark: None,
        discrete: false,
        notes: Vec::new(),
    }
}

/// The columns that tell series apart, and panels. By default nothing that was swept is averaged.
pub(super) fn grouping(spec: &FigureSpec, stored: &Stored) -> (Vec<String>, Vec<String>) {
    let declared = || spec.group.iter().chain(&spec.split).flatten();
    let is_free = |column: &String| *column != spec.x && !declared().any(|name| name == column);
    let of_methods = ["method".to_owned()].into_iter().chain(stored.swept_method_parameters());
    let group_by = spec.group.clone().unwrap_or_else(|| of_methods.filter(is_free).collect());
    let of_problems = stored.swept_problem_parameters().into_iter();
    (group_by, spec.split.clone().unwrap_or_else(|| of_problems.filter(is_free).collect()))
}

fn series(members: &[Vec<Row>], group_by: &[String]) -> Vec<Series> {
    let methods = |runs: &[Row]| distinct(runs.iter().map(|run| run.text("method")));
    let all_methods = methods(&members.concat());
    let by_method = group_by.iter().any(|column| column == "method");
    let style = |index: usize| {
        let own = members[index][0].text("method");
        let variant = members[..index].iter().filter(|runs| runs[0].text("method") == own).count();
        match by_method || (members.len() == 1 && all_methods.len() == 1) {
            true => Style::of_method(&own, variant),
            false => Style::numbered(index),
        }
    };
    let one = |(index, runs): (usize, &Vec<Row>)| Series {
        label: labels::describe(&runs[0], group_by),
        style: style(index),
    };
    members.iter().enumerate().map(one).collect()
}

pub(super) struct Data<'a> {
    spec: &'a FigureSpec,
    traces: Traces,
    /// For each instance, the least f that any of its runs reached.
    best: HashMap<String, f64>,
    minimum_known: bool,
}

impl<'a> Data<'a> {
    pub(super) fn load(spec: &'a FigureSpec, stored: &Stored) -> Result<Self> {
        let named = spec.y.iter().chain([&spec.x]).chain(&spec.mark);
        let wanted: Vec<&str> = named.map(|name| if name == GAP { "f" } else { name }).collect();
        let traces =
            if spec.from == Source::Traces { stored.traces(&wanted)? } else { Traces::default() };
        let mut best = HashMap::new();
        for run in stored.runs.rows() {
            if let Some(f) = run.number("f").filter(|f| f.is_finite()) {
                let least: &mut f64 = best.entry(run.text("instance")).or_insert(f);
                *least = least.min(f);
            }
        }
        let mut finished = stored.runs.rows().filter(|run| run.number("f").is_some());
        Ok(Self {
            spec,
            traces,
            best,
            minimum_known: finished.all(|run| run.number("f_min").is_some()),
        })
    }

    pub(super) fn quantity(
        &self,
        column: &str,
        scale: Option<Scale>,
        range: Option<[f64; 2]>,
    ) -> Quantity {
        let label = match column {
            GAP if self.minimum_known => "f − f*",
            GAP => "f − least f of any run",
            column => labels::axis(column),
        };
        let usual = match column {
            GAP | "stationarity" | "sigma_min" | "delta" | "recovery_error" => Some(Scale::Log),
            "f" => None,
            _ => Some(Scale::Linear),
        };
        Quantity { label: label.into(), scale: scale.or(usual), range }
    }

    /// The values of `column` for one run: one, or one for each iterate.
    pub(super) fn values(&self, run: &Row, column: &str) -> Vec<f64> {
        if column != GAP {
            return match self.spec.from {
                Source::Runs => vec![run.number(column).unwrap_or(f64::NAN)],
                _ => {
                    let id = run.number("run").unwrap_or(f64::NAN) as u64;
                    self.traces.of(id, column).unwrap_or_default().to_vec()
                }
            };
        }
        let gap = |f: f64| match (
            self.minimum_known,
            run.number("f_min"),
            self.best.get(&run.text("instance")),
        ) {
            // A difference below the rounding error of f* is drawn at that error.
            (true, Some(minimum), _) if f.is_finite() => {
                (f - minimum).max(f64::EPSILON * minimum.abs())
            }
            // The best run ends at its own reference, which is no sign of convergence.
            (false, _, Some(&best)) if f > best => f - best,
            (false, _, Some(&best)) if self.spec.from == Source::Runs => f - best,
            _ => f64::NAN,
        };
        self.values(run, "f").into_iter().map(gap).collect()
    }

    fn path(&self, run: &Row, y: &str) -> Vec<(f64, f64)> {
        self.values(run, &self.spec.x).into_iter().zip(self.values(run, y)).collect()
    }

    fn curve(&self, series: usize, runs: &[Row], y: &str) -> Curve {
        let finite = |&(x, y): &(f64, f64)| x.is_finite() && y.is_finite();
        let paths = runs.iter().map(|run| self.path(run, y).into_iter().filter(finite).collect());
        let paths: Vec<Vec<(f64, f64)>> = paths.filter(|path: &Vec<_>| !path.is_empty()).collect();
        let points = match (self.spec.from, &paths[..]) {
            (Source::Runs, _) => combine_points(paths.concat()),
            (_, [only]) => only.iter().filter_map(|&(x, y)| Spread::of(x, vec![y])).collect(),
            _ => combine_paths(paths),
        };
        let marks = match (&self.spec.mark, runs) {
            (Some(column), [only]) => {
                let (counter, path) = (self.values(only, column), self.path(only, y));
                let changed = (1..counter.len()).filter(|&i| counter[i] != counter[i - 1]);
                changed.map(|i| path[i]).filter(finite).collect()
            }
            _ => Vec::new(),
        };
        Curve { series, points, marks }
    }
}

fn combine_points(mut points: Vec<(f64, f64)>) -> Vec<Spread> {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let at_one_x =
        |same: &[(f64, f64)]| Spread::of(same[0].0, same.iter().map(|point| point.1).collect());
    points.chunk_by(|a, b| a.0 == b.0).filter_map(at_one_x).collect()
}

/// At each x, every run contributes the last value that it had reached. A run that has ended keeps
/// its final value, so the median never jumps because a run dropped out.
fn combine_paths(mut paths: Vec<Vec<(f64, f64)>>) -> Vec<Spread> {
    paths.iter_mut().for_each(|path| path.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let mut places: Vec<f64> = paths.iter().flatten().map(|point| point.0).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    let stride = places.len().div_ceil(MOST_PLACES).max(1);
    let chosen =
        |&(i, _): &(usize, &f64)| i < MOST_PLACES / 4 || i % stride == 0 || i + 1 == places.len();
    let at = |(_, &x): (usize, &f64)| {
        let reached =
            |path: &Vec<(f64, f64)>| Some(path[..path.partition_point(|p| p.0 <= x)].last()?.1);
        Spread::of(x, paths.iter().filter_map(reached).collect())
    };
    places.iter().enumerate().filter(chosen).filter_map(at).collect()
}
