//! Dense products with a block of at most four columns, as Lanczos takes them.
//!
//! faer's kernels compute at least eight columns, and read a wide matrix with a stride.

use faer::MatRef;

use crate::simd::{Lanes, Quad, with_lanes};

/// Rows of A in flight.
const ROWS: usize = 8;

/// Row i of a matrix stored by rows, or its last row if there are fewer.
#[inline(always)]
fn row<'a>(a: MatRef<'a, f64>, i: usize, len: usize) -> &'a [f64] {
    &a.row(i.min(a.nrows() - 1)).try_as_row_major().expect("stored by rows").as_slice()[..len]
}

/// Adds `scale · A·B` to `out`. A is stored by rows, and B and `out` have a quad for each row.
pub(crate) fn add_product(out: &mut [Quad], a: MatRef<'_, f64>, b: &[Quad], scale: f64) {
    with_lanes!(|lanes| for (group, out) in out.chunks_mut(ROWS).enumerate() {
        let mut rows: [&[f64]; ROWS] = [&[]; ROWS];
        for (r, slot) in rows.iter_mut().enumerate() {
            *slot = row(a, group * ROWS + r, b.len());
        }
        let mut sums = [[0.0; 4]; ROWS];
        for l in 0..b.len() {
            for r in 0..ROWS {
                sums[r] = lanes.mul_add([rows[r][l]; 4], b[l], sums[r]);
            }
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            *out = lanes.mul_add([scale; 4], sum, *out);
        }
    })
}

/// Adds Aᵀ·B to `out`. A is stored by rows, and B and `out` have a quad for each row.
pub(crate) fn add_inner(out: &mut [Quad], a: MatRef<'_, f64>, b: &[Quad]) {
    with_lanes!(|lanes| for (group, b) in b.chunks(ROWS).enumerate() {
        let (mut rows, mut quads): ([&[f64]; ROWS], _) = ([&[]; ROWS], [[0.0; 4]; ROWS]);
        for r in 0..ROWS {
            rows[r] = row(a, group * ROWS + r, out.len());
            quads[r] = b.get(r).copied().unwrap_or_default();
        }
        for (j, out) in out.iter_mut().enumerate() {
            for r in 0..ROWS {
                *out = lanes.mul_add([rows[r][j]; 4], quads[r], *out);
            }
        }
    })
}
