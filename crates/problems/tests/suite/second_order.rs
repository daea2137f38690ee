//! HRTR, variable projection, IRLS and RFDR-GN.

use std::collections::BTreeSet;

use lowrank_problems::instances::{self, Planted, Spectrum};
use lowrank_problems::{
    Completion, Instance, Loss, Matrix, Penalised, Random, SparseMatrix, Start, Weighted,
};
use lowrank_solver::faer::linalg::solvers::Solve;
use lowrank_solver::faer::{Mat, MatRef, Side};
use lowrank_solver::{
    Block, Closures, Error, Evaluation, Factors, Hessian, Hrtr, Irls, LowRank, Meter, Method,
    Objective, Pattern, Point, RfdrCg, RfdrGn, Solver, Stop, Varpro, check_hessian,
};

use crate::{default, solve};

fn one_step(f: &dyn Objective, rank: usize, x: &Point, mut method: impl Method) -> Block {
    let meter = Meter::new(f, rank).unwrap();
    let next = method.step(&meter.start(x.clone()).unwrap()).unwrap();
    next.point().to_dense()
}

fn distance(a: MatRef<f64>, b: MatRef<f64>) -> f64 {
    (a - b).norm_l2() / b.norm_l2()
}

/// The entries of `truth` in these `cells`.
fn seen(truth: &Point, cells: &BTreeSet<(usize, usize)>) -> SparseMatrix {
    let (rows, cols) = truth.shape();
    let starts = (0..=rows).map(|i| cells.range(..(i, 0)).count()).collect();
    let pattern =
        Pattern::new(cols, starts, cells.iter().map(|cell| cell.1 as u32).collect()).unwrap();
    let values = truth.with_factors(|x| pattern.sample(x, |_, _| 0.0)).0.to_vec();
    SparseMatrix::new(pattern, values).unwrap()
}

/// A 200×200 matrix of rank 3 with `ratio` entries for each degree of freedom, at least 4 in a line.
fn few_entries(ratio: f64, cond: f64, seed: u64) -> (SparseMatrix, Point) {
    let mut random = Random::new(seed);
    let truth = random.point(200, 200, &[1.0, cond.powf(-0.5), 1.0 / cond]).unwrap();
    let mut cells: BTreeSet<_> =
        (0..200).flat_map(|i| [0, 17, 61, 140].map(|by| (i, (i + by) % 200))).collect();
    while (cells.len() as f64) < ratio * 3.0 * 397.0 {
        cells.insert((random.below(200) as usize, random.below(200) as usize));
    }
    (seen(&truth, &cells), truth)
}

/// A 60×200 matrix of rank 3, each of whose columns is seen in 10 consecutive rows.
fn banded(seed: u64) -> (SparseMatrix, Point) {
    let truth = Random::new(seed).point(60, 200, &[100.0, 30.0, 10.0]).unwrap();
    let cells = (0..200).flat_map(|j| (0..10).map(move |i| (j * 51 / 200 + i, j))).collect();
    (seen(&truth, &cells), truth)
}

/// Whether the method recovers the matrix within this many passes. It must never raise f.
fn recovers(name: &str, (observed, truth): &(SparseMatrix, Point), passes: u64) -> bool {
    let mut instance = instances::completion(observed.clone());
    instance.start = Start::Zero;
    let stop = Stop::never().passes(passes).f(1e-27 * truth.norm_squared());
    let (solution, trace) = solve(&instance, 3, default(name), stop);
    assert!(trace.windows(2).all(|pair| pair[1].0.f <= pair[0].0.f), "{name}");
    distance(solution.point.to_dense().view(), truth.to_dense().view()) < 1e-8
}

