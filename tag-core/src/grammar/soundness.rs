//! The checks that one declaration must pass by itself, before it is stored.

use super::fault::{Fault, Subject};
use super::model::{
    Alternative, Declaration, Entry, Equation, Form, Item, NodeKind, Pattern, Slot, Tree, Weight,
};
use crate::limits::Limit;
use crate::pattern::{self, PatternFault};

/// Lowering recurses, and each hidden label holds the text of all below it.
const DEEPEST_ITEM: usize = 50;

/// How large the parts of a declaration may be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub(super) nesting: usize,
    pub(super) regex_size: usize,
}

/// Whose equations they are, which decides the slots that they may use.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Tree {
        nodes: usize,
    },
    Entry,
    /// A form or the start declaration.
    OneStructure,
}

/// The faults found so far in one declaration.
pub(super) struct Review<'a> {
    subject: &'a dyn Fn() -> Subject,
    bounds: Bounds,
    pub(super) faults: Vec<Fault>,
}

impl Declaration {
    pub(super) fn subject(&self) -> Subject {
        match self {
            Self::Tree(tree) => Subject::Tree(tree.name.clone()),
            Self::Alternative(alternative) => alternative.subject(),
            Self::Family(family) => Subject::Family(family.name.clone()),
            Self::Lemma(lemma) => Subject::Word(lemma.name.clone()),
            Self::Token(token) => Subject::Token(token.name.clone()),
            Self::Skip(pattern) => Subject::Skip(pattern.regex.clone()),
            Self::Types(rule) => Subject::Types(rule.types.join(" & ")),
            Self::Soft(word) => Subject::Word(word.clone()),
            Self::Start(_) | Self::LowercaseFirst => Subject::Start,
        }
    }
}

impl Alternative {
    pub(super) fn subject(&self) -> Subject {
        self.name.clone().map_or_else(|| Subject::Rule(self.label.clone()), Subject::Tree)
    }
}

impl<'a> Review<'a> {
    pub(super) fn new(subject: &'a dyn Fn() -> Subject, bounds: Bounds) -> Self {
        Self { subject, bounds, faults: Vec::new() }
    }

    /// `problem` continues a sentence that starts with the subject.
    pub(super) fn report(&mut self, problem: &str, hint: &str) {
        let subject = (self.subject)();
        self.faults.push(Fault::new(subject.clone(), format!("{subject} {problem}"), hint));
    }

    fn report_node(&mut self, node: usize, message: String, hint: impl Into<String>) {
        self.faults.push(Fault::new((self.subject)(), message, hint).at_node(node));
    }

