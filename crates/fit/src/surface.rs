//! The matrix that a model stands for: offsets, plus a thin SVD.

use lowrank_solver::{Block, Error, Point};

#[derive(Clone, Debug)]
pub(crate) struct Offsets {
    pub mean: f64,
    pub rows: Vec<f64>,
    pub cols: Vec<f64>,
}

impl Offsets {
    pub(crate) fn zero((rows, cols): (usize, usize)) -> Self {
        Self { mean: 0.0, rows: vec![0.0; rows], cols: vec![0.0; cols] }
    }

    /// A row or column that was never seen has no offset.
    #[inline]
    pub(crate) fn at(&self, row: Option<usize>, col: Option<usize>) -> f64 {
        self.mean + row.map_or(0.0, |i| self.rows[i]) + col.map_or(0.0, |j| self.cols[j])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Surface {
    pub offsets: Offsets,
    pub u: Block,
    pub sigma: Vec<f64>,
    pub v: Block,
}

impl Surface {
    pub(crate) fn new(offsets: Offsets, point: &Point) -> Self {
        Self { offsets, u: point.u().clone(), sigma: point.sigma().to_vec(), v: point.v().clone() }
    }

    /// The offsets plus `left · rightᵀ`.
    pub(crate) fn of_factors(offsets: Offsets, left: &Block, right: &Block) -> Result<Self, Error> {
        let transposed = Point::from_factors(right, left)?;
        let (u, sigma) = (transposed.v().clone(), transposed.sigma().to_vec());
        // Made row by row from `right`, V keeps the digits of a column with tiny units.
        let inverse: Vec<f64> = sigma.iter().map(|sigma| sigma.recip()).collect();
        let v = right.times(&left.transpose_times(&u)).times_diagonal(&inverse);
        Ok(Self { offsets, u, sigma, v })
    }

    pub(crate) fn transposed(self) -> Self {
        let Self { offsets: Offsets { mean, rows, cols }, u, sigma, v } = self;
        Self { offsets: Offsets { mean, rows: cols, cols: rows }, u: v, sigma, v: u }
    }

    #[inline]
    pub(crate) fn at(&self, row: Option<usize>, col: Option<usize>) -> f64 {
        self.offsets.at(row, col) + row.zip(col).map_or(0.0, |(i, j)| self.product(i, j))
    }

    /// An entry without the offsets.
    #[inline]
    pub(crate) fn product(&self, i: usize, j: usize) -> f64 {
        self.u.row(i).iter().zip(&self.sigma).zip(self.v.row(j)).map(|((u, s), v)| u * s * v).sum()
    }
}

/// `block` with each row times its factor.
pub(crate) fn scale_rows(block: &Block, factor: impl Fn(usize) -> f64) -> Block {
    Block::from_fn(block.rows(), block.cols(), |i, l| factor(i) * block[(i, l)])
}
