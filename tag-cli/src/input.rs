//! Sentences from a stream, and from whole files.

use std::io::{BufRead, Read};
use std::path::Path;

use tag_formats::text::{Lines, decode_input};

use crate::args::GrammarArgs;
use crate::output::{Failure, labelled, note};

/// A line that is not blank, or an argument.
pub struct Sentence {
    /// The line that it came from, if it came from one.
    pub line: Option<usize>,
    /// The file that it is, if it is one.
    pub file: Option<String>,
    pub text: String,
    pub defect: Option<Defect>,
}

/// Why a line cannot be parsed at all.
pub struct Defect {
    pub is_limit: bool,
    pub message: String,
}

impl Sentence {
    pub fn typed(text: &str) -> Self {
        Self { line: None, file: None, text: tag_core::text::composed(text).into_owned(), defect: None }
    }
}

/// A whole file, with its text as it is.
pub fn file(path: &Path, args: &GrammarArgs) -> Sentence {
    let (longest, name, mut bytes) = (args.limits.max_file_size, path.display().to_string(), Vec::new());
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(longest.saturating_add(1)).read_to_end(&mut bytes));
    let defect = |is_limit, message| (String::new(), Some(Defect { is_limit, message }));
    let (text, defect) = match read {
        Err(error) => defect(false, format!("cannot read it: {error}")),
        Ok(length) if length as u64 > longest => defect(
            true,
            format!("file size limit of {longest} bytes reached; raise it with `--max-file-size`"),
        ),
        Ok(_) => match decode_input(bytes, args.encoding.as_deref()) {
            (_, Some(doubt)) if doubt.is_error() => defect(false, doubt.to_string()),
            (text, doubt) => {
                doubt.iter().for_each(|doubt| note(&labelled("warning", &format!("{name}: {doubt}"))));
                (text, None)
            }
        },
    };
    Sentence { line: None, file: Some(name), text, defect }
}

/// Each line as soon as it is complete.
pub fn sentences<R: BufRead>(
    input: R,
    name: &str,
    args: &GrammarArgs,
) -> impl Iterator<Item = Result<Sentence, Failure>> + use<R> {
    let (encoding, longest) = (args.encoding.as_deref(), args.limits.max_file_size);
    let (name, mut has_warned) = (name.to_owned(), false);
    Lines::new(input, encoding, usize::try_from(longest).unwrap_or(usize::MAX)).filter_map(move |line| {
        let line = match line {
            Ok(line) => line,
            Err(error) => return Some(Err(Failure::new(format!("cannot read {name}: {error}")))),
        };
        let mut sentence = Sentence {
            line: Some(line.number()),
            file: None,
            text: line.text().trim().to_owned(),
            defect: None,
        };
        match line.doubt() {
            _ if line.is_cut() => {
                sentence.text = sentence.text.chars().take(60).chain("…".chars()).collect();
                let message = format!(
                    "file size limit of {longest} bytes reached by one line; raise it with `--max-file-size`"
                );
                sentence.defect = Some(Defect { is_limit: true, message });
            }
            Some(doubt) if doubt.is_error() => {
                sentence.defect = Some(Defect { is_limit: false, message: doubt.to_string() });
            }
            Some(doubt) if !std::mem::replace(&mut has_warned, true) => {
                note(&labelled("warning", &format!("{name}, line {}: {doubt}", line.number())));
            }
            _ => {}
        }
        (!sentence.text.is_empty()).then_some(Ok(sentence))
    })
}
