//! Alternating least squares for clicks, in single precision.
//!
//! Every row's equations hold the Gram matrix of the other factor. Both factors are turned so that
//! it is diagonal, which changes neither their product nor their norms. It then acts as a ridge, and
//! a step of conjugate gradients costs k operations for each click, and not k² for each row.

use std::ops::ControlFlow;

use crate::error::Error;
use crate::kernels::clicks::{self, Effort, Half};
use crate::linalg::{Block, Factors, Single, eigen};
use crate::low_rank::LowRank;
use crate::sparse::{Pattern, Sparse};

/// Far from a minimum, going too far does not pay.
const FIRST: Effort = Effort { rounds: 1, steps: 3, omega: 1.0 };
/// On Epinions this needs half the sweeps that ω = 1 does.
const LATER: Effort = Effort { omega: 1.5, ..FIRST };
/// Takes the overshoot out of the last sweep.
const LAST: Effort = Effort { steps: 6, ..FIRST };
/// As far as single precision goes.
const EXACT: Effort = Effort { rounds: 20, steps: 16, ..FIRST };
/// Rounding blurs the eigenvalues of a Gram matrix below this share of the largest.
const RESOLVED: f64 = 1e-7;

/// The weights in the objective of [`ImplicitAls`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ImplicitWeights {
    /// α: a click of strength s has the weight 1 + α·s.
    pub click: f64,
    /// λ, the ridge on the factors.
    pub penalty: f64,
    /// ν: the ridge of a row or a column is λ times the mean weight of its cells to this power.
    pub growth: f64,
}

impl ImplicitWeights {
    /// # Errors
    /// Unless α is from 10⁻⁶ to 10⁶, λ from 0 to 10¹², and ν from 0 to 1.
    pub fn new(click: f64, penalty: f64, growth: f64) -> Result<Self, Error> {
        let within = |name, x: f64, [low, high]: [f64; 2], range| {
            Error::require((low..=high).contains(&x), name, x, range)
        };
        Ok(Self {
            click: within("click-weight", click, [1e-6, 1e6], "from 1e-6 to 1e6")?,
            penalty: within("penalty", penalty, [0.0, 1e12], "from 0 to 1e12")?,
            growth: within("penalty-growth", growth, [0.0, 1.0], "from 0 to 1")?,
        })
    }

    /// The ridge of a row or a column whose cells have this mean weight.
    pub fn ridge(&self, mean_weight: f64) -> f64 {
        self.penalty * mean_weight.powf(self.growth)
    }
}

/// Minimises ½ Σ Wᵢⱼ((L·Rᵀ)ᵢⱼ − Pᵢⱼ)² + ½ Σ λᵢ‖Lᵢ‖² + ½ Σ λⱼ‖Rⱼ‖² over the factors L and R.
///
/// The first sum is over all cells. P is 1 at a click, and 0 elsewhere, where W is 1 (Hu, Koren and
/// Volinsky, 2008). The ridges are those of Rendle, Krichene, Zhang and Koren (2022). This works on
/// factors, and has **no guarantee** against apocalypses.
#[derive(Clone, Debug)]
pub struct ImplicitAls {
    /// The clicks and their strengths, by row and by column.
    sides: [(Pattern, Vec<f32>); 2],
}

impl ImplicitAls {
    /// The most columns that a factor may have.
    pub const HIGHEST_RANK: usize = 8 * clicks::WIDEST;

    /// For clicks of these `strengths`.
    ///
    /// # Errors
    /// Unless each is from 0 to 10⁶, and the matrix has from 1 to 2³² − 1 rows and columns, and no
    /// more clicks than that.
    pub fn new(strengths: Sparse<'_, &[f64]>) -> Result<Self, Error> {
        let (pattern, values) = strengths.parts();
        let (rows, cols) = pattern.shape();
        if rows.min(cols) == 0 || u32::try_from(values.len().max(rows).max(cols)).is_err() {
            return Err(Error::Pattern("the matrix of clicks is empty, or too large"));
        }
        for &x in values {
            Error::require((0.0..=1e6).contains(&x), "a strength", x, "from 0 to 1e6")?;
        }
        // The kernel divides by their roots.
        let single = |entry: usize| values[entry].max(1e-6) as f32;
        let by_row = (pattern.clone(), (0..values.len()).map(single).collect());
        Ok(Self { sides: [by_row, pattern.transposed_with(single)] })
    }

