//! A side's vectors in single precision, laid out to be fetched in any order.

use bytemuck::{cast_slice, cast_slice_mut};
use lowrank_solver::simd::{Fetched, Lanes, Octet};
use rayon::prelude::*;

use super::vectors::Vectors;
use crate::sample::Sample;

/// A line is asked for this many entries before it is needed.
const AHEAD: usize = 16;

/// For each line of precision p: √p times its mean, and p times its variances.
pub(crate) struct Singles<const N: usize> {
    /// An octet takes the room of a quad, and gains as much from huge pages.
    memory: Vectors,
    /// The place at which each mean has a 1, and so this has √p.
    one: usize,
}

type Line<const N: usize> = [[Octet; N]; 2];

impl<const N: usize> Singles<N> {
    pub(crate) fn new(
        (means, variances): (&Vectors, Option<&Vectors>),
        precisions: &[f64],
        one: usize,
    ) -> Self {
        let mut memory = Vectors::zeros(precisions.len(), 2 * N);
        let lines: &mut [Line<N>] =
            cast_slice_mut(memory.quads_mut()).as_chunks_mut().0.as_chunks_mut().0;
        lines.par_iter_mut().zip(precisions).enumerate().for_each(|(j, (line, &precision))| {
            let variances = variances.map_or(&[][..], |all| all.numbers(j));
            *line = [rounded(means.numbers(j), precision.sqrt()), rounded(variances, precision)];
        });
        Self { memory, one }
    }

    /// Writes the weighted `inputs` and `targets` of line `i`. Returns the sums of those inputs'
    /// squares, and of their variances.
    #[inline(always)]
    pub(crate) fn fetch(
        &self,
        lanes: impl Lanes,
        lines: &Sample,
        i: usize,
        (inputs, targets): (&mut [[Octet; N]], &mut [f32]),
    ) -> [[Octet; N]; 2] {
        let all: &[Line<N>] = cast_slice(self.memory.quads()).as_chunks().0.as_chunks().0;
        let (starts, others) = lines.observed.pattern().compressed();
        let mut ahead = others.get(starts[i] + AHEAD..).unwrap_or_default().iter();
        let [mut squares, mut variances] = [[[0.0; 8]; N]; 2];
        for ((input, target), (j, value, weight)) in
            inputs.iter_mut().zip(targets).zip(lines.row(i))
        {
            let soon = all.as_ptr().wrapping_add(ahead.next().map_or(0, |&j| j as usize));
            for cache_line in 0..N {
                lanes.prefetch(soon.cast::<[Octet; 2]>().wrapping_add(cache_line));
            }
            let ([mean, variance], weight) = (&all[j], weight as f32);
            let weighted = Fetched::times(lanes, &[[weight.sqrt(); 8]; N], mean);
            for q in 0..N {
                squares[q] = lanes.fused(weighted[q], weighted[q], squares[q]);
            }
            variances = Fetched::plus(lanes, &variances, weight, variance);
            (*input, *target) = (weighted, weight.sqrt() * mean[0][self.one] * value as f32);
        }
        [squares, variances]
    }
}

/// `numbers` times `scale`, padded with zeros.
#[inline(always)]
pub(crate) fn rounded<const N: usize>(numbers: &[f64], scale: f64) -> [Octet; N] {
    let mut octets = [[0.0; 8]; N];
    for (to, x) in octets.as_flattened_mut().iter_mut().zip(numbers) {
        *to = (scale * x) as f32;
    }
    octets
}
