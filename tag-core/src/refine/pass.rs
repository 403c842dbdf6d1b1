//! Goes over the skeleton bottom-up, and builds the refined forest.

use super::arenas::{LiveEdge, NodeState, Reading, Refiner, Split, StepFilter};
use super::recipes::{Environment, Plan, Recipes, Step, StepId};
use crate::driver::Context;
use crate::features::Lexical;
use crate::forest::graph::{Graph, Head, Node, Yield};
use crate::forest::{Analyses, LexicalUse};
use crate::grammar::Name;
use crate::input::{Position, TypeId};
use crate::limits::{Meter, Stop};
use crate::lookup::Key;
use crate::store::{Bits, Groups, Memo, NONE, Run};
use crate::table::Item;

/// An explanation keeps no more than this many environments with clashes for each node and step.
const BEAM: usize = 48;

/// What one step makes of one half of an edge.
#[derive(Clone, Copy, Debug)]
enum Splits {
    Stored(Run<Split>),
    /// A token or a vacant site stays as it is.
    Leaf(Split),
}

impl Splits {
    #[inline]
    fn none() -> Self {
        Self::Stored(Run::default())
    }

    #[inline]
    fn len(self) -> usize {
        match self {
            Self::Stored(run) => run.len(),
            Self::Leaf(_) => 1,
        }
    }
}

impl Refiner {
    /// `None` if no derivation survives. If clashes are tolerated, the root has only the derivations with the fewest.
    pub(crate) fn run(
        &mut self,
        context: &Context,
        recipes: &mut Recipes,
        skeleton: &Graph,
        root: Yield,
        meter: &mut Meter,
    ) -> Result<Option<Analyses>, Stop> {
        self.begin(recipes, meter);
        let mut pass = self.pass(context, recipes, skeleton, meter);
        let order = skeleton.order(root);
        let tree_nodes =
            order.nodes.iter().map(|&node| node as usize).filter(|&node| skeleton.nodes[node].is_tree());
        pass.compile(
            &tree_nodes
                .flat_map(|node| skeleton.edges_of(node))
                .map(|edge| skeleton.edges[edge as usize].left.0)
                .collect(),
        )?;
        pass.visit(&order.nodes)?;
        while order.cyclic && pass.gained {
            pass.gained = false;
            pass.arenas.forget_attachments();
            pass.arenas.graph.edges.clear();
            pass.arenas.graph.nodes.iter_mut().for_each(|node| node.first_edge = NONE);
            pass.visit(&order.nodes)?;
        }
        pass.finish(root)
    }

    /// A pass over the skeleton as it is now.
    pub(super) fn pass<'a, 'c>(
        &'a mut self,
        context: &'a Context<'c>,
        recipes: &'a mut Recipes,
        skeleton: &'a Graph,
        meter: &'a mut Meter,
    ) -> Pass<'a, 'c> {
        self.nodes.resize(skeleton.nodes.len(), NodeState::default());
        Pass { arenas: self, context, recipes, skeleton, meter, gained: false }
    }
}

pub(super) struct Pass<'a, 'c> {
    arenas: &'a mut Refiner,
    context: &'a Context<'c>,
    recipes: &'a mut Recipes,
    skeleton: &'a Graph,
    meter: &'a mut Meter,
    gained: bool,
}