#[test]
fn a_wrong_hessian_fails_its_check() {
    struct Scaled(f64);
    impl Objective for Scaled {
        fn shape(&self) -> (usize, usize) {
            (6, 5)
        }

        fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
            let gradient = LowRank::from(x);
            Evaluation::new(x.norm_squared() / 2.0, || gradient)
        }

        fn hessian(&self, _: Factors<'_>) -> Option<Hessian<'_>> {
            Some(Hessian::new(|direction| direction.to_dense().scaled(self.0)))
        }
    }
    let x = Random::new(0).point(6, 5, &[2.0, 1.0]).unwrap();
    assert!(check_hessian(&Scaled(1.0), &x).is_ok());
    for wrong in [1.001, 0.0, f64::MAX] {
        assert!(matches!(check_hessian(&Scaled(wrong), &x), Err(Error::Derivative { .. })));
    }
}

#[test]
fn blocks_are_the_sums_of_their_definition() {
    let mut random = Random::new(0);
    let observed =
        Planted::new((9, 400), 2, Spectrum::Uniform, 0.0).unwrap().observe(1500, 0).unwrap();
    let weights: Vec<f64> = (0..1500).map(|_| random.uniform(0.0, 2.0)).collect();
    let f = Completion::weighted(observed.clone(), weights.clone()).unwrap();
    let meter = Meter::new(&f, 2).unwrap();
    let model = meter.least_squares(&Point::zero(9, 400)).unwrap();
    for k in [1, 3, 4, 5, 8, 11, 18] {
        for (model, side) in [(model.clone(), 0), (model.transposed(), 1)] {
            let v = random.gaussian_block([400, 9][side], k);
            let mut expected = Block::zeros([9, 400][side] * k, k);
            for ((i, j), w) in observed.pattern().positions().zip(&weights) {
                let (own, other) = ([i, j][side], v.row([j, i][side]));
                (0..k * k).for_each(|at| {
                    expected[(own * k + at / k, at % k)] += w * other[at / k] * other[at % k]
                });
            }
            assert!(distance(meter.blocks(&model, &v).view(), expected.view()) < 1e-14, "{k}");
        }
    }
    assert_eq!(meter.counts().block_evals, 14);
}

#[test]
fn the_least_squares_of_a_loss_touch_it_from_above() {
    let family = Planted::new((12, 10), 2, Spectrum::Geometric(2.0), 0.3).unwrap();
    for loss in [Loss::Squares, Loss::Huber(0.4), Loss::Logistic] {
        let f = family.completion(80, loss, 2, 0).unwrap().objective;
        let mut random = Random::new(1);
        let x = random.point(12, 10, &[9.0, 4.0]).unwrap();
        let model = x.with_factors(|x| f.least_squares(x)).unwrap();
        let targets = SparseMatrix::new(model.pattern().clone(), model.targets().to_vec()).unwrap();
        let above = Completion::weighted(targets, model.weights().to_vec()).unwrap();
        let gap = |y: &Point| y.with_factors(|y| above.evaluate(y).value() - f.evaluate(y).value());
        let slope = |f: &dyn Objective| x.with_factors(|x| f.evaluate(x)).gradient().apply(x.v());
        assert!(distance(slope(&above).view(), slope(&*f).view()) < 1e-13, "{loss:?}");
        for size in [0.1, 5.0, 50.0] {
            assert!(gap(&random.point(12, 10, &[size]).unwrap()) >= gap(&x) - 1e-10, "{loss:?}");
        }
    }
}

/// The derivative of the entries of L·Rᵀ, row by row, in those of L and then those of R.
fn jacobian(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let (m, n, k) = (left.nrows(), right.nrows(), left.ncols());
    Mat::from_fn(m * n, (m + n) * k, |cell, at| match (cell / n, cell % n, at / k) {
        (i, j, line) if line == i => right[(j, at % k)],
        (i, j, line) if line == m + j => left[(i, at % k)],
        _ => 0.0,
    })
}

