//! What `run` stores.

use polars::prelude::{ParquetReader, SerReader};

use crate::{Folder, array, number};

const SWEEP: &str = "
repetitions: 2
problem: {kind: completion, rows: [30, 45], cols: 40, fraction: 0.4}
rank: [2, 3]
start: random
methods:
  - {name: rfd, alpha: 2}
  - {name: p2gdr, alpha: [1, 3], delta: [0.01, 10]}
stop: {iterations: 8}
figures: []
";

#[test]
fn results_do_not_depend_on_jobs_or_threads() {
    let folder = Folder::with(SWEEP);
    assert!(folder.succeed("check demo.yaml").stdout.contains("40 runs"));
    assert!(!folder.path("results").exists());
    folder.succeed("run demo.yaml --out one --jobs 1 --threads 1");
    folder.succeed("run demo.yaml --out four --jobs 4 --threads 2");
    assert_eq!(folder.runs("one").len(), 40);
    assert_eq!(folder.runs("one"), folder.runs("four"));
}

#[test]
fn an_instance_depends_on_neither_the_methods_nor_the_other_instances() {
    let folder = Folder::with(&SWEEP.replace("iterations: 8", "iterations: 0"));
    folder.succeed("run demo.yaml --out all");
    let all = folder.runs("all");
    for methods in all.chunks(5) {
        assert!(methods.iter().all(|run| run["f"] == methods[0]["f"]));
    }
    assert_ne!(all[0]["f"], all[5]["f"]);

    let fewer = folder.read("demo.yaml").replace("[30, 45]", "45").replace("[2, 3]", "3");
    folder.write("demo.yaml", fewer.replace("  - {name: rfd, alpha: 2}\n", ""));
    folder.succeed("run demo.yaml --out fewer");
    assert_eq!(folder.runs("fewer")[4]["f"], all[35]["f"]);
}

#[test]
fn the_columns_are_those_that_scripts_rely_on() {
    let methods = "[{name: rfd, alpha: 1.6, c: 0.2}, {name: rfdr, alpha: 1.6, c: 0.2}]";
    let folder =
        Folder::with(&format!("problem: lkb\nmethods: {methods}\nstop: {{stationarity: 1e-8}}"));
    let stdout = folder.succeed("run demo.yaml").stdout;
    assert!(stdout.contains("apocalypse: RFD: stationarity is 6.38e-9, but 1 at"), "{stdout}");

    let runs = folder.csv("results/demo/runs.csv");
    let expected = "run=0 method=rfd repetition=0 delta= stop=stationarity iterations=37 f=-0.5 rank=2 \
        apocalypse=true f_evals=38 f_trials=37 grad_evals=37 qr=0 small_svd=37 large_svd=0 \
        reductions_tried=0 reductions_kept=0";
    for (column, value) in expected.split(' ').filter_map(|pair| pair.split_once('=')) {
        assert_eq!(runs[0][column], value, "{column}");
    }
    assert_eq!((&*runs[1]["delta"], &*runs[1]["apocalypse"]), ("0.1", "false"));

    let file = std::fs::File::open(folder.path("results/demo/traces.parquet")).unwrap();
    let traces = ParquetReader::new(file).finish().unwrap();
    let at = |column: &str, row| {
        traces.column(column).unwrap().get(row).unwrap().extract::<f64>().unwrap()
    };
    assert!((at("sigma_min", 10) / 0.6f64.powi(10) - 1.0).abs() < 1e-13);
    for column in ["run", "f", "stationarity", "rank", "seconds", "f_evals", "reductions_kept"] {
        assert_eq!(at(column, 37), number(&runs[0], column), "{column}");
    }
    assert_eq!([at("run", 38), at("iteration", 38), at("grad_evals", 38)], [1.0, 0.0, 0.0]);
}

#[test]
fn a_long_trace_is_thinned_but_keeps_its_end() {
    let folder =
        Folder::with("problem: oga\nmethods: {name: rfd, alpha: 1e-4}\nstop: {iterations: 4003}");
    folder.succeed("run demo.yaml");
    let file = std::fs::File::open(folder.path("results/demo/traces.parquet")).unwrap();
    let traces = ParquetReader::new(file).finish().unwrap();
    let kept: Vec<i64> = traces["iteration"].i64().unwrap().iter().flatten().collect();
    assert_eq!((kept.len(), kept[1000], kept.last()), (1502, 1000, Some(&4003)));
}

#[test]
fn files_are_read_relative_to_the_experiment() {
    let folder = Folder::new();
    folder.write("in/a.mtx", array(3, 3, "3 0 0 0 2 0 0 0 1"));
    folder.write("in/x.mtx", array(3, 3, "1 1 1 1 1 1 1 1 1.00000000000000022"));
    for problem in ["{kind: wlra, target: a.mtx}", "{kind: completion, data: a.mtx}"] {
        let rest = "rank: [1, 2]\nstart: x.mtx\nmethods: [rfdr, p2gd]";
        folder.write("in/demo.yaml", format!("\u{feff}problem: {problem}\r\n{rest}"));
        folder.succeed("run in/demo.yaml");
        for (run, least) in folder.runs("results").iter().zip([2.5, 2.5, 0.5, 0.5]) {
            assert!((number(run, "f") - least).abs() < 1e-12, "{run:?}");
        }
    }
}

#[test]
fn a_failed_run_is_a_row_and_a_failure() {
    let problem = "{kind: wlra, rows: 6, cols: 5, cond: 2, noise: [0, 1e308]}";
    let folder = Folder::with(
        &format!("problem: {problem}\nrank: 5\nmethods: rfd").replace("cols: 5", "cols: 60"),
    );
    let outcome = folder.lowrank("run demo.yaml");
    assert!(outcome.status == 1 && outcome.stderr.contains("1 run failed"), "{}", outcome.stderr);
    let runs = folder.runs("results");
    assert!(number(&runs[0], "f").is_finite());
    assert!(runs[1]["stop"] == "failed" && runs[1]["error"].contains("not finite"));
    assert!(folder.path("results/demo/convergence.png").exists());
}

#[test]
fn a_single_run_is_read_back_like_any_other() {
    let folder = Folder::with("problem: oga\nmethods: {name: rfd, alpha: 0.6}\nfigures: []");
    assert!(folder.succeed("run demo.yaml").stdout.contains("apocalypse: RFD"));
}
