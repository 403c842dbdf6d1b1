//! What a [`Reader`](crate::Reader) has been told, and the limits on what it accepts.

use std::path::PathBuf;

use tag_core::{Grammar, Limit};

/// A bound on what a [`Reader`](crate::Reader) accepts. Change one with [`Reader::limit`](crate::Reader::limit).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ReadLimit {
    /// Bytes in one file.
    FileSize,
    /// Levels of trees and features.
    Nesting,
    /// Files that include each other in a chain.
    IncludeDepth,
    /// Bytes of one compiled regular expression.
    RegexSize,
}

impl ReadLimit {
    /// The value that a new reader has.
    pub const fn default_value(self) -> u64 {
        match self {
            Self::FileSize => 128 << 20,
            Self::Nesting => 500,
            Self::IncludeDepth => 100,
            Self::RegexSize => Limit::RegexSize.default_value(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) start: Option<String>,
    pub(crate) lemmas: Option<PathBuf>,
    pub(crate) morphs: Option<PathBuf>,
    pub(crate) frames: Option<PathBuf>,
    pub(crate) types: Option<PathBuf>,
    pub(crate) skips_semantics: bool,
    pub(crate) encoding: Option<String>,
    pub(crate) directory: PathBuf,
    pub(crate) partial: bool,
    pub(crate) host: Option<Grammar>,
    pub(crate) limits: Vec<(ReadLimit, u64)>,
}

impl Options {
    pub(crate) fn bound(&self, limit: ReadLimit) -> usize {
        let value = self.limits.iter().rfind(|set| set.0 == limit).map_or(limit.default_value(), |set| set.1);
        usize::try_from(value).unwrap_or(usize::MAX)
    }
}
