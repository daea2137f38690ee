//! L-BFGS on the two factors of X.

use super::Rfd;
use super::memory::{PAIRS, SLACK, quasi_newton};
use super::search::{Aim, Search};
use crate::iterate::Iterate;
use crate::linalg::{Factors, Stack};
use crate::method::{Halt, Method, Step};

/// L-BFGS on g(L, R) = f(L·Rᵀ), as one would write it without this crate: a baseline with **no
/// guarantee** against apocalypses.
///
/// It keeps ten pairs, starts from balanced factors, and has the line search of
/// [`RfdrCg`](crate::RfdrCg). Below the rank bound it takes a step of [`Rfd`].
#[derive(Debug, Default)]
pub struct Lbfgs {
    search: Search,
    /// The factors of the latest iterate, and −∇g there.
    at: Option<[Stack<2>; 2]>,
    pairs: Vec<[Stack<2>; 2]>,
}

impl Method for Lbfgs {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        let (meter, point, at) = (x.meter(), x.point(), self.at.take());
        if point.rank() < meter.rank() {
            return Rfd::default().step(x);
        }
        let [factors, z] = at.unwrap_or_else(|| {
            self.pairs.clear();
            let roots = point.roots();
            let factors = Stack([point.u(), point.v()].map(|side| side.times_diagonal(&roots)));
            let z = descent(x, &factors);
            [factors, z]
        });
        loop {
            let remembered = quasi_newton(&self.pairs, &z, Stack::dot, Stack::plus);
            let direction = remembered.as_ref().unwrap_or(&z);
            let (slope, ratio) = (z.dot(direction), direction.norm() / factors.norm());
            let step = Some(if remembered.is_some() { 1.0 } else { 0.5 / ratio });
            let aim = Aim { slope, speed: ratio * point.norm_squared().sqrt(), step, slack: SLACK };
            let at = |alpha| {
                let Stack([left, right]) = factors.plus(alpha, direction);
                let f = meter.trial(Factors::of(&left, &right));
                Some(meter.accept(meter.product_svd(&left, &right).ok()?, f))
            };
            let slope_at =
                |alpha, y: &Iterate<'m>| descent(y, &factors.plus(alpha, direction)).dot(direction);
            let y = match self.search.run(x, aim, at, slope_at) {
                Err(Halt::Stalled) if remembered.is_some() => {
                    self.pairs.clear();
                    continue;
                }
                step => step?,
            };
            let next = factors.plus(y.arrival.step, direction);
            let next_z = descent(&y, &next);
            self.pairs.push([direction.clone().scaled(y.arrival.step), z.plus(-1.0, &next_z)]);
            self.pairs.drain(..self.pairs.len().saturating_sub(PAIRS));
            self.at = Some([next, next_z]);
            return Ok(y);
        }
    }
}

/// −∇g = −(∇f·R, ∇fᵀ·L).
fn descent(x: &Iterate<'_>, Stack([left, right]): &Stack<2>) -> Stack<2> {
    Stack(x.gradient().apply_both(right, left).into()).scaled(-1.0)
}
