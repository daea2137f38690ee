//! Threads that cannot change a result.
//!
//! Callers cut their work into pieces that depend on the problem alone, and combine the results in
//! order. Which thread runs a piece then makes no difference to a single bit.

use rayon::prelude::*;

/// Applies `work` to every piece, on the current rayon pool, and returns the results in order.
pub(crate) fn map<T: Send, R: Send>(
    pieces: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    let pieces: Vec<T> = pieces.into_iter().collect();
    if pieces.len() > 1 && rayon::current_num_threads() > 1 {
        pieces.into_par_iter().map(work).collect()
    } else {
        pieces.into_iter().map(work).collect()
    }
}

/// Numbers in one piece of an entrywise operation: enough to outweigh handing it to a thread.
pub(crate) const PIECE: usize = 1 << 16;

/// Rows in one piece of a block that is `width` wide.
pub(crate) fn rows_per_piece(width: usize) -> usize {
    (PIECE / width.max(1)).max(32) / 8 * 8
}
