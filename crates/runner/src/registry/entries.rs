//! Adding methods and problems by name.

use lowrank_solver::{Domain, Method};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_yaml::Value;

use super::bayes::Bayes;
use super::catalogue::{Catalogue, Choice, Code};
use super::family::Family;
use super::files::Files;
use super::program::{self, Program};
use crate::spec::PreconditionerSpec;
use crate::support::provenance;
use crate::support::rows::named;
use crate::support::yaml::{self, Invalid};

type BuildMethod = dyn Fn(&Value) -> Result<Box<dyn Method>, Invalid> + Send + Sync;
type BuildProblem = dyn Fn(&Value, &Files) -> Result<Family, Invalid> + Send + Sync;
pub(crate) type Maker = Box<dyn Fn() -> Result<Box<dyn Method>, Invalid> + Send + Sync>;
pub(crate) type MethodChoice = Choice<BuildMethod>;
pub(crate) type ProblemChoice = Choice<BuildProblem>;

/// The parameters of an entry that has none.
#[derive(Deserialize, JsonSchema, Serialize)]
pub(super) struct Nothing {}

/// Those of the solvers for matrix equations. Their types tell them apart.
#[derive(Deserialize, JsonSchema, Serialize)]
struct Adi {}

#[derive(Deserialize, JsonSchema, Serialize)]
struct Alternating {}

/// The methods and problems that an experiment can name.
///
/// An entry declares its parameters as a struct that derives serde's `Deserialize` and `Serialize`
/// and schemars' `JsonSchema`. The harness then refuses unknown keys, sweeps over lists, gives each
/// parameter a column of the results, and shows the fields' doc comments in `lowrank list`.
pub struct Registry {
    pub(crate) methods: Catalogue<BuildMethod>,
    pub(crate) problems: Catalogue<BuildProblem>,
    /// The version of the entries that are added next.
    code: Code,
}

impl Registry {
    /// With the entries that `register` adds, which are this crate's own.
    pub(super) fn with_own(register: impl FnOnce(&mut Self)) -> Self {
        let mut registry = Self {
            methods: Catalogue::new("method", "name"),
            problems: Catalogue::new("problem", "kind"),
            code: Code::Version(provenance::CODE.into()),
        };
        register(&mut registry);
        let elsewhere = |why: &'static str| Box::new(move |_: &Value| Err(Invalid::new(why)));
        let about =
            "the automatic fit of `solve`, for a completion; it learns its rank and penalties";
        let why = "`bayes` is the automatic fit; to make it, give neither a method nor a rank to `solve` or `fit`";
        registry.methods.add::<Bayes>("bayes", about, &registry.code, elsewhere(why));
        let why =
            "this method solves matrix equations, in an experiment or through `lowrank equation`";
        let about = "low-rank ADI, for a matrix equation of two terms; a baseline";
        registry.methods.add::<Adi>("adi", about, &registry.code, elsewhere(why));
        let about = "alternating Galerkin solves that raise the rank, for any matrix equation";
        registry.methods.add::<Alternating>("alternating", about, &registry.code, elsewhere(why));
        let about = "a solver in any language, run as a program and scored here";
        let why = "an outside program can run only in an experiment";
        registry.methods.add::<Program>(program::NAME, about, &registry.code, elsewhere(why));
        Self { code: Code::Program, ..registry }
    }

    /// Adds or replaces a method, with one line `about` it. `build` is called once to check the
    /// parameters, and again for every run, so a method may keep state.
    pub fn method<P, M>(
        &mut self,
        name: &str,
        about: &str,
        build: impl Fn(P) -> Result<M, Invalid> + Send + Sync + 'static,
    ) where
        P: DeserializeOwned + Serialize + JsonSchema + 'static,
        M: Method + 'static,
    {
        let build = move |value: &Value| Ok(Box::new(build(yaml::read(value)?)?) as _);
        self.methods.add::<P>(name, about, &self.code, Box::new(build));
    }

    /// Adds or replaces a problem, with one line `about` it. `build` checks the parameters and
    /// reads any files, before any run starts. Costly generation belongs in the [`Family`].
    pub fn problem<P>(
        &mut self,
        name: &str,
        about: &str,
        build: impl Fn(P, &Files) -> Result<Family, Invalid> + Send + Sync + 'static,
    ) where
        P: DeserializeOwned + Serialize + JsonSchema + 'static,
    {
        let build = move |value: &Value, files: &Files| build(yaml::read(value)?, files);
        self.problems.add::<P>(name, about, &self.code, Box::new(build));
    }

