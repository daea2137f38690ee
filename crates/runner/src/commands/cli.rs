//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::check::check;
use super::equations::{EquationArgs, ReduceArgs, equation, reduce};
use super::export::{ExportArgs, export};
use super::fit::{self, PredictArgs, SolveArgs};
use super::flags::{Cores, Experiments, Out};
use super::impute::{ImputeArgs, impute};
use super::init::init;
use super::list::list;
use super::slurm::SlurmArgs;
use crate::pipeline::{Batch, Selection, Shard, plot, slurm, verify};
use crate::registry::{Registry, schema};
use crate::support::error::Result;
use crate::support::provenance::{self, Invocation};
use crate::support::{builtin, console, process};

/// Fit matrices of low rank, and compare the methods that do.
#[derive(Parser)]
#[command(name = "lowrank", version)]
#[command(after_help = "Examples:
  lowrank solve table.csv --rank 4 --out model --complete
  lowrank impute survey.xlsx --out filled.xlsx
  lowrank init && lowrank run experiment.yaml
  lowrank reproduce

Exit status: 0 success, 2 bad input (nothing was written), 1 any other failure.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as one JSON value
    #[arg(long, global = true, help_heading = "Output")]
    json: bool,
    /// Print no progress; results, warnings and errors remain
    #[arg(long, short, global = true, help_heading = "Output")]
    quiet: bool,
    /// Let experiments and results start the programs, and load the code, that they name
    #[arg(long, global = true, help_heading = "Trust")]
    allow_commands: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Fit a matrix of low rank to your data
    Solve(Box<SolveArgs>),
    /// Print a fitted model's predictions for pairs of ids
    Predict(Box<PredictArgs>),
    Equation(EquationArgs),
    Reduce(ReduceArgs),
    /// Fill the gaps of a table of numbers and categories with valid values
    Impute(Box<ImputeArgs>),
    /// Run the built-in experiments: the paper's cost table, the apocalypses and more
    #[command(after_help = "Example:
  lowrank reproduce --out results    # then open results/index.html")]
    Reproduce {
        #[command(flatten)]
        out: Out,
        #[command(flatten)]
        cores: Cores,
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
        cores: Cores,
        /// Run only these methods; the stored runs of the others stay in the results
        #[arg(long = "method", value_name = "NAME,...", value_delimiter = ',')]
        methods: Vec<String>,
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
    /// Write the instances of an experiment as files for other programs
    Export(ExportArgs),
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
        cores: Cores,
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
    SlurmJob {
        job: PathBuf,
        task: Option<usize>,
    },
}

/// Runs the `lowrank` command line, with the methods and problems of `registry`.
pub fn main(registry: &Registry) -> ExitCode {
    status(registry).into()
}

/// [`main`] for a host such as Python, whose own command line is not ours. `words` is the command
/// line, from the program's name on. `launcher` is the command that starts the host's `lowrank` again,
/// as Slurm's jobs must. Returns the exit status. A process can call it once.
pub fn hosted_main(registry: &Registry, words: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    Invocation { words, launcher: Some(launcher) }.set();
    status(registry)
}

fn status(registry: &Registry) -> u8 {
    let Cli { command, json, quiet, allow_commands } = Cli::parse_from(&Invocation::this().words);
    if allow_commands {
        process::allow();
    }
    console::Mode { json, quiet }.set();
    match dispatch(command, registry).and_then(|()| console::finish()) {
        Ok(()) => 0,
        Err(error) => {
            console::error(&error);
            error.exit_status()
        }
    }
}

fn dispatch(command: Command, registry: &Registry) -> Result<()> {
    match command {
        Command::Solve(args) => fit::solve(&args, registry),
        Command::Predict(args) => fit::predict(&args),
        Command::Equation(args) => equation(&args),
        Command::Reduce(args) => reduce(&args),
        Command::Impute(args) => impute(&args),
        Command::Reproduce { out, cores, force } => {
            let batch = Batch::new(builtin::documents()?, registry, &out.out)?;
            batch.run(&Selection::default(), force, None, cores.into())
        }
        Command::Init { file } => init(&file, registry),
        Command::List { names } => list(&names, registry),
        Command::Check { files } => check(files.open()?, registry),
        Command::Run { files, out, cores, methods, force, shard, slurm } => {
            let batch = Batch::new(files.open()?, registry, &out.out)?;
            let (selection, cores) = (Selection { methods }, cores.into());
            match slurm.slurm {
                true => slurm::submit(&batch, &selection, force, cores, &slurm.request()),
                false => batch.run(&selection, force, shard, cores),
            }
        }
        Command::Merge { files, out, from, partial } => {
            Batch::new(files.open()?, registry, &out.out)?.merge(&from, partial)
        }
        Command::Plot { files, out } => plot(&files.open()?, &out.out),
        Command::Verify { results, data, cores } => {
            verify(&results, data.as_deref(), registry, cores.into())
        }
        Command::Export(args) => export(&args, registry),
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
