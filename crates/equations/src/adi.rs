//! Low-rank ADI for A·X·Dᵀ + E·X·Bᵀ = W·Tᵀ, in real arithmetic but for the shifted solves.
//!
//! The residual keeps the form W·Tᵀ (Benner and Kürschner, 2014). A step with the shifts α and β is
//!
//! ```text
//! V = (A + β·E)⁻¹·W    S = (B + α·D)⁻¹·T    γ = α + β
//! X += γ·V·Sᵀ          W −= γ·E·V           T −= γ·D·S
//! ```
//!
//! A Lyapunov equation has one side that stands for both, and X = Z·Zᵀ.

use std::collections::VecDeque;

use faer::c64;
use lowrank_data::check_memory;
use lowrank_solver::{Block, Point};

use crate::error::Error;
use crate::iteration::{Iteration, Stall};
use crate::linalg::blocks::{equal, in_parallel, is_finite, joined, noise, norm, update};
use crate::linalg::{Factor, Pencil, Svd, compressed, product_svd, triangle};
use crate::nearby::Nearby;
use crate::options::Ending;
use crate::shifts::Targets;
use crate::spectrum::{Spectrum, Survey, instability, ritz};

/// Unless a higher rank is asked for, it gives up at this one. Compressing then takes minutes.
const MOST_RANK: usize = 3000;
/// Steps are cheap, and from this share of the tolerance a cut has the least rank.
pub(crate) const MARGIN: f64 = 0.25;
/// The recent directions that give the next Ritz values, and how many shifts these supply.
const RECENT: usize = 48;
const BATCH: usize = 8;
/// A factorisation costs about as much as solving for one column per this many entries in its rows.
const FILL_PER_COLUMN: f64 = 8.0;
/// The most steps with one shift. Beyond it, the extra steps cost more than the saved factorisations.
const MOST_REPEATS: usize = 4;
/// The memory for factorisations that are made ahead of their turn, by other threads.
const AHEAD_BYTES: f64 = 1e9;
/// The factors are compressed when they have grown to this many columns, and have doubled.
const COMPRESS_FROM: usize = 768;
/// A relative residual above this has cost all the digits that a solution could have.
const DIVERGED: f64 = 1e14;

pub(crate) struct Side {
    pencil: Pencil,
    pub survey: Survey,
    targets: Targets,
    residual: Block,
    columns: Vec<Block>,
    recent: VecDeque<Block>,
}

/// A shift near each side's eigenvalues, and each side's matrix at the other's shift.
struct Shift {
    values: [c64; 2],
    factors: Vec<Option<Factor>>,
    steps_left: usize,
}

pub(crate) struct Adi {
    sides: Vec<Side>,
    /// X is the product of the factors times this sign.
    sign: f64,
    /// Whether both spectra should lie in the right half-plane.
    mirrored: bool,
    planned: VecDeque<[c64; 2]>,
    ready: VecDeque<Shift>,
    scale: f64,
    residual: f64,
    compressed: usize,
    stall: Stall,
}

impl Side {
    pub(crate) fn new(pencil: Pencil, residual: Block, mirrored: bool) -> Result<Self, Error> {
        let survey = Survey::of(&pencil)?;
        let targets = Targets::of(&survey.spectrum, mirrored);
        Ok(Self { pencil, survey, targets, residual, columns: Vec::new(), recent: VecDeque::new() })
    }

    fn is_sampled(&self) -> bool {
        matches!(self.survey.spectrum, Spectrum::Sampled(_))
    }

    fn factor(&self) -> Block {
        joined(self.pencil.size(), &self.columns)
    }

    fn ritz(&self) -> Vec<(c64, f64)> {
        let vectors = self.recent.iter().chain([&self.residual]);
        ritz(&self.pencil, &joined(self.pencil.size(), vectors), &self.residual)
    }

    /// V for a real step. For a pair of steps, the real U₁ and U₂ with V = U₁ − i·Im(shift)·U₂.
    fn directions(&self, factor: &Factor, shift: c64, is_pair: bool) -> Vec<Block> {
        if shift.im != 0.0 {
            let [real, imaginary] = factor.solve_complex(&self.residual);
            return vec![real, imaginary.scaled(-1.0 / shift.im)];
        }
        let first = factor.solve(&self.residual);
        let second = is_pair.then(|| factor.solve(&self.pencil.e.times(&first)));
        [first].into_iter().chain(second).collect()
    }

