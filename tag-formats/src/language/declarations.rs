//! From pest's pairs to declarations other than rules, with the checks that need no other declaration.

use tag_core::Subject;
use tag_core::model::{
    self, Declaration, EMPTY_WORD, Entry, Family, Filler, Form, Lemma, NodeKind, Pattern, Slot, Start,
    Target, TokenDefinition, Tree,
};

use super::lowering::{Lowering, Node, is_name, names, parts};
use super::syntax::Rule;
use crate::actions::{Binding, NodeActions};

impl Lowering<'_, '_> {
    pub(super) fn declaration(&mut self, pair: Node) {
        if matches!(pair.as_rule(), Rule::types | Rule::incompatible) {
            return self.type_rules(&pair);
        }
        let Some(own) = names(&pair).next().or_else(|| parts(&pair, Rule::phrase).next()) else { return };
        let declaration = match pair.as_rule() {
            Rule::tree => return self.tree(&pair, &own),
            Rule::rule_block => return self.rule(&pair, &own),
            Rule::label_type => {
                let label = self.name(&own);
                return self.note_type(&label, &pair, Rule::ended_type);
            }
            Rule::state => {
                let state =
                    parts(&pair, Rule::ended_type).next().map(|code| (self.code(&own), self.code(&code)));
                return self.loading.actions.states.extend(state);
            }
            Rule::word => {
                let lemma = self.word_declaration(&pair, &own);
                return self.declare_lemma(lemma);
            }
            Rule::lemma => return self.lemma(&pair, &own),
            Rule::family => {
                let (name, trees): (_, Vec<_>) =
                    (self.name(&own), names(&pair).skip(1).map(|tree| self.mention(&tree)).collect());
                self.register(Subject::Family(name.clone()), &own);
                Family::new(name, trees).into()
            }
            Rule::start => {
                let (label, features) = (self.name(&own), self.own_features(&pair));
                self.register(Subject::Start, &own);
                Start::new(label).with_features(features).into()
            }
            Rule::token => {
                let name = self.name(&own);
                if !self.pending.tokens.insert(name.clone()) {
                    self.loading.warn(
                        self.place(&own),
                        format!("token `{name}` is declared twice"),
                        "this one replaces the first",
                    );
                }
                self.loading.places.add(Subject::Token(name.clone()), self.place(&own), Vec::new());
                let Some(pattern) = names(&pair).nth(1) else {
                    return self.loading.declare(TokenDefinition::external(name));
                };
                return self
                    .with_pattern(&pair, &pattern, |pattern| TokenDefinition::new(name, pattern).into());
            }
            Rule::skip => {
                let subject = Subject::Skip(self.name(&own));
                self.loading.places.add(subject, self.place(&own), Vec::new());
                return self.with_pattern(&pair, &own, Declaration::Skip);
            }
            Rule::soft => {
                for word in names(&pair) {
                    let word = self.name(&word);
                    self.loading.declare(Declaration::Soft(word));
                }
                return;
            }
            _ if own.as_str() == "lowercase_first" => Declaration::LowercaseFirst,
            _ => {
                let message = format!("unknown option `{}`", own.as_str());
                return self.loading.error(self.place(&own), message, "the only option is `lowercase_first`");
            }
        };
        self.loading.declare(declaration);
    }

    fn with_pattern(&mut self, owner: &Node, pair: &Node, declaration: impl FnOnce(Pattern) -> Declaration) {
        let (mut pattern, place) = (Pattern::new(self.name(pair)), self.place(pair));
        for closing in parts(owner, Rule::closing) {
            pattern = pattern.until(self.first_name(&closing));
            pattern = parts(&closing, Rule::nested_kw).fold(pattern, |pattern, _| pattern.nested());
        }
        self.pending.has_lexer = true;
        if let Err(error) = self.loading.builder.add(declaration(pattern)) {
            self.loading.refused(&error, |_| Some(place.clone()));
        }
    }

    fn weight(&mut self, owner: &Node) -> f64 {
        let Some(number) = parts(owner, Rule::weight).flat_map(|weight| parts(&weight, Rule::number)).next()
        else {
            return 1.0;
        };
        self.weight_value(number.as_str(), &number)
    }

    fn tree(&mut self, pair: &Node, own: &Node) {
        let (name, mut nodes, mut features, mut places) =
            (self.name(own), Vec::new(), Vec::new(), Vec::new());
        let mut pending: Vec<Node> = parts(pair, Rule::node).collect();
        while let Some(node) = pending.pop() {
            let Some(label) = names(&node).next() else { continue };
            let children: Vec<Node> =
                parts(&node, Rule::children).flat_map(|block| parts(&block, Rule::node)).collect();
            let index = nodes.len();
            nodes.push(
                self.node(&node, &label, index == 0 && !children.is_empty()).with_child_count(children.len()),
            );
            self.sides(&node, |side| Slot::Node(index, side), &mut features);
            let name = parts(&node, Rule::node_name).next().map(|name| self.code(&name));
            let binding = name.map(|name| Binding { name, is_mutable: false });
            let action = self.action(&node).or_else(|| self.action(pair).filter(|_| index == 0));
            places.push(NodeActions { place: self.code(&label), binding, action });
            pending.extend(children.into_iter().rev());
        }
        self.clauses(pair, &mut features);
        let tree = Tree::from_preorder(&name, nodes).with_features(features).with_weight(self.weight(pair));
        if let Err(error) = self.loading.builder.add(tree) {
            self.loading
                .refused(&error, |node| places.get(node.unwrap_or(0)).map(|node| node.place.0.clone()));
        }
        self.loading.actions.trees.push((name.clone(), places));
        // A tree in a constraint may share its name with a label, and is then the likelier culprit.
        self.mentions.reverse();
        self.register(Subject::Tree(name), own);
    }

