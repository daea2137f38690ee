//! The passes over a sparse pattern: sampling L·Rᵀ, Z·V and Zᵀ·U.
//!
//! Each keeps one row of a factor in registers while it visits that row's entries. Factors wider
//! than the registers are taken in panels of columns.

use std::ops::Range;

use crate::simd::{Lanes, Quad, with_lanes};

/// The most quads of a row that stay in registers.
const PANEL: usize = 10;
/// A factor of more quads than this is too far away for the processor to hide the wait for it.
const NEAR_TO_READ: usize = 1 << 17;
/// The same for one that is added to: its loads queue behind earlier stores.
const NEAR_TO_UPDATE: usize = 1 << 13;
/// The row of such a factor is requested this many entries before it is needed.
pub(super) const AHEAD: usize = 24;

/// Consecutive rows of a pattern in compressed form.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    /// Where each row starts in `columns`, and where the last one ends.
    pub starts: &'a [usize],
    /// The column of every entry of the whole pattern.
    pub columns: &'a [u32],
}

impl Rows<'_> {
    #[inline(always)]
    pub(crate) fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|ends| ends[0]..ends[1])
    }
}

/// N quads of each row of a factor that is `width` quads wide. `WHOLE` says that N is the width,
/// which makes a row's address cheaper, and `FAR` that the factor is out of cache.
#[derive(Clone, Copy)]
struct Panel<const N: usize, const WHOLE: bool, const FAR: bool> {
    width: usize,
    offset: usize,
}

impl<const N: usize, const WHOLE: bool, const FAR: bool> Panel<N, WHOLE, FAR> {
    #[inline(always)]
    fn row(self, factor: &[Quad], i: usize) -> &[Quad; N] {
        match WHOLE {
            true => &factor.as_chunks().0[i],
            false => factor[i * self.width + self.offset..].first_chunk().expect("a row"),
        }
    }

    #[inline(always)]
    fn row_mut(self, factor: &mut [Quad], i: usize) -> &mut [Quad; N] {
        match WHOLE {
            true => &mut factor.as_chunks_mut().0[i],
            false => factor[i * self.width + self.offset..].first_chunk_mut().expect("a row"),
        }
    }

    /// Asks the processor for row `i`, which need not exist.
    #[inline(always)]
    fn prefetch(self, lanes: impl Lanes, factor: &[Quad], i: usize) {
        let width = if WHOLE { N } else { self.width };
        let row = factor.as_ptr().wrapping_add(i.wrapping_mul(width).wrapping_add(self.offset));
        // Two quads share a cache line, and a row may begin in the middle of one.
        for q in (0..N).step_by(2).chain((!WHOLE && N.is_multiple_of(2)).then_some(N - 1)) {
            lanes.prefetch(row.wrapping_add(q));
        }
    }

    /// Prefetches for the `count` entries that follow `entry` by [`AHEAD`].
    #[inline(always)]
    fn look_ahead(
        self,
        lanes: impl Lanes,
        factor: &[Quad],
        columns: &[u32],
        entry: usize,
        count: usize,
    ) {
        if FAR && let Some(ahead) = columns.get(entry + AHEAD..entry + AHEAD + count) {
            ahead.iter().for_each(|&j| self.prefetch(lanes, factor, j as usize));
        }
    }

    #[inline(always)]
    fn sample(self, lanes: impl Lanes, rows: Rows, left: &[Quad], right: &[Quad], out: &mut [f64]) {
        let first = WHOLE || self.offset == 0;
        for (i, span) in rows.spans().enumerate() {
            let l = *self.row(left, i);
            let out = &mut out[span.start - rows.starts[0]..span.end - rows.starts[0]];
            let (columns, last_columns) = rows.columns[span.clone()].as_chunks::<4>();
            let (out, last_out) = out.as_chunks_mut::<4>();
            // Four entries at a time share one horizontal sum.
            for (step, (&[a, b, c, d], out)) in columns.iter().zip(out).enumerate() {
                self.look_ahead(lanes, right, rows.columns, span.start + 4 * step, 4);
                let sums = lanes.sums([
                    products(lanes, &l, self.row(right, a as usize)),
                    products(lanes, &l, self.row(right, b as usize)),
                    products(lanes, &l, self.row(right, c as usize)),
                    products(lanes, &l, self.row(right, d as usize)),
                ]);
                *out = if first { sums } else { lanes.add(*out, sums) };
            }
            self.look_ahead(
                lanes,
                right,
                rows.columns,
                span.end - last_columns.len(),
                last_columns.len(),
            );
            for (&j, out) in last_columns.iter().zip(last_out) {
                let [a, b, c, d] = products(lanes, &l, self.row(right, j as usize));
                let sum = (a + b) + (c + d);
                *out = if first { sum } else { *out + sum };
            }
        }
    }

