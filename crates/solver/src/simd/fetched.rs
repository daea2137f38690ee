//! The least squares of one row of a factor, by conjugate gradients in single precision.

use pulp::bytemuck;

use super::lanes::{Lanes, Octet, total};
use crate::linalg::Buffer;

const ZERO: Octet = [0.0; 8];

type Row<const N: usize> = [Octet; N];

/// The problem of making ½ Σ (input·x − target)² small, for an x of `N` octets.
///
/// Fetching the inputs, which are rows of the other factor, is the slow part of any sparse pass.
/// Here they are fetched once, and serve several steps from the first-level cache. One value can
/// serve many rows in turn, and keeps its memory.
#[derive(Debug, Default)]
pub struct Fetched<const N: usize> {
    inputs: Option<Buffer>,
    targets: Vec<Octet>,
    entries: usize,
}

/// The inputs of eight entries.
type Group<const N: usize> = [Row<N>; 8];

impl<const N: usize> Fetched<N> {
    /// Begins a problem with so many `entries`. The caller writes each of the inputs and targets
    /// that this returns.
    #[inline(always)]
    pub fn begin(&mut self, entries: usize) -> (&mut [[Octet; N]], &mut [f32]) {
        let groups = entries.div_ceil(8);
        // A buffer is aligned to cache lines, and an octet takes the room of four of its numbers.
        if groups > self.targets.len() {
            self.inputs = Some(Buffer::stale(2 * groups * 8 * N * 4));
            self.targets.resize(2 * groups, ZERO);
        }
        self.entries = entries;
        let inputs: &mut [Octet] =
            self.inputs.as_deref_mut().map(bytemuck::cast_slice_mut).unwrap_or_default();
        let (inputs, targets) = (inputs.as_chunks_mut().0, self.targets.as_flattened_mut());
        // Zero inputs with zero targets fill up the last group.
        inputs[entries..8 * groups].fill([ZERO; N]);
        targets[entries..8 * groups].fill(0.0);
        (&mut inputs[..entries], &mut targets[..entries])
    }

    /// Minus the gradient at `x`, and the sum of the squared errors there.
    #[inline(always)]
    pub fn descent(&self, lanes: impl Lanes, x: &[Octet; N]) -> ([Octet; N], f32) {
        let (mut descent, mut squares) = (Sum([[ZERO; N]; 2]), ZERO);
        for (group, &targets) in self.used().iter().zip(&self.targets) {
            let errors = lanes.fused([-1.0; 8], products(lanes, group, x), targets);
            squares = lanes.fused(errors, errors, squares);
            descent.add(lanes, group, errors);
        }
        (descent.total(lanes), total(squares))
    }

    /// Takes some `steps` towards the d with (Σ input·inputᵀ + R)·d = `descent`, from zero. `ridge`
    /// multiplies a vector by R, and the preconditioner multiplies it by the `scales`.
    #[inline(always)]
    pub fn solve(
        &self,
        lanes: impl Lanes,
        mut descent: [Octet; N],
        ridge: impl Fn(&[Octet; N]) -> [Octet; N],
        scales: &[Octet; N],
        steps: usize,
    ) -> [Octet; N] {
        let (mut change, mut direction, mut previous) = ([ZERO; N], [ZERO; N], f32::INFINITY);
        for step in 1..=steps {
            let scaled = Self::times(lanes, scales, &descent);
            let slope = total(multiply(lanes, &scaled, &descent));
            direction = Self::plus(lanes, &scaled, slope / previous, &direction);
            let pull = ridge(&direction);
            let (mut image, mut curvature) =
                (Sum([pull, [ZERO; N]]), multiply(lanes, &pull, &direction));
            for group in self.used() {
                let entries = products(lanes, group, &direction);
                curvature = lanes.fused(entries, entries, curvature);
                if step < steps {
                    image.add(lanes, group, entries);
                }
            }
            let alpha = slope / total(curvature);
            if !alpha.is_normal() {
                break;
            }
            change = Self::plus(lanes, &change, alpha, &direction);
            (descent, previous) = (Self::plus(lanes, &descent, -alpha, &image.total(lanes)), slope);
        }
        change
    }

    /// The product of two vectors, entry by entry.
    #[inline(always)]
    pub fn times(lanes: impl Lanes, a: &[Octet; N], b: &[Octet; N]) -> [Octet; N] {
        let mut product = *a;
        for q in 0..N {
            product[q] = lanes.fused(a[q], b[q], ZERO);
        }
        product
    }

    /// `a + scale · b`.
    #[inline(always)]
    pub fn plus(lanes: impl Lanes, a: &[Octet; N], scale: f32, b: &[Octet; N]) -> [Octet; N] {
        let mut sum = *a;
        for q in 0..N {
            sum[q] = lanes.fused([scale; 8], b[q], sum[q]);
        }
        sum
    }

    #[inline(always)]
    pub(crate) fn dot(lanes: impl Lanes, a: &Row<N>, b: &Row<N>) -> f32 {
        multiply(lanes, a, b).iter().sum()
    }

    #[inline(always)]
    fn used(&self) -> &[Group<N>] {
        let inputs: &[Octet] = self.inputs.as_deref().map(bytemuck::cast_slice).unwrap_or_default();
        &inputs.as_chunks().0.as_chunks().0[..self.entries.div_ceil(8)]
    }
}

/// A weighted sum of fetched rows, in two halves so that neither waits for its own additions.
struct Sum<const N: usize>([Row<N>; 2]);

impl<const N: usize> Sum<N> {
    #[inline(always)]
    fn add(&mut self, lanes: impl Lanes, group: &Group<N>, weights: Octet) {
        // From memory, a weight reaches all lanes with no shuffle.
        let weights = std::hint::black_box(&weights);
        // Octet by octet, the sums stay in registers however wide the rows are.
        for q in 0..N {
            let mut sums = [self.0[0][q], self.0[1][q]];
            for (e, (&weight, row)) in weights.iter().zip(group).enumerate() {
                sums[e % 2] = lanes.fused([weight; 8], row[q], sums[e % 2]);
            }
            [self.0[0][q], self.0[1][q]] = sums;
        }
    }

    #[inline(always)]
    fn total(&self, lanes: impl Lanes) -> Row<N> {
        Fetched::plus(lanes, &self.0[0], 1.0, &self.0[1])
    }
}

/// The inner product of `x` with each row of the `group`.
#[inline(always)]
fn products<const N: usize>(lanes: impl Lanes, group: &Group<N>, x: &Row<N>) -> Octet {
    let mut sums = [ZERO; 8];
    for (q, &x) in x.iter().enumerate() {
        for (sum, row) in sums.iter_mut().zip(group) {
            *sum = lanes.fused(row[q], x, *sum);
        }
    }
    lanes.totals(sums)
}

#[inline(always)]
fn multiply<const N: usize>(lanes: impl Lanes, a: &Row<N>, b: &Row<N>) -> Octet {
    let mut sum = ZERO;
    for q in 0..N {
        sum = lanes.fused(a[q], b[q], sum);
    }
    sum
}
