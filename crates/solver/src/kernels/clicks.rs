//! Half a sweep of alternating least squares for clicks, in single precision.

use super::sparse::Rows;
use super::width::with_const_width;
use crate::simd::{Fetched, Lanes, Octet};

/// The widest factor, in octets.
pub(crate) const WIDEST: usize = 64;
/// A row takes no more rounds once one gains less than this share of all that they gained.
const RESOLVED: f32 = 1e-10;
/// The rows of the fixed factor are asked for about this many octets before they are needed.
const AHEAD: usize = 128;

/// The least width that holds `rank` columns and has a kernel.
pub(crate) fn width_for(rank: usize) -> usize {
    [1, 2, 4, 8, 12, 16, 24, 32].into_iter().find(|&width| 8 * width >= rank).unwrap_or(WIDEST)
}

/// How hard to work on each row.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The most rounds, and the steps of conjugate gradients in each.
    pub rounds: usize,
    pub steps: usize,
    /// A row moves this many times as far as they suggest.
    pub omega: f32,
}

/// What all rows share.
#[derive(Clone, Copy)]
pub(crate) struct Half<'a> {
    /// The factor that stays put, and its Gram matrix, which is diagonal. The padding there has 1.
    pub fixed: &'a [Octet],
    pub gram: &'a [Octet],
    /// A click has the weight 1 + a, where a > 0 is `alpha` times its strength.
    pub strengths: &'a [f32],
    pub alpha: f32,
    /// The ridge of a row, from the mean weight of its cells.
    pub ridge: &'a (dyn Fn(f64) -> f64 + Sync),
    pub effort: Effort,
}

/// Moves the `rows` of a factor, at the first of which `moving` begins. Returns by how much that
/// lowered the objective.
pub(crate) fn relax(rows: Rows, with: Half, moving: &mut [Octet]) -> f64 {
    with_const_width!(with.gram.len(), [1, 2, 4, 8, 12, 16, 24, 32, 64], |lanes, N| {
        relax_rows::<N>(lanes, rows, with, moving)
    })
}

#[inline(always)]
fn relax_rows<const N: usize>(
    lanes: impl Lanes,
    rows: Rows,
    with: Half,
    moving: &mut [Octet],
) -> f64 {
    let (fixed, gram) = (with.fixed.as_chunks::<N>().0, &with.gram.as_chunks::<N>().0[0]);
    let (Effort { rounds, steps, omega }, mut fetched) = (with.effort, Fetched::<N>::default());
    let mut gains = 0.0;
    for (span, x) in rows.spans().zip(moving.as_chunks_mut::<N>().0) {
        // The Gram matrix stands for x² in every cell. What a click adds to that is, up to a
        // constant, the square of √a·x − (1 + a)/√a.
        let (inputs, targets) = fetched.begin(span.len());
        let mut ahead = rows.columns.get(span.start + AHEAD / N..).unwrap_or_default().iter();
        let mut extra = 0.0;
        for ((input, target), entry) in inputs.iter_mut().zip(targets).zip(span.clone()) {
            let next =
                with.fixed.as_ptr().wrapping_add(ahead.next().map_or(0, |&j| j as usize * N));
            (0..N).step_by(2).for_each(|q| lanes.prefetch(next.wrapping_add(q)));
            let a = with.alpha * with.strengths[entry];
            let root = a.sqrt();
            for (to, &from) in input.iter_mut().zip(&fixed[rows.columns[entry] as usize]) {
                *to = lanes.fused([root; 8], from, [0.0; 8]);
            }
            *target = (1.0 + a) / root;
            extra += f64::from(a);
        }
        let extra = extra / fixed.len() as f64;
        let ridge = Fetched::plus(lanes, gram, (with.ridge)(1.0 + extra) as f32, &[[1.0; 8]; N]);
        if span.is_empty() {
            gains += f64::from(Fetched::dot(lanes, &Fetched::times(lanes, &ridge, x), x)) / 2.0;
            *x = [[0.0; 8]; N];
            continue;
        }

        let mut scales = Fetched::plus(lanes, &ridge, extra as f32, gram);
        scales.as_flattened_mut().iter_mut().for_each(|x| *x = x.recip());
        let mut gained = 0.0;
        for _ in 0..rounds {
            let pull = Fetched::times(lanes, &ridge, x);
            let descent = Fetched::plus(lanes, &fetched.descent(lanes, x).0, -1.0, &pull);
            let change = fetched.solve(
                lanes,
                descent,
                #[inline(always)]
                |d| Fetched::times(lanes, &ridge, d),
                &scales,
                steps,
            );
            *x = Fetched::plus(lanes, x, omega, &change);
            let gain = Fetched::dot(lanes, &descent, &change) * omega * (1.0 - omega / 2.0);
            gained += gain;
            if gain <= RESOLVED * gained {
                break;
            }
        }
        gains += f64::from(gained);
    }
    gains
}
