//! What an experiment file may say. `docs/experiments.md` describes it for users.

use std::num::NonZeroU64;

use lowrank_data::ReadOptions;
use lowrank_solver::Domain;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_yaml::Value;

use super::claim::ClaimSpec;
use super::figure::FigureSpec;
use super::formula::{check_formula, formulas};
use super::look::Notes;
use super::names::check_name;
use super::preconditioner::PreconditionerSpec;
use super::stop::StopSpec;
use super::table::TableSpec;
use crate::support::error::Result;
use crate::support::yaml::{self, Document, Invalid, refuse};

/// An experiment of lowrank: methods to run on a problem, and what to show of the results.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct Experiment {
    /// The folder of the results. The default is the name of this file.
    #[serde(default)]
    pub name: String,
    /// The question that the experiment answers, for its report
    pub description: Option<String>,
    /// Its answer in plain words, with which the report opens. Back it with `claims`.
    pub finding: Option<String>,
    /// The heading under which the report groups it with others
    pub topic: Option<String>,
    /// With the repetition, it decides every random number
    #[serde(default)]
    pub seed: u64,
    /// How many random instances each problem has
    #[serde(default = "one")]
    pub repetitions: usize,
    /// The function to minimise, or a list of them. A list in place of a value is a sweep.
    #[schemars(with = "Vec<serde_json::Value>")]
    pub problem: Vec<Value>,
    /// The bound r on the rank
    #[serde(default)]
    pub rank: Vec<usize>,
    /// `own` (the problem's, and the default), `zero`, `spectral`, `random` or a matrix file. A list is a sweep.
    #[serde(default)]
    pub start: Vec<String>,
    /// `own` (the problem's, if it has one, and the default), `none`, or the files `left` and `right`. A list is a sweep.
    #[serde(default)]
    pub preconditioner: Vec<PreconditionerSpec>,
    /// `psd` or `correlation` keeps X positive semidefinite, or that with a unit diagonal. The default is the problem's own.
    pub domain: Option<DomainName>,
    /// How to read data files that are ambiguous
    #[serde(default)]
    pub read: ReadOptions,
    /// The methods to compare. A list in place of a value is a sweep.
    #[schemars(with = "Vec<serde_json::Value>")]
    pub methods: Vec<Value>,
    /// The first condition met ends a run
    #[serde(default = "usual_stop")]
    pub stop: StopSpec,
    /// Whether to keep the iterates between the first and the last
    #[serde(default = "yes")]
    pub traces: bool,
    /// Traces keep every iterate up to this one, and then a quarter as many each time the iteration doubles
    #[serde(default = "thousand")]
    pub thin_after: NonZeroU64,
    /// Whether to save the factors of each last iterate
    #[serde(default)]
    pub factors: bool,
    /// Statements about the runs, which pass or fail
    #[serde(default)]
    pub claims: Vec<ClaimSpec>,
    /// The figures to draw. The default is one of convergence.
    pub figures: Option<Vec<FigureSpec>>,
    /// The tables to write
    #[serde(default)]
    pub tables: Vec<TableSpec>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DomainName {
    General,
    Psd,
    Correlation,
}

impl From<DomainName> for Domain {
    fn from(name: DomainName) -> Self {
        match name {
            DomainName::General => Self::General,
            DomainName::Psd => Self::Psd,
            DomainName::Correlation => Self::Correlation,
        }
    }
}

fn usual_stop() -> StopSpec {
    StopSpec::after(1000)
}

fn yes() -> bool {
    true
}

fn thousand() -> NonZeroU64 {
    NonZeroU64::new(1000).expect("not zero")
}

fn one() -> usize {
    1
}

impl Experiment {
    /// The last iterate before traces are thinned, or `None` if they keep only their two ends.
    pub(crate) fn dense_trace(&self) -> Option<u64> {
        self.traces.then_some(self.thin_after.get())
    }

    pub(crate) fn shows_matrices(&self) -> bool {
        self.figures.iter().flatten().any(FigureSpec::shows_matrices)
    }

    /// A warning for each formula in a label that LaTeX will get as text.
    pub(crate) fn unset_formulas(&self) -> impl Iterator<Item = String> {
        let captioned =
            self.figures.iter().flatten().filter(|figure| figure.notes == Notes::Caption);
        let labels = captioned
            .map(|figure| &figure.labels)
            .chain(self.tables.iter().map(|table| &table.labels));
        let all = labels.flat_map(|labels| labels.values()).flat_map(|label| formulas(label));
        all.filter_map(|formula| {
            let (name, cause) = (&self.name, check_formula(formula).err()?);
            Some(format!("{name}: LaTeX gets the formula `{formula}` as text, since {cause}"))
        })
    }

    /// Refuses tables, figures and claims that results with these `columns` cannot give.
    pub(crate) fn check_report(&self, columns: &[String]) -> Result<(), Invalid> {
        let figures = self.figures.as_deref().unwrap_or_default();
        check_each("figures", figures, |figure| &figure.name, |figure| figure.check(columns))?;
        check_each("tables", &self.tables, |table| &table.name, |table| table.check(columns))?;
        let mut claims = self.claims.iter().enumerate();
        claims
            .try_for_each(|(i, claim)| claim.check(columns).map_err(|e| e.at_index(i).at("claims")))
    }

    pub(crate) fn read(document: &Document) -> Result<Self> {
        let checked = yaml::read(document.root()).and_then(|mut experiment: Self| {
            if experiment.name.is_empty() {
                let stem = document.path().file_stem().unwrap_or_default();
                experiment.name = stem.to_string_lossy().into();
            }
            check_name(&experiment.name).map_err(|e| e.at("name"))?;
            if ["index.html", "readme.md"].contains(&experiment.name.to_lowercase().as_str()) {
                return refuse("name", "the report has this name; choose another");
            }
            Ok(experiment)
        });
        Ok(checked.map_err(|invalid| document.blame(invalid))?)
    }
}

fn check_each<T>(
    section: &str,
    entries: &[T],
    name: fn(&T) -> &String,
    check: impl Fn(&T) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    entries.iter().enumerate().try_for_each(|(index, entry)| {
        let repeated =
            entries[..index].iter().any(|other| name(other).eq_ignore_ascii_case(name(entry)));
        let named = match repeated {
            true => Err(Invalid::new("an earlier entry has this name; choose another")),
            false => check_name(name(entry)),
        };
        named
            .map_err(|e| e.at("name"))
            .and_then(|()| check(entry))
            .map_err(|e| e.at_index(index).at(section))
    })
}
