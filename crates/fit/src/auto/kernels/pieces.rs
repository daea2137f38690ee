//! Lines, cut into pieces of work.

use std::ops::Range;

use crate::sample::Sample;

/// At most `most` runs of the rows of `lines`, with about as many entries each. They depend on the
/// data alone, so that sums over them have the same bits on any number of threads.
pub(crate) fn pieces(lines: &Sample, most: usize) -> Vec<Range<usize>> {
    let starts = lines.observed.pattern().compressed().0;
    let end = |piece: usize| match piece {
        0 => 0,
        _ if piece == most => lines.rows(),
        _ => starts.partition_point(|&start| start < lines.len() * piece / most),
    };
    (0..most).map(|piece| end(piece)..end(piece + 1)).filter(|run| !run.is_empty()).collect()
}

/// Cuts `all`, which has `width` items for each line, along the `pieces`.
pub(crate) fn cut<'a, T>(
    mut all: &'a mut [T],
    width: usize,
    pieces: &[Range<usize>],
) -> Vec<&'a mut [T]> {
    pieces.iter().map_while(|lines| all.split_off_mut(..lines.len() * width)).collect()
}
