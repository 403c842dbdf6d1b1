//! The second pass: gives each use of a tree in the skeleton its lexical entry, and unifies features.
//!
//! It goes bottom-up. Each step that can read a skeleton node splits it into one node of the new forest for each
//! environment, so the forest is split only by what its surroundings can see. Most nodes die, and an edge to a
//! dead one costs only a look. A cyclic skeleton is gone over again until nothing gains a split.

use std::ops::Range;

use super::Context;
use super::memo::Memo;
use super::program::{Environment, Plan, Program, Programs, Step, StepId};
use crate::features::Lexical;
use crate::forest::Use;
use crate::forest::graph::{Graph, Head, Value};
use crate::grammar::Name;
use crate::input::TypeId;
use crate::limits::{Meter, Stop};
use crate::store::{Bits, Groups, NONE};

/// An explanation keeps no more than this many environments with clashes for each node and step.
const BEAM: usize = 48;

/// One environment, and the node of the new forest that has it.
type Split = (Environment, Value);

/// What one step makes of one value.
#[derive(Clone, Copy, Debug)]
enum Splits {
    Stored(u32, u32),
    Leaf(Split),
}

impl Splits {
    const NONE: Self = Self::Stored(0, 0);

    #[inline]
    fn len(self) -> usize {
        match self {
            Self::Stored(start, end) => (end - start) as usize,
            Self::Leaf(_) => 1,
        }
    }
}

/// The splits of a node under one step. A tree node has one reading, under `StepId::NONE`: its signatures.
#[derive(Clone, Copy, Debug)]
struct Reading {
    step: StepId,
    splits: [u32; 2],
}

#[derive(Clone, Copy, Debug, Default)]
struct NodeState {
    /// A bit for each step that may find something here; none if the node is dead.
    steps: u64,
    readings: [u32; 2],
}

fn step_bit(step: StepId) -> u64 {
    1 << (step.0 % 64)
}

/// The arenas of the pass, kept for the next sentence.
#[derive(Debug, Default)]
pub(crate) struct Refiner {
    nodes: Vec<NodeState>,
    readings: Vec<Reading>,
    splits: Vec<Split>,
    /// By tree node and attaching step: the splits, and the round that they are from.
    attachment_ids: Memo,
    attachments: Vec<([u32; 2], u32)>,
    /// The splits that are being collected.
    open: Vec<Split>,
    live_edges: Vec<([Value; 2], [u64; 2])>,
}

/// The refined forest. Its root is `None` if no derivation survives.
pub(crate) struct Refined {
    pub(crate) graph: Graph,
    pub(crate) root: Option<Value>,
    pub(crate) uses: Vec<Use>,
}

impl Refiner {
    pub(crate) fn heap_bytes(&self) -> usize {
        let attachments = self.attachment_ids.heap_bytes() + size_of_val(&*self.attachments);
        size_of_val(&*self.nodes) + size_of_val(&*self.readings) + size_of_val(&*self.splits) + attachments
    }

    /// If clashes are tolerated, the root has only the derivations with the fewest.
    pub(crate) fn run(
        &mut self,
        context: &Context,
        programs: &mut Programs,
        skeleton: &Graph,
        root: Value,
        meter: &mut Meter,
    ) -> Result<Refined, Stop> {
        self.nodes.clear();
        self.nodes.resize(skeleton.nodes.len(), NodeState::default());
        self.readings.clear();
        self.splits.clear();
        self.attachment_ids.clear();
        self.attachments.clear();
        self.open.clear();
        programs.max_depth = meter.feature_depth();
        let (graph, uses, compiled, steps_by_shape) = Default::default();
        let mut pass = Pass {
            arenas: self,
            context,
            programs,
            skeleton,
            meter,
            graph,
            uses,
            compiled,
            steps_by_shape,
            round: 0,
            gained: false,
        };
        let order = skeleton.order(root);
        pass.compile(&order.nodes)?;
        while pass.round == 0 || (order.cyclic && pass.gained) {
            (pass.round, pass.gained) = (pass.round + 1, false);
            pass.graph.edges.clear();
            pass.graph.nodes.iter_mut().for_each(|node| node.first_edge = NONE);
            for node in order.nodes.iter().map(|&node| node as usize) {
                if skeleton.nodes[node].is_tree() { pass.tree_node(node)? } else { pass.sequence_node(node)? }
            }
        }
        let root = pass.accept(root)?;
        Ok(Refined { graph: pass.graph, root, uses: pass.uses })
    }
}

