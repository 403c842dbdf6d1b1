//! Recipes, and the unifications that they ask for.
//!
//! Steps, environments and plans are interned by content, so the trees of a family share steps, and a
//! unification that was done once, in any sentence, is a lookup.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::features::{Cell, Heap, Malformed, Templates, Types, Unification, start_structure};
use crate::grammar::{Name, Store};
use crate::lookup::Key;
use crate::store::{Interner, Memo, NONE, Run, ids};
use crate::table::{Item, Symbol};

ids! {
    /// A stored feature graph, and in its top bits the clashes that were tolerated on the way to it.
    Environment;
    /// Which roots of two graphs to unify and which to keep: the number of pairs, the pairs, then the rest.
    Plan;
    /// An index into [`Recipes::steps`].
    StepId;
}

const CLASH_SHIFT: u32 = 28;
/// A word that does not suit its tree, or a root that does not suit the start features, is further from what
/// the writer meant than two trees that disagree.
const GRAVE_CLASH: u32 = 2;

impl Environment {
    pub(super) const EMPTY: Self = Self(0);

    fn graph(self) -> u32 {
        self.0 & ((1 << CLASH_SHIFT) - 1)
    }

    pub(super) fn clashes(self) -> u32 {
        self.0 >> CLASH_SHIFT
    }

    /// The same, noting whether a tree's words clashed with it.
    pub(super) fn after_anchoring(self, clashed: bool) -> Self {
        Self(self.0 | (GRAVE_CLASH * u32::from(clashed)) << CLASH_SHIFT)
    }
}

impl Plan {
    // With one side empty and nothing to drop from the other, there is nothing to unify.
    pub(super) const KEEP_LEFT: Self = Self(NONE - 1);
    pub(super) const KEEP_RIGHT: Self = Self(NONE - 2);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// A literal, a token, a foot or no slot at all.
    Fixed,
    /// A token that fills this class with this key.
    Anchor(Symbol, Key),
    /// A substitution or an adjunction: `node` meets the attached tree's signature. If nothing is attached,
    /// `vacant` unifies its top with its bottom.
    Attach { node: Environment, plan: Plan, vacant: Plan },
    /// `right_first` if only the right has an anchor, which rules a wrong use out soonest.
    Pair { left: StepId, right: StepId, plan: Plan, right_first: bool },
}

/// `face` meets the environment of `body`, and gives the signature: the root's top and the foot's bottom.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recipe {
    pub(super) body: StepId,
    pub(super) face: Environment,
    pub(super) plan: Plan,
    pub(super) pairs: Run<(Item, StepId)>,
}

/// What is known about the features of the grammar. It grows with the sentences seen, and outlasts edits.
#[derive(Debug, Default)]
pub(crate) struct Recipes {
    pub(super) features: bool,
    /// How many clashes an environment may hold. Only explanations tolerate any.
    pub(crate) tolerance: u32,
    pub(super) max_depth: u32,
    pub(crate) templates: Templates,
    pub(super) recipes: FxHashMap<(Name, Key), Option<Recipe>>,
    pub(super) steps: Vec<Step>,
    step_ids: FxHashMap<Step, StepId>,
    /// The pair steps of all recipes, each with the shape of the skeleton nodes that it reads.
    pub(super) pairs: Vec<(Item, StepId)>,
    graphs: Interner,
    plans: Interner,
    results: Memo,
    pub(super) heap: Heap,
    pub(super) types: Option<Arc<Types>>,
    roots: Vec<Cell>,
    kept: Vec<Cell>,
    changed: Vec<Cell>,
    buffer: Vec<u32>,
    graph_bytes: usize,
    /// Words that unification has touched since the meter last asked.
    pub(super) work: usize,
}

impl Recipes {
    pub(crate) fn new(unification: Unification, store: &Store) -> Self {
        let types = Types::new(store);
        let mut recipes = Self {
            features: unification.is_on(),
            heap: unification.heap().for_types(types.as_ref()),
            types,
            ..Self::default()
        };
        recipes.graphs.intern(&[0]);
        recipes
    }

