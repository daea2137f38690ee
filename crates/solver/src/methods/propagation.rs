//! A start for completion from few entries, by Gaussian belief propagation (compare Okajima and
//! Kabashima, arXiv:2105.00233).
//!
//! Least squares fits a thin row with a spike, which its columns then confirm. Here each entry hears
//! only what its row and column would be without it, and weighs less the less sure they are. The
//! assumed noise follows the residual down, so that large singular values are fitted first.

use crate::iterate::Iterate;
use crate::kernels::messages::{self, Messages, Side};
use crate::least_squares::LeastSquares;
use crate::linalg::{Block, Factors, Uniform};
use crate::meter::Meter;
use crate::method::{Halt, Step};

const MOST_SWEEPS: usize = 300;
/// The sweeps end when this many have not lowered the noise by a fifth ...
const PATIENCE: usize = 10;
/// ... or when it has fallen to this share.
const EXACT: f64 = 1e-22;

/// The best matrix of the sweeps, whatever its value of f. There must be some entries.
pub(super) fn propagate<'m>(meter: &'m Meter<'m>, model: &LeastSquares<'_>) -> Step<'m> {
    let (pattern, k, transposed) = (model.pattern(), meter.rank(), model.transposed());
    let ((rows, cols), entries) = (pattern.shape(), pattern.entries());
    let (weights, targets) = (model.weights(), model.targets());
    let in_order: Vec<u32> = (0..entries as u32).collect();
    let sides =
        [(model, &in_order[..]), (&transposed, pattern.transposed().1)].map(|(model, places)| {
            let rows = model.pattern().all_rows();
            Side { rows, weights: model.weights(), targets: model.targets(), places }
        });
    let noise_at = |[left, right]: &[Block; 2]| {
        meter.count_pass(k);
        let (_, sum) = pattern.sample(Factors::of(left, right), |range, entries| {
            let given = weights[range.clone()].iter().zip(&targets[range]);
            entries.iter().zip(given).map(|(x, (w, a))| w * (x - a) * (x - a)).sum()
        });
        sum / entries as f64
    };

    let mut factors = [Block::zeros(rows, k), Block::zeros(cols, k)];
    let first = noise_at(&factors);
    // The entries of both factors are taken to have the variance `typical`.
    let typical = (first * entries as f64 / weights.iter().sum::<f64>()).sqrt();
    if !typical.is_normal() {
        return Err(Halt::Stalled);
    }
    let guess = Uniform::new().block(cols, k, 0.2).scaled(typical.sqrt());
    let (mut mail, mut variances) = (Block::zeros(entries, k), vec![0.0; entries]);
    pattern
        .positions()
        .enumerate()
        .for_each(|(e, (_, j))| mail.row_mut(e).copy_from_slice(guess.row(j)));

    let ridge = vec![1.0 / typical; k];
    let (mut best, mut lows) = (factors.clone(), vec![first]);
    let mut noise = first;
    for sweep in 1..=MOST_SWEEPS {
        if meter.out_of_time() {
            return Err(Halt::OutOfTime);
        }
        for (side, factor) in sides.iter().zip(&mut factors) {
            let mail = Messages { rows: mail.quads_mut(), variances: &mut variances };
            messages::sweep(side, noise, &ridge, mail, factor.quads_mut());
            meter.count(|counts| counts.block_evals += 1);
            meter.count_pass(k * (5 * k / 2 + 10));
        }
        noise = noise_at(&factors);
        if noise < lows[sweep - 1] {
            best = factors.clone();
        }
        lows.push(noise.min(lows[sweep - 1]));
        let has_settled = sweep >= PATIENCE && lows[sweep] > 0.8 * lows[sweep - PATIENCE];
        if has_settled || !(EXACT * first..f64::MAX).contains(&noise) {
            break;
        }
        noise = noise.min(first);
    }
    Ok(Iterate::new(meter, meter.product_svd(&best[0], &best[1]).map_err(|_| Halt::Stalled)?, None))
}