struct Pass<'a, 'c, 'm> {
    arenas: &'a mut Refiner,
    context: &'a Context<'c>,
    programs: &'a mut Programs,
    skeleton: &'a Graph,
    meter: &'a mut Meter<'m>,
    graph: Graph,
    uses: Vec<Use>,
    /// By tree.
    compiled: Groups<(Program, Head)>,
    /// The pair steps that read the sequence nodes of each shape.
    steps_by_shape: Groups<StepId>,
    round: u32,
    gained: bool,
}

impl Pass<'_, '_, '_> {
    #[inline]
    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        if self.meter.count(steps + std::mem::take(&mut self.programs.work) / 4) {
            self.meter
                .check(self.arenas.heap_bytes() + self.programs.heap_bytes() + self.graph.heap_bytes())?;
        }
        Ok(())
    }

    #[inline]
    fn combine(&mut self, plan: Plan, left: Environment, right: Environment) -> Result<Environment, Stop> {
        self.programs.combine(plan, left, right).map_err(|fault| self.meter.stop_for(fault))
    }

    /// Compiles the uses of the trees that the skeleton has.
    fn compile(&mut self, nodes: &[u32]) -> Result<(), Stop> {
        let (context, skeleton) = (self.context, self.skeleton);
        let tree_nodes =
            nodes.iter().map(|&node| node as usize).filter(|&node| skeleton.nodes[node].is_tree());
        let trees: Bits = tree_nodes
            .flat_map(|node| skeleton.edges_of(node))
            .map(|edge| skeleton.edges[edge as usize].left.0)
            .collect();
        let (mut compiled, mut shapes, mut seen) = (Vec::new(), Vec::new(), Memo::default());
        for &(tree, key) in context.selected.uses.iter().filter(|(tree, _)| trees.contains(tree.0)) {
            let info = context.lookup.keys.get(key.index());
            let (lexical, weight) = info
                .map_or_else(|| (Lexical::default().into(), 1.0), |info| (info.lexical.clone(), info.weight));
            let program = self.programs.program(context.store, context.rules, (tree, key), &lexical);
            if let Some(program) = program.map_err(|fault| self.meter.stop_for(fault))? {
                compiled.push((tree.0, (program, Head::listed(self.uses.len()))));
                self.uses.push(Use { tree, lexical, weight });
                let pairs = self.programs.pairs(program).iter().map(|&(shape, step)| (shape.0, step));
                shapes.extend(
                    pairs.filter(|&(shape, step)| {
                        std::mem::replace(seen.entry([shape, step.0, 0]), 0) == NONE
                    }),
                );
            }
            self.spend(16)?;
        }
        (self.compiled, self.steps_by_shape) = (Groups::new(&compiled), Groups::new(&shapes));
        Ok(())
    }

    fn accept(&mut self, root: Value) -> Result<Option<Value>, Stop> {
        let start = self.programs.start(self.context.store).map_err(|fault| self.meter.stop_for(fault))?;
        let (Some((start, plan)), Some(root)) = (start, root.as_node()) else { return Ok(None) };
        let mut accepted = Vec::new();
        for index in self.reading(root, StepId::NONE) {
            let (signature, node) = self.arenas.splits[index as usize];
            let tested = self.combine(plan, start, signature)?.present();
            accepted.extend(tested.map(|tested| (Programs::total_clashes(signature, tested), node)));
        }
        let fewest =
            accepted.iter().map(|way| way.0).min().filter(|&clashes| clashes <= self.programs.tolerance);
        let Some(fewest) = fewest else { return Ok(None) };
        let root = self.graph.add_sequence_node();
        accepted
            .iter()
            .filter(|way| way.0 == fewest)
            .for_each(|way| self.graph.add_edge(root, way.1, Value::NOTHING));
        Ok(Some(root))
    }

    #[inline]
    fn split(&self, splits: Splits, index: usize) -> Split {
        match splits {
            Splits::Stored(start, _) => self.arenas.splits[start as usize + index],
            Splits::Leaf(split) => split,
        }
    }

    #[inline]
    fn steps_of(&self, value: Value) -> u64 {
        value.as_node().map_or(u64::MAX, |node| self.arenas.nodes[node].steps)
    }

    #[inline]
    fn reading(&self, node: usize, step: StepId) -> Range<u32> {
        let [first, end] = self.arenas.nodes[node].readings;
        let reading =
            self.arenas.readings[first as usize..end as usize].iter().find(|reading| reading.step == step);
        reading.map_or(0..0, |reading| reading.splits[0]..reading.splits[1])
    }

    #[inline]
    fn read(&mut self, value: Value, step: StepId) -> Result<Splits, Stop> {
        let environment = match (self.programs.steps[step.index()], value.as_node()) {
            (Step::Attach { node, plan, .. }, Some(tree)) => return self.attach(tree, step, node, plan),
            (Step::Attach { node, vacant, .. }, None) => self.combine(vacant, node, Environment::EMPTY)?,
            (_, Some(node)) => {
                let splits = self.reading(node, step);
                return Ok(Splits::Stored(splits.start, splits.end));
            }
            (Step::Anchor(class, key), None) => {
                let filler = value.as_token().map_or(TypeId::NONE, |token| self.context.tokens[token]);
                let fits = self.context.selected.fillings.contains(&(filler, class, key));
                if fits { Environment::EMPTY } else { Environment::NONE }
            }
            (Step::Fixed | Step::Pair { .. }, None) => Environment::EMPTY,
        };
        Ok(environment.present().map_or(Splits::NONE, |environment| Splits::Leaf((environment, value))))
    }

    /// Starts collecting splits from those of the round before, so that their nodes stay the same.
    #[inline]
    fn open(&mut self, earlier: Range<u32>) -> usize {
        let Refiner { open, splits, .. } = &mut *self.arenas;
        let first = open.len();
        if !earlier.is_empty() {
            open.extend_from_slice(&splits[earlier.start as usize..earlier.end as usize]);
        }
        first
    }

    /// Adds an edge to the open split for `environment`. `tokens` are those of a tree node, else `NONE`.
    #[inline]
    fn add(&mut self, first: usize, tokens: [u32; 2], environment: Environment, left: Value, right: Value) {
        if environment == Environment::NONE {
            return;
        }
        let open = &self.arenas.open[first..];
        self.programs.work += open.len() / 4;
        let node = match open.iter().find(|split| split.0 == environment) {
            Some(&(_, node)) => node,
            None if environment.clashes() > 0 && open.len() >= BEAM => return,
            None => {
                let node = self.graph.add_tree_node(tokens[0], tokens[1]);
                self.arenas.open.push((environment, node));
                node
            }
        };
        self.graph.add_edge(node, left, right);
    }

    #[inline]
    fn close(&mut self, first: usize, earlier: Range<u32>) -> [u32; 2] {
        let Refiner { open, splits, .. } = &mut *self.arenas;
        let mut stored = [earlier.start, earlier.end];
        if open.len() - first != earlier.len() {
            self.gained = true;
            stored = [splits.len() as u32, (splits.len() + open.len() - first) as u32];
            splits.extend_from_slice(&open[first..]);
        }
        open.truncate(first);
        stored
    }

    fn attach(&mut self, tree: usize, step: StepId, node: Environment, plan: Plan) -> Result<Splits, Stop> {
        let id = self.arenas.attachment_ids.entry([tree as u32, step.0, 0]);
        if *id == NONE {
            *id = self.arenas.attachments.len() as u32;
            self.arenas.attachments.push(([0, 0], 0));
        }
        let id = *id as usize;
        let ([mut start, mut end], round) = self.arenas.attachments[id];
        if round != self.round {
            let (first, signatures) = (self.open(start..end), self.reading(tree, StepId::NONE));
            self.spend(signatures.len())?;
            for index in signatures {
                let (signature, attached) = self.arenas.splits[index as usize];
                let environment = self.combine(plan, node, signature)?;
                self.add(first, [NONE; 2], environment, attached, Value::NOTHING);
            }
            [start, end] = self.close(first, start..end);
            self.arenas.attachments[id] = ([start, end], self.round);
        }
        Ok(Splits::Stored(start, end))
    }

    fn sequence_node(&mut self, node: usize) -> Result<(), Stop> {
        let (skeleton, mut live, mut edges) = (self.skeleton, std::mem::take(&mut self.arenas.live_edges), 1);
        live.clear();
        for edge in skeleton.edges_of(node).map(|edge| skeleton.edges[edge as usize]) {
            let steps = [self.steps_of(edge.left), self.steps_of(edge.right)];
            live.extend((steps[0] != 0 && steps[1] != 0).then_some(([edge.left, edge.right], steps)));
            edges += 1;
        }
        let (shape, first_reading, mut steps) =
            (skeleton.nodes[node].shape(), self.arenas.readings.len() as u32, 0);
        let candidates = if live.is_empty() { 0 } else { self.steps_by_shape.get(shape).len() };
        self.spend(edges + candidates * live.len() / 8)?;
        for candidate in 0..candidates {
            let step = self.steps_by_shape.get(shape)[candidate];
            let Step::Pair { left, right, plan, right_first } = self.programs.steps[step.index()] else {
                continue;
            };
            let mut edges = live
                .iter()
                .filter(|(_, steps)| steps[0] & step_bit(left) != 0 && steps[1] & step_bit(right) != 0)
                .peekable();
            if edges.peek().is_none() {
                continue;
            }
            let earlier = self.reading(node, step);
            let first = self.open(earlier.clone());
            for &(values, _) in edges {
                self.join(first, plan, [(values[0], left), (values[1], right)], right_first)?;
            }
            let splits = self.close(first, earlier);
            if splits[0] != splits[1] {
                self.arenas.readings.push(Reading { step, splits });
                steps |= step_bit(step);
            }
        }
        self.arenas.nodes[node] =
            NodeState { steps, readings: [first_reading, self.arenas.readings.len() as u32] };
        self.arenas.live_edges = live;
        Ok(())
    }

    #[inline]
    fn join(
        &mut self,
        first: usize,
        plan: Plan,
        sides: [(Value, StepId); 2],
        right_first: bool,
    ) -> Result<(), Stop> {
        let mut splits = [Splits::NONE; 2];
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
                let environment = self.combine(plan, left.0, right.0)?;
                self.add(first, [NONE; 2], environment, left.1, right.1);
            }
            self.spend(1 + splits[1].len())?;
        }
        Ok(())
    }

    fn tree_node(&mut self, node: usize) -> Result<(), Stop> {
        let (skeleton, own, earlier) =
            (self.skeleton, self.skeleton.nodes[node], self.reading(node, StepId::NONE));
        let first = self.open(earlier.clone());
        for edge in skeleton.edges_of(node).map(|edge| skeleton.edges[edge as usize]) {
            let (tree, steps) = (Name(edge.left.0), self.steps_of(edge.right));
            for index in 0..if steps == 0 { 0 } else { self.compiled.get(tree.0).len() } {
                let (program, head) = self.compiled.get(tree.0)[index];
                let bodies = if steps & step_bit(program.body) == 0 {
                    Splits::NONE
                } else {
                    self.read(edge.right, program.body)?
                };
                for index in 0..bodies.len() {
                    let (environment, body) = self.split(bodies, index);
                    let signature = self.combine(program.plan, program.face, environment)?;
                    self.add(first, [own.start, own.end], signature, Value(head.0), body);
                }
                self.spend(1 + bodies.len())?;
            }
        }
        let (splits, index) = (self.close(first, earlier), self.arenas.readings.len() as u32);
        if splits[0] != splits[1] {
            self.arenas.readings.push(Reading { step: StepId::NONE, splits });
            self.arenas.nodes[node] = NodeState { steps: u64::MAX, readings: [index, index + 1] };
        }
        Ok(())
    }
}
