//! Data matrices, dense and sparse.

use lowrank_solver::{Block, Error, Operator, Pattern, Sparse};

pub(crate) use crate::compress::Triplet;
use crate::compress::compress;

/// A matrix as a file holds it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Matrix {
    /// Every entry is given.
    Dense(Block),
    /// Some entries are given.
    Sparse(SparseMatrix),
}

impl Matrix {
    /// Makes the entries that are `unknown` missing.
    pub(crate) fn forget(&mut self, unknown: impl Fn(usize, usize, f64) -> bool) {
        match self {
            Self::Dense(block) => (0..block.rows()).for_each(|i| {
                let row = block.row_mut(i).iter_mut().enumerate();
                row.filter(|(j, x)| unknown(i, *j, **x)).for_each(|(_, x)| *x = f64::NAN);
            }),
            Self::Sparse(sparse) => {
                let known: Vec<bool> =
                    sparse.entries().map(|(i, j, x)| !unknown(i, j, x)).collect();
                *sparse = sparse.filtered(|entry| known[entry]);
            }
        }
    }

    /// (m, n).
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(block) => block.shape(),
            Self::Sparse(sparse) => sparse.pattern.shape(),
        }
    }

    /// How many entries are given: those that are listed, or that are not NaN.
    pub fn given(&self) -> usize {
        match self {
            Self::Dense(block) => {
                (0..block.rows()).flat_map(|i| block.row(i)).filter(|x| !x.is_nan()).count()
            }
            Self::Sparse(sparse) => sparse.values.len(),
        }
    }

    /// The matrix as an operator, with zeros where no entry is given.
    pub fn operator(&self) -> Box<dyn Operator + '_> {
        match self {
            Self::Dense(block) => Box::new(block.clone()),
            Self::Sparse(sparse) => Box::new(sparse.operator()),
        }
    }

    /// The whole matrix, with zeros where no entry is given.
    pub fn into_dense(self) -> Block {
        self.filled_with(0.0)
    }

    /// The whole matrix, with `filler` where a sparse one lists no entry.
    pub fn filled_with(self, filler: f64) -> Block {
        match self {
            Self::Dense(block) => block,
            Self::Sparse(sparse) => {
                let (rows, cols) = sparse.pattern.shape();
                let mut block = Block::from_fn(rows, cols, |_, _| filler);
                sparse.entries().for_each(|(i, j, value)| block[(i, j)] = value);
                block
            }
        }
    }

    /// The entries that are given, zeros included. In a dense matrix, NaN marks one that is not.
    ///
    /// # Errors
    /// If an entry is infinite.
    pub fn into_sparse(self) -> Result<SparseMatrix, Error> {
        match self {
            Self::Sparse(sparse) => Ok(sparse),
            Self::Dense(block) => {
                let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
                for i in 0..block.rows() {
                    for (j, &x) in (0..).zip(block.row(i)).filter(|(_, x)| !x.is_nan()) {
                        columns.push(j);
                        values.push(x);
                    }
                    starts.push(columns.len());
                }
                SparseMatrix::new(Pattern::new(block.cols(), starts, columns)?, values)
            }
        }
    }

    /// The entries at the positions of `pattern`, with zeros where none is given.
    ///
    /// # Errors
    /// If the shapes differ, or one of those entries is not finite.
    pub fn restricted(&self, pattern: &Pattern) -> Result<SparseMatrix, Error> {
        Error::require_shape("the matrix", self.shape(), pattern.shape())?;
        let values = match self {
            Self::Dense(block) => pattern.positions().map(|cell| block[cell]).collect(),
            Self::Sparse(sparse) => {
                let mut given = sparse.entries().peekable();
                let value_at = |cell| {
                    while given.next_if(|&(i, j, _)| (i, j) < cell).is_some() {}
                    given.next_if(|&(i, j, _)| (i, j) == cell).map_or(0.0, |entry| entry.2)
                };
                pattern.positions().map(value_at).collect()
            }
        };
        SparseMatrix::new(pattern.clone(), values)
    }
}

/// Finite values at some positions of a matrix. A value of zero is an entry like any other.
#[derive(Clone, Debug)]
pub struct SparseMatrix {
    pattern: Pattern,
    values: Vec<f64>,
}

impl SparseMatrix {
    /// The `values`, in the order of the positions of `pattern`.
    ///
    /// # Errors
    /// Unless there is one finite value for each position.
    pub fn new(pattern: Pattern, values: Vec<f64>) -> Result<Self, Error> {
        pattern.with_values(values.as_slice())?;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::NotFinite("the matrix"));
        }
        Ok(Self { pattern, values })
    }

    /// The m×n matrix with these `(row, column, value)` entries, counted from 0, in any order.
    ///
    /// # Errors
    /// If an entry is outside the matrix, is given twice, or is not finite.
    pub fn from_triplets(
        shape: (usize, usize),
        triplets: Vec<(u32, u32, f64)>,
    ) -> Result<Self, Error> {
        Self::from_parts(shape, &mut [triplets])
    }

    /// [`Self::from_triplets`] for a list that comes in parts, in time linear in its length.
    pub(crate) fn from_parts(
        (rows, cols): (usize, usize),
        parts: &mut [Vec<Triplet>],
    ) -> Result<Self, Error> {
        let (starts, columns, values) = compress(rows, parts)?;
        Self::new(Pattern::new(cols, starts, columns)?, values)
    }

    /// The entries at which `keep` is true. It gets their numbers, in order.
    pub fn filtered(&self, keep: impl Fn(usize) -> bool) -> Self {
        let (ends, all) = self.pattern.compressed();
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for row in ends.windows(2) {
            for entry in (row[0]..row[1]).filter(|&entry| keep(entry)) {
                columns.push(all[entry]);
                values.push(self.values[entry]);
            }
            starts.push(columns.len());
        }
        let pattern = Pattern::new(self.pattern.shape().1, starts, columns);
        Self { pattern: pattern.expect("part of a valid pattern"), values }
    }

    /// The positions.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// The values, in the order of the positions.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each `(row, column, value)`, by row and then by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        self.pattern.positions().zip(&self.values).map(|((i, j), &value)| (i, j, value))
    }

    /// The matrix as an operator, with zeros where no entry is given.
    pub fn operator(&self) -> Sparse<'_, &[f64]> {
        self.pattern.with_values(self.values.as_slice()).expect("one value for each entry")
    }

    /// The matrix with its rows as columns.
    ///
    /// # Errors
    /// If it has more rows than a matrix can have columns.
    pub fn transpose(&self) -> Result<Self, Error> {
        let (rows, cols) = self.pattern.shape();
        Self::from_triplets(
            (cols, rows),
            self.entries().map(|(i, j, x)| (j as u32, i as u32, x)).collect(),
        )
    }
}
