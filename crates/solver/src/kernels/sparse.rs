//! The three passes over a sparse pattern: sampling L·Rᵀ, Z·V and Zᵀ·U.
//!
//! Each keeps one row of a factor in registers while it visits that row's entries. Factors wider
//! than the registers are taken in panels of columns.

use std::ops::Range;

use super::lanes::{Lanes, Quad, with_lanes};

/// The most quads of a row that stay in registers.
const PANEL: usize = 8;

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
    fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|ends| ends[0]..ends[1])
    }
}

/// N quads of each row of a factor that is `width` quads wide.
#[derive(Clone, Copy)]
struct Panel<const N: usize> {
    width: usize,
    offset: usize,
}

impl<const N: usize> Panel<N> {
    #[inline(always)]
    fn row(self, factor: &[Quad], i: usize) -> &[Quad; N] {
        factor[i * self.width + self.offset..].first_chunk().expect("a row of the factor")
    }

    #[inline(always)]
    fn row_mut(self, factor: &mut [Quad], i: usize) -> &mut [Quad; N] {
        factor[i * self.width + self.offset..].first_chunk_mut().expect("a row of the factor")
    }
}

/// Calls `$kernel(lanes, panel, ...)` for panels of nearly equal width that cover the factor.
macro_rules! for_each_panel {
    ($width:expr, $kernel:ident($($argument:expr),*)) => {
        for_each_panel!($width, $kernel($($argument),*), [1 2 3 4 5 6 7 8])
    };
    ($width:expr, $kernel:ident $arguments:tt, [$($n:literal)*]) => {{
        let (width, mut offset) = ($width, 0);
        while offset < width {
            let quads = (width - offset).div_ceil((width - offset).div_ceil(PANEL));
            match quads {
                $($n => for_each_panel!(@call $kernel, Panel::<$n> { width, offset }, $arguments),)*
                _ => unreachable!("a panel has 1 to {PANEL} quads"),
            }
            offset += quads;
        }
    }};
    (@call $kernel:ident, $panel:expr, ($($argument:expr),*)) => {
        with_lanes!(|lanes| $kernel(lanes, $panel, $($argument),*))
    };
}

/// Writes the entries of L·Rᵀ in `rows` to `out`. `left` and `out` begin at the first of the rows.
pub(crate) fn sample(rows: Rows, width: usize, left: &[Quad], right: &[Quad], out: &mut [f64]) {
    for_each_panel!(width, sample_panel(rows, left, right, out));
}

/// Writes `rows` of Z·V to `out`, which begins at the first of the rows.
pub(crate) fn gather(rows: Rows, width: usize, values: &[f64], v: &[Quad], out: &mut [Quad]) {
    for_each_panel!(width, gather_panel(rows, values, v, out));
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
    for_each_panel!(width, scatter_panel(rows, values, u, wanted.clone(), out));
}

#[inline(always)]
fn sample_panel<const N: usize>(
    lanes: impl Lanes,
    panel: Panel<N>,
    rows: Rows,
    left: &[Quad],
    right: &[Quad],
    out: &mut [f64],
) {
    for (i, span) in rows.spans().enumerate() {
        let l = *panel.row(left, i);
        let out = &mut out[span.start - rows.starts[0]..span.end - rows.starts[0]];
        let (columns, last_columns) = rows.columns[span].as_chunks::<4>();
        let (out, last_out) = out.as_chunks_mut::<4>();
        // Four entries at a time share one horizontal sum.
        for (&[a, b, c, d], out) in columns.iter().zip(out) {
            let sums = lanes.sums([
                products(lanes, &l, panel.row(right, a as usize)),
                products(lanes, &l, panel.row(right, b as usize)),
                products(lanes, &l, panel.row(right, c as usize)),
                products(lanes, &l, panel.row(right, d as usize)),
            ]);
            *out = if panel.offset == 0 { sums } else { lanes.add(*out, sums) };
        }
        for (&j, out) in last_columns.iter().zip(last_out) {
            let [a, b, c, d] = products(lanes, &l, panel.row(right, j as usize));
            let sum = (a + b) + (c + d);
            *out = if panel.offset == 0 { sum } else { *out + sum };
        }
    }
}

#[inline(always)]
fn products<const N: usize>(lanes: impl Lanes, a: &[Quad; N], b: &[Quad; N]) -> Quad {
    let mut sum = lanes.mul(a[0], b[0]);
    for q in 1..N {
        sum = lanes.mul_add(a[q], b[q], sum);
    }
    sum
}

#[inline(always)]
fn add_multiple<const N: usize>(lanes: impl Lanes, sum: &mut [Quad; N], z: f64, row: &[Quad; N]) {
    for q in 0..N {
        sum[q] = lanes.mul_add([z; 4], row[q], sum[q]);
    }
}

#[inline(always)]
fn gather_panel<const N: usize>(
    lanes: impl Lanes,
    panel: Panel<N>,
    rows: Rows,
    values: &[f64],
    v: &[Quad],
    out: &mut [Quad],
) {
    for (i, span) in rows.spans().enumerate() {
        // Two sums, so that a narrow panel does not wait for its own additions.
        let (mut even, mut odd) = ([[0.0; 4]; N], [[0.0; 4]; N]);
        let (columns, last_column) = rows.columns[span.clone()].as_chunks::<2>();
        let (values, last_value) = values[span].as_chunks::<2>();
        for (&[a, b], &[y, z]) in columns.iter().zip(values) {
            add_multiple(lanes, &mut even, y, panel.row(v, a as usize));
            let sum = if N <= 6 { &mut odd } else { &mut even };
            add_multiple(lanes, sum, z, panel.row(v, b as usize));
        }
        if let (&[j], &[z]) = (last_column, last_value) {
            add_multiple(lanes, &mut even, z, panel.row(v, j as usize));
        }
        let out = panel.row_mut(out, i);
        for q in 0..N {
            out[q] = lanes.add(even[q], odd[q]);
        }
    }
}

#[inline(always)]
fn scatter_panel<const N: usize>(
    lanes: impl Lanes,
    panel: Panel<N>,
    rows: Rows,
    values: &[f64],
    u: &[Quad],
    wanted: Range<usize>,
    out: &mut [Quad],
) {
    for (i, span) in rows.spans().enumerate() {
        let row = *panel.row(u, i);
        let (columns, values) = (&rows.columns[span.clone()], &values[span]);
        let part = position(columns, wanted.start)..position(columns, wanted.end);
        for (&j, &z) in columns[part.clone()].iter().zip(&values[part]) {
            add_multiple(lanes, panel.row_mut(out, j as usize - wanted.start), z, &row);
        }
    }
}

/// How many of the sorted `columns` are below `bound`.
#[inline(always)]
fn position(columns: &[u32], bound: usize) -> usize {
    match columns.last() {
        Some(&last) if (last as usize) < bound => columns.len(),
        _ if bound == 0 => 0,
        _ => columns.partition_point(|&j| (j as usize) < bound),
    }
}
