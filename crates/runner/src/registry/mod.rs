//! The methods and problems that an experiment can name.

mod equations;
mod methods;
mod problems;

use std::path::Path;
use std::sync::Arc;

use lowrank_problems::files::{Data, ReadOptions};
use lowrank_problems::{Instance, Matrix};
use lowrank_solver::Method;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_yaml::Value;

pub(crate) use problems::LossName;

use crate::table::{Cell, Fields};
use crate::yaml::{self, Invalid};

/// Something built from YAML, with its parameters as result columns, defaults included.
pub(crate) struct Configured<T> {
    pub name: String,
    pub parameters: Fields,
    pub built: T,
}

/// The parameters of an entry that has none.
#[derive(serde::Deserialize, Serialize)]
struct Nothing {}

pub(crate) type MakeMethod = Box<dyn Fn() -> Result<Box<dyn Method>, Invalid> + Send + Sync>;
type Configure<T> = Box<dyn Fn(&Value, &Files) -> Result<(Fields, T), Invalid>>;

/// The entries of one sort, by name.
pub(crate) struct Catalogue<T> {
    sort: &'static str,
    /// The YAML key that holds the name.
    pub key: &'static str,
    entries: Vec<(String, Configure<T>)>,
}

impl<T> Catalogue<T> {
    fn add<P: DeserializeOwned + Serialize>(
        &mut self,
        name: &str,
        build: impl Fn(P, &Files) -> Result<T, Invalid> + 'static,
    ) {
        let configure = move |value: &Value, files: &Files| {
            let parameters: P = yaml::read(value)?;
            let resolved = serde_yaml::to_value(&parameters).map_err(Invalid::new)?;
            let given = resolved.as_mapping().into_iter().flatten().filter(|(_, v)| !v.is_null());
            let fields = given.map(|(k, v)| (Cell::from_yaml(k).to_string(), Cell::from_yaml(v)));
            Ok((fields.collect(), build(parameters, files)?))
        };
        self.entries.retain(|(known, _)| known != name);
        self.entries.push((name.into(), Box::new(configure)));
    }

    pub(crate) fn configure(
        &self,
        name: &str,
        parameters: &Value,
        files: &Files,
    ) -> Result<Configured<T>, Invalid> {
        let Some((_, configure)) = self.entries.iter().find(|(known, _)| known == name) else {
            let known: Vec<_> = self.entries.iter().map(|(known, _)| known).collect();
            return Err(Invalid::unknown(self.sort, name, &known).at(self.key));
        };
        let (parameters, built) = configure(parameters, files)?;
        Ok(Configured { name: name.into(), parameters, built })
    }
}

/// The methods and problems that an experiment can name.
///
/// An entry declares its parameters as a serde struct. The harness then refuses unknown keys,
/// sweeps over lists, and gives each parameter a column of the results.
pub struct Registry {
    pub(crate) methods: Catalogue<MakeMethod>,
    pub(crate) problems: Catalogue<Family>,
}

impl Registry {
    /// Everything that the `lowrank` command knows.
    pub fn builtin() -> Self {
        let mut registry = Self {
            methods: Catalogue { sort: "method", key: "name", entries: Vec::new() },
            problems: Catalogue { sort: "problem", key: "kind", entries: Vec::new() },
        };
        methods::register(&mut registry);
        problems::register(&mut registry);
        equations::register(&mut registry);
        registry
    }

    /// Adds or replaces a method. `build` is called once to check the parameters, and again for
    /// every run, so a method may keep state.
    pub fn method<P, M>(&mut self, name: &str, build: fn(&P) -> Result<M, Invalid>)
    where
        P: DeserializeOwned + Serialize + Send + Sync + 'static,
        M: Method + 'static,
    {
        self.methods.add(name, move |parameters: P, _| {
            build(&parameters)?;
            Ok(Box::new(move || Ok(Box::new(build(&parameters)?) as Box<dyn Method>)) as MakeMethod)
        });
    }