    fn remember(&mut self, directions: &[Block], seed: u64) {
        for direction in directions {
            let thin = || direction.times(&noise(direction.cols(), 2, seed));
            self.recent.push_back(if direction.cols() > 2 { thin() } else { direction.clone() });
        }
        while self.recent.iter().map(Block::cols).sum::<usize>() > RECENT {
            self.recent.pop_front();
        }
    }
}

/// Σ weight · direction.
fn combination(directions: &[Block], weights: [f64; 2]) -> Block {
    let first = directions[0].clone().scaled(weights[0]);
    directions.get(1).into_iter().fold(first, |sum, second| sum.plus(weights[1], second))
}

impl Adi {
    /// For the equation that `nearby` is, with this right-hand side.
    pub(crate) fn new(nearby: Nearby, [f, g]: &[Block; 2]) -> Result<Self, Error> {
        let Nearby { sides: [left, right], sign } = nearby;
        let twin = [1.0, -1.0].into_iter().find(|&sign| left == right && equal(f, sign, g));
        let mirrored = left[0].trace() >= 0.0 && right[0].trace() >= 0.0;
        let sides = [(left, f), (right, g)].into_iter().take(if twin.is_some() { 1 } else { 2 });
        let sides = sides.map(|([k, m], w)| Side::new(Pencil::new(k, m)?, w.clone(), mirrored));
        Ok(Self::of(sides.collect::<Result<_, _>>()?, sign * twin.unwrap_or(1.0), mirrored))
    }

    /// For A·X·Eᵀ + E·X·Aᵀ = W·Wᵀ.
    pub(crate) fn lyapunov(side: Side) -> Self {
        Self::of(vec![side], 1.0, true)
    }

    fn of(sides: Vec<Side>, sign: f64, mirrored: bool) -> Self {
        let (planned, ready, stall) = (VecDeque::new(), VecDeque::new(), Stall::new());
        let scale = Self::residual_norm(&sides);
        let residual = f64::from(scale > 0.0);
        Self { sides, sign, mirrored, planned, ready, scale, residual, compressed: 0, stall }
    }

    fn residual_norm(sides: &[Side]) -> f64 {
        let triangles = Vec::from_iter(sides.iter().map(|side| triangle(&side.residual)));
        norm(&triangles[0].times(&triangles[sides.len() - 1].transpose()))
    }

    /// The steps that each shift serves.
    fn repeats(&self) -> usize {
        let worth = |side: &Side| match side.survey.spectrum {
            Spectrum::Interval(..) => {
                side.pencil.fill() / (FILL_PER_COLUMN * side.residual.cols() as f64)
            }
            _ => 0.0,
        };
        let worth = self.sides.iter().map(worth).fold(f64::INFINITY, f64::min);
        (worth.ceil() as usize).clamp(1, MOST_REPEATS)
    }

    fn plan(&mut self) {
        let (repeats, mut count) = (self.repeats(), BATCH);
        for side in self.sides.iter_mut().filter(|side| side.is_sampled()) {
            let fresh = (!side.recent.is_empty()).then(|| side.ritz());
            let fresh = fresh.map(|values| Targets::weighted(values, self.mirrored));
            if let Some(fresh) = fresh.filter(|fresh| fresh.len() > 0) {
                side.targets = fresh;
            }
            count = count.min(side.targets.len().div_ceil(2));
        }
        for _ in 0..count {
            let worst = |side: Option<&Side>| side?.targets.worst();
            let (Some(alpha), Some(beta)) = (worst(self.sides.first()), worst(self.sides.last()))
            else {
                return;
            };
            let values = [alpha, beta.conj()];
            for (at, side) in self.sides.iter_mut().enumerate() {
                side.targets.damp(values[at], values[1 - at], repeats);
            }
            self.planned.push_back(values);
        }
    }

