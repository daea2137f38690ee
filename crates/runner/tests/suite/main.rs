//! The `lowrank` command, used as a user would: one test program, since each takes long to link.

mod fits;
mod refusals;
mod reports;
mod sweeps;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;

use polars::prelude::{CsvReadOptions, SerReader};

type Row = BTreeMap<String, String>;

/// An empty folder to work in.
struct Folder(tempfile::TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with `experiment` in `demo.yaml`.
    fn with(experiment: &str) -> Self {
        let folder = Self::new();
        folder.write("demo.yaml", experiment);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn lowrank(&self, arguments: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lowrank"));
        let output = command.args(arguments.split(' ')).current_dir(&self.0).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().unwrap();
        Outcome { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    fn succeed(&self, arguments: &str) -> Outcome {
        let outcome = self.lowrank(arguments);
        assert_eq!(outcome.status, 0, "{}", outcome.stderr);
        outcome
    }

    fn csv(&self, name: &str) -> Vec<Row> {
        let file = std::fs::File::open(self.path(name)).unwrap();
        let options = CsvReadOptions::default().with_infer_schema_length(Some(0));
        let frame = options.into_reader_with_file_handle(file).finish().unwrap();
        let row = |index| {
            let cell = |column: &polars::prelude::Column| {
                let text = column.str().unwrap().get(index).unwrap_or_default();
                (column.name().to_string(), text.to_owned())
            };
            frame.columns().iter().map(cell).collect()
        };
        (0..frame.height()).map(row).collect()
    }

    /// The rows of `out/demo/runs.csv`, without their times.
    fn runs(&self, out: &str) -> Vec<Row> {
        let mut rows = self.csv(&format!("{out}/demo/runs.csv"));
        rows.iter_mut().for_each(|row| row.retain(|column, _| !column.contains("seconds")));
        rows
    }
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// A Matrix Market array, given column by column.
fn array(rows: usize, cols: usize, values: &str) -> String {
    format!(
        "%%MatrixMarket matrix array real general\n{rows} {cols}\n{}\n",
        values.replace(' ', "\n")
    )
}
