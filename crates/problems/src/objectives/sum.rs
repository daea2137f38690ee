//! A gradient that is a sum of matrices, each with a structure of its own.

use lowrank_solver::{Block, Operator};

/// A matrix, plus multiples of others of its shape.
pub(super) struct Sum<'a> {
    first: Box<dyn Operator + 'a>,
    rest: Vec<(f64, Box<dyn Operator + 'a>)>,
}

impl<'a> Sum<'a> {
    pub(super) fn of(first: Box<dyn Operator + 'a>) -> Self {
        Self { first, rest: Vec::new() }
    }

    pub(super) fn plus(mut self, scale: f64, term: impl Operator + 'a) -> Self {
        self.rest.push((scale, Box::new(term)));
        self
    }

    fn total(&self, product: impl Fn(&dyn Operator) -> Block) -> Block {
        let first = product(&*self.first);
        self.rest.iter().fold(first, |sum, (scale, term)| sum.plus(*scale, &product(&**term)))
    }
}

impl Operator for Sum<'_> {
    fn shape(&self) -> (usize, usize) {
        self.first.shape()
    }

    fn apply(&self, v: &Block) -> Block {
        self.total(|z| z.apply(v))
    }

    fn apply_transpose(&self, u: &Block) -> Block {
        self.total(|z| z.apply_transpose(u))
    }
}
