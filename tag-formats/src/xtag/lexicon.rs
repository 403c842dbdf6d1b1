//! XTAG's morphology and syntactic lexicon, joined into lemmas.
//!
//! Tens of thousands of lines repeat a few hundred lists of tags, trees and templates, so each distinct one is
//! read once and found again by its text.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tag_core::model::{EMPTY_WORD, Entry, Filler, Form, Target, UNKNOWN_WORD};
use tag_core::text::composed;
use tag_core::{EntryId, FormIds, InflectionId, Subject, WordId};

use super::equations::{Templates, on_own_structure};
use super::trees::Inventory;
use super::{EPSILON, Release, lines, readable};
use crate::diagnostic::Source;
use crate::loading::{Loading, Places};

/// The index of the entries that every sentence selects.
const ALWAYS: &str = "\u{6}_P";
const NO_LINK: u32 = u32::MAX;

/// Lists that grow at their ends, all in one vector.
struct Chains<T>(Vec<(T, u32)>);

impl<T: Copy> Chains<T> {
    fn push(&mut self, last: &mut u32, value: T) {
        self.0.push((value, std::mem::replace(last, self.0.len() as u32)));
    }

    fn copy_into(&self, last: u32, list: &mut Vec<T>) {
        list.clear();
        list.extend(
            std::iter::successors(self.0.get(last as usize), |link| self.0.get(link.1 as usize))
                .map(|link| link.0),
        );
        list.reverse();
    }
}

/// A part of speech, and whether its word is empty.
type Anchor<'a> = (&'a str, bool);

/// A lemma with a syntactic part of speech.
struct Lexeme<'a> {
    lemma: WordId,
    part_of_speech: &'a str,
    /// The previous lexeme of the same lemma.
    sibling: u32,
    forms: u32,
    entries: u32,
    has_own_entries: bool,
}

/// The `<<KEY>>value` fields of a line, each with the rest of the line from its `<<` on.
fn fields(line: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let mut rest = line;
    std::iter::from_fn(move || {
        let (own, bytes) = (rest, rest.strip_prefix("<<")?.as_bytes());
        let key_end =
            bytes.iter().position(|&byte| byte == b'>').filter(|&end| bytes.get(end + 1) == Some(&b'>'))? + 2;
        let is_field = |&at: &usize| matches!(bytes[at..], [b'<', b'<', b'A'..=b'Z', ..]);
        let end = (key_end..bytes.len()).find(is_field).map_or(own.len(), |at| at + 2);
        rest = &own[end..];
        Some((&own[2..key_end], own[key_end + 2..end].trim_ascii(), own))
    })
}

fn without_digit(part_of_speech: &str) -> &str {
    part_of_speech.trim_end_matches(|c: char| c.is_ascii_digit())
}

struct Reader<'a, 's> {
    loading: &'a mut Loading<'s>,
    templates: &'a Templates,
    inventory: &'a Inventory,
    /// By word: its last lexeme.
    by_lemma: Vec<u32>,
    lexemes: Vec<Lexeme<'a>>,
    forms: Chains<FormIds>,
    entries: Chains<EntryId>,
    /// By the text from the first part of speech on, for entries with one anchor.
    known_entries: FxHashMap<&'a str, Option<EntryId>>,
    known_phrases: FxHashMap<(Vec<Anchor<'a>>, &'a str), Option<EntryId>>,
    warned: FxHashSet<&'a str>,
    parts_of_speech: FxHashSet<&'a str>,
}

pub(super) fn read(loading: &mut Loading, release: &Release, templates: &Templates, inventory: &Inventory) {
    let (by_lemma, lexemes, known_entries, known_phrases, warned, parts_of_speech) = Default::default();
    let (forms, entries) = (Chains(Vec::new()), Chains(Vec::new()));
    let mut reader = Reader {
        loading,
        templates,
        inventory,
        by_lemma,
        lexemes,
        forms,
        entries,
        known_entries,
        known_phrases,
        warned,
        parts_of_speech,
    };
    let morphological = reader.morphology(release);
    let always = reader.syntax(&release.syntax);
    let defaults = release.defaults.as_ref().map(|source| reader.defaults(source)).unwrap_or_default();
    for (part_of_speech, field) in morphological {
        if !reader.parts_of_speech.contains(part_of_speech) && !inventory.anchors.contains_key(part_of_speech)
        {
            let message = format!("damaged line: no entry or tree has the part of speech `{part_of_speech}`");
            reader.loading.warn(release.morphology.of(field), message, "words with it anchor nothing");
        }
    }
    reader.declare(&always, &defaults);
    let (syntax, morphology) = (release.syntax.clone(), release.morphology.clone());
    loading.places.index_words = Some(Box::new(move || word_places(&syntax, &morphology)));
}