    /// Forgets the trees that an edit has replaced, removed or numbered anew. Steps and unifications hold for any tree.
    pub(crate) fn forget(&mut self, trees: &[Name], anchored: &rustc_hash::FxHashSet<Name>) {
        for &tree in trees {
            self.templates.forget(tree);
            self.recipes.remove(&(tree, Key::NONE));
        }
        if !anchored.is_empty() {
            self.recipes.retain(|(tree, _), _| !anchored.contains(tree));
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.graph_bytes + self.results.heap_bytes() + (self.steps.len() + self.recipes.len()) * 48
    }

    /// Unifies two environments. `Environment::NONE` if they clash.
    #[inline]
    pub(super) fn combine(
        &mut self,
        plan: Plan,
        left: Environment,
        right: Environment,
    ) -> Result<Environment, Malformed> {
        let result = match plan {
            Plan::KEEP_LEFT => left.graph(),
            Plan::KEEP_RIGHT => right.graph(),
            _ => match self.results.get([plan.0, left.graph(), right.graph()]) {
                Some(known) => known,
                None => self.unify(plan, left.graph(), right.graph())?,
            },
        };
        let clashes = left.clashes() + right.clashes() + Environment(result).clashes();
        Ok(if clashes > self.tolerance {
            Environment::NONE
        } else {
            Environment(Environment(result).graph() | clashes << CLASH_SHIFT)
        })
    }

    fn unify(&mut self, plan: Plan, left: u32, right: u32) -> Result<u32, Malformed> {
        let Self { heap, roots, kept, changed, .. } = self;
        heap.clear();
        roots.clear();
        heap.load(self.graphs.get(left), roots);
        heap.load(self.graphs.get(right), roots);
        let row = self.plans.get(plan.0);
        let (pairs, outputs) = row[1..].split_at(row[0] as usize * 2);
        let mut unified = true;
        changed.clear();
        for &[a, b] in pairs.as_chunks().0 {
            if unified || heap.mismatches.is_some() {
                unified &= heap.unify(roots[a as usize], roots[b as usize]);
                changed.push(roots[a as usize]);
            }
        }
        if let Some(types) = self.types.as_ref().filter(|_| unified || heap.mismatches.is_some()) {
            unified &= types.enforce(heap, roots, self.max_depth)?;
        }
        self.work += heap.len();
        let mut result = NONE;
        if unified || heap.mismatches.is_some() {
            kept.clear();
            kept.extend(outputs.iter().map(|&root| roots[root as usize]));
            heap.store(kept, changed, self.max_depth, &mut self.buffer)?;
            result = self.intern_buffer().0 | u32::from(!unified) << CLASH_SHIFT;
        }
        *self.results.entry([plan.0, left, right]) = result;
        Ok(result)
    }

    fn intern_buffer(&mut self) -> Environment {
        let known = self.graphs.len();
        let graph = self.graphs.intern(&self.buffer);
        self.graph_bytes += if graph == known { self.buffer.len() * 4 + 24 } else { 0 };
        Environment(graph)
    }

    pub(super) fn stored(&mut self, roots: &[Cell]) -> Result<Environment, Malformed> {
        self.heap.store(roots, &[], self.max_depth, &mut self.buffer)?;
        self.work += self.heap.len() / 8 + self.buffer.len();
        Ok(self.intern_buffer())
    }

    pub(super) fn plan(
        &mut self,
        pairs: impl Iterator<Item = [usize; 2]>,
        outputs: impl Iterator<Item = usize>,
    ) -> Plan {
        self.buffer.clear();
        self.buffer.push(0);
        self.buffer.extend(pairs.flatten().map(|root| root as u32));
        self.buffer[0] = self.buffer.len() as u32 / 2;
        self.buffer.extend(outputs.map(|root| root as u32));
        Plan(self.plans.intern(&self.buffer))
    }

    pub(super) fn step(&mut self, step: Step) -> StepId {
        *self.step_ids.entry(step).or_insert_with(|| {
            self.steps.push(step);
            StepId(self.steps.len() as u32 - 1)
        })
    }

    pub(super) fn pairs(&self, recipe: Recipe) -> &[(Item, StepId)] {
        recipe.pairs.of(&self.pairs)
    }

    /// The start features, and the plan that tests a signature against them.
    pub(super) fn start(&mut self, store: &Store) -> Result<Option<(Environment, Plan)>, Malformed> {
        if !self.features {
            return Ok(Some((Environment::EMPTY, Plan::KEEP_LEFT)));
        }
        self.heap.clear();
        let Some(top) = start_structure(&mut self.heap, store) else { return Ok(None) };
        Ok(Some((self.stored(&[top])?, self.plan([[0, 1]].into_iter(), [].into_iter()))))
    }

    /// The clashes of a whole analysis, from those of its signature and of the test against the start features.
    pub(super) fn total_clashes(signature: Environment, tested: Environment) -> u32 {
        signature.clashes() + (tested.clashes() - signature.clashes()) * GRAVE_CLASH
    }
}
