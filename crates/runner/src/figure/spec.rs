//! An entry of `figures:`.

use serde::Deserialize;

use crate::report::{Filter, check_column};
use crate::store::trace_columns;
use crate::yaml::Invalid;

/// f − f*, which a figure can show although it is not stored.
pub(super) const GAP: &str = "gap";

#[derive(Clone, Default, Deserialize)]
pub(crate) struct FigureSpec {
    pub name: String,
    pub(super) title: Option<String>,
    #[serde(default)]
    pub(super) from: Source,
    pub(super) x: String,
    pub(super) y: Vec<String>,
    pub(super) x_scale: Option<Scale>,
    pub(super) y_scale: Option<Scale>,
    pub(super) x_range: Option<[f64; 2]>,
    pub(super) y_range: Option<[f64; 2]>,
    pub(super) group: Option<Vec<String>>,
    pub(super) split: Option<Vec<String>>,
    #[serde(default, rename = "where")]
    pub(super) filter: Filter,
    pub(super) mark: Option<String>,
    /// Makes the figure a heat map of this column over x and y.
    pub(super) colour: Option<String>,
    pub(super) colour_scale: Option<Scale>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Source {
    /// A point for each iterate.
    #[default]
    Traces,
    /// A point for each run.
    Runs,
    /// A heat map of the data and of each solution. `x`, `y` and `colour` are then just labels.
    Matrices,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scale {
    Linear,
    Log,
}

impl FigureSpec {
    /// The figure of an experiment that declares none.
    pub(crate) fn convergence() -> Self {
        Self {
            name: "convergence".into(),
            x: "iteration".into(),
            y: ["f", "stationarity", "sigma_min"].map(String::from).into(),
            ..Self::default()
        }
    }

    pub(crate) fn shows_matrices(&self) -> bool {
        self.from == Source::Matrices
    }

    /// `runs` are the columns of `runs.csv`.
    pub(crate) fn check(&self, runs: &[String]) -> Result<(), Invalid> {
        if self.shows_matrices() {
            return self.filter.check(runs);
        }
        let traces: Vec<String> = trace_columns().into_iter().map(String::from).collect();
        let (own, other) =
            if self.from == Source::Runs { (runs, "traces") } else { (&traces[..], "runs") };
        let words = ["method", "problem", "stop", "error"];
        let numeric = own.iter().filter(|column| !words.contains(&column.as_str())).cloned();
        let numeric: Vec<String> = numeric.chain([GAP.into()]).collect();
        let on_axis = |name: &String| match check_column(name, &numeric) {
            Err(_) if !own.contains(name) && (runs.contains(name) || traces.contains(name)) => Err(
                Invalid::new(format!("`{name}` is a column of the {other}; set `from: {other}`")),
            ),
            checked => checked,
        };

        on_axis(&self.x).map_err(|e| e.at("x"))?;
        self.y.iter().try_for_each(on_axis).map_err(|e| e.at("y"))?;
        if self.y.is_empty() {
            return Err(Invalid::new("name at least one column").at("y"));
        }
        for (key, names) in [("group", &self.group), ("split", &self.split)] {
            names
                .iter()
                .flatten()
                .try_for_each(|name| check_column(name, runs))
                .map_err(|e| e.at(key))?;
        }
        for (key, range, scale) in
            [("x_range", self.x_range, self.x_scale), ("y_range", self.y_range, self.y_scale)]
        {
            let floor = if scale == Some(Scale::Log) { 0.0 } else { f64::NEG_INFINITY };
            if range.is_some_and(|[low, high]| !(floor < low && low < high && high.is_finite())) {
                return Err(
                    Invalid::new("write [low, high], with both positive on a log axis").at(key)
                );
            }
        }
        if let Some(colour) = &self.colour {
            if self.from != Source::Runs || self.y.len() != 1 {
                return Err(
                    Invalid::new("a heat map needs `from: runs` and a single `y`").at("colour")
                );
            }
            on_axis(colour).map_err(|e| e.at("colour"))?;
        }
        if let Some(mark) = &self.mark {
            let allowed = if self.from == Source::Traces { &traces[..] } else { &[] };
            check_column(mark, allowed).map_err(|e| e.at("mark"))?;
        }
        self.filter.check(runs)
    }
}
