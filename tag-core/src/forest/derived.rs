//! The derived tree: the phrase structure that a derivation builds.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::derivation::{Place, fold_tree};
use super::{Children, Derivation, DerivationNode, NameId, Role, Solution, slots_of};
use crate::features::Features;
use crate::grammar::Name;
use crate::grammar::declaration::NodeKind;
use crate::store::NONE;

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// `Name::NONE` for a token.
    label: Name,
    /// The use of a tree that gives the node its children, and the node there.
    origin: Place,
    node: u32,
    /// The preorder index after the last descendant.
    end: u32,
    tokens: [u32; 2],
}

/// The phrase-structure tree of one [`Derivation`]. Its leaves are the sentence's tokens.
///
/// It displays in Penn Treebank brackets. Nothing about it recurses, so it may be as deep as the input is long.
/// Two derived trees are equal if they have the same shape, labels and tokens.
#[derive(Clone)]
pub struct DerivedTree {
    derivation: Derivation,
    /// In preorder.
    entries: Vec<Entry>,
    solution: OnceLock<Solution>,
}

/// A node of one use of a tree, and the site that waits for that tree's foot.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    tree_use: DerivationNode<'a>,
    node: u32,
    waiting_site: u32,
}

enum Task<'a> {
    Above(Cursor<'a>),
    Below(Cursor<'a>),
    Close(usize),
}

impl DerivedTree {
    pub(super) fn new(derivation: Derivation) -> Self {
        let (mut entries, mut sites, mut position) = (Vec::<Entry>::new(), Vec::new(), 0);
        // By tree and node: the slot of its terminal or substitution, and the slot of its adjunction.
        let mut layouts: FxHashMap<Name, Vec<[u32; 2]>> = FxHashMap::default();
        let mut tasks =
            vec![Task::Above(Cursor { tree_use: derivation.root(), node: 0, waiting_site: NONE })];
        while let Some(task) = tasks.pop() {
            let cursor = match task {
                Task::Above(cursor) | Task::Below(cursor) => cursor,
                Task::Close(index) => {
                    (entries[index].end, entries[index].tokens[1]) = (entries.len() as u32, position);
                    continue;
                }
            };
            let (tree_use, tree) = (cursor.tree_use, cursor.tree_use.tree());
            let (node, store) = (tree.node(cursor.node), tree_use.store());
            let layout = layouts.entry(tree.name).or_insert_with(|| {
                let mut layout = vec![[NONE; 2]; tree.len() as usize];
                for (slot, (node, role)) in (0..).zip(slots_of(store, tree)) {
                    layout[node as usize][usize::from(role == Role::Adjunction)] = slot;
                }
                layout
            });
            let [own, adjunction] =
                layout[cursor.node as usize].map(|slot| (slot != NONE).then_some(slot as usize));
            let root_of = |tree_use, waiting_site| Task::Above(Cursor { tree_use, node: 0, waiting_site });
            if let (Task::Above(_), Some(adjoined)) =
                (&task, adjunction.and_then(|slot| tree_use.child_in(slot)))
            {
                sites.push(cursor);
                tasks.push(root_of(adjoined, sites.len() as u32 - 1));
            } else if let Some(substituted) = own.and_then(|slot| tree_use.child_in(slot)) {
                tasks.push(root_of(substituted, NONE));
            } else if node.kind == NodeKind::Foot {
                tasks.push(Task::Below(sites[cursor.waiting_site as usize]));
            } else {
                let entry = Entry {
                    label: Name::NONE,
                    origin: tree_use.place,
                    node: cursor.node,
                    end: 0,
                    tokens: [position; 2],
                };
                if store.is_inner(&node) {
                    tasks.push(Task::Close(entries.len()));
                    entries.push(Entry { label: node.label(), ..entry });
                    let first = tasks.len();
                    tasks.extend(
                        tree.children(cursor.node).map(|node| Task::Above(Cursor { node, ..cursor })),
                    );
                    tasks[first..].reverse();
                }
                if own.is_some_and(|slot| tree_use.slots()[slot].as_token().is_some()) {
                    position += 1;
                    entries.push(Entry {
                        end: entries.len() as u32 + 1,
                        tokens: [position - 1, position],
                        ..entry
                    });
                }
            }
        }
        Self { derivation: derivation.clone(), entries, solution: OnceLock::new() }
    }

    /// The node with the start label.
    pub fn root(&self) -> DerivedNode<'_> {
        DerivedNode { tree: self, index: 0 }
    }

    /// Every node, parents first.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = DerivedNode<'_>> {
        (0..self.entries.len()).map(|index| DerivedNode { tree: self, index })
    }

    /// Builds a value bottom-up, without recursion: `build` gets each node and the values of its children.
    pub fn fold<'a, T>(&'a self, build: impl FnMut(DerivedNode<'a>, Children<'_, T>) -> T) -> T {
        let next_child = |node: DerivedNode<'a>, passed: &mut u32| {
            let index =
                Some(node.index + 1 + *passed as usize).filter(|&index| index < node.entry().end as usize)?;
            *passed += self.entries[index].end - index as u32;
            Some(DerivedNode { index, ..node })
        };
        fold_tree(self.root(), next_child, build)
    }
}

