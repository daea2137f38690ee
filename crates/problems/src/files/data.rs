//! A matrix as it was read, with the user's names for its rows and columns.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::matrix::Matrix;

/// The contents of a data file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Data {
    /// The values. In a dense matrix, NaN marks a missing one.
    pub matrix: Matrix,
    /// The names of the rows.
    pub rows: Ids,
    /// The names of the columns.
    pub cols: Ids,
    /// What the file calls its row ids and its column ids. Empty where it does not say.
    pub titles: [String; 2],
    /// How the file was understood, in words.
    pub understood: String,
}

impl Data {
    /// A matrix whose rows and columns are numbered from `first`.
    pub(super) fn numbered(matrix: Matrix, first: usize, format: &str) -> Self {
        let (rows, cols) = matrix.shape();
        let (rows, cols) =
            (Ids::Numbered { first, count: rows }, Ids::Numbered { first, count: cols });
        let understood = format!("{format}, with rows and columns numbered from {first}");
        Self { matrix, rows, cols, titles: Default::default(), understood }
    }
}

/// The user's names for the rows, or for the columns, in their order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ids {
    /// Consecutive numbers.
    Numbered {
        /// The first.
        first: usize,
        /// How many.
        count: usize,
    },
    /// Distinct texts.
    Named(Vec<String>),
}

impl Ids {
    /// How many there are.
    pub fn count(&self) -> usize {
        match self {
            Self::Numbered { count, .. } => *count,
            Self::Named(names) => names.len(),
        }
    }

    /// Each id, in order.
    pub fn names(&self) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.count()).map(|index| match self {
            Self::Numbered { first, .. } => (first + index).to_string().into(),
            Self::Named(names) => names[index].as_str().into(),
        })
    }

    /// A function from an id to its index.
    pub fn finder(&self) -> impl Fn(&str) -> Option<usize> {
        let named: HashMap<&str, usize> = match self {
            Self::Named(names) => names.iter().map(String::as_str).zip(0..).collect(),
            Self::Numbered { .. } => HashMap::new(),
        };
        move |id| match *self {
            Self::Numbered { first, count } => {
                canonical(id).parse::<usize>().ok()?.checked_sub(first).filter(|&i| i < count)
            }
            Self::Named(_) => named.get(canonical(id)).copied(),
        }
    }
}

/// An id as it is compared: `7.0`, as a column of floats writes it, is `7`.
pub(super) fn canonical(id: &str) -> &str {
    id.strip_suffix(".0").filter(|whole| is_integer(whole)).unwrap_or(id)
}

pub(super) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}
