//! Elementary trees as rows: equations, weight, then five numbers for each node in preorder.

use super::model::{self, NodeKind, Weight};
use super::{Name, Record, Store, Word, decode_weight, encode_weight};
use crate::store::NONE;

const HEADER: usize = 3;
const KINDS: [NodeKind; 8] = {
    use NodeKind::{Anchor, Bare, Empty, Foot, Inner, Literal, Sister, Substitution};
    [Inner, Bare, Substitution, Foot, Anchor, Literal, Empty, Sister]
};
const OBLIGATORY: u32 = 8;
const NO_ADJUNCTION: u32 = 16;

/// A child of an alternative or of a hidden tree.
#[derive(Clone, Copy, Debug)]
pub(super) enum RuleLeaf {
    Literal(Word),
    /// A token if there is one of that name, else a substitution node.
    Name(Name),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tree<'a> {
    pub(crate) name: Name,
    row: &'a [u32],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub(crate) kind: NodeKind,
    /// A [`Word`] for a literal, nothing for an empty leaf, else a [`Name`].
    text: u32,
    own_name: Name,
    /// Whether some tree may adjoin, if the node is of a kind that takes adjunction.
    pub(crate) open: bool,
    pub(crate) obligatory: bool,
    /// The only trees that may adjoin, if there is such a list.
    pub(crate) allowed: Record,
    /// The preorder index after the node's last descendant.
    pub(crate) end: u32,
}

impl Node {
    #[inline]
    fn decode(&[flags, text, name, allowed, end]: &[u32; 5]) -> Self {
        Self {
            kind: KINDS[(flags % OBLIGATORY) as usize],
            text,
            own_name: Name(name),
            open: flags & NO_ADJUNCTION == 0 && flags % OBLIGATORY != NodeKind::Sister as u32,
            obligatory: flags & OBLIGATORY != 0,
            allowed: Record(allowed),
            end,
        }
    }

    /// `Name::NONE` for a literal or an empty leaf.
    pub(crate) fn label(&self) -> Name {
        if self.kind == NodeKind::Literal { Name::NONE } else { Name(self.text) }
    }

    pub(crate) fn literal(&self) -> Option<Word> {
        (self.kind == NodeKind::Literal).then_some(Word(self.text))
    }

    /// What equations and entries call the node.
    pub(crate) fn name(&self) -> Name {
        self.own_name.present().unwrap_or(self.label())
    }
}

impl<'a> Tree<'a> {
    pub(crate) fn features(self) -> Record {
        Record(self.row[0])
    }

    pub(crate) fn weight(self) -> Weight {
        decode_weight(self.row[1], self.row[2])
    }

    pub(crate) fn len(self) -> u32 {
        ((self.row.len() - HEADER) / 5) as u32
    }

    #[inline]
    pub(crate) fn node(self, index: u32) -> Node {
        Node::decode(&self.row[HEADER..].as_chunks().0[index as usize])
    }

    pub(crate) fn root(self) -> Node {
        self.node(0)
    }

    pub(crate) fn nodes(self) -> impl Iterator<Item = (u32, Node)> + 'a {
        (0..).zip(self.row[HEADER..].as_chunks().0.iter().map(Node::decode))
    }

    pub(crate) fn children(self, parent: u32) -> impl Iterator<Item = u32> + 'a {
        let end = self.node(parent).end;
        let within = move |index: u32| (index < end).then_some(index);
        std::iter::successors(within(parent + 1), move |&child| within(self.node(child).end))
    }

    pub(crate) fn anchors(self) -> impl Iterator<Item = u32> + 'a {
        self.of_kind(NodeKind::Anchor)
    }

    #[inline]
    fn of_kind(self, kind: NodeKind) -> impl Iterator<Item = u32> + 'a {
        let nodes = self.row[HEADER..].as_chunks::<5>().0;
        (0..nodes.len() as u32).filter(move |&index| nodes[index as usize][0] % OBLIGATORY == kind as u32)
    }

    pub(crate) fn foot(self) -> Option<u32> {
        self.of_kind(NodeKind::Foot).next()
    }

    pub(crate) fn is_sister(self) -> bool {
        self.root().kind == NodeKind::Sister
    }

    pub(crate) fn node_named(self, name: Name) -> Option<u32> {
        self.nodes().find(|(_, node)| node.name() == name).map(|(index, _)| index)
    }

    /// The Gorn address of a node: `0` for the root, then `2`, `2.1`.
    pub(crate) fn address(self, target: u32) -> String {
        let (mut steps, mut here) = (Vec::new(), 0);
        while let Some((rank, child)) = (1u32..)
            .zip(self.children(here))
            .find(|&(_, child)| (child..self.node(child).end).contains(&target))
        {
            steps.push(rank.to_string());
            here = child;
        }
        if steps.is_empty() { "0".to_owned() } else { steps.join(".") }
    }
}