/// The Gauss–Newton matrix and the gradient of ½ Σ w·(L·Rᵀ − a)² in the factors.
fn gauss_newton(
    left: MatRef<f64>,
    right: MatRef<f64>,
    a: &Block,
    w: &Block,
) -> (Mat<f64>, Mat<f64>) {
    let (j, x, n) = (jacobian(left, right), left * right.transpose(), right.nrows());
    let cell = |at: usize| (at / n, at % n);
    let weighted = Mat::from_fn(j.nrows(), j.ncols(), |at, l| w[cell(at)] * j[(at, l)]);
    let residual = Mat::from_fn(j.nrows(), 1, |at, _| x[cell(at)] - a[cell(at)]);
    (weighted.transpose() * &j, weighted.transpose() * residual)
}

#[test]
fn hrtr_takes_the_step_of_the_dense_hessian() {
    let (m, n, r) = (6, 5, 2);
    let mut branches = BTreeSet::new();
    for seed in 0..8 {
        let mut random = Random::new(seed);
        let (a, w) = (random.gaussian_block(m, n), random.uniform_block(m, n, 0.5, 1.0));
        // Small factors lie near the saddle at zero, and a rank below the bound pads them.
        let sigma = [[3.0, 2.0], [2e-2, 1e-2]][seed as usize % 2];
        let x = random.point(m, n, &sigma[..r - usize::from(seed >= 6)]).unwrap();
        let balanced = |b: &Block| {
            Mat::from_fn(b.rows(), r, |i, l| x.sigma().get(l).map_or(0.0, |s| b[(i, l)] * s.sqrt()))
        };
        let (left, right, here) = (balanced(x.u()), balanced(x.v()), x.to_dense());
        let slopes =
            |x: MatRef<f64>| Mat::from_fn(m, n, |i, j| w[(i, j)] * (x[(i, j)] - a[(i, j)]));
        let value = |x: MatRef<f64>| {
            Block::from(slopes(x).as_ref()).dot(&Block::from(x).plus(-1.0, &a)) / 2.0
        };

        let ((mut hessian, gradient), z) =
            (gauss_newton(left.as_ref(), right.as_ref(), &a, &w), slopes(here.view()));
        for (i, j, l) in (0..m * n * r).map(|at| (at / (n * r), at / r % n, at % r)) {
            hessian[(i * r + l, (m + j) * r + l)] += z[(i, j)];
            hessian[((m + j) * r + l, i * r + l)] += z[(i, j)];
        }
        let eigen = hessian.self_adjoint_eigen(Side::Lower).unwrap();
        let (least, e, g) = (eigen.S()[0], eigen.U().col(0), gradient.col(0));
        let on_eigenvector = least < 0.0 && g.squared_norm_l2() < -least.powi(3);
        let (d, mut radius) = match on_eigenvector {
            true => (e * -(e.transpose() * g).signum(), -least),
            false => (g * (-1.0 / g.norm_l2()), g.norm_l2()),
        };
        let (slope, curvature) = (-(d.transpose() * g), d.transpose() * &hessian * &d);
        let expected = loop {
            let t = if curvature > 0.0 { radius.min(slope / curvature) } else { radius };
            let moved = |b: &Mat<f64>, first: usize| {
                Mat::from_fn(b.nrows(), r, |i, l| b[(i, l)] + t * d[(first + i) * r + l])
            };
            let y = moved(&left, 0) * moved(&right, m).transpose();
            if value(here.view()) - value(y.as_ref()) >= 0.1 * t * (slope - t * curvature / 2.0) {
                break y;
            }
            radius /= 2.0;
        };
        branches.insert(on_eigenvector);

        let exact = Weighted::new(a.clone(), Some(w.clone())).unwrap();
        for f in [&exact as &dyn Objective, &Closures::new((m, n), value, slopes)] {
            let found = one_step(f, r, &x, Hrtr::default());
            assert!(distance(found.view(), expected.as_ref()) < 1e-4, "seed {seed}");
        }
    }
    assert_eq!(branches.len(), 2);
}

