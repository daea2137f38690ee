//! Riemannian conjugate gradients on the matrices of one rank (Vandereycken, 2013).

use super::P2gd;
use super::p2gd::Tangent;
use crate::cones::Products;
use crate::iterate::Iterate;
use crate::line_search::{LineSearch, Model};
use crate::low_rank::LowRank;
use crate::method::{Halt, Method, Step};

/// Riemannian conjugate gradients with the Polak–Ribière+ rule: a baseline with **no guarantee**
/// against apocalypses. Below the rank bound it takes a step of [`P2gd`].
#[derive(Debug, Default)]
pub struct Rcg {
    search: LineSearch,
    directions: Conjugate,
}

impl Rcg {
    /// Conjugate gradients with this line search, which works best with exact steps.
    pub fn new(search: LineSearch) -> Self {
        Self { search, directions: Conjugate::default() }
    }
}

impl Method for Rcg {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        if x.point().rank() < x.meter().rank() {
            self.directions = Conjugate::default();
            return P2gd::new(self.search).step(x);
        }
        self.directions.step(x, None, |direction, matrix, slope| {
            let (meter, g, rank) = (x.meter(), Tangent::new(x, direction, None), x.point().rank());
            let model = || Model { slope, curvature: meter.curvature(matrix.factors()) };
            let trial = |alpha| meter.trial_at(g.retracted(x, alpha, rank), alpha * slope);
            self.search.backtrack(x, model, trial, |y| y)
        })
    }
}

/// The memory of a sequence of conjugate steps.
#[derive(Debug, Default)]
pub(super) struct Conjugate {
    previous: Option<Previous>,
}

#[derive(Debug)]
struct Previous {
    /// The preconditioned direction of steepest descent.
    steepest: LowRank,
    /// The rate of descent along it.
    slope: f64,
    direction: LowRank,
}

impl Conjugate {
    /// One step that keeps the rank of `x`. Tangent vectors move to `x` by projection. `scaled` is
    /// the preconditioned direction of steepest descent, if there is one. `search` gets a direction,
    /// the same as a matrix, and the rate of descent along it.
    pub(super) fn step<'m>(
        &mut self,
        x: &Iterate<'m>,
        scaled: Option<LowRank>,
        mut search: impl FnMut(&Products, &LowRank, f64) -> Step<'m>,
    ) -> Step<'m> {
        let (point, z) = (x.point(), x.products());
        let own = scaled.as_ref().map(|scaled| Products::new(scaled, point));
        let own = own.filter(|own| z.dot(own, point) > 0.0);
        let steepest = own.as_ref().unwrap_or(z);
        let slope = z.dot(steepest, point);

        let conjugate = self.previous.take().and_then(|previous| {
            let repeated = z.dot(&Products::new(&previous.steepest, point), point);
            let beta = Some((slope - repeated) / previous.slope).filter(|&beta| beta > 0.0)?;
            let direction = steepest.plus(beta, &Products::new(&previous.direction, point));
            let along = z.dot(&direction, point);
            (along > 0.1 * slope).then_some((direction, along))
        });
        let mut attempts =
            conjugate.iter().map(|(d, along)| (d, *along)).chain([(steepest, slope)]);
        let (step, direction) = loop {
            let (direction, along) = attempts.next().ok_or(Halt::Stalled)?;
            let matrix = direction.tangent(point, None);
            match search(direction, &matrix, along) {
                Err(Halt::Stalled) => continue,
                step => break (step?, matrix),
            }
        };
        let steepest = scaled.filter(|_| own.is_some()).unwrap_or_else(|| z.tangent(point, None));
        self.previous = Some(Previous { steepest, slope, direction });
        Ok(step)
    }
}
