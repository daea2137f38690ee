//! The entries on a run of lines, which threads read apart and then give common indices.

use std::ops::Range;

use foldhash::HashMap;
use rayon::prelude::*;

use super::columns::Survey;
use crate::fault::{Fault, fail};
use crate::grid::{Grid, Record};
use crate::id::{Ids, canonical};
use crate::matrix::Triplet;
use crate::number::Numbers;

/// So many lines outweigh handing them to a thread.
const SHORTEST_RUN: usize = 1 << 14;
/// The bytes that a line takes on its way into a matrix, and that a distinct id takes.
const LINE_BYTES: f64 = 40.0;
const ID_BYTES: f64 = 160.0;

pub(super) struct Listing<'a> {
    /// Their rows and columns are indices into `ids`, until they are [united](unite).
    pub entries: Vec<Triplet>,
    ids: [Interner<'a>; 2],
    /// How many lines have no value.
    pub gaps: usize,
    pub numbers: Numbers<'a>,
}

/// The columns of the ids, and that of the values. Without one, each value is 1.
type Columns = ([usize; 2], Option<usize>);

/// The lines below the header, in a run for each thread. The first fault is that of the first line.
pub(super) fn read<'a>(
    survey: &Survey<'a>,
    columns: Columns,
    numbers: &Numbers<'a>,
) -> Result<Vec<Listing<'a>>, Fault> {
    let (grid, first) = (survey.grid, usize::from(survey.header));
    let length = grid.len().div_ceil(rayon::current_num_threads()).max(SHORTEST_RUN);
    let starts = (first..grid.len()).into_par_iter().step_by(length);
    let run = |start: usize| start..grid.len().min(start + length);
    let listings: Vec<_> =
        starts.map(|start| Listing::new(grid, run(start), columns, numbers.clone())).collect();
    listings.into_iter().collect()
}

impl<'a> Listing<'a> {
    fn new(
        grid: &'a Grid,
        run: Range<usize>,
        (columns, value): Columns,
        mut numbers: Numbers<'a>,
    ) -> Result<Self, Fault> {
        let (width, runs) = (grid.record(0).len, grid.len().div_ceil(run.len().max(SHORTEST_RUN)));
        let (mut entries, mut gaps) = (Vec::with_capacity(run.len()), 0);
        let [mut rows, mut cols] = <[Interner; 2]>::default();
        for record in grid.from(run.start).take(run.len()).filter(|record| record.used() > 0) {
            let [i, j] = ids(record, columns)?;
            if value.is_some_and(|value| record.len <= value) || record.used() > width {
                let counts =
                    format!("this line has {} fields, and the first has {width}", record.len);
                let remedy = "restore the missing ones, or quote a field that holds the separator";
                return fail!(record.line, "{counts}; {remedy}");
            }
            let (i, j) = (rows.index(canonical(i)), cols.index(canonical(j)));
            if record.line % 4096 == 0 {
                // The other runs hold about as many ids.
                let ids = (rows.ids.len() + cols.ids.len()) * runs;
                grid.check_room(LINE_BYTES * grid.len() as f64 + ID_BYTES * ids as f64)?;
            }
            match value.map_or(Ok(Some(1.0)), |value| numbers.value(record, value))? {
                Some(x) => entries.push((i, j, x)),
                None => gaps += 1,
            }
        }
        Ok(Self { entries, ids: [rows, cols], gaps, numbers })
    }
}

pub(crate) fn ids<'g>(record: Record<'g>, columns: [usize; 2]) -> Result<[&'g str; 2], Fault> {
    match columns.iter().find(|&&column| record.get(column).is_empty()) {
        Some(column) => Err(Fault(
            record.line,
            format!("the id in column {} is missing; add it, or remove the line", column + 1),
        )),
        None => Ok(columns.map(|column| record.get(column))),
    }
}

/// The ids of all rows and of all columns, in their [order](Ids::order). The entries get their places.
pub(super) fn unite(listings: &mut [Listing]) -> [Vec<String>; 2] {
    let side = |side: usize| {
        let mut all = Interner::default();
        let mut found: Vec<Vec<u32>> = Vec::new();
        for listing in &*listings {
            found.push(listing.ids[side].ids.iter().map(|id| all.index(id)).collect());
        }
        let (order, mut places) = (Ids::order(&all.ids), vec![0; all.ids.len()]);
        (0..).zip(&order).for_each(|(place, &at)| places[at] = place);
        found.iter_mut().flatten().for_each(|at| *at = places[*at as usize]);
        (order.into_iter().map(|at| all.ids[at].to_owned()).collect(), found)
    };
    let ((rows, of_rows), (cols, of_cols)) = rayon::join(|| side(0), || side(1));
    (listings, of_rows, of_cols).into_par_iter().for_each(|(listing, of_rows, of_cols)| {
        for (i, j, _) in &mut listing.entries {
            (*i, *j) = (of_rows[*i as usize], of_cols[*j as usize]);
        }
    });
    [rows, cols]
}

/// Numbers ids in the order in which they first come.
#[derive(Default)]
struct Interner<'a> {
    ids: Vec<&'a str>,
    long: HashMap<&'a str, u32>,
    /// By their bytes and their length, which spares a visit to the text of the first mention.
    short: HashMap<u64, u32>,
}

impl<'a> Interner<'a> {
    #[inline]
    fn index(&mut self, id: &'a str) -> u32 {
        let add = || {
            self.ids.push(id);
            self.ids.len() as u32 - 1
        };
        if id.len() >= size_of::<u64>() {
            return *self.long.entry(id).or_insert_with(add);
        }
        let key = id.bytes().fold(id.len() as u64, |key, byte| key << 8 | u64::from(byte));
        *self.short.entry(key).or_insert_with(add)
    }
}
