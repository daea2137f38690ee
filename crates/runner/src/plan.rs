//! An experiment, checked and expanded into its runs. Whatever can be refused is refused here.

use std::path::Path;
use std::sync::Arc;

use lowrank_problems::{Start, check_memory};
use lowrank_solver::{Error as SolverError, Point, Stop, check_rank};
use serde_yaml::{Mapping, Value};

use crate::error::Result;
use crate::experiment::Experiment;
use crate::registry::{Catalogue, Configured, Family, Files, MakeMethod, Registry};
use crate::store::Layout;
use crate::table::{Cell, Fields, distinct};
use crate::yaml::{Document, Invalid};
use crate::{report, run};

/// The most runs that one file may expand to.
const MOST_RUNS: usize = 1_000_000;

/// A problem with its parameters, rank bound and start: all of an instance but the seed.
pub(crate) struct Setting {
    pub problem: Arc<Configured<Family>>,
    pub rank: usize,
    /// `None` for the problem's own.
    pub start: Option<Start>,
}

pub(crate) struct Plan {
    pub experiment: Experiment,
    pub settings: Vec<Setting>,
    pub methods: Vec<Configured<MakeMethod>>,
    pub stop: Stop,
    pub layout: Layout,
}

/// One run. Runs are numbered by setting, then repetition, then method.
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub id: usize,
    /// Shared by the runs of one setting and repetition.
    pub instance: usize,
    pub setting: &'a Setting,
    pub repetition: usize,
    pub seed: u64,
    pub method: &'a Configured<MakeMethod>,
}

impl Plan {
    pub(crate) fn new(document: &Document, registry: &Registry) -> Result<Self> {
        let experiment = Experiment::read(document)?;
        let read = experiment.read.clone();
        let files =
            Files { folder: document.path().parent().unwrap_or(Path::new("")), read: &read };
        let plan = Self::expand(experiment, registry, &files);
        Ok(plan.map_err(|invalid| document.blame(invalid))?)
    }

    fn expand(experiment: Experiment, registry: &Registry, files: &Files) -> Result<Self, Invalid> {
        let mut methods = Vec::new();
        for (index, entry) in experiment.methods.iter().enumerate() {
            let swept = sweep(&registry.methods, entry, files);
            methods.extend(swept.map_err(|e| e.at_index(index).at("methods"))?);
            within_limit(&[methods.len()]).map_err(|e| e.at("methods"))?;
        }
        if methods.is_empty() {
            return Err(
                Invalid::new("there is no method; add one such as `- name: rfdr`").at("methods")
            );
        }
        if experiment.repetitions == 0 {
            return Err(Invalid::new("there must be at least 1").at("repetitions"));
        }
        let stop = experiment.stop.as_ref().map_or(Ok(Stop::default()), |stop| stop.build());
        let stop = stop.map_err(|e| e.at("stop"))?;

        let problems =
            sweep(&registry.problems, &experiment.problem, files).map_err(|e| e.at("problem"))?;
        let ranks = experiment.rank.len().max(1);
        within_limit(&[problems.len(), ranks, experiment.repetitions, methods.len()])?;
        let layout = layout(&problems, &methods);
        let start = start(&experiment, files).map_err(|e| e.at("start"))?;
        let mut settings = Vec::new();
        for problem in problems.into_iter().map(Arc::new) {
            let ranks = match (&experiment.rank[..], problem.built.default_rank) {
                ([], Some(own)) => vec![own],
                ([], None) => {
                    return Err(Invalid::new("`rank` is missing; add it, as in `rank: 3`"));
                }
                (given, _) => given.to_vec(),
            };
            for rank in ranks {
                let setting = Setting { problem: problem.clone(), rank, start: start.clone() };
                setting.check()?;
                settings.push(setting);
            }
        }

        let plan = Self { experiment, settings, methods, stop, layout };
        report::check(&plan.experiment, &plan.columns())?;
        report::check_runs(&plan)?;
        Ok(plan)
    }

    pub(crate) fn len(&self) -> usize {
        self.settings.len() * self.experiment.repetitions * self.methods.len()
    }

