//! Reasons not to trust a fit, each with its cause and remedy.

use lowrank_data::write::rounded;
use lowrank_problems::Loss;

use crate::blocks::{Bottleneck, bottleneck, groups};
use crate::entries::{NOUNS, name};
use crate::model::Model;
use crate::options::Units;
use crate::sample::{Located, Sample};
use crate::scores::Scores;
use crate::summary::{Summary, counted};
use crate::units::{Columns, EVIDENT, median};

/// About this many cells are looked at for wild predictions.
const PROBES: usize = 300_000;
/// A value is gross if its distance from the others is this many times their whole range.
const GROSS: f64 = 30.0;

/// With fewer rows, even a close relation between two columns may pass for chance.
const FEWEST_ROWS: usize = 15;

/// A finished fit, with all that it is judged by.
pub(crate) struct Review<'a> {
    pub model: &'a Model,
    pub summary: &'a Summary,
    pub train: &'a Sample,
    pub columns: &'a Columns,
    /// The entries in each row and column.
    pub counts: [Vec<usize>; 2],
    pub test: &'a [Located],
    pub on_train: &'a Scores,
    pub on_test: Option<&'a Scores>,
}

impl Review<'_> {
    pub(crate) fn warnings(&self) -> Vec<String> {
        let of_data = [
            self.empty(0),
            self.empty(1),
            self.totals(),
            self.all_equal(),
            self.outlier(),
            self.unseen_in_test(),
        ];
        let (ties, wild) = rayon::join(|| self.ties(), || self.wild());
        let of_fit = [
            ties,
            self.freedom(),
            self.thin(0),
            self.thin(1),
            wild,
            self.useless().or_else(|| self.worse_than_rows()),
        ];
        of_data.into_iter().chain(of_fit).flatten().collect()
    }

    fn id(&self, side: usize, index: usize) -> String {
        name([&self.model.rows, &self.model.cols][side], index)
    }

    fn is_unpenalised(&self) -> bool {
        !self.summary.automatic && self.summary.penalty == 0.0
    }

    fn remedy(&self) -> &'static str {
        if self.summary.automatic {
            "check the data for marks of gaps and for columns that are no measurements, or add entries"
        } else if self.model.options.loss != Loss::Squares {
            "pass --penalty auto, or lower --rank"
        } else if self.columns.disparity > EVIDENT && self.summary.units != Some(Units::Own) {
            "the columns differ in their units, so pass --units own, or leave out --rank for the automatic fit"
        } else {
            "leave out --rank for the automatic fit, or pass --offsets --penalty auto"
        }
    }

    /// How many lines of a `side` have a count that `is_odd`, and the name of the first.
    fn lines(&self, side: usize, is_odd: impl Fn(usize) -> bool) -> Option<(usize, String)> {
        let first = self.counts[side].iter().position(|&count| is_odd(count))?;
        Some((
            self.counts[side].iter().filter(|&&count| is_odd(count)).count(),
            self.id(side, first),
        ))
    }

    fn empty(&self, side: usize) -> Option<String> {
        let (count, id) = self.lines(side, |count| count == 0)?;
        let remedy = match self.summary.offsets {
            true => "predictions there are the offsets alone; add entries to do better",
            false => "predictions there are 0; add entries, or pass --offsets to predict the mean",
        };
        Some(format!(
            "the fit has {}, such as `{id}`: {remedy}",
            counted(count, &format!("empty {}", NOUNS[side]))
        ))
    }

    fn totals(&self) -> Option<String> {
        let is_total = |id: &str| {
            ["total", "sum", "grand total"].iter().any(|word| id.eq_ignore_ascii_case(word))
        };
        let id = self.model.rows.names().chain(self.model.cols.names()).find(|id| is_total(id))?;
        Some(format!(
            "`{id}` is fitted like any other id; if it holds sums, remove it from the file"
        ))
    }

    fn all_equal(&self) -> Option<String> {
        let [low, high] = self.columns.all.ends;
        (low == high).then(|| format!(
            "every value is {low}, so there is nothing to learn; if the entries only record that something \
             happened, such as a click, fit them with --implicit"
        ))
    }

    /// The extreme value of a column, or of all ratings, if it stands far from all the others.
    fn outlier(&self) -> Option<String> {
        if self.model.options.loss != Loss::Squares {
            return None;
        }
        let by_column = self.columns.units == Units::Own;
        let sets = if by_column {
            &self.columns.each[..]
        } else {
            std::slice::from_ref(&self.columns.all)
        };
        let mut inner = vec![[f64::INFINITY, f64::NEG_INFINITY]; sets.len()];
        self.train.observed.entries().for_each(|(_, j, x)| {
            let set = if by_column { j } else { 0 };
            if !sets[set].ends.contains(&x) {
                inner[set] = [inner[set][0].min(x), inner[set][1].max(x)];
            }
        });
        let (set, x) =
            sets.iter().zip(&inner).enumerate().find_map(|(index, (set, &[low, high]))| {
                let is_gross = |x: &f64| (x - x.clamp(low, high)).abs() > GROSS * (high - low);
                let is_judged = low < high && set.count >= 8 + set.ties[0] + set.ties[1];
                is_judged.then(|| Some((index, set.ends.into_iter().find(is_gross)?)))?
            })?;
        let (i, j, _) = self
            .train
            .observed
            .entries()
            .find(|entry| entry.2 == x && (!by_column || entry.1 == set))?;
        let [low, high] = inner[set].map(|end| rounded(end, 4));
        Some(format!(
            "{x} at (`{}`, `{}`) lies far from the other values, {low} to {high}, and pulls the fit; if it marks \
             a gap pass --missing {x}, and if it is an error correct it or pass --rank with --loss huber",
            self.id(0, i),
            self.id(1, j)
        ))
    }

    fn unseen_in_test(&self) -> Option<String> {
        let unseen = self.test.iter().filter(|(i, j, _)| i.and(*j).is_none()).count();
        (unseen > 0).then(|| format!(
            "{unseen} of the {} test entries have an id that the data do not, and get the offsets alone; if \
             that is a surprise, check that both files name their rows and columns alike",
            self.test.len()
        ))
    }

    fn ties(&self) -> Option<String> {
        let groups =
            groups(self.train) - self.counts.iter().flatten().filter(|&&count| count == 0).count();
        if groups > 1 {
            return Some(format!(
                "the entries form {groups} groups that share no row or column, so predictions across \
                 groups are arbitrary; add entries that link them, or fit each alone"
            ));
        }
        // A penalty keeps the weaker components small, whatever way they are turned.
        let needed = self.summary.rank.min(if self.is_unpenalised() { usize::MAX } else { 3 });
        let Bottleneck { shared, rows } =
            (needed > 1).then(|| bottleneck(self.train, &self.counts, needed))??;
        Some(format!(
            "the entries form two blocks that are barely tied, one with row `{}` and one with `{}`: they share \
             {shared} of their rows and columns, too few for rank {}, so predictions across the blocks are \
             arbitrary, and held-out entries do not show it; add entries that link them, or fit each alone",
            self.id(0, rows[0]),
            self.id(0, rows[1]),
            self.summary.rank
        ))
    }

    fn freedom(&self) -> Option<String> {
        let Summary { rank_bound: rank, rows, cols, fitted, .. } = *self.summary;
        let freedom = rank * (rows + cols - rank);
        (self.is_unpenalised() && fitted < freedom).then(|| format!(
            "{fitted} entries cannot determine the {freedom} degrees of freedom of rank {rank}, so \
             predictions may be wild; pass --penalty auto, or lower --rank"
        ))
    }

    fn thin(&self, side: usize) -> Option<String> {
        let rank = self.summary.rank;
        let (count, id) =
            self.lines(side, |count| self.is_unpenalised() && (1..rank).contains(&count))?;
        Some(format!(
            "the fit has {} with fewer entries than the rank {rank}, such as `{id}`, so predictions there may \
             be wild; pass --penalty auto, lower --rank, or leave out --rank for the automatic fit",
            counted(count, &format!("thin {}", NOUNS[side]))
        ))
    }

    /// Predictions beyond the data by more than the data's own range.
    fn wild(&self) -> Option<String> {
        let ([rows, cols], seen) = (self.train.sides(), self.model.seen.as_ref()?);
        let (all, each) = (&self.columns.all, &self.columns.each);
        if self.model.options.loss == Loss::Logistic || all.spread() == 0.0 {
            return None;
        }
        let typical_span = median(each.iter().map(|column| column.ends[1] - column.ends[0]));
        let bounds = |j: usize| match each[j].ends {
            [low, high] if self.columns.disparity > 10.0 && each[j].count >= 8 => {
                ([low, high], 3.0 * if low < high { high - low } else { typical_span })
            }
            _ => (all.ends, all.ends[1] - all.ends[0]),
        };
        let cells = rows as u128 * cols as u128;
        let probes = cells.min(PROBES as u128);
        // A large prime steps through all cells of a small matrix, and scatters over a large one.
        let probe = |k: u128| k * 2_305_843_009_213_693_951 % cells;
        let probed = (0..probes)
            .map(probe)
            .map(|cell| ((cell / cols as u128) as usize, (cell % cols as u128) as usize));
        let is_gap =
            |i: usize, j: usize| self.counts[0][i].min(self.counts[1][j]) > 0 && !seen.has(i, j);
        let excess = |(i, j)| {
            let (x, ([low, high], margin)) = (self.model.predict(Some(i), Some(j)), bounds(j));
            ((x - x.clamp(low, high)).abs() / margin, x, i, j)
        };
        let wild = probed.map(excess).filter(|&(excess, _, i, j)| excess > 1.0 && is_gap(i, j));
        let (_, x, i, j) = wild.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let [low, high] = bounds(j).0.map(|end| rounded(end, 6));
        Some(format!(
            "predictions lie far outside the data, such as {} at (`{}`, `{}`) for values of {low} to {high}: the \
             entries do not pin the fit down there; {}",
            rounded(x, 6),
            self.id(0, i),
            self.id(1, j),
            self.remedy()
        ))
    }

    fn worse_than_rows(&self) -> Option<String> {
        let (ours, rows) = self.summary.test_rmse.zip(self.summary.row_baseline_rmse)?;
        let remedy = match self.summary.units {
            Some(Units::Rows) => "the rows say little about each other, so use their means",
            _ if self.summary.automatic => "if each row has its own units, pass --units rows",
            _ => self.remedy(),
        };
        (ours > rows && ours > 1e-6 * self.columns.all.spread()).then(|| format!(
            "on the test entries, the fit is worse than the row means: its RMSE is {}, and theirs {}; {remedy}",
            rounded(ours, 3), rounded(rows, 3)
        ))
    }

    fn useless(&self) -> Option<String> {
        if self.columns.all.spread() == 0.0 {
            return None;
        }
        let errors = |scores: &Scores| match self.columns.units {
            Units::Own if scores.scaled.count > 0 && self.summary.units != Some(Units::Rows) => {
                (scores.scaled.rmse(), " standard deviations")
            }
            _ => (scores.all.rmse(), ""),
        };
        let judge = |(scores, entries)| {
            let ([ours, baseline], unit) = errors(scores);
            let cause = match self.summary.automatic {
                true if self.counts[0].iter().filter(|&&count| count > 1).count() < FEWEST_ROWS => {
                    "there are too few rows to learn how the columns go together, so add rows, or pass --rank"
                }
                true => {
                    "the columns say little about each other, so use their means, or add entries or related columns"
                }
                false => self.remedy(),
            };
            (ours >= 0.999 * baseline && ours > 1e-6 * self.columns.all.spread().min(1.0)).then(|| format!(
                "on the {entries} entries, the fit is no better than the column means: its RMSE is {}{unit}, and \
                 theirs {}; {cause}",
                rounded(ours, 3), rounded(baseline, 3)
            ))
        };
        // Huber's loss means to leave outliers unfitted.
        let is_robust = matches!(self.model.options.loss, Loss::Huber(_));
        // The means of a few ratings each follow their noise, which a fit that shrinks them does not.
        let is_thin = self.columns.units == Units::Shared
            && self.train.len() < 20 * self.counts[1].len()
            && (self.summary.automatic || self.summary.offsets);
        let on_train = (!(is_robust || is_thin)).then_some((self.on_train, "fitted"));
        self.on_test.map(|scores| (scores, "test")).or(on_train).and_then(judge)
    }
}
