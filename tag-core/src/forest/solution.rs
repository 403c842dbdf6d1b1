//! Unifies the features of one whole derivation, to show them or to find where they clash.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::derivation::Place;
use super::{Derivation, DerivationNode, Role, slots_of};
use crate::features::{
    Cell, Features, Heap, Instance, Lexical, Mismatch, Sides, Templates, Types, start_structure,
};
use crate::grammar::model::StatementKind;
use crate::limits::{Meter, Stopped};

/// A unification that failed in a derivation.
#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    /// The use whose node it is; `None` for the start features.
    parent: Option<Place>,
    pub(crate) node: u32,
    /// The use that was being attached. It is the parent itself if its words clash with its tree, and `None`
    /// if the node's top met its own bottom.
    child: Option<Place>,
    pub(crate) mismatches: Vec<Mismatch>,
}

impl Conflict {
    pub(crate) fn uses<'a>(&self, derivation: &'a Derivation) -> [Option<DerivationNode<'a>>; 2] {
        [self.parent, self.child].map(|place| place.map(|place| derivation.node(place)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(super) heap: Heap,
    pub(super) types: Option<Arc<Types>>,
    pub(super) instances: FxHashMap<Place, Instance>,
    /// The structures in the frames of each use, before any was attached.
    pub(super) contributions: Vec<(Place, Cell)>,
    max_depth: u32,
    pub(crate) conflicts: Vec<Conflict>,
}

impl Solution {
    pub(crate) fn new(derivation: &Derivation, meter: &mut Meter) -> Result<Self, Stopped> {
        let types = Types::new(derivation.root().store());
        let (heap, max_depth) = (Heap::tolerant().for_types(types.as_ref()), meter.feature_depth());
        let (instances, contributions, conflicts) = Default::default();
        let mut solution = Self { heap, types, instances, contributions, max_depth, conflicts };
        let mut templates = Templates::default();
        derivation.fold_with_hidden(|tree_use, mut children| {
            children.try_for_each(|child| child)?;
            let before = solution.heap.len();
            solution.add(tree_use, &mut templates);
            let words = solution.heap.len() - before;
            meter.charge(
                words / 4,
                words * size_of::<u32>() + tree_use.tree().len() as usize * size_of::<Sides>() + 64,
            )
        })?;
        let root = derivation.root();
        let start = start_structure(&mut solution.heap, root.store());
        if let (Some(start), Some([top, _])) = (start, solution.sides(root, 0)) {
            solution.unify(&[(start, top)], None, 0, Some(root));
        }
        Ok(solution)
    }

    fn sides(&self, tree_use: DerivationNode, node: u32) -> Option<Sides> {
        self.instances.get(&tree_use.place).map(|instance| instance.nodes[node as usize])
    }

    fn add(&mut self, parent: DerivationNode, templates: &mut Templates) {
        let (store, tree, unanchored) = (parent.store(), parent.tree(), Lexical::default());
        let instance =
            templates.instantiate(&mut self.heap, store, tree, parent.lexical().unwrap_or(&unanchored));
        self.enforce_types(&instance.iter().flat_map(Instance::cells).collect::<Vec<_>>());
        self.unify(&[], Some(parent), tree.anchors().next().unwrap_or(0), Some(parent));
        let Some(mut instance) = instance else { return };
        for frame in parent
            .statements()
            .filter(|own| own.kind() == StatementKind::Frame)
            .flat_map(|own| own.terms())
            .filter(|term| term.is_variable)
        {
            let (mut pending, mut seen) =
                (vec![instance.variable(&mut self.heap, store, tree, frame.name)], FxHashSet::default());
            while let Some(cell) = pending.pop().map(|cell| self.heap.resolve(cell)) {
                if self.heap.arcs(cell).next().is_some() && seen.insert(cell) {
                    pending.extend(self.heap.arcs(cell).map(|arc| arc.1));
                    self.contributions.push((parent.place, cell));
                }
            }
        }
        let mut slots: Vec<_> = slots_of(store, tree).into_iter().enumerate().collect();
        // The tree's own features first, so that a clash shows between the two trees that disagree.
        slots.sort_by_key(|&(slot, (_, role))| (parent.child_in(slot).is_some(), role == Role::Substitution));
        for (slot, (node, role)) in slots {
            let ([top, bottom], child) = (instance.nodes[node as usize], parent.child_in(slot));
            let pairs = match child {
                Some(child) if matches!(role, Role::Gap(_)) => {
                    self.sides(child, 0).map(|sides| (bottom, sides[0])).into_iter().collect()
                }
                Some(child) => {
                    let root = self.sides(child, 0).map(|sides| (top, sides[0]));
                    let foot = child.tree().foot().and_then(|foot| self.sides(child, foot));
                    root.into_iter().chain(foot.map(|sides| (bottom, sides[1]))).collect()
                }
                None if role == Role::Adjunction => vec![(top, bottom)],
                None => Vec::new(),
            };
            self.unify(&pairs, Some(parent), node, child);
        }
        self.instances.insert(parent.place, instance);
    }

    fn enforce_types(&mut self, roots: &[Cell]) {
        if let Some(types) = self.types.as_ref().filter(|_| !roots.is_empty()) {
            // The parse has been through the same, so this cannot be too deep.
            let _ = types.enforce(&mut self.heap, roots, self.max_depth.min(1000));
        }
    }

    fn unify(
        &mut self,
        pairs: &[(Cell, Cell)],
        parent: Option<DerivationNode>,
        node: u32,
        child: Option<DerivationNode>,
    ) {
        for &(own, other) in pairs {
            self.heap.unify(own, other);
        }
        self.enforce_types(&pairs.iter().map(|pair| pair.0).collect::<Vec<_>>());
        let mismatches = self.heap.mismatches.replace(Vec::new()).unwrap_or_default();
        if !mismatches.is_empty() {
            let [parent, child] = [parent, child].map(|tree_use| tree_use.map(|tree_use| tree_use.place));
            self.conflicts.push(Conflict { parent, node, child, mismatches });
        }
    }

    pub(super) fn features<'a>(&self, tree_use: DerivationNode<'a>, node: u32) -> Features<'a> {
        let bottom = self.sides(tree_use, node).map(|[_, bottom]| bottom);
        bottom.map(|bottom| Features::read(&self.heap, bottom, tree_use.store())).unwrap_or_default()
    }
}