    pub(crate) fn run(&self, id: usize) -> Run<'_> {
        let (instance, method) = (id / self.methods.len(), id % self.methods.len());
        let repetitions = self.experiment.repetitions;
        let (setting, repetition) =
            (&self.settings[instance / repetitions], instance % repetitions);
        let seed = instance_seed(self.experiment.seed, repetition);
        Run { id, instance, setting, repetition, seed, method: &self.methods[method] }
    }

    /// The columns of `runs.csv`.
    pub(crate) fn columns(&self) -> Vec<String> {
        let own = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
        let problem = &self.settings[0].problem.name;
        [
            own(&["run", "method", "repetition"]),
            self.layout.method_parameters.clone(),
            own(&["problem"]),
            self.layout.problem_parameters.clone(),
            own(&["instance", "seed"]),
            run::result_columns(problem),
        ]
        .concat()
    }

    /// The columns that say which run this is.
    pub(crate) fn identity(&self, run: &Run) -> Fields {
        let Setting { problem, rank, .. } = run.setting;
        let own: [(&str, Cell); 9] = [
            ("run", run.id.into()),
            ("method", run.method.name.as_str().into()),
            ("repetition", run.repetition.into()),
            ("problem", problem.name.as_str().into()),
            ("rows", problem.built.shape.0.into()),
            ("cols", problem.built.shape.1.into()),
            ("rank_bound", (*rank).into()),
            ("instance", run.instance.into()),
            ("seed", run.seed.into()),
        ];
        let method =
            run.method.parameters.iter().map(|(name, cell)| (method_column(name), cell.clone()));
        let taken = &self.layout.method_parameters;
        let problem = problem
            .parameters
            .iter()
            .map(|(name, cell)| (problem_column(name, taken), cell.clone()));
        method.chain(problem).chain(own.map(|(name, cell)| (name.to_owned(), cell))).collect()
    }
}

impl Setting {
    fn check(&self) -> Result<(), Invalid> {
        let (family, rank) = (&self.problem.built, self.rank);
        check_rank(rank, family.shape).map_err(|e| Invalid::new(e).at("rank"))?;
        let data = (family.check)(rank).map_err(|e| e.at("problem"))?;
        check_memory(8.0 * (data + factor_numbers(family.shape, rank)))
            .map_err(|error| Invalid::new(format!("{error}; make it smaller")).at("problem"))?;
        let (key, start_rank) = match &self.start {
            Some(Start::At(point)) => {
                let shaped = SolverError::require_shape("the start", point.shape(), family.shape);
                shaped.map_err(|e| Invalid::new(e).at("start"))?;
                ("start", point.rank())
            }
            Some(_) => return Ok(()),
            None => ("rank", family.start_rank),
        };
        (start_rank <= rank).then_some(()).ok_or_else(|| start_above(rank).at(key))
    }
}

/// About how many numbers a step holds in blocks of factor size.
pub(crate) fn factor_numbers((rows, cols): (usize, usize), rank: usize) -> f64 {
    10.0 * (rows as f64 + cols as f64) * (rank as f64 + 3.0)
}

fn start_above(bound: usize) -> Invalid {
    Invalid::new(format!(
        "the start has a rank above the bound {bound}; raise `rank`, or use a start of lower rank \
         such as `start: zero`"
    ))
}

fn start(experiment: &Experiment, files: &Files) -> Result<Option<Start>, Invalid> {
    const WORDS: [&str; 3] = ["zero", "spectral", "random"];
    Ok(Some(match experiment.start.as_deref() {
        None => return Ok(None),
        Some("zero") => Start::Zero,
        Some("spectral") => Start::Spectral,
        Some("random") => Start::Random,
        Some(word) if !word.contains(['.', '/']) && !files.folder.join(word).exists() => {
            return Err(Invalid::unknown("start or file", word, &WORDS));
        }
        Some(path) => {
            // Problems with a rank of their own are tiny.
            let bound = experiment.rank.iter().copied().max().unwrap_or(16);
            match Point::from_matrix(&*files.matrix(path)?.operator(), bound) {
                Err(SolverError::RankAboveBound { .. }) => return Err(start_above(bound)),
                point => Start::At(point?),
            }
        }
    }))
}

