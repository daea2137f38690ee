//! From an experiment to its runs and their keys.

use std::collections::HashMap;
use std::sync::Arc;

use lowrank_data::check_memory;

use super::choices::{methods, problems, resolve};
use super::columns;
use super::origin::Origin;
use super::problem::{Problem, under};
use super::setting::Setting;
use crate::registry::{Engine, Files, MethodChoice, Registry};
use crate::spec::columns::{Layout, WALL_SECONDS, certificate_columns, counts, result_columns};
use crate::spec::limits::{MOST_PICTURED_CELLS, MOST_PICTURED_RUNS, within_limit};
use crate::spec::table::Kind;
use crate::spec::{Experiment, Facts, Hashes, StopSpec};
use crate::support::error::Result;
use crate::support::process;
use crate::support::provenance::{self, digest};
use crate::support::rows::{Fields, distinct, named};
use crate::support::yaml::{Document, Invalid, refuse};

pub(crate) struct Plan {
    pub document: Document,
    pub experiment: Experiment,
    /// The experiment with its overrides and defaults written out.
    pub resolved: serde_json::Value,
    pub problems: Vec<Arc<Problem>>,
    pub settings: Vec<Setting>,
    pub methods: Vec<MethodChoice>,
    pub layout: Layout,
    /// For each method, the files that it names if it is a program.
    programs: Vec<Option<Hashes>>,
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
    pub method: &'a MethodChoice,
    pub stop: &'a StopSpec,
}

impl Plan {
    /// `known` problems are not read, as long as their files have not changed.
    pub(crate) fn new(document: Document, registry: &Registry, known: &[Facts]) -> Result<Self> {
        let experiment = Experiment::read(&document)?;
        let files = Files::new(document.folder(), &experiment.read);
        let blame = |invalid| document.blame(invalid);
        let at = |key| move |invalid: Invalid| blame(invalid.at(key));
        let (methods, spelt_methods) = methods(&experiment, registry).map_err(at("methods"))?;
        if experiment.repetitions == 0 {
            return Err(at("repetitions")(Invalid::new("there must be at least 1")).into());
        }
        experiment.stop.check().map_err(at("stop"))?;
        let (choices, spelt_problem) = problems(&experiment, registry).map_err(blame)?;
        let [ranks, starts] =
            [experiment.rank.len(), experiment.start.len()].map(|axis| axis.max(1));
        within_limit(&[choices.len(), ranks, starts, experiment.repetitions, methods.len()])
            .map_err(blame)?;
        let resolved = resolve(&document, &experiment, spelt_problem, spelt_methods);

        let problem = |(choice, entry)| {
            Problem::new(choice, entry, &experiment.read, &files, known)
                .map(Arc::new)
                .map_err(|e| blame(under(entry, e)))
        };
        let problems = choices.into_iter().map(problem).collect::<Result<Vec<_>, _>>()?;
        let layout = columns::layout(&problems, &methods);
        let origin = |index| {
            Origin::new(experiment.start.get(index).map(String::as_str), &experiment.read, &files)
                .map(Arc::new)
        };
        let origins =
            (0..starts).map(origin).collect::<Result<Vec<_>, _>>().map_err(at("start"))?;
        let programs = methods.iter().map(|method| {
            method.program().map(|it| it.hashes(document.folder(), &files)).transpose()
        });
        let programs = programs.collect::<Result<_, _>>().map_err(at("methods"))?;
        files.announce();
        let settings = Setting::all(&problems, &experiment.rank, &origins).map_err(blame)?;
        let plan =
            Self { document, experiment, resolved, problems, settings, methods, layout, programs };
        let checked = plan.experiment.check_report(&plan.columns());
        checked.and_then(|()| check_runs(&plan)).map_err(|e| plan.document.blame(e))?;
        Ok(plan)
    }

    /// Reads and checks the data and the starts of these runs.
    pub(crate) fn load(&self, ids: impl IntoIterator<Item = usize>) -> Result<()> {
        let files = Files::new(self.document.folder(), &self.experiment.read);
        let mut starts = HashMap::new();
        // A figure of matrices shows the data, even if every run is stored.
        let pictured = 0..if self.experiment.shows_matrices() { self.len() } else { 0 };
        for id in ids.into_iter().chain(pictured) {
            let loaded = self.run(id).setting.load(&files, &mut starts);
            loaded.map_err(|invalid| self.document.blame(invalid))?;
        }
        files.announce();
        Ok(())
    }

    /// Refuses these runs if one would start a program that the user has not allowed.
    pub(crate) fn permit(&self, ids: impl IntoIterator<Item = usize>) -> Result<()> {
        let Some(program) = ids.into_iter().find_map(|id| self.run(id).method.program()) else {
            return Ok(());
        };
        let permitted = program
            .words()
            .and_then(|words| process::permit(&format!("run `{}`", words.join(" "))));
        Ok(permitted.map_err(|invalid| self.document.blame(invalid.at("methods")))?)
    }