    fn report_nesting(&mut self) {
        let problem = format!("passes the nesting limit of {} levels", self.bounds.nesting);
        self.report(&problem, "raise it with `GrammarBuilder::set_nesting`");
    }

    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Tree(tree) => self.tree(tree),
            Declaration::Alternative(alternative) => self.alternative(alternative),
            Declaration::Lemma(lemma) => {
                lemma.forms.iter().for_each(|form| self.form(form));
                lemma.entries.iter().for_each(|entry| self.entry(entry));
            }
            Declaration::Start(start) => self.equations(&start.features, Owner::OneStructure),
            Declaration::Types(rule) => {
                self.equations(rule.consequences().unwrap_or_default(), Owner::OneStructure)
            }
            Declaration::Token(token) => token.pattern.iter().for_each(|pattern| self.pattern(pattern)),
            Declaration::Skip(pattern) => self.pattern(pattern),
            Declaration::Family(_) | Declaration::Soft(_) | Declaration::LowercaseFirst => {}
        }
    }

    pub(super) fn tree(&mut self, tree: &Tree) {
        let children = tree.nodes.iter().fold(0usize, |sum, node| sum.saturating_add(node.children));
        if tree.nodes.len().checked_sub(1) != Some(children) || tree.depths().skip(1).any(|depth| depth == 0)
        {
            return self
                .report("is not one tree", "each node must be followed by as many children as it counts");
        } else if tree.depths().any(|depth| depth > self.bounds.nesting) {
            return self.report_nesting();
        }
        let (root, name, mut has_foot) = (&tree.nodes[0], &tree.name, false);
        if root.is_text() {
            let hint = format!("put it under a label: `S {{ {:?} }}`", root.label);
            self.report_node(0, format!("the root of tree `{name}` is a terminal"), hint);
        }
        for (index, node) in tree.nodes.iter().enumerate() {
            let (label, root) = (&node.label, &root.label);
            if node.kind == NodeKind::Item {
                self.report_node(
                    index,
                    format!("tree `{name}` has the item `{label}`"),
                    "declare it as an `Alternative`",
                );
            } else if label.is_empty() && !node.is_text() {
                self.report_node(
                    index,
                    "a label cannot be empty".into(),
                    r#"`""` alone is the empty string"#,
                );
            } else if node.kind == NodeKind::Foot && std::mem::replace(&mut has_foot, true) {
                let hint = format!("a tree has at most one; for a substitution node, write `{label}!`");
                self.report_node(index, format!("tree `{name}` has two feet"), hint);
            } else if node.kind == NodeKind::Foot && label != root {
                let message =
                    format!("the foot `{label}` of tree `{name}` does not have its root's label, `{root}`");
                self.report_node(
                    index,
                    message,
                    format!("write `{root}*`, or `{label}!` for a substitution node"),
                );
            }
            if node.kind == NodeKind::Sister
                && (index > 0
                    || node.children == 0
                    || node.obligatory
                    || node.allowed.as_ref().is_some_and(|own| !own.is_empty()))
            {
                let hint = "a sister tree is a starred root with children, where nothing adjoins";
                self.report_node(
                    index,
                    format!("the node `{label}` of tree `{name}` cannot be the root of a sister tree"),
                    hint,
                );
            } else if node.kind == NodeKind::Foot && tree.nodes[0].kind == NodeKind::Sister {
                self.report_node(
                    index,
                    format!("the sister tree `{name}` has a foot"),
                    "drop the `*` of the root, or the foot",
                );
            } else if node.children > 0 && !matches!(node.kind, NodeKind::Inner | NodeKind::Sister) {
                let hint = "substitution nodes, feet and anchors are leaves: drop the marker or the children";
                self.report_node(
                    index,
                    format!("the marked node `{label}` of tree `{name}` has children"),
                    hint,
                );
            }
        }
        self.equations(&tree.features, Owner::Tree { nodes: tree.nodes.len() });
        self.weight(tree.weight);
    }

    pub(super) fn alternative(&mut self, alternative: &Alternative) {
        if alternative.all_items().any(|(_, depth)| depth > self.bounds.nesting.min(DEEPEST_ITEM)) {
            let problem =
                format!("nests its items more than {} levels deep", self.bounds.nesting.min(DEEPEST_ITEM));
            return self.report(&problem, "give the inner ones a rule of their own");
        } else if alternative.label.is_empty() {
            self.report("has no name", "");
        }
        for (item, _) in alternative.all_items() {
            match item {
                Item::Name(name) if name.is_empty() || name.contains(['\'', '\n', '\r']) => {
                    self.report(
                        &format!("cannot refer to {name:?}"),
                        "a name in a rule is not empty, and has no `'` or line break",
                    );
                }
                Item::Group(sequences) if sequences.is_empty() => {
                    self.report("has a group without alternatives", "")
                }
                Item::Not(next) if !matches!(&**next, Item::Name(text) | Item::Literal(text) if !text.is_empty()) =>
                {
                    self.report(&format!("has `{item}`"), "`!` takes one literal or token");
                }
                _ => {}
            }
        }
        self.weight(alternative.weight);
    }

    pub(super) fn form(&mut self, form: &Form) {
        self.equations(&form.features, Owner::OneStructure);
    }

    pub(super) fn entry(&mut self, entry: &Entry) {
        if !entry.anchor_names.is_empty() && entry.anchor_names.len() != entry.phrase.len().max(1) {
            self.report(
                "has an entry whose anchors and words differ in number",
                "name one node for each word",
            );
        }
        entry.phrase.iter().flat_map(|filler| &filler.forms).for_each(|form| self.form(form));
        self.equations(&entry.features, Owner::Entry);
        self.weight(entry.weight);
    }

    fn weight(&mut self, Weight(weight): Weight) {
        if !(weight > 0.0 && weight <= 1.0) {
            self.report(&format!("has the weight {weight}"), "a weight is above 0 and at most 1");
        }
    }

    pub(super) fn equations(&mut self, equations: &[Equation], owner: Owner) {
        for equation in equations {
            if matches!(equation, Equation::Atoms(path, atoms) if atoms.is_empty() || (path.features.is_empty() && !matches!(path.slot, Slot::Variable(_))))
            {
                self.report(
                    "has an equation without atoms, or without a feature",
                    "give it one or more of each",
                );
            }
            if matches!((equation, owner), (Equation::Means(_), Owner::OneStructure)) {
                self.report("cannot have a meaning", "give it to a tree or an entry");
            }
            for (place, path) in equation.paths().enumerate() {
                let is_sound = match (&path.slot, owner) {
                    (Slot::Variable(_), _) => {
                        path.features.is_empty() || (place == 0 && !matches!(owner, Owner::OneStructure))
                    }
                    (Slot::Own, owner) => !matches!(owner, Owner::Tree { .. }),
                    (Slot::Named(..), owner) => !matches!(owner, Owner::OneStructure),
                    (Slot::Node(node, _), owner) => matches!(owner, Owner::Tree { nodes } if *node < nodes),
                };
                if !is_sound {
                    let hint = "a tree has its own nodes and named ones, an entry `Own` and named ones, and the \
                                rest `Own`; a path from a variable stands on the left";
                    self.report(&format!("cannot have an equation about {:?}", path.slot), hint);
                } else if path.features.len() > self.bounds.nesting {
                    self.report_nesting();
                }
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        if pattern.nests && pattern.closing.is_none() {
            self.report("nests, but has no closing", "give it one with `until`");
        }
        let (subject, most) = ((self.subject)(), self.bounds.regex_size);
        self.faults
            .extend(pattern::check(&pattern.regex, pattern.closing(), most).err().map(|fault| match fault {
            PatternFault::TooLarge => {
                let message = format!("regex size limit of {most} bytes reached by {subject}");
                Fault::new(subject, message, "raise it with `GrammarBuilder::set_regex_size`")
                    .past(Limit::RegexSize)
            }
            PatternFault::Invalid(cause) => {
                let hint =
                    "patterns have the syntax of Rust's `regex` crate, and must match at least one character";
                Fault::new(subject.clone(), format!("invalid pattern in {subject}: {cause}"), hint)
            }
        }));
    }
}

#[cfg(test)]
mod tests {
    use crate::Grammar;
    use crate::model::*;

    fn refusal(declaration: impl Into<Declaration>) -> String {
        Grammar::from_declarations([declaration]).unwrap_err().faults()[0].message().to_owned()
    }

    #[test]
    fn a_list_of_nodes_must_be_one_tree() {
        let (parent, leaf) = (|children| Node::inner("S").with_child_count(children), Node::literal("a"));
        for nodes in
            [vec![], vec![parent(2), leaf.clone()], vec![leaf, parent(1)], vec![parent(usize::MAX); 2]]
        {
            assert_eq!(refusal(Tree::from_preorder("t", nodes)), "tree `t` is not one tree");
        }
        let chain = vec![parent(1); 100_000].into_iter().chain([parent(0)]);
        assert_eq!(
            refusal(Tree::from_preorder("t", chain)),
            "tree `t` passes the nesting limit of 500 levels"
        );
    }

    #[test]
    fn values_that_no_text_could_give_are_refused() {
        let tree = || Tree::new("t", Node::anchor("S"));
        let about = |slot| [Equation::atoms(Path::new(slot, ["f"]), ["x"])];
        assert_eq!(refusal(tree().with_weight(f64::NAN)), "tree `t` has the weight NaN");
        for slot in [Slot::Own, Slot::Node(1, Side::Top)] {
            assert!(refusal(tree().with_features(about(slot))).contains("cannot have an equation"));
        }
        let entry = Entry::tree("t").with_anchor_names(["A", "B"]);
        assert!(refusal(Lemma::word("w", [entry])).contains("differ in number"));
        assert!(refusal(TokenDefinition::new("T", Pattern::new("a*"))).contains("the empty string"));
    }
}
