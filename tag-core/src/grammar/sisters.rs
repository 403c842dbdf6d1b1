//! Sister trees. Each gap between the children of a site is a repetition of the sister trees with the site's label, and
//! is lowered as that of a rule is: to a hidden list that is empty, or a list and one more tree.

use super::model::{Equation, Path, Side, Slot, Weight};
use super::rules::HIDDEN;
use super::tree::RuleLeaf;
use super::{Name, Node, Store, Tree};

/// The hidden labels for the sister trees of one label.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SisterLabels {
    /// What fills a gap.
    pub(crate) list: Name,
    /// What the table has at the root of each of the trees.
    pub(crate) one: Name,
}

impl Store {
    pub(crate) fn has_sisters(&self) -> bool {
        self.rules.sisters.len() > 0
    }

    pub(crate) fn has_same_sisters(&self, other: &Self) -> bool {
        let (own, other) = (&self.rules.sisters, &other.rules.sisters);
        own.changed_since(other).into_iter().all(|label| own.count(label).min(other.count(label)) > 0)
    }

    #[inline]
    pub(crate) fn sister_labels(&self, label: Name) -> Option<SisterLabels> {
        let &[_, list, one] = self.rules.sisters.get(label.0).first_chunk()?;
        Some(SisterLabels { list: Name(list), one: Name(one) })
    }

    /// The label of what fills a node's gaps, if it has any.
    #[inline]
    pub(crate) fn gap_label(&self, node: &Node) -> Option<Name> {
        self.sister_labels(node.label())
            .filter(|_| node.open && self.is_inner(node))
            .map(|labels| labels.list)
    }

    /// The label of the list that a tree without a foot is in.
    pub(crate) fn root_label(&self, tree: Tree) -> Name {
        let label = tree.root().label();
        self.sister_labels(label).filter(|_| tree.is_sister()).map_or(label, |labels| labels.one)
    }

    /// Call it with 1 after a tree is declared, and with -1 before it goes.
    pub(super) fn count_sister(&mut self, tree: Name, change: i32) {
        let Some(label) = self.tree(tree).filter(|tree| tree.is_sister()).map(|tree| tree.root().label())
        else {
            return;
        };
        let text = format!("{HIDDEN}{}*", self.name(label));
        let names = [
            format!("{text}…{HIDDEN}"),
            format!("{text}{HIDDEN}"),
            format!("{text}…{HIDDEN}0"),
            format!("{text}…{HIDDEN}1"),
        ];
        let [list, one, empty, longer] = names.map(|name| Name(self.names.intern(name.as_bytes())));
        let count = self.rules.sisters.count(label.0).saturating_add_signed(change);
        let row = [count, list.0, one.0];
        self.rules.sisters.set(label.0, if count > 0 { &row } else { &[] });
        for (index, tree, leaves) in [(0, empty, &[][..]), (1, longer, &[list, one].map(RuleLeaf::Name))] {
            self.rules.hidden.set(tree.0, &[index][..usize::from(count > 0)]);
            match count {
                0 => self.trees.set(tree.0, &[]),
                _ => self.declare_flat_tree(tree, list, false, leaves, Weight::default()),
            }
        }
        if count > 0 {
            // The site's bottom reaches each root's top.
            let top = |node| Path::whole(Slot::Node(node, Side::Top));
            let features = self.intern_equations(&[1, 2].map(|child| Equation::Link(top(0), top(child))));
            self.set_features(longer, features);
        }
    }
}
