//! Direct solves: for one term, and for small equations that defeat the iterations.
//! Each gives `None` if it finds the equation singular.

use faer::Accum;
use lowrank_solver::{Block, Point};

use crate::error::Error;
use crate::linalg::blocks::joined;
use crate::linalg::{Csr, Pencil, Stack, Svd, dense, product_svd};
use crate::modal::Modal;
use crate::nearby::Nearby;
use crate::spectrum::inverse;
use crate::terms::{Coefficients, Terms};

/// The most unknowns for which the Kronecker matrix is formed. It then takes 50 MB.
const MOST_UNKNOWNS: usize = 2500;
/// The longest short side, and the most entries, of an X that is formed whole.
const MOST_MODES: usize = 500;
const MOST_ENTRIES: usize = 4_000_000;

/// X = (A⁻¹·F)·(B⁻¹·G)ᵀ.
pub(crate) fn one_term(term: &Coefficients, factors: &[Block; 2]) -> Result<Option<Point>, Error> {
    let solved = |side: usize| {
        Ok::<_, Error>(inverse(&Pencil::of(&term[side][0])?)?.map(|a| a.solve(&factors[side])))
    };
    Ok(solved(0)?.zip(solved(1)?).map(|(left, right)| {
        let Svd { u, sigma, v } = Svd::of(&right);
        product_svd(&left.times(&v.times_diagonal(&sigma)), &u)
    }))
}

pub(crate) fn fits_kronecker((m, n): (usize, usize)) -> bool {
    m.saturating_mul(n) <= MOST_UNKNOWNS
}

/// Gaussian elimination on Σ Aₖ ⊗ Bₖ.
pub(crate) fn kronecker(terms: &Terms) -> Option<Point> {
    let ((m, n), [a, b], [f, g]) = (terms.shape(), &terms.coefficients, &terms.factors);
    let mut matrix = Block::zeros(m * n, m * n);
    for (a, b) in a.iter().zip(b) {
        for (i, j, x) in a.triplets() {
            b.triplets().for_each(|(k, l, y)| matrix[(i * n + k, j * n + l)] += x * y);
        }
    }
    let c = f.times(&g.transpose());
    let x = dense::solve(&matrix, &Block::from_fn(m * n, 1, |at, _| c[(at / n, at % n)]))?;
    Some(Svd::of(&Block::from_fn(m, n, |i, j| x[(i * n + j, 0)])).into_point())
}

pub(crate) fn fits_modes((m, n): (usize, usize)) -> bool {
    m.min(n) <= MOST_MODES && m.saturating_mul(n) <= MOST_ENTRIES
}

/// Two terms, by the eigenvectors of the smaller pencil.
pub(crate) fn by_modes(nearby: Nearby, factors: &[Block; 2]) -> Result<Option<Point>, Error> {
    let far = usize::from(factors[1].rows() <= factors[0].rows());
    let (near, small) = (&nearby.sides[1 - far], nearby.sides[far].each_ref().map(Csr::to_dense));
    let pencil = Pencil::new(near[0].clone(), near[1].clone())?;
    let Some(modal) = Modal::new(&pencil, &small)? else { return Ok(None) };
    let mut residual = factors[1 - far].times(&factors[far].transpose()).scaled(nearby.sign);
    let Some(first) = modal.solve(&pencil, &residual)? else { return Ok(None) };
    // A second solve repairs what ill-conditioned eigenvectors cost the first.
    let small = joined(first.cols(), small.iter().rev()).transpose();
    Stack(near, &first).times(&small, -1.0, Accum::Add, &mut residual);
    let Some(repair) = modal.solve(&pencil, &residual)? else { return Ok(None) };
    let x = first.plus(1.0, &repair);
    let Svd { u, sigma, v } = Svd::of(&x);
    let (u, v) = if far == 1 { (u, v) } else { (v, u) };
    Ok(Point::from_svd(u, sigma, v).ok())
}
