//! `penalty:`, on a problem that fits data.

use lowrank_problems::{Instance, Loss};
use lowrank_solver::Error;

use super::given::values;
use crate::registry::Family;
use crate::support::yaml::Invalid;

/// As in `solve`, the penalty is rounded off at the size of a typical observation.
pub(super) fn penalised(
    family: Family,
    penalty: Option<f64>,
    loss: Loss,
) -> Result<Family, Invalid> {
    let lambda = penalty.unwrap_or(0.0);
    let is_valid = lambda >= 0.0 && lambda.is_finite();
    Error::require(is_valid, "penalty", lambda, "finite and not negative")?;
    let penalise = move |instance: Instance| {
        let data = instance.data()?;
        let observations =
            data.iter().filter(|(key, _)| ["data", "target", "values"].contains(key));
        let (sum, count) = observations
            .flat_map(|(_, matrix)| values(matrix))
            .fold((0.0, 0.0), |(sum, count), a| (sum + a * a, count + 1.0));
        let tau = if loss == Loss::Logistic || sum == 0.0 { 1.0 } else { f64::sqrt(sum / count) };
        Ok(instance.penalised(lambda, tau)?)
    };
    Ok(if lambda > 0.0 { family.map(penalise) } else { family })
}