    /// The memory that the largest loaded run needs, in bytes.
    pub(crate) fn memory(&self) -> f64 {
        let loaded = self.settings.iter().filter_map(|setting| setting.loaded().ok());
        loaded.map(|loaded| loaded.bytes).fold(0.0, f64::max)
    }

    /// Refuses loaded runs that this machine cannot hold.
    pub(crate) fn check_memory(&self) -> Result<()> {
        let fault = |error| Invalid::new(format!("{error}; make it smaller")).at("problem");
        Ok(check_memory(self.memory()).map_err(|error| self.document.blame(fault(error)))?)
    }

    pub(crate) fn name(&self) -> &str {
        &self.experiment.name
    }

    pub(crate) fn len(&self) -> usize {
        self.settings.len() * self.experiment.repetitions * self.methods.len()
    }

    pub(crate) fn run(&self, id: usize) -> Run<'_> {
        let (instance, method) = (id / self.methods.len(), &self.methods[id % self.methods.len()]);
        let repetitions = self.experiment.repetitions;
        let (setting, repetition) =
            (&self.settings[instance / repetitions], instance % repetitions);
        let seed = instance_seed(self.experiment.seed, repetition);
        Run { id, instance, setting, repetition, seed, method, stop: &self.experiment.stop }
    }

    /// The name of a run's record: a hash of all that its outcome depends on, and of nothing else.
    pub(crate) fn key(&self, id: usize) -> String {
        let Run { setting, seed, method, stop, .. } = self.run(id);
        let instance = (&setting.problem.content, setting.rank, seed, &setting.origin.content);
        // 60s is 1min.
        let stop = (StopSpec { time: None, ..stop.clone() }, stop.time());
        let files = &self.programs[id % self.methods.len()];
        let method = (method.name(), method.code(), method.in_effect(), files);
        let trace = self.experiment.dense_trace();
        // The times of a debug build say nothing about a release build.
        digest(&(provenance::CODE, provenance::PROFILE, instance, method, stop, trace))
    }

    /// All the columns of `runs.csv`.
    pub(crate) fn columns(&self) -> Vec<String> {
        let own = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect::<Vec<_>>();
        [
            own(&["run", "method", "repetition"]),
            self.layout.method_parameters.clone(),
            own(&["problem"]),
            self.layout.problem_parameters.clone(),
            own(&["instance", "seed", "objective"]),
            distinct(self.problems.iter().flat_map(|problem| {
                let (name, has_domain) = (problem.choice.name(), problem.choice.domain.is_some());
                [result_columns(name), certificate_columns(name, has_domain)].concat()
            })),
            own(if self.programs.iter().any(Option::is_some) { &[WALL_SECONDS] } else { &[] }),
        ]
        .concat()
    }

    /// What a run has in the columns before its results.
    pub(crate) fn identity(&self, run: &Run) -> Fields {
        let problem = &run.setting.problem;
        let own = named([
            ("run", run.id.into()),
            ("method", run.method.name().into()),
            ("repetition", run.repetition.into()),
            ("problem", problem.choice.name().into()),
            ("rows", problem.facts.rows.into()),
            ("cols", problem.facts.cols.into()),
            ("rank_bound", run.setting.rank.into()),
            ("instance", run.instance.into()),
            ("seed", run.seed.into()),
            ("objective", self.objective(run).into()),
            ("start", run.setting.origin.name.as_str().into()),
        ]);
        let method = (run.method.parameters.iter())
            .map(|(name, cell)| (columns::of_method(name), cell.clone()));
        let taken = &self.layout.method_parameters;
        let problem = (problem.choice.parameters.iter())
            .filter(|(name, _)| name != "rows" && name != "cols")
            .map(|(name, cell)| (columns::of_problem(name, taken), cell.clone()));
        method.chain(problem).chain(own).collect()
    }

    /// A number that the runs with the same f and rank bound share, whatever their starts.
    pub(crate) fn objective(&self, run: &Run) -> usize {
        match run.setting.problem.facts.fixed {
            true => run.setting.number * self.experiment.repetitions,
            false => run.setting.number * self.experiment.repetitions + run.repetition,
        }
    }

    /// What the user should hear before the runs start.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let uncounted = self.methods.iter().flat_map(|method| self.uncounted(method));
        let formulas = self.experiment.unset_formulas();
        distinct(self.idle_repetitions().into_iter().chain(uncounted).chain(formulas))
    }

    /// A warning for each count that the experiment relies on, and that `method` does not report.
    fn uncounted(&self, method: &MethodChoice) -> Vec<String> {
        let Experiment { name, stop, figures, .. } = &self.experiment;
        let (has_passes, is_program) = match method.engine() {
            Ok(Engine::Program(program)) => (program.reports_passes == Some(true), true),
            Ok(Engine::Bayes(_)) => (true, false),
            Ok(Engine::Equation(_)) => (false, false),
            _ => return Vec::new(),
        };
        let (method, mut warnings) = (method.name(), Vec::new());
        for count in counts().filter(|&count| !(count == "passes" && has_passes)) {
            let shown = figures.iter().flatten().filter(|figure| {
                figure.shows(count) && figure.filter.admits("method", &method.into())
            });
            let effects =
                shown.map(|figure| format!("the figure `{}` has no curve for it", figure.name));
            let budget = (count == "passes" && stop.passes.is_some())
                .then(|| "`stop.passes` does not end it".into());
            let effects = Vec::from_iter(budget.into_iter().chain(effects)).join(", and ");
            let remedy = if count == "passes" && is_program {
                "; if its iterates have `passes`, add `reports_passes: true`"
            } else {
                ""
            };
            warnings.extend((!effects.is_empty()).then(|| {
                format!("{name}: `{method}` does not report `{count}`, so {effects}{remedy}")
            }));
        }
        warnings
    }

    /// A warning, if no repetition can differ from the first.
    fn idle_repetitions(&self) -> Option<String> {
        let is_fixed = |setting: &Setting| {
            let facts = &setting.problem.facts;
            facts.fixed && setting.origin.is_fixed(facts.fixed_start)
        };
        let (name, count) = (self.name(), self.experiment.repetitions);
        (count > 1 && self.settings.iter().all(is_fixed)).then(|| format!("{name}: the {count} repetitions have the same data and start, so only their times can differ; for restarts, add `start: random`"))
    }

    /// The hash of every file that the experiment reads.
    pub(crate) fn data(&self) -> Hashes {
        let of_problems = self.problems.iter().flat_map(|problem| problem.facts.data.clone());
        let of_programs = self.programs.iter().flatten().flat_map(Hashes::clone);
        let of_starts = self.settings.iter().filter_map(|setting| setting.origin.file.clone());
        of_problems.chain(of_programs).chain(of_starts).collect()
    }

    /// Whether a figure could show every solution cell by cell.
    pub(crate) fn can_be_pictured(&self) -> bool {
        let Facts { rows, cols, .. } = self.problems[0].facts;
        self.problems.len() == 1
            && rows.saturating_mul(cols) <= MOST_PICTURED_CELLS
            && self.len() <= MOST_PICTURED_RUNS
    }

    /// Factors that a figure could show are always kept, so that adding one reruns nothing.
    pub(crate) fn keeps_factors(&self) -> bool {
        self.experiment.factors || self.can_be_pictured()
    }

    pub(crate) fn needs_factors(&self) -> bool {
        self.experiment.factors || self.experiment.shows_matrices()
    }
}

