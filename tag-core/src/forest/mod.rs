//! The result of a parse: the packed forest, its derivations and their derived trees.

mod count;
mod derivation;
mod derived;
pub(crate) mod graph;
mod ranking;
mod solution;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use count::Count;
pub use derivation::{Children, Derivation, DerivationNode, NameId, Operation};
pub(crate) use derivation::{Role, slots_of};
pub use derived::{DerivedNode, DerivedTree};
use graph::{Graph, Head, Order, ROW_HEADER, Value};
pub use ranking::Derivations;
pub(crate) use solution::{Conflict, Solution};

use crate::features::Lexical;
use crate::grammar::{Name, Store};
use crate::input::Input;
use crate::store::Bits;

/// A tree with what its lexical entry adds.
#[derive(Clone, Debug)]
pub(crate) struct Use {
    pub(crate) tree: Name,
    pub(crate) lexical: Arc<Lexical>,
    pub(crate) weight: f64,
}

#[derive(Debug)]
pub(crate) struct Packed {
    pub(crate) store: Arc<Store>,
    pub(crate) input: Input,
    pub(crate) graph: Graph,
    pub(crate) root: Value,
    pub(crate) uses: Vec<Use>,
    /// Whether features were checked.
    pub(crate) unified: bool,
    pub(crate) order: OnceLock<Order>,
}

impl Packed {
    fn order(&self) -> &Order {
        self.order.get_or_init(|| self.graph.order(self.root))
    }

    #[inline]
    fn tree(&self, head: Head) -> Name {
        head.as_listed().map_or(Name(head.0), |index| self.uses[index].tree)
    }

    fn weight(&self, head: Head) -> f64 {
        let lexical = head.as_listed().map_or(1.0, |index| self.uses[index].weight);
        lexical * self.store.known_tree(self.tree(head)).weight().0
    }
}

/// All derivations of a sentence, packed. There is at least one.
///
/// A forest owns what it needs, so it stays valid when its parser is edited or dropped. A clone shares its data.
#[derive(Clone)]
pub struct Forest(pub(crate) Arc<Packed>);

impl Forest {
    /// The exact number of derivations, in time proportional to the packed size.
    pub fn count(&self) -> Count {
        Count::of(&self.0.graph, self.0.order())
    }

    /// The derivations, heaviest first and then smallest first, in an order that is the same on every run.
    ///
    /// Each is built when it is asked for. The iterator ends early only at a derivation of more than
    /// 2<sup>26</sup> trees in its ambiguous parts.
    pub fn derivations(&self) -> Derivations {
        Derivations::new(self.0.clone())
    }

    /// The names of the trees that some derivation uses.
    pub fn trees(&self) -> impl Iterator<Item = &str> {
        let (packed, graph) = (&*self.0, &self.0.graph);
        let (mut heads, mut rows) = (Vec::new(), Vec::from_iter(packed.root.as_row()));
        for node in packed.order().nodes.iter().map(|&node| node as usize) {
            for edge in graph.edges_of(node) {
                heads.extend(graph.nodes[node].is_tree().then(|| Head(graph.edges[edge as usize].left.0)));
                rows.extend(graph.children(node, edge).into_iter().filter_map(Value::as_row));
            }
        }
        let mut seen = Bits::default();
        while let Some(row) = rows.pop() {
            if seen.insert(row as u32) {
                heads.push(Head(graph.rows[row].0));
                rows.extend(
                    graph.rows[row + ROW_HEADER..][..graph.rows[row + 3].0 as usize]
                        .iter()
                        .filter_map(|slot| slot.as_row()),
                );
            }
        }
        let trees: Bits = heads.into_iter().map(|head| packed.tree(head).0).collect();
        packed
            .store
            .trees()
            .filter(move |tree| trees.contains(tree.name.0))
            .map(|tree| packed.store.name(tree.name))
    }

    /// The sentence as it was given.
    pub fn text(&self) -> &str {
        &self.0.input.text
    }

    /// The text of each token.
    pub fn tokens(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.input.tokens()
    }
}

impl fmt::Debug for Forest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forest").field("tokens", &self.0.input.len()).finish_non_exhaustive()
    }
}
