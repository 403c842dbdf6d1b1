//! One derivation: which trees were used, and where each went.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::fold::{Children, fold_tree};
use super::graph::{Head, ROW_HEADER, Yield};
use super::slots::{Role, slots_of};
use super::{DerivedTree, Meaning, NameId, Packed};
use crate::features::Lexical;
use crate::grammar::{Store, StoredStatement, Tree};
use crate::limits::{Meter, Stopped};
use crate::store::ids;

/// How a tree is attached to its parent in a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// An initial tree fills a substitution node.
    Substitution,
    /// An auxiliary tree is spliced in at an inner node.
    Adjunction,
    /// The children of a sister tree are inserted among those of an inner node.
    Sister,
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Substitution => "substitution",
            Self::Adjunction => "adjunction",
            Self::Sister => "sister",
        })
    }
}

#[derive(Debug)]
pub(super) struct Rows {
    pub(super) packed: Arc<Packed>,
    /// The rows that continue those of the forest.
    own: Vec<Yield>,
    root: Place,
    attachments: OnceLock<FxHashMap<Place, Attachment>>,
    /// What a guide has made of its weight.
    guided_weight: Option<f64>,
}

/// Where a use is attached.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Attachment {
    parent: Place,
    /// The parent's slot that it is in, perhaps below hidden trees.
    slot: u32,
    /// How many children of the parent's own come before it.
    rank: u32,
}

ids! {
    /// Where the row of a use starts.
    Place;
}

/// One derivation of a sentence. A clone shares its data.
///
/// It displays as nested trees with their words and addresses: `likes[likes](1: name[Kim], 2.2: name[Lee])`.
/// Two derivations are equal if they use the same trees and words in the same places.
#[derive(Clone)]
pub struct Derivation(pub(super) Arc<Rows>);

impl Derivation {
    pub(super) fn new(packed: Arc<Packed>, own: Vec<Yield>, root: usize, guided_weight: Option<f64>) -> Self {
        Self(Arc::new(Rows {
            packed,
            own,
            root: Place(root as u32),
            attachments: OnceLock::new(),
            guided_weight,
        }))
    }

    pub(crate) fn packed(&self) -> &Packed {
        &self.0.packed
    }

    /// The use of the initial tree that the sentence starts from.
    pub fn root(&self) -> DerivationNode<'_> {
        self.node(self.0.root)
    }

    #[inline]
    pub(super) fn node(&self, place: Place) -> DerivationNode<'_> {
        let (shared, row) = (&self.0.packed.graph.rows, place.index());
        let rest = if row < shared.len() { &shared[row..] } else { &self.0.own[row - shared.len()..] };
        DerivationNode { derivation: self, row: &rest[..ROW_HEADER + rest[3].0 as usize], place }
    }

    /// Builds the phrase-structure tree.
    pub fn derived(&self) -> DerivedTree {
        Meter::unlimited(|meter| self.try_derived(meter))
    }

    /// Like [`derived`](Self::derived), under a meter.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn try_derived(&self, meter: &mut Meter) -> Result<DerivedTree, Stopped> {
        DerivedTree::new(self, meter)
    }

    /// What its trees and words mean together. It is empty if they mean nothing, or if the parser ignores features.
    pub fn meaning(&self) -> Meaning {
        Meter::unlimited(|meter| self.try_meaning(meter))
    }

    /// Like [`meaning`](Self::meaning), under a meter.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn try_meaning(&self, meter: &mut Meter) -> Result<Meaning, Stopped> {
        Meaning::new(self, meter)
    }

    /// Every use of a tree, parents first.
    pub fn nodes(&self) -> impl Iterator<Item = DerivationNode<'_>> {
        let mut pending = vec![self.root()];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children().rev());
            Some(node)
        })
    }

    /// The product of the weights of its trees and words, and of what a [`Guide`](crate::Guide) says.
    pub fn weight(&self) -> f64 {
        self.0
            .guided_weight
            .unwrap_or_else(|| self.nodes().map(|node| self.0.packed.weight(node.head())).product())
    }

    /// Builds a value bottom-up, without recursion: `build` gets each node and the values of its
    /// [children](DerivationNode::children).
    pub fn fold<'a, T>(&'a self, build: impl FnMut(DerivationNode<'a>, Children<'_, T>) -> T) -> T {
        if self.0.packed.store.has_hidden_trees() {
            return self.fold_splicing(DerivationNode::is_hidden, build);
        }
        self.fold_with_hidden(build)
    }

    /// Like [`fold`](Self::fold), and also visits the trees that groups and repetitions are lowered to.
    pub(crate) fn fold_with_hidden<'a, T>(
        &'a self,
        build: impl FnMut(DerivationNode<'a>, Children<'_, T>) -> T,
    ) -> T {
        if self.0.packed.graph.rows_are_in_postorder && self.0.own.is_empty() {
            return self.fold_in_row_order(build);
        }
        self.fold_splicing(|_| false, build)
    }

    fn fold_splicing<'a, T>(
        &'a self,
        is_spliced: impl Fn(DerivationNode<'a>) -> bool,
        build: impl FnMut(DerivationNode<'a>, Children<'_, T>) -> T,
    ) -> T {
        let next_child = |node: DerivationNode<'a>, slot: &mut u32| {
            *slot +=
                1 + node.slots()[*slot as usize..].iter().position(|value| value.as_row().is_some())? as u32;
            node.child_in(*slot as usize - 1)
        };
        fold_tree(self.root(), next_child, is_spliced, build)
    }

    /// Reads the rows from first to last, which is far quicker than walking down from the root.
    #[inline]
    fn fold_in_row_order<'a, T>(
        &'a self,
        mut build: impl FnMut(DerivationNode<'a>, Children<'_, T>) -> T,
    ) -> T {
        let (mut values, mut place) = (Vec::new(), Place(0));
        loop {
            let node = self.node(place);
            let first_value =
                values.len() - node.slots().iter().filter(|slot| slot.as_row().is_some()).count();
            let value = build(node, Children(values.drain(first_value..)));
            if place == self.0.root {
                return value;
            }
            values.push(value);
            place.0 += node.row.len() as u32;
        }
    }
}

