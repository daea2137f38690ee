//! The hooked Riemannian trust-region method (Levin, Kileel and Boumal, arXiv:2107.03877).

use crate::error::Error;
use crate::hessian::Hessian;
use crate::iterate::Iterate;
use crate::linalg::{Block, Factors, Operator, Stack, Uniform, least_eigenpair};
use crate::method::{Halt, Method, Step};

/// The most steps of Lanczos, each of which keeps a pair of factors.
const MOST_STEPS: usize = 96;
/// The fewest after which it may conclude that no eigenvalue is low enough to matter.
const FEWEST_STEPS: usize = 12;
/// The relative residual of an eigenvector that is stepped along.
const ACCURACY: f64 = 1e-6;

/// HRTR: a trust-region step on g(L, R) = f(L·Rᵀ), along its gradient or its most negative
/// curvature, after which the factors are balanced again.
///
/// If f is twice differentiable, every accumulation point of its iterates is stationary. It also
/// leaves saddle points. It never forms the Hessian: Lanczos finds the least eigenvalue.
#[derive(Debug)]
pub struct Hrtr {
    gamma: f64,
    shrink: f64,
    eta: f64,
    /// The last eigenvector, from which the next search starts.
    hint: Option<Stack<2>>,
    random: Uniform,
}

impl Default for Hrtr {
    /// γ = 1, γ_c = ½ and η = 0.1.
    fn default() -> Self {
        Self { gamma: 1.0, shrink: 0.5, eta: 0.1, hint: None, random: Uniform::new() }
    }
}

impl Hrtr {
    /// HRTR whose first radius is `gamma` times ‖∇g‖ or |λ|. The radius shrinks by `gamma_c` until a
    /// step delivers the share `eta` of the decrease that the model promises.
    ///
    /// # Errors
    /// Unless γ is positive and finite, and γ_c and η lie strictly between 0 and 1.
    pub fn new(gamma: f64, gamma_c: f64, eta: f64) -> Result<Self, Error> {
        Ok(Self {
            gamma: Error::positive("gamma", gamma)?,
            shrink: Error::fraction("gamma_c", gamma_c)?,
            eta: Error::fraction("eta", eta)?,
            ..Self::default()
        })
    }

    /// The least eigenvalue with its vector, if it is below `threshold`.
    fn eigenpair_below(&mut self, g: &Lifted<'_, '_>, threshold: f64) -> Option<(f64, Stack<2>)> {
        let random = |like: &Block| self.random.block(like.rows(), like.cols(), 1.0);
        let start = Stack(g.factors.0.each_ref().map(random));
        let start =
            self.hint.take().map_or(start.clone(), |hint| hint.plus(0.5 / start.norm(), &start));
        let is_enough = |steps, least: f64, residual: f64| {
            let is_too_high = steps >= FEWEST_STEPS && least - residual >= threshold;
            is_too_high
                || residual <= ACCURACY * least.abs()
                || steps >= MOST_STEPS
                || g.x.meter().out_of_time()
        };
        let (least, vector) = least_eigenpair(|change| g.hessian(change), start, is_enough)?;
        self.hint = Some(vector.clone());
        (least < threshold).then_some((least, vector))
    }
}

impl Method for Hrtr {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        let (meter, g) = (x.meter(), Lifted::new(x));
        let gradient = g.gradient();
        let size = gradient.norm();
        let (direction, curvature, radius) = match self.eigenpair_below(&g, -size.cbrt().powi(2)) {
            Some((least, e)) => {
                (e.clone().scaled(if e.dot(&gradient) > 0.0 { -1.0 } else { 1.0 }), least, -least)
            }
            None if size.is_normal() => {
                let direction = gradient.clone().scaled(-1.0 / size);
                let curvature = direction.dot(&g.hessian(&direction));
                (direction, curvature, size)
            }
            None => return Err(Halt::Stalled),
        };

        let slope = -gradient.dot(&direction);
        let best = if curvature > 0.0 { slope / curvature } else { f64::INFINITY };
        let mut radius = self.gamma * radius;
        loop {
            if meter.out_of_time() {
                return Err(Halt::OutOfTime);
            }
            let t = radius.min(best);
            let promised = t * (slope - t * curvature / 2.0);
            if !(t.is_normal() && promised > f64::EPSILON / 1024.0 * x.value().abs()) {
                return Err(Halt::Stalled);
            }
            let Stack([left, right]) = g.factors.plus(t, &direction);
            let f = meter.trial(Factors::of(&left, &right));
            if f.value().is_finite() && x.value() - f.value() >= self.eta * promised {
                // The hook: the next step takes its factors from this SVD.
                return Ok(
                    meter.accept(meter.product_svd(&left, &right).map_err(|_| Halt::Stalled)?, f)
                );
            }
            // A radius that is still beyond this step would only repeat it.
            radius *= self.shrink.powf((t / radius).log(self.shrink).floor() + 1.0).min(1.0 - 1e-3);
        }
    }

    /// Only the report takes a large SVD.
    fn svd_tolerance(&self) -> f64 {
        1e-6
    }

    fn leaves_saddles(&self) -> bool {
        true
    }
}

/// g at the balanced factors L = U·√Σ and R = V·√Σ, with zero columns up to the rank bound.
struct Lifted<'a, 'm> {
    x: &'a Iterate<'m>,
    factors: Stack<2>,
    hessian: Hessian<'m>,
}

impl<'a, 'm> Lifted<'a, 'm> {
    fn new(x: &'a Iterate<'m>) -> Self {
        let point = x.point();
        let factors = Stack([point.u(), point.v()].map(|vectors| Self::balanced(x, vectors)));
        Self { x, factors, hessian: x.meter().hessian(point) }
    }

    fn balanced(x: &Iterate<'_>, vectors: &Block) -> Block {
        let spare = x.meter().rank() - x.point().rank();
        vectors.times_diagonal(&x.point().roots()).beside(&Block::zeros(vectors.rows(), spare))
    }

    /// (Z·R, Zᵀ·L), for Z = ∇f(X).
    fn gradient(&self) -> Stack<2> {
        let (zv, ztu) = self.x.descent_products();
        Stack([zv, ztu].map(|product| Self::balanced(self.x, product))).scaled(-1.0)
    }

    /// (D·R + Z·Ṙ, Dᵀ·L + Zᵀ·L̇), for D = ∇²f(X)·(L̇·Rᵀ + L·Ṙᵀ).
    fn hessian(&self, change: &Stack<2>) -> Stack<2> {
        let (Stack([left, right]), Stack([dl, dr])) = (&self.factors, change);
        let d = self.hessian.apply(Factors::of(&dl.beside(left), &right.beside(dr)));
        let both = |z: &dyn Operator, Stack([left, right]): &Stack<2>| {
            Stack(z.apply_both(right, left).into())
        };
        both(&*d, &self.factors).plus(1.0, &both(self.x.gradient(), change))
    }
}
