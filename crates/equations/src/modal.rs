//! A·X·Dᵀ + E·X·Bᵀ = C for small dense B and D, wherever the eigenvalues of the two pencils lie.
//!
//! With D⁻¹·B = S·Λ·S⁻¹ and X = Y·Sᵀ, it is A·Y + E·Y·Λᵀ = C·(D·S)⁻ᵀ: one shifted solve for each real
//! eigenvalue, and one complex solve for each conjugate pair.

use std::ops::Range;

use faer::c64;
use lowrank_solver::Block;

use crate::error::Error;
use crate::linalg::blocks::{in_parallel, is_finite, joined, rows_of};
use crate::linalg::{Factor, Pencil, dense};

/// The most memory for keeping every factorisation from one solve to the next.
const KEPT_BYTES: f64 = 2e9;

pub(crate) struct Modal {
    /// S and (D·S)⁻¹.
    modes: Block,
    to_modes: Block,
    /// Each eigenvalue or pair, with its columns of S and perhaps its factorisation.
    shifts: Vec<(c64, Range<usize>, Option<Factor>)>,
}

impl Modal {
    /// Whether the factorisations for so many modes can be kept.
    pub(crate) fn keeps(pencil: &Pencil, modes: usize) -> bool {
        let bytes = modes as f64 * pencil.bytes();
        bytes <= KEPT_BYTES && lowrank_data::check_memory(2.0 * bytes).is_ok()
    }

    /// For the `pencil` (A, E). `None` if D is singular, or D⁻¹·B lacks eigenvectors.
    pub(crate) fn new(pencil: &Pencil, [b, d]: &[Block; 2]) -> Result<Option<Self>, Error> {
        let eigen = dense::solve(d, b).and_then(|h| dense::eigen(&h));
        let Some((values, modes)) = eigen else { return Ok(None) };
        let Some(to_modes) = dense::solve(&d.times(&modes), &Block::identity(d.rows())) else {
            return Ok(None);
        };
        let keeps = Self::keeps(pencil, values.len());
        let shifts = in_parallel(dense::pairs(&values), |columns| {
            let shift = values[columns.start].conj();
            Ok((shift, columns, if keeps { pencil.factor(shift)? } else { None }))
        });
        Ok(Some(Self {
            modes,
            to_modes,
            shifts: shifts.into_iter().collect::<Result<_, Error>>()?,
        }))
    }

    /// X, for the same `pencil`. `None` if the equation is singular.
    pub(crate) fn solve(&self, pencil: &Pencil, c: &Block) -> Result<Option<Block>, Error> {
        let rhs = self.to_modes.times(&c.transpose());
        let columns = in_parallel(&self.shifts, |(shift, columns, kept)| {
            let fresh = if kept.is_none() { pencil.factor(*shift)? } else { None };
            let solved = kept.as_ref().or(fresh.as_ref()).map(|factor| {
                let [re, im] = factor.solve_complex(&rows_of(&rhs, columns.clone()).transpose());
                Block::from_fn(c.rows(), columns.len(), |i, part| match (columns.len(), part) {
                    (1, _) => re[(i, 0)],
                    (_, 0) => re[(i, 0)] - im[(i, 1)],
                    _ => im[(i, 0)] + re[(i, 1)],
                })
            });
            Ok(solved.filter(is_finite))
        });
        let columns = columns.into_iter().collect::<Result<Option<Vec<_>>, Error>>()?;
        Ok(columns.map(|columns| joined(c.rows(), &columns).times(&self.modes.transpose())))
    }
}
