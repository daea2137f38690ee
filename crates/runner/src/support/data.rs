//! Users' data files, and the built-in ones.

use std::path::Path;

use lowrank_data::write::Cause;
use lowrank_data::{Data, FileError, Ids, Matrix, ReadOptions, Source, SparseMatrix};
use serde::de::DeserializeOwned;

use crate::support::builtin;

pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Data, FileError> {
    match builtin::data(path) {
        Some(bytes) => Source::new(path, bytes.into())?.data(options),
        None => lowrank_data::read(path, options),
    }
}

pub(crate) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, Cause> {
    Ok(serde_json::from_slice(&std::fs::read(path)?)?)
}

/// The matrix of `data`, with its rows and columns in the order of `like`.
pub(crate) fn arranged(data: Data, like: &Data) -> Result<Matrix, String> {
    let numbered = |data: &Data| {
        matches!((&data.rows, &data.cols), (Ids::Numbered { .. }, Ids::Numbered { .. }))
    };
    let same_ids = (&data.rows, &data.cols) == (&like.rows, &like.cols);
    let bare_table = numbered(&data) && matches!(data.matrix, Matrix::Dense(_));
    if same_ids || bare_table || (numbered(&data) && numbered(like)) {
        return Ok(data.matrix);
    }
    let (rows, cols) = (data.rows.places(&like.rows), data.cols.places(&like.cols));
    let entries = data.matrix.into_sparse().map_err(|error| error.to_string())?;
    let triplets: Option<_> =
        entries.entries().map(|(i, j, x)| Some((rows[i]? as u32, cols[j]? as u32, x))).collect();
    let triplets =
        triplets.ok_or("this file has ids that the data do not; use the same ids in both")?;
    SparseMatrix::from_triplets(like.matrix.shape(), triplets)
        .map(Matrix::Sparse)
        .map_err(|error| error.to_string())
}
