//! Text files as editors and spreadsheets save them.

use std::io::ErrorKind;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::FileError;

/// The text of a file in UTF-8, UTF-16 or Windows-1252, without its byte-order mark. Lines end in
/// LF or CRLF.
///
/// # Errors
/// If the file cannot be read.
pub fn read_text(path: &Path) -> Result<String, FileError> {
    let bytes = std::fs::read(path).map_err(|error| {
        let message = match error.kind() {
            ErrorKind::NotFound => "there is no such file; check the path".into(),
            _ => format!("cannot be read: {error}"),
        };
        FileError::new(path, None, message)
    })?;
    let text = decode(bytes);
    // Old Macintosh programs end lines with CR alone.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

fn decode(bytes: Vec<u8>) -> String {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let unmarked = match bytes[..] {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    };
    match marked.or(unmarked) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    }
}
