//! An entry of `claims:`.

use schemars::JsonSchema;
use serde::Deserialize;

use super::filter::{Bounds, Filter};
use crate::support::yaml::{Invalid, refuse};

/// An entry of `claims:`.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct ClaimSpec {
    /// The claim in words
    pub says: String,
    /// The runs that it is about
    #[serde(default, rename = "where")]
    pub filter: Filter,
    /// What must hold for each of them: a value, a list of values, or `at_least` and `at_most`
    pub every: Filter,
    /// Bounds on the share of the runs for which it holds, if that need not be all
    pub share: Option<Bounds>,
}

impl ClaimSpec {
    pub(super) fn check(&self, columns: &[String]) -> Result<(), Invalid> {
        if self.every.is_empty() {
            return refuse("every", "this could not fail; name a column");
        }
        if self.share.as_ref().is_some_and(|share| share.contain(0.0) && share.contain(1.0)) {
            let remedy = "give `at_least` or `at_most`, between 0 and 1";
            return refuse("share", format!("this could not fail; {remedy}"));
        }
        self.filter.check("where", columns).and_then(|()| self.every.check("every", columns))
    }
}
