//! `lowrank impute`: flags, one imputer, and words. `docs/tables.md` is the manual.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use lowrank_data::write::{Cause, Staging, rounded};
use lowrank_data::{Column, FileError, ReadOptions, Source, Table, TableFormat, read_text};
use lowrank_fit::{ColumnScore, ImputeOptions, Imputer};
use serde_json::json;

use super::fit::{blame, remark};
use super::flags::pool;
use crate::support::console;
use crate::support::error::{Error, Result};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  lowrank impute survey.csv --out filled.csv
  lowrank impute survey.xlsx --out filled.xlsx --type size=ordinal:S,M,L --holdout 0.2
  lowrank impute survey.csv --out draws.csv --draws 20
  lowrank impute new.csv --out filled.csv --model imputer.json")]
pub(crate) struct ImputeArgs {
    /// The table: CSV or other text, .xlsx or Parquet; - for standard input
    table: PathBuf,
    /// The same table with its gaps filled, as .csv, .tsv, .parquet or .xlsx
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// A column's type: real, positive, count, binary, ordinal, nominal or text. Levels may follow, as in size=ordinal:S,M,L
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = typed)]
    types: Vec<(String, String)>,
    /// Write this many random fillings for a pooled analysis, in the long form of R's mice
    #[arg(long, value_name = "M")]
    draws: Option<NonZeroUsize>,
    /// Also write each number's 95% interval, and each level's probability
    #[arg(long, value_name = "FILE")]
    uncertainty: Option<PathBuf>,
    /// Also score each column on this share of its cells, hidden from a second fit
    #[arg(long, value_name = "SHARE")]
    holdout: Option<f64>,
    /// Hide cells together: those of the rows that agree in this column, or runs of this many rows
    #[arg(long, value_name = "COLUMN|ROWS", requires = "holdout")]
    blocks: Option<String>,
    /// Also write the fitted imputer, as JSON
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Fill the rows with a saved imputer, and fit nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["types", "draws", "holdout", "save"])]
    model: Option<PathBuf>,
    /// The seed of the draws and of the hidden cells
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    read: ReadOptions,
}

fn typed(text: &str) -> Result<(String, String), String> {
    let (column, kind) =
        text.split_once('=').ok_or("write it as COLUMN=TYPE, such as zip=nominal")?;
    Ok((column.into(), kind.into()))
}

pub(crate) fn impute(args: &ImputeArgs) -> Result<()> {
    pool(args.threads)?.install(|| fill_and_write(args))
}

fn fill_and_write(args: &ImputeArgs) -> Result<()> {
    let format = TableFormat::of(&args.out)?;
    let beside = args.uncertainty.as_deref().map(TableFormat::of).transpose()?;
    check_outputs(args)?;
    let table = Table::read(Source::open(&args.table)?, &args.read)?;
    remark(&args.table, table.notes(), table.warnings());
    let (columns, blamed) = (table.columns(), |error| blame(&args.table, error));

    let imputer = match &args.model {
        Some(path) => Imputer::from_json(&read_text(path)?)
            .map_err(|error| FileError::new(path, None, error.to_string()))?,
        None => {
            let mut options = ImputeOptions::default();
            (options.types, options.seed) = (args.types.clone(), args.seed);
            Imputer::fit(columns, &options).map_err(blamed)?
        }
    };
    let fitted = if args.model.is_some() { &[] } else { imputer.warnings() };
    let warnings = [fitted, &imputer.review(columns).map_err(blamed)?].concat();
    warnings.iter().for_each(console::warn);
    let scores = args.holdout.map(|share| imputer.holdout(columns, share, args.blocks.as_deref()));
    let scores = scores.transpose().map_err(blamed)?;
    let tables = match args.draws {
        Some(count) => draws(&imputer, columns, count.get()),
        None => imputer.fill(columns).map(|filled| vec![filled]),
    };
    let tables = tables.map_err(blamed)?;

    let mut staged = vec![stage(&args.out, |file| match args.draws {
        Some(_) => table.write_draws(file, format, &tables),
        None => table.write(file, format, &tables[0]),
    })?];
    if let Some((path, format)) = args.uncertainty.as_deref().zip(beside) {
        let others = uncertainty(&imputer, columns).map_err(blamed)?;
        staged.push(stage(path, |file| table.write_beside(file, format, &others))?);
    }
    if let Some(path) = &args.save {
        staged.push(stage(path, |file| Ok(writeln!(file, "{}", imputer.to_json())?))?);
    }
    staged.into_iter().try_for_each(Staging::commit)?;

    let filled: usize =
        columns.iter().zip(&tables[0]).map(|(old, new)| gaps(old) - gaps(new)).sum();
    tell(args, &imputer, scores.as_deref(), filled);
    let (rows, types) = (columns[0].values.len(), imputer.types());
    console::json(&json!({
        "rows": rows, "filled": filled, "columns": types, "holdout": scores, "warnings": warnings
    }));
    Ok(())
}