impl PartialEq for Derivation {
    fn eq(&self, other: &Self) -> bool {
        fn key(node: DerivationNode<'_>) -> (&str, Option<[u32; 2]>, usize, Vec<&str>) {
            (
                node.name(),
                node.attachment().map(|(_, own)| [own.slot, own.rank]),
                node.children().count(),
                node.terminals().collect(),
            )
        }
        self.nodes().map(key).eq(other.nodes().map(key))
    }
}

impl Eq for Derivation {}

impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // For each open bracket, how many children are still to come.
        let mut open: Vec<usize> = Vec::new();
        for node in self.nodes() {
            if let Some(address) = node.address() {
                write!(f, "{address}: ")?;
            }
            f.write_str(node.name())?;
            let words: Vec<&str> = node.words().collect();
            if !words.is_empty() {
                write!(f, "[{}]", words.join(" "))?;
            }
            let children = node.children().count();
            if children > 0 {
                open.push(children);
                f.write_str("(")?;
                continue;
            }
            while let Some(left) = open.pop() {
                if left > 1 {
                    open.push(left - 1);
                    f.write_str(", ")?;
                    break;
                }
                f.write_str(")")?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Derivation({self})")
    }
}

/// One use of an elementary tree in a [`Derivation`]. Two are equal if they are the same use.
#[derive(Clone, Copy)]
pub struct DerivationNode<'a> {
    derivation: &'a Derivation,
    row: &'a [Yield],
    pub(super) place: Place,
}

