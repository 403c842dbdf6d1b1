//! From Penn brackets to a lexicalised grammar, after Chiang (2000).
//!
//! A word's tree is its chain of heads. Arguments become substitution nodes, and every other child a sister tree.

use std::collections::{BTreeMap, BTreeSet};

use tag_core::Grammar;
use tag_core::model::{
    Declaration, Entry, Lemma, Node, NodeKind, Start, Subtree, Target, Tree, UNKNOWN_WORD,
};

use crate::error::Error;
use crate::heads::{HeadRules, label_of};
use crate::treebank::Treebank;
use crate::treebank::penn::Bracket;

const ROOT: &str = "ROOT";
/// Unknown words get the trees of this many words that occur once, or more.
const UNKNOWN_TREES: usize = 20;

/// What one word of a sentence does in its derivation.
#[derive(Clone, Debug)]
pub(crate) struct Role {
    pub(crate) tree: Tree,
    pub(crate) head: Option<usize>,
    /// As `tag_core::Guide` has it.
    pub(crate) storey: Option<usize>,
}

/// A word's chain of heads, as far up as it has been followed.
struct Spine {
    word: usize,
    shape: Subtree,
    labels: Vec<String>,
}

/// A tree is named after its shape, as in `NP*(PP(IN+ NP!))`, so a model knows it in any extraction.
pub(crate) fn name_of(tree: &Tree) -> String {
    let (mut name, mut before) = (String::new(), 0);
    for (node, depth) in tree.nodes().iter().zip(tree.depths()) {
        name += &if depth > before {
            "(".to_owned()
        } else {
            ")".repeat(before - depth) + if depth > 0 { " " } else { "" }
        };
        name += node.label();
        name += match node.kind() {
            NodeKind::Sister | NodeKind::Foot => "*",
            NodeKind::Substitution => "!",
            NodeKind::Anchor => "+",
            _ => "",
        };
        before = depth;
    }
    name + &")".repeat(before)
}

fn named(shape: Subtree) -> Tree {
    let tree = Tree::new("", shape);
    Tree::from_preorder(name_of(&tree), tree.nodes().to_vec())
}

fn climb(node: &Bracket, rules: &HeadRules, roles: &mut Vec<Option<Role>>) -> Spine {
    let label = label_of(node).to_owned();
    if node.word.is_some() || (node.is_tag() && node.children.len() == 1) {
        roles.push(None);
        return Spine { word: roles.len() - 1, shape: Node::anchor(&label).into(), labels: vec![label] };
    }
    let (head, mut spines): (_, Vec<Spine>) =
        (rules.head(node), node.children.iter().map(|child| climb(child, rules, roles)).collect());
    let (word, mut labels, mut children) =
        (spines[head].word, std::mem::take(&mut spines[head].labels), Vec::new());
    for (index, (child, spine)) in node.children.iter().zip(spines).enumerate() {
        if index == head {
            children.push(spine.shape);
        } else if rules.is_argument(node, head, child) {
            children.push(Node::substitution(label_of(child)).into());
            roles[spine.word] = Some(Role { tree: named(spine.shape), head: Some(word), storey: None });
        } else {
            let storey = labels.iter().filter(|below| **below == label).count();
            roles[spine.word] = Some(Role {
                tree: named(Node::sister(&label).over([spine.shape])),
                head: Some(word),
                storey: Some(storey),
            });
        }
    }
    labels.push(label.clone());
    Spine { word, shape: Node::inner(label).over(children), labels }
}

/// The role of each word.
pub(crate) fn roles(tree: &Bracket, rules: &HeadRules) -> Vec<Role> {
    let is_wrapper = ["", ROOT, "TOP", "VROOT"].contains(&tree.label.as_str()) && !tree.is_tag();
    let children = if is_wrapper { tree.children.clone() } else { vec![tree.clone()] };
    let mut roles = Vec::new();
    let Spine { word, shape, .. } =
        climb(&Bracket { label: ROOT.to_owned(), word: None, children }, rules, &mut roles);
    roles[word] = Some(Role { tree: named(shape), head: None, storey: None });
    roles.into_iter().flatten().collect()
}

/// The grammar of the trees that occur at least `least` times. With 1, it derives every tree of the treebank, under the
/// root `ROOT` and without empty elements and function tags.
///
/// # Errors
/// If the treebank is not in Penn brackets, or no tree for a root is frequent enough.
pub fn extract(treebank: &Treebank, rules: &HeadRules, least: usize) -> Result<Grammar, Error> {
    if !treebank.has_brackets() {
        return Err(Error::new("a grammar is extracted from Penn brackets, and this treebank is in CoNLL-U"));
    }
    let (mut trees, mut words) =
        (BTreeMap::<String, (usize, Tree)>::new(), BTreeMap::<&str, Vec<String>>::new());
    for sentence in &treebank.sentences {
        for (word, Role { tree, .. }) in
            sentence.words.iter().zip(sentence.brackets.iter().flat_map(|tree| roles(tree, rules)))
        {
            words.entry(&word.form).or_default().push(tree.name().to_owned());
            trees.entry(tree.name().to_owned()).or_insert((0, tree)).0 += 1;
        }
    }
    trees.retain(|_, tree| tree.0 >= least);
    let mut of_rare_words: BTreeMap<&String, usize> = BTreeMap::new();
    words
        .values()
        .filter(|own| own.len() == 1)
        .flatten()
        .for_each(|tree| *of_rare_words.entry(tree).or_default() += 1);
    let common = UNKNOWN_TREES.min(of_rare_words.values().sum::<usize>() / 100);
    let unknown: Vec<String> =
        of_rare_words.into_iter().filter(|own| own.1 >= common).map(|own| own.0.clone()).collect();
    let lemmas: Vec<Declaration> =
        (words.iter().map(|(word, own)| (*word, own)).chain([(UNKNOWN_WORD, &unknown)]))
            .map(|(word, own)| {
                let targets: Vec<Target> = own
                    .iter()
                    .filter(|tree| trees.contains_key(*tree))
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .cloned()
                    .map(Target::Tree)
                    .collect();
                Lemma::word(word, (!targets.is_empty()).then(|| Entry::new(targets))).into()
            })
            .collect();
    let mut by_frequency: Vec<(usize, Tree)> = trees.into_values().collect();
    by_frequency.sort_by_key(|tree| std::cmp::Reverse(tree.0));
    let all = [Start::new(ROOT).into()]
        .into_iter()
        .chain(by_frequency.into_iter().map(|tree| tree.1.into()))
        .chain(lemmas);
    let grammar = Grammar::from_declarations(all.collect::<Vec<Declaration>>()).map_err(Error::new)?;
    if grammar.faults().is_empty() {
        Ok(grammar)
    } else {
        Err(Error::new(format!("no tree for a sentence's root occurs {least} times")))
    }
}