impl PartialEq for DerivedTree {
    fn eq(&self, other: &Self) -> bool {
        fn key(node: DerivedNode<'_>) -> (u32, Result<&str, &str>) {
            (node.entry().end, node.label().ok_or_else(|| node.text()))
        }
        self.nodes().map(key).eq(other.nodes().map(key))
    }
}

impl Eq for DerivedTree {}

fn write_escaped(f: &mut fmt::Formatter<'_>, text: &str, is_label: bool) -> fmt::Result {
    text.chars().try_for_each(|c| match c {
        '(' => f.write_str("-LRB-"),
        ')' => f.write_str("-RRB-"),
        _ if c.is_whitespace() && (is_label || c != ' ') => f.write_str("_"),
        _ => fmt::Write::write_char(f, c),
    })
}

impl fmt::Display for DerivedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut open_ends = Vec::new();
        for node in self.nodes() {
            f.write_str(if node.index > 0 { " " } else { "" })?;
            if node.label().is_some() {
                f.write_str("(")?;
                open_ends.push(node.entry().end as usize);
            }
            write_escaped(f, node.label().unwrap_or_else(|| node.text()), node.label().is_some())?;
            while open_ends.pop_if(|end| *end == node.index + 1).is_some() {
                f.write_str(")")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for DerivedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DerivedTree({self})")
    }
}

/// A node of a [`DerivedTree`]: a labelled phrase, or a token.
#[derive(Clone, Copy)]
pub struct DerivedNode<'a> {
    tree: &'a DerivedTree,
    index: usize,
}

impl<'a> DerivedNode<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index]
    }

    fn packed(self) -> &'a super::Packed {
        &self.tree.derivation.0.packed
    }

    /// The label; `None` for a token. In a generated module, `Label::of(node)` gives it as an enum.
    pub fn label(self) -> Option<&'a str> {
        self.entry().label.present().map(|label| self.packed().store.name(label))
    }

    /// The children, from left to right. Empty leaves are left out.
    pub fn children(self) -> impl Iterator<Item = Self> {
        let end = self.entry().end as usize;
        let within = move |index: usize| (index < end).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.entry().end as usize))
    }

    /// The use of an elementary tree that the node comes from. Where two trees meet in one node, that is the
    /// one that gives it its children.
    pub fn origin(self) -> DerivationNode<'a> {
        self.tree.derivation.node(self.entry().origin)
    }

    /// The tokens below the node.
    pub fn token_range(self) -> Range<usize> {
        let [start, end] = self.entry().tokens;
        start as usize..end as usize
    }

    /// The bytes of [`token_range`](Self::token_range) in the input.
    pub fn span(self) -> Range<usize> {
        self.packed().input.span(self.token_range())
    }

    /// The text of [`token_range`](Self::token_range).
    pub fn text(self) -> &'a str {
        self.packed().input.text_of(self.token_range())
    }

    /// The node's features once everything is unified. A token has none, nor has any node if the parser
    /// ignores features.
    pub fn features(self) -> Features<'a> {
        if self.label().is_none() || !self.packed().unified {
            return Features::default();
        }
        let solution = self.tree.solution.get_or_init(|| Solution::new(&self.tree.derivation));
        solution.features(self.origin(), self.entry().node)
    }

    #[doc(hidden)]
    pub fn name_id(self) -> NameId<'a> {
        NameId { store: &self.packed().store, name: self.entry().label }
    }
}

impl fmt::Debug for DerivedNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "DerivedNode({} over {:?})",
            self.label().unwrap_or_else(|| self.text()),
            self.token_range()
        )
    }
}
