//! From pest's pairs to declarations, with the checks that need no other declaration.

use std::ops::Range;
use std::sync::Arc;

use pest::iterators::Pair;
use tag_core::internal::{
    Declaration, EMPTY_WORD, Entry, Equation, Filler, Form, Lemma, NodeDeclaration, NodeKind, Path, Side,
    Slot, Subject, Target, TreeDeclaration, UNKNOWN_WORD, Weight, check_pattern, composed,
};

use super::Pending;
use super::syntax::{Rule, unescape};
use crate::diagnostic::{Place, Source};
use crate::loading::Loading;
use crate::reader::ReadLimit;

type Node<'t> = Pair<'t, Rule>;

fn is_name(pair: &Node) -> bool {
    matches!(
        pair.as_rule(),
        Rule::raw | Rule::plain | Rule::double | Rule::single | Rule::sign | Rule::unknown
    )
}

fn parts<'t>(pair: &Node<'t>, rule: Rule) -> impl Iterator<Item = Node<'t>> + use<'t> {
    pair.clone().into_inner().filter(move |part| part.as_rule() == rule)
}

fn names<'t>(pair: &Node<'t>) -> impl Iterator<Item = Node<'t>> + use<'t> {
    pair.clone().into_inner().filter(is_name)
}

/// The lowering of one declaration.
pub(super) struct Lowering<'a, 's> {
    loading: &'a mut Loading<'s>,
    source: &'a Arc<Source>,
    pending: &'a mut Pending,
    mentions: Vec<(String, Range<usize>)>,
}

impl<'a, 's> Lowering<'a, 's> {
    pub(super) fn new(
        loading: &'a mut Loading<'s>,
        source: &'a Arc<Source>,
        pending: &'a mut Pending,
    ) -> Self {
        Self { loading, source, pending, mentions: Vec::new() }
    }

