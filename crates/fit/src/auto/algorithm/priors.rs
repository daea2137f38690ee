//! Learning the priors of the factors, and with them the rank.
//!
//! Any invertible change of the rows' factors can be undone in the columns'. The rotation that
//! leaves the rows white and the columns uncorrelated saves most of the sweeps (Luttinen and Ilin,
//! 2010), and sorts the components by size. One that the data do not support shrinks to its prior,
//! and is pruned.

use lowrank_solver::{Block, Error, Point};

use crate::auto::kernels::symmetric;
use crate::auto::kernels::vectors::Vectors;
use crate::auto::model::{FACTORS, Prior, Side, Sums};
use crate::auto::tuning::{
    COLLAPSED, Covariance, DISTINCT, FAINT, FEWEST_TO_TEST, GAP, LEAST_RATIO, LEAST_VARIANCE,
    NEGLIGIBLE, Regime, UNMISTAKABLE, WEAK,
};
use crate::options::Units;

/// (8) A component's reliability on the side with more lines, and on the other.
#[derive(Clone, Copy)]
pub(super) struct Reliability {
    pub long: f64,
    pub short: f64,
}

impl Reliability {
    pub(super) const FULL: Self = Self { long: 1.0, short: 1.0 };

    pub(super) fn both(self) -> f64 {
        self.long * self.short
    }

    /// Whether it stands far above the noise, in a matrix whose long side has so many `lines`. A few
    /// entries cannot determine a line's factor, so it is the short side that tells.
    pub(super) fn is_distinct(self, lines: usize) -> bool {
        self.both() > UNMISTAKABLE
            || (lines >= FEWEST_TO_TEST && self.short > DISTINCT && self.both() > FAINT)
    }
}

/// The mean and covariance of a side's vectors, over the lines that have entries. The others only
/// repeat the prior, and would feed it back into itself.
struct Population {
    centre: Vec<f64>,
    covariance: Block,
    /// The mean of the posterior's own variances.
    uncertainty: Vec<f64>,
}

impl Population {
    /// For lines with these `counts` of entries; about the origin, unless it is `centred`.
    fn of(side: &Side, sums: &Sums, counts: &[f64], centred: bool) -> Self {
        let Prior { centre: mean, variance } = &side.prior;
        let empty = counts.iter().filter(|&&count| count == 0.0).count() as f64;
        let (count, length) = (counts.len() as f64 - empty, mean.len());
        let moment = |a: usize, b: usize| {
            let of_prior = mean[a] * mean[b] + if a == b { variance[a] } else { 0.0 };
            (symmetric::get(&sums.moments, a, b) - empty * of_prior) / count
        };
        let centre = |a| if centred { moment(a, side.constant()) } else { 0.0 };
        let covariance =
            Block::from_fn(length, length, |a, b| moment(a, b) - centre(a) * centre(b));
        let uncertainty = |a: usize| (sums.variances[a / 4][a % 4] - empty * variance[a]) / count;
        let uncertainty = (0..length).map(uncertainty).collect();
        Self { centre: (0..length).map(centre).collect(), covariance, uncertainty }
    }

    /// The Cholesky factor R, with RᵀR the covariance of the `kept` numbers.
    fn root(&self, kept: &[usize]) -> Block {
        let mut root = Block::zeros(kept.len(), kept.len());
        for (k, &a) in kept.iter().enumerate() {
            for (l, &b) in kept.iter().enumerate().skip(k) {
                let entry = self.covariance[(a, b)];
                let rest = entry - (0..k).map(|m| root[(m, k)] * root[(m, l)]).sum::<f64>();
                // A smaller pivot is rounding.
                let least = 1e-14 * entry + 1e-100;
                root[(k, l)] = if k == l { rest.max(least).sqrt() } else { rest / root[(k, k)] };
            }
        }
        root
    }

    /// (8) The share of number `a`'s variance over the lines that is not the posterior's own.
    fn reliability(&self, a: usize) -> f64 {
        (1.0 - self.uncertainty[a] / self.covariance[(a, a)]).clamp(0.0, 1.0)
    }
}

