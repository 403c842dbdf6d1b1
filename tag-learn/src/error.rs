//! What can go wrong in reading and learning.

use std::fmt;
use std::path::Path;

/// A file is damaged, or learning cannot go on. It displays as one line, with the file and the line if there are any.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }

    pub(crate) fn at(file: &str, line: usize, message: impl fmt::Display) -> Self {
        Self(format!("{file}:{line}: {message}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(path).map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))
}

/// With composed accents, as grammars have them, and with `\n` for every line end.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    match tag_formats::text::decode_input(read_bytes(path)?, None) {
        (_, Some(doubt)) if doubt.is_error() => Err(Error::new(format!("{}: {doubt}", path.display()))),
        (text, _) => Ok(tag_core::text::composed(&text).replace("\r\n", "\n").replace('\r', "\n")),
    }
}
