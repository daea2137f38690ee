//! Half a sweep of over-relaxed alternating least squares, in single precision.

use std::ops::Range;

use super::sparse::{AHEAD, Rows};
use super::width::with_const_width;
use crate::simd::{Fetched, Lanes, Octet};

/// The widest factor, in octets.
pub(crate) const WIDEST: usize = 8;

/// What all rows share.
#[derive(Clone, Copy)]
pub(crate) struct Relaxation<'a> {
    /// The factor that stays put.
    pub fixed: &'a [Octet],
    /// The mean square of each of its columns, for the preconditioner. The padding has 1.
    pub mean_squares: &'a [Octet],
    /// The ridge on each column of the factor that moves.
    pub ridge: &'a [Octet],
    /// Writes the targets of some entries.
    pub targets: &'a (dyn Fn(Range<usize>, &mut [f32]) + Sync),
    /// Steps of conjugate gradients for each row.
    pub steps: usize,
    /// A row moves this many times as far as they suggest.
    pub omega: f32,
}

/// Moves the `rows` of a factor, at the first of which `moving` begins, towards the least squares
/// fit of the targets. Returns the sum of the squared errors before that.
pub(crate) fn relax(rows: Rows, with: Relaxation, moving: &mut [Octet]) -> f64 {
    with_const_width!(with.ridge.len(), [1, 2, 3, 4, 5, 6, 7, 8], |lanes, N| {
        relax_rows::<N>(lanes, rows, with, moving)
    })
}

#[inline(always)]
fn relax_rows<const N: usize>(
    lanes: impl Lanes,
    rows: Rows,
    with: Relaxation,
    moving: &mut [Octet],
) -> f64 {
    let (fixed, mut fetched) = (with.fixed.as_chunks::<N>().0, Fetched::<N>::default());
    let [mean_squares, ridge] = [with.mean_squares, with.ridge].map(|row| &row.as_chunks().0[0]);
    let mut squares = 0.0;
    for (span, x) in rows.spans().zip(moving.as_chunks_mut::<N>().0) {
        if span.is_empty() {
            continue;
        }
        let (inputs, targets) = fetched.begin(span.len());
        (with.targets)(span.clone(), targets);
        let mut ahead = rows.columns.get(span.start + AHEAD..).unwrap_or_default().iter();
        for (input, &j) in inputs.iter_mut().zip(&rows.columns[span.clone()]) {
            let row = with.fixed.as_ptr().wrapping_add(ahead.next().map_or(0, |&j| j as usize * N));
            (0..N).step_by(2).for_each(|q| lanes.prefetch(row.wrapping_add(q)));
            *input = fixed[j as usize];
        }

        let mut scales = Fetched::plus(lanes, ridge, span.len() as f32, mean_squares);
        scales.as_flattened_mut().iter_mut().for_each(|x| *x = x.recip());
        let (descent, before) = fetched.descent(lanes, x);
        let descent = Fetched::plus(lanes, &descent, -1.0, &Fetched::times(lanes, ridge, x));
        let change = fetched.solve(
            lanes,
            descent,
            #[inline(always)]
            |d| Fetched::times(lanes, ridge, d),
            &scales,
            with.steps,
        );
        *x = Fetched::plus(lanes, x, with.omega, &change);
        squares += f64::from(before);
    }
    squares
}
