//! The methods on the problems: one test program, since each takes long to link.

mod apocalypses;
mod conformance;
mod generators;
mod matrix_market;
mod objectives;

use std::ops::ControlFlow;

use lowrank_problems::Instance;
use lowrank_solver::{
    LineSearch, Method, P2gd, P2gdr, Point, Record, Rfd, Rfdr, Solution, Solver, Stop,
};

const CLASSIC: [&str; 2] = ["rfd", "p2gd"];
const REDUCING: [&str; 2] = ["rfdr", "p2gdr"];
const ALL: [&str; 4] = ["rfd", "p2gd", "rfdr", "p2gdr"];

/// The method with the settings α, β, c and Δ.
fn method(name: &str, [alpha, beta, c, delta]: [f64; 4]) -> Option<Box<dyn Method>> {
    let search = LineSearch::new(alpha, beta, c).unwrap();
    Some(match name {
        "rfd" => Box::new(Rfd::new(search)),
        "rfdr" => Box::new(Rfdr::new(search, delta).unwrap()),
        "p2gd" => Box::new(P2gd::new(search)),
        "p2gdr" => Box::new(P2gdr::new(search, delta).unwrap()),
        _ => return None,
    })
}

/// A run from the instance's own start, with every iterate.
fn solve(
    instance: &Instance,
    rank: usize,
    method: Option<Box<dyn Method>>,
    stop: Stop,
) -> (Solution, Vec<(Record, Point)>) {
    let mut trace = Vec::new();
    let solution = Solver::new(&*instance.objective, rank)
        .start(instance.start.point(&*instance.objective, rank, 0).unwrap())
        .stop(stop)
        .observe(|record, point| {
            trace.push((*record, point.clone()));
            ControlFlow::Continue(())
        })
        .run(method.unwrap())
        .unwrap();
    (solution, trace)
}