    /// Factors the next shifts, one for each thread. The shifts themselves do not depend on how many.
    fn prepare(&mut self) -> Result<(), Error> {
        if self.planned.is_empty() {
            self.plan();
        }
        let each: f64 = self.sides.iter().map(|side| side.pencil.bytes()).sum();
        let fits = |&count: &usize| {
            let bytes = count as f64 * each;
            bytes <= AHEAD_BYTES && check_memory(2.0 * bytes + self.bytes()).is_ok()
        };
        let count = (2..=rayon::current_num_threads()).take_while(fits).last().unwrap_or(1);
        let next = Vec::from_iter(self.planned.drain(..count.min(self.planned.len())));
        let (sides, steps_left) = (&self.sides, self.repeats());
        let shifts = in_parallel(next, |values| {
            let factors = in_parallel(0..sides.len(), |at| sides[at].pencil.factor(values[1 - at]));
            Ok(Shift {
                values,
                factors: factors.into_iter().collect::<Result<_, Error>>()?,
                steps_left,
            })
        });
        self.ready = shifts.into_iter().collect::<Result<_, Error>>()?;
        Ok(())
    }

    /// Takes the step, or the pair of steps, unless a shifted matrix is singular.
    fn take(&mut self, shift: &Shift) -> Option<()> {
        let [alpha, beta] = shift.values;
        let (gamma, is_pair) = (alpha + beta, alpha.im != 0.0 || beta.im != 0.0);
        let directions = in_parallel(0..self.sides.len(), |at| {
            let factor = shift.factors[at].as_ref()?;
            let found = self.sides[at].directions(factor, shift.values[1 - at], is_pair);
            found.iter().all(is_finite).then_some(found)
        });
        let directions: Vec<Vec<Block>> = directions.into_iter().collect::<Option<_>>()?;

        // The weights of U₂ in V and S of the first step, and of the second, which has the conjugates.
        let first = [c64::new(0.0, -beta.im), c64::new(0.0, -alpha.im)];
        let second = [-alpha - beta.re, -beta - alpha.re];
        let summed = |one: c64, two: c64| (gamma * one + gamma.conj() * two).re;
        let total = if is_pair { 2.0 * gamma.re } else { gamma.re };
        let spent = [0, 1].map(|at| [total, summed(first[at], second[at])]);
        let new = match &directions[..] {
            [_] if total <= 0.0 => return None,
            [u] => {
                let weights = [[1.0, -alpha.re], [0.0, alpha.norm()]];
                let weights = weights.map(|row| row.map(|x| x * total.sqrt()));
                vec![weights[..u.len()].iter().map(|&row| combination(u, row)).collect()]
            }
            _ => {
                let core =
                    [spent[0], [spent[1][1], summed(first[0] * first[1], second[0] * second[1])]];
                let pairs = directions[1].iter().zip(core).map(|(right, weights)| {
                    balanced(combination(&directions[0], weights), right.clone())
                });
                let (left, right): (Vec<_>, Vec<_>) = pairs.unzip();
                vec![left, right]
            }
        };
        for (at, (side, new)) in self.sides.iter_mut().zip(new).enumerate() {
            let image = side.pencil.e.times(&combination(&directions[at], spent[at]));
            update(&mut side.residual, 1.0, -1.0, &image);
            side.columns.extend(new);
            if side.is_sampled() {
                side.remember(&directions[at], side.columns.len() as u64);
            }
        }
        if let [left, right] = &mut self.sides[..] {
            (left.residual, right.residual) =
                balanced(left.residual.clone(), right.residual.clone());
        }
        Some(())
    }

    fn compress(&mut self) {
        if let [_, _] = self.sides[..] {
            let x = self.point(0.0);
            let roots = Vec::from_iter(x.sigma().iter().map(|sigma| sigma.sqrt()));
            self.sides[0].columns = vec![x.u().times_diagonal(&roots).scaled(self.sign)];
            self.sides[1].columns = vec![x.v().times_diagonal(&roots)];
        } else {
            self.sides[0].columns = vec![self.factor(0.0)];
        }
        self.compressed = self.columns();
    }

    /// Z of a Lyapunov equation, with orthogonal columns of falling length.
    pub(crate) fn factor(&self, negligible: f64) -> Block {
        compressed(&self.sides[0].factor(), negligible.sqrt()).0
    }

