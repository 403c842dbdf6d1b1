//! A large lexicon has few kinds of declaration, which differ only in their words. Each kind goes through pest once.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tag_core::model::{Form, Lemma};
use tag_core::{EntryId, GrammarBuilder, GrammarError, InflectionId};

const LONGEST: usize = 4096;

/// A `word` or `lemma` declaration, taken apart without parsing it.
pub(super) struct Outline<'t> {
    /// Its text without its words.
    kind: String,
    words: Vec<&'t str>,
    pub(super) len: usize,
}

impl<'t> Outline<'t> {
    /// `None` unless the declaration at the start of `text` is plainly written, and another follows on a line of its own.
    pub(super) fn of(text: &'t str) -> Option<Self> {
        let starts_entry = |rest: &[u8]| {
            [&b"word \""[..], b"word (", b"lemma \""].iter().any(|start| rest.starts_with(start))
        };
        let bytes = Some(text.as_bytes()).filter(|bytes| starts_entry(bytes))?;
        let end = memchr::memchr_iter(b'\n', &bytes[..bytes.len().min(LONGEST)])
            .find(|&end| starts_entry(&bytes[end + 1..]))?;
        let text = text[..end].trim_end();
        let (mut outline, mut parts) = (
            Self { kind: String::with_capacity(text.len()), words: Vec::new(), len: text.len() },
            text.split('"'),
        );
        let (mut is_in_phrase, mut depth) = (text.starts_with("word ("), 0);
        while let Some(outside) = parts.next() {
            for byte in outside.bytes() {
                match byte {
                    b'[' => depth += 1,
                    b']' => depth -= 1,
                    b')' => is_in_phrase = false,
                    b'\'' | b'/' | b'#' => return None,
                    _ => {}
                }
            }
            outline.kind += outside;
            let Some(inside) = parts.next() else { break };
            let is_word = outside.ends_with("word ")
                || outside == "lemma "
                || (is_in_phrase && depth == 0 && (outside.ends_with('(') || outside.ends_with(", ")));
            if inside.contains(['\\', '\n'])
                || outside.ends_with('r')
                || (is_word && (inside.is_empty() || inside.contains(char::is_whitespace)))
            {
                return None;
            }
            outline.words.extend(is_word.then_some(inside));
            outline.kind.extend(["\"", if is_word { "" } else { inside }, "\""]);
        }
        Some(outline)
    }

    /// The lemma's name, with its quotes.
    pub(super) fn name(&self) -> (&'t str, Range<usize>) {
        let start = self.kind.find('"').unwrap_or_default();
        (self.words[0], start..start + self.words[0].len() + 2)
    }
}

/// What all declarations of one kind share.
struct Shared {
    /// By word, but for the name of a `lemma`.
    inflections: Vec<InflectionId>,
    entries: Vec<EntryId>,
    is_phrase: bool,
}

#[derive(Default)]
pub(super) struct Repeats(FxHashMap<String, Shared>);

impl Repeats {
    /// Notes what the declaration with this outline has been lowered to.
    pub(super) fn learn(
        &mut self,
        outline: Outline,
        lemma: &Lemma,
        builder: &mut GrammarBuilder,
    ) -> Option<()> {
        let phrase = lemma.entries().first()?.phrase();
        let forms: Vec<&Form> = if phrase.is_empty() {
            lemma.forms().iter().collect()
        } else {
            phrase.iter().flat_map(|own| own.forms()).collect()
        };
        let name = outline.kind.starts_with("lemma").then(|| lemma.name());
        name.into_iter()
            .chain(forms.iter().map(|form| form.word()))
            .eq(outline.words.iter().copied())
            .then_some(())?;
        let inflections = forms.iter().map(|form| builder.inflection(form).ok()).collect::<Option<_>>()?;
        let entries = lemma.entries().iter().map(|entry| builder.entry(entry).ok()).collect::<Option<_>>()?;
        self.0.insert(outline.kind, Shared { inflections, entries, is_phrase: !phrase.is_empty() });
        Some(())
    }

    /// Declares it, if its kind is known.
    pub(super) fn declare(
        &self,
        outline: &Outline,
        builder: &mut GrammarBuilder,
    ) -> Option<Result<(), GrammarError>> {
        let Shared { inflections, entries, is_phrase } = self.0.get(&outline.kind)?;
        let words: Vec<_> = outline.words.iter().map(|word| builder.word(word)).collect();
        let forms: Vec<_> = words[words.len() - inflections.len()..]
            .iter()
            .copied()
            .zip(inflections.iter().copied())
            .collect();
        if !is_phrase {
            return Some(builder.add_lemma_by_ids(words[0], &forms, entries));
        }
        let fillers: Vec<_> = forms.iter().map(|&form| (vec![form], None)).collect();
        let entries = entries
            .iter()
            .map(|&entry| builder.entry_with_phrase(entry, &fillers))
            .collect::<Result<Vec<_>, _>>();
        Some(entries.and_then(|entries| {
            builder.add_lemma_by_ids(words[0], &[(words[0], builder.no_inflection())], &entries)
        }))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn repeated_kinds_are_read_as_pest_reads_them() {
        let kinds = [
            r#"word "A": t [f="x"] as "B" or <f> weight 0.5"#,
            r#"word ("A" [f="B", "B"=y] as "B", "B"): two at (V, P)"#,
            r#"word ("A" [f=1]): t means { p(?x, [g=1]) }"#,
            "lemma \"A\": t {\n  word \"B\": [f=1] as \"A\"\n  word \"As\"\n}",
            r#"lemma "A": t { word "B" weight 0.5 word "A" }"#,
            r#"word (A, "B"): two"#,
        ];
        let words = [["a", "a"], ["b", "c"], ["é", "b"], ["d", ""], ["e\u{301}", "f"]];
        let text: String = words
            .iter()
            .flat_map(|[a, b]| {
                kinds.map(|kind| {
                    kind.replacen('A', a, 1).replace("As", b).replace("\"B\")", &format!("{b:?})")) + "\n"
                })
            })
            .collect();
        let read = |text: &str| crate::parse_str(text).unwrap().declarations().collect::<Vec<_>>();
        assert!(super::Outline::of(&text).is_some());
        assert_eq!(read(&text.replace('\n', " \n")), read(&text.replace('\n', "\n ")));
    }
}
