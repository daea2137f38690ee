//! A run of an outside program. It gets the instance as files, and we score the iterates that it leaves.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use lowrank_data::read_variables;
use lowrank_data::write::Staging;
use lowrank_solver::{Block, Error, Point, Solution};

use super::files::stage;
use super::prepared::Prepared;
use super::referee::{Referee, Spent};
use super::trace::Trace;
use crate::plan::Run;
use crate::registry::Program;
use crate::spec::columns::WALL_SECONDS;
use crate::support::process::{Ending, supervise};
use crate::support::rows::{Fields, named};
use crate::support::yaml::Invalid;

/// Beyond the rank bound, a singular value below this share of the largest is rounding.
const ROUNDING: f64 = 1e-13;

/// The last iterate that counts, and the columns that say how the program ended. It starts in `home`.
pub(super) fn solve(
    program: &Program,
    home: &Path,
    run: &Run,
    prepared: &Prepared,
    trace: &mut Trace,
) -> Result<(Solution, Fields), Invalid> {
    let folder = tempfile::Builder::new().prefix("lowrank-").tempdir().map_err(Invalid::new)?;
    let iterates = folder.path().join("iterates");
    let mut staging = Staging::new(folder.path()).map_err(Invalid::new)?;
    stage(&mut staging, "", run, prepared, Some(&program.parameters)).map_err(Invalid::new)?;
    staging.commit().map_err(Invalid::new)?;
    std::fs::create_dir(&iterates).map_err(Invalid::new)?;

    let ending = start(program, home, folder.path(), program.timeout(run.stop)?)?;
    let scored = match ending.status {
        Some(status) if !status.success() => {
            Err(Invalid::new(format!("the program ended with {status}")))
        }
        _ => score(program, &numbered(&iterates)?, &ending, run, prepared, trace),
    };
    let (solution, stop) = scored.map_err(|fault| match ending.errors.as_str() {
        "" => fault,
        errors => Invalid::new(format!("{fault}; its error output ends: {errors}")),
    })?;
    Ok((solution, named([("stop", stop.into()), (WALL_SECONDS, ending.wall.as_secs_f64().into())])))
}

fn start(
    program: &Program,
    home: &Path,
    folder: &Path,
    limit: Duration,
) -> Result<Ending, Invalid> {
    let (words, home) =
        (program.words()?, std::path::absolute(Path::new(".").join(home)).map_err(Invalid::new)?);
    // A bare name is looked up on the PATH, and any other starts at the experiment's folder.
    let is_bare = Path::new(&words[0]).components().count() == 1;
    let mut command =
        Command::new(if is_bare { PathBuf::from(&words[0]) } else { home.join(&words[0]) });
    command.args(&words[1..]).arg(folder).env("LOWRANK_INSTANCE", folder).current_dir(home);
    // A fair race gives it the threads that a method of ours would have.
    for variable in
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "JULIA_NUM_THREADS"]
    {
        if std::env::var_os(variable).is_none() {
            command.env(variable, rayon::current_num_threads().to_string());
        }
    }
    supervise(&mut command, limit)
        .map_err(|error| Invalid::new(format!("cannot run `{}`: {error}", words[0])))
}

/// The files `1.npz`, `2.mat` and so on, with their numbers, in order.
fn numbered(folder: &Path) -> Result<Vec<(u64, PathBuf)>, Invalid> {
    let number = |path: PathBuf| {
        let is_known = path.extension().is_some_and(|kind| kind == "npz" || kind == "mat");
        Some((path.file_stem()?.to_str()?.parse().ok().filter(|&n| is_known && n > 0)?, path))
    };
    let entries = folder.read_dir().map_err(|error| Invalid::new(format!("iterates/: {error}")))?;
    let mut files: Vec<_> = entries.flatten().filter_map(|entry| number(entry.path())).collect();
    files.sort();
    Ok(files)
}

