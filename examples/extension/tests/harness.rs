//! The added method and problem get all that the built-in ones have.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

const EXPERIMENT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/momentum.yaml");

/// What the program prints. It must succeed.
fn lowrank(folder: &Path, arguments: &[&str]) -> String {
    let mut program = Command::new(env!("CARGO_BIN_EXE_lowrank-extension"));
    let output = program.args(arguments).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn they_are_listed_swept_counted_drawn_and_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| std::fs::read_to_string(folder.path().join("results/momentum").join(name));
    assert!(lowrank(folder.path(), &["list", "heavy-ball"]).contains("momentum=0.5"));
    assert!(lowrank(folder.path(), &["schema"]).contains("The number of rows and of columns"));
    assert!(
        lowrank(folder.path(), &["run", EXPERIMENT]).contains("✓ Every run converges. (9 runs)")
    );
    assert!(read("convergence.svg").unwrap().contains("heavy-ball, momentum = 0.4"));

    // Without momentum, an iteration is one large SVD and one trial.
    let summary = read("summary.csv").unwrap();
    let cells: Vec<&str> = summary.lines().nth(1).unwrap().split(',').collect();
    let medians: Vec<&str> = cells.iter().rev().skip(2).step_by(3).take(3).copied().collect();
    assert!(
        cells[0] == "heavy-ball" && medians.iter().all(|&n| n == medians[0] && n != "0.0"),
        "{summary}"
    );
    assert!(lowrank(folder.path(), &["run", EXPERIMENT, "--json"]).contains("\"ran\": 0"));
}

#[test]
#[ignore = "needs Slurm"]
fn they_run_under_slurm() {
    let folder = tempfile::tempdir().unwrap();
    lowrank(folder.path(), &["run", EXPERIMENT, "--slurm", "--tasks", "2"]);
    let collected = |_| {
        std::thread::sleep(Duration::from_millis(500));
        folder.path().join("results/index.html").exists()
    };
    assert!((0..1200).any(collected));
    assert!(
        lowrank(folder.path(), &["verify", "results"]).contains("9 runs reproduced bit for bit")
    );
}
