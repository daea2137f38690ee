//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, RandomState};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use lowrank_solver::Block;

use super::npy::write_npy;
use crate::fault::Cause;

/// A file or folder that could not be written.
#[derive(Clone, Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", .path.display())]
pub struct WriteError {
    path: PathBuf,
    cause: String,
}

impl WriteError {
    /// `path` could not be written, for this `cause`.
    pub fn new(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self { path: path.into(), cause: cause.to_string() }
    }
}

type Result<T, E = WriteError> = std::result::Result<T, E>;

/// Bytes in one write: enough that a large array does not wait on calls to the system.
const BUFFER: usize = 1 << 18;

/// How the name of an unfinished file ends. It names the machine, since a lock on a shared folder
/// may hold on one machine only.
static PARTIAL: LazyLock<String> = LazyLock::new(|| {
    let host = BuildHasherDefault::<DefaultHasher>::new().hash_one(sysinfo::System::host_name());
    format!("-{:08x}.partial", host as u32)
});

/// A path in `folder` that no other process uses, on this machine or another.
pub fn temporary(folder: &Path) -> PathBuf {
    folder.join(format!(".{:016x}{}", RandomState::new().hash_one(std::process::id()), *PARTIAL))
}

/// Removes the unfinished files of this machine's processes that were killed.
pub(super) fn remove_partial(folder: &Path) {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().ends_with(&*PARTIAL)) {
        let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
    }
}

/// Waits until a file is on the disk, where the file system can say so. Shares and FUSE may not.
fn sync(file: &File) -> io::Result<()> {
    // Windows' "invalid function" and "not supported"; ENOTTY, and Apple's ENOTSUP.
    const REFUSALS: &[i32] = if cfg!(windows) {
        &[1, 50]
    } else if cfg!(target_vendor = "apple") {
        &[25, 45]
    } else {
        &[25]
    };
    file.sync_data().or_else(|error| {
        let is_refusal = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || error.raw_os_error().is_some_and(|code| REFUSALS.contains(&code));
        if is_refusal { Ok(()) } else { Err(error) }
    })
}

/// Files written under temporary names. They replace the old ones once all are complete.
pub struct Staging {
    folder: PathBuf,
    /// Temporary and final paths.
    files: Vec<(PathBuf, PathBuf)>,
}

impl Staging {
    /// For files in `folder`, which is made if need be.
    pub fn new(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|error| WriteError::new(folder, error))?;
        Ok(Self { folder: folder.into(), files: Vec::new() })
    }

    /// Better to learn before a long computation that its results cannot be saved. Leaves no trace.
    pub fn check_writable(folder: &Path) -> Result<()> {
        let existed = folder.exists();
        Self::new(folder)?.put("probe", "")?;
        if !existed {
            let _ = fs::remove_dir(folder);
        }
        Ok(())
    }

    /// A file with what `fill` writes.
    pub fn write(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut BufWriter<File>) -> Result<(), Cause>,
    ) -> Result<()> {
        let (temporary, path) = (temporary(&self.folder), self.folder.join(name));
        self.files.push((temporary.clone(), path.clone()));
        let attempt = || {
            let mut file = BufWriter::with_capacity(BUFFER, File::create(&temporary)?);
            fill(&mut file)?;
            Ok::<_, Cause>(sync(&file.into_inner()?)?)
        };
        // polars calls a full disk a file "out of specification".
        let plain = |cause: String| cause.rsplit("underlying IO error: ").next().map(String::from);
        attempt()
            .map_err(|cause| WriteError::new(&path, plain(cause.to_string()).unwrap_or_default()))
    }

    /// A file of these bytes.
    pub fn put(&mut self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(name, |file| Ok(file.write_all(bytes.as_ref())?))
    }

    /// A file of indented JSON.
    pub fn put_json(&mut self, name: &str, value: &impl serde::Serialize) -> Result<()> {
        self.write(name, |file| {
            serde_json::to_writer_pretty(&mut *file, value)?;
            Ok(writeln!(file)?)
        })
    }

    /// A matrix as a NumPy array.
    pub fn put_block(&mut self, name: &str, block: &Block) -> Result<()> {
        let values = (0..block.rows()).flat_map(|i| block.row(i)).copied();
        self.write(name, |file| Ok(write_npy(file, &[block.rows(), block.cols()], values)?))
    }

    /// The files so far, as they were named.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let names = self.files.iter().filter_map(|(_, path)| path.strip_prefix(&self.folder).ok());
        names.map(|name| name.to_string_lossy().into())
    }

    /// Gives every file its name.
    pub fn commit(mut self) -> Result<()> {
        for (temporary, path) in &self.files {
            let placed = path.parent().map_or(Ok(()), fs::create_dir_all);
            placed
                .and_then(|()| fs::rename(temporary, path))
                .map_err(|e| WriteError::new(path, e))?;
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

#[cfg(test)]
mod tests {
    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_cannot_be_synchronised_is_no_failure() {
        let file = std::fs::File::create("/dev/null").unwrap();
        assert!(file.sync_data().is_err() && super::sync(&file).is_ok());
    }
}