/// Refuses methods, tables and figures that these runs do not suit.
fn check_runs(plan: &Plan) -> Result<(), Invalid> {
    let logistic = ("loss".to_owned(), "logistic".into());
    let mut problems = plan.problems.iter().map(|problem| &problem.choice);
    let unsuited = problems.find(|p| p.name() != "completion" || p.parameters.contains(&logistic));
    let has_bayes =
        plan.methods.iter().any(|method| matches!(method.engine(), Ok(Engine::Bayes(_))));
    if let Some(problem) = unsuited.filter(|_| has_bayes) {
        let need =
            "it predicts observed entries, so it needs a `completion` whose loss is not logistic";
        return refuse(
            "methods",
            format!("`bayes` does not suit this `{}`: {need}", problem.name()),
        );
    }
    if plan.experiment.shows_matrices() && !plan.can_be_pictured() {
        let limits = format!(
            "`from: matrices` can show one problem of at most {MOST_PICTURED_CELLS} cells, and {MOST_PICTURED_RUNS} runs"
        );
        return refuse("figures", limits);
    }
    match plan.experiment.tables.iter().position(|table| table.kind == Kind::Cost) {
        Some(index) if plan.experiment.stop != StopSpec::after(1) => {
            let fault = Invalid::new("a cost table is about one step; set `stop: {iterations: 1}`");
            Err(fault.at_index(index).at("tables"))
        }
        _ => Ok(()),
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_version_of_a_method_changes_its_keys_alone() {
        #[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
        struct Nothing {}

        let keys = |version| {
            let mut registry = Registry::builtin();
            registry.version(version);
            registry.method("mine", "", |Nothing {}| Ok(lowrank_solver::Rfd::default()));
            let text = "problem: lkb\nmethods: [rfd, mine]";
            let plan =
                Plan::new(Document::parse("demo".as_ref(), text.into()).unwrap(), &registry, &[]);
            plan.map(|plan| [plan.key(0), plan.key(1)]).unwrap()
        };
        let (old, new) = (keys("1"), keys("2"));
        assert!(old[0] == new[0] && old[1] != new[1]);
    }
}
