//! From a grammar to text in the grammar language.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use tag_core::Grammar;
use tag_core::model::{
    Declaration, Entry, Equation, Form, Lemma, Node, NodeKind, Path, Pattern, Side, Slot, Statement,
    StatementKind, TYPE, Target, Term, Tree, UNKNOWN_WORD,
};

use tag_core::text::{quoted, quoted_name};

fn word(text: &str) -> String {
    if text == UNKNOWN_WORD { "?".to_owned() } else { quoted(text) }
}

fn pattern(pattern: &Pattern) -> String {
    let closing = pattern.closing().map(|closing| format!(" until {}", quoted(closing))).unwrap_or_default();
    regex(pattern.regex()) + &closing + if pattern.nests() { " nested" } else { "" }
}

fn regex(text: &str) -> String {
    let hashes = (0..)
        .map(|count| "#".repeat(count))
        .find(|hashes| !text.contains(&format!("\"{hashes}")))
        .unwrap_or_default();
    if text.contains('\r') { quoted(text) } else { format!("r{hashes}\"{text}\"{hashes}") }
}

fn variable(name: &str) -> String {
    name.strip_prefix('!')
        .map_or_else(|| format!("?{}", quoted_name(name)), |constant| format!("!{}", quoted_name(constant)))
}

fn statement(statement: &Statement) -> String {
    let term = |term: &Term| match term {
        Term::Variable(name) => variable(name),
        Term::Atom(name) if ["frame", "not", "scope", "relation"].contains(&name.as_str()) => quoted(name),
        Term::Atom(name) => quoted_name(name),
        _ => unreachable!("this crate and tag-core have one version"),
    };
    let keyword = match statement.kind() {
        StatementKind::Frame => return format!("frame {}", term(statement.head())),
        StatementKind::Negated => "not ",
        StatementKind::Scope => "scope ",
        StatementKind::Relation => "relation ",
        _ => "",
    };
    let label = statement.label().map(|label| format!("{}: ", term(label))).unwrap_or_default();
    format!("{label}{keyword}{}({})", term(statement.head()), joined(statement.arguments().iter().map(term)))
}

/// The clause `means`, with a space before it, if some of the equations are statements.
fn means_clause(equations: &[Equation]) -> String {
    let statements = joined(
        equations
            .iter()
            .filter_map(|own| if let Equation::Means(own) = own { Some(statement(own)) } else { None }),
    );
    if statements.is_empty() { statements } else { format!(" means {{ {statements} }}") }
}

fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// One feature structure, gathered from equations.
#[derive(Default)]
struct Structure {
    values: Vec<String>,
    features: BTreeMap<String, Structure>,
}

impl Structure {
    fn add(&mut self, features: &[String], value: String) {
        let own = features
            .iter()
            .fold(self, |structure, feature| structure.features.entry(feature.clone()).or_default());
        if !own.values.contains(&value) {
            own.values.push(value);
        }
    }

    /// A feature that is written twice has both values.
    fn parts(&self) -> impl Iterator<Item = String> {
        let typing = self.features.get(TYPE).into_iter().flat_map(|own| {
            let types: Vec<String> =
                own.features.keys().filter(|name| *name != TYPE).map(|name| quoted_name(name)).collect();
            let conjunction = (!types.is_empty() || own.values.is_empty()).then(|| types.join(" & "));
            conjunction.into_iter().chain(own.values.iter().cloned()).map(|text| format!(":{text}"))
        });
        typing.chain(self.features.iter().filter(|own| own.0 != TYPE).flat_map(|(feature, value)| {
            let nested = (!value.features.is_empty()).then(|| format!("[{}]", joined(value.parts())));
            value
                .values
                .iter()
                .cloned()
                .chain(nested)
                .map(move |value| format!("{}={value}", quoted_name(feature)))
        }))
    }

    fn text(&self) -> String {
        format!("[{}]", joined(self.values.iter().cloned().chain(self.parts())))
    }
}

/// The structures of one declaration, by slot.
struct Structures(BTreeMap<Slot, Structure>);