/// One configuration for each combination of the lists in `entry`. Later keys vary faster.
pub(crate) fn sweep<T>(
    catalogue: &Catalogue<T>,
    entry: &Value,
    files: &Files,
) -> Result<Vec<Configured<T>>, Invalid> {
    let key = catalogue.key;
    let mut parameters = entry.as_mapping().cloned().unwrap_or_default();
    let name = if entry.is_string() { Some(entry.clone()) } else { parameters.shift_remove(key) };
    let Some(Value::String(name)) = name else {
        let misspelt = parameters.keys().filter_map(Value::as_str);
        return Err(
            match misspelt.into_iter().find(|k| strsim::damerau_levenshtein(k, key) <= 2) {
                Some(found) => Invalid::unknown("key", found, &[key]).at(found),
                None => Invalid::new(format!("expected `{key}:` with one name")),
            },
        );
    };

    let mut combinations = vec![Mapping::new()];
    for (key, value) in &parameters {
        let choices = value.as_sequence().map_or(std::slice::from_ref(value), Vec::as_slice);
        let here = |invalid: Invalid| invalid.at(&Cell::from_yaml(key).to_string());
        if choices.is_empty() {
            return Err(here(Invalid::new("the list is empty; give at least one value")));
        }
        within_limit(&[combinations.len(), choices.len()]).map_err(here)?;
        let extend = |so_far: &Mapping, choice: &Value| {
            so_far.clone().into_iter().chain([(key.clone(), choice.clone())]).collect()
        };
        let extended =
            combinations.iter().flat_map(|so_far| choices.iter().map(|c| extend(so_far, c)));
        combinations = extended.collect();
    }
    combinations
        .into_iter()
        .map(|one| catalogue.configure(&name, &Value::Mapping(one), files))
        .collect()
}

fn within_limit(axes: &[usize]) -> Result<(), Invalid> {
    let runs = axes.iter().fold(1, |runs: usize, &axis| runs.saturating_mul(axis));
    let message = || {
        format!(
            "this expands to at least {runs} runs, and the limit is {MOST_RUNS}; split the file"
        )
    };
    (runs <= MOST_RUNS).then_some(()).ok_or_else(|| Invalid::new(message()))
}

fn layout(problems: &[Configured<Family>], methods: &[Configured<MakeMethod>]) -> Layout {
    let of_methods = methods.iter().flat_map(|method| &method.parameters);
    let method_parameters = distinct(of_methods.map(|(name, _)| method_column(name)));
    let of_problems = problems.iter().flat_map(|problem| &problem.parameters);
    let own = of_problems.map(|(name, _)| problem_column(name, &method_parameters));
    let problem_parameters =
        distinct(["rows", "cols", "rank_bound"].map(String::from).into_iter().chain(own));
    Layout { method_parameters, problem_parameters }
}

/// A parameter keeps its name as a column, unless the harness uses that name.
fn method_column(name: &str) -> String {
    let taken = is_reserved(name) || name == "rows" || name == "cols";
    if taken { format!("method_{name}") } else { name.into() }
}

fn problem_column(name: &str, method_columns: &[String]) -> String {
    let taken = is_reserved(name) || method_columns.iter().any(|column| column == name);
    if taken { format!("problem_{name}") } else { name.into() }
}

fn is_reserved(name: &str) -> bool {
    static RESULTS: std::sync::LazyLock<Vec<String>> =
        std::sync::LazyLock::new(|| run::result_columns(crate::cost::PROBLEM));
    let own = [
        "run",
        "method",
        "repetition",
        "problem",
        "rank_bound",
        "instance",
        "seed",
        "iteration",
        "gap",
    ];
    own.contains(&name) || RESULTS.iter().any(|column| column == name)
}

/// Depends on nothing but these two, so a repetition keeps its instance when methods, parameters
/// or more repetitions are added. It has 48 bits, which any CSV reader keeps exactly.
fn instance_seed(experiment_seed: u64, repetition: usize) -> u64 {
    // The output function of SplitMix64 (Steele, Lea and Flood, 2014).
    let mix = |x: u64| {
        let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    };
    mix(mix(experiment_seed).wrapping_add(repetition as u64)) >> 16
}