    fn node(&mut self, pair: &Node, label: &Node, is_root_with_children: bool) -> model::Node {
        let kind = match parts(pair, Rule::marker).next().map(|marker| marker.as_str()) {
            Some("!") => NodeKind::Substitution,
            Some("*") if is_root_with_children => NodeKind::Sister,
            Some("*") => NodeKind::Foot,
            Some(_) => NodeKind::Anchor,
            None if parts(pair, Rule::children).next().is_some() => NodeKind::Inner,
            None if matches!(label.as_rule(), Rule::double | Rule::raw) => NodeKind::Literal,
            None => NodeKind::Bare,
        };
        let text = if kind == NodeKind::Literal { self.word(label) } else { self.mention(label) };
        if kind == NodeKind::Bare {
            self.pending.bare_leaves.push((text.clone(), self.place(label)));
        }
        let node = parts(pair, Rule::node_name)
            .fold(model::Node::new(kind, text), |node, name| node.named(self.first_name(&name)));
        parts(pair, Rule::constraint).fold(node, |node, constraint| self.constrained(node, &constraint))
    }

    fn constrained(&mut self, node: model::Node, pair: &Node) -> model::Node {
        let kind = parts(pair, Rule::constraint_kind).next().map_or("", |kind| kind.as_str());
        let list: Option<Vec<String>> = parts(pair, Rule::open_paren)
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
        match kind {
            _ if node.is_text() => node,
            "NA" => node.without_adjunction(),
            "OA" => list.into_iter().fold(node.requiring_adjunction(), model::Node::allowing),
            _ => list.into_iter().fold(node, model::Node::allowing),
        }
    }

    fn tag(&mut self, owner: &Node) -> String {
        parts(owner, Rule::tag).flat_map(|tag| names(&tag)).map(|name| self.name(&name)).collect()
    }

    fn form(&mut self, pair: &Node) -> Form {
        let word: String = names(pair).map(|word| self.word(&word)).collect();
        Form::new(word).with_features(self.own_features(pair)).with_tag(self.tag(pair))
    }

    fn entries(&mut self, owner: &Node, phrase: &[Filler]) -> Vec<Entry> {
        let entry = |pair: Node| {
            let targets = pair.clone().into_inner().filter_map(|part| match part.as_rule() {
                Rule::family_name => Some(Target::Family(self.first_name(&part))),
                _ => is_name(&part).then(|| Target::Tree(self.mention(&part))),
            });
            let mut entry = Entry::new(targets).with_phrase(phrase.to_vec());
            let mut features = self.own_features(&pair);
            self.clauses(&pair, &mut features);
            entry = entry.with_features(features).with_tag(self.tag(&pair)).with_weight(self.weight(&pair));
            if let Some(list) = parts(&pair, Rule::anchor_names).next() {
                if names(&list).count() == phrase.len().max(1) {
                    entry = entry.with_anchor_names(names(&list).map(|name| self.name(&name)));
                } else {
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
        parts(owner, Rule::entry).map(entry).filter(|entry| !entry.targets().is_empty()).collect()
    }

    fn declare_lemma(&mut self, lemma: Lemma) {
        self.loading.declare(lemma.clone());
        self.lemmas.push(lemma);
    }

    fn word_declaration(&mut self, pair: &Node, own: &Node) -> Lemma {
        let mut forms: Vec<Form> = parts(own, Rule::filler).map(|filler| self.form(&filler)).collect();
        if own.as_rule() != Rule::phrase {
            forms.push(Form::new(self.word(own)));
        }
        let mut phrase = Vec::new();
        if forms.len() > 1 {
            phrase.extend(forms.iter().map(|form| Filler::new([form.clone()])));
            forms = vec![Form::new(
                forms.iter().map(Form::word).find(|word| !word.is_empty()).unwrap_or(EMPTY_WORD),
            )];
        }
        let (name, entries) = (forms[0].word().to_owned(), self.entries(pair, &phrase));
        self.register(Subject::Word(name.clone()), own);
        Lemma::new(name, forms, entries)
    }

    fn lemma(&mut self, pair: &Node, own: &Node) {
        let (name, entries) = (self.name(own), self.entries(pair, &[]));
        let forms: Vec<(f64, Form)> =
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
            let weighted = |entry: &Entry| {
                entry.clone().with_weight((entry.weight() * alike[0].0).max(f64::MIN_POSITIVE))
            };
            let forms = alike.iter().map(|(_, form)| form.clone());
            self.declare_lemma(Lemma::new(&name, forms, entries.iter().map(weighted)));
        }
        self.register(Subject::Word(name), own);
    }
}
