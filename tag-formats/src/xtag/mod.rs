//! XTAG releases, straight from their files. `docs/formats.md` has the rules.

mod equations;
mod lexicon;
mod lisp;
mod trees;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tag_core::Subject;
use tag_core::model::{Declaration, Start};
use tag_core::text::composed;

use crate::diagnostic::Source;
use crate::loading::{Convention, Loading};
use equations::Templates;

/// The byte that stands for the empty string.
const EPSILON: char = '\u{6}';

/// Tree names start with a control byte for α or β.
fn readable(name: &str) -> String {
    let name = composed(name);
    if name.contains(['\u{2}', '\u{3}']) {
        name.replace('\u{2}', "alpha").replace('\u{3}', "beta")
    } else {
        name.into_owned()
    }
}

fn files_ending_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let all = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    // macOS leaves `._name` beside each file in an archive.
    let is_hidden =
        |path: &PathBuf| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let mut files: Vec<PathBuf> = all
        .filter(|path| {
            path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension)) && !is_hidden(path)
        })
        .collect();
    files.sort();
    files
}

/// The files of a release beside its trees.
struct Release {
    templates: Option<Arc<Source>>,
    mapping: Option<Arc<Source>>,
    defaults: Option<Arc<Source>>,
    morphology: Arc<Source>,
    syntax: Arc<Source>,
}

impl Release {
    fn open(loading: &mut Loading, root: &Path) -> Option<Self> {
        let mut open = |name: &str, is_needed: bool| {
            let path = root.join(name);
            (is_needed || path.exists()).then(|| loading.open(&path, Convention::Latin1, None)).flatten()
        };
        let (morphology, syntax) =
            (open("morphology/trunc_morph.flat", true), open("syntax/syntax-coded.flat", true));
        Some(Self {
            templates: open("syntax/templates.lex", false),
            mapping: open("syntax_morph.mapping", false),
            defaults: open("syntax/syndefaults.dat", false),
            morphology: morphology?,
            syntax: syntax?,
        })
    }
}

pub(crate) fn read(loading: &mut Loading, path: &Path) {
    let root = if path.is_dir() { path } else { path.parent().unwrap_or(Path::new("")) };
    let gram =
        if path.is_dir() { files_ending_in(path, "gram").into_iter().next() } else { Some(path.to_owned()) };
    let Some(gram) = gram else {
        let message = format!("{} is a folder, but no XTAG release: it has no `.gram` file", path.display());
        return loading.abandon(None, message, "name a `.tag` or `.xml` file, or the folder of a release");
    };
    let Some(gram) = loading.open(&gram, Convention::Latin1, None) else { return };
    let folder = root.join("grammar");
    let tree_files = files_ending_in(&folder, "trees");
    if tree_files.is_empty() {
        let message = format!("found no `.trees` files in {}", folder.display());
        return loading.abandon(
            None,
            message,
            "an XTAG release keeps its trees in `grammar`, beside the `.gram` file",
        );
    }
    loading.files.push(folder);
    let Some(release) = Release::open(loading, root) else { return };

    let templates = Templates::read(loading, release.templates.as_ref());
    read_start(loading, &gram);
    loading.declare(Declaration::LowercaseFirst);
    let sources: Vec<_> =
        tree_files.iter().filter_map(|file| loading.open(file, Convention::Latin1, None)).collect();
    let inventory = trees::read(loading, &sources, &templates);
    if !loading.is_incomplete {
        lexicon::read(loading, &release, &templates, &inventory);
    }
}

fn read_start(loading: &mut Loading, gram: &Arc<Source>) {
    let Some(forms) = lisp::read(loading, gram) else { return };
    let value = forms
        .windows(2)
        .find(|pair| pair[0].text.eq_ignore_ascii_case(":start-feature"))
        .and_then(|pair| pair[1].string());
    let mut features = Vec::new();
    if let Some(text) = value {
        loading.places.add(Subject::Start, gram.of(text), Vec::new());
        for equation in equations::split_run(text) {
            match Templates::default().expand(equation) {
                Ok(expanded) => features.extend(expanded.into_iter().map(equations::on_own_structure)),
                Err(fault) => loading.error(
                    gram.of(equation),
                    format!("cannot read the start feature: {fault}"),
                    equations::HINT,
                ),
            }
        }
    }
    loading.declare(Start::new("S").with_features(features));
}

/// The lines that are not blank, trimmed.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    ends.map(move |end| text[std::mem::replace(&mut start, end + 1)..end].trim_ascii())
        .filter(|line| !line.is_empty())
}
