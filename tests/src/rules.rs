//! Random rules with operators, and their derived trees straight from the definitions. It shares no code with the parser.

use std::fmt;

use fastrand::Rng;

const WORDS: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Debug)]
enum Item {
    Word(&'static str),
    Label(&'static str),
    Not(&'static str),
    Group(Vec<Vec<Item>>),
    /// With the least and the most times, and a separator.
    Repeated(Box<Item>, usize, usize, Option<&'static str>),
}

/// An associativity and a level.
type Precedence = (&'static str, u32);

#[derive(Clone, Debug)]
struct Alternative {
    label: &'static str,
    items: Vec<Item>,
    precedence: Option<Precedence>,
}

/// Rules for `S` and `A`. It displays in the grammar language.
#[derive(Clone, Debug)]
pub struct Rules(Vec<Alternative>);

/// A phrase or a word, with the levels on its left and right edge.
#[derive(Clone)]
struct Phrase {
    brackets: String,
    edges: [Vec<Precedence>; 2],
}

fn pick<T: Copy>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())]
}

/// It is never empty.
fn solid(rng: &mut Rng, depth: u32) -> Item {
    match rng.u32(..if depth < 2 { 10 } else { 8 }) {
        0..5 => Item::Word(pick(rng, &WORDS)),
        5..8 => Item::Label(pick(rng, &["S", "A"])),
        _ => Item::Group((0..rng.u32(1..3)).map(|_| sequence(rng, depth + 1)).collect()),
    }
}

/// It has a word, so that no derivation goes round a cycle.
fn sequence(rng: &mut Rng, depth: u32) -> Vec<Item> {
    let mut items = vec![Item::Word(pick(rng, &WORDS))];
    for _ in 0..rng.u32(..3) {
        let item = match rng.u32(..8) {
            0 => Item::Not(pick(rng, &WORDS)),
            1 => Item::Repeated(Box::new(solid(rng, depth)), 0, 1, None),
            2 | 3 => Item::Repeated(
                Box::new(solid(rng, depth)),
                rng.usize(..2),
                usize::MAX,
                rng.bool().then(|| pick(rng, &WORDS)),
            ),
            _ => solid(rng, depth),
        };
        items.insert(rng.usize(..=items.len()), item);
    }
    items
}

impl Rules {
    /// Even seeds give mostly operators.
    pub fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let atom = |label| Alternative { label, items: vec![Item::Word("a")], precedence: None };
        let others = (0..rng.u32(2..5)).map(|_| {
            let label = pick(rng, &["S", "S", "S", "A"]);
            let mut items = if seed.is_multiple_of(2) && rng.u32(..4) > 0 {
                vec![Item::Word(pick(rng, &["b", "c"]))]
            } else {
                sequence(rng, 0)
            };
            if seed.is_multiple_of(2) {
                items.splice(0..0, (rng.u32(..4) > 0).then_some(Item::Label(label)));
                items.extend((rng.u32(..4) > 0).then_some(Item::Label(label)));
                if rng.u32(..8) == 0 {
                    items.insert(pick(rng, &[0, items.len()]), Item::Not(pick(rng, &WORDS)));
                }
            }
            let precedence =
                (rng.u32(..6) > 0).then(|| (pick(rng, &["left", "left", "right", "none"]), rng.u32(..3)));
            Alternative { label, items, precedence }
        });
        Self([atom("S"), atom("A")].into_iter().chain(others).collect())
    }

    /// Each derivation's derived tree, sorted.
    pub fn derived(&self, words: &[&str]) -> Vec<String> {
        let mut all: Vec<String> =
            self.phrases("S", words, 0, words.len()).into_iter().map(|phrase| phrase.brackets).collect();
        all.sort();
        all
    }

    fn phrases(&self, label: &str, words: &[&str], start: usize, end: usize) -> Vec<Phrase> {
        let mut all = Vec::new();
        for Alternative { items, precedence, .. } in self.0.iter().filter(|own| own.label == label) {
            let counted: Vec<&Item> = items.iter().filter(|item| !matches!(item, Item::Not(_))).collect();
            let is_open = [counted[0], counted[counted.len() - 1]]
                .map(|item| matches!(item, Item::Label(own) if *own == label));
            for children in self.matches(items, words, start, end) {
                let operands = [&children[0], &children[children.len() - 1]];
                let excludes = |side: usize, associativity| {
                    let weaker = |own: Precedence| {
                        operands[side].edges[1 - side].iter().any(|other| {
                            other.1 < own.1 || (other.1 == own.1 && [own.0, other.0] != [associativity; 2])
                        })
                    };
                    is_open[side] && precedence.is_some_and(weaker)
                };
                if !excludes(0, "left") && !excludes(1, "right") {
                    let edges = [0, 1].map(|side| {
                        precedence
                            .iter()
                            .chain(&operands[side].edges[side])
                            .copied()
                            .filter(|_| is_open[side])
                            .collect()
                    });
                    let inside: String =
                        children.iter().map(|child| format!(" {}", child.brackets)).collect();
                    all.push(Phrase { brackets: format!("({label}{inside})"), edges });
                }
            }
        }
        all
    }

    /// The children for each way in which `items` match.
    fn matches(&self, items: &[Item], words: &[&str], start: usize, end: usize) -> Vec<Vec<Phrase>> {
        let Some((first, rest)) = items.split_first() else {
            return Vec::from_iter((start == end).then(Vec::new));
        };
        let needed = rest.iter().filter(|item| matches!(item, Item::Word(_))).count();
        let mut all = Vec::new();
        for middle in (start..=end).filter(|middle| middle + needed <= end) {
            let heads = self.item_matches(first, words, start, middle);
            for tail in if heads.is_empty() { Vec::new() } else { self.matches(rest, words, middle, end) } {
                all.extend(heads.iter().map(|head| [head.as_slice(), &tail].concat()));
            }
        }
        all
    }

    fn item_matches(&self, item: &Item, words: &[&str], start: usize, end: usize) -> Vec<Vec<Phrase>> {
        match item {
            Item::Word(word) => Vec::from_iter(
                (words[start..end] == [*word])
                    .then(|| vec![Phrase { brackets: word.to_string(), edges: Default::default() }]),
            ),
            Item::Label(label) => {
                self.phrases(label, words, start, end).into_iter().map(|phrase| vec![phrase]).collect()
            }
            Item::Not(word) => Vec::from_iter((start == end && words.get(end) != Some(word)).then(Vec::new)),
            Item::Group(sequences) => {
                sequences.iter().flat_map(|items| self.matches(items, words, start, end)).collect()
            }
            Item::Repeated(item, least, most, separator) => (*least..=(end - start).min(*most))
                .flat_map(|times| {
                    let each = (0..times).flat_map(|time| {
                        separator.filter(|_| time > 0).map(Item::Word).into_iter().chain([(**item).clone()])
                    });
                    self.matches(&each.collect::<Vec<_>>(), words, start, end)
                })
                .collect(),
        }
    }
}

fn spaced(items: &[Item]) -> String {
    items.iter().map(Item::to_string).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => write!(f, "{word:?}"),
            Self::Label(label) => f.write_str(label),
            Self::Not(word) => write!(f, "!{word:?}"),
            Self::Group(sequences) => {
                write!(f, "({})", sequences.iter().map(|items| spaced(items)).collect::<Vec<_>>().join(" | "))
            }
            Self::Repeated(item, _, 1, _) => write!(f, "{item}?"),
            Self::Repeated(item, least, _, None) => write!(f, "{item}{}", ["*", "+"][*least]),
            Self::Repeated(item, least, _, Some(word)) => {
                write!(f, "{item} {} {word:?}", ["**", "++"][*least])
            }
        }
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|Alternative { label, items, precedence }| {
            let annotation = precedence
                .map(|(associativity, level)| format!("@{associativity}({level})"))
                .unwrap_or_default();
            writeln!(f, "rule {label} {{ {} {annotation} }}", spaced(items))
        })
    }
}

/// Every sentence of up to `longest` words.
pub fn sentences(longest: u32) -> impl Iterator<Item = Vec<&'static str>> {
    (1..=longest).flat_map(|length| {
        (0..3usize.pow(length))
            .map(move |number| (0..length).map(|place| WORDS[number / 3usize.pow(place) % 3]).collect())
    })
}
