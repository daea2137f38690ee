//! From stored rows to the curves of a figure, in the units of the data.

use lowrank_data::write::rounded;
use lowrank_plot::{Chart, Curve, Panel, Series, Spread, Style};

use super::medians::{self, Path};
use super::view::{MOST_PANELS, View};
use super::{profile, style};
use crate::report::conditions;
use crate::spec::columns::BUDGETS;
use crate::spec::figure::{Kind, Source};
use crate::support::rows::{Row, group};

const MOST_SERIES: usize = 48;

/// The chart, and its small print.
pub(crate) fn collect(view: &View) -> (Chart, Vec<String>) {
    let (spec, mut omissions) = (view.spec, Vec::new());
    let mut limited = |what: &str, columns, most: usize| {
        let mut groups = group(view.rows.iter().copied(), columns);
        if groups.len() > most {
            omissions.push(format!("Only the first {most} of {} {what} are shown.", groups.len()));
            groups.truncate(most);
        }
        groups
    };
    let members = limited("series", &view.group_by, MOST_SERIES);
    let parts =
        limited("sets of panels", &view.split_by, (MOST_PANELS / spec.y.len().max(1)).max(1));
    let keys: Vec<_> = members.iter().map(|runs| runs[0].key(&view.group_by)).collect();

    let mut chart = Chart::new(
        series(view, &members),
        parts.iter().flat_map(|part| panels(view, part, &keys)).collect(),
    );
    chart.panels_per_row = match (parts.len(), spec.y.len()) {
        (2.., per_part @ 2..=4) => per_part,
        _ if chart.panels.len() == 4 => 2,
        _ => 3,
    };
    let marked =
        chart.panels.iter().flat_map(|panel| &panel.curves).any(|curve| !curve.marks.is_empty());
    chart.mark = spec.mark.as_ref().filter(|_| marked).map(|column| view.label(column, None));
    chart.discrete = spec.from == Source::Runs;
    let notes = notes(view, &chart).into_iter().chain(omissions).collect();
    (chart, notes)
}

/// The panels of one `part` of the runs. `keys` are those of the series, in order.
fn panels(view: &View, part: &[Row], keys: &[Vec<String>]) -> Vec<Panel> {
    let spec = view.spec;
    let numbered = |runs: Vec<_>| {
        let key = Row::key(&runs[0], &view.group_by);
        Some((keys.iter().position(|known| *known == key)?, runs))
    };
    let groups: Vec<_> =
        group(part.iter().copied(), &view.group_by).into_iter().filter_map(numbered).collect();
    let of_column = |(index, y): (usize, &String)| {
        let curves =
            groups.iter().flat_map(|(series, runs)| curves(view, *series, runs, y)).collect();
        let x = view.quantity(&spec.x, spec.x_label.as_ref(), spec.x_scale, spec.x_range);
        Panel::new(x, view.quantity(y, spec.y_label.get(index), spec.y_scale, spec.y_range), curves)
    };
    let mut panels = match spec.kind {
        Kind::Curves => spec.y.iter().enumerate().map(of_column).collect(),
        _ => vec![profile::panel(view, &groups)],
    };
    for panel in &mut panels {
        (panel.title, panel.slopes) =
            (view.names.describe(part, &view.split_by), spec.slope.clone());
    }
    panels
}

fn notes(view: &View, chart: &Chart) -> Vec<String> {
    let (spec, measures) = (view.spec, view.measures);
    let mut apart = view.apart();
    let by_point = view.is_swept_along_x();
    apart.extend(by_point.then(|| spec.x.clone()));
    let sets = group(view.rows.iter().copied(), &apart);
    let each = if by_point { "point" } else { "curve" };
    let budget = conditions::budget(measures.stored, sets.iter().map(Vec::len), each);
    let none = view.uncounted.is_empty().then(|| "No run matches this figure's `where`.".into());
    let mut notes = Vec::from_iter(budget.or(none));

    let mut points =
        chart.panels.iter().flat_map(|panel| &panel.curves).flat_map(|curve| &curve.points);
    if points.any(|point| point.low < point.high) {
        notes.push(match spec.band().map(|share| rounded(100.0 * share, 4)) {
            [low, high] if low == "0" && high == "100" => {
                "Lines are medians, and bands span the range.".into()
            }
            [low, high] => format!("Lines are medians, and bands the {low}% to {high}% quantiles."),
        });
        if !chart.discrete && view.rows.iter().any(is_cut_off) {
            notes.push("A line ends once half of its runs are cut off.".into());
        }
    }
    notes.extend(spec.solved.iter().map(|solved| conditions::solved(solved, measures)));
    let losses = conditions::losses(&view.rows, measures);
    if losses.is_some() && spec.kind == Kind::Curves && !spec.shows_share() {
        notes.push(match (by_point, chart.discrete) {
            (true, _) => "Runs that diverged or failed rank last; × marks a point where they are at least half.",
            (_, true) => "A × is a run that diverged; one that failed is not drawn.",
            _ => "Runs that diverged or failed rank last, so a curve has no median if they are at least half. A thin line that ends in × is a run that diverged.",
        }.into());
    }
    notes
}