    /// Adds or replaces a problem. `build` checks the parameters and reads any files, before any
    /// run starts. Costly generation belongs in the [`Family`].
    pub fn problem<P>(&mut self, name: &str, build: fn(P, &Files) -> Result<Family, Invalid>)
    where
        P: DeserializeOwned + Serialize + 'static,
    {
        self.problems.add(name, build);
    }
}

type Generate = Box<dyn Fn(usize, u64) -> Result<Instance, Invalid> + Send + Sync>;
type CheckRank = Box<dyn Fn(usize) -> Result<f64, Invalid> + Send + Sync>;

/// A problem with its parameters set: one instance for each rank bound and seed.
pub struct Family {
    pub(crate) shape: (usize, usize),
    pub(crate) generate: Generate,
    pub(crate) check: CheckRank,
    pub(crate) default_rank: Option<usize>,
    /// The rank of the problem's own start, if it does not follow the bound.
    pub(crate) start_rank: usize,
    /// Matrices to show beside the solutions, by name.
    pub(crate) pictures: Vec<(&'static str, Matrix)>,
}

impl Family {
    /// Instances of this `shape`, made by `generate(rank, seed)` when a run needs one.
    pub fn generated(
        shape: (usize, usize),
        generate: impl Fn(usize, u64) -> Result<Instance, Invalid> + Send + Sync + 'static,
    ) -> Self {
        let (generate, check) = (Box::new(generate), Box::new(|_| Ok(0.0)));
        Self { shape, generate, check, default_rank: None, start_rank: 0, pictures: Vec::new() }
    }

    /// The same instance for every rank and seed. If it starts at a given matrix, the rank of that
    /// matrix is the default bound, and the instance's `minimum` holds for that bound alone.
    pub fn fixed(instance: Instance) -> Self {
        let own_rank = match &instance.start {
            lowrank_problems::Start::At(point) => Some(point.rank()),
            _ => None,
        };
        let (shape, instance) = (instance.objective.shape(), Arc::new(instance));
        let family = Self::generated(shape, move |rank, _| {
            let mut instance = Instance::clone(&instance);
            instance.minimum = instance.minimum.filter(|_| own_rank.is_none_or(|own| own == rank));
            Ok(instance)
        });
        Self { default_rank: own_rank, start_rank: own_rank.unwrap_or(0), ..family }
    }

    /// Refuses, before any run starts, each rank bound for which `check` fails. Otherwise `check`
    /// returns how many numbers the objective and its evaluations hold, to refuse what cannot fit.
    #[must_use]
    pub fn check(
        self,
        check: impl Fn(usize) -> Result<f64, Invalid> + Send + Sync + 'static,
    ) -> Self {
        Self { check: Box::new(check), ..self }
    }
}

/// The files beside an experiment file.
pub struct Files<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) read: &'a ReadOptions,
}

impl Files<'_> {
    /// The matrix in the file at `path`, which is relative to the experiment file.
    ///
    /// # Errors
    /// If the file is missing or malformed.
    pub fn matrix(&self, path: &str) -> Result<Matrix, Invalid> {
        self.data(path).map(|data| data.matrix)
    }

    pub(crate) fn data(&self, path: &str) -> Result<Data, Invalid> {
        let path = self.folder.join(path);
        crate::data::read(&path, self.read).map_err(|error| match self.similar(&path) {
            Some(name) => Invalid::new(format!("{error}; did you mean `{name}`?")),
            None if error.message.contains("`--") => Invalid::new(format!(
                "{error} (here, write `--key value` as `read: {{key: value}}`)"
            )),
            None => Invalid::new(error),
        })
    }

    /// If `missing` is indeed missing, a file beside it with nearly its name.
    fn similar(&self, missing: &Path) -> Option<String> {
        let name = missing.file_name().filter(|_| !missing.exists())?.to_string_lossy();
        let folder = Path::new(".").join(missing.parent()?).read_dir().ok()?;
        let names = folder.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
        let scored = names.map(|other| (strsim::damerau_levenshtein(&name, &other), other));
        scored.min().filter(|(distance, _)| *distance <= 2).map(|(_, other)| other)
    }
}
