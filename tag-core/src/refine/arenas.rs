//! What the pass knows of each skeleton node, and the forest that it has built so far.

use super::recipes::{Environment, Recipe, Recipes, StepId};
use crate::forest::LexicalUse;
use crate::forest::graph::{Graph, Head, Renumbering, Yield};
use crate::limits::Meter;
use crate::store::{Groups, Memo, Run};

#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub(super) environment: Environment,
    pub(super) slots: Yield,
}

/// A tree node has one reading, under `StepId::NONE`: its signatures.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub(super) step: StepId,
    pub(super) splits: Run<Split>,
}

/// A set of steps that may hold too many, which rules most steps out without a search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct StepFilter(u64);

impl StepFilter {
    pub(super) const NONE: Self = Self(0);
    pub(super) const ALL: Self = Self(u64::MAX);

    pub(super) fn insert(&mut self, step: StepId) {
        self.0 |= 1 << (step.0 % 64);
    }

    #[inline]
    pub(super) fn may_contain(self, step: StepId) -> bool {
        self.0 >> (step.0 % 64) & 1 != 0
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NodeState {
    /// The steps that have a reading of the node; none if it is dead.
    pub(super) steps: StepFilter,
    pub(super) readings: Run<Reading>,
}

/// An edge of the skeleton with no dead half.
#[derive(Clone, Copy, Debug)]
pub(super) struct LiveEdge {
    pub(super) halves: [Yield; 2],
    pub(super) steps: [StepFilter; 2],
}

/// The arenas of the pass, kept for the next sentence.
#[derive(Debug, Default)]
pub(crate) struct Refiner {
    pub(super) nodes: Vec<NodeState>,
    pub(super) readings: Vec<Reading>,
    pub(super) splits: Vec<Split>,
    /// By tree node and attaching step: an index into `attachments`.
    pub(super) attachment_ids: Memo,
    /// What attaching steps have made of signatures, in this round or column.
    pub(super) attachments: Vec<Run<Split>>,
    /// The splits that are being collected.
    pub(super) open: Vec<Split>,
    pub(super) live_edges: Vec<LiveEdge>,
    /// The refined forest so far.
    pub(super) graph: Graph,
    pub(super) uses: Vec<LexicalUse>,
    /// By tree.
    pub(super) compiled: Groups<(Recipe, Head)>,
    /// The pair steps that read the sequence nodes of each shape.
    pub(super) steps_by_shape: Groups<StepId>,
}

impl Refiner {
    pub(crate) fn heap_bytes(&self) -> usize {
        let attachments = self.attachment_ids.heap_bytes() + size_of_val(&*self.attachments);
        size_of_val(&*self.nodes)
            + size_of_val(&*self.readings)
            + size_of_val(&*self.splits)
            + attachments
            + self.graph.heap_bytes()
    }

    pub(super) fn begin(&mut self, recipes: &mut Recipes, meter: &Meter) {
        self.nodes.clear();
        self.readings.clear();
        self.splits.clear();
        self.forget_attachments();
        self.open.clear();
        (self.graph, self.uses) = Default::default();
        recipes.max_depth = meter.feature_depth();
    }

    /// Forgets the nodes from `first` on that have no reading.
    pub(super) fn drop_dead(&mut self, first: usize) -> Renumbering {
        let living =
            Renumbering::new(first, self.nodes[first..].iter().map(|own| own.steps != StepFilter::NONE));
        living.retain(&mut self.nodes);
        self.forget_attachments();
        living
    }

    pub(super) fn forget_attachments(&mut self) {
        self.attachment_ids.clear();
        self.attachments.clear();
    }
}
