//! Points from some of their squared distances.

use lowrank_data::SparseMatrix;
use lowrank_solver::{Block, Error, Evaluation, Factors, Hessian, LowRank, Objective, Sparse};

use super::graph::{diagonal_places, symmetric};
use super::sum::Sum;

/// f(X) = ½ Σ (Xᵢᵢ + Xⱼⱼ − 2Xᵢⱼ − dᵢⱼ)² + μ·1ᵀX1/n, over the pairs with a squared distance dᵢⱼ.
///
/// For X = Z·Zᵀ, the rows of Z are the points. Distances leave their centre free. The last term, in
/// which μ is the mean of the dᵢⱼ, puts it at the origin and is zero there.
#[derive(Clone, Debug)]
pub struct Distances {
    squares: SparseMatrix,
    diagonal: Vec<usize>,
    /// μ/n.
    centring: f64,
}

impl Distances {
    /// For these squared distances. One triangle is enough, and the diagonal is left out.
    ///
    /// # Errors
    /// If the matrix is not square or not symmetric, or a value is negative.
    pub fn new(squares: &SparseMatrix) -> Result<Self, Error> {
        let squares = symmetric(squares, "the matrix of squared distances")?;
        for &square in squares.values() {
            Error::require(square >= 0.0, "a squared distance", square, "at least 0")?;
        }
        let diagonal = diagonal_places(&squares);
        let pairs = (squares.values().len() - diagonal.len()).max(1);
        let mean = squares.values().iter().sum::<f64>() / pairs as f64;
        Ok(Self { centring: mean / diagonal.len() as f64, squares, diagonal })
    }

    /// The sum of squares and its gradient, with the dᵢⱼ times `share`.
    fn misfit(&self, x: Factors<'_>, share: f64) -> (f64, Sparse<'_, Vec<f64>>) {
        let pattern = self.squares.pattern();
        let (entries, _) = pattern.sample(x, |_, _| 0.0);
        let (mut sum, mut gradient) = (0.0, vec![0.0; entries.len()]);
        // Each pair comes twice, once in each triangle.
        for (e, (i, j, square)) in
            self.squares.entries().enumerate().filter(|(_, (i, j, _))| i != j)
        {
            let ends = [self.diagonal[i], self.diagonal[j]];
            let error = entries[ends[0]] + entries[ends[1]] - 2.0 * entries[e] - share * square;
            sum += error * error / 4.0;
            gradient[e] = -error;
            ends.iter().for_each(|&end| gradient[end] += error / 2.0);
        }
        (sum, pattern.with_values(gradient).expect("a value for each entry"))
    }
}

impl Objective for Distances {
    fn shape(&self) -> (usize, usize) {
        self.squares.pattern().shape()
    }

    fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
        let (sum, sparse) = self.misfit(x, 1.0);
        let ones = Block::from_fn(self.diagonal.len(), 1, |_, _| 1.0);
        let total = ones.transpose_times(x.left()).dot(&ones.transpose_times(x.right()));
        Evaluation::new(sum + self.centring * total, move || {
            let all_ones = LowRank::new(ones.clone(), ones).expect("factors of equal width");
            Sum::of(Box::new(sparse)).plus(self.centring, all_ones)
        })
    }

    fn hessian(&self, _: Factors<'_>) -> Option<Hessian<'_>> {
        Some(Hessian::new(|direction| self.misfit(direction, 0.0).1))
    }

    fn curvature(&self, direction: Factors<'_>) -> Option<f64> {
        Some(2.0 * self.misfit(direction, 0.0).0)
    }
}
