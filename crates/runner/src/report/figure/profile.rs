//! The share of runs that solve their problem within a budget, or within a factor of the best
//! method's cost. The second is the performance profile of Dolan and Moré (2002).

use std::collections::HashMap;

use lowrank_plot::{Curve, Panel, Quantity, Spread};

use super::view::View;
use crate::spec::columns::SOLVED;
use crate::spec::figure::{Kind, Scale};
use crate::support::rows::Row;

/// A curve for each series with its runs.
pub(super) fn panel(view: &View, series: &[(usize, Vec<Row>)]) -> Panel {
    let spec = view.spec;
    let solved = spec.solved.clone().unwrap_or_default();
    let cost = |run: &Row| Some((run.text("instance"), view.measures.cost(&solved, run, &spec.x)?));
    let costs: Vec<Vec<_>> =
        series.iter().map(|(_, runs)| runs.iter().filter_map(cost).collect()).collect();
    let mut best = HashMap::new();
    for (instance, cost) in costs.iter().flatten() {
        best.entry(instance)
            .and_modify(|least: &mut f64| *least = least.min(*cost))
            .or_insert(*cost);
    }
    let place = |(instance, cost): &(String, f64)| match (spec.kind, best[instance]) {
        // No ratio to zero exists, so every cost on such an instance counts as one more.
        (Kind::Profile, 0.0) => cost + 1.0,
        (Kind::Profile, best) => cost / best,
        _ => *cost,
    };
    let places: Vec<Vec<f64>> =
        costs.iter().map(|costs| costs.iter().map(place).collect()).collect();

    // The curves go on a little after the last step, to show where each of them ends.
    let all = || places.iter().flatten().copied();
    let (least, most) =
        (all().reduce(f64::min).unwrap_or(1.0), all().reduce(f64::max).unwrap_or(1.0));
    let label = view.label(&spec.x, None);
    let (first, name) = match spec.kind {
        Kind::Profile => {
            (1.0, format!("{} as a multiple of the best", label.trim_end_matches(" (s)")))
        }
        _ => (0.8 * least, format!("budget: {label}")),
    };
    let is_wide = all().any(|x| x > 0.0 && most > 10.0 * x);
    let scale = spec.x_scale.unwrap_or(if is_wide { Scale::Log } else { Scale::Linear });
    let last =
        spec.x_range.map_or(0.0, |[_, high]| high).max(if most > 0.0 { 1.15 * most } else { 1.0 });
    let curve = |((series, runs), places): (&(usize, Vec<Row>), &Vec<f64>)| {
        Curve::new(*series, staircase(places.clone(), runs.len(), [first, last]))
    };
    let shares = spec.y_range.or(Some([0.0, 1.0]));
    Panel::new(
        Quantity::new(spec.x_label.clone().unwrap_or(name), Some(scale.into()))
            .within(spec.x_range),
        view.quantity(SOLVED, spec.y_label.first(), None, shares),
        series.iter().zip(&places).map(curve).collect(),
    )
}

/// A line that rises by 1/`runs` at each of the `places`.
fn staircase(mut places: Vec<f64>, runs: usize, [first, last]: [f64; 2]) -> Vec<Spread> {
    places.sort_by(f64::total_cmp);
    let at = |x, solved: usize| Spread::at(x, solved as f64 / runs as f64);
    let already = places.partition_point(|&x| x <= first);
    let steps =
        places.iter().enumerate().skip(already).flat_map(|(i, &x)| [at(x, i), at(x, i + 1)]);
    [at(first, already)].into_iter().chain(steps).chain([at(last, places.len())]).collect()
}
