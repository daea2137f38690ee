//! The files that an experiment names. Each is hashed as it is read, for the keys of its runs.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use lowrank_data::{Data, FileError, ReadOptions, parts};
use lowrank_problems::Matrix;

use crate::spec::Hashes;
use crate::support::yaml::Invalid;
use crate::support::{builtin, console, process, provenance};

/// The files beside an experiment file. Read a problem's data through this, so that its stored runs
/// are run again when the data change.
pub struct Files {
    folder: PathBuf,
    read: ReadOptions,
    hashes: RefCell<Hashes>,
    /// Those asked for since the last call of [`Files::take_used`].
    used: RefCell<Hashes>,
    notes: RefCell<Vec<Note>>,
}

/// What a reader said of a file, with the file's path in front.
#[derive(PartialEq)]
enum Note {
    Plain(String),
    Warning(String),
}

impl Files {
    pub(crate) fn new(folder: &Path, read: &ReadOptions) -> Self {
        let (hashes, used, notes) = Default::default();
        Self { folder: folder.into(), read: read.shared(), hashes, used, notes }
    }

    /// The matrix in the file at `path`, which is relative to the experiment file.
    ///
    /// # Errors
    /// If the file is missing or malformed.
    pub fn matrix(&self, path: &str) -> Result<Matrix, Invalid> {
        self.data(path).map(|data| data.matrix)
    }

    /// Where to open the file that the experiment calls `path`, if it has a format of your own.
    ///
    /// # Errors
    /// If the file cannot be read.
    pub fn path(&self, path: &str) -> Result<PathBuf, Invalid> {
        self.used.borrow_mut().insert(path.into(), self.hash(path)?);
        Ok(self.folder.join(path))
    }

    /// The same for a file whose code you will run.
    ///
    /// # Errors
    /// Also unless the user has passed `--allow-commands`.
    pub fn code(&self, path: &str) -> Result<PathBuf, Invalid> {
        process::permit(&format!("load the code in `{path}`"))?;
        self.path(path)
    }

    pub(crate) fn data(&self, path: &str) -> Result<Data, Invalid> {
        self.data_with(path, &self.read)
    }

    pub(crate) fn clicks(&self, path: &str) -> Result<Data, Invalid> {
        self.data_with(path, &self.read.clicks())
    }

    fn data_with(&self, path: &str, options: &ReadOptions) -> Result<Data, Invalid> {
        let in_yaml = |text: String| match text.contains("`--") {
            true => text + " (here, write `--key value` as `read: {key: value}`)",
            false => text,
        };
        let path = self.path(path)?;
        let data = crate::support::data::read(&path, options)
            .map_err(|error| Invalid::new(in_yaml(error.to_string())))?;
        let placed = |text: &String| in_yaml(format!("{}: {text}", path.display()));
        let ((rows, cols), entries) = (data.matrix.shape(), data.matrix.given());
        let size = format!(
            "{}; {rows} rows × {cols} columns, {entries} entries observed",
            data.understood
        );
        let plain = [&size].into_iter().chain(&data.notes).map(placed).map(Note::Plain);
        let mut notes = self.notes.borrow_mut();
        for note in plain.chain(data.warnings.iter().map(placed).map(Note::Warning)) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        Ok(data)
    }

    /// Says how the files that were read since the last call were understood, each once.
    pub(crate) fn announce(&self) {
        for note in self.notes.take() {
            match note {
                Note::Plain(text) => console::note(text),
                Note::Warning(text) => console::warn(text),
            }
        }
    }

    pub(crate) fn take_used(&self) -> Hashes {
        self.used.take()
    }

    pub(crate) fn hash(&self, name: &str) -> Result<String, Invalid> {
        if let Some(hash) = self.hashes.borrow().get(name) {
            return Ok(hash.clone());
        }
        let path = self.folder.join(name);
        let unreadable = |error| format!("cannot be read: {error}");
        let hash = match builtin::data(&path) {
            Some(bytes) => Ok(blake3::hash(bytes).to_string()),
            None if path.is_dir() => hash_parts(&path).map_err(unreadable),
            None if path.is_file() => provenance::hash_file(&path).map_err(unreadable),
            // A pipe could not be read again, to resume or to verify.
            None if path.exists() => Err("this is not a plain file; name one".into()),
            None => Err(match self.similar(&path) {
                Some(other) => format!("there is no such file; did you mean `{other}`?"),
                None => "there is no such file; paths are relative to the experiment file".into(),
            }),
        };
        let hash = hash.map_err(|cause| Invalid::new(FileError::new(&path, None, cause)))?;
        self.hashes.borrow_mut().insert(name.into(), hash.clone());
        Ok(hash)
    }

    /// A file beside `missing` with nearly its name.
    fn similar(&self, missing: &Path) -> Option<String> {
        let name = missing.file_name()?.to_string_lossy();
        let folder = Path::new(".").join(missing.parent()?).read_dir().ok()?;
        let names = folder.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
        let scored = names.map(|other| (strsim::damerau_levenshtein(&name, &other), other));
        scored.min().filter(|(distance, _)| *distance <= 2).map(|(_, other)| other)
    }
}

/// The hash of a folder of Parquet parts. Their paths count, since they may hold a column.
fn hash_parts(folder: &Path) -> std::io::Result<String> {
    let mut hasher = blake3::Hasher::new();
    for part in parts(folder)? {
        for name in part.strip_prefix(folder).unwrap_or(&part) {
            hasher.update(name.as_encoded_bytes()).update(b"/");
        }
        hasher.update(provenance::hash_file(&part)?.as_bytes());
    }
    Ok(hasher.finalize().to_string())
}
