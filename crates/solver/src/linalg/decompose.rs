//! The points of matrices that are given in another form.

use super::{Block, Factors, Operator, Point, ROUNDING, qr, svd, truncated_svd};
use crate::error::Error;

impl Point {
    /// The SVD of `left · rightᵀ`, with every positive singular value.
    ///
    /// # Errors
    /// If the factors differ in their number of columns, or are not finite.
    pub fn from_factors(left: &Block, right: &Block) -> Result<Self, Error> {
        Factors::new(left, right)?;
        if !(left.largest() * right.largest()).is_finite() {
            return Err(Error::NotFinite("a factor"));
        }
        let right = qr(right.clone(), &[], 0.0);
        let core = svd(&left.times(&right.r.transpose()));
        Ok(core.map_v(|v| right.q.times(&v)))
    }

    /// The m×n matrix with `diagonal` in its top left corner.
    ///
    /// # Errors
    /// If a value is not finite.
    pub fn diagonal(rows: usize, cols: usize, diagonal: &[f64]) -> Result<Self, Error> {
        let k = diagonal.len().min(rows).min(cols);
        let corner = Block::diagonal(k, k, diagonal);
        if corner.largest().is_nan() {
            return Err(Error::NotFinite("the diagonal"));
        }
        let first: Vec<usize> = (0..k).collect();
        Ok(svd(&corner).embedded((rows, cols), &first, &first))
    }

    /// The SVD of a dense or sparse matrix, at its numerical rank: singular values below 1e-13·σ₁
    /// are taken for rounding.
    ///
    /// # Errors
    /// If that rank is above `bound`, or the matrix is not finite.
    pub fn from_matrix(matrix: &dyn Operator, bound: usize) -> Result<Self, Error> {
        const FEW: usize = 128;
        let mut point = truncated_svd(matrix, bound.saturating_add(1))?.point;
        // Few rows and columns in use are factored directly. That is exact for a diagonal matrix,
        // where any rounding would outlive a step that should cancel it.
        let used =
            |b: &Block| (0..b.rows()).filter(|&i| b.row(i).iter().any(|&x| x != 0.0)).collect();
        let (rows, cols): (Vec<usize>, Vec<usize>) = (used(point.u()), used(point.v()));
        if rows.len().max(cols.len()) <= FEW && point.rank() <= bound {
            let picked =
                Block::from_fn(matrix.shape().1, cols.len(), |i, j| f64::from(i == cols[j]));
            let columns = matrix.apply(&picked);
            let part = Block::from_fn(rows.len(), cols.len(), |i, j| columns[(rows[i], j)]);
            point = svd(&part).embedded(matrix.shape(), &rows, &cols);
        }
        let rank = point.sigma().iter().take_while(|&&s| s >= ROUNDING * point.sigma()[0]).count();
        (rank <= bound).then(|| point.truncated(rank)).ok_or(Error::RankAboveBound { bound })
    }

    /// The matrix of the given `shape` that has this one in the listed rows and columns.
    fn embedded(self, shape: (usize, usize), rows: &[usize], cols: &[usize]) -> Self {
        let spread = |part: &Block, size: usize, places: &[usize]| {
            let mut whole = Block::zeros(size, part.cols());
            places
                .iter()
                .enumerate()
                .for_each(|(i, &to)| whole.row_mut(to).copy_from_slice(part.row(i)));
            whole
        };
        Self::from_parts(
            spread(self.u(), shape.0, rows),
            self.sigma().to_vec(),
            spread(self.v(), shape.1, cols),
        )
    }
}
