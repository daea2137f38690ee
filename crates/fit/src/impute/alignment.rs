//! Turning the codes of a category towards what it says of the other columns.
//!
//! Its effect is spread thinly over all its contrasts, and the fit would need a factor for each to
//! see the whole of it. After this, the first code holds most of the effect, as in optimal scaling.

use lowrank_solver::{Block, Point};

use super::encoding::{Cells, Encoding, enough};
use super::levels::helmert;
use super::types::Coding;
use crate::error::Result;

/// A category keeps this many codes in any case, so that a weak effect is not taken for none.
const FEWEST_KEPT: usize = 4;
/// In a wider encoding this would take longer than the fit.
const WIDEST: usize = 2000;

/// Gives each category with no order its codes anew, from these `rows` of the table.
pub(super) fn align(
    encoding: &mut Encoding,
    table: &[Cells<'_>],
    rows: &[usize],
    seed: u64,
) -> Result<()> {
    let mut categories = Vec::new();
    for (at, coding) in encoding.codings.iter_mut().enumerate() {
        if let Coding::Levels(levels) = coding
            && levels.scores.is_none()
        {
            levels.codes = helmert(&levels.counts);
            categories.extend((levels.width() > 1).then_some(at));
        }
    }
    let (width, rows) = (encoding.width(), enough(table, rows, seed));
    if categories.is_empty() || width > WIDEST {
        return Ok(());
    }
    let firsts: Vec<usize> = encoding.placed().map(|(first, _)| first).collect();
    let numbers: Vec<_> = rows.iter().map(|&row| encoding.row(table, row)).collect();
    let scales = scales(&numbers, width);
    let standard = |j: usize, x: f64| (x - scales[j][0]) * scales[j][1];

    for at in categories {
        let Coding::Levels(levels) = &mut encoding.codings[at] else { continue };
        let (own, groups) = (firsts[at]..firsts[at] + levels.width(), levels.codes.len());
        let (mut sums, mut counts) = (Block::zeros(width, groups), vec![1.0_f64; width]);
        for (&row, numbers) in rows.iter().zip(&numbers) {
            let level = table[at].values[row];
            for &(j, x) in numbers.iter().filter(|(j, _)| !level.is_nan() && !own.contains(j)) {
                sums.row_mut(j)[levels.group(level as usize)] += standard(j, x);
                counts[j] += 1.0;
            }
        }
        let code = |group: usize, a: usize| standard(own.start + a, levels.codes[group][a]);
        let codes = Block::from_fn(groups, own.len(), code);
        // Without any effect, these would be standard Gaussian numbers.
        let sums = Block::from_fn(width, groups, |j, group| sums[(j, group)] / counts[j].sqrt());
        let effects = Point::from_factors(&Block::identity(own.len()), &sums.times(&codes))?;
        let edge = (own.len() as f64).sqrt() + ((width - own.len()) as f64).sqrt();
        let clear = effects.sigma().iter().filter(|&&size| size > edge).count();
        let kept = clear.max(FEWEST_KEPT).min(effects.rank()).min(width - own.len());
        if kept > 0 {
            let turned = codes.times(effects.u());
            levels.codes = (0..groups).map(|group| turned.row(group)[..kept].to_vec()).collect();
        }
    }
    Ok(())
}

/// The mean of each place of the `rows`, and one over its deviation, or 0 if it is constant.
fn scales(rows: &[Vec<(usize, f64)>], width: usize) -> Vec<[f64; 2]> {
    let mut all = vec![[0.0_f64; 3]; width];
    for &(j, x) in rows.iter().flatten() {
        let [count, mean, squares] = &mut all[j];
        let gap = x - *mean;
        *count += 1.0;
        *mean += gap / *count;
        *squares += gap * (x - *mean);
    }
    let scale = |[count, mean, squares]: [f64; 3]| {
        [mean, if squares > 0.0 { (count / squares).sqrt() } else { 0.0 }]
    };
    all.into_iter().map(scale).collect()
}
