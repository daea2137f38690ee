//! A method: X ← the best approximation of rank r to X − α·∇f(X) + momentum·(X − the X before).

use lowrank::Invalid;
use lowrank::solver::{Block, Error, Halt, Iterate, Method, Step};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, JsonSchema, Serialize)]
#[serde(default)]
pub struct Parameters {
    /// The step along the gradient
    alpha: f64,
    /// The share of the last move that is repeated
    momentum: f64,
}

impl Default for Parameters {
    fn default() -> Self {
        Self { alpha: 0.1, momentum: 0.5 }
    }
}

pub struct HeavyBall {
    parameters: Parameters,
    before: Option<Block>,
}

pub fn new(parameters: Parameters) -> Result<HeavyBall, Invalid> {
    let Parameters { alpha, momentum } = parameters;
    Error::require(alpha > 0.0, "alpha", alpha, "positive")?;
    Error::require((0.0..1.0).contains(&momentum), "momentum", momentum, "from 0 to below 1")?;
    Ok(HeavyBall { parameters, before: None })
}

impl Method for HeavyBall {
    fn step<'m>(&mut self, x: &Iterate<'m>) -> Step<'m> {
        let Parameters { alpha, momentum } = self.parameters;
        // Dense, to be brief. For large problems, pass `large_svd` an `Operator` for this sum.
        let here = x.point().to_dense();
        let mut target = here.clone();
        x.gradient().for_each_entry(&mut |i, j, slope| target[(i, j)] -= alpha * slope);
        let pushed = self
            .before
            .replace(here.clone())
            .map(|before| target.plus(momentum, &here.plus(-1.0, &before)));

        // The meter counts each SVD and each value. Momentum is dropped where it would raise f.
        let meter = x.meter();
        let project = |z: Block| meter.trial_at(meter.large_svd(&z, meter.rank()), 0.0);
        let mut trials = pushed.into_iter().chain([target]).map(project);
        trials.find(|trial| trial.value <= x.value()).map(|trial| trial.point).ok_or(Halt::Stalled)
    }
}
