//! From stored rows and matrices to the cells of a heat map.

use lowrank_plot::{Grid, Heatmap, Quantity};

use super::view::{MOST_PANELS, View};
use crate::report::conditions;
use crate::spec::figure::Scale;
use crate::store::picture_name;
use crate::support::error::Result;
use crate::support::rows::{Cell, Row, group, median};

/// A panel for each series, and in it for each x and y the median of `colour`, or the share solved.
pub(super) fn of_runs(view: &View, colour: &str) -> (Heatmap, Vec<String>) {
    let (spec, rows) = (view.spec, &view.rows);
    let mut apart = view.apart();
    apart.retain(|column| *column != spec.y[0]);
    let levels = |column: &str| {
        let mut levels: Vec<f64> = rows.iter().filter_map(|row| row.number(column)).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    };
    let (xs, mut ys) = (levels(&spec.x), levels(&spec.y[0]));
    ys.reverse();
    let names =
        |levels: &[f64]| levels.iter().map(|&level| Cell::Float(level).to_string()).collect();
    let value = |runs: &Vec<Row>| match view.is_share(colour) {
        true => view.share(runs),
        false => median(&mut view.measures.ranked(runs, colour)).unwrap_or(f64::NAN),
    };
    let (panels, mut counts) = (group(rows.iter().copied(), &apart), Vec::new());
    let grid = |runs: &Vec<Row>| {
        let mut cells = vec![Vec::new(); xs.len() * ys.len()];
        for run in runs {
            let place = |levels: &[f64], column: &str| {
                levels.iter().position(|&l| Some(l) == run.number(column))
            };
            if let Some((i, j)) = place(&ys, &spec.y[0]).zip(place(&xs, &spec.x)) {
                cells[i * xs.len() + j].push(*run);
            }
        }
        counts.extend(cells.iter().map(Vec::len));
        let title = view.names.describe(runs, &apart);
        Grid::new(title, names(&ys), names(&xs), cells.iter().map(value).collect())
    };
    let grids = panels.iter().take(MOST_PANELS).map(grid).collect();
    let labels =
        [view.label(&spec.x, spec.x_label.as_ref()), view.label(&spec.y[0], spec.y_label.first())];
    let quantity = view.quantity(colour, spec.colour_label.as_ref(), spec.colour_scale, None);
    let mut map = Heatmap::new([&labels[0], &labels[1]], quantity, grids);
    map.numbered = view.is_share(colour);

    let is_median = !map.numbered && counts.iter().any(|&count| count > 1);
    let notes = [
        conditions::budget(view.measures.stored, counts.into_iter(), "cell"),
        is_median.then(|| "Each cell is the median.".into()),
        conditions::losses(rows, view.measures).filter(|_| !map.numbered).map(|losses| {
            format!("Runs: {losses}. These rank last, and a cell is blank if they are half of it.")
        }),
        spec.solved.as_ref().map(|solved| conditions::solved(solved, view.measures)),
        (panels.len() > MOST_PANELS)
            .then(|| format!("Only the first {MOST_PANELS} of {} panels are shown.", panels.len())),
    ];
    (map, notes.into_iter().flatten().collect())
}

/// For each objective, a panel for each matrix that is stored of it, and then for each solution.
pub(super) fn of_matrices(view: &View) -> Result<(Heatmap, Vec<String>)> {
    let (spec, stored) = (view.spec, view.measures.stored);
    let (objectives, mut grids) =
        (group(view.rows.iter().copied(), &["objective".into()]), Vec::new());
    let repetition = stored.identifying().pop().filter(|last| last == "repetition");
    let apart: Vec<String> = view.apart().into_iter().chain(repetition).collect();
    let with_error = |title: String, error: Option<f64>| match error {
        Some(error) => {
            format!("{title}: error {}%", lowrank_data::write::rounded(100.0 * error, 2))
        }
        None => title,
    };
    for runs in &objectives {
        let (first, objective) = (runs[0], runs[0].number("objective").unwrap_or(0.0) as usize);
        let baseline = with_error(first.text("baseline"), first.number("baseline_error"));
        let given =
            [("truth", "truth".into()), ("observed", "observed".into()), ("baseline", baseline)];
        let given =
            given.map(|(role, title)| (picture_name(role, objective), view.names.or(role, &title)));
        let solution = |run: &Row| {
            let title = format!("recovered by {}", view.names.describe(&[*run], &apart));
            (format!("run-{}", run.text("run")), with_error(title, run.number("recovery_error")))
        };
        for (name, title) in given.into_iter().chain(runs.iter().map(solution)) {
            let numbered = |count| (1..=count).map(|number: usize| number.to_string()).collect();
            grids.extend(stored.matrix(&name)?.map(|matrix| {
                let values = (0..matrix.rows()).flat_map(|i| matrix.row(i)).copied().collect();
                Grid::new(title, numbered(matrix.rows()), numbered(matrix.cols()), values)
            }));
        }
    }
    let label = spec.colour_label.as_ref().or(spec.colour.as_ref()).cloned().unwrap_or_default();
    let colour = Quantity::new(label, Some(spec.colour_scale.unwrap_or(Scale::Linear).into()));
    let y = spec.y_label.first().cloned().unwrap_or(spec.y.join(", "));
    let note = grids
        .is_empty()
        .then(|| "No matrix is stored; run the experiment again with this figure.".into());
    Ok((
        Heatmap::new([spec.x_label.as_ref().unwrap_or(&spec.x), &y], colour, grids),
        Vec::from_iter(note),
    ))
}
