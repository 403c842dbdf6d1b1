//! The second pass: gives each use of a tree in the skeleton its lexical entry, and unifies features.
//!
//! A *task* is a skeleton node read by one step of a program, or a tree node read as a whole. Its results are
//! one node of the new forest for each environment, so the forest is split only by what its surroundings can
//! see. A cyclic skeleton is gone over again until no task gains a result.

use super::Context;
use super::memo::Memo;
use super::program::{Environment, Program, Programs, Step, StepId};
use crate::features::{Lexical, Malformed};
use crate::forest::Use;
use crate::forest::graph::{Graph, Head, Value};
use crate::grammar::Name;
use crate::input::TypeId;
use crate::limits::{Meter, Stop};
use crate::store::NONE;

/// An explanation looks at no more than this many environments for each task.
const BEAM: usize = 48;
/// After this many steps a task lets the meter have a look.
const TURN: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
struct Task {
    results: [u32; 2],
    /// The last round that started the task.
    round: u32,
    running: bool,
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    task: u32,
    node: u32,
    /// `StepId::NONE` for a tree node as a whole.
    step: StepId,
    /// How far the task has come.
    edge: u32,
    tree_use: u32,
    first_open: u32,
}

/// One environment of a task, and the node of the new forest that has it.
type Split = (Environment, Value);

/// The results of a finished task, or of a leaf.
#[derive(Clone, Copy)]
enum Results {
    Stored(u32, u32),
    Leaf(Split),
}

impl Results {
    const NONE: Self = Self::Stored(0, 0);

    #[inline]
    fn len(self) -> usize {
        match self {
            Self::Stored(start, end) => (end - start) as usize,
            Self::Leaf(_) => 1,
        }
    }
}

/// The arenas of the pass, kept for the next sentence.
#[derive(Debug, Default)]
pub(crate) struct Refiner {
    task_ids: Memo,
    tasks: Vec<Task>,
    results: Vec<Split>,
    frames: Vec<Frame>,
    /// The results of the running tasks, in the order of `frames`.
    open: Vec<Split>,
}

/// The refined forest. Its root is `None` if no derivation survives.
pub(crate) struct Refined {
    pub(crate) graph: Graph,
    pub(crate) root: Option<Value>,
    pub(crate) uses: Vec<Use>,
}

impl Refiner {
    pub(crate) fn heap_bytes(&self) -> usize {
        self.task_ids.heap_bytes()
            + size_of_val(&*self.tasks)
            + size_of_val(&*self.results)
            + size_of_val(&*self.frames)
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
        self.task_ids.clear();
        self.tasks.clear();
        self.results.clear();
        self.frames.clear();
        self.open.clear();
        programs.max_depth = meter.feature_depth();
        let compiled = vec![None; context.selected.use_count()];
        let (graph, uses) = (Graph::default(), Vec::new());
        let mut pass = Pass {
            arenas: self,
            context,
            programs,
            skeleton,
            graph,
            uses,
            compiled,
            round: 0,
            cyclic: false,
            gained: false,
            steps: 0,
        };
        let signatures = loop {
            (pass.round, pass.cyclic, pass.gained) = (pass.round + 1, false, false);
            pass.graph.edges.clear();
            pass.graph.nodes.iter_mut().for_each(|node| node.first_edge = NONE);
            let signatures = pass.solve(root, meter)?;
            if !(pass.cyclic && pass.gained) {
                break signatures;
            }
        };
        let root = pass.accept(signatures).map_err(|fault| meter.stop_for(fault))?;
        Ok(Refined { graph: pass.graph, root, uses: pass.uses })
    }
}

struct Pass<'a, 'c> {
    arenas: &'a mut Refiner,
    context: &'a Context<'c>,
    programs: &'a mut Programs,
    skeleton: &'a Graph,
    graph: Graph,
    uses: Vec<Use>,
    /// By use in the sentence: its program and head, once they were needed.
    compiled: Vec<Option<Option<(Program, Head)>>>,
    round: u32,
    cyclic: bool,
    gained: bool,
    steps: usize,
}

