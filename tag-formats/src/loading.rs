//! What all readers share while one grammar is read: files, diagnostics, limits and the places of names.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use encoding_rs::Encoding;
use rustc_hash::{FxHashMap, FxHashSet};
use tag_core::model::Declaration;
use tag_core::{GrammarBuilder, GrammarError, Subject};

use crate::actions::Actions;
use crate::diagnostic::{Diagnostic, Place, Source};
use crate::options::{Options, ReadLimit};
use crate::text::{self, Doubt};

/// Reading stops after this many errors.
const MOST_ERRORS: usize = 50;

/// Where a declaration's name is, and the names that it mentions.
#[derive(Debug)]
pub(crate) struct Declared {
    pub(crate) place: Place,
    pub(crate) mentions: Vec<(String, Range<usize>)>,
}

type PlaceIndex = FxHashMap<Subject, Vec<Declared>>;

#[derive(Default)]
pub(crate) struct Places {
    known: PlaceIndex,
    /// Makes the places of a large lexicon, which are seldom asked for.
    pub(crate) index_words: Option<Box<dyn Fn() -> Places + Send + Sync>>,
    words: OnceLock<PlaceIndex>,
    /// For faults of the grammar as a whole.
    pub(crate) beginning: Option<Place>,
}

impl Places {
    /// Returns the place of an earlier declaration of the same subject.
    pub(crate) fn add(
        &mut self,
        subject: Subject,
        place: Place,
        mentions: Vec<(String, Range<usize>)>,
    ) -> Option<Place> {
        let all = self.known.entry(subject).or_default();
        all.push(Declared { place, mentions });
        all.iter().rev().nth(1).map(|earlier| earlier.place.clone())
    }

    pub(crate) fn find(&self, subject: &Subject, culprit: Option<&str>) -> Option<Place> {
        let late = || {
            self.words
                .get_or_init(|| self.index_words.as_ref().map(|index| index().known).unwrap_or_default())
        };
        let Some(all) = self.known.get(subject).or_else(|| late().get(subject)) else {
            return self.beginning.clone();
        };
        let mention = all.iter().rev().find_map(|declared| {
            let (_, span) = declared.mentions.iter().find(|(name, _)| Some(name.as_str()) == culprit)?;
            Some(declared.place.source.at(span.clone()))
        });
        mention.or_else(|| all.last().map(|declared| declared.place.clone()))
    }
}

/// How to decode a file that has no byte-order mark, unless the user has said.
#[derive(Clone, Copy)]
pub(crate) enum Convention {
    Utf8,
    /// UTF-8 if it is valid, else Latin-1.
    Latin1,
    /// What the XML declaration says.
    Xml,
}

pub(crate) struct Loading<'a> {
    pub(crate) options: &'a Options,
    pub(crate) builder: GrammarBuilder,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) places: Places,
    pub(crate) actions: Actions,
    /// The names of declarations that could not be read.
    pub(crate) damaged: FxHashSet<String>,
    /// Whether a whole file is missing, so that names cannot be checked.
    pub(crate) is_incomplete: bool,
    errors: usize,
}

