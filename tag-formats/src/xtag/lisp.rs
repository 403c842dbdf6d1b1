//! S-expressions, as a flat list in preorder.

use std::sync::Arc;

use crate::diagnostic::Source;
use crate::loading::Loading;
use crate::options::ReadLimit;

#[derive(Clone, Copy, Debug)]
pub(super) struct Form<'a> {
    /// An atom, a string with its quotes, or the `(` of a list.
    pub(super) text: &'a str,
    /// How many forms are inside it, at any depth.
    descendants: usize,
}

impl<'a> Form<'a> {
    pub(super) fn string(&self) -> Option<&'a str> {
        self.text.strip_prefix('"')?.strip_suffix('"')
    }
}

/// Each outermost form in `forms`, with its descendants after it.
pub(super) fn siblings<'f, 'a>(mut forms: &'f [Form<'a>]) -> impl Iterator<Item = &'f [Form<'a>]> {
    std::iter::from_fn(move || {
        let (own, rest) = forms.split_at(forms.first()?.descendants + 1);
        forms = rest;
        Some(own)
    })
}

/// The elements of a list; none for an atom.
pub(super) fn elements<'f, 'a>(list: &'f [Form<'a>]) -> impl Iterator<Item = &'f [Form<'a>]> {
    siblings(&list[1..])
}

/// `None` after an error.
pub(super) fn read<'a>(loading: &mut Loading, source: &'a Arc<Source>) -> Option<Vec<Form<'a>>> {
    let (text, bytes) = (source.text.as_str(), source.text.as_bytes());
    // A node is four lists deep by itself.
    let deepest = loading.options.bound(ReadLimit::Nesting).saturating_add(4);
    let (mut forms, mut open, mut offset) =
        (Vec::<Form>::with_capacity(bytes.len() / 12), Vec::<usize>::new(), 0);
    while let Some(&byte) = bytes.get(offset) {
        let start = offset;
        offset += 1;
        match byte {
            b' ' | b'\n' | b'\t' | b'\x0c' => continue,
            b';' => {
                offset = memchr::memchr(b'\n', &bytes[offset..]).map_or(bytes.len(), |end| offset + end);
                continue;
            }
            b')' => {
                let Some(list) = open.pop() else {
                    loading.abandon(source.at(start..offset), "this `)` closes nothing", "remove it");
                    return None;
                };
                let descendants = forms.len() - list - 1;
                forms[list].descendants = descendants;
                continue;
            }
            b'(' if open.len() >= deepest => {
                loading.limit_reached(ReadLimit::Nesting, source.at(start..offset), "");
                return None;
            }
            b'(' => open.push(forms.len()),
            b'"' => loop {
                let Some(stop) = bytes.get(offset..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest))
                else {
                    loading.abandon(
                        source.at(start..start + 1),
                        "this string is never closed",
                        "end it with `\"`",
                    );
                    return None;
                };
                offset += stop + 1;
                if bytes[offset - 1] == b'"' {
                    break;
                }
                offset += 1;
            },
            _ => {
                offset += bytes[offset..]
                    .iter()
                    .take_while(|byte| !matches!(byte, b' ' | b'\n' | b'\t' | b'(' | b')' | b'"'))
                    .count()
            }
        }
        forms.push(Form { text: &text[start..offset], descendants: 0 });
    }
    if let Some(&list) = open.first() {
        loading.abandon(source.of(forms[list].text), "this `(` is never closed", "the file may be cut short");
        return None;
    }
    Some(forms)
}