#[test]
fn hrtr_leaves_a_saddle_on_which_rfdr_stays() {
    let mut instance =
        instances::wlra(Matrix::Dense(Block::diagonal(3, 3, &[3.0, 2.0, 1.0])), None).unwrap();
    instance.start = Start::At(Point::diagonal(3, 3, &[0.0, 2.0]).unwrap());
    let last = |name| solve(&instance, 1, default(name), Stop::default()).0.last;
    assert_eq!((last("rfdr").f, last("rfdr").stationarity), (5.0, 0.0));
    assert!((last("hrtr").f - 2.5).abs() < 1e-12);
}

#[test]
fn hrtr_escapes_the_apocalypses() {
    for (instance, rank) in [(instances::lkb(), 2), (instances::oga(), 1)] {
        let (solution, _) =
            solve(&instance, rank, default("hrtr"), Stop::default().stationarity(1e-7));
        // The traps lie at least ½ above. Off the diagonal, where the escape leads, both minima are
        // quartic, so steps along the gradient close the gap only like 1/iterations².
        assert!(solution.last.f - instance.minimum.unwrap() < 1e-4, "{:?}", solution.last);
    }
}

#[test]
fn varpro_takes_the_gauss_newton_step_that_damps_the_short_factor_alone() {
    for (m, n, k) in [(9, 6, 1), (12, 8, 3), (16, 13, 5)] {
        let mut random = Random::new(k as u64);
        let x = random.point(m, n, &[5.0, 4.0, 3.0, 2.0, 1.0][..k]).unwrap();
        let a = x.to_dense().plus(0.03, &random.gaussian_block(m, n));
        let w = Block::from_fn(
            m,
            n,
            |i, j| if (i + j) % 5 == 0 { 0.0 } else { random.uniform(0.5, 2.0) },
        );
        let best_left = |right: MatRef<f64>| {
            let (matrix, gradient) = gauss_newton(Mat::zeros(m, k).as_ref(), right, &a, &w);
            let rows = matrix
                .submatrix(0, 0, m * k, m * k)
                .llt(Side::Lower)
                .unwrap()
                .solve(gradient.subrows(0, m * k));
            Mat::from_fn(m, k, |i, l| -rows[(i * k + l, 0)])
        };
        let (mut matrix, gradient) =
            gauss_newton(best_left(x.v().view()).as_ref(), x.v().view(), &a, &w);
        let damping =
            1e-2 * (m * k..(m + n) * k).map(|at| matrix[(at, at)]).sum::<f64>() / (n * k) as f64;
        (m * k..(m + n) * k).for_each(|at| matrix[(at, at)] += damping);
        let change = matrix.llt(Side::Lower).unwrap().solve(&gradient);
        let right = Mat::from_fn(n, k, |j, l| x.v()[(j, l)] - change[((m + j) * k + l, 0)]);
        let expected = best_left(right.as_ref()) * right.transpose();

        let f = Weighted::new(a.clone(), Some(w.clone())).unwrap();
        assert!(
            distance(one_step(&f, k, &x, Varpro::default()).view(), expected.as_ref()) < 1e-10,
            "{k}"
        );
        let wide = Weighted::new(a.transpose(), Some(w.transpose())).unwrap();
        let x = Point::from_svd(x.v().clone(), x.sigma().to_vec(), x.u().clone()).unwrap();
        assert!(
            distance(one_step(&wide, k, &x, Varpro::default()).view(), expected.transpose())
                < 1e-10,
            "{k}"
        );
    }
}

#[test]
fn second_order_steps_close_banded_gaps_that_conjugate_gradients_do_not() {
    let recovered = |name| (0..5).filter(|&seed| recovers(name, &banded(seed), 10_000)).count();
    let counts = ["rfdr-gn", "varpro", "rfdr-cg"].map(recovered);
    assert!(counts[0] >= 3 && counts[1] >= 3 && counts[2] == 0, "{counts:?}");
}