    fn place(&self, pair: &Node) -> Place {
        self.source.of(pair.as_str().trim_end())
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
            Rule::double => unescape(&text[1..text.len() - 1]).unwrap_or_else(|escape| {
                let hint = r#"write `\\` for a backslash, or use a raw string: r"...""#;
                self.loading.error(self.source.of(escape), format!("unknown escape `{escape}`"), hint);
                text.to_owned()
            }),
            _ => text.to_owned(),
        };
        composed(&value).into_owned()
    }

    /// A name that later faults and warnings may point at.
    fn mention(&mut self, pair: &Node) -> String {
        let name = self.name(pair);
        self.mentions.push((name.clone(), self.place(pair).span));
        name
    }

    fn first_name(&mut self, pair: &Node) -> String {
        names(pair).next().map(|name| self.mention(&name)).unwrap_or_default()
    }

    fn word(&mut self, pair: &Node) -> String {
        let word = self.name(pair);
        if word.contains(char::is_whitespace) {
            self.pending.spaced_words.push(self.place(pair));
        }
        word
    }

    /// Notes where `subject` is declared. Only words may be declared twice.
    fn register(&mut self, subject: Subject, name: &Node) {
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

    pub(super) fn declaration(&mut self, pair: Node) {
        let Some(own) = names(&pair).next().or_else(|| parts(&pair, Rule::phrase).next()) else { return };
        let declaration = match pair.as_rule() {
            Rule::tree => Declaration::Tree(self.tree(&pair, &own)),
            Rule::word => Declaration::Lemma(self.word_declaration(&pair, &own)),
            Rule::lemma => return self.lemma(&pair, &own),
            Rule::family => {
                let (name, trees) =
                    (self.name(&own), names(&pair).skip(1).map(|tree| self.mention(&tree)).collect());
                self.register(Subject::Family(name.clone()), &own);
                Declaration::Family { name, trees }
            }
            Rule::start => {
                let (label, features) = (self.name(&own), self.own_features(&pair));
                self.register(Subject::Start, &own);
                Declaration::Start { label, features }
            }
            Rule::token => {
                let (name, Some(pattern)) = (self.name(&own), names(&pair).nth(1)) else { return };
                if !self.pending.tokens.insert(name.clone()) {
                    self.loading.warn(
                        self.place(&own),
                        format!("token `{name}` is declared twice"),
                        "this one replaces the first",
                    );
                }
                Declaration::Token { name, pattern: self.pattern(&pattern) }
            }
            Rule::skip => Declaration::Skip(self.pattern(&own)),
            _ if own.as_str() == "lowercase_first" => Declaration::LowercaseFirst,
            _ => {
                let message = format!("unknown option `{}`", own.as_str());
                return self.loading.error(self.place(&own), message, "the only option is `lowercase_first`");
            }
        };
        self.loading.loader.declare(&declaration);
    }

    fn pattern(&mut self, pair: &Node) -> String {
        let pattern = self.name(pair);
        self.pending.has_lexer = true;
        match check_pattern(&pattern, self.loading.options.bound(ReadLimit::RegexSize)) {
            Ok(()) => {}
            Err(None) => self.loading.limit_reached(ReadLimit::RegexSize, self.place(pair), ""),
            Err(Some(cause)) => {
                let hint =
                    "patterns have the syntax of Rust's `regex` crate, and must match at least one character";
                self.loading.error(self.place(pair), format!("invalid pattern: {cause}"), hint);
            }
        }
        pattern
    }

    fn weight(&mut self, owner: &Node) -> Weight {
        let Some(number) = parts(owner, Rule::weight).flat_map(|weight| parts(&weight, Rule::number)).next()
        else {
            return Weight::default();
        };
        number.as_str().parse().ok().filter(|&weight| weight > 0.0 && weight <= 1.0).map_or_else(
            || {
                let message = format!("`{}` is no weight", number.as_str());
                self.loading.error(self.place(&number), message, "a weight is above 0 and at most 1");
                Weight::default()
            },
            Weight,
        )
    }

    fn tree(&mut self, pair: &Node, own: &Node) -> TreeDeclaration {
        let (mut tree, mut places) =
            (TreeDeclaration { name: self.name(own), ..Default::default() }, Vec::new());
        let mut pending: Vec<Node> = parts(pair, Rule::node).collect();
        while let Some(node) = pending.pop() {
            let Some(label) = names(&node).next() else { continue };
            let block = parts(&node, Rule::children).next();
            let children: Vec<Node> = block.iter().flat_map(|block| parts(block, Rule::node)).collect();
            let is_quoted = matches!(label.as_rule(), Rule::double | Rule::raw);
            let mut declared = NodeDeclaration { children: children.len(), ..Default::default() };
            declared.kind = match parts(&node, Rule::marker).next().map(|marker| marker.as_str()) {
                Some("!") => NodeKind::Substitution,
                Some("*") => NodeKind::Foot,
                Some(_) => NodeKind::Anchor,
                None if block.is_some() => NodeKind::Inner,
                None if is_quoted => NodeKind::Literal,
                None => NodeKind::Bare,
            };
            declared.label =
                if declared.kind == NodeKind::Literal { self.word(&label) } else { self.mention(&label) };
            match declared.kind {
                NodeKind::Literal if declared.label.is_empty() => declared.kind = NodeKind::Empty,
                NodeKind::Literal => {}
                _ if declared.label.is_empty() => {
                    self.loading.error(
                        self.place(&label),
                        "a label cannot be empty",
                        r#"`""` alone is the empty string"#,
                    );
                }
                NodeKind::Bare => self.pending.bare_leaves.push((declared.label.clone(), self.place(&label))),
                _ => {}
            }
            declared.name = parts(&node, Rule::node_name).next().map(|name| self.first_name(&name));
            if let Some(constraint) = parts(&node, Rule::constraint).next() {
                self.constraint(&constraint, &mut declared);
            }
            let index = tree.nodes.len() as u32;
            self.sides(&node, |side| Slot::Node(index, side), &mut tree.features);
            tree.nodes.push(declared);
            places.push(self.place(&label));
            pending.extend(children.into_iter().rev());
        }
        self.named_structures(pair, &mut tree.features);
        tree.weight = self.weight(pair);
        for (node, message, hint) in Loading::tree_faults(&tree) {
            self.loading.error(places[node].clone(), message, hint);
        }
        // A tree in a constraint may share its name with a label, and is then the likelier culprit.
        self.mentions.reverse();
        self.register(Subject::Tree(tree.name.clone()), own);
        tree
    }

    fn constraint(&mut self, pair: &Node, node: &mut NodeDeclaration) {
        let kind = parts(pair, Rule::constraint_kind).next().map_or("", |kind| kind.as_str());
        let list = parts(pair, Rule::open_paren)
            .next()
            .map(|_| names(pair).map(|tree| self.mention(&tree)).collect());
        match (kind, &list) {
            ("NA", Some(_)) => self.loading.error(
                self.place(pair),
                "`@NA` takes no trees",
                "`@SA(a, b)` allows only some trees",
            ),
            ("SA", None) => {
                self.loading.error(self.place(pair), "`@SA` needs a list of trees", "write `@SA(a, b)`")
            }
            _ => {}
        }
        if !matches!(node.kind, NodeKind::Literal | NodeKind::Empty) {
            (node.obligatory, node.allowed) =
                (kind == "OA", if kind == "NA" { Some(Vec::new()) } else { list });
        }
    }

    fn sides(&mut self, owner: &Node, slot: impl Fn(Side) -> Slot, equations: &mut Vec<Equation>) {
        for (features, side) in parts(owner, Rule::features).zip([Side::Top, Side::Bottom]) {
            self.features(&features, &mut Path { slot: slot(side), features: Vec::new() }, equations);
        }
    }

    fn own_features(&mut self, owner: &Node) -> Vec<Equation> {
        let mut equations = Vec::new();
        self.sides(owner, |_| Slot::Own, &mut equations);
        equations
    }

    fn named_structures(&mut self, owner: &Node, equations: &mut Vec<Equation>) {
        for structure in parts(owner, Rule::equations).flat_map(|block| parts(&block, Rule::named_structure))
        {
            let name = self.first_name(&structure);
            self.sides(&structure, |side| Slot::Named(name.clone(), side), equations);
        }
    }

    fn features(&mut self, pair: &Node, path: &mut Path, equations: &mut Vec<Equation>) {
        for feature in parts(pair, Rule::feature) {
            let depth = path.features.len();
            path.features.extend(names(&feature).next().map(|name| self.mention(&name)));
            for value in feature.into_inner() {
                match value.as_rule() {
                    Rule::features => self.features(&value, path, equations),
                    Rule::atoms => equations.push(Equation::Atoms(
                        path.clone(),
                        names(&value).map(|atom| self.name(&atom)).collect(),
                    )),
                    Rule::variable => {
                        let name = names(&value).map(|name| self.name(&name)).collect();
                        equations.push(Equation::Link(
                            path.clone(),
                            Path { slot: Slot::Variable(name), features: Vec::new() },
                        ));
                    }
                    _ => {}
                }
            }
            path.features.truncate(depth);
        }
    }

    fn tag(&mut self, owner: &Node) -> String {
        parts(owner, Rule::tag).flat_map(|tag| names(&tag)).map(|name| self.name(&name)).collect()
    }

    fn form(&mut self, pair: &Node) -> Form {
        let word = names(pair).map(|word| self.word(&word)).collect();
        Form { word, features: self.own_features(pair), tag: self.tag(pair) }
    }

    fn entries(&mut self, owner: &Node, phrase: &[Filler]) -> Vec<Entry> {
        let entry = |pair: Node| {
            let targets = pair.clone().into_inner().filter_map(|part| match part.as_rule() {
                Rule::family_name => Some(Target::Family(self.first_name(&part))),
                _ => is_name(&part).then(|| Target::Tree(self.mention(&part))),
            });
            let mut entry = Entry { targets: targets.collect(), phrase: phrase.to_vec(), ..Entry::default() };
            (entry.features, entry.tag, entry.weight) =
                (self.own_features(&pair), self.tag(&pair), self.weight(&pair));
            self.named_structures(&pair, &mut entry.features);
            if let Some(list) = parts(&pair, Rule::anchor_names).next() {
                entry.anchor_names = names(&list).map(|name| self.name(&name)).collect();
                if entry.anchor_names.len() != phrase.len().max(1) {
                    self.loading.error(
                        self.place(&list),
                        "the anchors and the words differ in number",
                        "name one node for each word",
                    );
                }
            }
            entry
        };
        // `{}` makes a word known without giving it trees.
        parts(owner, Rule::entry).map(entry).filter(|entry| !entry.targets.is_empty()).collect()
    }

    fn word_declaration(&mut self, pair: &Node, own: &Node) -> Lemma {
        let mut forms: Vec<Form> = parts(own, Rule::filler).map(|filler| self.form(&filler)).collect();
        if own.as_rule() != Rule::phrase {
            forms.push(Form::plain(self.word(own)));
        }
        let mut phrase = Vec::new();
        if forms.len() > 1 {
            phrase.extend(forms.iter().map(|form| Filler { forms: vec![form.clone()], spelling: None }));
            forms = vec![Form::plain(
                forms.iter().map(|form| &*form.word).find(|word| !word.is_empty()).unwrap_or(EMPTY_WORD),
            )];
        }
        let lemma = Lemma { name: forms[0].word.clone(), entries: self.entries(pair, &phrase), forms };
        self.register(Subject::Word(lemma.name.clone()), own);
        lemma
    }

    fn lemma(&mut self, pair: &Node, own: &Node) {
        let (name, entries) = (self.name(own), self.entries(pair, &[]));
        let forms: Vec<(Weight, Form)> =
            parts(pair, Rule::inflected).map(|form| (self.weight(&form), self.form(&form))).collect();
        if forms.is_empty() {
            self.loading.warn(
                self.place(own),
                format!("lemma {name:?} has no forms"),
                format!("add one: `{{ word {name:?} }}`"),
            );
        }
        // Weights belong to entries, so forms with a weight of their own get entries of their own.
        for alike in forms.chunk_by(|a, b| a.0 == b.0) {
            let weighted = |entry: &Entry| Entry {
                weight: Weight((entry.weight.0 * alike[0].0.0).max(f64::MIN_POSITIVE)),
                ..entry.clone()
            };
            let forms = alike.iter().map(|(_, form)| form.clone()).collect();
            let lemma = Lemma { name: name.clone(), forms, entries: entries.iter().map(weighted).collect() };
            self.loading.loader.declare(&Declaration::Lemma(lemma));
        }
        self.register(Subject::Word(name), own);
    }
}
