//! An instance, ready to run on. A failure or a panic becomes a value.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lowrank_equations::Equation;
use lowrank_problems::Instance;
use lowrank_solver::{Point, Solver};

use crate::plan::Run;
use crate::registry::{Engine, MethodChoice, Posed};
use crate::spec::columns::FAILURES;
use crate::support::yaml::Invalid;

/// An instance and its start, shared by all the methods of a repetition.
pub(crate) struct Prepared {
    pub instance: Instance,
    pub start: Point,
    pub posed: Option<Arc<Posed>>,
}

impl Prepared {
    pub(super) fn equation(&self) -> Option<&Equation> {
        self.posed.as_ref().map(|posed| &posed.equation)
    }

    /// A solver at the start, with this `rank` bound and no stopping rule yet.
    pub(super) fn solver(&self, rank: usize) -> Solver<'_> {
        Solver::new(&*self.instance.objective, rank)
            .domain(self.instance.domain)
            .preconditioner(self.instance.preconditioner.as_deref())
            .start(self.start.clone())
    }

    /// Refuses a solver that our driver does not run, and so cannot keep in a semidefinite domain.
    pub(super) fn admit(&self, method: &MethodChoice) -> Result<(), Invalid> {
        let (name, domain) = (method.name(), self.instance.domain);
        if domain.is_semidefinite() && !matches!(method.engine()?, Engine::Driver) {
            let cause = format!("`{name}` cannot be kept in the domain `{}`", domain.name());
            return Err(Invalid::new(format!("{cause}; choose another method")));
        }
        Ok(())
    }
}

pub(crate) struct Failure {
    pub(super) stop: &'static str,
    pub message: String,
}

pub(crate) fn prepare(run: &Run) -> Result<Prepared, Failure> {
    with_start(generate(run)?, run)
}

/// The instance alone. Its `start` is the experiment's choice, not yet computed.
pub(crate) fn generate(run: &Run) -> Result<Instance, Failure> {
    guarded(|| {
        let loaded = run.setting.loaded()?;
        let mut instance = (loaded.family.generate)(run.setting.rank, run.seed)?;
        instance.start = loaded.start.clone().unwrap_or(instance.start);
        Ok(instance)
    })
}

pub(super) fn with_start(instance: Instance, run: &Run) -> Result<Prepared, Failure> {
    guarded(|| {
        // A semidefinite domain allows the full rank, and a start needs none so high.
        let rank = run.setting.rank.min(instance.objective.shape().0.saturating_sub(1));
        let start = instance.start.point(&*instance.objective, rank, run.seed)?;
        let posed =
            run.setting.loaded()?.family.pose.as_ref().map(|pose| pose(run.seed)).transpose()?;
        Ok(Prepared { instance, start, posed })
    })
}

pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Invalid>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => {
            result.map_err(|error| Failure { stop: FAILURES[0], message: error.to_string() })
        }
        Err(panic) => {
            let literal = panic.downcast_ref::<&str>().map(|&text| text.to_owned());
            let message = literal.or_else(|| panic.downcast_ref().cloned()).unwrap_or_default();
            Err(Failure { stop: FAILURES[1], message })
        }
    }
}
