//! The steady loop allocates nothing of factor size. This needs a program of its own, because it
//! watches the global allocator.

use std::alloc::System;
use std::ops::ControlFlow;

use lowrank_solver::{
    Block, Evaluation, Factors, LineSearch, Method, Objective, P2gdr, Pattern, Rfdr, Solver, Stop,
};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const SIZE: usize = 20_000;
const RANK: usize = 4;

struct Fit(Pattern, Vec<f64>);

impl Objective for Fit {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn evaluate(&self, x: Factors<'_>) -> Evaluation<'_> {
        let (residual, sum) = self.0.sample(x, |range, entries| {
            entries.iter_mut().zip(&self.1[range]).for_each(|(x, a)| *x -= a);
            entries.iter().map(|x| x * x).sum()
        });
        Evaluation::new(sum / 2.0, || self.0.with_values(residual).unwrap())
    }
}

#[test]
fn sixteen_steady_iterations_allocate_less_than_one_factor() {
    let columns =
        (0..SIZE).flat_map(|i| (0..8).map(move |e| (2500 * e + i * (2 * e + 1) % 2500) as u32));
    let pattern =
        Pattern::new(SIZE, (0..=SIZE).map(|i| 8 * i).collect(), columns.collect()).unwrap();
    let f = Fit(pattern, (0..8 * SIZE).map(|e| (e as f64).sin()).collect());
    let factor = Block::from_fn(SIZE, RANK, |i, j| ((i * (j + 1)) as f64).cos());
    let start = lowrank_solver::Point::from_factors(&factor, &factor).unwrap();
    let search = LineSearch::new(100.0, 0.5, 0.1).unwrap();
    let methods: [Box<dyn Method>; 2] =
        [Box::new(Rfdr::new(search, 1e-9).unwrap()), Box::new(P2gdr::new(search, 1e-9).unwrap())];

    for method in methods {
        let mut allocated = Vec::with_capacity(64);
        let solver = Solver::new(&f, RANK).start(start.clone()).stop(Stop::never().iterations(36));
        let observed = solver.without_verdict().observe(|_, _| {
            allocated.push(ALLOCATOR.stats().bytes_allocated);
            ControlFlow::Continue(())
        });
        observed.run(method).unwrap();
        let bytes = allocated[36] - allocated[20];
        assert!(bytes < SIZE * RANK * size_of::<f64>(), "{bytes} bytes");
    }
}
