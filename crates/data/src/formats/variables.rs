//! Which variable of a `.mat` or `.npz` file is the matrix, and which is its mask.

use std::collections::HashMap;

use lowrank_solver::Block;

use super::array::{Contents, Plain, columns_as_grid};
use crate::entries::{Conflict, assemble};
use crate::fault::{Fault, check_room, excerpt, listed, quoted};
use crate::grid::Remarks;
use crate::matrix::{Matrix, Triplet};
use crate::options::{Duplicates, ReadOptions};

/// Usual names of a mask that is 1 where an entry is observed.
const OBSERVED: [&str; 7] = ["w", "omega", "observed", "obs", "known", "weights", "weight"];
/// Usual names of one that is 1 where an entry is missing.
const HIDDEN: [&str; 4] = ["missing", "hidden", "unknown", "gaps"];

pub(crate) struct Variable {
    pub name: String,
    /// The numbers, or why this is no real matrix.
    pub stored: Result<Stored, String>,
}

pub(crate) enum Stored {
    Dense(Block),
    /// The shape, and entries inside it. The others are zero, and repeated ones add up.
    Listed((usize, usize), Vec<Triplet>),
}

impl Stored {
    pub(crate) fn shape(&self) -> (usize, usize) {
        match self {
            Self::Dense(block) => (block.rows(), block.cols()),
            Self::Listed(shape, _) => *shape,
        }
    }

    pub(crate) fn entries(&self) -> Box<dyn Iterator<Item = Triplet> + '_> {
        match self {
            Self::Listed(_, entries) => Box::new(entries.iter().copied()),
            Self::Dense(block) => {
                Box::new((0..block.rows()).flat_map(move |i| {
                    (0..).zip(block.row(i)).map(move |(j, &x)| (i as u32, j, x))
                }))
            }
        }
    }

    fn is_binary(&self) -> bool {
        self.entries().all(|(.., x)| x == 0.0 || x == 1.0)
    }

    /// A function from a cell to its value.
    fn lookup(&self) -> Box<dyn Fn(u32, u32) -> f64 + '_> {
        match self {
            Self::Dense(block) => Box::new(|i, j| block[(i as usize, j as usize)]),
            Self::Listed(_, entries) => {
                let mut cells = HashMap::new();
                entries.iter().for_each(|&(i, j, x)| *cells.entry((i, j)).or_insert(0.0) += x);
                Box::new(move |i, j| cells.get(&(i, j)).copied().unwrap_or(0.0))
            }
        }
    }
}

/// A variable with numbers.
#[derive(Clone, Copy)]
struct Numeric<'a> {
    name: &'a str,
    stored: &'a Stored,
}

impl Numeric<'_> {
    fn is_called(&self, names: &[&str]) -> bool {
        let field = self.name.rsplit('.').next().unwrap_or_default();
        names.iter().any(|name| name.eq_ignore_ascii_case(field))
    }

    fn is_called_mask(&self) -> bool {
        self.is_called(&OBSERVED) || self.is_called(&HIDDEN) || self.is_called(&["mask"])
    }
}

fn numeric(variables: &[Variable]) -> impl Iterator<Item = Numeric<'_>> {
    variables
        .iter()
        .filter_map(|v| Some(Numeric { name: &v.name, stored: v.stored.as_ref().ok()? }))
}

fn described<'a>(variables: impl IntoIterator<Item = &'a Variable>) -> String {
    listed(variables.into_iter().map(|variable| match &variable.stored {
        Ok(stored) => {
            format!("`{}` ({}×{})", excerpt(&variable.name), stored.shape().0, stored.shape().1)
        }
        Err(cause) => format!("`{}` ({cause})", excerpt(&variable.name)),
    }))
}

fn named<'a>(variables: &'a [Variable], flag: &str, name: &str) -> Result<Numeric<'a>, String> {
    let Some(found) = variables.iter().find(|variable| variable.name == name) else {
        let all = described(variables);
        return Err(format!("`--{flag} {name}` names no variable; there are {all}"));
    };
    match &found.stored {
        Ok(stored) => Ok(Numeric { name: &found.name, stored }),
        Err(cause) => Err(format!("cannot read the variable `{name}`: {cause}")),
    }
}

