//! The iterates of all runs, as Parquet.

use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use lowrank_solver::{Counts, Record};
use polars::prelude::{
    Column, DataFrame, DataType, ParquetReader, ParquetWriter, PolarsResult, SerReader,
    StatisticsOptions,
};

use super::Cause;
use crate::run::Outcome;

/// Rows that are converted and written at once.
const BATCH: usize = 1 << 18;

pub(crate) fn trace_columns() -> Vec<&'static str> {
    let own = ["run", "iteration", "f", "stationarity", "rank", "sigma_min", "seconds"];
    own.into_iter().chain(Counts::default().named().map(|(name, _)| name)).collect()
}

fn frame(rows: &[(usize, &Record)]) -> PolarsResult<DataFrame> {
    let whole = |name: &str, get: &dyn Fn(usize, &Record) -> u64| {
        Column::new(
            name.into(),
            rows.iter().map(|&(run, at)| get(run, at) as i64).collect::<Vec<_>>(),
        )
    };
    let real = |name: &str, get: fn(&Record) -> f64| {
        Column::new(name.into(), rows.iter().map(|(_, at)| get(at)).collect::<Vec<_>>())
    };
    let mut columns = vec![
        whole("run", &|run, _| run as u64),
        whole("iteration", &|_, at| at.iteration),
        real("f", |at| at.f),
        real("stationarity", |at| at.stationarity),
        whole("rank", &|_, at| at.rank as u64),
        real("sigma_min", |at| at.sigma_min),
        real("seconds", |at| at.time.as_secs_f64()),
    ];
    for (index, (name, _)) in Counts::default().named().enumerate() {
        columns.push(whole(name, &|_, at| at.counts.named().nth(index).map_or(0, |(_, n)| n)));
    }
    DataFrame::new(rows.len(), columns)
}

pub(super) fn write(outcomes: &[Outcome], out: &mut impl Write) -> Result<(), Cause> {
    let runs = outcomes.iter().enumerate();
    let mut rows =
        runs.flat_map(|(run, outcome)| outcome.trace.iter().map(move |at| (run, at))).peekable();
    let writer = ParquetWriter::new(out).with_statistics(StatisticsOptions::empty());
    let mut writer = writer.batched(frame(&[])?.schema())?;
    while rows.peek().is_some() {
        writer.write_batch(&frame(&rows.by_ref().take(BATCH).collect::<Vec<_>>())?)?;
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
    pub(super) fn read(path: &Path, wanted: &[&str]) -> Result<Self, Cause> {
        let names =
            trace_columns().into_iter().filter(|name| *name == "run" || wanted.contains(name));
        let reader = ParquetReader::new(std::fs::File::open(path)?);
        let frame = reader.with_columns(Some(names.map(String::from).collect())).finish()?;
        let mut traces = Self::default();
        for column in frame.columns() {
            let mut values = Vec::with_capacity(frame.height());
            for chunk in column.cast(&DataType::Float64)?.f64()?.downcast_iter() {
                values.extend_from_slice(chunk.values());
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

    /// The values of `column` along a run. `None` if the traces have no such column.
    pub(crate) fn of(&self, run: u64, column: &str) -> Option<&[f64]> {
        Some(&self.columns.get(column)?[self.runs.get(&run).cloned().unwrap_or_default()])
    }
}
