//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::commands::{self, Batch, Selection, Shard};
use crate::error::Result;
use crate::fit::{self, PredictArgs, SolveArgs};
use crate::registry::Registry;
use crate::slurm::{self, SlurmArgs};
use crate::sweep::Parallelism;
use crate::yaml::{Document, Override};
use crate::{builtin, console, provenance, schema, verify};

/// Fit matrices of low rank, and compare the methods that do.
#[derive(Parser)]
#[command(name = "lowrank", version)]
#[command(after_help = "Examples:
  lowrank solve table.csv --rank 4 --out model --complete
  lowrank init && lowrank run experiment.yaml
  lowrank reproduce

Exit status: 0 success, 2 bad input (nothing was written), 1 any other failure.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    mode: console::Mode,
}

#[derive(Subcommand)]
enum Command {
    /// Fit a matrix of low rank to your data
    Solve(Box<SolveArgs>),
    /// Print a fitted model's predictions for pairs of ids
    Predict(PredictArgs),
    /// Run the built-in experiments: the paper's cost table, the apocalypses and more
    #[command(after_help = "Example:
  lowrank reproduce --out results    # then open results/index.html")]
    Reproduce {
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        parallelism: Parallelism,
        /// Do every run again, even if it is stored
        #[arg(long)]
        force: bool,
    },
    /// Write a commented experiment to start from, and a schema for your editor
    #[command(after_help = "Example:
  lowrank init race.yaml && lowrank run race.yaml")]
    Init {
        /// The file to create
        #[arg(default_value = "experiment.yaml")]
        file: PathBuf,
    },
    /// Show the methods and problems, with their parameters and defaults
    #[command(after_help = "Examples:
  lowrank list
  lowrank list rfdr completion")]
    List {
        /// Explain each parameter of these methods or problems; or `methods` or `problems` for all
        #[arg(value_name = "NAME")]
        names: Vec<String>,
    },
    /// Validate experiments, and count their runs
    #[command(after_help = "Example:
  lowrank check experiment.yaml")]
    Check {
        #[command(flatten)]
        files: Experiments,
    },
    /// Do the runs of experiments that are not stored yet, and write their results and report
    #[command(after_help = "Examples:
  lowrank run experiment.yaml
  lowrank run experiment.yaml --set repetitions=20 --set stop.time=60s
  lowrank run experiment.yaml --method rfdr --force
  lowrank run experiment.yaml --shard 2/8
  lowrank run experiment.yaml --slurm --partition short --time 2:00:00 --mem 4G")]
    Run {
        #[command(flatten)]
        files: Experiments,
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        parallelism: Parallelism,
        #[command(flatten)]
        selection: Selection,
        /// Do the runs again, even if they are stored
        #[arg(long)]
        force: bool,
        /// Do only part I of N, from 1/N to N/N; `merge` then writes the results
        #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
        shard: Option<Shard>,
        #[command(flatten)]
        slurm: Box<SlurmArgs>,
    },
    /// Write the results and the report from runs that shards have stored, solving nothing
    #[command(after_help = "Examples:
  lowrank merge experiment.yaml
  lowrank merge experiment.yaml --from laptop/results --from server/results
  lowrank merge experiment.yaml --partial")]
    Merge {
        #[command(flatten)]
        files: Experiments,
        #[command(flatten)]
        out: Out,
        /// Also take runs from the --out folder of other shards
        #[arg(long, value_name = "DIR", num_args = 1..)]
        from: Vec<PathBuf>,
        /// Go ahead although runs are missing
        #[arg(long)]
        partial: bool,
    },
    /// Redraw tables, figures and the report from stored results, solving nothing
    #[command(after_help = "Example:
  lowrank plot experiment.yaml")]
    Plot {
        #[command(flatten)]
        files: Experiments,
        #[command(flatten)]
        out: Out,
    },
    /// Run stored results again, and name what differs
    #[command(after_help = "Examples:
  lowrank verify results
  lowrank verify results/cost-table")]
    Verify {
        /// The results of one experiment, or a folder of such
        #[arg(value_name = "DIR")]
        results: PathBuf,
        /// Where the experiment's paths start, if its data have moved
        #[arg(long, value_name = "DIR")]
        data: Option<PathBuf>,
        #[command(flatten)]
        parallelism: Parallelism,
    },
    /// Print the JSON Schema of experiment files
    #[command(after_help = "Example:
  lowrank schema > lowrank.schema.json")]
    Schema,
    /// Print a script that completes commands and flags in your shell
    #[command(after_help = "Examples:
  source <(lowrank completions bash)
  lowrank completions fish > ~/.config/fish/completions/lowrank.fish")]
    Completions {
        /// Your shell
        shell: clap_complete::Shell,
    },
    /// What the jobs of `run --slurm` call: one task of the array, or without one the collection
    #[command(hide = true)]
    SlurmJob { job: PathBuf, task: Option<usize> },
}

#[derive(Args)]
struct Experiments {
    /// Experiment files, in YAML
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change a key of the files, as in stop.iterations=50 or methods.rfdr.delta=[0.1,1]
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<Override>,
    /// Save U, Σ and V of each run's last iterate; short for --set factors=true
    #[arg(long)]
    factors: bool,
}

impl Experiments {
    fn open(&self) -> Result<Vec<Document>> {
        let factors = "factors=true".parse().ok().filter(|_| self.factors);
        let open = |path: &PathBuf| {
            let mut document = Document::open(path)?;
            self.set.iter().chain(&factors).try_for_each(|change| document.apply(change))?;
            Ok(document)
        };
        self.files.iter().map(open).collect()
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
    let Cli { command, mode } = Cli::parse();
    mode.set();
    match dispatch(command, registry).and_then(|()| console::finish()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            error.exit_status().into()
        }
    }
}

fn dispatch(command: Command, registry: &Registry) -> Result<()> {
    match command {
        Command::Solve(args) => fit::solve(&args, registry),
        Command::Predict(args) => fit::predict(&args),
        Command::Reproduce { out, parallelism, force } => {
            let batch = Batch::new(builtin::documents()?, registry, &out.out)?;
            batch.run(&Selection::default(), force, None, parallelism)
        }
        Command::Init { file } => commands::init(&file, registry),
        Command::List { names } => commands::list(&names, registry),
        Command::Check { files } => commands::check(files.open()?, registry),
        Command::Run { files, out, parallelism, selection, force, shard, slurm } => {
            let batch = Batch::new(files.open()?, registry, &out.out)?;
            match slurm.slurm {
                true => slurm::submit(&batch, &selection, force, parallelism, &slurm),
                false => batch.run(&selection, force, shard, parallelism),
            }
        }
        Command::Merge { files, out, from, partial } => {
            Batch::new(files.open()?, registry, &out.out)?.merge(&from, partial)
        }
        Command::Plot { files, out } => commands::plot(&files.open()?, &out.out),
        Command::Verify { results, data, parallelism } => {
            verify::verify(&results, data.as_deref(), registry, parallelism)
        }
        Command::Schema => {
            console::output(|out| writeln!(out, "{:#}", schema::experiment(registry)));
            Ok(())
        }
        Command::Completions { shell } => {
            // clap_complete panics if it cannot write, so it does not get the pipe itself.
            let (mut script, program) = (Vec::new(), provenance::program_name());
            clap_complete::generate(shell, &mut Cli::command(), program, &mut script);
            console::output(|out| out.write_all(&script));
            Ok(())
        }
        Command::SlurmJob { job, task } => slurm::work(&job, task, registry),
    }
}
