//! A point, with what has been computed there.

use std::cell::Cell;

use crate::cones::Products;
use crate::linalg::Operator;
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
    /// The step that would have been best in the line search that led here.
    ideal_step: Option<f64>,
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
            ideal_step: None,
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
    pub(crate) fn into_point(self) -> Point {
        self.point
    }

    /// The iterate at a nearest matrix of rank at most `rank`. It counts as a reduction tried.
    pub fn reduced(&self, rank: usize) -> Self {
        self.meter.count(|counts| counts.reductions_tried += 1);
        Self {
            ideal_step: self.ideal_step,
            ..Self::new(self.meter, self.point.truncated(rank), None)
        }
    }

    /// Counts a reduction as kept, because it led to this iterate.
    #[must_use]
    pub fn won(self) -> Self {
        self.meter.count(|counts| counts.reductions_kept += 1);
        self
    }

    pub(crate) fn ideal_step(&self) -> Option<f64> {
        self.ideal_step
    }

    pub(crate) fn after_step(self, ideal: f64) -> Self {
        Self { ideal_step: Some(ideal).filter(|ideal| ideal.is_normal()), ..self }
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
        if self.point.rank() >= self.meter.rank() {
            return None;
        }
        let (gradient, products) = (self.gradient(), self.products());
        let normal = self.meter.share(&self.normal, || {
            let request = products.normal_request(&self.point, self.meter.rank());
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
