//! (4) A sweep in which every line has a full covariance, at a cost of O(r²) an entry.
//!
//! Only the side with fewer lines stores them. Each line of the other is solved, adds its moments
//! to the equations of the lines that it meets, and forgets them.

use lowrank_solver::simd::{Lanes, Portable, Quad};
use lowrank_solver::with_lanes;
use rayon::prelude::*;

use crate::auto::kernels::normal::{self, Ridge};
use crate::auto::kernels::pieces::{cut, pieces};
use crate::auto::kernels::symmetric;
use crate::auto::kernels::vectors::Vectors;
use crate::auto::model::{Side, Sums, visit};
use crate::sample::{Entry, Sample};

/// A piece of the long side has its own equations for the short one. It outweighs those with this
/// many entries for each, and the handing over to a thread with this many operations on quads.
const PIECE_ENTRIES: usize = 16;
const PIECE_WORK: usize = 100_000;
const MOST_PIECES: usize = 32;
/// Lines of the short side in one piece.
const BATCH: usize = 64;

/// Updates the `long` side, whose `lines` these are, and then the `short` one.
pub(super) fn sweep(lines: &Sample, long: &mut Side, short: &mut Side) -> [Sums; 2] {
    let (first, equations) = update_long(lines, long, short);
    [first, update_short(equations, short)]
}

/// Also returns the equations of each line of the `short` side.
fn update_long(lines: &Sample, long: &mut Side, short: &mut Side) -> (Sums, Vectors) {
    let (width, length, count) = (long.means.width, long.prior.centre.len(), short.means.count());
    let (size, theirs) = (normal::size(width), take_moments(short));
    let most = (lines.len() / (PIECE_ENTRIES * count)).min(lines.len() * size / PIECE_WORK);
    let pieces = pieces(lines, most.clamp(1, MOST_PIECES).next_power_of_two());
    let regressions: Vec<_> = pieces.iter().map(|_| long.regression()).collect();
    let parts = cut(long.means.quads_mut(), width, &pieces).into_par_iter().zip(pieces);
    let solved = parts.zip(regressions).map(|((means, piece), mut ridge)| {
        let (mut sums, mut own) = (Sums::new(width), vec![[0.0; 4]; size]);
        let mut equations = Vectors::zeros(count, size);
        with_lanes!(|lanes| for (i, mean) in piece.zip(means.chunks_exact_mut(width)) {
            gather(lanes, lines.row(i), (short, &theirs), &mut own);
            let precision = long.precisions[i];
            solve(lanes, &mut ridge, &mut own, precision, &mut sums);
            mean.copy_from_slice(&ridge.mean);
            for (j, value, weight) in lines.row(i) {
                let input = (&ridge.moments[..], &ridge.mean[..]);
                normal::add_entry(lanes, equations.at_mut(j), input, value, weight * precision);
            }
            sums.work += 2 * lines.row(i).len() as u64 * visit(length * (length + 3) / 2);
        });
        (closed(sums, ridge), equations)
    });
    let (sums, mut equations): (Vec<_>, Vec<_>) = solved.unzip();
    let mut total = equations.swap_remove(0);
    equations.iter().for_each(|part| Portable.add_scaled(total.quads_mut(), 1.0, part.quads()));
    short.moments = Some(theirs);
    (Sums::of(width, sums), total)
}

fn update_short(mut equations: Vectors, short: &mut Side) -> Sums {
    let (width, size, mut moments) = (short.means.width, equations.width, take_moments(short));
    let (area, batches) = (moments.width, short.means.count().div_ceil(BATCH));
    let regressions: Vec<_> = (0..batches).map(|_| short.regression()).collect();
    let batches = (equations.quads_mut().par_chunks_mut(BATCH * size))
        .zip(short.means.quads_mut().par_chunks_mut(BATCH * width))
        .zip(moments.quads_mut().par_chunks_mut(BATCH * area))
        .zip(short.precisions.par_chunks(BATCH))
        .zip(regressions);
    let sums = batches.map(|((((equations, means), moments), precisions), mut ridge)| {
        let (mut sums, mut step) = (Sums::new(width), ridge.moments.clone());
        with_lanes!(|lanes| for (j, &precision) in precisions.iter().enumerate() {
            let own = &mut equations[j * size..][..size];
            solve(lanes, &mut ridge, own, precision, &mut sums);
            let mean = &mut means[j * width..][..width];
            lanes.add_scaled(mean, -1.0, &ridge.mean);
            step.fill([0.0; 4]);
            symmetric::add_outer(lanes, &mut step, precision, mean);
            sums.change += symmetric::inner(lanes, own, &step, width);
            mean.copy_from_slice(&ridge.mean);
            moments[j * area..][..area].copy_from_slice(&ridge.moments);
        });
        closed(sums, ridge)
    });
    let sums = Sums::of(width, sums.collect::<Vec<_>>());
    short.moments = Some(moments);
    sums
}

/// Updates the `long` side once more, and this time keeps its moments.
pub(super) fn keep_moments(lines: &Sample, long: &mut Side, short: &mut Side) {
    let (width, theirs, mut means) = (long.means.width, take_moments(short), long.means.clone());
    let (mut kept, area) = (Vectors::zeros(lines.rows(), theirs.width), theirs.width);
    let parts = means.quads_mut().par_chunks_mut(width).zip(kept.quads_mut().par_chunks_mut(area));
    let scratch = || (long.regression(), vec![[0.0; 4]; normal::size(width)]);
    parts.enumerate().for_each_init(scratch, |(ridge, own), (i, (mean, kept))| {
        with_lanes!(|lanes| {
            gather(lanes, lines.row(i), (short, &theirs), own);
            ridge.solve(lanes, own, long.precisions[i])
        });
        mean.copy_from_slice(&ridge.mean);
        kept.copy_from_slice(&ridge.moments);
    });
    (long.means, long.moments) = (means, Some(kept));
}

/// Writes the `equations` of a line with these `entries`, given the `other` side.
#[inline(always)]
fn gather(
    lanes: impl Lanes,
    entries: impl Iterator<Item = Entry>,
    (other, moments): (&Side, &Vectors),
    equations: &mut [Quad],
) {
    equations.fill([0.0; 4]);
    for (j, value, weight) in entries {
        let input = (moments.at(j), other.means.at(j));
        normal::add_entry(lanes, equations, input, value, weight * other.precisions[j]);
    }
}

#[inline(always)]
fn solve(lanes: impl Lanes, ridge: &mut Ridge, own: &mut [Quad], precision: f64, sums: &mut Sums) {
    sums.errors.push(ridge.solve(lanes, own, precision));
    lanes.add_scaled(&mut sums.moments, 1.0, &ridge.moments);
}

/// The `sums`, with those that `ridge` has kept.
fn closed(sums: Sums, ridge: Ridge) -> Sums {
    Sums { variances: ridge.variances, log_determinants: ridge.log_determinants, ..sums }
}

/// A side's second moments. Before its first update, its vectors count as certain.
fn take_moments(side: &mut Side) -> Vectors {
    side.moments.take().unwrap_or_else(|| {
        side.means.each(symmetric::size(side.means.width), |mean, moments| {
            with_lanes!(|lanes| symmetric::add_outer(lanes, moments, 1.0, mean))
        })
    })
}
