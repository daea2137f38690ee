//! Entrywise kernels on slices.

use crate::simd::{Lanes, with_lanes};

/// Σ aᵢ·bᵢ.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    with_lanes!(|lanes| {
        let ((a, a_tail), (b, b_tail)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
        let mut sums = [[0.0; 4]; 4];
        for (a, b) in a.iter().zip(b) {
            let (a, b) = (a.as_chunks().0, b.as_chunks().0);
            for i in 0..4 {
                sums[i] = lanes.mul_add(a[i], b[i], sums[i]);
            }
        }
        let tail = a_tail.iter().zip(b_tail).fold(0.0, |sum, (a, b)| sum + a * b);
        lanes.sums(sums).iter().fold(tail, |sum, part| sum + part)
    })
}

/// `sum = a + scale · b`, on whole quads.
pub(crate) fn add_scaled(sum: &mut [f64], a: &[f64], scale: f64, b: &[f64]) {
    with_lanes!(|lanes| {
        let terms = a.as_chunks().0.iter().zip(b.as_chunks().0);
        for (sum, (&a, &b)) in sum.as_chunks_mut().0.iter_mut().zip(terms) {
            *sum = lanes.mul_add([scale; 4], b, a);
        }
    })
}

/// Multiplies each padded row of `from` by `scales`, entry by entry.
pub(crate) fn scale_columns(to: &mut [f64], from: &[f64], scales: &[f64]) {
    with_lanes!(|lanes| {
        let (scales, to, from) = (scales.as_chunks().0, to.as_chunks_mut().0, from.as_chunks().0);
        for (to, from) in to.chunks_exact_mut(scales.len()).zip(from.chunks_exact(scales.len())) {
            for ((to, &from), &scale) in to.iter_mut().zip(from).zip(scales) {
                *to = lanes.mul(from, scale);
            }
        }
    })
}
