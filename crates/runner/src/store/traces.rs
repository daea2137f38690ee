//! The iterates of all runs, as Parquet.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use polars::prelude::{
    Column, DataFrame, DataType, ParquetReader, ParquetWriter, PolarsResult, SerReader,
    StatisticsOptions,
};

use crate::spec::columns::{stored_trace_columns, trace_columns};
use crate::support::error::Cause;
use crate::support::provenance::hash_file;

/// Rows that are converted and written at once.
const BATCH: usize = 1 << 18;

/// `cells` holds the rows, one after another.
fn frame(cells: &[f64]) -> PolarsResult<DataFrame> {
    let names = stored_trace_columns();
    let column = |(index, &name): (usize, &&str)| {
        let values = cells.chunks_exact(names.len()).map(|row| row[index]);
        let known = values.clone().map(|x| (!x.is_nan()).then_some(x));
        match name {
            "f" | "stationarity" | "sigma_min" | "seconds" => {
                Column::new(name.into(), Vec::from_iter(values))
            }
            "recovery_error" | "relative_residual" => {
                Column::new(name.into(), Vec::from_iter(known))
            }
            // The other columns hold whole numbers.
            _ => Column::new(name.into(), Vec::from_iter(known.map(|x| x.map(|x| x as i64)))),
        }
    };
    DataFrame::new(cells.len() / names.len(), names.iter().enumerate().map(column).collect())
}

/// Writes the trace of each run, holding few at a time.
pub(crate) fn write_traces(
    traces: impl Iterator<Item = (usize, Vec<f64>)>,
    out: &mut impl Write,
) -> Result<(), Cause> {
    let writer = ParquetWriter::new(out).with_statistics(StatisticsOptions::empty());
    let mut writer = writer.batched(frame(&[])?.schema())?;
    let (width, mut cells) = (trace_columns().len(), Vec::new());
    let mut traces = traces.peekable();
    while let Some((run, trace)) = traces.next() {
        for row in trace.chunks_exact(width) {
            cells.push(run as f64);
            cells.extend(row);
        }
        if cells.len() >= BATCH * width || (traces.peek().is_none() && !cells.is_empty()) {
            writer.write_batch(&frame(&std::mem::take(&mut cells))?)?;
        }
    }
    writer.finish()?;
    Ok(())
}

/// Some columns of the stored traces.
#[derive(Default)]
pub(crate) struct Traces {
    columns: HashMap<String, Vec<f64>>,
    runs: HashMap<u64, Range<usize>>,
}

impl Traces {
    /// polars can abort on a damaged file, so one that has a `hash` must first match it.
    pub(super) fn read(path: &Path, hash: Option<&str>, wanted: &[&str]) -> Result<Self, Cause> {
        if hash.is_some() && hash != Some(&hash_file(path)?) {
            return Err(
                "the file is damaged, or is not the one that manifest.json describes".into()
            );
        }
        std::panic::catch_unwind(|| Self::decode(path, wanted))
            .unwrap_or_else(|_| Err("the file is damaged".into()))
    }

    fn decode(path: &Path, wanted: &[&str]) -> Result<Self, Cause> {
        let mut reader = ParquetReader::new(std::fs::File::open(path)?);
        // polars has a pool of its own, which is dead in a forked process.
        if rayon::current_thread_index().is_some() && rayon::current_num_threads() == 1 {
            reader = reader.read_parallel(polars::prelude::ParallelStrategy::None);
        }
        // The traces of an earlier release lack the counts that were added since.
        let stored = reader.schema()?;
        let is_read =
            |name: &&str| *name == "run" || (wanted.contains(name) && stored.contains(name));
        let names = stored_trace_columns().into_iter().filter(is_read);
        let frame = reader.with_columns(Some(names.map(String::from).collect())).finish()?;
        let mut traces = Self::default();
        for column in frame.columns() {
            let mut values = Vec::with_capacity(frame.height());
            for chunk in column.cast(&DataType::Float64)?.f64()?.downcast_iter() {
                match column.null_count() {
                    0 => values.extend_from_slice(chunk.values()),
                    _ => values.extend(chunk.iter().map(|x| x.copied().unwrap_or(f64::NAN))),
                }
            }
            traces.columns.insert(column.name().to_string(), values);
        }
        let mut start = 0;
        for rows in traces.columns["run"].chunk_by(|a, b| a == b) {
            traces.runs.insert(rows[0] as u64, start..start + rows.len());
            start += rows.len();
        }
        Ok(traces)
    }

    pub(super) fn take(&mut self, column: &str) -> Option<Vec<f64>> {
        self.columns.remove(column)
    }

    /// The values of `column` along a run. `None` if the traces have no such column.
    pub(crate) fn of(&self, run: u64, column: &str) -> Option<&[f64]> {
        Some(&self.columns.get(column)?[self.runs.get(&run).cloned().unwrap_or_default()])
    }
}
