//! What the least-squares objectives share. The entrywise part is in SIMD chosen at run time.

use lowrank_solver::{Error, Factors, Pattern};
use pulp::{Arch, Simd, WithSimd};

/// The largest of `weights`, which is a Lipschitz constant of the gradient.
pub(super) fn largest_weight(mut weights: impl Iterator<Item = f64>) -> Result<f64, Error> {
    weights.try_fold(0.0, |largest: f64, weight| {
        let valid = weight >= 0.0 && weight.is_finite();
        Ok(largest.max(Error::require(valid, "a weight", weight, "finite and not negative")?))
    })
}

/// The mean weight in each row and in each column, where every cell weighs `base`, and each entry of
/// the `pattern` its `extra` more.
pub(super) fn line_means(
    pattern: &Pattern,
    base: f64,
    extra: impl Fn(usize) -> f64,
) -> [Vec<f64>; 2] {
    let (rows, cols) = pattern.shape();
    let mut means = [vec![base; rows], vec![base; cols]];
    for (entry, (i, j)) in pattern.positions().enumerate() {
        let extra = extra(entry);
        means[0][i] += extra / cols as f64;
        means[1][j] += extra / rows as f64;
    }
    means
}

/// ½(‖X‖² + `correction`), where the two may cancel. It claims no better fit than their difference
/// can show.
pub(super) fn half_corrected(x: Factors<'_>, correction: f64) -> f64 {
    let (sum, resolution) = (x.norm_squared() + correction, f64::EPSILON * correction.abs());
    if sum < resolution { resolution / 2.0 } else { sum / 2.0 }
}

/// Replaces each x by w·(x − a), and returns Σ w·(x − a)². No `targets` means a = 0, and no
/// `weights` means w = 1.
pub(super) fn residual(x: &mut [f64], targets: Option<&[f64]>, weights: Option<&[f64]>) -> f64 {
    Arch::new().dispatch(Residual { x, targets, weights })
}

struct Residual<'a> {
    x: &'a mut [f64],
    targets: Option<&'a [f64]>,
    weights: Option<&'a [f64]>,
}

impl WithSimd for Residual<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (vectors, tail) = S::as_mut_simd_f64s(self.x);
        let (targets, weights) =
            (self.targets.map(S::as_simd_f64s), self.weights.map(S::as_simd_f64s));
        // Two sums take turns, so that neither waits for its own last addition.
        let (mut sum, mut other) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
        for (i, x) in vectors.iter_mut().enumerate() {
            let (mut difference, mut weighted) = (*x, *x);
            if let Some((a, _)) = targets {
                difference = simd.sub_f64s(difference, a[i]);
                weighted = difference;
            }
            if let Some((w, _)) = weights {
                weighted = simd.mul_f64s(w[i], difference);
            }
            *x = weighted;
            (sum, other) = (other, simd.mul_add_e_f64s(weighted, difference, sum));
        }
        let mut sum = simd.reduce_sum_f64s(simd.add_f64s(sum, other));
        for (i, x) in tail.iter_mut().enumerate() {
            let difference = *x - targets.map_or(0.0, |(_, a)| a[i]);
            *x = weights.map_or(1.0, |(_, w)| w[i]) * difference;
            sum += *x * difference;
        }
        sum
    }
}
