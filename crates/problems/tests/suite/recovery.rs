//! The step rules, the baselines and RFDR-CG.

use lowrank_problems::instances::{self, Apocalypse, Planted, Spectrum};
use lowrank_problems::{Instance, Loss, Matrix, SparseMatrix, Start};
use lowrank_solver::{Als, Block, Error, FirstStep, LineSearch, Point, Solver, Stop};

use crate::{default, solve, with_search};

fn planted(size: usize, rank: usize, cond: f64) -> Planted {
    Planted::new((size, size), rank, Spectrum::Geometric(cond), 0.0).unwrap()
}

fn error(instance: &Instance, x: &Point) -> f64 {
    instance.truth.as_ref().unwrap().error(x)
}

#[test]
fn every_method_and_rule_recovers_an_easy_matrix() {
    let names =
        ["rfd", "rfdr", "p2gd", "p2gdr", "crfdr row", "pgd", "p2gd-pgd", "rcg", "als", "rfdr-cg"];
    let family = planted(50, 2, 2.0);
    for instance in [
        family.completion(1200, Loss::Squares, 2, 0).unwrap(),
        family.sensing(900, 6, 2, 0).unwrap(),
    ] {
        for name in names {
            for rule in [FirstStep::Exact, FirstStep::BarzilaiBorwein] {
                let method = with_search(name, LineSearch::new(rule, 0.5, 0.1).unwrap(), 0.1);
                let (solution, trace) = solve(&instance, 2, method, Stop::default().f(1e-15));
                assert!(
                    error(&instance, &solution.point) < 1e-8,
                    "{name} {rule:?}: {:?}",
                    solution.last
                );
                assert!(trace.windows(2).all(|pair| pair[1].0.f <= pair[0].0.f), "{name} {rule:?}");
            }
        }
    }
}

#[test]
fn the_rules_choose_the_steps_of_their_definitions() {
    // f(X) = ½(4·X₁₁² + X₂₂²) on diagonal matrices, where RFD is gradient descent.
    let weights = Block::from_fn(3, 3, |i, j| if i + j == 0 { 4.0 } else { 1.0 });
    let mut instance =
        instances::wlra(Matrix::Dense(Block::zeros(3, 3)), Some(Matrix::Dense(weights))).unwrap();
    instance.start = Start::At(Point::diagonal(3, 3, &[1.0, 3.0]).unwrap());
    let steps = |search: LineSearch| {
        let (_, trace) =
            solve(&instance, 2, with_search("rfd", search, 0.1), Stop::never().iterations(2));
        [0, 1].map(|i| 1.0 - trace[i + 1].1.to_dense()[(1, 1)] / trace[i].1.to_dense()[(1, 1)])
    };
    // The gradient is (4, 3), and after the exact step it is along (−3, 4).
    let (first, second) = (25.0 / 73.0, 25.0 / 52.0);
    let bb = LineSearch::new(FirstStep::BarzilaiBorwein, 0.5, 0.1).unwrap();
    let bounded = LineSearch::default().within(0.1, 0.2).unwrap();
    for (search, expected) in
        [(LineSearch::default(), [first, second]), (bb, [first, first]), (bounded, [0.2, 0.2])]
    {
        assert!(
            steps(search).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-13),
            "{search:?}"
        );
    }
}

#[test]
fn rfdr_cg_recovers_ill_conditioned_matrices_and_finds_their_rank() {
    for (seed, (cond, bound)) in (0..6).zip([(1e4, 5), (1.0, 9), (100.0, 8)].into_iter().cycle()) {
        let family = planted(300, 5, cond);
        let instance =
            family.completion(4 * family.degrees_of_freedom(), Loss::Squares, bound, seed).unwrap();
        let (solution, _) = solve(&instance, bound, default("rfdr-cg"), Stop::default());
        assert!(error(&instance, &solution.point) < 1e-10, "{seed}: {:?}", solution.last);
        assert_eq!(solution.point.rank(), 5, "{seed}");
    }
}

#[test]
fn rfdr_cg_does_the_same_at_every_scale() {
    let observed = planted(120, 4, 50.0).observe(4500, 0).unwrap();
    let trace = |scale: f64| {
        let values = observed.values().iter().map(|a| a * scale).collect();
        let instance =
            instances::completion(SparseMatrix::new(observed.pattern().clone(), values).unwrap());
        let (_, trace) =
            solve(&instance, 6, default("rfdr-cg"), Stop::default().f(1e-12 * scale * scale));
        trace.into_iter().map(move |(at, _)| (at.rank, at.f / (scale * scale))).collect::<Vec<_>>()
    };
    let plain = trace(1.0);
    for scaled in [1e-6, 1e6].map(trace) {
        assert_eq!(scaled.len(), plain.len());
        assert!(
            scaled.iter().zip(&plain).all(|(a, b)| a.0 == b.0 && (a.1 / b.1 - 1.0).abs() < 1e-4)
        );
    }
}

#[test]
fn rfdr_cg_reaches_the_minimum_of_every_apocalypse() {
    let at_scale =
        |seed| (Apocalypse::new((60, 40), 15, 10, 0.9).unwrap().instance(seed).unwrap(), 15);
    let cases =
        [(instances::lkb(), 2), (instances::oga(), 1)].into_iter().chain((0..4).map(at_scale));
    for ((mut instance, rank), name) in cases.zip(["rfdr-cg keep", "rfdr-gn keep"].iter().cycle()) {
        // From the start, and from points ever deeper in the trap.
        let (_, trapped) = solve(
            &instance,
            rank,
            crate::method("rfd", [0.6, 0.5, 0.2, 0.1]),
            Stop::never().iterations(12),
        );
        for (_, start) in trapped.into_iter().step_by(3) {
            instance.start = Start::At(start);
            let (solution, _) =
                solve(&instance, rank, default(name), Stop::default().stationarity(1e-7));
            assert!(
                solution.last.f - instance.minimum.unwrap() < 1e-12,
                "{rank}: {:?}",
                solution.last
            );
        }
    }
}

#[test]
fn a_robust_loss_sees_through_outliers() {
    let family = planted(100, 2, 1.0).with_outliers(0.03).unwrap();
    let error_with = |loss| {
        let instance = family.completion(5000, loss, 2, 0).unwrap();
        error(&instance, &solve(&instance, 2, default("rfdr-cg"), Stop::default()).0.point)
    };
    assert!(error_with(Loss::Huber(0.05)) < 0.01 && error_with(Loss::Squares) > 0.2);
}

#[test]
fn alternating_least_squares_refuses_other_objectives() {
    let lkb = instances::lkb();
    let solver = Solver::new(&*lkb.objective, 2).start(Point::diagonal(3, 3, &[2.0, 1.0]).unwrap());
    assert!(matches!(solver.run(Als::default()), Err(Error::Unsuited(_))));
}