fn gaps(column: &Column) -> usize {
    column.values.iter().filter(|x| x.is_nan()).count()
}

fn check_outputs(args: &ImputeArgs) -> Result<()> {
    let paths = Vec::from_iter([&args.out].into_iter().chain(&args.uncertainty).chain(&args.save));
    for (at, path) in paths.iter().enumerate() {
        let fault = match path {
            _ if paths[..at].contains(path) => "is named twice; give each output its own file",
            _ if path.is_dir() || path.file_name().is_none() => "is a folder; name a file",
            _ if path.exists() && !args.force => "exists; pass --force to replace it",
            _ => {
                Staging::check_writable(folder(path))?;
                continue;
            }
        };
        return Err(Error::Input(format!("{} {fault}", path.display())));
    }
    Ok(())
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| *parent != Path::new("")).unwrap_or(Path::new("."))
}

fn stage(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> Result<(), Cause>,
) -> Result<Staging> {
    let mut staging = Staging::new(folder(path))?;
    staging.write(&path.file_name().unwrap_or_default().to_string_lossy(), fill)?;
    Ok(staging)
}

fn draws(
    imputer: &Imputer,
    columns: &[Column],
    count: usize,
) -> Result<Vec<Vec<Column>>, lowrank_fit::Error> {
    let cells = count as f64 * columns.len() as f64 * columns[0].values.len() as f64;
    lowrank_data::check_memory(16.0 * cells)
        .map_err(|error| lowrank_fit::Error::Options(format!("{error}; ask for fewer --draws")))?;
    let line = console::spinner();
    let draw = |number: usize| {
        line.set_message(format!("draw {} of {count}", number + 1));
        imputer.draw(columns, number as u64)
    };
    let all = (0..count).map(draw).collect();
    line.finish_and_clear();
    all
}

/// The columns that are passed through, the ends of the intervals, and the probabilities.
fn uncertainty(imputer: &Imputer, columns: &[Column]) -> Result<Vec<Column>, lowrank_fit::Error> {
    let (low, high) = (imputer.quantiles(columns, 0.025)?, imputer.quantiles(columns, 0.975)?);
    let mut all = Vec::new();
    for ((column, mut low), mut high) in columns.iter().zip(low).zip(high) {
        match imputer.types().iter().find(|about| about.column == column.name).map(|a| &*a.kind) {
            Some("real" | "positive" | "count" | "ordinal") => {
                low.name += ".low";
                high.name += ".high";
                all.extend([low, high]);
            }
            Some("binary" | "nominal") => {}
            _ => all.push(low),
        }
    }
    all.extend(imputer.probabilities(columns)?);
    Ok(all)
}

fn tell(args: &ImputeArgs, imputer: &Imputer, scores: Option<&[ColumnScore]>, filled: usize) {
    if args.model.is_none() {
        let types = imputer.types().iter().map(|about| {
            [about.column.clone(), about.kind.clone(), about.gaps.to_string(), about.values.clone()]
        });
        show(["column", "type", "gaps", "values"], types.collect());
    }
    if let Some(scores) = scores {
        let line = |score: &ColumnScore| {
            let percent = |share: f64| format!("{:.0}%", 100.0 * share);
            let [error, baseline] = [score.error, score.baseline].map(|x| match score.measure {
                "wrong" => percent(x) + " wrong",
                _ => format!("RMSE {}", rounded(x, 3)),
            });
            let coverage = score.coverage.map(percent).unwrap_or_default();
            [score.column.clone(), score.hidden.to_string(), error, baseline, coverage]
        };
        let header = ["column", "hidden", "our fills", "mean or commonest", "in 95% interval"];
        show(header, scores.iter().map(line).collect());
    }
    let (out, gaps) = (args.out.display(), console::counted(filled, "gap"));
    console::result(match args.draws {
        Some(count) => format!("{out} has the table, and below it {count} draws of its {gaps}."),
        None => format!(
            "{out} has the table with {gaps} filled.\nA test or a regression on it would be too \
             sure of itself; for those, pass --draws 20 and pool the results."
        ),
    });
}

fn show<const N: usize>(header: [&str; N], mut lines: Vec<[String; N]>) {
    lines.insert(0, header.map(String::from));
    let width = |at: usize| lines.iter().map(|line| line[at].chars().count()).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(|at| width(at).min(40));
    for line in &lines {
        let cells = line.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        console::result(cells.collect::<String>().replace(char::is_control, " ").trim_end());
    }
    console::result("");
}
