//! From the entries of an experiment to each choice of a method and of a problem.

use serde_yaml::Value;

use super::problem::under;
use crate::registry::{Engine, MethodChoice, ProblemChoice, Registry};
use crate::spec::limits::within_limit;
use crate::spec::{Experiment, cost};
use crate::support::yaml::{self, Document, Invalid, refuse};

/// Every choice of a method, and the entries of `methods:` with their defaults.
pub(super) fn methods(
    experiment: &Experiment,
    registry: &Registry,
) -> Result<(Vec<MethodChoice>, Vec<Value>), Invalid> {
    let (mut methods, mut spelt) = (Vec::new(), Vec::new());
    for (index, entry) in experiment.methods.iter().enumerate() {
        let here = |invalid: Invalid| invalid.at_index(index);
        let choices = registry.methods.sweep(entry).map_err(here)?;
        choices.iter().try_for_each(|choice| check(choice, experiment)).map_err(here)?;
        spelt.push(registry.methods.spelt_out(entry, &choices[0])?);
        methods.extend(choices);
        within_limit(&[methods.len()])?;
    }
    let none = || Invalid::new("there is no method; add one such as `- name: rfdr`");
    (!methods.is_empty()).then_some((methods, spelt)).ok_or_else(none)
}

fn check(choice: &MethodChoice, experiment: &Experiment) -> Result<(), Invalid> {
    let program = match choice.engine()? {
        Engine::Program(program) => program,
        Engine::Driver => return choice.build().map(drop),
        Engine::Bayes(_) | Engine::Equation(_) => return Ok(()),
    };
    // A label may be older than a method of that name, so only a clash in this experiment counts.
    let is_label =
        |entry: &Value| entry.as_str().or(entry["name"].as_str()) == Some(&program.label);
    if program.label.trim().is_empty()
        || cost::claims(&program.label).is_some()
        || experiment.methods.iter().any(is_label)
    {
        return refuse("label", "give the program a name that no method has");
    }
    program.words().and(program.timeout(&experiment.stop)).map(drop)
}

/// A choice of a problem, and its entry if `problem:` has several.
type Chosen = (ProblemChoice, Option<usize>);

/// Every choice of a problem, and `problem:` with its defaults.
pub(super) fn problems(
    experiment: &Experiment,
    registry: &Registry,
) -> Result<(Vec<Chosen>, Value), Invalid> {
    let (mut problems, mut spelt) = (Vec::new(), Vec::new());
    for (index, given) in experiment.problem.iter().enumerate() {
        let entry = (experiment.problem.len() > 1).then_some(index);
        let choices = registry.problems.sweep(given).map_err(|e| under(entry, e))?;
        spelt.push(registry.problems.spelt_out(given, &choices[0])?);
        within_limit(&[choices.len(), experiment.preconditioner.len()])?;
        let choices = choices.into_iter().map(|it| it.within(experiment.domain.map(Into::into)));
        let choices = choices.flat_map(|it| it.under_each(&experiment.preconditioner));
        problems.extend(choices.map(|choice| (choice, entry)));
        within_limit(&[problems.len()])?;
    }
    match spelt.len() {
        0 => Err(under(None, Invalid::new("there is no problem; add one such as `kind: lkb`"))),
        1 => Ok((problems, spelt.remove(0))),
        _ => Ok((problems, spelt.into())),
    }
}

pub(super) fn resolve(
    document: &Document,
    experiment: &Experiment,
    problem: Value,
    methods: Vec<Value>,
) -> serde_json::Value {
    let Experiment { name, seed, repetitions, stop, traces, factors, .. } = experiment;
    let mut root = document.root().as_mapping().cloned().unwrap_or_default();
    let spelt: [(&str, Value); 8] = [
        ("name", name.as_str().into()),
        ("seed", (*seed).into()),
        ("repetitions", (*repetitions).into()),
        ("problem", problem),
        ("methods", methods.into()),
        ("stop", serde_yaml::to_value(stop).unwrap_or_default()),
        ("traces", (*traces).into()),
        ("factors", (*factors).into()),
    ];
    root.extend(spelt.map(|(key, value)| (key.into(), value)));
    yaml::to_json(&root.into())
}