    /// The steps without progress after which there will be none.
    fn patience(&self) -> usize {
        let patience = |side: &Side| match &side.survey.spectrum {
            Spectrum::Interval(..) => 10 * MOST_REPEATS,
            Spectrum::Exact(values) => 20 + values.len(),
            Spectrum::Sampled(_) => 20 * BATCH,
        };
        self.sides.iter().map(patience).max().unwrap_or(0)
    }

    fn failure(&self) -> Ending {
        let is_singular = self.sides.iter().all(|side| side.survey.is_singular());
        if is_singular { Ending::Singular } else { Ending::Stalled }
    }

    /// Why a Lyapunov equation has diverged, if it has: the residual is then an unstable mode.
    pub(crate) fn divergence(&self) -> Option<Error> {
        let side = &self.sides[0];
        let Spectrum::Sampled(seeds) = &side.survey.spectrum else { return None };
        if self.residual <= 1.0 {
            return None;
        }
        let heaviest = side.ritz().into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0;
        match (instability(seeds), instability(&[heaviest])) {
            (Some(Error::WrongSign), _) => Some(Error::WrongSign),
            // One eigenvalue says nothing about the sign of all.
            (_, Some(Error::WrongSign)) => {
                Some(Error::Unstable { eigenvalue: Some((-heaviest.re, heaviest.im)) })
            }
            (_, fault) => fault,
        }
    }
}

/// Factors of about equal size with the same product, bit for bit.
fn balanced(left: Block, right: Block) -> (Block, Block) {
    let scale = ((norm(&right).log2() - norm(&left).log2()) / 2.0).round().exp2();
    if scale.is_normal() { (left.scaled(scale), right.scaled(1.0 / scale)) } else { (left, right) }
}

impl Iteration for Adi {
    fn step(&mut self) -> Result<Option<Ending>, Error> {
        if self.ready.is_empty() {
            self.prepare()?;
        }
        let Some(mut shift) = self.ready.pop_front() else { return Ok(Some(self.failure())) };
        if self.take(&shift).is_none() {
            return Ok(Some(self.failure()));
        }
        shift.steps_left -= 1;
        if shift.steps_left > 0 {
            self.ready.push_front(shift);
        }
        self.residual = (Self::residual_norm(&self.sides) / self.scale).min(f64::MAX);
        self.stall.note(self.residual, 0.95);
        if self.columns() >= COMPRESS_FROM.max(2 * self.compressed) {
            self.compress();
        }
        let is_lost = self.residual > DIVERGED || self.stall.steps > self.patience();
        Ok(is_lost.then(|| self.failure()))
    }

    fn residual(&self) -> f64 {
        self.residual
    }

    fn columns(&self) -> usize {
        self.sides[0].columns.iter().map(Block::cols).sum()
    }

    fn is_beyond_low_rank(&self, allowed: usize) -> bool {
        self.compressed > MOST_RANK.max(allowed)
    }

    fn margin(&self) -> f64 {
        MARGIN
    }

    fn bytes(&self) -> f64 {
        let cols = (self.columns() + 2 * self.sides[0].residual.cols()) as f64;
        let side = |side: &Side| 40.0 * side.pencil.size() as f64 * cols + side.pencil.bytes();
        self.sides.iter().map(side).sum()
    }

    fn point(&self, negligible: f64) -> Point {
        let [left, right] = &self.sides[..] else {
            let Svd { u, sigma, .. } = Svd::of(&self.factor(negligible));
            let squares = sigma.iter().map(|sigma| sigma * sigma).take_while(|x| x.is_normal());
            let squares = Vec::from_iter(squares);
            let u = u.columns(0..squares.len());
            return Svd { u: u.clone().scaled(self.sign), sigma: squares, v: u }.into_point();
        };
        let left = left.factor();
        let (right, rotation) = compressed(&right.factor(), negligible / norm(&left));
        let Svd { u, sigma, v } = Svd::of(&right);
        product_svd(&left.times(&rotation.times(&v).times_diagonal(&sigma).scaled(self.sign)), &u)
    }
}
