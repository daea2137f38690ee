//! Padded vectors and symmetric matrices, and the sums over entries that fill them.

pub(super) mod normal;
pub(super) mod pieces;
pub(super) mod singles;
pub(super) mod symmetric;
pub(super) mod vectors;
