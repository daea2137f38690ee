//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use lowrank_problems::files::write_npy;
use lowrank_solver::Block;

use super::Cause;
use crate::error::{Error, Result};

/// Files written under temporary names. They replace the old ones once all are complete.
pub(crate) struct Staging {
    folder: PathBuf,
    /// Temporary and final paths.
    files: Vec<(PathBuf, PathBuf)>,
}

impl Staging {
    pub(crate) fn new(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|error| Error::writing(folder, error))?;
        Ok(Self { folder: folder.into(), files: Vec::new() })
    }

    /// Better to learn before a long computation that its results cannot be saved. Leaves no trace.
    pub(crate) fn check_writable(folder: &Path) -> Result<()> {
        let existed = folder.exists();
        Self::new(folder)?.put("probe", "")?;
        if !existed {
            let _ = fs::remove_dir(folder);
        }
        Ok(())
    }

    pub(crate) fn write(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut BufWriter<File>) -> Result<(), Cause>,
    ) -> Result<()> {
        let temporary = self.folder.join(format!(".{name}.{}.partial", std::process::id()));
        let path = self.folder.join(name);
        self.files.push((temporary.clone(), path.clone()));
        let attempt = || {
            let mut file = BufWriter::new(File::create(&temporary)?);
            fill(&mut file)?;
            Ok::<_, Cause>(file.into_inner()?.sync_data()?)
        };
        attempt().map_err(|cause| Error::writing(&path, cause))
    }

    pub(crate) fn put(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(name, |file| Ok(file.write_all(bytes.as_ref())?))
    }

    /// A matrix as a NumPy array.
    pub(crate) fn put_block(&mut self, name: &str, block: &Block) -> Result<()> {
        let values = (0..block.rows()).flat_map(|i| block.row(i)).copied();
        self.write(name, |file| Ok(write_npy(file, &[block.rows(), block.cols()], values)?))
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        for (temporary, path) in &self.files {
            fs::rename(temporary, path).map_err(|error| Error::writing(path, error))?;
        }
        self.files.clear();
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        for (temporary, _) in &self.files {
            let _ = fs::remove_file(temporary);
        }
    }
}
