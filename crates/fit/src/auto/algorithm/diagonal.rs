//! (5) A sweep in which a line has only variances, at a cost of O(r) an entry. For large data.
//!
//! The sums over entries are in single precision, which halves the memory that they wait for. They
//! only give a line's *change*, so nearly exact data need no more than their errors in double.

use std::ops::Range;

use lowrank_solver::simd::{Fetched, Lanes, Octet, Quad};
use lowrank_solver::with_lanes;
use rayon::prelude::*;

use crate::auto::kernels::normal::SAFE_PRODUCT;
use crate::auto::kernels::pieces::{cut, pieces};
use crate::auto::kernels::singles::{Singles, rounded};
use crate::auto::kernels::symmetric;
use crate::auto::kernels::vectors::Vectors;
use crate::auto::model::{Side, Sums, visit};
use crate::auto::tuning::{CONJUGATE_STEPS, SINGLE_PRECISION};
use crate::sample::Sample;

/// Entries in one piece of work.
const PIECE: usize = 1 << 15;

/// Updates the side `own`, whose `lines` these are.
pub(super) fn update(lines: &Sample, own: &mut Side, other: &Side) -> Sums {
    match own.prior.centre.len().div_ceil(8) {
        1 => update_with::<1>(lines, own, other),
        2 => update_with::<2>(lines, own, other),
        3 => update_with::<3>(lines, own, other),
        4 => update_with::<4>(lines, own, other),
        5..=8 => update_with::<8>(lines, own, other),
        _ => update_with::<16>(lines, own, other),
    }
}

/// For vectors of at most `N` octets.
fn update_with<const N: usize>(lines: &Sample, own: &mut Side, other: &Side) -> Sums {
    let (width, count) = (own.means.width, own.means.count());
    let mut variances = own.moments.take().unwrap_or_else(|| Vectors::zeros(count, width));
    let mut means = std::mem::replace(&mut own.means, Vectors::zeros(0, width));
    let highest = |side: &Side| side.precisions.iter().copied().fold(0.0, f64::max);
    let update = Update::<N> {
        lines,
        own,
        other,
        inputs: Singles::new(
            (&other.means, other.moments.as_ref()),
            &other.precisions,
            other.constant(),
        ),
        is_nearly_exact: highest(own) * highest(other) > SINGLE_PRECISION.recip(),
    };
    let pieces = pieces(lines, 1 + lines.len() / PIECE);
    let parts = (cut(means.quads_mut(), width, &pieces).into_par_iter())
        .zip(cut(variances.quads_mut(), width, &pieces))
        .zip(pieces);
    let sums = parts.map_init(Fetched::default, |fetched, (posteriors, piece)| {
        with_lanes!(|lanes| update.piece(lanes, piece, fetched, posteriors))
    });
    let sums = Sums::of(width, sums.collect::<Vec<_>>());
    (own.means, own.moments) = (means, Some(variances));
    sums
}

struct Update<'a, const N: usize> {
    lines: &'a Sample,
    own: &'a Side,
    other: &'a Side,
    inputs: Singles<N>,
    is_nearly_exact: bool,
}

impl<const N: usize> Update<'_, N> {
    #[inline(always)]
    fn piece(
        &self,
        lanes: impl Lanes,
        piece: Range<usize>,
        fetched: &mut Fetched<N>,
        (means, variances): (&mut [Quad], &mut [Quad]),
    ) -> Sums {
        let width = self.other.means.width;
        let mut sums = Sums::new(width);
        let posteriors = means.chunks_exact_mut(width).zip(variances.chunks_exact_mut(width));
        for (i, (mean, variance)) in piece.zip(posteriors) {
            self.line(lanes, i, fetched, (mean, variance), &mut sums);
            lanes.add_scaled(&mut sums.variances, 1.0, variance);
            symmetric::add_outer(lanes, &mut sums.moments, 1.0, mean);
        }
        for (a, &variance) in sums.variances.as_flattened().iter().enumerate() {
            symmetric::add_to_diagonal(&mut sums.moments, a, variance);
        }
        sums
    }

    /// Sets the variances of line `i`, and moves its mean. Its equations are divided by its precision.
    #[inline(always)]
    fn line(
        &self,
        lanes: impl Lanes,
        i: usize,
        fetched: &mut Fetched<N>,
        (mean, variance): (&mut [Quad], &mut [Quad]),
        sums: &mut Sums,
    ) {
        let (prior, precision) = (&self.own.prior, self.own.precisions[i]);
        let (inputs, targets) = fetched.begin(self.lines.row(i).len());
        let [squares, spreads] =
            self.inputs.fetch(lanes, self.lines, i, (&mut *inputs, &mut *targets));
        let mut at = rounded(mean.as_flattened(), 1.0);
        if self.is_nearly_exact {
            for (target, (j, value, weight)) in targets.iter_mut().zip(self.lines.row(i)) {
                let error = value - lanes.dot(mean, self.other.means.at(j));
                *target = (error * (weight * self.other.precisions[j]).sqrt()) as f32;
            }
            at = [[0.0; 8]; N];
        }
        let (mut descent, before) = fetched.descent(lanes, &at);

        let (mean, variance) = (mean.as_flattened_mut(), variance.as_flattened_mut());
        let (squares, spreads) = (squares.as_flattened(), spreads.as_flattened());
        let ([mut ridge, mut scales], mut determinant) = ([[[0.0; 8]; N]; 2], 1.0);
        let (to_data, length) = (descent, prior.centre.len());
        for a in (0..length).filter(|&a| prior.variance[a] > 0.0) {
            let (stiffness, spread) =
                (1.0 / (precision * prior.variance[a]), f64::from(spreads[a]));
            let scale = 1.0 / (f64::from(squares[a]) + spread + stiffness);
            let pull = stiffness * (prior.centre[a] - mean[a]) - spread * mean[a];
            (ridge[a / 8][a % 8], scales[a / 8][a % 8]) =
                ((spread + stiffness) as f32, scale as f32);
            descent[a / 8][a % 8] += pull as f32;
            variance[a] = scale / precision;
            determinant *= variance[a];
            if determinant < 1.0 / SAFE_PRODUCT {
                sums.log_determinants += std::mem::replace(&mut determinant, 1.0).ln();
            }
        }
        sums.log_determinants += determinant.ln();
        let by_ridge = |d: &[Octet; N]| Fetched::times(lanes, &ridge, d);
        let change = fetched.solve(lanes, descent, by_ridge, &scales, CONJUGATE_STEPS);

        // The steps are conjugate, so the curvature along their sum needs no further pass.
        let curving = Fetched::plus(lanes, &descent, -1.0, &by_ridge(&change));
        let (mut error, mut moved) = (f64::from(before), 0.0);
        for a in 0..length {
            let [step, curving, to_data] =
                [&change, &curving, &to_data].map(|x| f64::from(x[a / 8][a % 8]));
            let (square, spread) = (f64::from(squares[a]), f64::from(spreads[a]));
            mean[a] += step;
            moved += step * curving;
            error +=
                spread * mean[a] * mean[a] + variance[a] * (square + spread) - 2.0 * step * to_data;
        }
        sums.change += precision * moved;
        sums.errors.push((error + moved).max(0.0));
        let passes = 3 + 2 * CONJUGATE_STEPS + usize::from(self.is_nearly_exact);
        sums.work += self.lines.row(i).len() as u64 * visit(passes * length);
    }
}
