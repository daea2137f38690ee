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
    let shipped = concat!(env!("CARGO_MANIFEST_DIR"), "/../../experiments");
    let folder = Folder::new();
    for entry in std::fs::read_dir(shipped).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "yaml") {
            std::fs::copy(path, folder.path("one.yaml")).unwrap();
            folder.succeed("check one.yaml");
        }
    }
}