fn series(view: &View, members: &[Vec<Row>]) -> Vec<Series> {
    let one = |(runs, style): (&Vec<Row>, Style)| {
        let losses = conditions::losses(runs, view.measures).map(|losses| format!(" ({losses})"));
        let name = view.names.describe(runs, &view.group_by) + &losses.unwrap_or_default();
        Series::new(name.trim_start(), style)
    };
    members.iter().zip(style::of_series(view, members)).map(one).collect()
}

fn is_cut_off(run: &Row) -> bool {
    BUDGETS.contains(&run.text("stop").as_str())
}

/// The median of the runs of one series, and each of them that diverged.
fn curves(view: &View, series: usize, runs: &[Row], y: &str) -> Vec<Curve> {
    let spec = view.spec;
    if view.is_share(y) {
        let share = |x, same: &[Row]| Some(Spread::at(x, view.share(same)));
        return vec![Curve::new(series, at_each_x(view, runs, share))];
    } else if view.is_swept_along_x() {
        let spread =
            |x, same: &[Row]| medians::spread(x, view.measures.ranked(same, y), spec.band());
        return vec![Curve::new(series, at_each_x(view, runs, spread))];
    }
    let points = |run: &Row| view.values(run, &spec.x).into_iter().zip(view.values(run, y));
    let finite = |&(x, y): &(f64, f64)| x.is_finite() && y.is_finite();
    let curve = |runs: &[Row], lost: usize| {
        let paths = runs.iter().map(|run| Path {
            points: points(run).filter(finite).collect(),
            cut_off: is_cut_off(run),
        });
        let paths: Vec<Path> = paths.filter(|path| !path.points.is_empty()).collect();
        let line = match (spec.from, &paths[..]) {
            (Source::Runs, _) => medians::of_points(
                paths.into_iter().flat_map(|path| path.points).collect(),
                spec.band(),
            ),
            (_, [only]) if lost == 0 => {
                only.points.iter().map(|&(x, y)| Spread::at(x, y)).collect()
            }
            _ => medians::of_paths(paths, lost, spec.band()),
        };
        let mut curve = Curve::new(series, line);
        if let (Some(column), [only]) = (&spec.mark, runs) {
            let counter = view.values(only, column);
            let changed =
                points(only).skip(1).zip(counter.windows(2)).filter(|(_, n)| n[0] != n[1]);
            curve.marks = changed.map(|(point, _)| point).filter(finite).collect();
        }
        curve
    };
    let diverged = runs.iter().filter(|run| view.measures.has_diverged(run)).map(|run| {
        let mut alone = curve(&[*run], 0);
        alone.outlying = true;
        alone
    });
    let sound: Vec<Row> = runs.iter().copied().filter(|run| !view.measures.is_lost(run)).collect();
    diverged.chain([curve(&sound, runs.len() - sound.len())]).collect()
}

/// The `point` of the runs that share an x, for each x.
fn at_each_x(
    view: &View,
    runs: &[Row],
    point: impl Fn(f64, &[Row]) -> Option<Spread>,
) -> Vec<Spread> {
    let at_one_x =
        |same: Vec<Row>| point(same[0].number(&view.spec.x).filter(|x| x.is_finite())?, &same);
    let by_x = group(runs.iter().copied(), std::slice::from_ref(&view.spec.x));
    let mut points: Vec<Spread> = by_x.into_iter().filter_map(at_one_x).collect();
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    points
}
