//! A smooth penalty on the singular values.

use std::sync::Arc;

use lowrank_solver::{
    Block, Error, Evaluation, Factors, Hessian, LowRank, Objective, Operator, Point, SquaredErrors,
};

use super::sum::Sum;

/// f(X) + λ·Σ (√(σᵢ² + τ²) − τ).
///
/// Well above τ this is the nuclear norm, which shrinks every singular value by the same amount.
/// Unlike that norm it is smooth, so the methods' guarantees hold.
#[derive(Clone, Copy, Debug)]
pub struct Penalised<'a, F> {
    f: &'a F,
    penalty: Penalty,
}

impl<'a, F: Objective> Penalised<'a, F> {
    /// `f` with the penalty of weight `lambda`, rounded off below `tau`.
    ///
    /// # Errors
    /// Unless both are positive and finite.
    pub fn new(f: &'a F, lambda: f64, tau: f64) -> Result<Self, Error> {
        Ok(Self { f, penalty: Penalty::new(lambda, tau)? })
    }

    /// The part of the value at `x` that is the penalty.
    pub fn penalty_at(&self, x: &Point) -> f64 {
        x.sigma().iter().map(|&sigma| self.penalty.lambda * self.penalty.size(sigma)).sum()
    }
}

type Shared = Arc<dyn Objective + Send + Sync>;

/// [`Penalised`] for an objective that it owns.
pub(crate) fn penalised(f: Shared, lambda: f64, tau: f64) -> Result<Shared, Error> {
    Ok(Arc::new(Owning { f, penalty: Penalty::new(lambda, tau)? }))
}

struct Owning {
    f: Shared,
    penalty: Penalty,
}

/// The methods of both objectives, whether they borrow `f` or own it.
macro_rules! with_penalty {
    () => {
        fn shape(&self) -> (usize, usize) {
            self.f.shape()
        }

        fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
            self.penalty.evaluate(&*self.f, x)
        }

        fn hessian(&self, x: Factors<'_>) -> Option<Hessian<'_>> {
            self.penalty.hessian(&*self.f, x)
        }

        fn squared_errors(&self) -> Option<SquaredErrors<'_>> {
            let p = self.penalty;
            Some(self.f.squared_errors()?.penalised(move |s| (p.lambda * p.size(s), p.slope(s))))
        }
    };
}

impl<F: Objective> Objective for Penalised<'_, F> {
    with_penalty!();
}

impl Objective for Owning {
    with_penalty!();
}

#[derive(Clone, Copy, Debug)]
struct Penalty {
    lambda: f64,
    tau: f64,
}

impl Penalty {
    fn new(lambda: f64, tau: f64) -> Result<Self, Error> {
        let positive =
            |name, x: f64| Error::require(x > 0.0 && x.is_finite(), name, x, "positive and finite");
        Ok(Self { lambda: positive("penalty", lambda)?, tau: positive("tau", tau)? })
    }

    /// √(σ² + τ²) − τ, in a form that does not cancel.
    fn size(self, sigma: f64) -> f64 {
        sigma * sigma / (sigma.hypot(self.tau) + self.tau)
    }

    fn slope(self, sigma: f64) -> f64 {
        self.lambda * sigma / sigma.hypot(self.tau)
    }

    fn evaluate<'f>(self, f: &'f dyn Objective, x: Factors<'_>) -> Evaluation<'f> {
        let fit = f.evaluate(x);
        let Ok(x) = Point::from_factors(x.left(), x.right()) else {
            return Evaluation::new(f64::NAN, || Sum::of(fit.gradient()));
        };
        let penalty: f64 = x.sigma().iter().map(|&sigma| self.size(sigma)).sum();
        Evaluation::new(fit.value() + self.lambda * penalty, move || {
            let slopes: Vec<f64> = x.sigma().iter().map(|&sigma| self.slope(sigma)).collect();
            let own = LowRank::new(x.u().times_diagonal(&slopes), x.v().clone());
            Sum::of(fit.gradient()).plus(1.0, own.expect("factors of equal width"))
        })
    }

    fn hessian<'f>(self, f: &'f dyn Objective, x: Factors<'_>) -> Option<Hessian<'f>> {
        let (fit, x) = (f.hessian(x)?, Point::from_factors(x.left(), x.right()).ok()?);
        Some(Hessian::new(move |direction| {
            Sum::of(fit.apply(direction)).plus(1.0, self.change_of_gradient(&x, direction))
        }))
    }

    /// The gradient is X·g(XᵀX), for g(σ²) = λ/√(σ² + τ²). This is its derivative along D.
    fn change_of_gradient(self, x: &Point, direction: Factors<'_>) -> LowRank {
        let (u, sigma, v, k) = (x.u(), x.sigma(), x.v(), x.rank());
        let lengths: Vec<f64> = sigma.iter().map(|s| s.hypot(self.tau)).collect();
        // Every direction gets g(0), and those that touch X get the rest.
        let at_zero = self.lambda / self.tau;
        let rest: Vec<f64> = lengths.iter().map(|length| self.lambda / length - at_zero).collect();
        let d = LowRank::from(direction);
        let (dv, dtu) = d.apply_both(v, u);
        let c = u.transpose_times(&dv);
        let core = Block::from_fn(k, k, |i, j| {
            let divided = -self.lambda / lengths[i] / lengths[j] / (lengths[i] + lengths[j]);
            divided * sigma[i] * (sigma[i] * c[(i, j)] + sigma[j] * c[(j, i)]) - rest[i] * c[(i, j)]
        });
        let left = dv.times_diagonal(&rest).plus(1.0, &u.times(&core)).beside(u);
        let right = v.beside(&dtu.times_diagonal(&rest));
        LowRank::new(left, right).expect("factors of equal width").plus(at_zero, direction)
    }
}
