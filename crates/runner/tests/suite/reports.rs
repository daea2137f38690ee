//! Tables and figures.

use std::collections::BTreeSet;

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
fn the_bound_for_a_huge_first_step_does_not_overflow() {
    let folder = Folder::with(&COST.replace("[0.5, 40]", "1.0e300"));
    folder.lowrank("run demo.yaml");
    let table = folder.csv("results/demo/cost.csv");
    // Halving 1e300 down to 1 takes 997 trials.
    let mut bounds = table.iter().filter(|row| row["operation"] == "f_trials");
    assert!(bounds.clone().count() == 4 && bounds.all(|row| number(row, "paper") >= 997.0));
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
        ["svg", "png", "pdf", "md", "csv", "tex"].map(|extension| {
            let path = folder.path(&format!("results/demo/all.{extension}"));
            let bytes = std::fs::read(&path).unwrap();
            std::fs::remove_file(path).unwrap();
            bytes
        })
    };
    let first = take();
    folder.succeed("plot demo.yaml");
    assert!(first == take() && first[1].starts_with(b"\x89PNG") && first[2].starts_with(b"%PDF"));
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
    for page in ["index.html", "README.md", "demo/index.html", "demo/README.md"] {
        let page = folder.read(&format!("results/{page}"));
        assert!(
            page.contains("=&lt;b&gt;&amp;a")
                && !page.contains("<b>")
                && !page.contains("</text><script>")
        );
    }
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

#[test]
fn a_summary_has_the_median_and_the_range() {
    let folder = Folder::with(
        "problem: {kind: wlra, rows: 9, cols: 8}\nrank: 2\nrepetitions: 4\nmethods: [rfd, p2gd]\n\
         stop: {iterations: 3}\ntables: {name: t, kind: summary, columns: f}\nfigures: []",
    );
    folder.succeed("run demo.yaml");
    let (runs, table) = (folder.runs("results"), folder.csv("results/demo/t.csv"));
    assert_eq!(table.len(), 2);
    for row in table {
        let own = runs.iter().filter(|run| run["method"] == row["method"]);
        let mut f: Vec<f64> = own.map(|run| number(run, "f")).collect();
        f.sort_by(f64::total_cmp);
        let found = ["runs", "converged", "f_min", "f_median", "f_max"].map(|c| number(&row, c));
        assert_eq!(found, [4.0, 0.0, f[0], (f[1] + f[2]) / 2.0, f[3]]);
    }
}

#[test]
fn a_claim_passes_or_fails_the_command() {
    let folder = Folder::with(
        "problem: oga\nmethods: [{name: rfd, alpha: 0.6}, {name: rfdr, alpha: 0.6}]\nfigures: []\n\
         stop: {stationarity: 1e-8}\nclaims: {says: It escapes., where: {method: rfdr}, every: {f: {at_most: 0.1}}}",
    );
    folder.lowrank("run demo.yaml --method rfd").expect(0, "? It escapes.");
    folder.lowrank("run demo.yaml").expect(0, "✓ It escapes. (1 run)");
    let of_rfd = "plot demo.yaml --set claims.0.where.method=rfd";
    folder.lowrank(of_rfd).expect(1, "✗ It escapes. (fails in 1 of 1 run; in run 0, f is 0.5");
    assert!(folder.read("results/README.md").contains("✗ It escapes."));
    folder.lowrank("plot demo.yaml --set claims.0.where.method=pgd").expect(1, "no run matches");
}

#[test]
fn the_report_replaces_what_it_wrote_and_nothing_else() {
    let folder =
        Folder::with("problem: oga\nmethods: rfd\nfigures: {name: old, x: iteration, y: f}");
    folder.write("other.yaml", "problem: lkb\nmethods: rfd\nfigures: []");
    folder.write("README.md", "mine");
    folder.write("demo/notes.svg", "mine");
    folder.lowrank("run demo.yaml --out . --factors").expect(0, "README.md is not lowrank's");
    folder.succeed("run other.yaml --out .");
    assert!(
        ["<h2>demo", "<h2>other", "<svg"]
            .iter()
            .all(|part| folder.read("index.html").contains(part))
    );

    folder.edit("demo.yaml", "name: old", "name: new");
    folder.succeed("run demo.yaml --out .");
    let exist = ["old.svg", "factors", "new.svg", "notes.svg"]
        .map(|name| folder.path("demo").join(name).exists());
    assert_eq!((exist, &*folder.read("README.md")), ([false, false, true, true], "mine"));
}