impl Pass<'_, '_> {
    fn solve(&mut self, root: Value, meter: &mut Meter) -> Result<Results, Stop> {
        loop {
            if let Some(results) =
                root.as_node().map_or(Some(Results::NONE), |node| self.task(node, StepId::NONE))
            {
                return Ok(results);
            }
            while let Some(top) = self.arenas.frames.len().checked_sub(1) {
                if self.resume(top).map_err(|fault| meter.stop_for(fault))? {
                    self.finish(top);
                }
                if meter
                    .count(1 + std::mem::take(&mut self.steps) + std::mem::take(&mut self.programs.work) / 4)
                {
                    meter.check(
                        self.arenas.heap_bytes() + self.programs.heap_bytes() + self.graph.heap_bytes(),
                    )?;
                }
            }
        }
    }

    fn accept(&mut self, signatures: Results) -> Result<Option<Value>, Malformed> {
        let Some((start, plan)) = self.programs.start(self.context.store)? else { return Ok(None) };
        let mut accepted = Vec::new();
        for index in 0..signatures.len() {
            let (signature, node) = self.result(signatures, index);
            let tested = self.programs.combine(plan, start, signature)?.present();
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
    fn result(&self, results: Results, index: usize) -> Split {
        match results {
            Results::Stored(start, _) => self.arenas.results[start as usize + index],
            Results::Leaf(result) => result,
        }
    }

    /// The results of a task. `None` if it had to be started, and the caller must try again once it is done.
    #[inline]
    fn task(&mut self, node: usize, step: StepId) -> Option<Results> {
        let arenas = &mut *self.arenas;
        let id = arenas.task_ids.entry([node as u32, step.0, 0]);
        if *id == NONE {
            *id = arenas.tasks.len() as u32;
            arenas.tasks.push(Task { results: [0, 0], round: 0, running: false });
        }
        let task = &mut arenas.tasks[*id as usize];
        let [start, end] = task.results;
        if task.round == self.round {
            self.cyclic |= task.running;
            return Some(Results::Stored(start, end));
        }
        (task.round, task.running) = (self.round, true);
        let (edge, first_open) = (self.skeleton.nodes[node].first_edge, arenas.open.len() as u32);
        arenas.frames.push(Frame { task: *id, node: node as u32, step, edge, tree_use: NONE, first_open });
        arenas.open.extend_from_slice(&arenas.results[start as usize..end as usize]);
        None
    }

    /// What `step` makes of a skeleton value; `None` as for [`task`](Self::task).
    #[inline]
    fn read(&mut self, value: Value, step: StepId) -> Result<Option<Results>, Malformed> {
        if let Some(node) = value.as_node() {
            return Ok(self.task(node, step));
        }
        let environment = match self.programs.steps[step.index()] {
            Step::Anchor(class, key) => {
                let filler = value.as_token().map_or(TypeId::NONE, |token| self.context.tokens[token]);
                if self.context.selected.fillings.contains(&(filler, class, key)) {
                    Environment::EMPTY
                } else {
                    Environment::NONE
                }
            }
            Step::Attach { node, vacant, .. } => self.programs.combine(vacant, node, Environment::EMPTY)?,
            Step::Fixed | Step::Pair { .. } => Environment::EMPTY,
        };
        Ok(Some(
            environment.present().map_or(Results::NONE, |environment| Results::Leaf((environment, value))),
        ))
    }

    /// Adds an edge to the running task's node for `environment`.
    #[inline]
    fn add(&mut self, frame: Frame, environment: Environment, left: Value, right: Value) {
        if environment == Environment::NONE {
            return;
        }
        let open = &self.arenas.open[frame.first_open as usize..];
        self.steps += open.len() / 16;
        let node = match open.iter().find(|result| result.0 == environment) {
            Some(&(_, node)) => node,
            None if environment.clashes() > 0 && open.len() >= BEAM => return,
            None => {
                let own = self.skeleton.nodes[frame.node as usize];
                let node = match frame.step {
                    StepId::NONE => self.graph.add_tree_node(own.start, own.end),
                    _ => self.graph.add_sequence_node(),
                };
                self.arenas.open.push((environment, node));
                node
            }
        };
        self.graph.add_edge(node, left, right);
    }

    fn finish(&mut self, top: usize) {
        let Refiner { frames, tasks, results, open, .. } = &mut *self.arenas;
        let frame = frames.swap_remove(top);
        let (task, found) = (&mut tasks[frame.task as usize], open.drain(frame.first_open as usize..));
        if found.len() != (task.results[1] - task.results[0]) as usize {
            self.gained = true;
            task.results = [results.len() as u32, (results.len() + found.len()) as u32];
            results.extend(found);
        }
        task.running = false;
    }

    /// Goes on with a task. Returns whether it is done; if not, it has started another or used up its turn.
    fn resume(&mut self, top: usize) -> Result<bool, Malformed> {
        let frame = self.arenas.frames[top];
        let Some(step) = frame.step.present() else { return self.resume_tree(top) };
        match self.programs.steps[step.index()] {
            Step::Attach { node, plan, .. } => {
                let Some(signatures) = self.task(frame.node as usize, StepId::NONE) else { return Ok(false) };
                self.steps += signatures.len();
                for index in 0..signatures.len() {
                    let (signature, attached) = self.result(signatures, index);
                    let environment = self.programs.combine(plan, node, signature)?;
                    self.add(frame, environment, attached, Value::NOTHING);
                }
            }
            Step::Pair { left, right, plan, right_first } => {
                while let Some(&edge) = self.skeleton.edges.get(self.arenas.frames[top].edge as usize) {
                    let (sides, mut results) = ([(edge.left, left), (edge.right, right)], [Results::NONE; 2]);
                    for side in [usize::from(right_first), usize::from(!right_first)] {
                        let Some(found) = self.read(sides[side].0, sides[side].1)? else { return Ok(false) };
                        results[side] = found;
                        if found.len() == 0 {
                            break;
                        }
                    }
                    for i in 0..results[0].len() {
                        for j in 0..results[1].len() {
                            let (a, b) = (self.result(results[0], i), self.result(results[1], j));
                            let environment = self.programs.combine(plan, a.0, b.0)?;
                            self.add(frame, environment, a.1, b.1);
                        }
                    }
                    self.arenas.frames[top].edge = edge.next;
                    self.steps += 1 + results[0].len() * results[1].len();
                    if self.steps > TURN {
                        return Ok(false);
                    }
                }
            }
            Step::Fixed | Step::Anchor(..) => {}
        }
        Ok(true)
    }

    fn resume_tree(&mut self, top: usize) -> Result<bool, Malformed> {
        let frame = self.arenas.frames[top];
        while let Some(&edge) = self.skeleton.edges.get(self.arenas.frames[top].edge as usize) {
            let (uses, resumed) =
                (self.context.selected.uses_of(Name(edge.left.0)), self.arenas.frames[top].tree_use);
            for index in (if resumed == NONE { uses.start } else { resumed as usize })..uses.end {
                let Some((program, head)) = self.compile(index)? else { continue };
                self.arenas.frames[top].tree_use = index as u32;
                let Some(bodies) = self.read(edge.right, program.body)? else { return Ok(false) };
                self.steps += 1 + bodies.len();
                for index in 0..bodies.len() {
                    let (environment, body) = self.result(bodies, index);
                    let signature = self.programs.combine(program.plan, program.face, environment)?;
                    self.add(frame, signature, Value(head.0), body);
                }
            }
            (self.arenas.frames[top].edge, self.arenas.frames[top].tree_use) = (edge.next, NONE);
        }
        Ok(true)
    }

    #[inline]
    fn compile(&mut self, index: usize) -> Result<Option<(Program, Head)>, Malformed> {
        if let Some(known) = self.compiled[index] {
            return Ok(known);
        }
        let (context, (tree, key)) = (self.context, self.context.selected.tree_use(index));
        let info = context.lookup.keys.get(key.index());
        let (lexical, weight) =
            info.map_or((Lexical::default().into(), 1.0), |info| (info.lexical.clone(), info.weight));
        let program = self.programs.program(context.store, context.rules, (tree, key), &lexical)?;
        let compiled = program.map(|program| (program, Head::listed(self.uses.len())));
        self.uses.push(Use { tree, lexical, weight });
        self.compiled[index] = Some(compiled);
        Ok(compiled)
    }
}
