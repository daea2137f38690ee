//! The matrices of a file as mathematics: every entry counts, none is a gap, and no mask applies.

use std::path::{Path, PathBuf};

use lowrank_solver::Block;

use crate::bytes;
use crate::entries::assemble;
use crate::fault::{FileError, check_room, excerpt, listed, quoted};
use crate::formats::npy::Array;
use crate::formats::signature::{Format, recognise};
use crate::formats::variables::{Stored, Variable};
use crate::formats::{mat, npz};
use crate::matrix::{Matrix, SparseMatrix};
use crate::options::{Duplicates, Layout, ReadOptions};
use crate::source::Source;

/// The variables of a MAT-file or an `.npz`, or the one matrix of any other file.
///
/// Entries that a sparse matrix does not list are zero, and repeated ones add up.
pub struct Matrices {
    path: PathBuf,
    variables: Vec<Variable>,
}

impl Matrices {
    /// Reads the file. Text other than Matrix Market must be a bare table of numbers.
    ///
    /// # Errors
    /// If it cannot be read, or is malformed.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let bytes = bytes::read(path)?;
        let only = |stored| vec![Variable { name: String::new(), stored: Ok(stored) }];
        let variables = match recognise(&bytes) {
            Ok(Format::Mat) => mat::variables(&bytes),
            Ok(Format::Npz) => npz::variables(&bytes),
            Ok(Format::Npy) => {
                Array::parse(&bytes).and_then(|x| x.block()).map(Stored::Dense).map(only)
            }
            _ => Ok(only(table(path, &bytes)?)),
        };
        let variables = variables.map_err(|cause| FileError::new(path, None, cause))?;
        Ok(Self { path: path.into(), variables })
    }

    /// The names of the variables. The field of a structure is called like `sys.A`.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(|variable| variable.name.as_str())
    }

    /// The variable of this `name`, or with `None` the only matrix. A vector of NumPy's is one column.
    ///
    /// # Errors
    /// Unless there is such a variable, and it is a real matrix of finite numbers.
    pub fn sparse(&self, name: Option<&str>) -> Result<SparseMatrix, FileError> {
        let stored = self.stored(name)?;
        let is_listed = matches!(stored, Stored::Listed(..));
        let entries = Vec::from_iter(stored.entries().filter(|entry| is_listed || entry.2 != 0.0));
        let shape = stored.shape();
        check_room(24.0 * shape.0 as f64 + 64.0 * entries.len() as f64)
            .map_err(|e| self.fault(e))?;
        let summed = assemble(shape, vec![entries], Some(Duplicates::Sum));
        summed.map(|(matrix, _)| matrix).map_err(|_| self.fault("repeated entries overflow".into()))
    }

    /// The same as a dense matrix.
    ///
    /// # Errors
    /// Also if that would not fit in memory.
    pub fn dense(&self, name: Option<&str>) -> Result<Block, FileError> {
        match self.stored(name)? {
            Stored::Dense(block) => Ok(block.clone()),
            &Stored::Listed((rows, cols), _) => {
                check_room(8.0 * rows as f64 * (cols as f64 + 3.0)).map_err(|e| self.fault(e))?;
                Ok(Matrix::Sparse(self.sparse(name)?).into_dense())
            }
        }
    }

    fn stored(&self, name: Option<&str>) -> Result<&Stored, FileError> {
        let all = || listed(self.names().map(quoted));
        let found = match (name, &self.variables[..]) {
            (_, []) => Err("the file holds no variable; save the matrix again".into()),
            (None, [only]) => Ok(only),
            (None, _) => Err(format!("there are several variables; name one of {}", all())),
            (Some(name), variables) => (variables.iter().find(|variable| variable.name == name))
                .ok_or_else(|| {
                    format!("there is no variable `{}`, but only {}", excerpt(name), all())
                }),
        };
        let Variable { name, stored } = found.map_err(|cause| self.fault(cause))?;
        let called = if name.is_empty() { "the matrix".into() } else { quoted(name) };
        let stored =
            stored.as_ref().map_err(|cause| self.fault(format!("cannot use {called}: {cause}")))?;
        let is_finite = stored.entries().all(|entry| entry.2.is_finite());
        let cause =
            format!("{called} has an entry that is missing, NaN or infinite; give finite numbers");
        is_finite.then_some(stored).ok_or_else(|| self.fault(cause))
    }

    fn fault(&self, cause: String) -> FileError {
        FileError::new(&self.path, None, cause)
    }
}

fn table(path: &Path, bytes: &[u8]) -> Result<Stored, FileError> {
    // The reader of tables wants several fields on a line.
    if let Some(column) = column(bytes) {
        return Ok(Stored::Dense(Block::from_fn(column.len(), 1, |i, _| column[i])));
    }
    let source = Source::new(path, bytes.to_vec())?;
    let mut options = ReadOptions::default();
    (options.layout, options.duplicates) = (Some(Layout::Table), Some(Duplicates::Sum));
    (options.header, options.labels) = (Some(false), Some(false));
    Ok(match source.data(&options)?.matrix {
        Matrix::Dense(block) => Stored::Dense(block),
        Matrix::Sparse(sparse) => {
            let entries = sparse.entries().map(|(i, j, x)| (i as u32, j as u32, x));
            Stored::Listed(sparse.pattern().shape(), entries.collect())
        }
    })
}

/// The numbers of a text that has one on each line.
fn column(bytes: &[u8]) -> Option<Vec<f64>> {
    let text = std::str::from_utf8(bytes).ok()?.trim_start_matches('\u{feff}').trim();
    let numbers: Option<Vec<f64>> = text.lines().map(|line| line.trim().parse().ok()).collect();
    numbers.filter(|numbers| !numbers.is_empty())
}