/// The last iterate that counts, and why it is the last.
fn score(
    program: &Program,
    files: &[(u64, PathBuf)],
    ending: &Ending,
    run: &Run,
    prepared: &Prepared,
    trace: &mut Trace,
) -> Result<(Solution, &'static str), Invalid> {
    let otherwise = ended_by_itself(files, ending);
    let mut referee = Referee::new(run, prepared, trace)?;
    for (place, (number, path)) in files.iter().enumerate() {
        if run.stop.iterations.is_some_and(|limit| *number > limit) {
            return Ok((referee.solution()?, "iterations"));
        }
        let name = path.file_name().unwrap_or_default().display();
        let blame = |fault| Invalid::new(format!("iterates/{name}: {fault}"));
        let iterate = match read(path, prepared.start.shape(), run.setting.rank, referee.spent) {
            // The kill may have torn it.
            Err(_) if ending.status.is_none() && place + 1 == files.len() => break,
            iterate => iterate.map_err(blame)?,
        };
        let Some((point, spent)) = iterate else { return Ok((referee.solution()?, "not-finite")) };
        if spent.passes.is_none()
            && (program.reports_passes == Some(true) || referee.spent.passes.is_some())
        {
            return Err(blame(Invalid::new(
                "`passes` must be one number: the passes so far, which never fall",
            )));
        }
        if let Some(stop) =
            referee.take(point, Spent { iterations: *number, ..spent }).map_err(blame)?
        {
            return Ok((referee.solution()?, stop));
        }
    }
    Ok((referee.solution()?, otherwise?))
}

/// Why a program ended that met no condition. One that was killed while it still wrote iterates ran
/// out of time, and one that had fallen silent has hung.
fn ended_by_itself(files: &[(u64, PathBuf)], ending: &Ending) -> Result<&'static str, Invalid> {
    let age = |path: &PathBuf| path.metadata().ok()?.modified().ok()?.elapsed().ok();
    let is_lively = files.len() > 1
        && files.last().and_then(|(_, path)| age(path)).is_some_and(|age| age < ending.wall / 2);
    match ending.status {
        Some(_) if files.is_empty() => {
            Err(Invalid::new("the program left no file such as iterates/1.npz"))
        }
        Some(_) => Ok("finished"),
        None if is_lively => Ok("time"),
        None => Err(Invalid::new(
            "the program hung, and was killed at its time limit; if it needs longer, give it a `timeout`",
        )),
    }
}

/// A point, and what the program has spent, which cannot be less than `before`. `None` if the point
/// is not finite.
fn read(
    path: &Path,
    (rows, cols): (usize, usize),
    bound: usize,
    before: Spent,
) -> Result<Option<(Point, Spent)>, Invalid> {
    let variables = read_variables(path).map_err(|error| Invalid::new(error.message))?;
    let variable = |name: &str| {
        let block = variables.iter().find(|(own, _)| own == name).map(|(_, block)| block);
        block.ok_or_else(|| Invalid::new(format!("there is no real array `{name}`")))
    };
    let number = |block: &Block| ((block.rows(), block.cols()) == (1, 1)).then(|| block[(0, 0)]);
    let (left, right) = (variable("left")?, variable("right")?);
    let time = number(variable("seconds")?).and_then(|time| Duration::try_from_secs_f64(time).ok());
    let time = time.filter(|time| *time >= before.time);
    let time = time
        .ok_or(Invalid::new("`seconds` must be one number: the time so far, which never falls"))?;
    let passes = variable("passes").ok().and_then(number).filter(|n| (0.0..1e18).contains(n));
    let goes_on = |&now: &u64| before.passes.map_or(before.iterations == 0, |then| now >= then);
    let passes = passes.map(|passes| passes as u64).filter(goes_on);
    if (left.rows(), right.rows(), left.cols()) != (rows, cols, right.cols()) {
        let [left, right] = [left, right].map(|block| format!("{}×{}", block.rows(), block.cols()));
        return Err(Invalid::new(format!(
            "`left` is {left} and `right` is {right}, but they must have the shapes {rows}×k and {cols}×k"
        )));
    }
    let point = match Point::from_factors(left, right) {
        Err(Error::NotFinite(_)) => return Ok(None),
        point => point?,
    };
    match point.sigma().get(bound) {
        Some(&sigma) if sigma > ROUNDING * point.sigma()[0] => {
            Err(Invalid::new(format!("its rank is above the bound {bound}")))
        }
        _ => Ok(Some((point.truncated(bound), Spent { time, passes, ..before }))),
    }
}