    #[inline(always)]
    fn gather(self, lanes: impl Lanes, rows: Rows, values: &[f64], v: &[Quad], out: &mut [Quad]) {
        // Several sums, so that a narrow panel does not wait for its own additions.
        let chains = if N <= 2 { 4 } else { 2 - N / 7 };
        for (i, span) in rows.spans().enumerate() {
            let mut sums = [[[0.0; 4]; N]; 4];
            let (columns, last_columns) = rows.columns[span.clone()].as_chunks::<4>();
            let (values, last_values) = values[span.clone()].as_chunks::<4>();
            for (step, (columns, values)) in columns.iter().zip(values).enumerate() {
                self.look_ahead(lanes, v, rows.columns, span.start + 4 * step, 4);
                for e in 0..4 {
                    lanes.add_scaled(
                        &mut sums[e % chains],
                        values[e],
                        self.row(v, columns[e] as usize),
                    );
                }
            }
            self.look_ahead(
                lanes,
                v,
                rows.columns,
                span.end - last_columns.len(),
                last_columns.len(),
            );
            for (&j, &z) in last_columns.iter().zip(last_values) {
                lanes.add_scaled(&mut sums[0], z, self.row(v, j as usize));
            }
            for (q, out) in self.row_mut(out, i).iter_mut().enumerate() {
                *out = sums[0][q];
                for sum in &sums[1..chains] {
                    *out = lanes.add(*out, sum[q]);
                }
            }
        }
    }

    #[inline(always)]
    fn scatter(
        self,
        lanes: impl Lanes,
        rows: Rows,
        values: &[f64],
        u: &[Quad],
        wanted: Range<usize>,
        out: &mut [Quad],
    ) {
        let mut parts = rows.spans().map(|span| {
            let columns = &rows.columns[span.clone()];
            span.start + position(columns, wanted.start)..span.start + position(columns, wanted.end)
        });
        let mut next = parts.next().unwrap_or_default();
        for i in 0..rows.starts.len() - 1 {
            let part = std::mem::replace(&mut next, parts.next().unwrap_or_default());
            let row = *self.row(u, i);
            for (e, (&j, &z)) in
                rows.columns[part.clone()].iter().zip(&values[part.clone()]).enumerate()
            {
                if FAR {
                    // Past the end of this row's part, look into the next row's.
                    let ahead = part.start + e + AHEAD.min(part.len());
                    let ahead =
                        if ahead < part.end { ahead } else { next.start + (ahead - part.end) };
                    let column = rows.columns.get(ahead).map_or(0, |&j| j as usize);
                    self.prefetch(lanes, out, column.wrapping_sub(wanted.start));
                }
                lanes.add_scaled(self.row_mut(out, j as usize - wanted.start), z, &row);
            }
        }
    }
}

/// Calls `panel.$kernel(lanes, ...)` for panels of nearly equal width that cover a factor.
macro_rules! for_each_panel {
    ($width:expr, $far:expr, $kernel:ident $arguments:tt) => {{
        let (width, far, mut offset) = ($width, $far, 0);
        while offset < width {
            let quads = (width - offset).div_ceil((width - offset).div_ceil(PANEL));
            for_each_panel!(@match (quads, quads == width, far), width, offset, $kernel $arguments, [
                1 true, 2 true, 3 true, 4 true, 5 true, 6 true, 7 true, 8 true, 9 true, 10 true,
                5 false, 6 false, 7 false, 8 false, 9 false, 10 false
            ]);
            offset += quads;
        }
    }};
    (@match $case:expr, $width:ident, $offset:ident, $kernel:ident $arguments:tt,
     [$($n:literal $whole:literal),*]) => {
        match $case {
            $(
                ($n, $whole, false) => for_each_panel!(
                    @call Panel::<$n, $whole, false> { width: $width, offset: $offset }, $kernel $arguments
                ),
                ($n, $whole, true) => for_each_panel!(
                    @call Panel::<$n, $whole, true> { width: $width, offset: $offset }, $kernel $arguments
                ),
            )*
            _ => unreachable!("a factor that needs several panels gets at least half-full ones"),
        }
    };
    (@call $panel:expr, $kernel:ident($($argument:expr),*)) => {
        with_lanes!(|lanes| $panel.$kernel(lanes, $($argument),*))
    };
}

/// Writes the entries of L·Rᵀ in `rows` to `out`. `left` and `out` begin at the first of the rows.
pub(crate) fn sample(rows: Rows, width: usize, left: &[Quad], right: &[Quad], out: &mut [f64]) {
    for_each_panel!(width, right.len() > NEAR_TO_READ, sample(rows, left, right, out));
}

/// Writes `rows` of Z·V to `out`, which begins at the first of the rows.
pub(crate) fn gather(rows: Rows, width: usize, values: &[f64], v: &[Quad], out: &mut [Quad]) {
    for_each_panel!(width, v.len() > NEAR_TO_READ, gather(rows, values, v, out));
}

/// Adds the rows `wanted` of Zᵀ·U to `out`, which begins at the first of them.
pub(crate) fn scatter(
    rows: Rows,
    width: usize,
    values: &[f64],
    u: &[Quad],
    wanted: Range<usize>,
    out: &mut [Quad],
) {
    for_each_panel!(
        width,
        out.len() > NEAR_TO_UPDATE,
        scatter(rows, values, u, wanted.clone(), out)
    );
}

#[inline(always)]
fn products<const N: usize>(lanes: impl Lanes, a: &[Quad; N], b: &[Quad; N]) -> Quad {
    let mut sum = lanes.mul(a[0], b[0]);
    for q in 1..N {
        sum = lanes.mul_add(a[q], b[q], sum);
    }
    sum
}

/// How many of the sorted `columns` are below `bound`.
#[inline(always)]
fn position(columns: &[u32], bound: usize) -> usize {
    match columns.last() {
        Some(&last) if (last as usize) < bound => columns.len(),
        _ if bound == 0 => 0,
        // Counting vectorises, and reads the row in the order that memory delivers it.
        _ => columns.iter().map(|&j| u32::from(j < bound as u32)).sum::<u32>() as usize,
    }
}
