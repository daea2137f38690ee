//! Whole solves, from zero.

use lowrank_problems::Completion;
use lowrank_solver::{FirstStep, Solver, Stop};

use crate::maps::method;
use crate::{Recovery, Workload};

pub(crate) fn all() -> Vec<Workload> {
    let solve = |name: &'static str| {
        Workload::new(
            "solves",
            format!("recovery/{name}"),
            Recovery::STANDARD.entries(),
            move || {
                let f = Completion::new(Recovery::STANDARD.observed());
                // A relative residual of 1e-6.
                let goal = 1e-12 * f.observed().values().iter().map(|a| a * a / 2.0).sum::<f64>();
                Box::new(move || {
                    let solver =
                        Solver::new(&f, 20).stop(Stop::default().f(goal)).without_verdict();
                    let last = solver.run(method(name, FirstStep::Exact)).unwrap().last;
                    assert!(last.f <= goal);
                    last.time
                })
            },
        )
    };
    ["rfdr", "p2gdr", "rcg", "als", "rfdr-cg"].map(solve).into()
}
