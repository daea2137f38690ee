//! Iteratively reweighted least squares (MatrixIRLS of Kümmerle and Mayrink Verdun, ICML 2021).

use crate::iterate::Iterate;
use crate::least_squares::LeastSquares;
use crate::linalg::{self, Block, Operator, Point, ROUNDING, Stack, Uniform, conjugate_gradients};
use crate::low_rank::LowRank;
use crate::meter::Meter;
use crate::method::{Halt, Method, Step};

/// Singular values beyond the rank bound that the tangent space may take in.
const SPARE: usize = 2;
/// Blocks in the Krylov space of an SVD: at first, and when it starts from the one before.
const DEPTH: [usize; 2] = [10, 3];
/// Conjugate gradients leave this share of the residual, or end after this many steps.
const ACCURACY: f64 = 1e-2;
const MOST_STEPS: usize = 30;
/// Reweightings without a lower f after which the run has stalled.
const PATIENCE: usize = 100;

/// MatrixIRLS, for completion from few entries: a baseline with **no guarantee** against
/// apocalypses. It needs a quadratic f that gives its
/// [`least_squares`](crate::Objective::least_squares).
///
/// Its own iterate Y agrees with the data and has full rank. Each reweighting shrinks the singular
/// values of Y that are below ε, which follows σᵣ₊₁ down, and spares those above. A step reweights
/// until the truncation of Y to rank r has a lower f. From zero, it is the published method.
#[derive(Debug, Default)]
pub struct Irls {
    /// Y is this matrix, with its residual added on the observed entries.
    tangent: Option<LowRank>,
    /// The right singular vectors of the last Y.
    vectors: Option<Block>,
    epsilon: Option<f64>,
}

impl Method for Irls {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        let (meter, rank) = (x.meter(), x.meter().rank());
        let is_quadratic = || x.point().truncated(1).with_factors(|x| meter.curvature(x)).is_some();
        let model =
            meter.least_squares(x.point()).filter(|_| self.epsilon.is_some() || is_quadratic());
        let model = model.ok_or(Halt::Unsuited("a sum of squared errors of single entries"))?;
        let heaviest = model.weights().iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        for _ in 0..PATIENCE {
            let tangent =
                self.tangent.take().unwrap_or_else(|| x.point().with_factors(|x| x.into()));
            let gradient = meter.gradient(meter.evaluate(tangent.factors()));
            let y = self.leading_part(meter, &Filled { tangent, gradient, heaviest });
            let beyond = y.sigma().get(rank).copied().unwrap_or(0.0);
            let epsilon = *self.epsilon.insert(self.epsilon.unwrap_or(beyond).min(beyond));
            let above = y.sigma().iter().filter(|&&sigma| sigma > epsilon * (1.0 + 1e-9)).count();
            // Equal singular values at the bound leave none above ε. They are then damped most.
            let kept = y.truncated(above.clamp(1, rank + SPARE));
            if kept.rank() == 0 {
                break;
            }
            self.tangent = Some(reweighted(meter, &model, &kept, epsilon, heaviest));
            if meter.out_of_time() {
                return Err(Halt::OutOfTime);
            }
            let trial = meter.trial_at(y.truncated(rank), 0.0);
            if trial.value < x.value() {
                return Ok(trial.point);
            }
        }
        Err(Halt::Stalled)
    }

    /// Only the report takes a large SVD through the meter.
    fn svd_tolerance(&self) -> f64 {
        1e-2
    }
}

impl Irls {
    /// The leading singular triplets of `y`, from a block Krylov space.
    fn leading_part(&mut self, meter: &Meter<'_>, y: &dyn Operator) -> Point {
        let (rows, cols) = y.shape();
        let (width, depth) = (meter.rank() + SPARE + 1, DEPTH[usize::from(self.vectors.is_some())]);
        let known = self.vectors.take().unwrap_or_else(|| Block::zeros(cols, 0));
        let mut block = known.beside(&Uniform::new().block(cols, width - known.cols(), 1.0));
        let (mut basis, mut images) = (Block::zeros(rows, 0), Block::zeros(cols, 0));
        for _ in 0..depth {
            let product = y.apply(&block);
            let rounding = 0.01 * ROUNDING * product.norm_squared().sqrt();
            let new = linalg::qr(product, &[basis.view()], rounding).q;
            if new.cols() == 0 {
                break;
            }
            let image = y.apply_transpose(&new);
            (basis, images) = (basis.beside(&new), images.beside(&image));
            block = linalg::qr(image, &[], 0.0).q;
        }
        meter.count(|counts| counts.large_svd += 1);
        let leading = linalg::svd(&images).truncated(width).transposed();
        self.vectors = Some(leading.v().clone());
        leading.map_u(|turn| basis.times(&turn))
    }
}

