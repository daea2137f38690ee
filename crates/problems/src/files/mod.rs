//! Users' files. [`Source`] reads a matrix from text, Matrix Market or NumPy. `docs/data.md` in the
//! repository describes what is read, and how.

mod data;
mod entries;
mod grid;
mod layout;
mod matrix_market;
mod npy;
mod number;
mod options;
mod source;
mod table;
mod triplets;

use std::fmt;
use std::path::{Path, PathBuf};

pub use data::{Data, Ids};
pub use options::{Decimal, Duplicates, Layout, ReadOptions};
pub use source::Source;

// For the `lowrank` crate alone, which pins this one's version. They are no promise.
#[doc(hidden)]
pub use {grid::Grid, npy::read_npy, npy::write_npy, source::read_large, source::read_text};

/// A file that cannot be used: which, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1, if the fault has one.
    pub line: Option<usize>,
    /// The cause and the remedy.
    pub message: String,
}

impl FileError {
    /// A fault in the file at `path`.
    pub fn new(path: &Path, line: Option<usize>, message: impl Into<String>) -> Self {
        Self { path: path.into(), line, message: message.into() }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(out, "{}:{line}: {}", self.path.display(), self.message),
            None => write!(out, "{}: {}", self.path.display(), self.message),
        }
    }
}

/// A line number, or 0 for none, and what is wrong there.
type Fault = (usize, String);

/// Each row and column costs memory even if it is empty, so a header cannot claim more.
const LONGEST_SIDE: usize = 100_000_000;

fn check_shape(rows: usize, cols: usize) -> Result<(), String> {
    let valid = rows.min(cols) > 0 && rows.max(cols) <= LONGEST_SIDE;
    valid.then_some(()).ok_or_else(|| {
        format!("the size is {rows}×{cols}; each side must be from 1 to {LONGEST_SIDE}")
    })
}

fn expected(what: &str, found: &str) -> String {
    format!("expected {what}, found `{}`", excerpt(found))
}

fn excerpt(text: &str) -> String {
    text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
