//! Every method against traces from a dense NumPy statement of it. See `../cases/README.md`.

use std::path::PathBuf;

use lowrank_problems::{Instance, Matrix, Start, instances};
use lowrank_solver::{Block, Method, Point, Stop};
use serde::Deserialize;

use crate::{method, solve};

type Rows = Vec<Vec<f64>>;

#[derive(Deserialize)]
struct Case {
    name: String,
    problem: Problem,
    start: Rows,
    settings: Settings,
    runs: Vec<Run>,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Problem {
    Lkb,
    Oga,
    Wlra { target: Rows, weights: Rows },
}

#[derive(Deserialize)]
struct Settings {
    rank: usize,
    alpha: f64,
    beta: f64,
    c: f64,
    delta: f64,
}

#[derive(Deserialize)]
struct Run {
    method: String,
    cone: Option<String>,
    trace: Vec<Expected>,
}

#[derive(Deserialize)]
struct Expected {
    f: f64,
    stationarity: f64,
    singular_values: Vec<f64>,
    trials: u64,
    reductions: u64,
    reduced: bool,
}

fn block(rows: &Rows) -> Block {
    Block::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j])
}

/// A weighted problem goes through both the dense and the sparse code.
fn instances(problem: &Problem) -> Vec<Instance> {
    match problem {
        Problem::Lkb => vec![instances::lkb()],
        Problem::Oga => vec![instances::oga()],
        Problem::Wlra { target, weights } => {
            let nonzero = Block::from_fn(weights.len(), weights[0].len(), |i, j| {
                if weights[i][j] == 0.0 { f64::NAN } else { weights[i][j] }
            });
            let sparse = Matrix::Sparse(Matrix::Dense(nonzero).into_sparse().unwrap());
            let with = |weights| instances::wlra(Matrix::Dense(block(target)), Some(weights));
            vec![with(Matrix::Dense(block(weights))).unwrap(), with(sparse).unwrap()]
        }
    }
}

fn compare(case: &Case, run: &Run, instance: &Instance, method: Box<dyn Method>) {
    let mut instance = instance.clone();
    instance.start =
        Start::At(Point::from_matrix(&block(&case.start), case.settings.rank).unwrap());
    let stop = Stop::never().iterations(run.trace.len() as u64 - 1);
    let (_, seen) = solve(&instance, case.settings.rank, method, stop);

    assert_eq!(seen.len(), run.trace.len(), "{} {}", case.name, run.method);
    for (i, ((record, point), expected)) in seen.iter().zip(&run.trace).enumerate() {
        let place = format!("{} {} iteration {i}", case.name, run.method);
        let close = |what: &str, found: f64, expected: f64| {
            let allowed = 1e-9 * expected.abs().max(1.0);
            assert!((found - expected).abs() <= allowed, "{place}: {what} {found} ≠ {expected}");
        };
        let sigma = point.sigma();
        close("f", record.f, expected.f);
        close("stationarity", record.stationarity, expected.stationarity);
        assert_eq!(sigma.len(), expected.singular_values.len(), "{place}: rank");
        sigma.iter().zip(&expected.singular_values).for_each(|(&a, &b)| close("σ", a, b));

        let (now, before) = (record.counts, seen[i.saturating_sub(1)].0.counts);
        match run.method.as_str() {
            "crfd" | "crfdr" => assert_eq!(now.large_svd, 0, "{place}"),
            "pgd" => assert_eq!(now.large_svd, now.f_trials, "{place}"),
            _ => {}
        }
        assert_eq!(now.f_trials - before.f_trials, expected.trials, "{place}: trials");
        assert_eq!(now.reductions_tried - before.reductions_tried, expected.reductions, "{place}");
        assert_eq!(
            now.reductions_kept - before.reductions_kept,
            u64::from(expected.reduced),
            "{place}"
        );
    }
}

#[test]
fn every_case_matches() {
    let shipped = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let folder = std::env::var_os("LOWRANK_CASES").map_or(shipped, PathBuf::from);
    let mut compared = 0;
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "json") {
            continue;
        }
        let case: Case = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        for instance in instances(&case.problem) {
            for run in &case.runs {
                let Settings { alpha, beta, c, delta, .. } = case.settings;
                let name = format!("{} {}", run.method, run.cone.as_deref().unwrap_or_default());
                compare(&case, run, &instance, method(&name, [alpha, beta, c, delta]));
                compared += 1;
            }
        }
    }
    assert_eq!(compared, (2 + 2 * 11) * 12);
}
