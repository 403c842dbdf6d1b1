//! Treebanks, as people have them.

mod conllu;
pub(crate) mod penn;
mod sentence;

use std::path::{Path, PathBuf};

pub(crate) use sentence::{Sentence, Word};

use crate::error::{Error, read_text};

/// Sentences with their analyses, in Penn brackets or in CoNLL-U. The format is told from the text.
#[derive(Clone, Debug, Default)]
pub struct Treebank {
    pub(crate) sentences: Vec<Sentence>,
}

/// A folder's files in order, without hidden ones and those that say what it holds.
fn files_in(path: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let entries = std::fs::read_dir(path)
        .map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))?;
    let is_data = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        !([".", "readme", "license", "licence"].iter().any(|start| name.starts_with(start))
            || name.ends_with(".md")
            || name.ends_with(".log"))
    };
    let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(is_data).collect();
    paths.sort();
    // A link may lead back up.
    paths
        .iter()
        .filter(|path| depth < 20 && !(path.is_symlink() && path.is_dir()))
        .try_for_each(|path| files_in(path, depth + 1, files))
}

impl Treebank {
    /// Reads files, and folders of files.
    ///
    /// # Errors
    /// With the file and the line of the first damaged tree, and if there are no trees, or trees in both formats.
    pub fn read(paths: impl IntoIterator<Item: AsRef<Path>>) -> Result<Self, Error> {
        let (mut treebank, mut files) = (Self::default(), Vec::new());
        paths.into_iter().try_for_each(|path| files_in(path.as_ref(), 0, &mut files))?;
        files.iter().try_for_each(|file| treebank.add(&file.display().to_string(), &read_text(file)?))?;
        treebank.filled()
    }

    /// Reads a text.
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn from_text(text: &str) -> Result<Self, Error> {
        let mut treebank = Self::default();
        treebank.add("<text>", &tag_core::text::composed(text))?;
        treebank.filled()
    }

    fn filled(self) -> Result<Self, Error> {
        if self.sentences.is_empty() { Err(Error::new("the treebank has no sentences")) } else { Ok(self) }
    }

    fn add(&mut self, file: &str, text: &str) -> Result<(), Error> {
        let first =
            text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#')).unwrap_or_default();
        let is_conllu = first.starts_with(|c: char| c.is_ascii_digit());
        let read = match is_conllu {
            true => conllu::read(text),
            false => penn::read(text)
                .map(|trees| trees.into_iter().filter_map(|(_, tree)| Sentence::of_brackets(tree)).collect()),
        };
        let sentences = read.map_err(|(line, message)| Error::at(file, line, message))?;
        if !sentences.is_empty() && !self.sentences.is_empty() && is_conllu == self.has_brackets() {
            return Err(Error::at(
                file,
                1,
                "a treebank is in Penn brackets or in CoNLL-U, and this file is not as those before",
            ));
        }
        self.sentences.extend(sentences);
        Ok(())
    }

    /// Whether it is in Penn brackets. Its sentences are then tokenised, and those of CoNLL-U are raw text.
    pub fn has_brackets(&self) -> bool {
        self.sentences.first().is_some_and(|sentence| sentence.brackets.is_some())
    }

    /// The sentences that [`score`](crate::score) wants parses of. From CoNLL-U, those are the clauses of 4 to 20 words
    /// that end in a stop.
    pub fn texts(&self) -> Vec<String> {
        self.scored()
            .map(|sentence| sentence.text.clone().unwrap_or_else(|| sentence.forms().join(" ")))
            .collect()
    }

    pub(crate) fn scored(&self) -> impl Iterator<Item = &Sentence> {
        self.sentences.iter().filter(|Sentence { words, brackets, text, .. }| {
            let is_clause = (4..=20).contains(&words.len())
                && words.last().is_some_and(|last| [".", "?", "!"].contains(&last.form.as_str()))
                && words.iter().any(|word| word.features.contains("VerbForm=Fin"));
            let is_whole = |text: &String| {
                text.split_whitespace()
                    .flat_map(str::chars)
                    .eq(words.iter().flat_map(|word| word.form.chars()))
            };
            brackets.is_some() || (is_clause && text.as_ref().is_some_and(is_whole))
        })
    }
}
