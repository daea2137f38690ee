//! Why a command did not succeed.

use std::fmt::Display;
use std::path::Path;

use lowrank_data::FileError;
pub(crate) use lowrank_data::write::Cause;
use lowrank_data::write::WriteError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// Bad input, found before anything was written.
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Failure(String),
}

impl Error {
    pub(crate) fn exit_status(&self) -> u8 {
        match self {
            Self::Input(_) => 2,
            Self::Failure(_) => 1,
        }
    }

    /// Fails with these `faults`, a line for each, if there are any.
    pub(crate) fn unless_empty(faults: impl Iterator<Item = String>) -> Result<()> {
        let faults: Vec<String> = faults.collect();
        if faults.is_empty() { Ok(()) } else { Err(Self::Failure(faults.join("\n       "))) }
    }

    /// Bad input at `path`.
    pub(crate) fn input(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        WriteError::new(path, cause).into()
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        Self::Failure(error.to_string())
    }
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<lowrank_solver::Error> for Error {
    fn from(error: lowrank_solver::Error) -> Self {
        Self::Input(error.to_string())
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