    /// Looks a method up for use outside an experiment. `entry` is YAML, such as `rfdr` or
    /// `{name: rfdr, alpha: bb}`. Returns its name, and a function that makes it afresh for each run.
    /// With `keep_start`, any `fresh_start` is turned off, as random restarts need.
    ///
    /// # Errors
    /// If the method or a parameter is unknown, or a value is out of range or a list.
    pub fn maker(&self, entry: &str, keep_start: bool) -> Result<(String, Maker), Invalid> {
        let mut methods =
            self.methods.sweep(&serde_yaml::from_str(entry).map_err(Invalid::new)?)?;
        let only = methods.pop().filter(|_| methods.is_empty());
        let mut method = only.ok_or(Invalid::new("give one value for each parameter"))?;
        if keep_start && method.entry.declares("fresh_start") {
            method.value["fresh_start"] = false.into();
        }
        method.build()?;
        Ok((method.name().into(), Box::new(move || method.build())))
    }

    /// Keeps the stored runs of the entries that are added after this call for as long as `version`
    /// stays the same. Without it, they are run again whenever your program changes.
    pub fn version(&mut self, version: &str) {
        self.code = Code::Version(version.into());
    }
}

/// What runs a method.
pub(crate) enum Engine {
    /// The solver's own driver, with the steps of [`MethodChoice::build`].
    Driver,
    Program(Program),
    /// The automatic fit.
    Bayes(lowrank_fit::Options),
    Equation(lowrank_equations::Method),
}

impl MethodChoice {
    /// Fails only for parameters that a plan refuses.
    pub(crate) fn engine(&self) -> Result<Engine, Invalid> {
        Ok(match &self.value {
            value if self.takes::<Program>() => Engine::Program(yaml::read(value)?),
            value if self.takes::<Bayes>() => Engine::Bayes(yaml::read::<Bayes>(value)?.options()?),
            _ if self.takes::<Adi>() => Engine::Equation(lowrank_equations::Method::Adi),
            _ if self.takes::<Alternating>() => {
                Engine::Equation(lowrank_equations::Method::Alternating)
            }
            _ => Engine::Driver,
        })
    }

    /// What to start, if this method is an outside program.
    pub(crate) fn program(&self) -> Option<Program> {
        if let Ok(Engine::Program(program)) = self.engine() { Some(program) } else { None }
    }

    /// The release after `version` that changed its steps. Of a user's method, none is known.
    pub(crate) fn revised_since(&self, version: &str) -> Option<&'static str> {
        super::revisions::since(&self.entry.name, version)
            .filter(|_| self.code() == provenance::CODE)
    }

    pub(crate) fn build(&self) -> Result<Box<dyn Method>, Invalid> {
        (self.entry.build)(&self.value)
    }
}

impl ProblemChoice {
    pub(crate) fn build(&self, files: &Files) -> Result<Family, Invalid> {
        let family = (self.entry.build)(&self.value, files)?;
        let family = self.domain.into_iter().try_fold(family, Family::within)?;
        let Some((_, spec)) = &self.preconditioner else { return Ok(family) };
        super::preconditioner::apply(family, spec, files)
    }

    /// This problem in the experiment's `domain`, which then counts as one more parameter.
    pub(crate) fn within(mut self, domain: Option<Domain>) -> Self {
        self.parameters.extend(domain.map(|domain| ("domain".into(), domain.name().into())));
        Self { domain, ..self }
    }

    /// This problem under each of the preconditioners, which then count as one more parameter.
    pub(crate) fn under_each(self, specs: &[PreconditionerSpec]) -> Vec<Self> {
        let under = |(place, spec): (usize, &PreconditionerSpec)| Self {
            entry: self.entry.clone(),
            value: self.value.clone(),
            parameters: [self.parameters.clone(), named([("preconditioner", spec.name().into())])]
                .concat(),
            rank: self.rank,
            domain: self.domain,
            preconditioner: Some((place, spec.clone())),
        };
        if specs.is_empty() { vec![self] } else { specs.iter().enumerate().map(under).collect() }
    }
}
