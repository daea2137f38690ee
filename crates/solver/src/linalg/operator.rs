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
        }
    };
}

dense_operator!(Block, Block::view);
dense_operator!(Mat<f64>, Mat::as_ref);