#[test]
fn a_figure_that_cannot_be_drawn_costs_only_itself() {
    let folder = Folder::with(
        "problem: {kind: wlra, rows: 4, cols: 3}\nrank: 1\nmethods: rfd\ntables: {name: t}\n\
         figures: [{name: cells, from: matrices, x: j}, {name: f, x: iteration, y: f}]",
    );
    folder.succeed("run demo.yaml");
    folder.write("results/demo/run-0.npy", "damaged");
    folder
        .lowrank("plot demo.yaml --set figures.f.title=Anew")
        .expect(1, "`cells` could not be drawn");
    let page = folder.read("results/index.html");
    assert!(page.contains("Anew") && page.contains("could not be drawn") && page.contains("t.csv"));
    assert!(!folder.path("results/demo/cells.png").exists());
}

/// The colour and the width of each line in the legend, which stands before the first axis.
fn legend(svg: &str) -> Vec<(&str, &str)> {
    let value = |line: &'_ str, key: &str| line.find(key).map(|at| at + key.len() + 2);
    let lines = svg.lines().filter(|line| line.contains("<polyline")).map(|line| {
        let of = |key| line[value(line, key).unwrap()..].split('"').next().unwrap();
        (of("stroke"), of("stroke-width"))
    });
    lines.take_while(|(colour, _)| !["#E4E4E4", "#282828"].contains(colour)).collect()
}

#[test]
fn the_values_of_a_parameter_differ_in_style_unless_the_user_sets_it() {
    let folder = Folder::with(COST);
    folder.succeed("run demo.yaml");
    let svg = folder.read("results/demo/counts.svg");
    let (colours, widths): (BTreeSet<_>, BTreeSet<_>) = legend(&svg).into_iter().unzip();
    assert_eq!([colours.len(), widths.len()], [4, 4]);

    let styles = "[{width: 2, colour: red}, {where: {method: rfdr, alpha: 40}, colour: '#0102ff', dash: dotted}]";
    folder.edit("demo.yaml", "y_scale: log", &format!("styles: {styles}"));
    folder.succeed("plot demo.yaml");
    let (svg, red) = (folder.read("results/demo/counts.svg"), ("#C83C00", "20"));
    assert!(
        legend(&svg) == [red, red, red, ("#0102FF", "20")] && svg.contains("dasharray=\"20 25\"")
    );
    folder.edit("demo.yaml", "red", "rde");
    folder.lowrank("check demo.yaml").expect(2, "`red`");
}

#[test]
fn labels_keep_their_formulas_and_underscores_in_latex() {
    let folder = Folder::with(
        r"
problem: {kind: wlra, rows: 4, cols: 3, min_weight: 0.5}
rank: 1
methods: [rfd, pgd]
tables:
  name: t
  columns: [method, f, rank, min_weight, sigma_min, large_svd]
  labels: {rfd: 'RFD $\alpha_k = 2$ 5%', pgd: '$\input{x}$', f: 'the value $f(X_k) - f^*$', rank: a_b}
figures: []",
    );
    folder.lowrank("run demo.yaml").expect(0, r"as text, since `\input` is not");
    let table = folder.read("results/demo/t.tex");
    let parts = [
        r"RFD $\alpha_k = 2$ 5\%",
        r"\$\textbackslash{}input\{x\}\$",
        r"the value $f(X_k) - f^*$ & a\_b & min\_weight",
        "large SVDs",
    ];
    assert!(parts.iter().all(|part| table.contains(part)), "{table}");
}