/// The matrix among the `variables` of a file in this `format`, which numbers rows from `first`.
pub(crate) fn choose(
    variables: &[Variable],
    (format, first): (&str, usize),
    options: &ReadOptions,
) -> Result<Contents, Fault> {
    let is_matrix = |v: &Numeric| v.stored.shape().0.min(v.stored.shape().1) > 1;
    let wants_vectors = options.given("row col value").next().is_some()
        && [&options.row, &options.col, &options.value]
            .into_iter()
            .flatten()
            .all(|name| numeric(variables).any(|v| v.name == name && !is_matrix(&v)));
    if options.variable.is_none()
        && (wants_vectors || !numeric(variables).any(|v| is_matrix(&v)))
        && let Some(columns) = vectors(variables)
    {
        let warnings = options.refuse("mask header=no", &format!("the vectors of {format}"))?;
        let mut grid = columns_as_grid(&format!("the vectors of {format}"), &columns)?;
        grid.remarks.warnings.extend(warnings);
        return Ok(Contents::Records(grid));
    }
    let choose = || {
        let values = match &options.variable {
            Some(name) => named(variables, "variable", name)?,
            None => {
                only_matrix(variables, numeric(variables).filter(is_matrix).collect(), options)?
            }
        };
        let mask = mask_of(values, variables, options)?;
        let mut remarks = Remarks::default();
        let matrix = masked(values.stored, mask, options, &mut remarks)?;
        let unread = variables.iter().filter(|variable| {
            variable.name != values.name && mask.is_none_or(|(mask, _)| variable.name != mask.name)
        });
        let unread = Some(described(unread)).filter(|names| !names.is_empty());
        remarks.notes.extend(unread.map(|names| format!("not read: {names}")));
        let observed = match (mask, &matrix) {
            (Some((mask, on)), _) => format!(", observed where `{}` is {on}", excerpt(mask.name)),
            (None, Matrix::Sparse(_)) => ", sparse, observed where it lists an entry".into(),
            (None, _) => String::new(),
        };
        let format = format!("`{}` of {format}{observed}", excerpt(values.name));
        Ok(Contents::Plain(Plain { remarks, ..Plain::new(matrix, &format, first) }))
    };
    choose().map_err(|message: String| message.into())
}

/// The longest vectors, if there are several: the columns of triplets or of a table.
fn vectors(variables: &[Variable]) -> Option<Vec<(&str, Vec<f64>)>> {
    let vector = |v: &Numeric| match v.stored {
        Stored::Dense(block) if block.rows().min(block.cols()) == 1 => {
            Some(block.rows() * block.cols())
        }
        _ => None,
    };
    let longest = numeric(variables).filter_map(|v| vector(&v)).max();
    let columns = numeric(variables).filter(|v| longest.is_some() && vector(v) == longest);
    let columns: Vec<_> =
        columns.map(|v| (v.name, v.stored.entries().map(|e| e.2).collect())).collect();
    let is_compressed = variables.iter().any(|variable| variable.name.ends_with("indptr"));
    (columns.len() > 1 && !is_compressed).then_some(columns)
}

fn only_matrix<'a>(
    variables: &'a [Variable],
    mut matrices: Vec<Numeric<'a>>,
    options: &ReadOptions,
) -> Result<Numeric<'a>, String> {
    if matrices.is_empty() {
        matrices
            .extend(numeric(variables).filter(|v| v.stored.shape().0.min(v.stored.shape().1) == 1));
    }
    let given = options.mask.as_deref().map(|name| name.trim_start_matches('~'));
    // Ever weaker signs that a matrix is a mask, each used while it leaves some other.
    let signs: [&dyn Fn(&Numeric) -> bool; 3] =
        [&|v| Some(v.name) == given, &|v| v.is_called_mask() && v.stored.is_binary(), &|v| {
            v.stored.is_binary()
        }];
    for is_mask in signs {
        let (masks, others): (Vec<Numeric>, Vec<Numeric>) =
            matrices.iter().partition(|v| is_mask(v));
        let fits = |mask: &Numeric| others.iter().any(|v| v.stored.shape() == mask.stored.shape());
        if masks.iter().all(fits) {
            matrices = others;
        }
    }
    match matrices[..] {
        [only] => Ok(only),
        [] if variables.is_empty() => {
            Err("the file holds no variable; save the matrix again".into())
        }
        [] => Err(format!("no variable is a real matrix: {}", described(variables))),
        _ => Err(format!(
            "there are several matrices; choose one with `--variable`: {}",
            described(variables)
        )),
    }
}

