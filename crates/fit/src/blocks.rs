//! How well the entries tie the rows and columns together. They are the edges of a graph whose
//! nodes are the rows, and then the columns.

use std::collections::BTreeMap;

use lowrank_problems::Random;

use crate::sample::Sample;

fn edges(sample: &Sample) -> impl Iterator<Item = (usize, usize)> {
    let rows = sample.shape().0;
    sample.observed.pattern().positions().map(move |(i, j)| (i, rows + j))
}

/// The connected components of the graph, empty rows and columns included.
pub(crate) fn groups(sample: &Sample) -> usize {
    let mut parents: Vec<usize> = (0..sample.sides().iter().sum()).collect();
    let root = |parents: &mut [usize], mut node: usize| {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    };
    edges(sample).for_each(|(row, col)| {
        let (a, b) = (root(&mut parents, row), root(&mut parents, col));
        parents[a.max(b)] = a.min(b);
    });
    parents.iter().enumerate().filter(|(node, parent)| node == *parent).count()
}

/// Two blocks, and the few rows and columns that they share.
pub(crate) struct Bottleneck {
    pub shared: usize,
    /// A row of each block.
    pub rows: [usize; 2],
}

/// Two blocks of a connected graph that share fewer than `needed` rows and columns, if the graph's
/// narrowest cut is such. Each block can then be turned against the other without changing the fit.
pub(crate) fn bottleneck(
    sample: &Sample,
    counts: &[Vec<usize>; 2],
    needed: usize,
) -> Option<Bottleneck> {
    let (rows, degrees): (_, Vec<f64>) =
        (counts[0].len(), counts.concat().iter().map(|&d| d as f64).collect());
    let height = slowest_mode(sample, &degrees)?;
    let mut order: Vec<usize> = (0..degrees.len()).filter(|&node| degrees[node] > 0.0).collect();
    order.sort_by(|&a, &b| height[a].total_cmp(&height[b]));
    let (mut place, mut steps) = (vec![0; degrees.len()], vec![0.0; order.len()]);
    order.iter().enumerate().for_each(|(index, &node)| place[node] = index);
    edges(sample).for_each(|(a, b)| {
        steps[place[a].min(place[b])] += 1.0;
        steps[place[a].max(place[b])] -= 1.0;
    });
    // The cut with the fewest edges for the size of its smaller part.
    let (mut crossing, mut volume, mut best) = (0.0, 0.0, (f64::INFINITY, 0));
    for (index, &node) in order[..order.len() - 1].iter().enumerate() {
        (crossing, volume) = (crossing + steps[index], volume + degrees[node]);
        let conductance = crossing / f64::min(volume, 2.0 * sample.len() as f64 - volume);
        best = if conductance < best.0 { (conductance, index) } else { best };
    }
    let parts = order.split_at(best.1 + 1);
    let rows_of =
        |part: &[usize]| part.iter().copied().filter(|&node| node < rows).collect::<Vec<_>>();
    let is_block = |part: &[usize]| {
        (needed..=part.len().saturating_sub(needed)).contains(&rows_of(part).len())
    };
    if !is_block(parts.0) || !is_block(parts.1) {
        return None;
    }

    // By König's theorem, the fewest lines that hold all crossing edges are as many as a matching.
    let mut across = BTreeMap::<usize, Vec<usize>>::new();
    for (row, col) in edges(sample).filter(|&(a, b)| (place[a] <= best.1) != (place[b] <= best.1)) {
        across.entry(row).or_default().push(col);
    }
    let mut partners = BTreeMap::new();
    let shared = across
        .keys()
        .filter(|&&row| augment(row, &across, &mut partners, &mut Vec::new()))
        .take(needed)
        .count();
    (shared < needed).then(|| Bottleneck {
        shared,
        rows: [rows_of(parts.0)[0], *rows_of(parts.1).last().unwrap_or(&0)],
    })
}

/// Matches `row` to a column, moving other rows on if need be.
fn augment(
    row: usize,
    across: &BTreeMap<usize, Vec<usize>>,
    partners: &mut BTreeMap<usize, usize>,
    tried: &mut Vec<usize>,
) -> bool {
    across[&row].iter().any(|&col| {
        let is_new = !tried.contains(&col);
        tried.extend(is_new.then_some(col));
        let is_free = is_new
            && partners
                .get(&col)
                .copied()
                .is_none_or(|other| augment(other, across, partners, tried));
        if is_free {
            partners.insert(col, row);
        }
        is_free
    })
}

/// What is left of random heights after averaging over neighbours again and again. `None` if they
/// level out so quickly that the graph has no narrow place.
fn slowest_mode(sample: &Sample, degrees: &[f64]) -> Option<Vec<f64>> {
    let (rows, mut random) = (sample.shape().0, Random::new(0));
    let mut height: Vec<f64> = degrees.iter().map(|_| random.gaussian()).collect();
    let mut left = 1.0;
    for round in 1..=(200_000_000 / sample.len()).clamp(10, 100) {
        let (of_rows, of_cols) = height.split_at_mut(rows);
        let mut sums = vec![0.0; of_cols.len()];
        for (i, own) in of_rows.iter_mut().enumerate() {
            let cols = sample.row(i).map(|entry| entry.0);
            *own = cols.clone().map(|j| of_cols[j]).sum::<f64>() / degrees[i].max(1.0);
            cols.for_each(|j| sums[j] += *own);
        }
        for ((own, sum), degree) in of_cols.iter_mut().zip(sums).zip(&degrees[rows..]) {
            *own = sum / degree.max(1.0);
        }
        let mean = |of: &dyn Fn(f64) -> f64| {
            height[rows..]
                .iter()
                .zip(&degrees[rows..])
                .map(|(&x, degree)| of(x) * degree)
                .sum::<f64>()
                / sample.len() as f64
        };
        let level = mean(&|x| x);
        let size = mean(&|x| (x - level).powi(2)).sqrt();
        left *= size;
        if left < 1e-4 * 0.7f64.powi(round as i32) {
            return None;
        }
        height.iter_mut().for_each(|x| *x = (*x - level) / size);
    }
    Some(height)
}
