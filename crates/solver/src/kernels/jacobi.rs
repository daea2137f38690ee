//! The rotations of the one-sided Jacobi SVD.

use crate::simd::{Lanes, Quad, with_lanes};

/// A row whose squared length is at most this is zero: its inner products would underflow.
pub(crate) const NEGLIGIBLE_SQUARE: f64 = 1e-280;
/// Convergence is quadratic and takes under ten sweeps; an exactly dependent row takes up to
/// twenty more to vanish.
const MOST_SWEEPS: usize = 60;

/// Rotates pairs of rows, each `width` quads long, until their first `head` quads are orthogonal.
pub(crate) fn orthogonalise_rows(rows: &mut [Quad], width: usize, head: usize) {
    let count = rows.len() / width;
    let tolerance = f64::EPSILON * (4.0 * head as f64).sqrt();
    // A round-robin tournament: the pairs of one round share no row, so the processor can overlap
    // their square roots and divisions.
    let mut seats: Vec<usize> = (0..count.next_multiple_of(2)).collect();
    let mut pairs = Vec::with_capacity(count / 2);

    with_lanes!(|lanes| for _ in 0..MOST_SWEEPS {
        let mut rotated = false;
        for _ in 1..seats.len() {
            pairs.clear();
            for (&p, &q) in seats.iter().zip(seats.iter().rev()).take(seats.len() / 2) {
                let (p, q) = (p.min(q), p.max(q));
                if q < count {
                    let (a, b) = (&rows[p * width..][..head], &rows[q * width..][..head]);
                    let [aa, bb, ab, _] = inner_products(lanes, a, b);
                    let alive = aa.min(bb) > NEGLIGIBLE_SQUARE;
                    if alive && ab.abs() > tolerance * aa.sqrt() * bb.sqrt() {
                        pairs.push((p, q, rotation(aa, bb, ab)));
                    }
                }
            }
            for &(p, q, (sin, half_tangent)) in &pairs {
                let (before, after) = rows.split_at_mut(q * width);
                for (a, b) in before[p * width..][..width].iter_mut().zip(after) {
                    (*a, *b) = (
                        lanes.mul_add([-sin; 4], lanes.mul_add([half_tangent; 4], *a, *b), *a),
                        lanes.mul_add([sin; 4], lanes.mul_add([-half_tangent; 4], *b, *a), *b),
                    );
                }
            }
            rotated |= !pairs.is_empty();
            seats[1..].rotate_right(1);
        }
        if !rotated {
            break;
        }
    })
}

#[inline(always)]
fn inner_products(lanes: impl Lanes, a: &[Quad], b: &[Quad]) -> Quad {
    let [mut aa, mut bb, mut ab] = [[0.0; 4]; 3];
    for (&a, &b) in a.iter().zip(b) {
        aa = lanes.mul_add(a, a, aa);
        bb = lanes.mul_add(b, b, bb);
        ab = lanes.mul_add(a, b, ab);
    }
    lanes.sums([aa, bb, ab, ab])
}

/// sin θ and tan(θ/2) for the smaller angle that makes two vectors orthogonal. In this form
/// (Rutishauser's) small rotations do not lengthen the vectors, as a cosine rounded to 1 would.
#[inline(always)]
fn rotation(aa: f64, bb: f64, ab: f64) -> (f64, f64) {
    let zeta = (bb - aa) / (2.0 * ab);
    if zeta.abs() > 1e8 {
        return (0.5 / zeta, 0.25 / zeta);
    }
    let tangent = zeta.signum() / (zeta.abs() + (1.0 + zeta * zeta).sqrt());
    let secant = (1.0 + tangent * tangent).sqrt();
    (tangent / secant, tangent / (1.0 + secant))
}
