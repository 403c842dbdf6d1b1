//! The derived tree: the phrase structure that a derivation builds.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use super::derivation::Place;
use super::fold::fold_tree;
use super::{Children, Derivation, DerivationNode, NameId, Solution, Spot, Visit, walk};
use crate::features::Features;
use crate::grammar::Name;
use crate::grammar::model::NodeKind;
use crate::limits::{Meter, Stopped};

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

impl DerivedTree {
    pub(super) fn new(derivation: &Derivation, meter: &mut Meter) -> Result<Self, Stopped> {
        // For all that the walk has entered, its entry if it has one.
        let (mut entries, mut entered, mut position) = (Vec::<Entry>::new(), Vec::new(), 0);
        // The uses of the open phrases. The token of a hidden tree belongs to the last.
        let mut origins = Vec::new();
        walk(derivation, |visit| {
            let entry = |Spot { tree_use, node }, label, end: usize, tokens| Entry {
                label,
                origin: tree_use.place,
                node,
                end: end as u32,
                tokens,
            };
            match visit {
                Visit::Phrase(spot)
                    if spot.tree_use.is_hidden()
                        || spot.tree_use.tree().node(spot.node).kind == NodeKind::Sister =>
                {
                    entered.push(None)
                }
                Visit::Phrase(spot) => {
                    origins.push(spot.tree_use.place);
                    entered.push(Some(entries.len() as u32));
                    entries.push(entry(spot, spot.tree_use.tree().node(spot.node).label(), 0, [position; 2]));
                }
                Visit::Terminal(_, None) => {}
                Visit::Terminal(spot, Some(_)) => {
                    position += 1;
                    let token = entry(spot, Name::NONE, entries.len() + 1, [position - 1, position]);
                    entries.push(Entry {
                        origin: origins
                            .last()
                            .copied()
                            .filter(|_| spot.tree_use.is_hidden())
                            .unwrap_or(token.origin),
                        ..token
                    });
                }
                Visit::Leave => {
                    if let Some(index) = entered.pop().flatten().map(|index| index as usize) {
                        origins.pop();
                        (entries[index].end, entries[index].tokens[1]) = (entries.len() as u32, position);
                    }
                    return Ok(());
                }
                Visit::Substitution(..) | Visit::Gap(_) | Visit::Adjunction(..) | Visit::Foot { .. } => {
                    entered.push(None)
                }
            }
            // The walk's own stack takes about as much again.
            meter.charge(1, 2 * size_of::<Entry>())
        })?;
        Ok(Self { derivation: derivation.clone(), entries, solution: OnceLock::new() })
    }

    /// The node with the start label.
    pub fn root(&self) -> DerivedNode<'_> {
        DerivedNode { tree: self, index: 0 }
    }

    /// The node at this place among [`nodes`](Self::nodes).
    pub fn node(&self, index: usize) -> Option<DerivedNode<'_>> {
        (index < self.entries.len()).then_some(DerivedNode { tree: self, index })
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
        fold_tree(self.root(), next_child, |_| false, build)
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

fn write_escaped(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    text.chars().try_for_each(|c| match c {
        '(' => f.write_str("-LRB-"),
        ')' => f.write_str("-RRB-"),
        _ if c.is_whitespace() => f.write_str("_"),
        _ => fmt::Write::write_char(f, c),
    })?;
    // Readers take a backslash and a bracket for an escape.
    f.write_str(if text.ends_with('\\') { " " } else { "" })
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
            write_escaped(f, node.label().unwrap_or_else(|| node.text()))?;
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
        let (input, tokens) = (&self.packed().input, self.token_range());
        if self.entry().label == Name::NONE { input.token(tokens.start) } else { input.text_of(tokens) }
    }

    /// Whether it is a token that [`Parser::recover`](crate::Parser::recover) put in.
    pub fn is_inserted(self) -> bool {
        self.entry().label == Name::NONE && self.packed().input.is_inserted(self.token_range().start)
    }

    /// The node's features once everything is unified. A token has none, nor has any node if the parser
    /// ignores features.
    pub fn features(self) -> Features<'a> {
        Meter::unlimited(|meter| self.try_features(meter))
    }

    /// Like [`features`](Self::features), under a meter. The first call unifies those of the whole tree.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn try_features(self, meter: &mut Meter) -> Result<Features<'a>, Stopped> {
        if self.label().is_none() || !self.packed().unified {
            return Ok(Features::default());
        }
        let solution = match self.tree.solution.get() {
            Some(solution) => solution,
            None => {
                let solution = Solution::new(&self.tree.derivation, meter)?;
                self.tree.solution.get_or_init(|| solution)
            }
        };
        let features = solution.features(self.origin(), self.entry().node);
        meter.charge(features.iter().map(|(path, _)| path.len()).sum(), 0)?;
        Ok(features)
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