impl<'a> Reader<'a, '_> {
    fn word(&mut self, text: &str) -> WordId {
        self.loading.builder.word(text)
    }

    fn find(&self, lemma: WordId, part_of_speech: &str) -> Option<usize> {
        let last = *self.by_lemma.get(lemma.index())?;
        let all = std::iter::successors(Some(last as usize), |&index| {
            Some(self.lexemes.get(index)?.sibling as usize)
        });
        all.take_while(|&index| index < self.lexemes.len())
            .find(|&index| self.lexemes[index].part_of_speech == part_of_speech)
    }

    fn find_or_add(&mut self, lemma: WordId, part_of_speech: &'a str) -> usize {
        self.find(lemma, part_of_speech).unwrap_or_else(|| {
            self.by_lemma.resize(self.by_lemma.len().max(lemma.index() + 1), NO_LINK);
            let sibling = std::mem::replace(&mut self.by_lemma[lemma.index()], self.lexemes.len() as u32);
            self.lexemes.push(Lexeme {
                lemma,
                part_of_speech,
                sibling,
                forms: NO_LINK,
                entries: NO_LINK,
                has_own_entries: false,
            });
            self.lexemes.len() - 1
        })
    }

    fn inflections(&mut self, tags: &[&str]) -> Vec<InflectionId> {
        let moods: &[&str] = if tags.contains(&"INF") { &["IND", "BASE", "SBJNCT"] } else { &[""] };
        let inflection = |mood: &&str| {
            let tags: Vec<&str> = tags.iter().map(|&tag| if tag == "INF" { mood } else { tag }).collect();
            let equations =
                tags.iter().flat_map(|tag| self.templates.expand(&format!("@{tag}")).unwrap_or_default());
            let form = Form::new("").with_features(equations.map(on_own_structure)).with_tag(tags.join(" "));
            let answer = self.loading.builder.inflection(&form);
            self.loading.accepted(answer)
        };
        moods.iter().filter_map(inflection).collect()
    }

    /// Returns each part of speech that it met, with its first occurrence.
    fn morphology(&mut self, release: &'a Release) -> Vec<(&'a str, &'a str)> {
        let rules = release
            .mapping
            .iter()
            .flat_map(|source| lines(&source.text))
            .filter_map(|line| line.split_once("->"));
        let mapping: Vec<(&str, &str)> = rules
            .flat_map(|(syntactic, all)| all.split_whitespace().map(|own| (own, syntactic.trim())))
            .collect();
        self.parts_of_speech.extend(mapping.iter().map(|pair| pair.1));
        // By the text after the lemma: the syntactic parts of speech and the inflections.
        let mut known: FxHashMap<&str, (Vec<&str>, Vec<InflectionId>)> = FxHashMap::default();
        let mut met: Vec<(&str, &str)> = Vec::new();
        let first_field = |text: &'a str| {
            let end = text.bytes().position(|byte| byte == b' ' || byte == b'\t')?;
            Some((&text[..end], text[end..].trim_ascii_start()))
        };
        for line in lines(&release.morphology.text) {
            let (text, analyses) = first_field(line).unwrap_or((line, ""));
            let word = self.word(text);
            for analysis in analyses.split('#') {
                let Some((lemma, rest)) = first_field(analysis.trim_ascii()) else {
                    let hint =
                        "a line is `form  lemma POS TAG...#lemma POS TAG...`; this analysis is left out";
                    self.loading.warn(
                        release.morphology.of(line),
                        "damaged line: an analysis lacks its part of speech",
                        hint,
                    );
                    continue;
                };
                let lemma = if lemma == text { word } else { self.word(lemma) };
                let (parts_of_speech, inflections) = known.entry(rest).or_insert_with(|| {
                    let fields: Vec<&str> = rest.split_ascii_whitespace().collect();
                    let mut syntactic: Vec<&str> =
                        mapping.iter().filter(|pair| pair.0 == fields[0]).map(|pair| pair.1).collect();
                    if syntactic.is_empty() {
                        syntactic.push(fields[0]);
                        met.extend(
                            met.iter().all(|other| other.0 != fields[0]).then_some((fields[0], fields[0])),
                        );
                    }
                    (syntactic, self.inflections(&fields[1..]))
                });
                for part_of_speech in parts_of_speech.iter() {
                    let lexeme = self.find_or_add(lemma, part_of_speech);
                    inflections.iter().for_each(|&inflection| {
                        self.forms.push(&mut self.lexemes[lexeme].forms, (word, inflection))
                    });
                }
            }
        }
        met
    }

    fn warn_once(&mut self, source: &Arc<Source>, name: &'a str, kind: &str) {
        if self.warned.insert(name) {
            self.loading.warn(
                source.of(name),
                format!("unknown {kind} `{}`", readable(name)),
                "entries go on without it",
            );
        }
    }

    /// The trees and templates in `tail`, for these anchors.
    /// `None` if it selects nothing.
    fn entry(&mut self, source: &Arc<Source>, anchors: &[Anchor<'a>], tail: &'a str) -> Option<EntryId> {
        let (mut targets, mut templates) = (Vec::new(), Vec::new());
        for (key, name) in fields(tail)
            .flat_map(|(key, value, _)| value.split_ascii_whitespace().map(move |name| (key, name)))
        {
            match (key, readable(name)) {
                ("TREES", tree) if self.inventory.trees.contains(&tree) => targets.push(Target::Tree(tree)),
                ("FAMILY", family) if self.inventory.families.contains(&family) => {
                    targets.push(Target::Family(family))
                }
                ("TREES", _) => self.warn_once(source, name, "tree"),
                ("FAMILY", _) => self.warn_once(source, name, "family"),
                ("FEATURES", _) => templates.push(name),
                _ => {}
            }
        }
        templates.sort_unstable();
        let mut entry = Entry::new(targets).with_tag(readable(&templates.join(" ")));
        for &template in &templates {
            if self.templates.has(template) {
                entry = entry.with_features(self.templates.expand(template).unwrap_or_default());
            } else {
                self.warn_once(source, template, "template");
            }
        }
        self.parts_of_speech.extend(anchors.iter().map(|anchor| without_digit(anchor.0)));
        let node_for = |&(part_of_speech, _): &Anchor<'a>| {
            self.inventory.anchors.get(part_of_speech).map_or(part_of_speech, String::as_str)
        };
        entry = entry.with_anchor_names(anchors.iter().map(node_for));
        if anchors.len() > 1 {
            // Each line puts its own words in their place.
            entry = entry.with_phrase(anchors.iter().map(|_| Filler::new([])));
        }
        let answer = (!entry.targets().is_empty()).then(|| self.loading.builder.entry(&entry))?;
        self.loading.accepted(answer)
    }

    /// The index of a line and its entry. `anchors` gets each word with its part of speech.
    fn line(
        &mut self,
        source: &Arc<Source>,
        line: &'a str,
        anchors: &mut Vec<(&'a str, &'a str)>,
    ) -> Option<(&'a str, Option<EntryId>)> {
        let (mut index, mut word, mut from_first, mut tail) = (None, None, "", "");
        anchors.clear();
        for (key, value, rest) in fields(line) {
            match key {
                "INDEX" => index = Some(value),
                "ENTRY" => word = Some(value),
                "POS" => {
                    anchors.extend(word.take().map(|word| (word, value)));
                    // Most lines end like an earlier one, and need not be split any further.
                    if let ([(word, _)], Some(index), Some(&known)) =
                        (anchors.as_slice(), index, self.known_entries.get(rest))
                        && !word.starts_with(EPSILON)
                    {
                        return Some((index, known));
                    }
                    from_first = rest;
                }
                _ => {
                    tail = rest;
                    break;
                }
            }
        }
        let Some(index) = index.filter(|_| !anchors.is_empty() && word.is_none() && !tail.is_empty()) else {
            let hint =
                "an entry is `<<INDEX>>lemma<<ENTRY>>word<<POS>>pos<<TREES>>...`; this one is left out";
            self.loading.warn(source.of(line), "damaged line", hint);
            return None;
        };
        let key = (
            anchors
                .iter()
                .map(|&(word, part_of_speech)| (part_of_speech, word.starts_with(EPSILON)))
                .collect::<Vec<_>>(),
            tail,
        );
        let entry = self.known_phrases.get(&key).copied().unwrap_or_else(|| self.entry(source, &key.0, tail));
        if let [(_, false)] = key.0.as_slice() {
            self.known_entries.insert(from_first, entry);
        }
        self.known_phrases.insert(key, entry);
        Some((index, entry))
    }

    fn empty_form(&mut self) -> FormIds {
        (self.word(EMPTY_WORD), self.loading.builder.no_inflection())
    }

    fn with_fillers(&mut self, entry: EntryId, anchors: &[(&str, &str)]) -> Option<EntryId> {
        let filler = |&(word, part_of_speech): &(&str, &str)| {
            if word.starts_with(EPSILON) {
                return (vec![self.empty_form()], None);
            }
            let (spelling, mut forms) = (self.word(word), Vec::new());
            if let Some(lexeme) = self.find(spelling, without_digit(part_of_speech)) {
                self.forms.copy_into(self.lexemes[lexeme].forms, &mut forms);
            }
            (forms, Some(spelling))
        };
        let fillers: Vec<_> = anchors.iter().map(filler).collect();
        let answer = self.loading.builder.entry_with_phrase(entry, &fillers);
        self.loading.accepted(answer)
    }

    /// Files each entry under the lexemes that select it, and returns those that need none.
    fn syntax(&mut self, source: &'a Arc<Source>) -> Vec<EntryId> {
        let (mut always, mut anchors, mut previous) = (Vec::new(), Vec::new(), None);
        for line in lines(&source.text) {
            let Some((index, mut entry)) = self.line(source, line, &mut anchors) else { continue };
            if anchors.len() > 1 {
                entry = entry.and_then(|entry| self.with_fillers(entry, &anchors));
            }
            if index == ALWAYS {
                always.extend(entry);
                continue;
            }
            let lemma = previous
                .filter(|&(text, _)| text == index)
                .map_or_else(|| self.word(index), |(_, lemma)| lemma);
            previous = Some((index, lemma));
            let mut filed = None;
            for &(_, part_of_speech) in anchors.iter().filter(|anchor| anchor.0 == index) {
                let found = self.find(lemma, without_digit(part_of_speech));
                let Some(lexeme) = found.filter(|_| std::mem::replace(&mut filed, found) != found) else {
                    continue;
                };
                self.lexemes[lexeme].has_own_entries = true;
                entry
                    .into_iter()
                    .for_each(|entry| self.entries.push(&mut self.lexemes[lexeme].entries, entry));
            }
        }
        always
    }

    fn defaults(&mut self, source: &'a Arc<Source>) -> FxHashMap<&'a str, Vec<EntryId>> {
        let (mut defaults, mut anchors) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for line in lines(&source.text) {
            match (self.line(source, line, &mut anchors), anchors.as_slice()) {
                (Some((_, entry)), [(_, part_of_speech)]) => {
                    defaults.entry(*part_of_speech).or_default().extend(entry)
                }
                (Some(_), _) => {
                    self.loading.warn(source.of(line), "a default has several anchors", "it is left out")
                }
                (None, _) => {}
            }
        }
        defaults
    }

    fn declare(&mut self, always: &[EntryId], defaults: &FxHashMap<&str, Vec<EntryId>>) {
        let defaults_for = |part_of_speech: &str| defaults.get(part_of_speech).map_or(&[][..], Vec::as_slice);
        let (mut forms, mut entries) = (Vec::new(), Vec::new());
        for lexeme in &self.lexemes {
            self.forms.copy_into(lexeme.forms, &mut forms);
            self.entries.copy_into(lexeme.entries, &mut entries);
            let entries = if lexeme.has_own_entries { &entries } else { defaults_for(lexeme.part_of_speech) };
            let answer = self.loading.builder.add_lemma_by_ids(lexeme.lemma, &forms, entries);
            self.loading.accepted(answer);
        }
        let ((empty, uninflected), unknown) = (self.empty_form(), self.word(UNKNOWN_WORD));
        for (word, entries) in [(empty, always), (unknown, defaults_for("N"))]
            .into_iter()
            .filter(|special| !special.1.is_empty())
        {
            let answer = self.loading.builder.add_lemma_by_ids(word, &[(word, uninflected)], entries);
            self.loading.accepted(answer);
        }
    }
}

/// Each lemma's entries, or else its line in the morphology.
fn word_places(syntax: &Arc<Source>, morphology: &Arc<Source>) -> Places {
    let mut places = Places::default();
    for lemma in lines(&morphology.text)
        .flat_map(|line| line.split('#'))
        .flat_map(|part| part.split_whitespace().take(1))
    {
        places.add(Subject::Word(composed(lemma).into_owned()), morphology.of(lemma), Vec::new());
    }
    for line in lines(&syntax.text) {
        let Some((_, index, _)) = fields(line).next() else { continue };
        let targets = fields(line)
            .filter(|field| ["TREES", "FAMILY"].contains(&field.0))
            .flat_map(|field| field.1.split_whitespace());
        let mentions = targets.map(|name| (readable(name), syntax.of(name).span)).collect();
        places.add(Subject::Word(composed(index).into_owned()), syntax.of(index), mentions);
    }
    places
}
