//! The result of a parse: the packed forest, its derivations and their derived trees.

mod count;
mod derivation;
mod derived;
mod fold;
pub(crate) mod graph;
mod guided;
pub mod meaning;
mod name_id;
mod ranking;
mod slots;
mod solution;
mod walk;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use count::Count;
pub use derivation::{Derivation, DerivationNode, Operation};
pub use derived::{DerivedNode, DerivedTree};
pub use fold::Children;
use graph::{Graph, Head, Order, ROW_HEADER, Yield};
pub(crate) use guided::apply_guide;
use meaning::Meaning;
pub use name_id::NameId;
pub use ranking::Derivations;
pub(crate) use slots::{NodeSlots, Role, slots_by_node, slots_of};
pub(crate) use solution::{Conflict, Solution};
pub(crate) use walk::{Spot, Visit, walk};

use crate::features::Lexical;
use crate::grammar::{Grammar, Name, Store};
use crate::input::Input;
use crate::limits::{Limits, Meter, Stopped};
use crate::store::Bits;

/// A tree with what its lexical entry adds.
#[derive(Clone, Debug)]
pub(crate) struct LexicalUse {
    pub(crate) tree: Name,
    pub(crate) lexical: Arc<Lexical>,
    pub(crate) weight: f64,
}

/// A forest without its text.
pub(crate) struct Analyses {
    pub(crate) graph: Graph,
    pub(crate) root: Yield,
    /// Empty unless the second pass has run.
    pub(crate) uses: Vec<LexicalUse>,
}

#[derive(Debug)]
pub(crate) struct Packed {
    pub(crate) store: Arc<Store>,
    pub(crate) input: Input,
    pub(crate) graph: Graph,
    pub(crate) root: Yield,
    pub(crate) uses: Vec<LexicalUse>,
    /// Whether there are features, and they were checked.
    unified: bool,
    /// Whether the parser heeds features.
    has_features: bool,
    limits: Limits,
    order: OnceLock<Order>,
}

impl Packed {
    fn order(&self) -> &Order {
        self.order.get_or_init(|| self.graph.order(self.root))
    }

    fn try_order(&self, meter: &mut Meter) -> Result<&Order, Stopped> {
        if self.order.get().is_none() {
            meter.charge(self.graph.edges.len() / 8, self.graph.nodes.len() * (size_of::<u32>() + 1))?;
        }
        Ok(self.order())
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
    pub(crate) fn new(
        store: Arc<Store>,
        input: Input,
        analyses: Analyses,
        has_features: bool,
        limits: Limits,
    ) -> Self {
        let Analyses { graph, root, uses } = analyses;
        let unified = has_features && !uses.is_empty();
        Self(Arc::new(Packed {
            store,
            input,
            graph,
            root,
            uses,
            unified,
            has_features,
            limits,
            order: OnceLock::new(),
        }))
    }

    /// A meter with the limits of the parse, which already holds the forest's bytes. It is for the methods that start
    /// with `try_`; their plain twins take whatever time and memory they need.
    pub fn meter(&self) -> Meter {
        let mut meter = Meter::new(self.0.limits, None);
        meter.held = self.0.graph.heap_bytes() + self.0.input.text.len() + size_of_val(&*self.0.input.spans);
        meter
    }

    /// The exact number of derivations, in time proportional to the packed size.
    pub fn count(&self) -> Count {
        Meter::unlimited(|meter| self.try_count(meter))
    }

    /// Like [`count`](Self::count), under a meter.
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn try_count(&self, meter: &mut Meter) -> Result<Count, Stopped> {
        Count::of(&self.0.graph, self.0.try_order(meter)?, meter)
    }

    /// The derivations, heaviest first and then smallest first, in an order that is the same on every run.
    ///
    /// Each is built when it is asked for. The iterator ends early only at a derivation of more than
    /// 2<sup>26</sup> trees in its ambiguous parts.
    pub fn derivations(&self) -> Derivations {
        Meter::unlimited(|meter| self.try_derivations(meter))
    }

    /// Like [`derivations`](Self::derivations), under a meter. Take each with [`Derivations::try_next`].
    ///
    /// # Errors
    /// If the meter stops it.
    pub fn try_derivations(&self, meter: &mut Meter) -> Result<Derivations, Stopped> {
        Derivations::new(self.0.clone(), meter)
    }

    /// The names of the trees that some derivation uses.
    pub fn trees(&self) -> impl Iterator<Item = &str> {
        let (packed, graph) = (&*self.0, &self.0.graph);
        let (mut heads, mut rows) = (Vec::new(), Vec::from_iter(packed.root.as_row()));
        for node in packed.order().nodes.iter().map(|&node| node as usize) {
            for edge in graph.edges_of(node) {
                heads.extend(graph.nodes[node].is_tree().then(|| Head(graph.edges[edge as usize].left.0)));
                rows.extend(graph.children(node, edge).into_iter().filter_map(Yield::as_row));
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
            .visible_trees()
            .filter(move |tree| trees.contains(tree.name.0))
            .map(|tree| packed.store.name(tree.name))
    }

    /// The grammar that the parse had.
    pub fn grammar(&self) -> Grammar {
        Grammar(self.0.store.clone())
    }

    /// The positions of the unknown words that got the entries of `word ?`.
    pub fn guessed(&self) -> impl Iterator<Item = usize> {
        self.0.input.guessed.iter().copied()
    }

    /// The sentence as it was given.
    pub fn text(&self) -> &str {
        &self.0.input.text
    }

    /// The positions of the tokens that [`Parser::recover`](crate::Parser::recover) put in.
    pub fn inserted(&self) -> impl Iterator<Item = usize> {
        self.0.input.insertions.iter().map(|own| own.0)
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

#[cfg(test)]
mod tests {
    use crate::testing::{parser, tree};

    #[test]
    fn counting_does_not_list() {
        let parser = parser(&["leaf: S { a }", "pair: S { S! S! }"], []);
        assert_eq!(parser.parse(&"a ".repeat(41)).unwrap().count().to_string(), "2622127042276492108820");
    }

    #[test]
    fn derivations_come_heaviest_first_even_from_a_cycle() {
        let light = tree("light: S { a }").with_weight(0.2);
        let again = tree("again: S { S! }").with_weight(0.5);
        let forest = parser(&["heavy: S { a }"], [light.into(), again.into()]).parse("a").unwrap();
        let weights: Vec<f64> = forest.derivations().take(4).map(|derivation| derivation.weight()).collect();
        assert_eq!(weights, [1.0, 0.5, 0.25, 0.2]);
    }
}
