//! Matrices that are known only through their products.

use faer::{Mat, MatRef};

use super::{Block, both, inner, product};

/// An m×n matrix Z that can multiply blocks of vectors. Every gradient is one.
pub trait Operator {
    /// (m, n).
    fn shape(&self) -> (usize, usize);

    /// Z·V, for V with n rows.
    fn apply(&self, v: &Block) -> Block;

    /// Zᵀ·U, for U with m rows.
    fn apply_transpose(&self, u: &Block) -> Block;

    /// Z·V and Zᵀ·U. Override it when one pass over the data can give both.
    fn apply_both(&self, v: &Block, u: &Block) -> (Block, Block) {
        (self.apply(v), self.apply_transpose(u))
    }

    /// Calls `visit(i, j, Zᵢⱼ)` row by row. Zeros may be left out. Only [`Crfd`](crate::Crfd) needs
    /// this. Override it where entries are at hand: by default they cost m products.
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        const AT_ONCE: usize = 32;
        let (rows, cols) = self.shape();
        for first in (0..rows).step_by(AT_ONCE) {
            let count = AT_ONCE.min(rows - first);
            let part = self
                .apply_transpose(&Block::from_fn(rows, count, |i, j| f64::from(i == first + j)));
            (0..count).for_each(|i| (0..cols).for_each(|j| visit(first + i, j, part[(j, i)])));
        }
    }
}

macro_rules! dense_operator {
    ($matrix:ty, $view:expr) => {
        impl Operator for $matrix {
            fn shape(&self) -> (usize, usize) {
                MatRef::shape(&$view(self))
            }

            fn apply(&self, v: &Block) -> Block {
                product($view(self), v)
            }

            fn apply_transpose(&self, u: &Block) -> Block {
                inner($view(self), u)
            }

            fn apply_both(&self, v: &Block, u: &Block) -> (Block, Block) {
                both($view(self), v, u)
            }

            fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
                for (i, row) in $view(self).row_iter().enumerate() {
                    row.iter().enumerate().for_each(|(j, &z)| visit(i, j, z));
                }
            }
        }
    };
}

dense_operator!(Block, Block::view);
dense_operator!(Mat<f64>, Mat::as_ref);
