//! What every step promises, and what it costs.

use faer::Mat;
use lowrank_solver::{Closures, LineSearch, Meter, Method, Point, Rfdr};

use crate::{Random, assert_is_svd, dense, methods};

#[test]
fn every_step_is_feasible_and_decreases_enough() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let (rows, cols) = (random.size(2, 45), random.size(2, 45));
        let rank = random.size(1, (rows.min(cols) - 1).min(6));
        let (alpha, beta, c) = ([0.5, 30.0][seed as usize % 2], 0.4, 0.3);
        let (f, k) = (random.objective(rows, cols), random.size(0, rank));
        let start = random.point(rows, cols, k);

        for (name, mut method) in methods(LineSearch::new(alpha, beta, c).unwrap(), 3.0) {
            let meter = Meter::new(&f, rank).unwrap();
            let mut x = meter.start(start.clone()).unwrap();
            for _ in 0..4 {
                let before = meter.counts().f_trials;
                let y = method.step(&x).unwrap();
                let trials = (meter.counts().f_trials - before) as i32;
                // Corollary 4.2 for RFD, with L = 1. P²GD is held to its own Armijo condition.
                let promised = match name {
                    "rfd" | "rfdr" => f64::min(alpha, 2.0 * beta * (1.0 - c)) / 2.0,
                    _ => alpha * beta.powi(trials - 1),
                };
                let decrease = c * promised * x.stationarity().powi(2);
                assert!(y.value() <= x.value() - decrease + 1e-12, "{name} {seed}");
                assert!(y.point().rank() <= rank);
                assert_is_svd(y.point());
                let fresh = meter.start(y.point().clone()).unwrap().value();
                assert!((fresh - y.value()).abs() < 1e-12 * fresh.max(1.0), "{name} {seed}");
                x = y;
            }
        }
    }
}

#[test]
fn the_worst_case_costs_what_the_paper_says() {
    for r in [2, 3, 7] {
        let mut random = Random::new(r);
        let f = random.objective(50, 40);
        let start = random.point(50, 40, r as usize);
        for (name, mut method) in methods(LineSearch::new(0.1, 0.5, 0.1).unwrap(), 1e3) {
            let meter = Meter::new(&f, r as usize).unwrap();
            method.step(&meter.start(start.clone()).unwrap()).unwrap();
            let n = meter.counts();
            let expected = match name {
                "rfd" => [1, 1, 0, 1, 0],
                "p2gd" => [1, 1, 2, 1, 0],
                "rfdr" => [2, 2, 0, 2, 1],
                _ => [r + 1, r + 1, 4 * r - 2, r, r],
            };
            assert_eq!(
                [n.f_trials, n.grad_evals, n.qr, n.small_svd, n.large_svd],
                expected,
                "{name}"
            );
        }
    }
}

#[test]
fn a_stationary_reduced_point_is_its_own_candidate() {
    let a = Mat::from_fn(3, 3, |i, j| f64::from(i + j == 0));
    let f = Closures::new((3, 3), |x| (x - &a).squared_norm_l2() / 2.0, |x| x - &a);
    let meter = Meter::new(&f, 2).unwrap();
    let x = meter.start(Point::diagonal(3, 3, &[1.0, 0.05]).unwrap()).unwrap();
    let y = Rfdr::new(LineSearch::new(0.5, 0.5, 0.1).unwrap(), 0.1).unwrap().step(&x).unwrap();
    assert_eq!(dense(y.point()), a);
    assert_eq!((meter.counts().reductions_kept, meter.counts().large_svd), (1, 0));
}

#[test]
fn impossible_parameters_are_refused() {
    for [alpha, beta, c] in
        [[0.0, 0.5, 0.5], [f64::NAN, 0.5, 0.5], [1.0, 1.0, 0.5], [1.0, 0.5, 0.0]]
    {
        assert!(LineSearch::new(alpha, beta, c).is_err());
    }
    assert!(Rfdr::new(LineSearch::default(), 0.0).is_err());
}
