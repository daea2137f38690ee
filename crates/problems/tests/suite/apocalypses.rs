//! The closed forms, and the verdict.

use lowrank_problems::instances::{self, Apocalypse};
use lowrank_problems::{Instance, Matrix, Random, Start};
use lowrank_solver::{Block, Point, Stop, StopReason};

use crate::{ALL, CLASSIC, REDUCING, method, solve};

const LKB: [f64; 4] = [1.6, 0.5, 0.2, 0.1];
const OGA: [f64; 4] = [0.6, 0.5, 0.5, 0.2];
const USUAL: [f64; 4] = [0.8, 0.5, 0.1, 0.1];

fn distance_to_diagonal(x: &Point, diagonal: &[f64]) -> f64 {
    let (rows, cols) = x.shape();
    x.to_dense().plus(-1.0, &Block::diagonal(rows, cols, diagonal)).norm_squared().sqrt()
}

#[test]
fn lkb_follows_its_closed_form() {
    for name in CLASSIC {
        let stop = Stop::never().stationarity(1e-8);
        let (solution, trace) = solve(&instances::lkb(), 2, method(name, LKB), stop);
        for (i, (record, x)) in (0..).zip(&trace) {
            let expected = [1.0 + (-0.6f64).powi(i), 0.6f64.powi(i)];
            assert!(distance_to_diagonal(x, &expected) < 1e-14, "{name} {i}");
            assert!((x.sigma()[1] / expected[0].min(expected[1]) - 1.0).abs() < 1e-13);
            assert_eq!(record.counts.f_trials, i as u64);
        }
        assert_eq!((solution.last.iteration, solution.stop.name()), (37, "stationarity"));
        assert!((solution.last.f + 0.5).abs() < 1e-15);
        assert!(solution.is_apocalypse());
        assert!((solution.verdict.unwrap().nearby_stationarity - 1.0).abs() < 1e-12);
    }
}

#[test]
fn one_reduction_rescues_lkb() {
    for name in REDUCING {
        let stop = Stop::never().stationarity(1e-8);
        let (solution, trace) = solve(&instances::lkb(), 2, method(name, LKB), stop);
        let kept = |i: usize| trace[i].0.counts.reductions_kept;
        assert_eq!((kept(5), kept(6), solution.last.counts.reductions_kept), (0, 1, 1));
        assert!(distance_to_diagonal(&solution.point, &[1.0, 0.0, 1.324_717_957_2]) < 1e-7);
        assert!((solution.last.f + 1.932_257_884_5).abs() < 1e-10);
        assert!((solution.last.f - instances::lkb().minimum.unwrap()).abs() < 1e-14);
        assert!(!solution.is_apocalypse());
    }
}

#[test]
fn oga_is_an_apocalypse_without_reductions_only() {
    for name in ALL {
        let stop = Stop::never().stationarity(1e-8);
        let (solution, trace) = solve(&instances::oga(), 1, method(name, OGA), stop);
        assert_eq!(solution.is_apocalypse(), CLASSIC.contains(&name));
        if CLASSIC.contains(&name) {
            let error =
                |(i, (_, x)): (i32, &(_, Point))| distance_to_diagonal(x, &[0.4f64.powi(i)]);
            assert!((0..).zip(&trace).map(error).all(|error| error < 1e-15));
            assert_eq!(solution.verdict.unwrap().nearby_stationarity, 1.0);
        } else {
            assert!(distance_to_diagonal(&solution.point, &[0.0, 1.0]) < 1e-7);
        }
    }
}

#[test]
fn underflow_does_not_end_an_apocalypse() {
    for (instance, rank, settings) in [(instances::lkb(), 2, LKB), (instances::oga(), 1, OGA)] {
        for name in CLASSIC {
            let (solution, trace) = solve(&instance, rank, method(name, settings), Stop::never());
            assert!(trace.iter().all(|(at, _)| at.rank == rank && at.sigma_min.is_normal()));
            assert!(solution.last.sigma_min < 1e-100);
            assert_eq!(solution.stop, StopReason::Stalled);
            assert!(solution.is_apocalypse());
        }
    }
}

