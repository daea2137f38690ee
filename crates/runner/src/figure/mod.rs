//! Figures: a declaration picks curves from the stored rows, the layout turns them into shapes,
//! and plotters renders the shapes.

mod axis;
mod cells;
mod curves;
mod heatmap;
mod layout;
mod render;
mod scene;
mod spec;
mod style;

use lowrank_solver::Record;
pub(crate) use spec::FigureSpec;

use crate::error::{Error, Result};
use crate::store::Stored;

/// The largest matrix that a figure shows cell by cell.
pub(crate) const MOST_PICTURED_CELLS: usize = 250_000;

pub(crate) struct Drawn {
    pub svg: String,
    pub png: Vec<u8>,
}

pub(crate) fn draw(spec: &FigureSpec, stored: &Stored) -> Result<Drawn> {
    let scene = match &spec.colour {
        _ if spec.shows_matrices() => heatmap::arrange(&cells::of_matrices(spec, stored)?),
        Some(colour) => heatmap::arrange(&cells::of_runs(spec, colour, stored)?),
        None => layout::arrange(&curves::collect(spec, stored)?),
    };
    render(&spec.name, &scene)
}

/// The course of a single run.
pub(crate) fn convergence(method: &str, trace: &[Record]) -> Result<Drawn> {
    render("convergence", &layout::arrange(&curves::of_trace(method, trace)))
}

fn render(name: &str, scene: &scene::Scene) -> Result<Drawn> {
    let rendered = render::svg(scene).and_then(|svg| Ok(Drawn { svg, png: render::png(scene)? }));
    rendered.map_err(|cause| Error::Failure(format!("cannot draw the figure `{name}`: {cause}")))
}
