//! A point, with what has been computed there.

use std::cell::Cell;

use crate::cones::Products;
use crate::linalg::{Operator, Request};
use crate::meter::{Meter, Shared};
use crate::objective::Evaluation;
use crate::point::Point;

/// A point of a run. Its value, gradient and the rest are computed on first use, and counted once.
pub struct Iterate<'m> {
    meter: &'m Meter<'m>,
    point: Point,
    value: Shared<f64>,
    /// Left by the value for the gradient.
    evaluation: Cell<Option<Evaluation<'m>>>,
    gradient: Shared<Box<dyn Operator + 'm>>,
    products: Shared<Products>,
    normal: Shared<Point>,
}

impl<'m> Iterate<'m> {
    pub(crate) fn new(meter: &'m Meter<'m>, point: Point, at: Option<Evaluation<'m>>) -> Self {
        Self {
            meter,
            point,
            value: Shared::new(at.as_ref().map(Evaluation::value)),
            evaluation: Cell::new(at),
            gradient: Shared::new(None),
            products: Shared::new(None),
            normal: Shared::new(None),
        }
    }

    /// The run's meter.
    pub fn meter(&self) -> &'m Meter<'m> {
        self.meter
    }

    /// X.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// X, giving up the rest.
    pub fn into_point(self) -> Point {
        self.point
    }

    /// The iterate at a nearest matrix of rank at most `rank`.
    pub fn truncated(&self, rank: usize) -> Self {
        Self::new(self.meter, self.point.truncated(rank), None)
    }

    /// f(X).
    pub fn value(&self) -> f64 {
        *self.meter.share(&self.value, || {
            let evaluation = self.evaluate();
            let value = evaluation.value();
            self.evaluation.set(Some(evaluation));
            value
        })
    }

    /// ∇f(X).
    pub fn gradient(&self) -> &(dyn Operator + 'm) {
        self.value();
        let gradient = self.meter.share(&self.gradient, || {
            self.meter.gradient(self.evaluation.take().unwrap_or_else(|| self.evaluate()))
        });
        gradient.as_ref()
    }

    /// The stationarity measure s(X): the norm of the projection of −∇f(X) onto the tangent cone.
    pub fn stationarity(&self) -> f64 {
        let tangent = self.products().tangent_norm_squared(&self.point);
        (tangent + self.normal().map_or(0.0, Point::norm_squared)).sqrt()
    }

    /// The products of −∇f(X) with U and V.
    pub(crate) fn products(&self) -> &Products {
        let gradient = self.gradient();
        self.meter.share(&self.products, || Products::new(gradient, &self.point).negated())
    }

    /// Below the rank bound, the best approximation of the part of −∇f(X) normal to X that fits in
    /// the rank to spare. `None` at the bound, and where that part is zero.
    pub(crate) fn normal(&self) -> Option<&Point> {
        self.normal_by(|request| request)
    }

    /// [`Self::normal`], with a say in how hard its first computation tries.
    pub(crate) fn normal_by(&self, adjust: fn(Request) -> Request) -> Option<&Point> {
        if self.point.rank() >= self.meter.rank() {
            return None;
        }
        let (gradient, products) = (self.gradient(), self.products());
        let normal = self.meter.share(&self.normal, || {
            let request = adjust(products.normal_request(&self.point, self.meter.rank()));
            self.meter.large_svd_of(gradient, request).map_u(|u| u.scaled(-1.0))
        });
        (normal.rank() > 0).then_some(normal)
    }

    /// See [`Point::polish`]. It changes X by rounding only, so what is known here stays true.
    pub(crate) fn polish(&mut self) {
        self.point.polish();
    }

    fn evaluate(&self) -> Evaluation<'m> {
        self.point.with_factors(|x| self.meter.evaluate(x))
    }
}