#[test]
fn a_reduction_can_hurt() {
    for name in REDUCING {
        for (delta, limit) in [(0.1, 6.0), (1.0, 8.0)] {
            let method = method(name, [0.25, 0.5, 0.5, delta]);
            let (solution, _) = solve(&instances::harmful_reduction(), 1, method, Stop::default());
            assert!((solution.last.f - limit).abs() < 1e-12, "{name} {delta}");
            assert!(!solution.is_apocalypse());
        }
    }
}

#[test]
fn the_apocalypse_at_scale() {
    let family = Apocalypse::new((60, 40), 15, 10, 0.9).unwrap();
    let stops = [Stop::default().stationarity(1e-6), Stop::never().iterations(200)];
    for (seed, stop) in (0..6).zip(stops.into_iter().cycle()) {
        let instance = family.instance(seed).unwrap();
        for name in ALL {
            let (solution, _) = solve(&instance, 15, method(name, USUAL), stop);
            let (trapped, f) = (CLASSIC.contains(&name), solution.last.f);
            assert_eq!(solution.is_apocalypse(), trapped, "{name} {seed}");
            assert!(if trapped { f > 20.0 } else { f < 1e-12 }, "{name} {seed}: f = {f}");
        }
    }
}

/// The target has tiny singular values, or fewer than the bound, or a part that no rank reaches.
#[test]
fn honest_convergence_to_tiny_singular_values_is_no_apocalypse() {
    let spectra: [&[f64]; 4] =
        [&[1.0, 0.5, 1e-9], &[1.0, 1e-5, 1e-12], &[1.0, 0.5], &[1.0, 0.5, 1e-7, 5e-8]];
    for (seed, spectrum) in (0..).zip(spectra) {
        for scale in [1e-6, 1.0, 1e6] {
            let sigma: Vec<f64> = spectrum.iter().map(|sigma| sigma * scale).collect();
            let mut random = Random::new(seed);
            let target = Matrix::Dense(random.point(12, 9, &sigma).unwrap().to_dense());
            let weights = Matrix::Dense(random.uniform_block(12, 9, 0.7, 1.0));
            let mut instance: Instance = instances::wlra(target, Some(weights)).unwrap();
            instance.start = Start::Zero;
            for name in ALL {
                let (solution, _) = solve(&instance, 3, method(name, USUAL), Stop::default());
                // RFD turns a tiny singular vector slowly, but it is not trapped.
                assert!(solution.last.f < 1e-13 * scale * scale, "{name} {spectrum:?} {scale}");
                assert!(!solution.is_apocalypse(), "{name} {spectrum:?} {scale} {solution:?}");
            }
        }
    }
}

/// The limit diag(0.001, 0, 0) has full rank and is stationary, though a better point is near.
#[test]
fn a_small_singular_value_that_has_settled_is_no_apocalypse() {
    let target = Matrix::Dense(Block::diagonal(3, 3, &[1e-3, 1.0]));
    let mut instance = instances::wlra(target, None).unwrap();
    instance.start = Start::At(Point::diagonal(3, 3, &[1.0]).unwrap());
    for name in CLASSIC {
        let (solution, _) =
            solve(&instance, 1, method(name, OGA), Stop::never().stationarity(1e-9));
        assert!(distance_to_diagonal(&solution.point, &[1e-3]) < 1e-8);
        assert!(!solution.is_apocalypse());
    }
}

#[test]
fn a_diagonal_start_is_exact_so_a_step_can_cancel_it() {
    let mut instance =
        instances::wlra(Matrix::Dense(Block::diagonal(9, 9, &[0.0, 0.0, 1.0])), None).unwrap();
    instance.start = Start::At(Point::from_matrix(&Block::diagonal(9, 9, &[2.3, 0.7]), 2).unwrap());
    for name in CLASSIC {
        let (solution, trace) =
            solve(&instance, 2, method(name, [1.0, 0.5, 0.1, 0.1]), Stop::default());
        assert_eq!(trace.iter().map(|(at, _)| at.rank).collect::<Vec<_>>(), [2, 0, 1]);
        assert!(solution.last.f < 1e-30);
    }
}
