//! How a figure or a table is to look in a paper.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use super::filter::Filter;
use crate::support::yaml::{Invalid, refuse};

/// The user's own words for columns, methods and whole legend entries.
pub(crate) type Labels = BTreeMap<String, String>;

/// Where the small print of a figure goes.
#[derive(Clone, Copy, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Notes {
    /// Below the panels
    #[default]
    Figure,
    /// Into NAME.caption.tex
    Caption,
}

/// An entry of `styles:`.
#[derive(Clone, Deserialize, JsonSchema)]
pub(crate) struct StyleSpec {
    /// The curves that it is for: those whose runs all meet this. By default, every curve.
    #[serde(default, rename = "where")]
    pub filter: Filter,
    /// A name such as `red`, or red, green and blue in quotes, as in '#d55e00'
    colour: Option<String>,
    pub dash: Option<Stroke>,
    /// The width of the line. The built-in ones are from 1.2 to 4.2.
    pub width: Option<f64>,
    pub marker: Option<Marker>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stroke {
    Solid,
    Dashed,
    Dotted,
    DashDot,
}

/// In the order of [`lowrank_plot::Style::variant`].
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(description = "The shape of the markers. With `none`, only single points get a dot.")]
pub(crate) enum Marker {
    None,
    Triangle,
    Square,
    Wedge,
    Diamond,
    Pentagon,
    Dot,
}

pub(crate) type Colour = [u8; 3];

/// Okabe and Ito's and Tol's colours, which readers with colour blindness can tell apart.
const COLOURS: [(&str, Colour); 11] = [
    ("orange", [230, 159, 0]),
    ("sky", [86, 180, 233]),
    ("green", [0, 158, 115]),
    ("blue", [0, 90, 160]),
    ("red", [200, 60, 0]),
    ("pink", [204, 121, 167]),
    ("indigo", [51, 34, 136]),
    ("olive", [153, 153, 51]),
    ("wine", [136, 34, 85]),
    ("grey", [120, 120, 120]),
    ("black", [0, 0, 0]),
];

pub(crate) fn parse_colour(text: &str) -> Option<Colour> {
    let digits = text.strip_prefix('#').filter(|hex| hex.len() == 6 && !hex.starts_with('+'));
    match digits.and_then(|hex| u32::from_str_radix(hex, 16).ok()).map(u32::to_be_bytes) {
        Some([_, red, green, blue]) => Some([red, green, blue]),
        None => COLOURS.iter().find(|(name, _)| *name == text).map(|(_, colour)| *colour),
    }
}

impl StyleSpec {
    pub(crate) fn colour(&self) -> Option<Colour> {
        parse_colour(self.colour.as_ref()?)
    }

    pub(super) fn check(&self, columns: &[String]) -> Result<(), Invalid> {
        if let (Some(text), None) = (&self.colour, self.colour()) {
            let known: Vec<_> =
                COLOURS.iter().map(|(name, _)| *name).chain(["'#rrggbb'"]).collect();
            return Err(Invalid::unknown("colour", text, &known).at("colour"));
        } else if self.width.is_some_and(|width| !(0.1..=20.0).contains(&width)) {
            return refuse("width", "give a width from 0.1 to 20");
        } else if self.colour.is_none()
            && self.dash.is_none()
            && self.width.is_none()
            && self.marker.is_none()
        {
            return Err(Invalid::new(
                "give a `colour`, `dash`, `width` or `marker`; a colour with # needs quotes",
            ));
        }
        self.filter.check("where", columns)
    }
}

/// In points, from a number of them or a length with its unit.
pub(crate) fn parse_length(text: &str) -> Result<f64, Invalid> {
    let units = [("pt", 1.0), ("in", 72.0), ("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54), ("", 1.0)];
    let length = |(unit, points): (&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * points)
    };
    let unknown =
        || Invalid::new(format!("`{text}` is not a length; write it like 8.4cm, 3.3in or 240pt"));
    units.into_iter().find_map(length).ok_or_else(unknown)
}