impl Pass<'_, '_> {
    #[inline]
    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.meter.count(steps + std::mem::take(&mut self.recipes.work) / 4) {
            self.meter.check(self.arenas.heap_bytes() + self.recipes.heap_bytes())?;
        }
        Ok(())
    }

    #[inline]
    fn combine(&mut self, plan: Plan, left: Environment, right: Environment) -> Result<Environment, Stop> {
        self.recipes.combine(plan, left, right).map_err(|fault| fault.stop(self.meter))
    }

    /// `nodes` has children before their parents.
    pub(super) fn visit(&mut self, nodes: &[u32]) -> Result<(), Stop> {
        nodes.iter().map(|&node| node as usize).try_for_each(|node| {
            if self.skeleton.nodes[node].is_tree() { self.tree_node(node) } else { self.sequence_node(node) }
        })
    }

    pub(super) fn finish(mut self, root: Yield) -> Result<Option<Analyses>, Stop> {
        let root = self.accept(root)?;
        let (graph, uses) = (std::mem::take(&mut self.arenas.graph), std::mem::take(&mut self.arenas.uses));
        Ok(root.map(|root| Analyses { graph, root, uses }))
    }

    /// Compiles the uses of some trees.
    pub(super) fn compile(&mut self, trees: &Bits) -> Result<(), Stop> {
        let context = self.context;
        let (mut compiled, mut shapes, mut seen) = (Vec::new(), Vec::new(), Memo::default());
        let unseen = trees
            .iter()
            .map(Name)
            .filter(|&tree| context.selected.live.takes_unanchored && !context.catalog.is_anchored(tree));
        for (tree, key) in context
            .selected
            .uses
            .iter()
            .copied()
            .filter(|(tree, _)| trees.contains(tree.0))
            .chain(unseen.map(|tree| (tree, Key::NONE)))
        {
            let info = context.lookup.key(key);
            let (lexical, weight) = info
                .map_or_else(|| (Lexical::default().into(), 1.0), |info| (info.lexical.clone(), info.weight));
            let recipe = self.recipes.recipe(context.store, context.catalog, (tree, key), &lexical);
            if let Some(recipe) = recipe.map_err(|fault| fault.stop(self.meter))? {
                compiled.push((tree.0, (recipe, Head::listed(self.arenas.uses.len()))));
                self.arenas.uses.push(LexicalUse { tree, lexical, weight });
                let pairs = self.recipes.pairs(recipe).iter().map(|&(shape, step)| (shape.0, step));
                shapes.extend(
                    pairs.filter(|&(shape, step)| {
                        std::mem::replace(seen.entry([shape, step.0, 0]), 0) == NONE
                    }),
                );
            }
            self.spend(16)?;
        }
        (self.arenas.compiled, self.arenas.steps_by_shape) = (Groups::new(&compiled), Groups::new(&shapes));
        Ok(())
    }

    fn accept(&mut self, root: Yield) -> Result<Option<Yield>, Stop> {
        let start = self.recipes.start(self.context.store).map_err(|fault| fault.stop(self.meter))?;
        let Some((start, plan)) = start else { return Ok(None) };
        // The root is a tree node, or a choice among several.
        let (skeleton, mut pending, mut signatures, mut accepted) =
            (self.skeleton, vec![root], Vec::new(), Vec::new());
        while let Some(node) = pending.pop().and_then(Yield::as_node) {
            match skeleton.nodes[node].is_tree() {
                true => signatures.extend(self.reading(node, StepId::NONE).indices()),
                false => {
                    pending.extend(skeleton.edges_of(node).map(|edge| skeleton.edges[edge as usize].left))
                }
            }
        }
        for index in signatures {
            let Split { environment: signature, slots: node } = self.arenas.splits[index];
            let tested = self.combine(plan, start, signature)?.present();
            accepted.extend(tested.map(|tested| (Recipes::total_clashes(signature, tested), node)));
        }
        let fewest =
            accepted.iter().map(|way| way.0).min().filter(|&clashes| clashes <= self.recipes.tolerance);
        let Some(fewest) = fewest else { return Ok(None) };
        let root = self.arenas.graph.add_sequence_node(Item::NONE);
        accepted
            .iter()
            .filter(|way| way.0 == fewest)
            .for_each(|way| self.arenas.graph.add_edge(root, way.1, Yield::NOTHING));
        Ok(Some(root))
    }

    #[inline]
    fn split(&self, splits: Splits, index: usize) -> Split {
        match splits {
            Splits::Stored(run) => self.arenas.splits[run.indices().start + index],
            Splits::Leaf(split) => split,
        }
    }

    #[inline]
    fn steps_of(&self, value: Yield) -> StepFilter {
        value.as_node().map_or(StepFilter::ALL, |node| self.arenas.nodes[node].steps)
    }

    #[inline]
    fn reading(&self, node: usize, step: StepId) -> Run<Split> {
        let readings = self.arenas.nodes[node].readings.of(&self.arenas.readings);
        readings.iter().find(|reading| reading.step == step).map_or(Run::default(), |reading| reading.splits)
    }

    #[inline]
    fn read(&mut self, value: Yield, step: StepId) -> Result<Splits, Stop> {
        let environment = match (self.recipes.steps[step.index()], value.as_node()) {
            (Step::Attach { node, plan, .. }, Some(tree)) => return self.attach(tree, step, node, plan),
            (Step::Attach { node, vacant, .. }, None) => self.combine(vacant, node, Environment::EMPTY)?,
            (_, Some(node)) => return Ok(Splits::Stored(self.reading(node, step))),
            (Step::Anchor(class, key), None) => {
                let filler = value.as_token().map_or(TypeId::NONE, |token| self.context.tokens[token]);
                let fits = self.context.selected.fillings.contains(&(filler, class, key));
                if fits { Environment::EMPTY } else { Environment::NONE }
            }
            (Step::Fixed | Step::Pair { .. }, None) => Environment::EMPTY,
        };
        Ok(environment
            .present()
            .map_or(Splits::none(), |environment| Splits::Leaf(Split { environment, slots: value })))
    }

    /// Starts collecting splits from those of the round before, so that their nodes stay the same.
    #[inline]
    fn open(&mut self, earlier: Run<Split>) -> usize {
        let Refiner { open, splits, .. } = &mut *self.arenas;
        let first = open.len();
        if !earlier.is_empty() {
            open.extend_from_slice(earlier.of(splits));
        }
        first
    }

    /// Adds an edge to the open split for `environment`. `tree` is the skeleton's node, if that is a tree node.
    #[inline]
    fn add(&mut self, first: usize, tree: Option<Node>, environment: Environment, left: Yield, right: Yield) {
        if environment == Environment::NONE {
            return;
        }
        let open = &self.arenas.open[first..];
        self.recipes.work += open.len() / 4;
        let node = match open.iter().find(|split| split.environment == environment) {
            Some(split) => split.slots,
            None if environment.clashes() > 0 && open.len() >= BEAM => return,
            None => {
                let node = match tree {
                    Some(tree) => self.arenas.graph.add_tree_node(Position(tree.start), Position(tree.end)),
                    None => self.arenas.graph.add_sequence_node(Item::NONE),
                };
                self.arenas.open.push(Split { environment, slots: node });
                node
            }
        };
        self.arenas.graph.add_edge(node, left, right);
    }

    #[inline]
    fn close(&mut self, first: usize, earlier: Run<Split>) -> Run<Split> {
        let Refiner { open, splits, .. } = &mut *self.arenas;
        let mut stored = earlier;
        if open.len() - first != earlier.len() {
            self.gained = true;
            stored = Run::new(splits.len()..splits.len() + open.len() - first);
            splits.extend_from_slice(&open[first..]);
        }
        open.truncate(first);
        stored
    }

    #[inline]
    fn attach(&mut self, tree: usize, step: StepId, node: Environment, plan: Plan) -> Result<Splits, Stop> {
        let fresh = self.arenas.attachments.len() as u32;
        let id = self.arenas.attachment_ids.entry([tree as u32, step.0, 0]);
        *id = fresh.min(*id);
        let id = *id;
        if id == fresh {
            let splits = self.attach_signatures(tree, node, plan)?;
            self.arenas.attachments.push(splits);
        }
        Ok(Splits::Stored(self.arenas.attachments[id as usize]))
    }

    /// Most environments come from one signature, whose node then serves as it is.
    fn attach_signatures(&mut self, tree: usize, node: Environment, plan: Plan) -> Result<Run<Split>, Stop> {
        let (first, signatures) = (self.arenas.splits.len(), self.reading(tree, StepId::NONE));
        self.spend(signatures.len())?;
        for index in signatures.indices() {
            let Split { environment: signature, slots: attached } = self.arenas.splits[index];
            let Some(environment) = self.combine(plan, node, signature)?.present() else { continue };
            let Refiner { splits, graph, .. } = &mut *self.arenas;
            let count = splits.len() - first;
            self.recipes.work += count / 4;
            match splits[first..].iter_mut().find(|split| split.environment == environment) {
                Some(Split { slots, .. }) => {
                    if slots.as_node().is_some_and(|only| graph.nodes[only].is_tree()) {
                        *slots = graph.pair(*slots, Yield::NOTHING);
                    }
                    graph.add_edge(*slots, attached, Yield::NOTHING);
                }
                None if environment.clashes() > 0 && count >= BEAM => {}
                None => splits.push(Split { environment, slots: attached }),
            }
        }
        Ok(Run::since(first, &self.arenas.splits))
    }

    fn sequence_node(&mut self, node: usize) -> Result<(), Stop> {
        let (skeleton, mut live, mut edges) = (self.skeleton, std::mem::take(&mut self.arenas.live_edges), 1);
        live.clear();
        for edge in skeleton.edges_of(node).map(|edge| skeleton.edges[edge as usize]) {
            let steps = [self.steps_of(edge.left), self.steps_of(edge.right)];
            live.extend(
                (steps[0] != StepFilter::NONE && steps[1] != StepFilter::NONE)
                    .then_some(LiveEdge { halves: [edge.left, edge.right], steps }),
            );
            edges += 1;
        }
        let (shape, first_reading, mut steps) =
            (skeleton.nodes[node].shape().0, self.arenas.readings.len(), StepFilter::NONE);
        let candidates = if live.is_empty() { 0 } else { self.arenas.steps_by_shape.get(shape).len() };
        self.spend(edges + candidates * live.len() / 8)?;
        for candidate in 0..candidates {
            let step = self.arenas.steps_by_shape.get(shape)[candidate];
            let Step::Pair { left, right, plan, right_first } = self.recipes.steps[step.index()] else {
                continue;
            };
            let mut edges = live
                .iter()
                .filter(|edge| edge.steps[0].may_contain(left) && edge.steps[1].may_contain(right))
                .peekable();
            if edges.peek().is_none() {
                continue;
            }
            let earlier = self.reading(node, step);
            let first = self.open(earlier);
            for LiveEdge { halves, .. } in edges {
                self.join(first, plan, [(halves[0], left), (halves[1], right)], right_first)?;
            }
            let splits = self.close(first, earlier);
            if !splits.is_empty() {
                self.arenas.readings.push(Reading { step, splits });
                steps.insert(step);
            }
        }
        self.arenas.nodes[node] =
            NodeState { steps, readings: Run::since(first_reading, &self.arenas.readings) };
        self.arenas.live_edges = live;
        Ok(())
    }

    #[inline]
    fn join(
        &mut self,
        first: usize,
        plan: Plan,
        sides: [(Yield, StepId); 2],
        right_first: bool,
    ) -> Result<(), Stop> {
        let mut splits = [Splits::none(); 2];
        for side in [usize::from(right_first), usize::from(!right_first)] {
            splits[side] = self.read(sides[side].0, sides[side].1)?;
            if splits[side].len() == 0 {
                return Ok(());
            }
        }
        for i in 0..splits[0].len() {
            let left = self.split(splits[0], i);
            for j in 0..splits[1].len() {
                let right = self.split(splits[1], j);
                let environment = self.combine(plan, left.environment, right.environment)?;
                self.add(first, None, environment, left.slots, right.slots);
            }
            self.spend(1 + splits[1].len())?;
        }
        Ok(())
    }

    fn tree_node(&mut self, node: usize) -> Result<(), Stop> {
        let (skeleton, own, earlier) =
            (self.skeleton, self.skeleton.nodes[node], self.reading(node, StepId::NONE));
        let first = self.open(earlier);
        for edge in skeleton.edges_of(node).map(|edge| skeleton.edges[edge as usize]) {
            let (tree, steps) = (Name(edge.left.0), self.steps_of(edge.right));
            for index in 0..if steps == StepFilter::NONE { 0 } else { self.arenas.compiled.get(tree.0).len() }
            {
                let (recipe, head) = self.arenas.compiled.get(tree.0)[index];
                let bodies = if !steps.may_contain(recipe.body) {
                    Splits::none()
                } else {
                    self.read(edge.right, recipe.body)?
                };
                for index in 0..bodies.len() {
                    let Split { environment, slots: body } = self.split(bodies, index);
                    let signature = self.combine(recipe.plan, recipe.face, environment)?;
                    self.add(first, Some(own), signature, head.into(), body);
                }
                self.spend(1 + bodies.len())?;
            }
        }
        let (splits, index) = (self.close(first, earlier), self.arenas.readings.len());
        if !splits.is_empty() {
            self.arenas.readings.push(Reading { step: StepId::NONE, splits });
            self.arenas.nodes[node] =
                NodeState { steps: StepFilter::ALL, readings: Run::new(index..index + 1) };
        }
        Ok(())
    }
}
