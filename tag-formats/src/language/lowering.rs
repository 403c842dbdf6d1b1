//! What the lowering of every kind of declaration needs: names, places and what is noted for later.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use pest::iterators::Pair;
use rustc_hash::FxHashSet;
use tag_core::Subject;
use tag_core::model::{Lemma, UNKNOWN_WORD};
use tag_core::text::composed;

use super::repeats::Repeats;
use super::syntax::{Rule, unescape};
use crate::actions::Code;
use crate::diagnostic::{Place, Source};
use crate::loading::Loading;

/// What can only be judged once every file has been read.
#[derive(Default)]
pub(super) struct Pending {
    pub(super) included: FxHashSet<PathBuf>,
    pub(super) tokens: FxHashSet<String>,
    pub(super) has_lexer: bool,
    /// How many structures in meanings have been given a variable.
    pub(super) structures: usize,
    pub(super) bare_leaves: Vec<(String, Place)>,
    pub(super) spaced_words: Vec<Place>,
    pub(super) repeats: Repeats,
}

pub(super) type Node<'t> = Pair<'t, Rule>;

pub(super) fn is_name(pair: &Node) -> bool {
    matches!(
        pair.as_rule(),
        Rule::raw | Rule::plain | Rule::loose | Rule::double | Rule::single | Rule::sign | Rule::unknown
    )
}

pub(super) fn parts<'t>(pair: &Node<'t>, rule: Rule) -> impl Iterator<Item = Node<'t>> + use<'t> {
    pair.clone().into_inner().filter(move |part| part.as_rule() == rule)
}

pub(super) fn names<'t>(pair: &Node<'t>) -> impl Iterator<Item = Node<'t>> + use<'t> {
    pair.clone().into_inner().filter(is_name)
}

/// The lowering of one declaration.
pub(super) struct Lowering<'a, 's> {
    pub(super) loading: &'a mut Loading<'s>,
    source: &'a Arc<Source>,
    /// What pest reads: the source's text, with actions blanked out.
    text: &'a str,
    pub(super) pending: &'a mut Pending,
    pub(super) mentions: Vec<(String, Range<usize>)>,
    /// Those that it has declared.
    pub(super) lemmas: Vec<Lemma>,
}

impl<'a, 's> Lowering<'a, 's> {
    pub(super) fn new(
        loading: &'a mut Loading<'s>,
        source: &'a Arc<Source>,
        text: &'a str,
        pending: &'a mut Pending,
    ) -> Self {
        Self { loading, source, text, pending, mentions: Vec::new(), lemmas: Vec::new() }
    }

    pub(super) fn place(&self, pair: &Node) -> Place {
        self.place_of(pair.as_str().trim_end())
    }

    fn place_of(&self, part: &str) -> Place {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        self.source.at(start..start + part.len())
    }

    pub(super) fn code(&self, pair: &Node) -> Code {
        Code(self.place(pair))
    }

    pub(super) fn action(&self, owner: &Node) -> Option<Code> {
        parts(owner, Rule::action)
            .flat_map(|action| parts(&action, Rule::code))
            .next()
            .map(|code| self.code(&code))
    }

    pub(super) fn weight_value(&mut self, text: &str, number: &Node) -> f64 {
        text.parse().ok().filter(|&weight| weight > 0.0 && weight <= 1.0).unwrap_or_else(|| {
            self.loading.error(
                self.place(number),
                format!("`{text}` is no weight"),
                "a weight is above 0 and at most 1",
            );
            1.0
        })
    }

    pub(super) fn name(&mut self, pair: &Node) -> String {
        let text = pair.as_str();
        let value = match pair.as_rule() {
            Rule::unknown => UNKNOWN_WORD.to_owned(),
            Rule::single => text[1..text.len() - 1].to_owned(),
            Rule::raw => {
                let quoted = text[1..].trim_matches('#');
                quoted[1..quoted.len() - 1].to_owned()
            }
            Rule::double => {
                let (value, unknown) = unescape(&text[1..text.len() - 1]);
                if let Some(escape) = unknown {
                    let hint = r#"write `\\` for a backslash, or use a raw string: r"...""#;
                    self.loading.warn(
                        self.place_of(escape),
                        format!("the unknown escape `{escape}` is kept as it is"),
                        hint,
                    );
                }
                value
            }
            _ => text.to_owned(),
        };
        composed(&value).into_owned()
    }

    /// A name that later faults and warnings may point at.
    pub(super) fn mention(&mut self, pair: &Node) -> String {
        let name = self.name(pair);
        self.mentions.push((name.clone(), self.place(pair).span));
        name
    }

    pub(super) fn first_name(&mut self, pair: &Node) -> String {
        names(pair).next().map(|name| self.mention(&name)).unwrap_or_default()
    }

    pub(super) fn word(&mut self, pair: &Node) -> String {
        let word = self.name(pair);
        if word.contains(char::is_whitespace) {
            self.pending.spaced_words.push(self.place(pair));
        }
        word
    }

    /// Notes where `subject` is declared. Only words may be declared twice.
    pub(super) fn register(&mut self, subject: Subject, name: &Node) {
        let (place, description) = (self.place(name), subject.to_string());
        let is_unique = !matches!(subject, Subject::Word(_));
        let earlier = self.loading.places.add(subject, place.clone(), std::mem::take(&mut self.mentions));
        if let Some(earlier) = earlier.filter(|_| is_unique) {
            let file = earlier.source.path.as_ref().filter(|_| !Arc::ptr_eq(&earlier.source, self.source));
            let file = file.map(|file| format!(" of {}", file.display())).unwrap_or_default();
            let hint = format!("this one replaces the one on line {}{file}", earlier.line_column().0);
            self.loading.warn(place, format!("{description} is declared twice"), hint);
        }
    }
}
