//! Bad input is refused before any work, with its file, its line and a remedy.

use crate::{Folder, array};

const GOOD: &str = "name: demo
problem:
  kind: wlra
  target: a.mtx
rank: 1
start: zero
methods:
  - name: rfd
  - name: rfdr
    beta: 0.5
stop: {iterations: 5}
figures:
  - {name: plot, x: iteration, y: f}
";

#[test]
fn each_fault_names_its_line_and_remedy() {
    let cases = [
        ("rank: 1", "rnak: 1", 5, "did you mean `rank`?"),
        ("beta: 0.5", "betta: 0.5", 10, "did you mean `beta`?"),
        ("beta: 0.5", "beta: [0.5, 1]", 10, "beta is 1, but it must be above 0 and below 1"),
        ("beta: 0.5", "beta: half", 10, "expected a number"),
        ("beta: 0.5", "alpha: exakt", 10, "did you mean `exact`?"),
        ("target: a.mtx", "target: three.csv", 4, "`read: {key: value}`"),
        ("beta: 0.5", "beta: []", 10, "at least one value"),
        ("beta: 0.5", "delta: .nan", 10, "positive and finite"),
        ("name: rfd\n", "{name: rfd, delta: 1}\n", 8, "unknown key `delta`"),
        ("name: rfdr", "name: rfdrr", 9, "did you mean `rfdr`?"),
        ("kind: wlra", "kind: wrla", 3, "did you mean `wlra`?"),
        ("kind: wlra", "knid: wlra", 3, "did you mean `kind`?"),
        ("rank: 1", "rank: 3", 5, "the largest allowed is 2"),
        ("rank: 1", "rank: -1", 5, "a whole number"),
        ("rank: 1", "seed: 1", 1, "`rank` is missing"),
        ("target: a.mtx", "target: a.mxt", 4, "did you mean `a.mtx`?"),
        ("target: a.mtx", "target: cut.mtx", 4, "cut.mtx:2: this line promises 9 entries"),
        ("a.mtx", "a.mtx\n  weights: wide.mtx", 5, "is 3×4, but it must be 3×3"),
        ("a.mtx", "a.mtx\n  rows: 4", 5, "for a generated problem"),
        ("target: a.mtx", "rows: 4611686018427387904\n  cols: 8", 2, "GB of memory"),
        ("start: zero", "start: a.mtx", 6, "a rank above the bound 1"),
        ("start: zero", "start: wide.mtx", 6, "is 3×4, but it must be 3×3"),
        ("start: zero", "start: zeros", 6, "did you mean `zero`?"),
        ("iterations: 5", "time: soon", 11, "like 500ms"),
        ("iterations: 5", "", 11, "no condition"),
        ("y: f", "y: stationarty", 13, "did you mean `stationarity`?"),
        ("y: f", "y: iterations", 13, "set `from: runs`"),
        ("name: plot", "name: ../x", 13, "cannot be a file name"),
        ("y: f", "y: f, band: [0.9, 0.1]", 13, "as in [0.25, 0.75]"),
        ("y: f", "kind: profile", 13, "say when a run has solved"),
        ("x: iteration, y: f", "kind: solved, x: f, solved: {f: 0}", 13, "unknown cost `f`"),
        ("name: demo", "claims: {says: x, every: {f: {below: 1}}}", 1, "unknown key `below`"),
        ("name: demo", "tables: {name: t, kind: summary, columns: stop}", 1, "has no median"),
        ("name: demo", "name: index.html", 1, "the report has this name"),
        ("name: demo", "name: <b>", 1, "cannot be a file name"),
        ("name: demo", "name: a_b%", 1, "cannot be a file name"),
        ("name: demo", "name: =1+1", 1, "cannot be a file name"),
        ("name: demo", "name: it's", 1, "cannot be a file name"),
        ("name: demo", "name: ../x", 1, "cannot be a file name"),
        ("name: demo", "repetitions: 1e9", 1, "the limit is 1000000"),
        ("  target", "\ttarget", 4, "spaces, not tabs"),
    ];
    let folder = Folder::new();
    folder.write("good.yaml", GOOD.replace("demo", "good"));
    folder.write("a.mtx", array(3, 3, "3 0 0 0 2 0 0 0 1"));
    folder.write("wide.mtx", array(3, 4, "1 0 0 0 0 0 0 0 0 0 0 0"));
    folder.write("cut.mtx", array(3, 3, "1 2"));
    folder.write("three.csv", "1,1,5\n2,2,3\n");
    folder.succeed("check good.yaml");
    for (from, to, line, remedy) in cases {
        folder.write("bad.yaml", GOOD.replace(from, to));
        let outcome = folder.lowrank("run good.yaml bad.yaml");
        let named = outcome.stderr.contains(&format!("bad.yaml:{line}: "))
            && outcome.stderr.contains(remedy);
        assert!(outcome.status == 2 && named, "{to}: {}", outcome.stderr);
        assert!(!folder.path("results").exists(), "{to}");
    }
}

#[test]
fn bad_usage_has_status_2() {
    let folder = Folder::with("problem: lkb\nmethods: rfd");
    for arguments in [
        "run none.yaml",
        "run demo.yaml demo.yaml",
        "run demo.yaml --jobs 0",
        "plot demo.yaml",
        "run demo.yaml --shard 0/2",
        "run demo.yaml --shard 3/2",
        "run demo.yaml --method rfdr",
        "run demo.yaml --set rank",
        "run demo.yaml --partition short",
        "merge demo.yaml --from nowhere",
        "verify .",
        "list rfdd",
        "init demo.yaml",
    ] {
        assert_eq!(folder.lowrank(arguments).status, 2, "{arguments}");
        assert!(!folder.path("results").exists());
    }
    assert_eq!(folder.lowrank("run demo.yaml --out demo.yaml").status, 1);
}

#[test]
fn results_of_a_later_format_are_not_misread() {
    let folder = Folder::with("problem: lkb\nmethods: rfd");
    folder.write("results/demo/manifest.json", r#"{"format_version": 99}"#);
    for command in ["plot demo.yaml", "run demo.yaml", "verify results"] {
        folder.lowrank(command).expect(2, "upgrade lowrank");
    }
}

#[test]
fn a_bad_override_is_blamed_and_not_the_file() {
    let folder = Folder::with("problem: lkb\nmethods: rfd");
    let cases = [
        ("stpo.f=1", "did you mean `stop`?"),
        ("methods.rfd.beta=2", "beta is 2"),
        ("methods.rfdr.beta=0.5", "unknown entry `rfdr`"),
        ("rank=[2,3]", "the largest allowed is 2"),
    ];
    for (change, cause) in cases {
        let outcome = folder.lowrank(&format!("run demo.yaml --set {change}"));
        outcome.expect(2, &format!("demo.yaml: --set {change}: "));
        outcome.expect(2, cause);
    }
}
