//! The nearby equation on a basis of the other side: in the modes of that side's projected pencil, it
//! is one shifted sparse solve for each column.

use std::collections::BTreeMap;

use lowrank_data::check_memory;
use lowrank_solver::Block;

use crate::error::Error;
use crate::linalg::blocks::{in_parallel, is_finite, noise, rows_of, update};
use crate::linalg::{Csr, Factor, Pencil, Stack, dense};
use crate::modal::Modal;

/// Shifts are rounded to powers of this, so that a few factorisations serve all columns.
const SHIFT_BASE: f64 = 3.0;

/// One side's pencil of the nearby equation, with its factorisations by rounded shift.
pub(crate) struct Preconditioner {
    matrices: [Csr; 2],
    pencil: Pencil,
    factors: BTreeMap<Shift, Factor>,
    /// The shift of each column in the coming solves.
    shifts: Vec<Shift>,
    /// Takes their place if the other side is not symmetric, and its shifts cannot be rounded.
    modal: Option<Modal>,
}

/// One side's pencil on a basis.
pub(crate) struct Projected {
    /// The modes of its symmetric part, as combinations of the basis. If the mass is not definite
    /// there, they are those of the stiffness alone.
    pub modes: Block,
    /// Their eigenvalues, rising.
    values: Vec<f64>,
    /// The stiffness and the mass in those modes, unless they are symmetric and so diagonal.
    whole: Option<[Block; 2]>,
}

/// A sign, and a power of the base.
type Shift = (i32, i32);

fn rounded(shift: f64) -> Shift {
    match shift.is_normal() {
        true => (shift.signum() as i32, shift.abs().log(SHIFT_BASE).round() as i32),
        false => (0, 0),
    }
}

impl Preconditioner {
    pub(crate) fn new(matrices: [Csr; 2]) -> Result<Self, Error> {
        let pencil = Pencil::new(matrices[0].clone(), matrices[1].clone())?;
        Ok(Self { matrices, pencil, factors: BTreeMap::new(), shifts: Vec::new(), modal: None })
    }

    pub(crate) fn projected(&self, basis: &Block) -> Option<Projected> {
        let (both, k) = (Stack(&self.matrices, basis).transpose_times(basis), basis.cols());
        let (stiffness, mass) =
            (rows_of(&both, 0..k).transpose(), rows_of(&both, k..2 * k).transpose());
        let unit = || Block::identity(k).scaled(self.matrices[1].norm().sqrt().recip());
        let root = dense::cholesky(&mass).map_or_else(unit, |[_, inverse]| inverse);
        let (values, vectors) =
            dense::symmetric_eigen(&root.transpose_times(&stiffness.times(&root)))?;
        let modes = root.times(&vectors);
        let in_modes = |matrix: Block| modes.transpose_times(&matrix.times(&modes));
        let whole = (!self.is_symmetric()).then(|| [stiffness, mass].map(in_modes));
        Some(Projected { modes, values, whole })
    }

    /// Makes the factorisations for solves in the modes of the `other` side, and drops the rest.
    pub(crate) fn prepare(&mut self, other: &Projected) -> Result<(), Error> {
        self.modal = None;
        if let Some(whole) =
            other.whole.as_ref().filter(|_| Modal::keeps(&self.pencil, other.values.len()))
        {
            self.modal = Modal::new(&self.pencil, whole)?;
        }
        let rounded = other.values.iter().map(|&value| rounded(value));
        self.shifts = if self.modal.is_some() { Vec::new() } else { rounded.collect() };
        let shifts = &self.shifts;
        self.factors.retain(|shift, _| shifts.contains(shift));
        let mut new =
            Vec::from_iter(shifts.iter().filter(|s| !self.factors.contains_key(s)).copied());
        new.dedup();
        check_memory((self.factors.len() + new.len()) as f64 * self.pencil.bytes())?;
        let probe = noise(self.pencil.size(), 1, 0);
        let factors = in_parallel(&new, |&(sign, power)| {
            let factor = self.pencil.factor((f64::from(sign) * SHIFT_BASE.powi(power)).into())?;
            Ok::<_, Error>(factor.filter(|factor| is_finite(&factor.solve(&probe))))
        });
        for (shift, factor) in new.into_iter().zip(factors) {
            let stand_in = || Factor::Scalar(self.pencil.a.norm().max(self.pencil.e.norm()));
            self.factors.insert(shift, factor?.unwrap_or_else(stand_in));
        }
        Ok(())
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        self.pencil.symmetric
    }

    /// The memory of its factorisations.
    pub(crate) fn bytes(&self) -> f64 {
        self.factors.len() as f64 * self.pencil.bytes()
    }

    /// Solves the nearby equation as it was prepared. Where that is singular, it does nothing.
    pub(crate) fn solve(&self, rhs: &Block, to: &mut Block) {
        let exact = self.modal.as_ref().and_then(|modal| modal.solve(&self.pencil, rhs).ok()?);
        update(to, 0.0, 1.0, exact.as_ref().unwrap_or(rhs));
        Factor::solve_each(
            &Vec::from_iter(self.shifts.iter().map(|shift| &self.factors[shift])),
            to.view_mut(),
        );
    }
}