impl Store {
    #[inline]
    pub(crate) fn tree(&self, name: Name) -> Option<Tree<'_>> {
        let row = self.trees.get(name.0);
        (!row.is_empty()).then_some(Tree { name, row })
    }

    /// A tree that the table or a derivation refers to.
    #[inline]
    pub(crate) fn known_tree(&self, name: Name) -> Tree<'_> {
        Tree { name, row: self.trees.get(name.0) }
    }

    pub(crate) fn trees(&self) -> impl Iterator<Item = Tree<'_>> {
        self.trees.iter().map(|(name, row)| Tree { name: Name(name), row })
    }

    /// Whether a leaf stands for a `token`.
    pub(crate) fn is_token_leaf(&self, node: &Node) -> bool {
        node.kind == NodeKind::Bare && self.is_token(node.label())
    }

    /// Whether a node is of a kind that can take an adjunction.
    pub(crate) fn is_inner(&self, node: &Node) -> bool {
        matches!(node.kind, NodeKind::Inner | NodeKind::Anchor | NodeKind::Bare | NodeKind::Sister)
            && !self.is_token_leaf(node)
    }

    /// Whether a derivation decides, at this node, if a tree adjoins.
    pub(crate) fn is_site(&self, node: &Node) -> bool {
        (node.open || node.obligatory) && self.is_inner(node) && node.kind != NodeKind::Sister
    }

    pub(super) fn declare_tree(&mut self, tree: &model::Tree, features: Record) {
        let name = self.claim_name(&tree.name);
        self.release_items(name);
        let mut row = vec![features.0];
        row.extend(encode_weight(tree.weight));
        // Nodes whose descendants are still to come, with the number of children that each lacks.
        let mut open: Vec<(usize, usize)> = Vec::new();
        for (index, node) in tree.nodes.iter().enumerate() {
            let encoded = self.encode_node(node);
            row.extend(encoded);
            open.push((index, node.children));
            while let Some(&(done, 0)) = open.last() {
                row[HEADER + done * 5 + 4] = index as u32 + 1;
                open.pop();
                if let Some((_, missing)) = open.last_mut() {
                    *missing -= 1;
                }
            }
        }
        self.trees.set(name.0, &row);
        self.count_sister(name, 1);
    }

    pub(super) fn set_features(&mut self, tree: Name, features: Record) {
        let row = [&[features.0], &self.trees.get(tree.0)[1..]].concat();
        self.trees.set(tree.0, &row);
    }

    pub(super) fn declare_flat_tree(
        &mut self,
        name: Name,
        label: Name,
        is_site: bool,
        leaves: &[RuleLeaf],
        weight: Weight,
    ) {
        let root = NodeKind::Inner as u32 | (NO_ADJUNCTION * u32::from(!is_site));
        let mut row =
            [&[NONE][..], &encode_weight(weight), &[root, label.0, NONE, NONE, leaves.len() as u32 + 1]]
                .concat();
        for (end, leaf) in (2..).zip(leaves) {
            let (kind, text) = match *leaf {
                RuleLeaf::Literal(word) => (NodeKind::Literal, word.0),
                RuleLeaf::Name(name) if self.is_token(name) => (NodeKind::Bare, name.0),
                RuleLeaf::Name(name) => (NodeKind::Substitution, name.0),
            };
            row.extend([kind as u32, text, NONE, NONE, end]);
        }
        self.trees.set(name.0, &row);
    }

    /// Rules that were declared before a token took its name for a label.
    pub(super) fn make_token_in_rules(&mut self, token: Name) {
        let lowered = self.rules.alternatives.iter().chain(self.rules.hidden.iter());
        for tree in lowered.map(|(tree, _)| tree).collect::<Vec<_>>() {
            let mut row = self.trees.get(tree).to_vec();
            for node in row[HEADER..].as_chunks_mut::<5>().0 {
                if node[..2] == [NodeKind::Substitution as u32, token.0] {
                    node[0] = NodeKind::Bare as u32;
                }
            }
            self.trees.set(tree, &row);
        }
    }

    fn encode_node(&mut self, node: &model::Node) -> [u32; 5] {
        let text = match node.kind {
            NodeKind::Literal => self.intern_word(&node.label).0,
            NodeKind::Empty => NONE,
            _ => self.intern_name(&node.label).0,
        };
        let name = node.name.as_ref().map_or(Name::NONE, |name| self.intern_name(name));
        let mut allowed = self.intern_names(node.allowed.as_deref().unwrap_or_default());
        allowed.sort_unstable();
        allowed.dedup();
        let closed = node.allowed.as_ref().is_some_and(Vec::is_empty);
        let flags = node.kind as u32
            | (OBLIGATORY * u32::from(node.obligatory))
            | (NO_ADJUNCTION * u32::from(closed));
        [flags, text, name.0, self.intern_record(&allowed).0, 0]
    }

    pub(super) fn export_nodes(&self, tree: Tree) -> Vec<model::Node> {
        let export = |(index, node): (u32, Node)| {
            let mut allowed = self.export_names(self.record(node.allowed));
            allowed.sort();
            model::Node {
                kind: if self.is_hidden_label(node.label()) { NodeKind::Item } else { node.kind },
                label: node
                    .literal()
                    .map_or_else(|| self.name(node.label()), |word| self.word(word))
                    .to_owned(),
                name: node.own_name.present().map(|name| self.name(name).to_owned()),
                allowed: ((!node.open && node.kind != NodeKind::Sister) || !allowed.is_empty())
                    .then_some(allowed),
                obligatory: node.obligatory,
                children: tree.children(index).count(),
            }
        };
        tree.nodes().map(export).collect()
    }

    pub(crate) fn export_tree(&self, tree: Tree) -> model::Tree {
        model::Tree {
            name: self.name(tree.name).to_owned(),
            nodes: self.export_nodes(tree),
            features: self.export_equations(tree.features()),
            weight: tree.weight(),
        }
    }
}
