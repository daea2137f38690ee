//! The k×k blocks of least squares in one factor: summing, factoring and solving with them.
//!
//! A block is k padded rows of `width` quads. Its *root* is the T with Tᵀ·T = block⁻¹. A product
//! with the root is accurate where one with the inverse is not, as for a row with few entries.

use super::sparse::Rows;
use super::width::with_width;
use crate::simd::{Lanes, Quad};

/// Entries whose rows of the factor stay in the first-level cache for all tiles of a block.
const CHUNK: usize = 128;
/// A block with this condition number is singular, and gets this share of its trace as a ridge.
const SINGULAR: f64 = 1e13;
const FLOOR: f64 = 1e-10;

/// Writes Σⱼ wᵢⱼ·vⱼ·vⱼᵀ for each of the `rows` to `out`, which begins at the first of them.
pub(crate) fn sum(rows: Rows, k: usize, weights: &[f64], v: &[Quad], out: &mut [Quad]) {
    with_width!(k.div_ceil(4), [1, 2, 3], |lanes, width| {
        for (span, block) in rows.spans().zip(out.chunks_exact_mut(k * width)) {
            block.fill([0.0; 4]);
            let parts = rows.columns[span.clone()].chunks(CHUNK).zip(weights[span].chunks(CHUNK));
            for (columns, weights) in parts {
                add_squares(lanes, width, block, columns, weights, v);
            }
        }
    })
}

/// Adds Σ w·v·vᵀ over the `places` of `v` to the upper triangle of `block`, in register tiles.
#[inline(always)]
pub(super) fn add_squares(
    lanes: impl Lanes,
    width: usize,
    block: &mut [Quad],
    places: &[u32],
    weights: &[f64],
    v: &[Quad],
) {
    for down in 0..width {
        let mut across = down;
        while across + 2 <= width {
            add_tile::<2>(lanes, width, [down, across], block, places, weights, v);
            across += 2;
        }
        if across < width {
            add_tile::<1>(lanes, width, [down, across], block, places, weights, v);
        }
    }
}

#[inline(always)]
fn add_tile<const N: usize>(
    lanes: impl Lanes,
    width: usize,
    [down, across]: [usize; 2],
    block: &mut [Quad],
    places: &[u32],
    weights: &[f64],
    v: &[Quad],
) {
    let mut sums = [[[0.0; 4]; N]; 4];
    for (&j, &weight) in places.iter().zip(weights) {
        let row = &v[j as usize * width..][..width];
        for q in 0..N {
            let weighted = lanes.mul([weight; 4], row[across + q]);
            for l in 0..4 {
                sums[l][q] = lanes.mul_add([row[down][l]; 4], weighted, sums[l][q]);
            }
        }
    }
    for (l, sums) in sums.into_iter().enumerate() {
        if let Some(row) = block.get_mut((4 * down + l) * width + across..) {
            for (to, sum) in row.iter_mut().zip(sums) {
                *to = lanes.add(*to, sum);
            }
        }
    }
}

/// Replaces the upper triangle of each block, with `ridge` added to its diagonal, by its root.
pub(crate) fn roots(k: usize, ridge: &[f64], blocks: &mut [Quad]) {
    let mut work = vec![[0.0; 4]; 2 * k * k.div_ceil(4)];
    with_width!(k.div_ceil(4), [1, 2, 3], |lanes, width| {
        for block in blocks.chunks_exact_mut(k * width) {
            root(lanes, width, ridge, block, &mut work);
        }
    })
}

/// A singular block gets a further ridge, and so nearly the solution of least norm. The others must
/// get none: however tiny, it would misdirect steps near a singular one. `work` holds two blocks.
#[inline(always)]
pub(super) fn root(
    lanes: impl Lanes,
    width: usize,
    ridge: &[f64],
    block: &mut [Quad],
    work: &mut [Quad],
) {
    let size = ridge.len() * width;
    let (block, (given, work)) = (&mut block[..size], work[..2 * size].split_at_mut(size));
    let mut trace = 0.0;
    for j in 0..ridge.len() {
        trace += block[j * width + j / 4][j % 4];
        given[j * width..][..width].copy_from_slice(&block[j * width..][..width]);
    }
    for floor in [0.0, FLOOR * trace] {
        if eliminate(lanes, width, ridge, floor, given, work, block) * trace < SINGULAR {
            break;
        }
    }
}

/// Turns `[given I]` into `[R R⁻ᵀ]`, and returns the trace of the inverse. A pivot that is not
/// positive gives a zero row, and the trace ∞.
#[inline(always)]
fn eliminate(
    lanes: impl Lanes,
    width: usize,
    ridge: &[f64],
    floor: f64,
    given: &[Quad],
    work: &mut [Quad],
    root: &mut [Quad],
) -> f64 {
    const UNITS: [Quad; 4] =
        [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    let (k, mut trace) = (ridge.len(), 0.0);
    for j in 0..k {
        for q in 0..width {
            work[j * width + q] = given[j * width + q];
            root[j * width + q] = if q == j / 4 { UNITS[j % 4] } else { [0.0; 4] };
        }
    }
    for j in 0..k {
        let pivot = work[j * width + j / 4][j % 4] + (ridge[j] + floor);
        let inverse = if pivot > f64::MIN_POSITIVE { 1.0 / pivot } else { 0.0 };
        for i in j + 1..k {
            let factor = [-inverse * work[j * width + i / 4][i % 4]; 4];
            for q in 0..width {
                let (to, from) = (i * width + q, j * width + q);
                work[to] = lanes.mul_add(factor, work[from], work[to]);
                root[to] = lanes.mul_add(factor, root[from], root[to]);
            }
        }
        let row = &mut root[j * width..][..width];
        for x in row.iter_mut() {
            *x = lanes.mul([inverse.sqrt(); 4], *x);
        }
        trace += if inverse > 0.0 { lanes.dot(row, row) } else { f64::INFINITY };
    }
    trace
}

/// Writes the solution of each block's system, whose right-hand side is its row of `x`.
pub(crate) fn solve(k: usize, roots: &[Quad], x: &[Quad], out: &mut [Quad]) {
    with_width!(k.div_ceil(4), [1, 2, 3], |lanes, width| {
        let rows = x.chunks_exact(width).zip(out.chunks_exact_mut(width));
        for (root, (x, out)) in roots.chunks_exact(k * width).zip(rows) {
            solve_one(lanes, width, root, x, out);
        }
    })
}

/// `out = Tᵀ·T·x`.
#[inline(always)]
pub(super) fn solve_one(
    lanes: impl Lanes,
    width: usize,
    root: &[Quad],
    x: &[Quad],
    out: &mut [Quad],
) {
    let (x, out) = (&x[..width], &mut out[..width]);
    out.fill([0.0; 4]);
    for row in root.chunks_exact(width) {
        lanes.add_scaled(out, lanes.dot(row, x), row);
    }
}
