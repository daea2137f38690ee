//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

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
