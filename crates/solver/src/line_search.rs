//! The one backtracking loop.

use crate::error::Error;
use crate::iterate::Iterate;
use crate::methods::Halt;

/// Bounds the search even where β is so close to 1 that the step hardly shrinks.
const MOST_TRIALS: usize = 1_000_000;
/// A decrease below this share of |f| is a thousandth of a rounding error.
const UNMEASURABLE: f64 = f64::EPSILON / 1024.0;

/// Armijo backtracking: the first of α, αβ, αβ², … that decreases f by c times what the slope
/// promises.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineSearch {
    alpha: f64,
    beta: f64,
    c: f64,
}

impl Default for LineSearch {
    /// α = 1, β = ½, c = 0.1.
    fn default() -> Self {
        Self { alpha: 1.0, beta: 0.5, c: 0.1 }
    }
}

impl LineSearch {
    /// A search from the first trial step `alpha`.
    ///
    /// # Errors
    /// Unless α is positive and finite, and β and c lie strictly between 0 and 1.
    pub fn new(alpha: f64, beta: f64, c: f64) -> Result<Self, Error> {
        let fraction = |name, x| Error::require(0.0 < x && x < 1.0, name, x, "above 0 and below 1");
        let positive = alpha > 0.0 && alpha.is_finite();
        Ok(Self {
            alpha: Error::require(positive, "alpha", alpha, "positive and finite")?,
            beta: fraction("beta", beta)?,
            c: fraction("c", c)?,
        })
    }

    /// The first trial step α.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The factor β by which a rejected step shrinks.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The share c of the promised decrease that a step must deliver.
    pub fn c(&self) -> f64 {
        self.c
    }

    /// Finds a step from `x` along a path on which f falls at the rate `slope` at first.
    ///
    /// `trial(α)` returns f at step α, and whatever the caller needs if that step is accepted. A
    /// value that is not finite is rejected.
    ///
    /// # Errors
    /// [`Halt::Stalled`] once the step is too short to show a decrease, and [`Halt::OutOfTime`].
    pub fn backtrack<T>(
        &self,
        x: &Iterate<'_>,
        slope: f64,
        mut trial: impl FnMut(f64) -> (f64, T),
    ) -> Result<T, Halt> {
        let (base, mut alpha) = (x.value(), self.alpha);
        if !(base + slope).is_finite() {
            return Err(Halt::Stalled);
        }
        for _ in 0..MOST_TRIALS {
            if x.meter().out_of_time() {
                return Err(Halt::OutOfTime);
            }
            let (value, result) = trial(alpha);
            if value.is_finite() && value <= base - self.c * (alpha * slope) {
                return Ok(result);
            }
            alpha *= self.beta;
            if alpha * slope <= UNMEASURABLE * base.abs() {
                break;
            }
        }
        Err(Halt::Stalled)
    }
}
