//! An entry of `figures:`.

use schemars::JsonSchema;
use serde::Deserialize;

use super::columns::{GAP, SOLVED, WORDS, counts, stored_trace_columns};
use super::filter::Filter;
use super::look::{Labels, Notes, StyleSpec, parse_length};
use super::names::{check_column, check_columns};
use super::solved::Solved;
use crate::support::yaml::{Invalid, refuse, refuse_given};

#[derive(Clone, Default, Deserialize, JsonSchema)]
pub(crate) struct FigureSpec {
    /// The name of its files
    pub name: String,
    /// A heading inside the figure
    pub title: Option<String>,
    #[serde(default)]
    pub kind: Kind,
    #[serde(default)]
    pub from: Source,
    /// The column along the x axis. In a profile it is the cost: `seconds`, `passes`, `iteration` or a count.
    pub x: String,
    /// Columns, `gap`, or with `from: runs` the share `solved`. Each gets a panel.
    #[serde(default)]
    pub y: Vec<String>,
    pub x_scale: Option<Scale>,
    pub y_scale: Option<Scale>,
    /// The ends of the x axis
    pub x_range: Option<[f64; 2]>,
    /// The ends of the y axis
    pub y_range: Option<[f64; 2]>,
    /// The quantiles that the band around a median spans. 0 and 1 give the whole range.
    band: Option<[f64; 2]>,
    pub solved: Option<Solved>,
    /// The columns that tell curves apart
    pub group: Option<Vec<String>>,
    /// The columns that tell panels apart
    pub split: Option<Vec<String>>,
    /// The runs to show
    #[serde(default, rename = "where")]
    pub filter: Filter,
    /// A count. A ring marks each change of it.
    pub mark: Option<String>,
    /// Makes the figure a heat map of this column over x and y
    pub colour: Option<String>,
    pub colour_scale: Option<Scale>,
    /// Lines of these slopes to compare with, where both axes are `log`
    #[serde(default)]
    pub slope: Vec<f64>,
    /// The width of the whole figure, such as 8.4cm, 3.3in or 240pt
    width: Option<String>,
    /// The size of the labels in points: by default 11, or 8 with a `width`
    font_size: Option<String>,
    /// Your own label for the x axis
    pub x_label: Option<String>,
    /// Your own label for each y axis
    #[serde(default)]
    pub y_label: Vec<String>,
    /// Your own label for the colour bar
    pub colour_label: Option<String>,
    /// Your own words for methods, columns and whole legend entries
    #[serde(default)]
    pub labels: Labels,
    /// Your own colours, dashes, widths and markers for curves. A later entry goes before an earlier one.
    #[serde(default)]
    pub styles: Vec<StyleSpec>,
    #[serde(default)]
    pub notes: Notes,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// y against x
    #[default]
    Curves,
    /// The share of runs solved within a factor of the best method's cost
    Profile,
    /// The share of runs solved within a budget
    Solved,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Source {
    /// A point for each iterate.
    #[default]
    Traces,
    /// A point for each run.
    Runs,
    /// A heat map of the data and of each solution. `x`, `y` and `colour` are then just labels.
    Matrices,
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema, PartialEq)]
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

    /// Whether an axis or the colours show this column.
    pub(crate) fn shows(&self, column: &str) -> bool {
        !self.shows_matrices()
            && self.y.iter().chain([&self.x]).chain(&self.colour).any(|own| own == column)
    }

    pub(crate) fn band(&self) -> [f64; 2] {
        self.band.unwrap_or([0.1, 0.9])
    }

    /// With the title and the sizes, and no notes yet.
    pub(crate) fn page(&self) -> Result<lowrank_plot::Page, Invalid> {
        let points = |key, length: &Option<String>| {
            length.as_deref().map(parse_length).transpose().map_err(|e| e.at(key))
        };
        let mut page = lowrank_plot::Page::default();
        (page.title, page.font_size) = (self.title.clone(), points("font_size", &self.font_size)?);
        page.check().map_err(|error| Invalid::new(error).at("font_size"))?;
        page.width = points("width", &self.width)?;
        page.check().map_err(|error| Invalid::new(error).at("width"))?;
        Ok(page)
    }

    /// Whether y or the colour is the share of runs that are solved.
    pub(crate) fn shows_share(&self) -> bool {
        self.from == Source::Runs
            && self.solved.is_some()
            && self.y.iter().chain(&self.colour).any(|column| column == SOLVED)
    }

    /// Refuses keys that do not go with the kind of figure.
    fn check_kind(&self) -> Result<(), Invalid> {
        let [low, high] = self.band();
        if !((0.0..=0.5).contains(&low) && (0.5..=1.0).contains(&high)) {
            return refuse(
                "band",
                "write a quantile up to 0.5 and one from 0.5, as in [0.25, 0.75]",
            );
        }
        let is_log_log =
            [self.x_scale, self.y_scale] == [Some(Scale::Log); 2] && self.colour.is_none();
        if !(self.slope.is_empty()
            || is_log_log && self.slope.iter().all(|slope| slope.is_finite()))
        {
            return refuse(
                "slope",
                "give finite slopes, on curves with `x_scale: log` and `y_scale: log`",
            );
        }
        if self.y_label.len() > self.y.len().max(1) {
            return refuse("y_label", "there are more labels than columns under `y`");
        }
        if self.kind == Kind::Curves {
            return match &self.solved {
                Some(solved) if self.shows_share() => solved.check().map_err(|e| e.at("solved")),
                Some(_) => refuse(
                    "solved",
                    "this needs `kind: profile` or `kind: solved`, or `from: runs` with `solved` as y or colour",
                ),
                None if self.y.is_empty() && !self.shows_matrices() => {
                    refuse("y", "name at least one column")
                }
                None => Ok(()),
            };
        }
        let for_curves = [
            ("from", self.from != Source::Traces),
            ("y", !self.y.is_empty()),
            ("y_scale", self.y_scale.is_some()),
            ("band", self.band.is_some()),
            ("mark", self.mark.is_some()),
            ("colour", self.colour.is_some()),
        ];
        refuse_given(&for_curves, "a share of solved runs has no use for this; remove it")?;
        let costs: Vec<_> = ["iteration", "seconds"].into_iter().chain(counts()).collect();
        if !costs.contains(&self.x.as_str()) {
            return Err(Invalid::unknown("cost", &self.x, &costs).at("x"));
        }
        self.solved.clone().unwrap_or_default().check().map_err(|e| e.at("solved"))
    }

    /// `runs` are the columns of `runs.csv`.
    pub(crate) fn check(&self, runs: &[String]) -> Result<(), Invalid> {
        self.check_kind()?;
        self.page()?;
        for (index, style) in self.styles.iter().enumerate() {
            style.check(runs).map_err(|e| e.at_index(index).at("styles"))?;
        }
        if self.shows_matrices() {
            return self.filter.check("where", runs);
        }
        let traces: Vec<String> = stored_trace_columns().into_iter().map(String::from).collect();
        let (own, other) =
            if self.from == Source::Runs { (runs, "traces") } else { (&traces[..], "runs") };

        let numeric = own.iter().filter(|column| !WORDS.contains(&column.as_str())).cloned();
        let numeric: Vec<String> =
            numeric.chain([GAP.into()]).chain(self.shows_share().then(|| SOLVED.into())).collect();
        let on_axis = |name: &String| match check_column(name, &numeric) {
            Err(_) if !own.contains(name) && (runs.contains(name) || traces.contains(name)) => Err(
                Invalid::new(format!("`{name}` is a column of the {other}; set `from: {other}`")),
            ),
            Err(_) if name == SOLVED => Err(Invalid::new(
                "a share needs `from: runs`, and a test such as `solved: {recovery_error: 1e-6}`",
            )),
            checked => checked,
        };

        on_axis(&self.x).map_err(|e| e.at("x"))?;
        self.y.iter().try_for_each(on_axis).map_err(|e| e.at("y"))?;
        check_columns("group", self.group.iter().flatten(), runs)?;
        check_columns("split", self.split.iter().flatten(), runs)?;
        for (key, range, scale) in
            [("x_range", self.x_range, self.x_scale), ("y_range", self.y_range, self.y_scale)]
        {
            let floor = if scale == Some(Scale::Log) { 0.0 } else { f64::NEG_INFINITY };
            if range.is_some_and(|[low, high]| !(floor < low && low < high && high.is_finite())) {
                return refuse(key, "write [low, high], with both positive on a log axis");
            }
        }
        if let Some(colour) = &self.colour {
            if self.from != Source::Runs || self.y.len() != 1 {
                return refuse("colour", "a heat map needs `from: runs` and a single `y`");
            }
            on_axis(colour).map_err(|e| e.at("colour"))?;
        }
        if let Some(mark) = &self.mark {
            let allowed = if self.from == Source::Traces { &traces[..] } else { &[] };
            check_column(mark, allowed).map_err(|e| e.at("mark"))?;
        }
        self.filter.check("where", runs)
    }
}
