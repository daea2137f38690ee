//! The inner loops, in the instructions of [`crate::simd`].

pub(crate) mod blocks;
pub(crate) mod clicks;
mod jacobi;
pub(crate) mod messages;
pub(crate) mod narrow;
pub(crate) mod relax;
pub(crate) mod schur;
pub(crate) mod sparse;
mod vector;
mod width;

pub(crate) use crate::simd::{Octet, Quad};
pub(crate) use jacobi::{NEGLIGIBLE_SQUARE, orthogonalise_rows};
pub(crate) use vector::{add_scaled, dot, scale_columns};
