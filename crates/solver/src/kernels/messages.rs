//! One side's sweep of Gaussian belief propagation.

use super::blocks::{add_squares, root, solve_one};
use super::sparse::Rows;
use super::width::with_width;
use crate::simd::{Lanes, Quad};

/// What the two sides tell each other about every entry. A sweep reads what the other side left,
/// and leaves its own in the same place.
pub(crate) struct Messages<'a> {
    /// The sender's row of its factor, as it would be without this entry.
    pub rows: &'a mut [Quad],
    /// The variance of the sender's prediction of the entry.
    pub variances: &'a mut [f64],
}

/// The data as one side sees them.
pub(crate) struct Side<'a> {
    pub rows: Rows<'a>,
    pub weights: &'a [f64],
    pub targets: &'a [f64],
    /// The place of each entry among the messages.
    pub places: &'a [u32],
}

/// Fits each row of `factor` by ridge regression on its messages, and answers them.
pub(crate) fn sweep(side: &Side, noise: f64, ridge: &[f64], mail: Messages, factor: &mut [Quad]) {
    /// An entry that a row cannot do without would otherwise have an infinite variance.
    const LEAST_FREEDOM: f64 = 1e-9;
    let (k, width) = (ridge.len(), ridge.len().div_ceil(4));
    let [mut block, mut work] = [1, 2].map(|blocks| vec![[0.0; 4]; blocks * k * width]);
    let (mut pull, mut precisions) = (vec![[0.0; 4]; width], Vec::new());
    with_width!(width, [1, 2, 3], |lanes, width| {
        let (block, pull) = (&mut block[..k * width], &mut pull[..width]);
        for (span, own) in side.rows.spans().zip(factor.chunks_exact_mut(width)) {
            let (places, targets) = (&side.places[span.clone()], &side.targets[span.clone()]);
            precisions.clear();
            pull.fill([0.0; 4]);
            for ((&place, target), weight) in places.iter().zip(targets).zip(&side.weights[span]) {
                let precision = weight / (noise + weight * mail.variances[place as usize]);
                lanes.add_scaled(
                    pull,
                    precision * target,
                    &mail.rows[place as usize * width..][..width],
                );
                precisions.push(precision);
            }
            block.fill([0.0; 4]);
            add_squares(lanes, width, block, places, &precisions, mail.rows);
            root(lanes, width, ridge, block, &mut work);
            solve_one(lanes, width, block, pull, own);

            // Sherman and Morrison's formula takes each entry out of the fit again.
            for ((&place, target), precision) in places.iter().zip(targets).zip(&precisions) {
                let message = &mut mail.rows[place as usize * width..][..width];
                solve_one(lanes, width, block, message, pull);
                let variance = lanes.dot(pull, message);
                let freedom = (1.0 - precision * variance).max(LEAST_FREEDOM);
                let error = (target - lanes.dot(own, message)) / freedom;
                message.copy_from_slice(own);
                lanes.add_scaled(message, -precision * error, pull);
                mail.variances[place as usize] = variance / freedom;
            }
        }
    })
}
