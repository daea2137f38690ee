//! The methods on the problems: one test program, since each takes long to link.

mod apocalypses;
mod clicks;
mod conformance;
mod generators;
mod guarantees;
mod objectives;
mod recovery;
mod second_order;
mod semidefinite;
mod sweeps;

use std::ops::ControlFlow;

use lowrank_problems::Instance;
use lowrank_solver::{
    Als, Cone, Crfd, Crfdr, Hrtr, Irls, LineSearch, Method, P2gd, P2gdPgd, P2gdr, Pgd, Point, Rcg,
    Record, Rfd, Rfdr, RfdrCg, RfdrGn, Solution, Solver, Stop, Varpro,
};

const CLASSIC: [&str; 2] = ["rfd", "p2gd"];
const REDUCING: [&str; 2] = ["rfdr", "p2gdr"];
const ALL: [&str; 4] = ["rfd", "p2gd", "rfdr", "p2gdr"];

/// The method with the settings α, β, c and Δ. A cone follows its name, as in `crfd row`, and so
/// does `keep`, which forbids a fresh start.
fn method(name: &str, [alpha, beta, c, delta]: [f64; 4]) -> Box<dyn Method> {
    with_search(name, LineSearch::new(alpha, beta, c).unwrap(), delta)
}

fn default(name: &str) -> Box<dyn Method> {
    with_search(name, LineSearch::default(), 0.1)
}

fn with_search(name: &str, search: LineSearch, delta: f64) -> Box<dyn Method> {
    let fresh_start = !name.ends_with(" keep");
    let (name, cone) = match name.split_once(' ') {
        Some((name, "row")) => (name, Cone::Row),
        Some((name, "column")) => (name, Cone::Column),
        Some((name, _)) => (name, Cone::Entry),
        None => (name, Cone::Entry),
    };
    match name {
        "rfd" => Box::new(Rfd::new(search)),
        "rfdr" => Box::new(Rfdr::new(search, delta).unwrap()),
        "p2gd" => Box::new(P2gd::new(search)),
        "p2gdr" => Box::new(P2gdr::new(search, delta).unwrap()),
        "crfd" => Box::new(Crfd::new(search, cone)),
        "crfdr" => Box::new(Crfdr::new(search, cone, delta).unwrap()),
        "pgd" => Box::new(Pgd::new(search)),
        "p2gd-pgd" => Box::new(P2gdPgd::new(search, delta).unwrap()),
        "rcg" => Box::new(Rcg::new(search)),
        "als" => Box::new(Als::default()),
        "hrtr" => Box::new(Hrtr::default()),
        "varpro" => Box::new(Varpro::default()),
        "irls" => Box::new(Irls::default()),
        "rfdr-gn" => Box::new(RfdrGn::default().fresh_start(fresh_start)),
        "rfdr-cg" => Box::new(RfdrCg::default().fresh_start(fresh_start)),
        other => panic!("no method is called {other}"),
    }
}

/// A run from the instance's own start, with every iterate.
fn solve(
    instance: &Instance,
    rank: usize,
    method: Box<dyn Method>,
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
        .run(method)
        .unwrap();
    (solution, trace)
}
