//! The entrywise part of a least-squares objective, in SIMD chosen at run time.

use pulp::{Arch, Simd, WithSimd};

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
    fn with_simd<S: Simd>(self, _: S) -> f64 {
        match (self.targets, self.weights) {
            (Some(a), Some(w)) => sum::<true, true>(self.x, a, w),
            (Some(a), None) => sum::<true, false>(self.x, a, a),
            (None, Some(w)) => sum::<false, true>(self.x, w, w),
            (None, None) => self.x.iter().map(|x| x * x).sum(),
        }
    }
}

/// Independent partial sums let the compiler fill the vector registers.
#[inline(always)]
fn sum<const TARGETS: bool, const WEIGHTS: bool>(x: &mut [f64], a: &[f64], w: &[f64]) -> f64 {
    const LANES: usize = 16;
    let term = |x: &mut f64, a: f64, w: f64| {
        let difference = if TARGETS { *x - a } else { *x };
        *x = if WEIGHTS { w * difference } else { difference };
        *x * difference
    };
    let (x, x_tail) = x.as_chunks_mut::<LANES>();
    let ((a, a_tail), (w, w_tail)) = (a.as_chunks::<LANES>(), w.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for ((x, a), w) in x.iter_mut().zip(a).zip(w) {
        for lane in 0..LANES {
            sums[lane] += term(&mut x[lane], a[lane], w[lane]);
        }
    }
    let tail = x_tail.iter_mut().zip(a_tail).zip(w_tail).map(|((x, &a), &w)| term(x, a, w));
    tail.chain(sums).sum()
}
