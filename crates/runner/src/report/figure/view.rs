//! The runs that a figure is about, and how it tells them apart.

use lowrank_plot::Quantity;

use crate::report::labels::{self, Names};
use crate::report::measures::Measures;
use crate::spec::columns::{GAP, SOLVED, counts, has_failed};
use crate::spec::figure::{FigureSpec, Kind, Scale, Source};
use crate::support::rows::{Row, group};

pub(super) const MOST_PANELS: usize = 36;

pub(crate) struct View<'a> {
    pub(super) spec: &'a FigureSpec,
    pub(super) measures: &'a Measures<'a>,
    pub(super) rows: Vec<Row<'a>>,
    pub(super) names: Names<'a>,
    /// The columns that tell series apart, and panels. By default nothing that was swept is averaged.
    pub(super) group_by: Vec<String>,
    pub(super) split_by: Vec<String>,
    /// A note for each method that does not report a count on an axis.
    pub(super) uncounted: Vec<String>,
}

impl<'a> View<'a> {
    pub(crate) fn new(spec: &'a FigureSpec, measures: &'a Measures) -> Self {
        let (stored, names) = (measures.stored, Names(Some(&spec.labels)));
        let (mut rows, mut uncounted) = (spec.filter.rows(&stored.runs), Vec::new());
        for runs in group(rows.clone(), &["method".into()]) {
            let method = runs[0].text("method");
            let lacks = |count: &&str| {
                !runs.iter().all(has_failed) && runs.iter().all(|run| run.number(count).is_none())
            };
            for count in counts().filter(|count| spec.shows(count)).filter(lacks) {
                let (who, what) = (names.method(&method), labels::axis(count));
                uncounted.push(format!("{who} does not report {what}."));
                // Without a cost, its curve in a profile would say that it solves nothing.
                rows.retain(|run| count != spec.x || run.text("method") != method);
            }
        }
        let on_axes =
            || [&spec.x].into_iter().chain(spec.y.first().filter(|_| spec.colour.is_some()));
        let declared = || spec.group.iter().chain(&spec.split).flatten();
        let kinds = |columns: &[String]| group(rows.iter().copied(), columns).len();
        // Such as `cols`, in a sweep over square sizes with `rows` along x.
        let moves_with = |column: &String, axis: &String| {
            let both = kinds(&[column.clone(), axis.clone()]);
            let is_swept = stored.manifest.layout.is_parameter(axis) && both > 1;
            spec.from == Source::Runs
                && is_swept
                && [column, axis].iter().all(|one| kinds(std::slice::from_ref(one)) == both)
        };
        let is_free = |column: &String| {
            !on_axes()
                .any(|axis| axis == column || (column != "method" && moves_with(column, axis)))
                && !declared().any(|name| name == column)
        };
        let of_methods = ["method".to_owned()].into_iter().chain(stored.swept_method_parameters());
        let group_by = spec.group.clone().unwrap_or_else(|| of_methods.filter(is_free).collect());
        // A profile is about many problems at once.
        let of_problems =
            stored.swept_problem_parameters().into_iter().filter(|_| spec.kind == Kind::Curves);
        let split_by = spec.split.clone().unwrap_or_else(|| of_problems.filter(is_free).collect());
        Self { spec, measures, rows, names, group_by, split_by, uncounted }
    }

    /// The columns that tell series or panels apart.
    pub(super) fn apart(&self) -> Vec<String> {
        [&self.group_by[..], &self.split_by].concat()
    }

    /// Whether x is a parameter, so that a point stands for several runs. Where x is a result, each
    /// run has a point of its own.
    pub(super) fn is_swept_along_x(&self) -> bool {
        self.spec.from == Source::Runs
            && self.measures.stored.manifest.layout.is_parameter(&self.spec.x)
    }

    /// The values of `column` for one run: one, or one for each iterate.
    pub(super) fn values(&self, run: &Row, column: &str) -> Vec<f64> {
        self.measures.values(self.spec.from, run, column)
    }

    pub(super) fn is_share(&self, column: &str) -> bool {
        column == SOLVED && self.spec.shows_share()
    }

    /// Of `runs`, failed ones included, the share that is solved. NaN if there is none.
    pub(super) fn share(&self, runs: &[Row]) -> f64 {
        let solved =
            self.spec.solved.as_ref().map_or(0, |solved| self.measures.count_solved(solved, runs));
        solved as f64 / runs.len() as f64
    }

    /// The label of `column`, unless the figure gives its `own`.
    pub(super) fn label(&self, column: &str, own: Option<&String>) -> String {
        let usual = if column == GAP { self.measures.gap() } else { labels::axis(column) };
        own.cloned().unwrap_or_else(|| self.names.or(column, usual))
    }

    pub(super) fn quantity(
        &self,
        column: &str,
        own: Option<&String>,
        scale: Option<Scale>,
        range: Option<[f64; 2]>,
    ) -> Quantity {
        let usual = match column {
            GAP | "stationarity" | "sigma_min" | "delta" | "recovery_error"
            | "relative_residual" => Some(Scale::Log),
            "f" => None,
            _ => Some(Scale::Linear),
        };
        let range = range.or(self.is_share(column).then_some([0.0, 1.0]));
        Quantity::new(self.label(column, own), scale.or(usual).map(Into::into)).within(range)
    }
}

impl From<Scale> for lowrank_plot::Scale {
    fn from(scale: Scale) -> Self {
        match scale {
            Scale::Linear => Self::Linear,
            Scale::Log => Self::Log,
        }
    }
}
