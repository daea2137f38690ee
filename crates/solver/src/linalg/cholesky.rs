//! A positive definite matrix as C·Cᵀ, where C is triangular in some order of its rows.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Mat, MatMut, Par, Side};

use super::{Block, Operator};

/// A matrix that was computed in single precision is symmetric to about this share of its diagonal.
const ASYMMETRY: f64 = 1e-5;
/// A squared pivot below this share of its diagonal entry is rounding, so the matrix is singular.
const SINGULAR: f64 = 8.0 * f64::EPSILON;
/// With more than one entry in this many, a factor is all but full, and dense arithmetic is quicker.
const DENSE: usize = 8;

/// The factor C, by its columns in the order of elimination. The identity has none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cholesky(Vec<Column>);

#[derive(Clone, Debug)]
struct Column {
    index: usize,
    pivot: f64,
    /// The row and value of each other entry. Those rows are eliminated later.
    below: Vec<(usize, f64)>,
}

impl Cholesky {
    /// The factor of a square `matrix`, or of the diagonal that a single column lists. Otherwise,
    /// what the matrix fails to be.
    pub(crate) fn new(matrix: &dyn Operator) -> Result<Self, &'static str> {
        let (order, cols) = matrix.shape();
        let (mut diagonal, mut entries, mut is_finite) = (vec![0.0; order], 0, true);
        matrix.for_each_entry(&mut |i, j, a| {
            diagonal[i] += if i == j || cols == 1 { a } else { 0.0 };
            entries += usize::from(a != 0.0);
            is_finite &= a.is_finite();
        });
        let require = |holds: bool, what| holds.then_some(()).ok_or(what);
        require(is_finite, "finite")?;
        require(diagonal.iter().all(|&a| a > 0.0), "positive definite")?;
        let roots: Vec<f64> = diagonal.iter().map(|a| a.sqrt()).collect();
        if entries == order {
            let column = |(index, pivot)| Column { index, pivot, below: Vec::new() };
            return Ok(Self(roots.into_iter().enumerate().map(column).collect()));
        }

        let probe = Block::from_fn(order, 1, |i, _| (1.0 + i as f64).powi(2).sin() / roots[i]);
        let skew = matrix.apply(&probe).plus(-1.0, &matrix.apply_transpose(&probe));
        require(skew.rows_divided(&roots).largest() <= ASYMMETRY, "symmetric")?;
        let columns = if entries / order >= order / DENSE { dense(matrix) } else { sparse(matrix) };
        let is_clear = |at: &Column| at.pivot * at.pivot > SINGULAR * diagonal[at.index];
        columns.filter(|columns| columns.iter().all(is_clear)).map(Self).ok_or("positive definite")
    }

    /// The diagonal of C, if that is all it has.
    pub(crate) fn diagonal(&self, order: usize) -> Option<Vec<f64>> {
        let mut diagonal = vec![1.0; order];
        self.0.iter().for_each(|column| diagonal[column.index] = column.pivot);
        self.0.iter().all(|column| column.below.is_empty()).then_some(diagonal)
    }

    /// C·B.
    pub(crate) fn times(&self, mut b: Block) -> Block {
        let mut row = vec![0.0; b.cols()];
        for column in self.0.iter().rev() {
            row.copy_from_slice(b.row(column.index));
            column.scatter(1.0, &row, &mut b);
            b.row_mut(column.index).iter_mut().for_each(|x| *x *= column.pivot);
        }
        b
    }

    /// C⁻¹·B.
    pub(crate) fn solve(&self, mut b: Block) -> Block {
        let mut row = vec![0.0; b.cols()];
        for column in &self.0 {
            b.row_mut(column.index).iter_mut().for_each(|x| *x /= column.pivot);
            row.copy_from_slice(b.row(column.index));
            column.scatter(-1.0, &row, &mut b);
        }
        b
    }

    /// Cᵀ·B.
    pub(crate) fn transpose_times(&self, mut b: Block) -> Block {
        let mut sum = vec![0.0; b.cols()];
        for column in &self.0 {
            column.gather(&b, &mut sum);
            let row = b.row_mut(column.index).iter_mut();
            row.zip(&sum).for_each(|(x, sum)| *x = *x * column.pivot + sum);
        }
        b
    }

    /// C⁻ᵀ·B.
    pub(crate) fn transpose_solve(&self, mut b: Block) -> Block {
        let mut sum = vec![0.0; b.cols()];
        for column in self.0.iter().rev() {
            column.gather(&b, &mut sum);
            let row = b.row_mut(column.index).iter_mut();
            row.zip(&sum).for_each(|(x, sum)| *x = (*x - sum) / column.pivot);
        }
        b
    }
}

