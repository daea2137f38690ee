//! The pictures of a fit, and the one page that shows them.

use lowrank_data::Ids;
use lowrank_data::write::rounded;
use lowrank_plot::{
    Chart, Curve, Error, Figure, Grid, Heatmap, Page, Panel, Quantity, Scale, Series, Spread, Style,
};
use lowrank_solver::{Point, Record};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::biplot;
use crate::entries::{Entries, name};
use crate::model::Model;
use crate::options::Units;
use crate::scores::Scores;
use crate::summary::Summary;
use crate::surface::scale_rows;
use crate::units::Columns;

/// The map of gaps has at most this many blocks each way.
const MOST_BLOCKS: usize = 60;
/// The table of errors lists at most this many columns: those with the most entries.
const MOST_COLUMNS: usize = 100;

pub(crate) struct Contents<'a> {
    pub model: &'a Model,
    pub summary: &'a Summary,
    pub entries: &'a Entries,
    pub scores: &'a Scores,
}

pub(crate) fn html(fit: &Contents<'_>) -> String {
    let Contents { model, summary, entries, .. } = fit;
    let cells = summary.rows as f64 * summary.cols as f64;
    let is_scaled = summary.units == Some(Units::Own);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "A fit of rank " (summary.rank) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "A fit of rank " (summary.rank) " to " (summary.rows) " rows and " (summary.cols) " columns" }
                @for line in summary.to_string().lines() { p { (line) } }
                h2 { "Warnings" }
                @for warning in &summary.warnings { p.warning { (warning) } }
                @if summary.warnings.is_empty() { p { "None." } }
                h2 { "Gaps" }
                p.note { (rounded(100.0 * summary.observed as f64 / cells, 3)) "% of the cells are observed." }
                (picture(gaps(entries)))
                h2 { "Spectrum" }
                @if summary.rank == 0 { p { "The fit has no component." } } @else {
                    p.note {
                        "The size of each component, without the offsets"
                        @if is_scaled { ", and with each column in its own standard deviations" } "."
                    }
                    @let sigma = singular_values(model, entries, is_scaled).into_iter();
                    (picture(biplot::by_component(sigma, Quantity::new("singular value", None))))
                }
                @if let Some(components) = biplot::shown(model, entries) {
                    h2 { "Components" }
                    p.note { "Each principal component's share of all the variance, noise included." }
                    (picture(biplot::scree(&components)))
                    @if components.explained.len() > 1 {
                        p.note { "The rows as dots, and the columns that weigh most as lines, in the first two." }
                        (picture(biplot::biplot(&components, &model.cols)))
                    }
                }
                @if !model.options.implicit { (errors(fit)) }
            }
        }
    };
    page.into_string()
}

fn picture(figure: Result<Figure, Error>) -> Markup {
    match figure {
        Ok(figure) => PreEscaped(figure.svg().into()),
        Err(error) => html! { p { "This cannot be drawn: " (error) } },
    }
}

fn gaps(entries: &Entries) -> Result<Figure, Error> {
    let sizes = entries.sample.sides();
    let blocks = sizes.map(|lines| lines.min(MOST_BLOCKS));
    let first = |side: usize, block: usize| (block * sizes[side]).div_ceil(blocks[side]);
    let mut counts = vec![0.0; blocks[0] * blocks[1]];
    let of_col: Vec<usize> = (0..sizes[1]).map(|j| j * blocks[1] / sizes[1]).collect();
    let positions = entries.matrix().pattern().positions();
    positions.for_each(|(i, j)| counts[i * blocks[0] / sizes[0] * blocks[1] + of_col[j]] += 1.0);
    for (block, count) in counts.iter_mut().enumerate() {
        let length =
            |side: usize, block: usize| (first(side, block + 1) - first(side, block)) as f64;
        *count /= length(0, block / blocks[1]) * length(1, block % blocks[1]);
    }
    let labels = |side: usize, ids: &Ids| {
        (0..blocks[side])
            .map(|block| name(ids, first(side, block)).chars().take(16).collect())
            .collect()
    };
    let highest = counts.iter().copied().fold(0.0, f64::max);
    let colour = Quantity::new("share observed", Some(Scale::Linear)).within(Some([0.0, highest]));
    let grid = Grid::new("", labels(0, &entries.rows), labels(1, &entries.cols), counts);
    Heatmap::new(["column", "row"], colour, vec![grid]).draw(&Page::default())
}

fn singular_values(model: &Model, entries: &Entries, is_scaled: bool) -> Vec<f64> {
    let (_, sigma, v) = model.svd();
    let scaled = is_scaled.then(|| {
        let (spreads, k) = (Columns::of(&entries.sample).spreads(), sigma.len());
        let right = scale_rows(v, |j| spreads[j].recip());
        Point::from_factors(&right, &lowrank_solver::Block::diagonal(k, k, sigma)).ok()
    });
    scaled.flatten().map_or_else(|| sigma.to_vec(), |point| point.sigma().to_vec())
}

fn errors(Contents { model, summary, scores, .. }: &Contents<'_>) -> Markup {
    let mut listed: Vec<usize> =
        (0..scores.columns.len()).filter(|&j| scores.columns[j].count > 0).collect();
    let all = listed.len();
    listed.sort_by_key(|&j| std::cmp::Reverse(scores.columns[j].count));
    listed.truncate(MOST_COLUMNS);
    listed.sort_unstable();
    html! {
        @if summary.test_entries > 0 { h2 { "Held-out error by column" } } @else {
            h2 { "Error by column" }
            p.note { "These are the fitted entries, which flatter the fit. For the error in the gaps, pass --holdout." }
        }
        @if all > listed.len() { p.note { "The " (listed.len()) " columns with the most entries, of " (all) "." } }
        div.scroll { table {
            tr { th { "column" } th { "entries" } th { "RMSE" } th { "of the column's mean" } th colspan="2" { "ratio" } }
            @for j in listed {
                @let [ours, baseline] = scores.columns[j].rmse();
                @let ratio = if baseline > 0.0 { ours / baseline } else { 1.0 };
                tr {
                    th { (name(&model.cols, j)) }
                    td { (scores.columns[j].count) }
                    td { (rounded(ours, 3)) }
                    td { (rounded(baseline, 3)) }
                    td { (format!("{ratio:.2}")) }
                    td { div.bar.worse[ratio > 1.0] style=(format!("width: {:.0}%", 100.0 * ratio.min(1.0))) {} }
                }
            }
        } }
    }
}

/// The course of the solver's run.
pub(crate) fn convergence(method: &str, trace: &[Record]) -> Result<Figure, Error> {
    let panel = |label, scale, value: fn(&Record) -> f64| {
        let points = trace.iter().map(|at| Spread::at(at.iteration as f64, value(at)));
        let curve = Curve::new(0, points.filter(|point| point.median.is_finite()).collect());
        Panel::new(
            Quantity::new("iteration", Some(Scale::Linear)),
            Quantity::new(label, scale),
            vec![curve],
        )
    };
    let panels = vec![
        panel("f", None, |at| at.f),
        panel("stationarity s(X)", Some(Scale::Log), |at| at.stationarity),
        panel("rank", Some(Scale::Linear), |at| at.rank as f64),
    ];
    Chart::new(vec![Series::new(method, Style::new([0; 3], 1.4, &[]))], panels)
        .draw(&Page::default())
}
