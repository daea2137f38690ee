//! A scene as SVG and as PNG, through plotters.

use ab_glyph::{Font, PxScale, point};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scene::{Colour, FONT, Scene, Shape, Text, Xy, distance, polygon, text_width};
use crate::store::Cause;

/// plotters has whole coordinates, so the SVG counts in tenths of a point.
const SVG_UNITS: f64 = 10.0;
/// Pixels to a point in the PNG.
const PIXELS: usize = 2;
/// plotters does not smooth edges, so each pixel is the mean of this many squared.
const SAMPLES: usize = 3;

fn whole(points: &[Xy], scale: f64) -> Vec<(i32, i32)> {
    points.iter().map(|(x, y)| ((x * scale).round() as i32, (y * scale).round() as i32)).collect()
}

fn rgb([r, g, b]: Colour) -> RGBColor {
    RGBColor(r, g, b)
}

pub(super) fn svg(scene: &Scene) -> Result<String, Cause> {
    let (width, height) = (scene.width.ceil(), scene.height.ceil());
    let size = ((width * SVG_UNITS) as u32, (height * SVG_UNITS) as u32);
    let mut svg = String::new();
    let mut page = SVGBackend::with_string(&mut svg, size);
    page.draw_rect((0, 0), (size.0 as i32, size.1 as i32), &WHITE, true)?;
    for shape in &scene.shapes {
        match shape {
            Shape::Line { points, colour, width } => {
                let style = rgb(*colour).stroke_width((width * SVG_UNITS).round() as u32);
                page.draw_path(whole(points, SVG_UNITS), &style)?;
            }
            Shape::Area { points, colour, opacity } => {
                page.fill_polygon(whole(points, SVG_UNITS), &rgb(*colour).mix(*opacity))?;
            }
            Shape::Text(Text { text, centre, size, upright }) => {
                // plotters divides the size by 1.24.
                let font = ("DejaVu Sans, Verdana, sans-serif", 1.24 * (size * SVG_UNITS).round())
                    .into_font();
                let turn = if *upright { FontTransform::Rotate270 } else { FontTransform::None };
                let style =
                    font.transform(turn).color(&BLACK).pos(Pos::new(HPos::Center, VPos::Center));
                page.draw_text(text, &style, whole(&[*centre], SVG_UNITS)[0])?;
            }
        }
    }
    page.present()?;
    drop(page);
    let in_units = format!(r#"width="{}" height="{}""#, size.0, size.1);
    let in_points = format!(r#"width="{width}" height="{height}" stroke-linejoin="round""#);
    Ok(compact(&svg.replacen(&in_units, &in_points, 1)))
}

/// plotters writes an element for every dash. Joining those of one style into a path makes the file
/// a third of the size, and the curve one object in an editor.
fn compact(svg: &str) -> String {
    fn stroke_of(line: &str) -> Option<(&str, &str)> {
        line.strip_prefix("<polyline")?.strip_suffix("\"/>")?.split_once(" points=\"")
    }
    let lines: Vec<&str> = svg.lines().collect();
    let same_style =
        |a: &&str, b: &&str| stroke_of(a).zip(stroke_of(b)).is_some_and(|(a, b)| a.0 == b.0);
    let element = |run: &[&str]| match stroke_of(run[0]) {
        Some((style, _)) => {
            let moves: String = run
                .iter()
                .filter_map(|line| stroke_of(line))
                .flat_map(|(_, points)| ["M", points])
                .collect();
            format!("<path{style} d=\"{moves}\"/>\n")
        }
        None if run[0].starts_with('<') => run[0].replace(" opacity=\"1\"", "") + "\n",
        None => format!("{}\n", run[0]),
    };
    lines.chunk_by(same_style).map(element).collect()
}

pub(super) fn png(scene: &Scene) -> Result<Vec<u8>, Cause> {
    let (width, height) =
        (scene.width.ceil() as usize * PIXELS, scene.height.ceil() as usize * PIXELS);
    let scale = (PIXELS * SAMPLES) as f64;
    let mut samples = vec![255; width * height * SAMPLES * SAMPLES * 3];
    let mut page = BitMapBackend::with_buffer(
        &mut samples,
        ((width * SAMPLES) as u32, (height * SAMPLES) as u32),
    );
    for shape in &scene.shapes {
        match shape {
            Shape::Line { points, colour, width } => {
                for piece in stroke(points, *width) {
                    page.fill_polygon(whole(&piece, scale), &rgb(*colour))?;
                }
            }
            Shape::Area { points, colour, opacity } => {
                page.fill_polygon(whole(points, scale), &rgb(*colour).mix(*opacity))?;
            }
            Shape::Text(text) => {
                for at in glyph_samples(text, scale) {
                    page.draw_pixel(at, BLACK.to_backend_color())?;
                }
            }
        }
    }
    drop(page);

    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    // Line art has long runs of equal pixels, which filters only break up.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&average(&samples, width))?;
    writer.finish()?;
    Ok(png)
}

/// A line as a rectangle for each segment and a disc for each joint. plotters' own wide lines
/// grow spikes at sharp corners.
fn stroke(points: &[Xy], width: f64) -> impl Iterator<Item = Vec<Xy>> {
    let radius = width / 2.0;
    let segments = points.windows(2).filter(|pair| pair[0] != pair[1]).map(move |pair| {
        let ((a, b), scale) = ((pair[0], pair[1]), radius / distance(pair[0], pair[1]));
        let (dx, dy) = ((b.1 - a.1) * scale, (a.0 - b.0) * scale);
        vec![(a.0 + dx, a.1 + dy), (b.0 + dx, b.1 + dy), (b.0 - dx, b.1 - dy), (a.0 - dx, a.1 - dy)]
    });
    segments.chain(
        points[1..points.len() - 1].iter().map(move |&joint| polygon(joint, radius, 12, 0.0)),
    )
}

/// The samples that a text covers. plotters' own text ignores the side bearings of its letters.
fn glyph_samples(text: &Text, scale: f64) -> Vec<(i32, i32)> {
    let em = text.size * scale;
    let size =
        PxScale::from(em as f32 * FONT.height_unscaled() / FONT.units_per_em().unwrap_or(2048.0));
    let (x, y) = whole(&[text.centre], scale)[0];
    let mut pen = -text_width(&text.text, em) / 2.0;
    let mut samples = Vec::new();
    for letter in text.text.chars() {
        let glyph =
            FONT.glyph_id(letter).with_scale_and_position(size, point(pen as f32, 0.3 * em as f32));
        if let Some(outline) = FONT.outline_glyph(glyph) {
            let corner = outline.px_bounds().min;
            outline.draw(|dx, dy, coverage| {
                let (along, down) = (corner.x as i32 + dx as i32, corner.y as i32 + dy as i32);
                let at = if text.upright { (x + down, y - along) } else { (x + along, y + down) };
                if coverage >= 0.5 {
                    samples.push(at);
                }
            });
        }
        pen += text_width(letter.encode_utf8(&mut [0; 4]), em);
    }
    samples
}

fn average(samples: &[u8], width: usize) -> Vec<u8> {
    let line = width * SAMPLES * 3;
    let mut pixels = Vec::with_capacity(samples.len() / (SAMPLES * SAMPLES));
    for lines in samples.chunks_exact(line * SAMPLES) {
        let mut sums = vec![0u16; line];
        for samples in lines.chunks_exact(line) {
            sums.iter_mut().zip(samples).for_each(|(sum, &sample)| *sum += u16::from(sample));
        }
        for pixel in sums.chunks_exact(SAMPLES * 3) {
            let total = |channel: usize| pixel[channel..].iter().step_by(3).sum::<u16>();
            pixels.extend(
                [0, 1, 2].map(|channel| (total(channel) / (SAMPLES * SAMPLES) as u16) as u8),
            );
        }
    }
    pixels
}
