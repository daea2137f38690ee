//! All of an instance but its seed.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use lowrank_problems::Start;
use lowrank_solver::Error as SolverError;

use super::origin::{Origin, start_above};
use super::problem::Problem;
use crate::registry::{Family, Files};
use crate::spec::Facts;
use crate::support::yaml::Invalid;

/// A problem with its rank bound and its start.
pub(crate) struct Setting {
    pub problem: Arc<Problem>,
    pub rank: usize,
    pub origin: Arc<Origin>,
    /// Settings that differ only in their start or preconditioner have the same number.
    pub(super) number: usize,
    loaded: OnceLock<Loaded>,
}

pub(crate) struct Loaded {
    pub family: Arc<Family>,
    /// `None` for the problem's own.
    pub start: Option<Start>,
    /// About how much memory a run needs.
    pub bytes: f64,
}

impl Setting {
    pub(super) fn all(
        problems: &[Arc<Problem>],
        ranks: &[usize],
        origins: &[Arc<Origin>],
    ) -> Result<Vec<Self>, Invalid> {
        let mut settings = Vec::new();
        for problem in problems {
            let Facts { rows, cols, default_rank, .. } = &problem.facts;
            let given = [problem.choice.rank.as_slice(), ranks, default_rank.as_slice()];
            let ranks = given.into_iter().find(|ranks| !ranks.is_empty()).unwrap_or_default();
            if ranks.is_empty() {
                return Err(Invalid::new("`rank` is missing; add it, as in `rank: 3`"));
            }
            for &rank in ranks {
                let domain = problem.choice.domain.unwrap_or_default();
                domain
                    .check_rank(rank, (*rows, *cols))
                    .map_err(|e| problem.blame_rank(Invalid::new(e)))?;
                let place = problem.choice.preconditioner.as_ref().map_or(0, |(place, _)| *place);
                let number = settings.len() / origins.len() - place * ranks.len();
                settings.extend(origins.iter().map(|origin| Self {
                    problem: problem.clone(),
                    rank,
                    origin: origin.clone(),
                    number,
                    loaded: OnceLock::new(),
                }));
            }
        }
        Ok(settings)
    }

    pub(crate) fn loaded(&self) -> Result<&Loaded, Invalid> {
        self.loaded.get().ok_or_else(|| Invalid::new("the problem was not loaded"))
    }

    /// `starts` holds those made so far, by their name and rank bound.
    pub(super) fn load(
        &self,
        files: &Files,
        starts: &mut HashMap<(String, usize), Option<Start>>,
    ) -> Result<(), Invalid> {
        if self.loaded.get().is_some() {
            return Ok(());
        }
        let (family, rank) =
            (self.problem.family(files).map_err(|e| self.problem.blame(e))?, self.rank);
        let data = (family.check)(rank).map_err(|e| self.problem.blame(e))?;
        let key = (self.origin.name.clone(), rank);
        let start = match starts.get(&key) {
            Some(start) => start.clone(),
            None => self.origin.start(rank, files).map_err(|e| e.at("start"))?,
        };
        match &start {
            Some(Start::At(point)) => {
                SolverError::require_shape("the start", point.shape(), family.shape)
                    .map_err(|e| Invalid::new(e).at("start"))?;
            }
            None if family.start_rank > rank => {
                return Err(self.problem.blame_rank(start_above(rank)));
            }
            _ => {}
        }
        starts.entry(key).or_insert_with(|| start.clone());
        let bytes = 8.0 * (data + factor_numbers(family.shape, rank));
        self.loaded.get_or_init(|| Loaded { family: family.clone(), start, bytes });
        Ok(())
    }
}

/// About how many numbers a step holds in blocks of factor size.
fn factor_numbers((rows, cols): (usize, usize), rank: usize) -> f64 {
    10.0 * (rows as f64 + cols as f64) * (rank as f64 + 3.0)
}
