//! The names of rows and columns, and the spellings of one name.

use std::borrow::Cow;
use std::sync::OnceLock;

use foldhash::{HashMap, HashMapExt};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::moment::Moments;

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

    /// Where each of these ids is `among` others, if it is there. Ids that are numbers on both sides
    /// are matched by their order, whether they count from 0 or from 1.
    pub fn places(&self, among: &Self) -> Vec<Option<usize>> {
        if let (Self::Numbered { count, .. }, Self::Numbered { .. }) = (self, among) {
            return (0..*count).map(|i| (i < among.count()).then_some(i)).collect();
        }
        let find = among.finder();
        self.names().map(|id| find(&id)).collect()
    }

    /// A function from an id to its index. A date or a time is found however it is spelled.
    pub fn finder(&self) -> impl Fn(&str) -> Option<usize> {
        let named: HashMap<Cow<str>, usize> = match self {
            // An id may have been stored as its file spelled it, which is not how it is read now.
            Self::Named(names) => {
                let tidied = names.iter().map(|name| tidy(name)).zip(0..);
                let respelled = tidied.filter(|(name, index): &(_, usize)| *name != names[*index]);
                respelled.chain(names.iter().map(Cow::from).zip(0..)).collect()
            }
            Self::Numbered { .. } => HashMap::new(),
        };
        let moments = OnceLock::new();
        move |id| match *self {
            Self::Numbered { first, count } => {
                canonical(id).parse::<usize>().ok()?.checked_sub(first).filter(|&i| i < count)
            }
            Self::Named(ref names) => (named.get(canonical(id)).copied())
                .or_else(|| moments.get_or_init(|| Moments::new(names)).find(id)),
        }
    }

    /// The indices of `names` in the order that the ids of triplets get, which the order of the
    /// lines does not affect. A final number counts by its value: 9 < 10, and u9 < u10.
    pub fn order(names: &[impl AsRef<str>]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by_cached_key(|&index| {
            let id = names[index].as_ref();
            let stem = id.trim_end_matches(|c: char| c.is_ascii_digit());
            let digits = id[stem.len()..].trim_start_matches('0');
            (stem, digits.len(), digits, id)
        });
        order
    }

    /// The pairs of ids that differ only in case, in width, in blanks or by a last full stop.
    pub(crate) fn lookalikes(&self) -> Vec<[&str; 2]> {
        let Self::Named(names) = self else { return Vec::new() };
        let plain = |id: &String| {
            let folded = if id.is_ascii() { id.clone() } else { id.nfkc().collect() };
            let folded = folded.trim_end_matches(['.', '。']).to_uppercase();
            folded.split_whitespace().collect::<Vec<_>>().join(" ")
        };
        if names.iter().all(|id| is_integer(id)) {
            return Vec::new();
        }
        let mut seen = HashMap::new();
        names.iter().filter_map(|id| Some([seen.insert(plain(id), id.as_str())?, id])).collect()
    }
}

/// A field without what its writer added.
#[inline]
pub(crate) fn tidy(field: &str) -> Cow<'_, str> {
    // Most fields of a large file are plain numbers.
    let is_plain = field.bytes().all(|byte| matches!(byte, b'-'..=b'9'));
    if is_plain { field.into() } else { tidy_text(field) }
}

fn tidy_text(field: &str) -> Cow<'_, str> {
    let field = unguarded(field.trim());
    // numpy.savetxt writes the id 102 as 1.020000000000000000e+02, and R writes 100000 as 1e+05.
    let is_long = field.len() > 20 && field.contains("00e+");
    let is_round = matches!(field.as_bytes(), [b'1'..=b'9', b'e', b'+', b'0' | b'1', _]);
    match (is_long || is_round).then(|| field.parse::<f64>()) {
        Some(Ok(whole)) if whole.fract() == 0.0 => whole.to_string().into(),
        _ if field.is_ascii() || is_nfc(field) => field.into(),
        // An accent may be part of its letter or follow it, and both are the same id.
        _ => field.nfc().collect(),
    }
}

/// Our own files put an apostrophe before a text that a spreadsheet would take for a formula.
fn unguarded(field: &str) -> &str {
    let needs_guard = |text: &&str| {
        text.starts_with(['=', '+', '-', '@', '\'']) && !text.parse().is_ok_and(f64::is_finite)
    };
    field.strip_prefix('\'').filter(needs_guard).unwrap_or(field)
}

/// An id as it is compared: `7.0`, as a column of floats writes it, is `7`.
#[inline]
pub(crate) fn canonical(id: &str) -> &str {
    id.strip_suffix(".0").filter(|whole| is_integer(whole)).unwrap_or(id)
}

pub(crate) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}
