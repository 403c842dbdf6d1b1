//! tagc's own grammar language.

mod declarations;
mod errors;
mod features;
mod lowering;
mod print;
mod repeats;
mod rules;
mod rust;
mod syntax;

use std::path::Path;
use std::sync::Arc;

use lowering::{Lowering, Pending};
pub(crate) use print::print;
pub use print::{node_features, node_head};
use repeats::Outline;
use syntax::Rule;
use tag_core::Subject;
use tag_core::text::composed;

use crate::diagnostic::{Place, Source};
use crate::loading::{Convention, Loading};
use crate::options::ReadLimit;

pub(crate) fn read_file(loading: &mut Loading, path: &Path) {
    if let Some(source) = loading.open(path, Convention::Utf8, None) {
        read_source(loading, &source);
    }
}

pub(crate) fn read_source(loading: &mut Loading, source: &Arc<Source>) {
    let mut pending = Pending::default();
    pending.included.extend(source.path.iter().filter_map(|path| path.canonicalize().ok()));
    loading.places.beginning.get_or_insert_with(|| source.at(0..0));
    // The files that are being read, each with how far it has come.
    let mut open = vec![(source.clone(), 0, None)];
    while let Some((source, mut offset, scanned)) = open.pop() {
        let Some(scanned) = scanned.or_else(|| syntax::scan(loading, &source)) else { continue };
        let (mut include, text) = (None, scanned.blanked.as_deref().unwrap_or(&source.text));
        loading.with_stack_for(scanned.depth, |loading| {
            include = read_until_include(loading, &source, text, &mut offset, &mut pending);
        });
        let Some((name, place)) = include else { continue };
        let path =
            source.path.as_deref().and_then(Path::parent).unwrap_or(&loading.options.directory).join(&name);
        // Alto looks in the working directory.
        let path = if !path.exists() && Path::new(&name).is_file() { name.into() } else { path };
        open.push((source, offset, Some(scanned)));
        if !pending.included.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            continue;
        } else if open.len() > loading.options.bound(ReadLimit::IncludeDepth) {
            loading.limit_reached(ReadLimit::IncludeDepth, place, "");
        } else if let Some(included) = loading.open(&path, Convention::Utf8, Some(place)) {
            open.push((included, 0, None));
        }
    }
    warn_of_likely_slips(loading, pending);
}

fn read_until_include(
    loading: &mut Loading,
    source: &Arc<Source>,
    text: &str,
    offset: &mut usize,
    pending: &mut Pending,
) -> Option<(String, Place)> {
    loop {
        let start = syntax::skip_gap(text, *offset);
        if start == text.len() || loading.has_given_up() {
            return None;
        }
        let outline = Outline::of(&text[start..]);
        if let Some((outline, declared)) =
            outline.as_ref().and_then(|own| Some((own, pending.repeats.declare(own, &mut loading.builder)?)))
        {
            let (name, bytes) = outline.name();
            loading.accepted(declared);
            loading.places.add(
                Subject::Word(composed(name).into_owned()),
                source.at(start + bytes.start..start + bytes.end),
                Vec::new(),
            );
            *offset = start + outline.len;
            continue;
        }
        let before = (loading.diagnostics.len(), pending.structures);
        match syntax::declaration(&text[start..]) {
            Ok(pair) => {
                *offset = start + pair.as_span().end();
                let is_include = pair.as_rule() == Rule::include;
                let mut lowering = Lowering::new(loading, source, text, pending);
                if is_include {
                    return pair
                        .into_inner()
                        .next()
                        .map(|path| (lowering.name(&path), lowering.place(&path)));
                }
                lowering.declaration(pair);
                // One that gave a message, or named a structure, has to be lowered each time.
                if let (Some(outline), [lemma]) = (outline, &{ lowering.lemmas }[..])
                    && text[start..*offset].trim_end().len() == outline.len
                    && before == (loading.diagnostics.len(), pending.structures)
                {
                    pending.repeats.learn(outline, lemma, &mut loading.builder);
                }
            }
            Err(error) => *offset = errors::report(loading, source, text, start, &error),
        }
    }
}

fn warn_of_likely_slips(loading: &mut Loading, mut pending: Pending) {
    if let Some(host) = &loading.options.host {
        pending.has_lexer |= host.has_lexer();
        pending.tokens.extend(host.tokens().map(str::to_owned));
    }
    for (label, place) in pending.bare_leaves.into_iter().filter(|(label, _)| !pending.tokens.contains(label))
    {
        let hint = format!(
            "write `{label}!` for a substitution node, `{label:?}` for a word, or `{label} {{}}` if it is meant to be empty"
        );
        loading.warn(place, format!("the leaf `{label}` derives the empty string"), hint);
    }
    for place in pending.spaced_words.into_iter().filter(|_| !pending.has_lexer) {
        let message = format!("{} has white space in it, so no token of a text can match it", place.text());
        loading.warn(
            place,
            message,
            r#"write the words apart: `"New" "York"` in a tree, `("New", "York")` in an entry"#,
        );
    }
}
