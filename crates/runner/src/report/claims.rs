//! Statements about the runs, and whether the stored rows bear them out.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Filter;
use crate::console::counted;
use crate::store::Stored;
use crate::yaml::Invalid;

/// An entry of `claims:`.
#[derive(Deserialize, JsonSchema)]
pub(crate) struct ClaimSpec {
    /// The claim in words
    says: String,
    /// The runs that it is about
    #[serde(default, rename = "where")]
    filter: Filter,
    /// What must hold for each of them: a value, a list of values, or `at_least` and `at_most`
    every: Filter,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Claim {
    pub says: String,
    /// `None` while runs that are not stored yet could refute it.
    pub holds: Option<bool>,
    pub evidence: String,
}

impl ClaimSpec {
    pub(super) fn check(&self, columns: &[String]) -> Result<(), Invalid> {
        if self.every.is_empty() {
            return Err(Invalid::new("this could not fail; name a column").at("every"));
        }
        self.filter.check("where", columns).and_then(|()| self.every.check("every", columns))
    }

    pub(super) fn judge(&self, stored: &Stored) -> Claim {
        let rows = self.filter.rows(&stored.runs);
        let mut against = rows.iter().filter_map(|row| Some((row, self.every.unmet(row).next()?)));
        let runs = counted(rows.len(), "run");
        let (holds, evidence) = match against.next() {
            Some((row, column)) => {
                let (count, run, value) = (1 + against.count(), row.text("run"), row.text(column));
                let value = if value.is_empty() { "empty" } else { &value };
                (
                    Some(false),
                    format!("fails in {count} of {runs}; in run {run}, {column} is {value}"),
                )
            }
            None if !stored.manifest.is_complete() => {
                (None, format!("holds in the {runs} stored so far"))
            }
            None if rows.is_empty() => (Some(false), "no run matches its `where`".into()),
            None => (Some(true), runs),
        };
        Claim { says: self.says.clone(), holds, evidence }
    }
}

impl Claim {
    pub(super) fn mark(&self) -> &'static str {
        self.holds.map_or("?", |holds| if holds { "✓" } else { "✗" })
    }

    pub(super) fn in_words(&self) -> String {
        format!("{} {} ({})", self.mark(), self.says, self.evidence)
    }
}