/// The mask of the `values`, and what it holds where an entry is observed.
fn mask_of<'a>(
    values: Numeric,
    variables: &'a [Variable],
    options: &ReadOptions,
) -> Result<Option<(Numeric<'a>, f64)>, String> {
    let fits = |v: &Numeric| v.stored.shape() == values.stored.shape() && v.stored.is_binary();
    match options.mask.as_deref() {
        Some("none") => return Ok(None),
        Some(given) => {
            let (name, on) = given.strip_prefix('~').map_or((given, 1.0), |name| (name, 0.0));
            let (mask, (rows, cols)) = (named(variables, "mask", name)?, values.stored.shape());
            let unfit = || format!("`{name}` is no mask; give a {rows}×{cols} matrix of 0 and 1");
            return fits(&mask).then_some(Some((mask, on))).ok_or_else(unfit);
        }
        None => {}
    }
    // A mask has none of its own.
    let others = numeric(variables).filter(|v| v.name != values.name && !values.is_called_mask());
    let masks: Vec<Numeric> = others.filter(fits).collect();
    let Some(&mask) = masks.first() else { return Ok(None) };
    // NumPy's masks are 1 at the gaps and most others 0, but often the values show which it is.
    let at = mask.stored.lookup();
    let hides_nothing =
        |on: f64| values.stored.entries().all(|(i, j, x)| x == 0.0 || x.is_nan() || at(i, j) == on);
    let on = match (hides_nothing(1.0), hides_nothing(0.0)) {
        _ if mask.is_called(&OBSERVED) => Some(1.0),
        _ if mask.is_called(&HIDDEN) => Some(0.0),
        (true, false) => Some(1.0),
        (false, true) => Some(0.0),
        _ => None,
    };
    on.filter(|_| masks.len() == 1).map(|on| Some((mask, on))).ok_or_else(|| {
        let (names, name) = (listed(masks.iter().map(|v| quoted(v.name))), excerpt(mask.name));
        format!(
            "{names} could say which entries of `{}` are observed; decide with `--mask {name}` \
             (1 is observed), `--mask '~{name}'` (1 is missing) or `--mask none`",
            excerpt(values.name)
        )
    })
}

fn masked(
    values: &Stored,
    mask: Option<(Numeric, f64)>,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Matrix, String> {
    let (rows, cols) = values.shape();
    let mut entries: Vec<Triplet> = match (values, mask) {
        (Stored::Dense(block), _) => {
            check_room(24.0 * rows as f64 * (cols as f64 + 3.0))?;
            let mut matrix = Matrix::Dense(block.clone());
            if let Some((at, on)) = mask.map(|(mask, on)| (mask.stored.lookup(), on)) {
                matrix.forget(|i, j, _| at(i as u32, j as u32) != on);
            }
            return Ok(matrix);
        }
        (Stored::Listed(_, entries), None) => entries.clone(),
        // A sparse matrix may not list its zeros, so the mask says which are observed.
        (Stored::Listed(..), Some((mask, on))) => {
            let value = values.lookup();
            let cells: Box<dyn Iterator<Item = Triplet>> = if on == 1.0 {
                mask.stored.entries()
            } else {
                check_room(64.0 * rows as f64 * cols as f64)?;
                let at = mask.stored.lookup();
                let all = (0..rows as u32).flat_map(|i| (0..cols as u32).map(move |j| (i, j)));
                Box::new(all.map(move |(i, j)| (i, j, at(i, j))))
            };
            let mut cells: Vec<_> =
                cells.filter(|cell| cell.2 == on).map(|(i, j, _)| (i, j)).collect();
            cells.sort_unstable();
            cells.dedup();
            cells.into_iter().map(|(i, j)| (i, j, value(i, j))).collect()
        }
    };
    entries.retain(|entry| !entry.2.is_nan());
    if entries.iter().any(|entry| entry.2.is_infinite()) {
        return Err("an entry is infinite; leave a missing one out".into());
    }
    check_room(24.0 * rows as f64 + 64.0 * entries.len() as f64)?;
    let rule = options.duplicates.unwrap_or(Duplicates::Sum);
    let (matrix, repeats) = assemble((rows, cols), vec![entries], Some(rule))
        .map_err(|Conflict(i, j)| format!("the entry [{i}, {j}] is given twice"))?;
    if repeats > 0 && options.duplicates.is_none() {
        remarks.warnings.push(format!(
            "{repeats} of the entries repeat a cell, and are added to it, as SciPy does; \
             `--duplicates first`, `last` or `mean` decides otherwise"
        ));
    }
    Ok(Matrix::Sparse(matrix))
}
