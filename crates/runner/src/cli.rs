//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::error::Result;
use crate::fit::{self, PredictArgs, SolveArgs};
use crate::registry::Registry;
use crate::sweep::Parallelism;
use crate::yaml::Document;
use crate::{builtin, commands, console};

/// Fit matrices of low rank, and compare the methods that do.
#[derive(Parser)]
#[command(name = "lowrank", version)]
#[command(
    after_help = "Exit status: 0 success, 2 bad input (nothing was written), 1 any other failure."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Fit a matrix of low rank to your data
    Solve(Box<SolveArgs>),
    /// Print a fitted model's predictions for pairs of ids
    Predict(PredictArgs),
    /// Run the built-in experiments: the paper's cost table, the apocalypses and more
    Reproduce {
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        parallelism: Parallelism,
    },
    /// Run experiments, and write their results, tables and figures
    Run {
        #[command(flatten)]
        files: Experiments,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        parallelism: Parallelism,
    },
    /// Redraw tables and figures from stored results, solving nothing
    Plot {
        #[command(flatten)]
        files: Experiments,
        #[command(flatten)]
        out: Out,
    },
    /// Validate experiments, and count their runs
    Check {
        #[command(flatten)]
        files: Experiments,
    },
}

#[derive(Args)]
struct Experiments {
    /// Experiment files, in YAML
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Experiments {
    fn open(&self) -> Result<Vec<Document>> {
        self.files.iter().map(|path| Ok(Document::open(path)?)).collect()
    }
}

#[derive(Args)]
struct Out {
    /// The folder that holds a subfolder for each experiment
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
}

/// Runs the `lowrank` command line, with the methods and problems of `registry`.
pub fn main(registry: &Registry) -> ExitCode {
    match dispatch(Cli::parse().command, registry) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format_args!("error: {error}"));
            error.exit_status().into()
        }
    }
}

fn dispatch(command: Command, registry: &Registry) -> Result<()> {
    match command {
        Command::Solve(args) => fit::solve(&args, registry),
        Command::Predict(args) => fit::predict(&args),
        Command::Reproduce { out, parallelism } => {
            commands::run(&builtin::documents()?, registry, &out.out, parallelism)
        }
        Command::Run { files, out, parallelism } => {
            commands::run(&files.open()?, registry, &out.out, parallelism)
        }
        Command::Plot { files, out } => commands::plot(&files.open()?, &out.out),
        Command::Check { files } => commands::check(&files.open()?, registry),
    }
}
