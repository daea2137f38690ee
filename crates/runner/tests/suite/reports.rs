//! Tables and figures.

use crate::{Folder, array, number};

const COST: &str = "
problem: {kind: worst-case, rows: 40, cols: 30}
rank: [2, 5]
methods:
  - {name: p2gdr, alpha: [0.5, 40], delta: 0.1}
  - {name: rfdr, alpha: [0.5, 40], delta: 0.1}
stop: {iterations: 1}
tables: {name: cost, kind: cost}
figures: {name: counts, from: runs, x: rank_bound, y: [qr, seconds], y_scale: log}
";

#[test]
fn the_cost_table_has_the_papers_values() {
    let folder = Folder::with(COST);
    assert!(folder.succeed("run demo.yaml").stdout.contains("18 = 18 ✓"));
    let table = folder.csv("results/demo/cost.csv");
    assert!(table.len() == 40 && table.iter().all(|row| row["pass"] == "true"));
    // ⌊ln(2·0.5·0.9/40) / ln 0.5⌋ = 5, so N_line = 6.
    let mut bounds = table.iter().filter(|row| row["formula"] == "2 N_line");
    assert!(
        bounds.all(
            |row| number(row, "paper") == if number(row, "alpha") == 40.0 { 12.0 } else { 2.0 }
        )
    );
    assert!(folder.read("results/demo/cost.tex").is_ascii());
}

#[test]
fn a_failed_mark_fails_the_command() {
    // With so small a Δ no reduction is tried, so the counts are not the worst case.
    let folder = Folder::with(&COST.replace("delta: 0.1", "delta: 1e-6"));
    for command in ["run demo.yaml", "plot demo.yaml"] {
        let outcome = folder.lowrank(command);
        assert!(outcome.status == 1 && outcome.stdout.contains("1 ≠ 6 ✗"), "{}", outcome.stdout);
    }
}

#[test]
fn plot_brings_back_the_same_bytes_without_the_data() {
    let folder = Folder::with(
        "problem: {kind: wlra, target: a.mtx}\nrank: 1\nstart: random\nrepetitions: 2\nmethods: [rfd, p2gdr]\n\
         tables: {name: all}\nfigures: {name: all, x: seconds, y: gap}",
    );
    folder.write("a.mtx", array(2, 3, "1 2 3 4 5 7"));
    folder.succeed("run demo.yaml");
    std::fs::remove_file(folder.path("a.mtx")).unwrap();
    let take = || {
        ["svg", "png", "md", "csv", "tex"].map(|extension| {
            let path = folder.path(&format!("results/demo/all.{extension}"));
            let bytes = std::fs::read(&path).unwrap();
            std::fs::remove_file(path).unwrap();
            bytes
        })
    };
    let first = take();
    folder.succeed("plot demo.yaml");
    assert!(first == take() && first[1].starts_with(b"\x89PNG"));
}

#[test]
fn users_text_stays_text() {
    let name = "=<b>&a_b%|.mtx";
    let folder = Folder::with(&format!(
        "problem: {{kind: wlra, target: '{name}'}}\nrank: 1\nmethods: rfd\ntables: {{name: t, columns: target}}\n\
         figures: {{name: f, title: '</text><script>', x: iteration, y: f, group: target}}"
    ));
    folder.write(name, array(2, 2, "1 2 3 4"));
    folder.succeed("run demo.yaml");
    assert_eq!(folder.runs("results")[0]["target"], format!("'{name}"));
    assert!(folder.read("results/demo/t.md").contains(r"| =&lt;b&gt;&amp;a\_b%\|.mtx |"));
    assert!(folder.read("results/demo/t.tex").contains(r"\&a\_b\%"));
    let svg = folder.read("results/demo/f.svg");
    assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script") && !svg.contains("<b>"));
}

#[test]
fn every_shipped_experiment_is_valid() {
    let shipped =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../experiments")).unwrap();
    let mut check = std::process::Command::new(env!("CARGO_BIN_EXE_lowrank"));
    let output =
        check.arg("check").args(shipped.map(|entry| entry.unwrap().path())).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn the_manuals_example_is_valid() {
    let manual = include_str!("../../../../docs/experiments.md");
    let example = manual.split("```yaml").nth(1).unwrap().split("```").next().unwrap();
    assert!(Folder::with(example).succeed("check demo.yaml").stdout.contains("18 runs"));
}

#[test]
fn heat_maps_show_runs_and_matrices() {
    let folder = Folder::with(
        "problem: {kind: completion, data: seen.csv, truth: all.csv}\nrank: [1, 2]\nmethods: {name: rfdr, delta: [1, 2]}\n\
         figures:\n- {name: runs, from: runs, x: rank_bound, y: delta, colour: iterations}\n\
         - {name: cells, from: matrices, x: hour, y: day}",
    );
    folder.write("seen.csv", "day,a,b,c\nx,1,2,4\ny,2,4,8\nz,3,6,\n");
    folder.write("all.csv", "day,c,b,a\nz,12,6,3\nx,4,2,1\ny,8,4,2\n");
    folder.succeed("run demo.yaml");
    assert!(number(&folder.runs("results")[0], "recovery_error") < 1e-9);
    let cells = folder.read("results/demo/cells.svg");
    assert!(
        ["truth", "observed", "recovered by RFDR, Δ = 2, r = 1"]
            .iter()
            .all(|title| cells.contains(title))
    );
    assert!(folder.read("results/demo/runs.svg").contains("threshold Δ"));
}