impl Structures {
    /// Links between two paths become variables that start with `prefix` and are none of `taken`.
    fn new(
        equations: &[Equation],
        resolve: impl Fn(&Slot) -> Slot,
        prefix: &str,
        taken: &FxHashSet<String>,
    ) -> Self {
        let mut slots: BTreeMap<Slot, Structure> = BTreeMap::new();
        let mut add = |path: &Path, value: String| {
            slots.entry(resolve(path.slot())).or_default().add(path.features(), value)
        };
        let mut groups: Vec<Vec<&Path>> = Vec::new();
        let mut group_of: FxHashMap<&Path, usize> = FxHashMap::default();
        for equation in equations {
            match equation {
                Equation::Atoms(path, atoms) => {
                    let atom = |atom: &String| {
                        if atom == "+" || atom == "-" { atom.clone() } else { quoted_name(atom) }
                    };
                    add(path, atoms.iter().map(atom).collect::<Vec<_>>().join("|"));
                }
                Equation::Link(left, right) => {
                    if let Slot::Variable(name) = right.slot() {
                        add(left, variable(name));
                        continue;
                    }
                    let [kept, merged] = [left, right].map(|path| {
                        *group_of.entry(path).or_insert_with(|| (groups.push(vec![path]), groups.len() - 1).1)
                    });
                    if kept != merged {
                        let moved = std::mem::take(&mut groups[merged]);
                        group_of.extend(moved.iter().map(|&path| (path, kept)));
                        groups[kept].extend(moved);
                    }
                }
                _ => {}
            }
        }
        let names = (1..).map(|number| format!("{prefix}{number}")).filter(|name| !taken.contains(name));
        for (group, name) in groups.iter().filter(|group| !group.is_empty()).zip(names) {
            group.iter().for_each(|path| add(path, format!("?{name}")));
        }
        Self(slots)
    }

    fn own(&self) -> String {
        self.0.get(&Slot::Own).map(|structure| format!(" {}", structure.text())).unwrap_or_default()
    }

    fn sides(&self, slot: impl Fn(Side) -> Slot) -> [Option<String>; 2] {
        [Side::Top, Side::Bottom].map(|side| self.0.get(&slot(side)).map(Structure::text))
    }

    fn where_clause(&self) -> String {
        let mut names: Vec<&String> = self
            .0
            .keys()
            .filter_map(|slot| if let Slot::Named(name, _) = slot { Some(name) } else { None })
            .collect();
        names.dedup();
        let named = names
            .iter()
            .map(|&name| quoted_name(name) + &sides_text(self.sides(|side| Slot::Named(name.clone(), side))));
        let variables = self
            .0
            .iter()
            .filter_map(|(slot, own)| if let Slot::Variable(name) = slot { Some((name, own)) } else { None });
        let assignments = variables.flat_map(|(name, own)| {
            let structure = (!own.features.is_empty()).then(|| format!("[{}]", joined(own.parts())));
            own.values
                .iter()
                .cloned()
                .chain(structure)
                .map(move |value| format!("{}={value}", variable(name)))
        });
        let all = joined(named.chain(assignments));
        if all.is_empty() { all } else { format!(" where {{ {all} }}") }
    }

    fn of_tree(tree: &Tree, taken: &FxHashSet<String>) -> Self {
        let named = |name: &String| {
            tree.nodes()
                .iter()
                .position(|node| node.name().or((!node.is_text()).then_some(node.label())) == Some(name))
        };
        let resolve = |slot: &Slot| match slot {
            Slot::Named(name, side) => named(name).map_or(slot.clone(), |node| Slot::Node(node, *side)),
            _ => slot.clone(),
        };
        Self::new(tree.features(), resolve, "v", taken)
    }
}

fn sides_text(sides: [Option<String>; 2]) -> String {
    match sides {
        [None, None] => String::new(),
        [top, bottom] => format!(" {}{}", top.as_deref().unwrap_or("[]"), bottom.unwrap_or_default()),
    }
}

/// A node's name, label, marker and constraint, in the grammar language.
pub fn node_head(node: &Node) -> String {
    let mut text = node.name().map(|name| format!("{}=", quoted_name(name))).unwrap_or_default();
    text += &match (node.kind(), quoted_name(node.label())) {
        (NodeKind::Literal | NodeKind::Empty, _) => quoted(node.label()),
        (NodeKind::Item, _) => node.label().to_owned(),
        (NodeKind::Substitution, label) => label + "!",
        (NodeKind::Foot | NodeKind::Sister, label) => label + "*",
        (NodeKind::Anchor, label) => label + "+",
        (NodeKind::Bare, label) if label.starts_with('"') => format!("'{}'", node.label()),
        (_, label) => label,
    };
    let list =
        node.allowed().map(|trees| format!("({})", joined(trees.iter().map(|tree| quoted_name(tree)))));
    text += &match (node.is_obligatory(), list.as_deref()) {
        (true, list) => format!(" @OA{}", list.unwrap_or_default()),
        (false, Some("()")) => " @NA".to_owned(),
        (false, list) => list.map(|list| format!(" @SA{list}")).unwrap_or_default(),
    };
    text
}

/// The top and the bottom of each node of a tree, in the grammar language, where they have features.
pub fn node_features(tree: &Tree) -> Vec<[Option<String>; 2]> {
    let structures = Structures::of_tree(tree, &variables(tree.features()).cloned().collect());
    (0..tree.nodes().len()).map(|node| structures.sides(|side| Slot::Node(node, side))).collect()
}

