//! Any kind of tree as boxes to draw, which is all that the formats see.

use std::collections::HashMap;

use tag_core::model::{NodeKind, Tree};
use tag_core::{Derivation, DerivationNode, Features, Meter, Operation, Stopped};

use crate::wording::printable;

/// Feature lines are broken at about this many characters.
const NOTE_WIDTH: usize = 28;

#[derive(Default)]
pub(crate) struct Node {
    pub(crate) label: String,
    /// Smaller lines under the label: features, or a tree's words.
    pub(crate) notes: Vec<String>,
    pub(crate) is_word: bool,
    pub(crate) depth: usize,
    /// The address at which a tree is attached to its parent.
    pub(crate) address: Option<String>,
    pub(crate) is_adjoined: bool,
    /// Which use of an elementary tree the node belongs to, counted parents first.
    pub(crate) owner: Option<usize>,
}

/// In preorder, so that nothing has to recurse.
pub(crate) struct Picture {
    pub(crate) nodes: Vec<Node>,
    /// Whether the notes are features.
    pub(crate) has_features: bool,
}

/// What it costs to draw a node in some format, with all the copies that are made on the way.
#[derive(Clone, Copy)]
pub(crate) struct Price {
    pub(crate) bytes_per_node: usize,
    pub(crate) bytes_per_letter: usize,
}

impl Price {
    fn charge(self, node: Node, meter: &mut Meter) -> Result<Node, Stopped> {
        let letters: usize =
            [&node.label].into_iter().chain(&node.notes).chain(&node.address).map(String::len).sum();
        let bytes = self.bytes_per_node * (1 + node.notes.len() / 2) + self.bytes_per_letter * letters;
        meter.charge(bytes / 64, size_of::<Node>() + bytes).map(|()| node)
    }
}

fn feature_lines(features: &Features) -> Vec<String> {
    wrapped(features.iter().map(|(path, atoms)| format!("{}={}", path.join("."), atoms.join("|"))))
}

fn wrapped(words: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.map(|word| printable(&word)) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < NOTE_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word),
        }
    }
    lines
}

/// The depth of each node in preorder, from the number of children of each.
fn depths(children: impl Iterator<Item = usize>) -> impl Iterator<Item = usize> {
    children.scan(Vec::new(), |missing: &mut Vec<usize>, children| {
        let depth = missing.len();
        if let Some(siblings) = missing.last_mut() {
            *siblings -= 1;
        }
        missing.push(children);
        while missing.pop_if(|left| *left == 0).is_some() {}
        Some(depth)
    })
}

impl Picture {
    pub(crate) fn derived(
        parse: &Derivation,
        with_features: bool,
        price: Price,
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let tree = parse.try_derived(meter)?;
        #[expect(clippy::mutable_key_type, reason = "a node is hashed by its place, which never changes")]
        let owners: HashMap<DerivationNode, usize> = parse.nodes().zip(0..).collect();
        let nodes = tree.nodes().zip(depths(tree.nodes().map(|node| node.children().count()))).map(
            |(node, depth)| {
                price.charge(
                    Node {
                        label: match printable(node.label().unwrap_or_else(|| node.text())) {
                            text if node.is_inserted() => format!("⟨inserted {text}⟩"),
                            text => text,
                        },
                        notes: if with_features {
                            feature_lines(&node.try_features(meter)?)
                        } else {
                            Vec::new()
                        },
                        is_word: node.label().is_none(),
                        depth,
                        owner: owners.get(&node.origin()).copied(),
                        ..Node::default()
                    },
                    meter,
                )
            },
        );
        Ok(Self { nodes: nodes.collect::<Result<_, _>>()?, has_features: true })
    }

    pub(crate) fn derivation(parse: &Derivation, price: Price, meter: &mut Meter) -> Result<Self, Stopped> {
        let nodes = parse.nodes().zip(depths(parse.nodes().map(|node| node.children().count()))).enumerate();
        let nodes = nodes.map(|(index, (node, depth))| {
            price.charge(
                Node {
                    label: printable(node.name()),
                    notes: Some(node.terminals().collect::<Vec<_>>().join(" "))
                        .filter(|words| !words.is_empty())
                        .map(|words| printable(&words))
                        .into_iter()
                        .collect(),
                    is_word: false,
                    depth,
                    address: node.address().map(|address| {
                        address + &node.position().map(|gap| format!(" gap {gap}")).unwrap_or_default()
                    }),
                    is_adjoined: node.operation().is_some_and(|own| own != Operation::Substitution),
                    owner: Some(index),
                },
                meter,
            )
        });
        Ok(Self { nodes: nodes.collect::<Result<_, _>>()?, has_features: false })
    }

    /// `word` is drawn under the anchor, if the tree has only one.
    pub(crate) fn elementary(tree: &Tree, word: Option<&str>, with_features: bool) -> Self {
        let word =
            word.filter(|_| tree.nodes().iter().filter(|node| node.kind() == NodeKind::Anchor).count() == 1);
        let (mut nodes, features) = (Vec::new(), tag_formats::node_features(tree));
        for ((node, depth), sides) in tree.nodes().iter().zip(tree.depths()).zip(features) {
            let label = match node.kind() {
                NodeKind::Empty => "ε".to_owned(),
                NodeKind::Literal => node.label().to_owned(),
                _ => tag_formats::node_head(node),
            };
            let sides = ["top", "bottom"].into_iter().zip(sides).filter(|_| with_features);
            let notes = sides
                .filter_map(|(side, text)| Some(format!("{side} {}", text?)))
                .flat_map(|text| wrapped(text.split(' ').map(str::to_owned)));
            let is_word = node.is_text();
            nodes.push(Node {
                label: printable(&label),
                notes: notes.collect(),
                is_word,
                depth,
                ..Node::default()
            });
            if let Some(word) = word.filter(|_| node.kind() == NodeKind::Anchor) {
                nodes.push(Node {
                    label: printable(word),
                    is_word: true,
                    depth: depth + 1,
                    ..Node::default()
                });
            }
        }
        Self { nodes, has_features: true }
    }

    /// The parent of each node.
    pub(crate) fn parents(&self) -> Vec<Option<usize>> {
        let mut path = Vec::new();
        let parent = |(index, node): (usize, &Node)| {
            path.truncate(node.depth);
            path.push(index);
            node.depth.checked_sub(1).map(|depth| path[depth])
        };
        self.nodes.iter().enumerate().map(parent).collect()
    }

    /// How many brackets close after each node, its own included.
    pub(crate) fn closings(&self) -> impl Iterator<Item = (&Node, usize)> {
        let next_depths = self.nodes.iter().skip(1).map(|next| next.depth).chain([0]);
        self.nodes.iter().zip(next_depths).map(|(node, next)| (node, node.depth + 1 - next))
    }
}
