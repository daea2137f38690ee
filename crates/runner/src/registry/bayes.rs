//! The method `bayes`: the automatic fit of `lowrank solve`.

use lowrank_fit::{Options, Units};
use lowrank_solver::Error;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::support::yaml::Invalid;

#[derive(Deserialize, JsonSchema, Serialize)]
pub(super) struct Bayes {
    /// Whether each column has its own units, or all share one; by default the data decide
    #[schemars(with = "Option<String>", extend("enum" = ["own", "shared", "rows"]))]
    units: Option<Units>,
    /// It ends once a sweep gains less than this for each entry
    tolerance: Option<f64>,
}

impl Bayes {
    pub(super) fn options(self) -> Result<Options, Invalid> {
        let check = |x| Error::require(0.0 < x && x < 1.0, "tolerance", x, "above 0 and below 1");
        let mut options = Options::default();
        (options.units, options.tolerance) = (self.units, self.tolerance.map(check).transpose()?);
        Ok(options)
    }
}
