//! One file for each finished run, named by its key.
//!
//! A record is a gzip stream, whose checksum shows any damage. It holds a line of JSON, and then
//! the trace and the factors as little-endian floats. Only the code that wrote a record has its key,
//! so no other version ever reads it.

use std::fs;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use lowrank_data::write::temporary;
use lowrank_solver::Block;
use serde::{Deserialize, Serialize};

use crate::spec::Outcome;
use crate::support::error::{Cause, Error, Result};
use crate::support::lock::Lock;
use crate::support::provenance::Worker;
use crate::support::rows::Fields;

pub(crate) struct Record {
    pub outcome: Outcome,
    pub worker: Worker,
    pub finished: SystemTime,
}

#[derive(Deserialize, Serialize)]
struct Header {
    key: String,
    worker: Worker,
    finished: SystemTime,
    fields: Fields,
    trace: usize,
    factors: Option<[(usize, usize); 3]>,
}

/// The records of one experiment.
pub(crate) struct Records {
    pub folder: PathBuf,
}

impl Records {
    /// Those beside the results in `folder`.
    pub(crate) fn of(folder: &Path) -> Self {
        Self { folder: folder.join("records") }
    }

    /// Makes the folder, and waits for a turn. Shards share theirs, since their runs differ.
    pub(crate) fn open(&self, shared: bool) -> Result<Lock> {
        fs::create_dir_all(&self.folder).map_err(|error| Error::writing(&self.folder, error))?;
        let lock = if shared { Lock::shared(&self.folder) } else { Lock::exclusive(&self.folder) };
        // This also shows, before any run is lost to it, that the folder cannot be written.
        self.put(".gitignore", b"*\n")?;
        Ok(lock)
    }

    /// The record of this key, unless it is missing or damaged.
    pub(crate) fn load(&self, key: &str) -> Option<Record> {
        self.read(key).ok()?
    }

    pub(crate) fn is_damaged(&self, key: &str) -> bool {
        self.read(key).is_err()
    }

    pub(crate) fn forget(&self, key: &str) -> Result<()> {
        let path = self.folder.join(key);
        let removed = if path.exists() { fs::remove_file(&path) } else { Ok(()) };
        removed.map_err(|error| Error::writing(&path, error))
    }

    pub(crate) fn save(&self, key: &str, record: &Record) -> Result<()> {
        let bytes = encode(key, record).map_err(|e| Error::writing(&self.folder.join(key), e))?;
        self.put(key, &bytes)
    }

    /// There is no wait for the disk: a record that a power cut tears is damaged, and is redone.
    fn put(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let (temporary, path) = (temporary(&self.folder), self.folder.join(name));
        fs::write(&temporary, bytes).and_then(|()| fs::rename(&temporary, &path)).map_err(|error| {
            let _ = fs::remove_file(temporary);
            Error::writing(&path, error)
        })
    }

    /// `None` if there is no such record, and an error if it is damaged.
    fn read(&self, key: &str) -> Result<Option<Record>, Cause> {
        match fs::read(self.folder.join(key)) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(None)
            }
            packed => decode(key, &packed?).map(Some),
        }
    }
}

fn encode(key: &str, Record { outcome, worker, finished }: &Record) -> Result<Vec<u8>, Cause> {
    let Outcome { fields, trace, factors } = outcome;
    let header = Header {
        key: key.into(),
        worker: worker.clone(),
        finished: *finished,
        fields: fields.clone(),
        trace: trace.len(),
        factors: factors.as_ref().map(|all| all.each_ref().map(|b| (b.rows(), b.cols()))),
    };
    let mut bytes = serde_json::to_vec(&header)?;
    bytes.push(b'\n');
    let rows = factors.iter().flatten().flat_map(|b| (0..b.rows()).map(|i| b.row(i)));
    for number in trace.iter().chain(rows.flatten()) {
        bytes.extend_from_slice(&number.to_le_bytes());
    }
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(&bytes)?;
    Ok(packer.finish()?)
}

fn decode(key: &str, packed: &[u8]) -> Result<Record, Cause> {
    let mut bytes = Vec::new();
    GzDecoder::new(packed).read_to_end(&mut bytes)?;
    let end = bytes.iter().position(|&byte| byte == b'\n').ok_or("no header")?;
    let header: Header = serde_json::from_slice(&bytes[..end])?;
    if header.key != key {
        return Err("another run's record".into());
    }
    let mut rest = bytes[end + 1..].as_chunks().0;
    let mut take = |count: usize| rest.split_off(..count).ok_or("too short");
    let trace = take(header.trace)?.iter().copied().map(f64::from_le_bytes).collect();
    let mut block = |(rows, cols): (usize, usize)| {
        let cells = take(rows.saturating_mul(cols))?;
        Ok::<_, Cause>(Block::from_fn(rows, cols, |i, j| f64::from_le_bytes(cells[i * cols + j])))
    };
    let factors = match header.factors {
        Some([u, sigma, v]) => Some([block(u)?, block(sigma)?, block(v)?]),
        None => None,
    };
    let outcome = Outcome { fields: header.fields, trace, factors };
    Ok(Record { outcome, worker: header.worker, finished: header.finished })
}