/// (8) The places of the components to keep, given each one's reliability on both sides. Once the
/// fit is `pruning`, negligible ones go, and so does a weak tail below a wide gap.
fn supported(reliabilities: &[[f64; 2]], pruning: bool) -> Vec<usize> {
    let both = |k: usize| reliabilities[k][0] * reliabilities[k][1];
    let ratio = |k: usize| both(k) / (1.0 - both(k));
    let tail = (1..reliabilities.len()).find(|&k| both(k) < WEAK);
    let end = tail.filter(|&k| pruning && ratio(k - 1) > GAP * ratio(k).max(LEAST_RATIO));
    let is_kept = |&k: &usize| match pruning {
        true => both(k) > NEGLIGIBLE,
        false => reliabilities[k][0].max(reliabilities[k][1]) > COLLAPSED,
    };
    (0..end.unwrap_or(reliabilities.len())).filter(is_kept).map(|k| FACTORS + k).collect()
}

/// (7) Prunes and rotates both `sides`, and sets their priors. Returns the reliabilities of the
/// weakest component that is kept.
pub(super) fn update(
    sides: &mut [Side; 2],
    (sums, counts): (&[Sums; 2], &[Vec<f64>; 2]),
    regime: Regime,
    pruning: bool,
) -> Result<[f64; 2], Error> {
    // The sign of a column with its own units means nothing, so a table's loadings centre on 0.
    let shared = regime.units == Units::Shared;
    let populations =
        [0, 1].map(|s| Population::of(&sides[s], &sums[s], &counts[s], shared || s == 0));
    let length = sides[0].prior.centre.len();
    let reliability = |a| [0, 1].map(|s| populations[s].reliability(a));
    let reliabilities: Vec<_> = (FACTORS..length).map(reliability).collect();
    let kept = supported(&reliabilities, pruning);

    let [rows, cols] = populations.each_ref().map(|population| population.root(&kept));
    let axes = if kept.is_empty() { Point::zero(0, 0) } else { Point::from_factors(&rows, &cols)? };
    let inverse: Vec<f64> = axes.sigma().iter().map(|sigma| sigma.recip()).collect();
    let rotations =
        [cols.transpose_times(axes.v()).times_diagonal(&inverse), rows.transpose_times(axes.u())];
    let floor = regime.settings().prior_floor * axes.norm_squared() / axes.rank() as f64;
    for ((side, population), rotation) in sides.iter_mut().zip(&populations).zip(rotations) {
        let mut map = Vectors::zeros(length, (FACTORS + axes.rank()).div_ceil(4));
        (0..FACTORS).for_each(|a| map.numbers_mut(a)[a] = 1.0);
        let mut centre = side.prior.centre[..FACTORS].to_vec();
        centre.resize(FACTORS + axes.rank(), 0.0);
        for (k, &a) in kept.iter().enumerate() {
            for (l, &x) in rotation.row(k).iter().enumerate() {
                map.numbers_mut(a)[FACTORS + l] = x;
                centre[FACTORS + l] += x * population.centre[a];
            }
        }
        let (mut variance, offset) = (side.prior.variance[..FACTORS].to_vec(), side.index);
        variance.extend(axes.sigma().iter().map(|sigma| [1.0, sigma * sigma + floor][side.index]));
        if shared {
            centre[offset] = population.centre[offset];
            variance[offset] = population.covariance[(offset, offset)].max(LEAST_VARIANCE);
        }
        transform(side, &map, regime.covariance);
        side.prior = Prior { centre, variance };
    }
    let of_kept = kept.iter().map(|a| reliabilities[a - FACTORS]);
    Ok(of_kept.min_by(|a, b| (a[0] * a[1]).total_cmp(&(b[0] * b[1]))).unwrap_or([1.0; 2]))
}

/// Replaces each vector x of a `side` by xᵀ·`map`.
fn transform(side: &mut Side, map: &Vectors, covariance: Covariance) {
    match (&mut side.moments, covariance) {
        (Some(moments), Covariance::Full) => *moments = moments.congruent(side.means.width, map),
        (Some(variances), Covariance::Diagonal) => {
            let mut squares = map.clone();
            squares.quads_mut().as_flattened_mut().iter_mut().for_each(|x| *x *= *x);
            variances.transform(&squares);
        }
        (None, _) => {}
    }
    side.means.transform(map);
}