fn variables(equations: &[Equation]) -> impl Iterator<Item = &String> {
    equations.iter().flat_map(|equation| {
        let in_paths = equation
            .paths()
            .filter_map(|path| if let Slot::Variable(name) = path.slot() { Some(name) } else { None });
        let statement = if let Equation::Means(own) = equation { Some(own) } else { None };
        let terms = statement
            .into_iter()
            .flat_map(|own| own.label().into_iter().chain([own.head()]).chain(own.arguments()));
        in_paths
            .chain(terms.filter_map(|term| if let Term::Variable(name) = term { Some(name) } else { None }))
    })
}

fn weight(weight: f64) -> String {
    if weight == 1.0 { String::new() } else { format!(" weight {:?}", weight) }
}

fn tag(tag: &str) -> String {
    if tag.is_empty() { String::new() } else { format!(" as {}", quoted(tag)) }
}

/// Trees up to this long go on one line.
const LINE: usize = 100;

struct Printer {
    /// The grammar's own variables. A tree shares them with its words, so new ones must avoid all.
    taken: FxHashSet<String>,
}

impl Printer {
    fn tree(&self, tree: &Tree) -> String {
        let structures = Structures::of_tree(tree, &self.taken);
        // Each node and each closing brace, with its depth.
        let (mut lines, mut open) = (Vec::new(), Vec::new());
        for (index, node) in (0..).zip(tree.nodes()) {
            let mut text = node_head(node);
            text += &sides_text(structures.sides(|side| Slot::Node(index, side)));
            text += if node.child_count() > 0 {
                " {"
            } else if node.kind() == NodeKind::Inner {
                " {}"
            } else {
                ""
            };
            lines.push((open.len(), text));
            if node.child_count() > 0 {
                open.push(node.child_count());
                continue;
            }
            while let Some(missing) = open.pop() {
                if missing > 1 {
                    open.push(missing - 1);
                    break;
                }
                lines.push((open.len(), "}".to_owned()));
            }
        }
        let is_short =
            lines.iter().map(|(_, text)| text.len() + 1).sum::<usize>() + tree.name().len() <= LINE;
        let lead =
            |depth: usize| if is_short { " ".to_owned() } else { format!("\n{}", "  ".repeat(depth + 1)) };
        let body: String = lines.into_iter().map(|(depth, text)| lead(depth) + &text).collect();
        format!(
            "tree {}:{body}{}{}\n",
            quoted_name(tree.name()),
            structures.where_clause() + &means_clause(tree.features()),
            weight(tree.weight())
        )
    }

    fn entry(&self, entry: &Entry) -> String {
        let structures = Structures::new(entry.features(), Slot::clone, "e", &self.taken);
        let targets = joined(entry.targets().iter().map(|target| match target {
            Target::Family(name) => format!("<{}>", quoted_name(name)),
            tree => quoted_name(tree.name()),
        }));
        let targets = if entry.targets().len() == 1 { targets } else { format!("{{{targets}}}") };
        let anchors = Some(joined(entry.anchor_names().iter().map(|name| quoted_name(name))))
            .filter(|names| !names.is_empty());
        let anchors = anchors.map(|names| format!(" at ({names})")).unwrap_or_default();
        [
            targets,
            structures.own(),
            anchors,
            structures.where_clause(),
            means_clause(entry.features()),
            tag(entry.tag()),
            weight(entry.weight()),
        ]
        .concat()
    }

    /// The features and the tag of the form that fills the anchor at `position`.
    fn inflection(&self, form: &Form, position: usize) -> String {
        Structures::new(form.features(), Slot::clone, &format!("w{}_", position + 1), &self.taken).own()
            + &tag(form.tag())
    }

