//! Projected-projected gradient descent (Schneider and Uschmajew, 2015).

use super::{Method, Step, zero};
use crate::iterate::Iterate;
use crate::linalg::{Block, ROUNDING};
use crate::line_search::LineSearch;
use crate::point::Point;

/// P²GD: a step along the projection of −∇f onto the tangent cone, truncated back to rank r.
///
/// A step takes one gradient, two QR factorisations and a small SVD for each trial. Below the rank
/// bound it takes a large SVD and two more QRs. P²GD can follow an apocalypse;
/// [`P2gdr`](crate::P2gdr) cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct P2gd {
    search: LineSearch,
}

impl P2gd {
    /// P²GD with this line search.
    pub fn new(search: LineSearch) -> Self {
        Self { search }
    }
}

impl Method for P2gd {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        if x.point().rank() == 0 {
            return zero::step(&self.search, x);
        }
        let meter = x.meter();
        let g = Tangent::at(x);
        let sigma = Block::diagonal(g.core.rows(), g.core.cols(), x.point().sigma());

        self.search.backtrack(x, g.norm_squared, |alpha| {
            let core = meter.small_svd(&sigma.plus(alpha, &g.core)).truncated(meter.rank());
            let u = combine(x.point().u(), &g.u_perp, core.u());
            let v = combine(x.point().v(), &g.v_perp, core.v());
            let y = Point::from_parts(u, core.sigma().to_vec(), v);
            let f = y.with_factors(|y| meter.trial(y));
            (f.value(), meter.accept(y, f))
        })
    }
}

/// The projection of −∇f(X) onto the tangent cone, as `[U U⊥] · core · [V V⊥]ᵀ`.
struct Tangent {
    u_perp: Block,
    core: Block,
    v_perp: Block,
    norm_squared: f64,
}

impl Tangent {
    fn at(x: &Iterate<'_>) -> Self {
        let (meter, point, z) = (x.meter(), x.point(), x.products());
        let (u, v, k) = (point.u(), point.v(), point.rank());

        let g = z.core(point);
        let left = meter.qr(z.new_columns(point, &g), &[u], ROUNDING * z.s2.sqrt());
        let right = meter.qr(z.new_rows(point, &g), &[v], ROUNDING * z.s1.sqrt());
        let s = g.norm_squared() + left.r.norm_squared() + right.r.norm_squared();
        let core_with = |u_perp: &Block, v_perp: &Block| {
            let mut core = Block::zeros(k + u_perp.cols(), k + v_perp.cols());
            core.put(0, 0, g.view());
            core.put(k, 0, left.r.view());
            core.put(0, k, right.r.view().transpose());
            core
        };
        let Some(normal) = x.normal() else {
            let core = core_with(&left.q, &right.q);
            return Self { u_perp: left.q, core, v_perp: right.q, norm_squared: s };
        };

        // Extends a basis by the normal part's singular vectors, and gives their coordinates in it.
        let extend = |own: &Block, perp: &Block, vectors: &Block| {
            let more = meter.qr(vectors.clone(), &[own, perp], ROUNDING);
            let mut coordinates = Block::zeros(perp.cols() + more.q.cols(), normal.rank());
            coordinates.put(0, 0, more.known.view().subrows(k, perp.cols()));
            coordinates.put(perp.cols(), 0, more.r.view());
            (perp.beside(&more.q), coordinates)
        };
        let (u_perp, r1) = extend(u, &left.q, normal.u());
        let (v_perp, r2) = extend(v, &right.q, normal.v());
        let mut core = core_with(&u_perp, &v_perp);
        core.put(k, k, r1.times_diagonal(normal.sigma()).times(&r2.transpose()).view());
        Self { u_perp, core, v_perp, norm_squared: s + normal.norm_squared() }
    }
}

/// `[own perp] · coordinates`.
fn combine(own: &Block, perp: &Block, coordinates: &Block) -> Block {
    let (top, bottom) = coordinates.view().split_at_row(own.cols());
    let mut combined = own.times(&top.into());
    combined.add_product(1.0, perp.view(), &bottom.into());
    combined
}
