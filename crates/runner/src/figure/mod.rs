//! Figures: a declaration picks curves from the stored rows, the layout turns them into shapes,
//! and plotters renders the shapes.

mod axis;
mod curves;
mod heatmap;
mod layout;
mod render;
mod scene;
mod spec;
mod style;

pub(crate) use spec::FigureSpec;

use crate::error::{Error, Result};
use crate::store::Stored;

pub(crate) struct Drawn {
    pub svg: String,
    pub png: Vec<u8>,
}

pub(crate) fn draw(spec: &FigureSpec, stored: &Stored) -> Result<Drawn> {
    let scene = match &spec.colour {
        Some(colour) => heatmap::arrange(&curves::cells(spec, colour, stored)?),
        None => layout::arrange(&curves::collect(spec, stored)?),
    };
    let rendered = render::svg(&scene).and_then(|svg| Ok(Drawn { svg, png: render::png(&scene)? }));
    rendered
        .map_err(|cause| Error::Failure(format!("cannot draw the figure `{}`: {cause}", spec.name)))
}
