//! (11) The test that no correlation is left in the errors.
//!
//! Many weak factors can each stay below the edge of the noise, and still help to predict. Together
//! they show in the errors' correlations, as in the classical test of a factor analysis.

use lowrank_solver::simd::{Lanes, Quad};
use lowrank_solver::with_lanes;

use crate::auto::kernels::symmetric;
use crate::auto::model::visit;
use crate::auto::posterior::Posterior;
use crate::auto::tuning::{ENOUGH_REPLICATES, MOST_COMPARED, MOST_REPLICATES};
use crate::sample::Sample;

/// By how many standard deviations the errors of the short side's lines are more correlated than
/// the `posterior` expects. `lines` are those of the side `long`, and `counts` the entries in each line
/// of the other. It adds to `work`.
pub(super) fn excess(
    posterior: &Posterior,
    (lines, long): (&Sample, usize),
    counts: &[f64],
    work: &mut u64,
) -> f64 {
    let (own, other) = (&posterior.sides[long], &posterior.sides[1 - long]);
    let (length, width) = (posterior.length(), own.means.width);
    let used: Vec<usize> = (0..counts.len()).filter(|&j| counts[j] > 0.0).collect();
    let compared = used.len().min(MOST_COMPARED);
    // For each pair of compared lines: the product of their errors less its mean, and its variance.
    let (mut pairs, mut ridge) = (vec![[0.0; 2]; compared * compared], own.regression());
    let (mut seen, mut spreads, mut row) =
        (Vec::<(usize, f64, f64, f64)>::new(), Vec::<Quad>::new(), vec![[0.0; 4]; width]);
    let (mut cost, stride) = (0, lines.rows().div_ceil(MOST_REPLICATES));
    for i in (0..lines.rows()).step_by(stride) {
        let mut equations = posterior.equations(long, lines.row(i));
        with_lanes!(|lanes| {
            ridge.solve(lanes, &mut equations, own.precisions[i]);
            symmetric::add_outer(lanes, &mut ridge.moments, -1.0, &ridge.mean);
            seen.clear();
            spreads.clear();
            for (j, value, weight) in lines.row(i).take_while(|entry| entry.0 <= used[compared - 1])
            {
                let place = used.partition_point(|&line| line < j);
                let (input, first) = (other.means.at(j), spreads.len());
                let scale = (weight * own.precisions[i] * other.precisions[j]).sqrt();
                spreads.resize(first + width, [0.0; 4]);
                for a in 0..length {
                    symmetric::read_row(&ridge.moments, a, &mut row);
                    spreads[first + a / 4][a % 4] = scale * lanes.dot(&row, input);
                }
                // The line's own fit takes up a part of the noise, which correlates its errors.
                let spread = &spreads[first..];
                let error = scale * (value - lanes.dot(&ridge.mean, input));
                let variance = 1.0 - scale * lanes.dot(spread, input);
                for &(l, their_scale, their_error, their_variance) in &seen {
                    let expected: f64 = -(their_scale * lanes.dot(spread, other.means.at(used[l])));
                    let pair: &mut [f64; 2] = &mut pairs[place * compared + l];
                    pair[0] += error * their_error - expected;
                    pair[1] += variance * their_variance + expected * expected;
                }
                seen.push((place, scale, error, variance));
            }
        });
        cost += lines.row(i).len() as u64 * visit(length * (length + 3) / 2);
        cost += seen.len() as u64 * visit(length * (length + seen.len() / 2));
    }
    *work += cost / lines.len() as u64;

    let squares =
        pairs.iter().filter(|pair| pair[1] > 0.0).map(|[sum, variance]| sum * sum / variance);
    let (count, total) = squares.fold((0.0, 0.0), |(count, total), x| (count + 1.0, total + x));
    // Their mean is about χ² over its degrees of freedom, of which the factors have taken some.
    let left = 1.0 - own.rank() as f64 / used.len() as f64;
    let power = (ENOUGH_REPLICATES / lines.rows().div_ceil(stride) as f64).min(1.0);
    if count == 0.0 { 0.0 } else { (total / count - 1.0) * left * (count / 2.0).sqrt() * power }
}
