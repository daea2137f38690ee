//! Low-rank approximation of a sparse matrix, whose other entries are zero.

use lowrank_data::{Matrix, SparseMatrix};
use lowrank_solver::{Error, Evaluation, Factors, Hessian, LowRank, Objective};

use super::parts::{Named, Parts};
use super::squares::half_corrected;
use super::sum::Sum;

/// f(X) = ½‖X − A‖² for a sparse A, without an m×n array.
///
/// The entries off the pattern are summed as a difference of two norms, so f is accurate to about
/// ε·‖A‖², not to ε·f.
#[derive(Clone, Debug)]
pub struct Approximation {
    target: SparseMatrix,
}

impl Approximation {
    /// The objective for `target` A.
    pub fn new(target: SparseMatrix) -> Self {
        Self { target }
    }
}

impl Parts for Approximation {
    fn parts(&self) -> Result<Named, Error> {
        Ok(vec![("target", Matrix::Sparse(self.target.clone()))])
    }
}

impl Objective for Approximation {
    fn shape(&self) -> (usize, usize) {
        self.target.pattern().shape()
    }

    fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
        // On the pattern, (x − a)² = x² + a·(a − 2x).
        let on_pattern = self.target.pattern().sum(x, |range, entries| {
            entries.iter().zip(&self.target.values()[range]).map(|(x, a)| a * (a - 2.0 * x)).sum()
        });
        let (value, x) = (half_corrected(x, on_pattern), LowRank::from(x));
        Evaluation::new(value, || Sum::of(Box::new(x)).plus(-1.0, self.target.operator()))
    }

    fn hessian(&self, _: Factors<'_>) -> Option<Hessian<'_>> {
        Some(Hessian::new(|direction| LowRank::from(direction)))
    }

    fn curvature(&self, direction: Factors<'_>) -> Option<f64> {
        Some(direction.norm_squared())
    }
}