    fn lemma(&self, lemma: &Lemma) -> String {
        let (single, phrases): (Vec<&Entry>, Vec<&Entry>) =
            lemma.entries().iter().partition(|entry| entry.phrase().is_empty());
        let entries = single.iter().map(|entry| self.entry(entry)).collect::<Vec<_>>().join("\n  or ");
        let entries = if entries.is_empty() { "{}" } else { &entries };
        let mut text = match lemma.forms() {
            _ if single.is_empty() && !phrases.is_empty() && lemma.forms().len() == 1 => String::new(),
            [form] if *form == Form::new(lemma.name()) => format!("word {}: {entries}\n", word(form.word())),
            forms => {
                let form = |form: &Form| {
                    let colon = if form.features().is_empty() { "" } else { ":" };
                    format!("  word {}{colon}{}\n", word(form.word()), self.inflection(form, 0))
                };
                format!(
                    "lemma {}: {entries} {{\n{}}}\n",
                    quoted(lemma.name()),
                    forms.iter().map(form).collect::<String>()
                )
            }
        };
        for entry in phrases {
            // Each way to fill the anchors so far, and whether one of its words is a form of the lemma.
            let mut ways = vec![(Vec::new(), false)];
            for (position, filler) in entry.phrase().iter().enumerate() {
                let spelled = filler
                    .spelling()
                    .filter(|&spelling| filler.forms().iter().all(|form| form.word() != spelling));
                let forms = filler.forms().iter().map(|form| {
                    (
                        word(form.word()) + &self.inflection(form, position),
                        lemma.forms().iter().any(|own| own.word() == form.word()),
                    )
                });
                let choices: Vec<(String, bool)> =
                    forms.chain(spelled.map(|spelling| (word(spelling), false))).collect();
                let longer = |(words, selects): &(Vec<String>, bool)| {
                    let extend = |choice: &(String, bool)| {
                        ([words.as_slice(), std::slice::from_ref(&choice.0)].concat(), *selects || choice.1)
                    };
                    choices.iter().map(extend).collect::<Vec<_>>()
                };
                ways = ways.iter().flat_map(longer).collect();
            }
            let entry = self.entry(entry);
            text.extend(
                ways.into_iter()
                    .filter(|way| way.1)
                    .map(|(words, _)| format!("word ({}): {entry}\n", joined(words))),
            );
        }
        text
    }
}

fn equations_of(declaration: &Declaration) -> Vec<&[Equation]> {
    match declaration {
        Declaration::Tree(tree) => vec![tree.features()],
        Declaration::Start(start) => vec![start.features()],
        Declaration::Types(rule) => rule.consequences().into_iter().collect(),
        Declaration::Lemma(lemma) => {
            let fillers = lemma.entries().iter().flat_map(Entry::phrase).flat_map(|filler| filler.forms());
            let forms = lemma.forms().iter().chain(fillers).map(Form::features);
            forms.chain(lemma.entries().iter().map(Entry::features)).collect()
        }
        _ => Vec::new(),
    }
}

pub(crate) fn print(grammar: &Grammar) -> String {
    let mut printer = Printer { taken: FxHashSet::default() };
    for declaration in grammar.declarations() {
        printer.taken.extend(equations_of(&declaration).into_iter().flat_map(variables).cloned());
    }
    let (mut text, mut previous, mut was_long) = (String::new(), None, false);
    let mut rules: FxHashMap<String, String> = FxHashMap::default();
    for declaration in grammar.structure() {
        if let Declaration::Alternative(alternative) = declaration {
            *rules.entry(alternative.label().to_owned()).or_default() += &format!("    | {alternative}\n");
        }
    }
    for declaration in grammar.declarations() {
        let printed = match &declaration {
            Declaration::Alternative(first) => match rules.remove(first.label()) {
                Some(all) if all.lines().count() == 1 => {
                    format!("rule {} {{ {first} }}\n", quoted_name(first.label()))
                }
                Some(all) => format!("rule {} {{\n{all}}}\n", quoted_name(first.label())),
                None => continue,
            },
            Declaration::Tree(tree) => printer.tree(tree),
            Declaration::Lemma(lemma) => printer.lemma(lemma),
            Declaration::Family(family) => {
                format!(
                    "family {}: {{ {} }}\n",
                    quoted_name(family.name()),
                    joined(family.trees().iter().map(|tree| quoted_name(tree)))
                )
            }
            Declaration::Start(start) => {
                format!(
                    "start {}{}\n",
                    quoted_name(start.label()),
                    Structures::new(start.features(), Slot::clone, "v", &printer.taken).own()
                )
            }
            Declaration::Token(token) => {
                format!(
                    "token {}{}\n",
                    quoted_name(token.name()),
                    token.pattern().map(|own| format!(": {}", pattern(own))).unwrap_or_default()
                )
            }
            Declaration::Types(rule) => {
                let types = rule.types().iter().map(|own| quoted_name(own)).collect::<Vec<_>>().join(" & ");
                match rule
                    .consequences()
                    .map(|own| Structures::new(own, Slot::clone, "v", &printer.taken).own())
                {
                    Some(own) => format!("types {types}:{}\n", if own.is_empty() { " []" } else { &own }),
                    None => format!("incompatible {types}\n"),
                }
            }
            Declaration::Skip(skip) => format!("skip {}\n", pattern(skip)),
            Declaration::Soft(word) => format!("soft {}\n", quoted(word)),
            Declaration::LowercaseFirst => "option lowercase_first\n".to_owned(),
            _ => unreachable!("this crate and tag-core have one version"),
        };
        let (kind, is_long) = (Some(std::mem::discriminant(&declaration)), printed.trim_end().contains('\n'));
        if previous.is_some() && (previous != kind || is_long || was_long) {
            text.push('\n');
        }
        text.push_str(&printed);
        (previous, was_long) = (kind, is_long);
    }
    text
}
