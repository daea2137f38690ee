//! The Gauss–Newton matrix of one factor, once the other is eliminated.

use super::sparse::Rows;
use super::width::with_width;
use crate::simd::{Lanes, Quad};

/// The quads that hold one triangle of a symmetric k×k block.
pub(crate) fn packed_width(k: usize) -> usize {
    (k * (k + 1) / 2).div_ceil(4)
}

/// Adds each row's term (W − W·V·B⁻¹·Vᵀ·W) ⊗ u·uᵀ, where B is its block and u its row of `u`.
///
/// Columns j ≤ j' have a symmetric block, whose packed triangle is number `firsts[j] + j' − j` of
/// `out`. In this form a pair of entries costs k²/2 operations, where a product would take k³.
pub(crate) fn add_rows(
    rows: Rows,
    k: usize,
    weights: &[f64],
    [roots, u, v]: [&[Quad]; 3],
    firsts: &[usize],
    out: &mut [Quad],
) {
    let width = k.div_ceil(4);
    let mut square = vec![[0.0; 4]; packed_width(k)];
    let (mut basis, mut projector) = (Vec::new(), Vec::new());
    with_width!(packed_width(k), [1, 2, 3, 4, 6, 7, 9], |lanes, packed| {
        let square = &mut square[..packed];
        for (i, span) in rows.spans().enumerate() {
            let (columns, weights) = (&rows.columns[span.clone()], &weights[span]);
            let (own, mut place) = (u[i * width..][..width].as_flattened(), 0);
            for a in 0..k {
                for b in 0..=a {
                    square.as_flattened_mut()[place] = own[a] * own[b];
                    place += 1;
                }
            }

            // The k rows of T·Vᵀ·W.
            let quads = columns.len().div_ceil(4);
            basis.clear();
            basis.resize(k * quads, [0.0; 4]);
            projector.resize(quads, [0.0; 4]);
            for (l, root) in roots[i * k * width..][..k * width].chunks_exact(width).enumerate() {
                let to = basis[l * quads..][..quads].as_flattened_mut();
                for ((to, &j), weight) in to.iter_mut().zip(columns).zip(weights) {
                    *to = weight * lanes.dot(root, &v[j as usize * width..]);
                }
            }

            for (e, &j) in columns.iter().enumerate() {
                let rest = &mut projector[e / 4..];
                rest.fill([0.0; 4]);
                for row in basis.chunks_exact(quads) {
                    lanes.add_scaled(rest, -row[e / 4][e % 4], &row[e / 4..]);
                }
                let rest = &mut projector.as_flattened_mut()[e..];
                rest[0] += weights[e];
                let blocks = &mut out[firsts[j as usize] * packed..];
                for (&other, &scale) in columns[e..].iter().zip(&*rest) {
                    let block = &mut blocks[(other - j) as usize * packed..][..packed];
                    lanes.add_scaled(block, scale, square);
                }
            }
        }
    })
}
