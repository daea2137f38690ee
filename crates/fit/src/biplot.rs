//! A fit's components as files in its folder, and as a scree plot and a biplot.

use lowrank_data::Ids;
use lowrank_data::write::{Staging, WriteError, float, write_csv};
use lowrank_plot::{
    Chart, Curve, Error, Figure, Page, Panel, Quantity, Scale, Series, Spread, Style,
};
use lowrank_solver::Block;

use crate::components::Components;
use crate::entries::{Entries, name};
use crate::folder::COMPONENTS;
use crate::model::Model;

/// Components are written for data with this share of their cells, and at most this many rows and
/// columns. For more, the text would take longer than the fit.
const LEAST_DENSITY: f64 = 0.1;
const MOST_LINES: usize = 200_000;
/// The files hold this many components, and the biplot this many rows and columns.
const MOST_COMPONENTS: usize = 10;
const MOST_DOTS: usize = 300;
const MOST_ARROWS: usize = 10;

/// The components, if the data are a table for which they are shown.
pub(crate) fn shown(model: &Model, entries: &Entries) -> Option<Components> {
    let [rows, cols] = entries.sample.sides();
    let is_table = !model.options.implicit
        && entries.sample.len() as f64 >= LEAST_DENSITY * rows as f64 * cols as f64;
    let components = (is_table && rows + cols <= MOST_LINES).then(|| model.components().ok())??;
    (!components.explained.is_empty()).then_some(components)
}

pub(crate) fn stage(
    staging: &mut Staging,
    model: &Model,
    all: &Components,
) -> Result<(), WriteError> {
    let count = all.explained.len().min(MOST_COMPONENTS);
    let names = || (1..=count).map(|l| format!("PC{l}"));
    let shares = names().zip(&all.explained).map(|(name, &share)| [name, float(share)]);
    let header = ["component", "share"].map(String::from);
    staging
        .write(COMPONENTS[0], |file| Ok(write_csv(file, [header].into_iter().chain(shares))?))?;
    let mut put = |file: &str, ids: &Ids, block: &Block| {
        let lines = ids.names().enumerate().map(|(i, id)| {
            let numbers = block.row(i)[..count].iter().map(|&x| float(x));
            [id.into_owned()].into_iter().chain(numbers).collect()
        });
        let header: Vec<String> = ["id".into()].into_iter().chain(names()).collect();
        staging.write(file, |file| Ok(write_csv(file, [header].into_iter().chain(lines))?))
    };
    put(COMPONENTS[1], &model.cols, &all.loadings)?;
    put(COMPONENTS[2], &model.rows, &all.scores)
}

fn linear(label: impl Into<String>) -> Quantity {
    Quantity::new(label.into(), Some(Scale::Linear))
}

pub(crate) fn scree(components: &Components) -> Result<Figure, Error> {
    by_component(
        components.explained.iter().map(|share| 100.0 * share),
        linear("% of the variance"),
    )
}

/// A dot for the value of each component.
pub(crate) fn by_component(
    values: impl Iterator<Item = f64>,
    y: Quantity,
) -> Result<Figure, Error> {
    let points = values.zip(1..).map(|(value, k)| Spread::at(f64::from(k), value)).collect();
    let panel = Panel::new(linear("component"), y, vec![Curve::new(0, points)]);
    let mut chart = Chart::new(vec![Series::new("", Style::numbered(0))], vec![panel]);
    chart.discrete = true;
    chart.draw(&Page::default())
}

/// The rows as dots and the columns as lines from the centre, in the first two components.
pub(crate) fn biplot(components: &Components, cols: &Ids) -> Result<Figure, Error> {
    let Components { loadings, scores, explained } = components;
    let length = |block: &Block, i: usize| block[(i, 0)].hypot(block[(i, 1)]);
    let rows = (0..scores.rows()).step_by(scores.rows().div_ceil(MOST_DOTS));
    let mut longest: Vec<usize> = (0..loadings.rows()).collect();
    longest.sort_by(|&a, &b| length(loadings, b).total_cmp(&length(loadings, a)));
    longest.truncate(MOST_ARROWS);
    let reach = rows.clone().map(|i| length(scores, i)).fold(0.0, f64::max);
    let scale = 0.8 * reach / length(loadings, longest[0]);

    let mut series = vec![Series::new("", Style::new([170; 3], 1.8, &[]))];
    let dot = |i: usize| Curve::new(0, vec![Spread::at(scores[(i, 0)], scores[(i, 1)])]);
    let mut curves: Vec<Curve> = rows.map(dot).collect();
    for (place, &j) in longest.iter().enumerate() {
        let tip = Spread::at(scale * loadings[(j, 0)], scale * loadings[(j, 1)]);
        curves.push(Curve::new(series.len(), vec![Spread::at(0.0, 0.0), tip]));
        series.push(Series::new(name(cols, j), Style::numbered(place)));
    }
    let axis = |l: usize| linear(format!("PC{} ({:.0}%)", l + 1, 100.0 * explained[l]));
    Chart::new(series, vec![Panel::new(axis(0), axis(1), curves)]).draw(&Page::default())
}
