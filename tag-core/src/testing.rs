//! Small grammars for unit tests, which cannot use `tag-formats`: that links to another build of this crate.

use crate::driver::{Context, Driver};
use crate::engine::Source;
use crate::limits::Meter;
use crate::model::{Declaration, Entry, Lemma, Node, Tree};
use crate::{Grammar, Parser};

/// The paper's grammar, whose sentences are `a`ⁿ `e` `c`ⁿ.
pub(crate) const PAPER: [&str; 2] = ["alpha: S { e }", "beta: S@NA { a S { S* c } }"];

/// A tree in the grammar language, but with spaces around braces, and with literals in lower case and unquoted.
pub(crate) fn tree(text: &str) -> Tree {
    let (name, shape) = text.split_once(": ").unwrap();
    let (mut nodes, mut parents) = (Vec::<Node>::new(), Vec::new());
    for word in shape.split(' ') {
        match word {
            "{" => parents.push(nodes.len() - 1),
            "}" => drop(parents.pop()),
            _ => {
                parents.last().into_iter().for_each(|&parent| nodes[parent].children += 1);
                nodes.push(node(word));
            }
        }
    }
    Tree::from_preorder(name, nodes)
}

fn node(word: &str) -> Node {
    match word.split_at(word.find(['!', '*', '+', '@']).unwrap_or(word.len())) {
        _ if !word.starts_with(char::is_uppercase) => Node::literal(word),
        (label, "!") => Node::substitution(label),
        (label, "*") => Node::foot(label),
        (label, "+") => Node::anchor(label),
        (label, "@NA") => Node::inner(label).without_adjunction(),
        (label, _) => Node::inner(label),
    }
}

/// The word that anchors all of `trees`.
pub(crate) fn word(word: &str, trees: &[&str]) -> Declaration {
    Lemma::word(word, trees.iter().map(|&tree| Entry::tree(tree))).into()
}

pub(crate) fn parser(trees: &[&str], more: impl IntoIterator<Item = Declaration>) -> Parser {
    let trees = trees.iter().map(|text| tree(text).into());
    Parser::new(Grammar::from_declarations(trees.chain(more)).unwrap()).unwrap()
}

/// Lends `work` the driver, with `text` tokenised and looked up.
pub(crate) fn driving<T>(
    parser: &Parser,
    text: &str,
    work: impl FnOnce(Context, &mut Driver, &mut Meter) -> T,
) -> T {
    let engine = &parser.engine;
    engine.with_scratch(&mut parser.meter(), |scratch, meter| {
        let sentence = engine.tokenise(Source::Text(text), scratch, meter).unwrap();
        engine.look_up(&sentence, scratch, meter).unwrap();
        engine.drive(&sentence, scratch, |context, driver| work(context, driver, meter))
    })
}
