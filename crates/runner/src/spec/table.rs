//! An entry of `tables:`.

use schemars::JsonSchema;
use serde::Deserialize;

use super::columns::WORDS;
use super::cost;
use super::filter::Filter;
use super::look::Labels;
use super::names::check_columns;
use super::solved::Solved;
use crate::support::yaml::{Invalid, refuse, refuse_given};

#[derive(Deserialize, JsonSchema)]
pub(crate) struct TableSpec {
    /// The name of its files
    pub name: String,
    #[serde(default)]
    pub kind: Kind,
    /// Columns of `runs.csv`
    #[serde(default)]
    pub columns: Vec<String>,
    /// The columns that tell the rows of a summary apart
    pub group: Option<Vec<String>>,
    /// The runs to show
    #[serde(default, rename = "where")]
    pub filter: Filter,
    /// Adds to a summary the number of runs that meet this
    pub solved: Option<Solved>,
    /// Whether a summary shows the least and the greatest beside each median; the default is true
    pub range: Option<bool>,
    /// Your own words for methods and columns
    #[serde(default)]
    pub labels: Labels,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    /// A row for each run
    #[default]
    Runs,
    /// The median and the range over repetitions
    Summary,
    /// The counts of one worst-case step beside their formulas
    Cost,
}

impl TableSpec {
    pub(super) fn check(&self, columns: &[String]) -> Result<(), Invalid> {
        if ["runs", "readme"].contains(&self.name.to_lowercase().as_str()) {
            return refuse(
                "name",
                "this would overwrite runs.csv or README.md; choose another name",
            );
        }
        if self.kind == Kind::Cost && !columns.contains(&cost::OPERATIONS[0].paper_column()) {
            return refuse("kind", format!("a cost table needs the problem `{}`", cost::PROBLEM));
        }
        if self.kind == Kind::Cost && !self.columns.is_empty() {
            return refuse("columns", "a cost table has its own columns; remove these");
        }
        let of_summaries = [
            ("group", self.group.is_some()),
            ("solved", self.solved.is_some()),
            ("range", self.range.is_some()),
        ];
        if self.kind != Kind::Summary {
            refuse_given(&of_summaries, "only a summary has this; add `kind: summary`")?;
        }
        self.solved.iter().try_for_each(Solved::check).map_err(|e| e.at("solved"))?;
        let word = self.columns.iter().find(|column| WORDS.contains(&column.as_str()));
        if let (Kind::Summary, Some(word)) = (self.kind, word) {
            return refuse("columns", format!("`{word}` has no median; put it in `group`"));
        }
        check_columns("columns", self.columns.iter(), columns)?;
        check_columns("group", self.group.iter().flatten(), columns)?;
        self.filter.check("where", columns)
    }
}