#[test]
fn few_entries_are_enough() {
    let recovered = |name, ratio, cond| {
        (0..4).filter(|&seed| recovers(name, &few_entries(ratio, cond, seed), 10_000)).count()
    };
    assert_eq!([recovered("rfdr-gn", 1.5, 10.0), recovered("rfdr-gn", 1.7, 1e5)], [4, 4]);
    assert!(recovered("rfdr-cg", 1.5, 10.0) <= 1);
    assert!(recovered("irls", 2.2, 10.0) >= 3);
}

#[test]
fn rfdr_gn_does_the_same_at_every_scale_and_says_when_it_leaves_a_start() {
    let (observed, truth) = few_entries(1.5, 10.0, 0);
    for scale in [2f64.powi(-100), 2f64.powi(100)] {
        let values = observed.values().iter().map(|a| a * scale).collect();
        let scaled = SparseMatrix::new(observed.pattern().clone(), values).unwrap();
        let truth =
            Point::from_factors(&truth.u().times_diagonal(truth.sigma()).scaled(scale), truth.v());
        assert!(recovers("rfdr-gn", &(scaled, truth.unwrap()), 10_000), "{scale}");
    }

    // This start is better than one step from zero, and has spikes.
    let f = Completion::new(observed);
    let spiky = Solver::new(&f, 3)
        .stop(Stop::never().iterations(100))
        .run(RfdrCg::default())
        .unwrap()
        .point;
    for allowed in [false, true] {
        let solver = Solver::new(&f, 3).start(spiky.clone()).stop(Stop::never().iterations(60));
        assert_eq!(
            solver.run(RfdrGn::default().fresh_start(allowed)).unwrap().start_replaced,
            allowed
        );
    }
}

#[test]
fn rfdr_gn_is_rfdr_cg_where_that_is_quick_or_there_is_nothing_better() {
    let family = Planted::new((150, 120), 4, Spectrum::Geometric(100.0), 0.0).unwrap();
    let (easy, slow) =
        (Completion::new(family.observe(6000, 0).unwrap()), Completion::new(banded(0).0));
    let penalised = Penalised::new(&slow, 1e-4, 1.0).unwrap();
    for f in [&easy as &dyn Objective, &penalised] {
        let last = |name| {
            Solver::new(f, 4)
                .stop(Stop::never().iterations(120).f(1e-16))
                .run(default(name))
                .unwrap()
                .last
        };
        let (ours, plain) = (last("rfdr-gn"), last("rfdr-cg"));
        assert!(ours.iteration > 30 && (ours.f, ours.counts) == (plain.f, plain.counts));
    }
}

#[test]
fn rfdr_gn_closes_banded_gaps_under_a_robust_loss() {
    let f = Completion::new(banded(0).0).with_loss(Loss::Huber(0.3)).unwrap();
    let instance = Instance::new(f, Start::Zero);
    let end = |name| solve(&instance, 3, default(name), Stop::never().passes(10_000)).0.last.f;
    assert!(end("rfdr-gn") < 1e-3 * end("rfdr-cg"), "{} {}", end("rfdr-gn"), end("rfdr-cg"));
}

#[test]
fn the_baselines_refuse_what_they_cannot_solve() {
    let refuses = |f: &dyn Objective, method: Box<dyn Method>| {
        matches!(Solver::new(f, 2).run(method), Err(Error::Unsuited(_)))
    };
    let robust = Completion::new(banded(0).0).with_loss(Loss::Huber(1.0)).unwrap();
    assert!(refuses(&*instances::lkb().objective, Box::<Varpro>::default()));
    assert!(refuses(&robust, Box::<Irls>::default()));
    assert!(Hrtr::new(1.0, 1.0, 0.1).is_err() && Hrtr::new(0.0, 0.5, 0.1).is_err());
}