/// The next tangent matrix U·C·Vᵀ + A·Vᵀ + U·Bᵀ, by ridge regression in the tangent space at `x`.
fn reweighted(
    meter: &Meter<'_>,
    model: &LeastSquares<'_>,
    x: &Point,
    epsilon: f64,
    heaviest: f64,
) -> LowRank {
    let (u, v, k) = (x.u(), x.v(), x.rank());
    let ridge = |ratio: f64| heaviest * ratio / (1.0 - ratio).max(1e-9);
    let ratios: Vec<f64> = x.sigma().iter().map(|sigma| epsilon / sigma).collect();
    let sides: Vec<f64> = ratios.iter().map(|&ratio| ridge(ratio)).collect();
    let on_core = |c: &Block, with: &dyn Fn(f64, f64) -> f64| {
        Block::from_fn(k, k, |i, j| with(c[(i, j)], ridge(ratios[i] * ratios[j])))
    };
    let outside = |mut block: Block, basis: &Block| {
        let along = basis.transpose_times(&block);
        block.add_product(-1.0, basis.view(), &along);
        (block, along)
    };
    let matrix =
        |Stack([c, a, b]): &Stack<3>| LowRank::of(u.times(c).plus(1.0, a).beside(u), v.beside(b));
    let project = |z: &dyn Operator| {
        let (zv, ztu) = z.apply_both(v, u);
        let (a, c) = outside(zv, u);
        Stack([c, a, outside(ztu, v).0])
    };
    let with_ridge = |image: Stack<3>, Stack([c, a, b]): &Stack<3>| {
        let core = on_core(c, &|c, ridge| c * ridge);
        image.plus(1.0, &Stack([core, a.times_diagonal(&sides), b.times_diagonal(&sides)]))
    };

    let density = model.weights().iter().sum::<f64>() / (u.rows() as f64 * v.rows() as f64);
    let by_row = meter.factor(model, meter.upper_blocks(model, v), &sides);
    let by_col = meter.factor(model, meter.upper_blocks(&model.transposed(), u), &sides);
    let precondition = |Stack([c, a, b]): &Stack<3>| {
        let core = on_core(c, &|c, ridge| c / (ridge + density));
        meter.count_work(model, (2 * (a.rows() + b.rows()) * k * k) as f64);
        Stack([core, outside(by_row.solve(a), u).0, outside(by_col.solve(b), v).0])
    };

    let start = Stack([
        Block::diagonal(k, k, x.sigma()),
        Block::zeros(u.rows(), k),
        Block::zeros(v.rows(), k),
    ]);
    let gradient = meter.gradient(x.with_factors(|x| meter.evaluate(x)));
    let hessian = meter.hessian(x);
    let (change, _) = conjugate_gradients(
        |change| with_ridge(project(&*hessian.apply(matrix(change).factors())), change),
        precondition,
        with_ridge(project(&*gradient), &start).scaled(-1.0),
        ACCURACY,
        |steps| steps < MOST_STEPS && !meter.out_of_time(),
    );
    matrix(&start.plus(1.0, &change))
}

/// T − ∇f(T)/w, for the largest weight w: T with the data filled in.
struct Filled<'a> {
    tangent: LowRank,
    gradient: Box<dyn Operator + 'a>,
    heaviest: f64,
}

impl Operator for Filled<'_> {
    fn shape(&self) -> (usize, usize) {
        self.tangent.shape()
    }

    fn apply(&self, v: &Block) -> Block {
        self.tangent.apply(v).plus(-1.0 / self.heaviest, &self.gradient.apply(v))
    }

    fn apply_transpose(&self, u: &Block) -> Block {
        self.tangent
            .apply_transpose(u)
            .plus(-1.0 / self.heaviest, &self.gradient.apply_transpose(u))
    }
}
