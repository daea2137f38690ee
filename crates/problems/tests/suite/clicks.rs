//! The objective of clicks, and its alternating least squares, against dense algebra.

use std::ops::ControlFlow;

use lowrank_problems::{Implicit, Instance, Random, SparseMatrix, Weighted, instances};
use lowrank_solver::{
    Als, Block, Factors, ImplicitAls, ImplicitWeights, Method, Objective, P2gd, P2gdr, Rcg, Rfdr,
    RfdrGn, Solver, Stop,
};

const ALPHA: f64 = 7.0;

/// P and W.
fn dense(counts: &SparseMatrix) -> [Block; 2] {
    let (rows, cols) = counts.pattern().shape();
    let (mut p, mut w) = (Block::zeros(rows, cols), Block::from_fn(rows, cols, |_, _| 1.0));
    for (i, j, count) in counts.entries() {
        (p.row_mut(i)[j], w.row_mut(i)[j]) = (1.0, 1.0 + ALPHA * (1.0 + count).ln() / 2f64.ln());
    }
    [p, w]
}

fn weighted(counts: &SparseMatrix) -> Weighted {
    let [p, w] = dense(counts);
    Weighted::new(p, Some(w)).unwrap()
}

#[track_caller]
fn assert_near(found: &Block, expected: &Block) {
    assert!(found.plus(-1.0, expected).norm_squared() <= 1e-24 * expected.norm_squared());
}

#[test]
fn it_is_the_dense_weighted_approximation() {
    let (counts, mut random) = (instances::clicks((30, 20), 200, 3, 1).unwrap(), Random::new(2));
    assert!(counts.values().iter().any(|&count| count > 1.0));
    assert_eq!(counts.values().iter().sum::<f64>(), 200.0);
    let (f, expected) = (Implicit::new(&counts, ALPHA).unwrap(), weighted(&counts));
    let [left, right] = [30, 20].map(|rows| random.gaussian_block(rows, 3));
    let x = Factors::new(&left, &right).unwrap();

    assert!((f.evaluate(x).value() / expected.evaluate(x).value() - 1.0).abs() < 1e-13);
    assert!((f.curvature(x).unwrap() / expected.curvature(x).unwrap() - 1.0).abs() < 1e-13);
    let both: [&dyn Objective; 2] = [&f, &expected];
    let [found, wanted] = both.map(|f| f.evaluate(x).gradient().apply_both(&right, &left));
    assert_near(&found.0, &wanted.0);
    assert_near(&found.1, &wanted.1);
    let [found, wanted] = both.map(|f| f.hessian(x).unwrap().apply(x).apply(&right));
    assert_near(&found, &wanted);
}

#[test]
fn the_methods_find_the_minimum_of_the_dense_problem() {
    let counts = instances::clicks((40, 30), 400, 2, 3).unwrap();
    let instance = Instance::from(Implicit::new(&counts, ALPHA).unwrap());
    let least = |f: &dyn Objective, method: Box<dyn Method>| {
        let solver = Solver::new(f, 2).start(instance.start.point(f, 2, 0).unwrap());
        solver.stop(Stop::never().iterations(3000).stationarity(1e-3)).run(method).unwrap().last.f
    };
    let expected = least(&weighted(&counts), Box::<Rcg>::default());
    let methods: [Box<dyn Method>; 5] = [
        Box::new(Rfdr::default()),
        Box::new(P2gdr::default()),
        Box::new(P2gd::default()),
        Box::new(Als::default()),
        Box::new(RfdrGn::default()),
    ];
    for (index, method) in methods.into_iter().enumerate() {
        let found = least(&*instance.objective, method);
        assert!((found / expected - 1.0).abs() < 1e-4, "{index}: {found} for {expected}");
    }
}

/// The objective of [`ImplicitAls`], and the norms of its gradients in L and in R.
fn by_definition(counts: &SparseMatrix, x: Factors<'_>, lambda: f64, nu: f64) -> [f64; 3] {
    let [p, w] = dense(counts);
    let errors = x.to_dense().plus(-1.0, &p);
    let slopes = Block::from_fn(w.rows(), w.cols(), |i, j| w[(i, j)] * errors[(i, j)]);
    let pull = |w: &Block, factor: &Block| {
        let ridge = |i| lambda * (w.row(i).iter().sum::<f64>() / w.cols() as f64).powf(nu);
        Block::from_fn(factor.rows(), factor.cols(), |i, l| ridge(i) * factor[(i, l)])
    };
    let (left, right) = (pull(&w, x.left()), pull(&w.transpose(), x.right()));
    [
        (slopes.dot(&errors) + left.dot(x.left()) + right.dot(x.right())) / 2.0,
        slopes.times(x.right()).plus(1.0, &left).norm_squared().sqrt(),
        slopes.transpose_times(x.left()).plus(1.0, &right).norm_squared().sqrt(),
    ]
}

#[test]
fn the_sweeps_reach_a_stationary_point_and_know_what_they_gained() {
    // Some users and items have no click. The ranks need no padding, some, and a wide kernel.
    let counts = instances::clicks((150, 90), 700, 4, 5).unwrap();
    let strengths: Vec<f64> = counts.values().iter().map(|&c| Implicit::strength(c)).collect();
    let als = ImplicitAls::new(counts.pattern().with_values(&strengths[..]).unwrap()).unwrap();
    for (rank, nu) in [(8, 0.0), (3, 1.0), (70, 0.5)] {
        let mut random = Random::new(1);
        let [left, right] = [150, 90].map(|rows| random.gaussian_block(rows, rank).scaled(0.2));
        let start = Factors::new(&left, &right).unwrap();
        let (weights, mut gains) = (ImplicitWeights::new(ALPHA, 6.0, nu).unwrap(), Vec::new());
        let after = |gain| {
            gains.push(gain);
            if gains.len() < 300 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let end = als.sweep(start, weights, after).unwrap();

        let [before, after] = [start, end.factors()].map(|x| by_definition(&counts, x, 6.0, nu));
        assert!(after[1].hypot(after[2]) < 1e-3 * before[1], "{rank}: {before:?} to {after:?}");
        assert!((gains.iter().sum::<f64>() / (before[0] - after[0]) - 1.0).abs() < 1e-4, "{rank}");
        let rows = als.fit_rows(&right, weights).unwrap();
        assert!(by_definition(&counts, rows.factors(), 6.0, nu)[1] < 1e-5 * before[1], "{rank}");
    }
}

#[test]
fn the_sweeps_refuse_a_factor_that_single_precision_cannot_hold() {
    let counts = instances::clicks((15, 9), 70, 2, 5).unwrap();
    let als = ImplicitAls::new(counts.operator()).unwrap();
    let weights = ImplicitWeights::new(ALPHA, 6.0, 0.0).unwrap();
    let [left, mut right] = [15, 9].map(|rows| Random::new(1).gaussian_block(rows, 2));
    for entry in [f64::NAN, -1e30] {
        right[(4, 1)] = entry;
        let swept =
            als.sweep(Factors::new(&left, &right).unwrap(), weights, |_| ControlFlow::Break(()));
        for outcome in [swept, als.fit_rows(&right, weights)] {
            assert!(outcome.unwrap_err().to_string().contains("an entry of a factor"));
        }
    }
}