impl Column {
    fn scatter(&self, sign: f64, row: &[f64], b: &mut Block) {
        for &(i, c) in &self.below {
            b.row_mut(i).iter_mut().zip(row).for_each(|(to, x)| *to += sign * c * x);
        }
    }

    fn gather(&self, b: &Block, sum: &mut [f64]) {
        sum.fill(0.0);
        for &(i, c) in &self.below {
            sum.iter_mut().zip(b.row(i)).for_each(|(sum, x)| *sum += c * x);
        }
    }
}

/// Overwrites the lower triangle of `a` with its factor. `None` unless it is positive definite.
pub(super) fn factor_in_place(a: MatMut<'_, f64>) -> Option<()> {
    let (order, defaults) = (a.nrows(), Default::default());
    let mut room = MemBuffer::new(cholesky_in_place_scratch::<f64>(order, Par::Seq, defaults));
    let stack = MemStack::new(&mut room);
    cholesky_in_place(a, Default::default(), Par::Seq, stack, defaults).ok().map(drop)
}

fn dense(matrix: &dyn Operator) -> Option<Vec<Column>> {
    let order = matrix.shape().0;
    let mut c = Mat::zeros(order, order);
    matrix.for_each_entry(&mut |i, j, a| c[(i, j)] = a);
    factor_in_place(c.as_mut())?;
    let below = |j| (j + 1..order).map(|i| (i, c[(i, j)])).filter(|entry| entry.1 != 0.0).collect();
    Some((0..order).map(|j| Column { index: j, pivot: c[(j, j)], below: below(j) }).collect())
}

/// In the order of approximate minimum degree, which keeps the factor sparse.
fn sparse(matrix: &dyn Operator) -> Option<Vec<Column>> {
    let (order, mut lower) = (matrix.shape().0, Vec::new());
    matrix.for_each_entry(&mut |i, j, a| {
        lower.extend((i >= j && a != 0.0).then_some(Triplet::new(i, j, a)));
    });
    let a = SparseColMat::<usize, f64>::try_new_from_triplets(order, order, &lower).ok()?;
    let by_column = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SIMPLICIAL,
        ..Default::default()
    };
    let plan =
        factorize_symbolic_cholesky(a.symbolic(), Side::Lower, SymmetricOrdering::Amd, by_column)
            .ok()?;
    let (mut values, defaults) = (vec![0.0; plan.len_val()], Default::default());
    let mut room = MemBuffer::new(plan.factorize_numeric_llt_scratch::<f64>(Par::Seq, defaults));
    let (stack, plain) = (MemStack::new(&mut room), Default::default());
    plan.factorize_numeric_llt(
        &mut values,
        a.as_ref(),
        Side::Lower,
        plain,
        Par::Seq,
        stack,
        defaults,
    )
    .ok()?;

    let SymbolicCholeskyRaw::Simplicial(c) = plan.raw() else { return None };
    let original = plan.perm()?.arrays().0;
    let column = |ends: &[usize]| {
        let mut entries = (ends[0]..ends[1]).map(|e| (original[c.row_idx()[e]], values[e]));
        entries.next().map(|(index, pivot)| Column { index, pivot, below: entries.collect() })
    };
    c.col_ptr().windows(2).map(column).collect()
}