impl<'a> Loading<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        let (diagnostics, files, places, actions, damaged) = Default::default();
        let mut builder = GrammarBuilder::new();
        // Each reader checks the nesting first, where it knows the place.
        builder.set_nesting(usize::MAX);
        builder.set_regex_size(options.bound(ReadLimit::RegexSize));
        Self {
            options,
            builder,
            diagnostics,
            files,
            places,
            actions,
            damaged,
            is_incomplete: false,
            errors: 0,
        }
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.has_given_up() {
            self.errors += usize::from(diagnostic.is_error());
            self.diagnostics.push(diagnostic);
        }
        self.is_incomplete |= self.has_given_up();
    }

    pub(crate) fn error(&mut self, place: Place, message: impl Into<String>, hint: impl Into<String>) {
        self.report(Diagnostic::error(place, message, hint));
    }

    pub(crate) fn warn(&mut self, place: Place, message: impl Into<String>, hint: impl Into<String>) {
        self.report(Diagnostic::warning(place, message, hint));
    }

    /// An error after which a file's declarations are missing.
    pub(crate) fn abandon(
        &mut self,
        place: impl Into<Option<Place>>,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) {
        self.is_incomplete = true;
        self.report(Diagnostic::error(place, message, hint));
    }

    pub(crate) fn has_given_up(&self) -> bool {
        self.errors >= MOST_ERRORS
    }

    pub(crate) fn limit_reached(&mut self, limit: ReadLimit, place: impl Into<Option<Place>>, context: &str) {
        let (name, unit, flag) = match limit {
            ReadLimit::FileSize => ("file size", "bytes", "file-size"),
            ReadLimit::Nesting => ("nesting", "levels", "nesting"),
            ReadLimit::IncludeDepth => ("include depth", "files", "include-depth"),
            ReadLimit::RegexSize => ("regex size", "bytes", "regex-size"),
        };
        let message = format!("{name} limit of {} {unit} reached{context}", self.options.bound(limit));
        self.abandon(
            place,
            message,
            format!("raise it with `--max-{flag}`, or with `limit(ReadLimit::{limit:?}, ...)` in Rust"),
        );
    }

    /// Reads and decodes a file. `asked_at` is the place that names it.
    pub(crate) fn open(
        &mut self,
        path: &Path,
        convention: Convention,
        asked_at: Option<Place>,
    ) -> Option<Arc<Source>> {
        self.files.push(path.to_owned());
        let (most, mut bytes) = (self.options.bound(ReadLimit::FileSize), Vec::new());
        let read = File::open(path).and_then(|file| {
            bytes.reserve(file.metadata()?.len().min(most as u64) as usize + 1);
            file.take((most as u64).saturating_add(1)).read_to_end(&mut bytes)
        });
        if let Err(error) = read {
            let hint = if asked_at.is_some() {
                "an included path is relative to the file that includes it"
            } else {
                ""
            };
            self.abandon(asked_at, format!("cannot read {}: {error}", path.display()), hint);
            return None;
        } else if bytes.len() > most {
            self.limit_reached(ReadLimit::FileSize, asked_at, &format!(" by {}", path.display()));
            return None;
        }
        let given = match self.options.encoding.as_deref().map(text::encoding_for).transpose() {
            Ok(given) => given,
            Err(message) => {
                self.abandon(None, message, "");
                return None;
            }
        };
        let (given, fallback) = match convention {
            Convention::Utf8 => (given, None),
            Convention::Latin1 => (given, Some(encoding_rs::WINDOWS_1252)),
            Convention::Xml => (given.or_else(|| declared_encoding(&bytes)), None),
        };
        let (text, doubt) = text::decode(bytes, given, fallback);
        let source = Source::new(Some(path.to_owned()), text);
        self.places.beginning.get_or_insert_with(|| source.at(0..0));
        match doubt {
            Some(Doubt { is_error: true, offset, message }) => {
                self.abandon(source.at(offset..offset), message, Doubt::HINT);
                return None;
            }
            Some(Doubt { offset, message, .. }) => self.warn(source.at(offset..offset), message, Doubt::HINT),
            None => {}
        }
        Some(source)
    }

    /// Runs a recursive reader on a stack that is large enough for `depth` levels.
    pub(crate) fn with_stack_for(&mut self, depth: usize, read: impl FnOnce(&mut Self) + Send) {
        if depth <= 24 {
            return read(self);
        }
        let thread =
            std::thread::Builder::new().stack_size(depth.saturating_mul(48 << 10).saturating_add(1 << 20));
        let started = std::thread::scope(|scope| thread.spawn_scoped(scope, || read(self)).map(drop));
        if let Err(error) = started {
            self.abandon(
                None,
                format!("no room for {depth} levels of nesting: {error}"),
                "lower the nesting limit",
            );
        }
    }

    /// Reports why the builder refused a declaration. `place_of` is given the node at fault, if there is one.
    pub(crate) fn refused(
        &mut self,
        error: &GrammarError,
        place_of: impl Fn(Option<usize>) -> Option<Place>,
    ) {
        for fault in error.faults() {
            if let Subject::Tree(name) | Subject::Token(name) = fault.subject() {
                self.damaged.insert(name.clone());
            }
            match fault.limit() {
                Some(_) => self.limit_reached(ReadLimit::RegexSize, place_of(None), ""),
                None => self.report(Diagnostic::error(place_of(fault.node()), fault.message(), fault.hint())),
            }
        }
    }

    /// The builder's answer, with any refusal reported at the declaration's place.
    pub(crate) fn accepted<T>(&mut self, answer: Result<T, GrammarError>) -> Option<T> {
        let error = match answer {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        let place = self.places.find(error.faults()[0].subject(), None);
        self.refused(&error, |_| place.clone());
        None
    }

    pub(crate) fn declare(&mut self, declaration: impl Into<Declaration>) {
        let answer = self.builder.add(declaration);
        self.accepted(answer);
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration =
        String::from_utf8_lossy(bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?);
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.to_owned();
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}