impl<'a> DerivationNode<'a> {
    #[inline]
    fn packed(self) -> &'a Packed {
        &self.derivation.0.packed
    }

    #[inline]
    fn head(self) -> Head {
        Head(self.row[0].0)
    }

    pub(crate) fn store(self) -> &'a Store {
        &self.packed().store
    }

    pub(crate) fn tree(self) -> Tree<'a> {
        self.store().known_tree(self.packed().tree(self.head()))
    }

    pub(super) fn lexical(self) -> Option<&'a Lexical> {
        self.head().as_listed().map(|index| &*self.packed().uses[index].lexical)
    }

    /// What its tree and its words add to the meaning.
    pub(super) fn statements(self) -> impl Iterator<Item = StoredStatement<'a>> {
        let lexical = self.lexical().into_iter().flat_map(|lexical| &lexical.parts).map(|part| part.1);
        lexical.chain([self.tree().features()]).flat_map(move |record| self.store().statements(record))
    }

    #[inline]
    pub(crate) fn slots(self) -> &'a [Yield] {
        &self.row[ROW_HEADER..]
    }

    #[inline]
    pub(crate) fn child_in(self, slot: usize) -> Option<Self> {
        self.use_of(self.slots()[slot])
    }

    #[inline]
    fn use_of(self, slot: Yield) -> Option<Self> {
        Some(self.derivation.node(Place(slot.as_row()? as u32)))
    }

    /// Whether it is a use of a tree that a group or a repetition was lowered to.
    #[inline]
    pub(crate) fn is_hidden(self) -> bool {
        self.store().hidden_index(self.packed().tree(self.head())).is_some()
    }

    /// Its slots, with those of each hidden tree in that tree's place.
    #[inline]
    fn spliced_slots(self) -> Cow<'a, [Yield]> {
        if self.store().has_hidden_trees() {
            Cow::Owned(self.spliced(self.slots()))
        } else {
            Cow::Borrowed(self.slots())
        }
    }

    fn spliced(self, slots: &[Yield]) -> Vec<Yield> {
        let (mut spliced, mut pending) = (Vec::new(), slots.iter().rev().collect::<Vec<_>>());
        while let Some(&slot) = pending.pop() {
            match self.use_of(slot).filter(|child| child.is_hidden()) {
                Some(hidden) => pending.extend(hidden.slots().iter().rev()),
                None => spliced.push(slot),
            }
        }
        spliced
    }

    pub(crate) fn token(self, position: usize) -> &'a str {
        self.packed().input.token(position)
    }

    fn attachment(self) -> Option<(Self, Attachment)> {
        let attachments = self.derivation.0.attachments.get_or_init(|| {
            let mut attachments = FxHashMap::default();
            for parent in self.derivation.nodes() {
                let mut rank = 0;
                for (slot, own) in (0..).zip(parent.slots().chunks(1)) {
                    for child in parent.spliced(own).into_iter().map(|own| parent.use_of(own)) {
                        attachments.extend(
                            child.map(|child| (child.place, Attachment { parent: parent.place, slot, rank })),
                        );
                        rank += u32::from(child.is_none_or(|child| !child.tree().is_sister()));
                    }
                }
            }
            attachments
        });
        attachments.get(&self.place).map(|&own| (self.derivation.node(own.parent), own))
    }

    /// For a sister tree: which gap of its site it is in, from 0 before the first child.
    pub fn position(self) -> Option<usize> {
        let (parent, own) = self.attachment()?;
        if let Role::Gap(position) = slots_of(self.store(), parent.tree())[own.slot as usize].1 {
            Some(position as usize)
        } else {
            None
        }
    }

    /// The tree's name. In a generated module, `Tree::of(node)` gives it as an enum.
    pub fn name(self) -> &'a str {
        self.store().name(self.packed().tree(self.head()))
    }

    /// The label of the tree's root.
    pub fn label(self) -> &'a str {
        self.store().name(self.tree().root().label())
    }

    /// How the tree is attached to its parent; `None` for the root.
    pub fn operation(self) -> Option<Operation> {
        let operation = match self.tree() {
            tree if tree.is_sister() => Operation::Sister,
            tree if tree.foot().is_some() => Operation::Adjunction,
            _ => Operation::Substitution,
        };
        (self.place != self.derivation.0.root).then_some(operation)
    }

    /// The Gorn address of the node in the parent's tree: `0` for its root, then `2`, `2.1`. Under an alternative of a
    /// rule, the addresses count all that it matched.
    pub fn address(self) -> Option<String> {
        let (parent, Attachment { slot, rank, .. }) = self.attachment()?;
        Some(match self.operation() {
            _ if !self.store().is_alternative(parent.tree().name) => {
                parent.tree().address(slots_of(self.store(), parent.tree())[slot as usize].0)
            }
            Some(Operation::Substitution) => (rank + 1).to_string(),
            _ => "0".to_owned(),
        })
    }

    /// The trees substituted and adjoined into this one: from left to right, and an adjunction after
    /// everything below its site.
    #[inline]
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        let slots = self.spliced_slots();
        (0..slots.len()).filter_map(move |slot| self.use_of(slots[slot]))
    }

    /// The tokens that fill the tree's anchors.
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        self.word_positions().map(move |position| self.packed().input.token(position))
    }

    /// The positions of [`words`](Self::words) among the sentence's tokens.
    pub fn word_positions(self) -> impl Iterator<Item = usize> {
        let slots = slots_of(self.store(), self.tree()).into_iter().zip(self.slots());
        slots.filter(|((_, role), _)| *role == Role::Anchor).filter_map(|(_, value)| value.as_token())
    }

    /// The tokens of this tree itself, from left to right: its anchors, literals and `token`s.
    #[inline]
    pub fn terminals(self) -> impl Iterator<Item = &'a str> {
        self.terminal_positions().map(move |position| self.packed().input.token(position))
    }

    /// The positions of [`terminals`](Self::terminals) among the sentence's tokens.
    #[inline]
    pub fn terminal_positions(self) -> impl Iterator<Item = usize> {
        let slots = self.spliced_slots();
        (0..slots.len()).filter_map(move |slot| slots[slot].as_token())
    }

    /// The tokens that the tree and its children cover. For an auxiliary tree that includes its foot.
    #[inline]
    pub fn token_range(self) -> Range<usize> {
        self.row[1].0 as usize..self.row[2].0 as usize
    }

    /// The bytes of [`token_range`](Self::token_range) in the input.
    pub fn span(self) -> Range<usize> {
        self.packed().input.span(self.token_range())
    }

    /// The text of [`token_range`](Self::token_range).
    #[inline]
    pub fn text(self) -> &'a str {
        self.packed().input.text_of(self.token_range())
    }

    #[doc(hidden)]
    #[inline]
    pub fn name_id(self) -> NameId<'a> {
        NameId { store: self.store(), name: self.packed().tree(self.head()) }
    }
}

impl PartialEq for DerivationNode<'_> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.derivation.0, &other.derivation.0) && self.place == other.place
    }
}

impl Eq for DerivationNode<'_> {}

impl std::hash::Hash for DerivationNode<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.place.hash(state);
    }
}

impl fmt::Debug for DerivationNode<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DerivationNode({} over {:?})", self.name(), self.token_range())
    }
}
