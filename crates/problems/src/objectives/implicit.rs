//! Weighted approximation of clicks, after Hu, Koren and Volinsky (2008).

use lowrank_data::{Matrix, SparseMatrix};
use lowrank_solver::{Buffer, Error, Evaluation, Factors, Hessian, LowRank, Objective};

use super::parts::{Named, Parts};
use super::squares::{half_corrected, line_means};
use super::sum::Sum;

/// f(X) = ½ Σ Wᵢⱼ(Xᵢⱼ − Pᵢⱼ)² over all cells, without an m×n array.
///
/// A cell with c > 0 clicks has P = 1 and W = 1 + α·log₂(1 + c). Every other cell has P = 0 and
/// W = 1. So the gradient is X plus a sparse matrix. f is accurate to about ε·f(0).
#[derive(Clone, Debug)]
pub struct Implicit {
    counts: SparseMatrix,
    /// W − 1 for each of them.
    extra: Vec<f64>,
    /// The mean of W in each row, and in each column.
    means: [Vec<f64>; 2],
}

impl Implicit {
    /// The objective for these `counts`, with `weight` for α. A count of 0 is no click.
    ///
    /// # Errors
    /// If a count is negative, or the weight is not from 0 to 10⁶.
    pub fn new(counts: &SparseMatrix, weight: f64) -> Result<Self, Error> {
        Error::require((0.0..=1e6).contains(&weight), "click_weight", weight, "from 0 to 1e6")?;
        let least = counts.values().iter().copied().fold(0.0, f64::min);
        Error::require(least >= 0.0, "a count", least, "0 or more")?;
        let counts = counts.filtered(|entry| counts.values()[entry] > 0.0);
        let extra: Vec<f64> = counts.values().iter().map(|&c| weight * Self::strength(c)).collect();
        let means = line_means(counts.pattern(), 1.0, |entry| extra[entry]);
        Ok(Self { counts, extra, means })
    }

    /// log₂(1 + `count`): one click has the strength 1, and a thousand have 10.
    pub fn strength(count: f64) -> f64 {
        (1.0 + count).log2()
    }

    /// The greatest weight, which is a Lipschitz constant of the gradient.
    pub(crate) fn lipschitz(&self) -> f64 {
        1.0 + self.extra.iter().copied().fold(0.0, f64::max)
    }

    fn plus_sparse(&self, whole: LowRank, values: Buffer) -> Sum<'_> {
        let sparse = self.counts.pattern().with_values(values).expect("a value for each click");
        Sum::of(Box::new(whole)).plus(1.0, sparse)
    }
}

impl Parts for Implicit {
    fn parts(&self) -> Result<Named, Error> {
        let weights = self.extra.iter().map(|extra| 1.0 + extra).collect();
        let weights = SparseMatrix::new(self.counts.pattern().clone(), weights)?;
        Ok(vec![
            ("data", Matrix::Sparse(self.counts.clone())),
            ("weights", Matrix::Sparse(weights)),
        ])
    }
}

impl Objective for Implicit {
    fn shape(&self) -> (usize, usize) {
        self.counts.pattern().shape()
    }

    fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
        // ‖X‖² takes every cell for one without a click, and each click corrects that.
        let (slopes, corrections) = self.counts.pattern().sample(x, |range, entries| {
            let correct = |(x, &extra): (&mut f64, &f64)| {
                let error = *x - 1.0;
                let correction = extra * error * error + 1.0 - 2.0 * *x;
                *x = extra * error - 1.0;
                correction
            };
            entries.iter_mut().zip(&self.extra[range]).map(correct).sum()
        });
        let (value, x) = (half_corrected(x, corrections), LowRank::from(x));
        Evaluation::new(value, || self.plus_sparse(x, slopes))
    }

    fn curvature(&self, direction: Factors<'_>) -> Option<f64> {
        let extra = self.counts.pattern().sum(direction, |range, entries| {
            entries.iter().zip(&self.extra[range]).map(|(d, extra)| extra * d * d).sum()
        });
        Some(direction.norm_squared() + extra)
    }

    fn scaling(&self) -> Option<[&[f64]; 2]> {
        Some([&self.means[0], &self.means[1]])
    }

    fn hessian(&self, _: Factors<'_>) -> Option<Hessian<'_>> {
        Some(Hessian::new(|direction| {
            let (values, _) = self.counts.pattern().sample(direction, |range, entries| {
                entries.iter_mut().zip(&self.extra[range]).for_each(|(d, extra)| *d *= extra);
                0.0
            });
            self.plus_sparse(direction.into(), values)
        }))
    }
}