    /// Sweeps from `start` until `after` breaks, and then fits the left factor once more. `after`
    /// is told by how much each sweep lowered the objective. Of the result's columns, the larger
    /// come first.
    ///
    /// # Errors
    /// Unless `start` has the shape of the clicks, from 1 to [`Self::HIGHEST_RANK`] columns, and no
    /// entry beyond ±10⁶.
    pub fn sweep(
        &self,
        start: Factors<'_>,
        weights: ImplicitWeights,
        mut after: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<LowRank, Error> {
        let [mut left, mut right] = self.singles(start)?;
        for effort in [FIRST].into_iter().chain(std::iter::repeat(LATER)) {
            let gain = self.half(0, [&mut left, &mut right], weights, effort)
                + self.half(1, [&mut right, &mut left], weights, effort);
            if after(gain).is_break() {
                break;
            }
        }
        self.half(0, [&mut left, &mut right], weights, LAST);
        Ok(LowRank::of(left.into_block(1.0), right.into_block(1.0)))
    }

    /// The best matrix with the factor `right`, up to a rotation of that. Each of its rows depends
    /// on that row's clicks alone.
    ///
    /// # Errors
    /// Unless `right` has a row for each column, from 1 to [`Self::HIGHEST_RANK`] columns, and no
    /// entry beyond ±10⁶.
    pub fn fit_rows(&self, right: &Block, weights: ImplicitWeights) -> Result<LowRank, Error> {
        let zero = Block::zeros(self.sides[0].0.shape().0, right.cols());
        let [mut left, mut right] = self.singles(Factors::of(&zero, right))?;
        self.half(0, [&mut left, &mut right], weights, EXACT);
        Ok(LowRank::of(left.into_block(1.0), right.into_block(1.0)))
    }

    fn singles(&self, x: Factors<'_>) -> Result<[Single; 2], Error> {
        Error::require_shape("the product of the factors", x.shape(), self.sides[0].0.shape())?;
        let rank = x.left().cols();
        let is_valid = (1..=Self::HIGHEST_RANK).contains(&rank);
        Error::require(is_valid, "rank", rank as f64, "from 1 to 512")?;
        // Beyond this, the sums of a sweep may overflow in single precision.
        for size in [x.left().largest(), x.right().largest()] {
            Error::require(size <= 1e6, "an entry of a factor", size, "at most 1e6 in size")?;
        }
        let (ones, width) = (vec![1.0; rank], clicks::width_for(rank));
        Ok([x.left(), x.right()].map(|factor| Single::padded(factor, &ones, width)))
    }

    /// Moves the factor of one `side`, and returns by how much that lowered the objective.
    fn half(
        &self,
        side: usize,
        [moving, fixed]: [&mut Single; 2],
        weights: ImplicitWeights,
        effort: Effort,
    ) -> f64 {
        let ((pattern, strengths), width) = (&self.sides[side], fixed.width());
        let (values, vectors) = eigen(fixed.lower_gram().view());
        if values.is_empty() {
            // The penalty has taken all of the other factor.
            moving.octets_mut().fill([0.0; 8]);
            return 0.0;
        }
        moving.multiply(&vectors);
        fixed.multiply(&vectors);

        let mut gram = vec![[1.0; 8]; width];
        for (to, value) in gram.as_flattened_mut().iter_mut().zip(&values) {
            *to = value.max(RESOLVED * values[0]).max(1e-20) as f32;
        }
        let (alpha, ridge) = (weights.click as f32, &|mean| weights.ridge(mean));
        let with = Half { fixed: fixed.octets(), gram: &gram, strengths, alpha, ridge, effort };
        let gains = pattern.for_each_piece(moving.octets_mut(), width, |rows, part| {
            clicks::relax(rows, with, part)
        });
        gains.iter().sum()
    }
}
