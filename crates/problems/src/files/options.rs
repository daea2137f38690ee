//! What a user can say where a file does not speak for itself.

use serde::{Deserialize, Serialize};

/// How to read a data file. Every field is optional: it decides what a file leaves ambiguous.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "clap", derive(clap::Args), command(next_help_heading = "Reading"))]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether each line is one entry or one row of the matrix
    #[cfg_attr(feature = "clap", arg(long))]
    pub layout: Option<Layout>,
    /// The column of triplets with the row ids: its name, or its number from 1
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN"))]
    pub row: Option<String>,
    /// The column of triplets with the column ids
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN"))]
    pub col: Option<String>,
    /// The column of triplets with the values
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN"))]
    pub value: Option<String>,
    /// Whether the first line names the columns
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no", hide_possible_values = true))]
    #[cfg_attr(feature = "clap", arg(value_parser = clap::builder::BoolishValueParser::new()))]
    pub header: Option<bool>,
    /// Whether the first column of a table names the rows
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no", hide_possible_values = true))]
    #[cfg_attr(feature = "clap", arg(value_parser = clap::builder::BoolishValueParser::new()))]
    pub labels: Option<bool>,
    /// What separates fields: one character, `::`, `tab` or `space`
    #[cfg_attr(feature = "clap", arg(long))]
    pub separator: Option<String>,
    /// The decimal mark
    #[cfg_attr(feature = "clap", arg(long))]
    pub decimal: Option<Decimal>,
    /// One more text that means "missing", such as -999
    #[cfg_attr(feature = "clap", arg(long, value_name = "TEXT", allow_hyphen_values = true))]
    pub missing: Option<String>,
    /// What to do with a cell that is given twice with different values
    #[cfg_attr(feature = "clap", arg(long))]
    pub duplicates: Option<Duplicates>,
}

impl ReadOptions {
    /// Whether a number is the `missing` one, as it is or rounded to single precision.
    pub(super) fn marker(&self) -> Option<impl Fn(f64) -> bool + Copy + use<>> {
        let marker: f64 = self.missing.as_ref()?.parse().ok()?;
        // A marker such as 1e-99 would round to 0, and take every observed zero with it.
        let single = Some(marker as f32).filter(|x| x.is_normal()).map_or(marker, f64::from);
        Some(move |x| x == marker || x == single)
    }
}

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
        #[cfg_attr(feature = "schemars", derive(schemars::JsonSchema))]
        #[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum $name { $($(#[$variant_doc])* $variant,)* }
    };
}

choice! {
    /// What a line of a text file holds.
    Layout {
        /// A row id, a column id and a value
        Triplets,
        /// A row of the matrix
        Table,
    }
}

choice! {
    /// The mark before the fraction. The other one may separate thousands.
    Decimal {
        /// 1,234.5
        Point,
        /// 1.234,5
        Comma,
    }
}

choice! {
    /// The value of a cell that is given more than once.
    Duplicates {
        /// The first in the file
        First,
        /// The last in the file
        Last,
        /// Their mean
        Mean,
        /// Their sum
        Sum,
    }
}
