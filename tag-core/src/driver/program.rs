//! Compiles a use of a tree into the unifications that the second pass runs on the skeleton.
//!
//! A program mirrors the skeleton's shape: a leaf for each slot and a pair for each join. Each step yields an
//! *environment*: what its slots imply for the *ports*, the cells that they share with the rest of the tree.
//! Steps, environments and plans are interned by content, so the trees of a family share steps, and a
//! unification that was done once, in any sentence, is a lookup.

use rustc_hash::FxHashMap;

use super::Key;
use super::memo::Memo;
use crate::features::{Cell, Heap, Lexical, Malformed, Sides, Templates, start_structure};
use crate::forest::{Role, slots_of};
use crate::grammar::{Name, Store, Tree};
use crate::store::{Interner, NONE, ids};
use crate::table::{Item, Kind, Rules, Symbol};

ids! {
    /// A stored feature graph, and in its top bits the clashes that were tolerated on the way to it.
    Environment;
    /// Which roots of two graphs to unify and which to keep: the number of pairs, the pairs, then the rest.
    Plan;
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
}

impl Plan {
    // With one side empty and nothing to drop from the other, there is nothing to unify.
    const KEEP_LEFT: Self = Self(NONE - 1);
    const KEEP_RIGHT: Self = Self(NONE - 2);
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
pub(super) struct Program {
    pub(super) body: StepId,
    pub(super) face: Environment,
    pub(super) plan: Plan,
    pairs: [u32; 2],
}

/// What is known about the features of one version of the grammar. It grows with the sentences seen.
#[derive(Debug, Default)]
pub(crate) struct Programs {
    features: bool,
    /// How many clashes an environment may hold. Only explanations tolerate any.
    pub(crate) tolerance: u32,
    pub(super) max_depth: u32,
    templates: Templates,
    usable: FxHashMap<(Name, Key), bool>,
    programs: FxHashMap<(Name, Key), Option<Program>>,
    pub(super) steps: Vec<Step>,
    step_ids: FxHashMap<Step, StepId>,
    /// The pair steps of all programs, each with the shape of the skeleton nodes that it reads.
    pairs: Vec<(Item, StepId)>,
    graphs: Interner,
    plans: Interner,
    results: Memo,
    heap: Heap,
    roots: Vec<Cell>,
    kept: Vec<Cell>,
    changed: Vec<Cell>,
    buffer: Vec<u32>,
    graph_bytes: usize,
    /// Words that unification has touched since the meter last asked.
    pub(super) work: usize,
}

/// A compiled run of slots.
struct Part {
    step: StepId,
    ports: Vec<Cell>,
    slots: std::ops::Range<u32>,
    has_anchor: bool,
}

impl Programs {
    pub(crate) fn new(features: bool, tolerant: bool) -> Self {
        let heap = if tolerant { Heap::tolerant() } else { Heap::default() };
        let mut programs = Self { features, heap, ..Self::default() };
        programs.graphs.intern(&[0]);
        programs
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.graph_bytes
            + self.results.heap_bytes()
            + (self.steps.len() + self.programs.len() + self.usable.len()) * 48
    }

    /// Whether the features of a tree and its words agree.
    pub(super) fn is_usable(&mut self, store: &Store, tree: Name, key: Key, lexical: &Lexical) -> bool {
        *self.usable.entry((tree, key)).or_insert_with(|| {
            self.heap.clear();
            self.templates.instantiate(&mut self.heap, store, store.known_tree(tree), lexical).is_some()
        })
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

    fn stored(&mut self, roots: &[Cell]) -> Result<Environment, Malformed> {
        self.heap.store(roots, &[], self.max_depth, &mut self.buffer)?;
        self.work += self.heap.len() / 8 + self.buffer.len();
        Ok(self.intern_buffer())
    }

    fn plan(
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

    fn step(&mut self, step: Step) -> StepId {
        *self.step_ids.entry(step).or_insert_with(|| {
            self.steps.push(step);
            StepId(self.steps.len() as u32 - 1)
        })
    }

    pub(super) fn pairs(&self, program: Program) -> &[(Item, StepId)] {
        &self.pairs[program.pairs[0] as usize..program.pairs[1] as usize]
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

    /// `None` if the features of the tree and its words clash.
    pub(super) fn program(
        &mut self,
        store: &Store,
        rules: &Rules,
        tree_use: (Name, Key),
        lexical: &Lexical,
    ) -> Result<Option<Program>, Malformed> {
        if let Some(&known) = self.programs.get(&tree_use) {
            return Ok(known);
        }
        let tree = store.known_tree(tree_use.0);
        self.heap.clear();
        let nodes = if self.features {
            self.templates.instantiate(&mut self.heap, store, tree, lexical)
        } else {
            Some(Vec::new())
        };
        let program =
            nodes.map(|nodes| Compiler::new(self, store, tree, &nodes).run(rules, tree_use.1)).transpose()?;
        self.programs.insert(tree_use, program);
        Ok(program)
    }
}

struct Compiler<'a> {
    programs: &'a mut Programs,
    /// By slot: what it is for, its node's structures, and the cells that those reach.
    slots: Vec<(Role, Vec<Cell>, Vec<Cell>)>,
    face: Vec<Cell>,
    /// By cell: the first and last slot that reaches it. The face counts as a slot past all others.
    reach: Vec<[u32; 2]>,
    tree: Tree<'a>,
}

impl<'a> Compiler<'a> {
    /// `nodes` is empty if features are ignored.
    fn new(programs: &'a mut Programs, store: &Store, tree: Tree<'a>, nodes: &[Sides]) -> Self {
        let heap = &programs.heap;
        let side = |node: u32, side: usize| nodes.get(node as usize).map(|sides| heap.resolve(sides[side]));
        let mut reach = vec![[NONE, NONE]; heap.len()];
        // Atoms cannot change, so only cells can be ports.
        let mut reached_from = |roots: &[Cell], slot: u32| {
            let (mut cells, mut pending) = (Vec::new(), roots.to_vec());
            while let Some(cell) = pending.pop() {
                if let Some([first, last]) = cell.offset().map(|offset| &mut reach[offset])
                    && std::mem::replace(last, slot) != slot
                {
                    *first = slot.min(*first);
                    cells.push(cell);
                    pending.extend(heap.arcs(cell).map(|(_, value)| value));
                }
            }
            cells
        };
        let mut slots = Vec::new();
        for (slot, (node, role)) in (0..).zip(slots_of(store, tree)) {
            let sides = match role {
                Role::Substitution => 0..1,
                Role::Adjunction => 0..2,
                Role::Terminal | Role::Anchor => 0..0,
            };
            let roots: Vec<Cell> = sides.filter_map(|which| side(node, which)).collect();
            let cells = reached_from(&roots, slot);
            slots.push((role, roots, cells));
        }
        let face: Vec<Cell> =
            side(0, 0).into_iter().chain(tree.foot().and_then(|foot| side(foot, 1))).collect();
        reached_from(&face, NONE - 1);
        Self { programs, slots, face, reach, tree }
    }

    fn is_port(&self, cell: Cell, slots: &std::ops::Range<u32>) -> bool {
        cell.offset().is_some_and(|offset| self.reach[offset].iter().any(|slot| !slots.contains(slot)))
    }

    fn run(mut self, rules: &Rules, key: Key) -> Result<Program, Malformed> {
        let clashed = self.programs.heap.mismatches.as_ref().is_some_and(|all| !all.is_empty());
        let first_pair = self.programs.pairs.len() as u32;
        // A postorder walk over the shared subtrees meets the slots in their order.
        let (mut parts, mut next_slot) = (Vec::<Part>::new(), 0);
        let mut pending = vec![(rules.root(self.tree.name), false)];
        while let Some((symbol, children_done)) = pending.pop() {
            let info = rules.symbol(symbol);
            if info.kind == Kind::Subtree && !children_done {
                pending.push((symbol, true));
                let first = pending.len();
                pending.extend(rules.children(symbol).map(|child| (child, false)));
                pending[first..].reverse();
                continue;
            }
            let children = parts.split_off(parts.len() - info.children as usize);
            let (mut part, mut shape) = (None, info.last);
            for child in children.into_iter().rev() {
                shape = rules.item(shape).previous;
                part = Some(self.prepend(child, part, shape));
            }
            let has_slot = match info.kind {
                Kind::Subtree => info.allows_adjunction() || info.obligatory,
                kind => kind != Kind::Foot,
            };
            if part.is_none() && (info.kind == Kind::Subtree || !has_slot) {
                let step = self.programs.step(Step::Fixed);
                part = Some(Part { step, ports: Vec::new(), slots: next_slot..next_slot, has_anchor: false });
            }
            if has_slot {
                let own = self.slot(next_slot, symbol, key)?;
                next_slot += 1;
                part = Some(match part {
                    Some(bottom) => self.prepend(bottom, Some(own), info.last),
                    None => own,
                });
            }
            parts.extend(part);
        }
        let body = parts.swap_remove(0);
        let (own, ports) = (self.face.len(), body.ports.len());
        let face = self.programs.stored(&[self.face.as_slice(), &body.ports].concat())?;
        let plan = match own {
            0 => Plan::KEEP_RIGHT,
            _ => self.programs.plan((0..ports).map(|port| [own + port, own + ports + port]), 0..own),
        };
        let face = Environment(face.0 | (GRAVE_CLASH * u32::from(clashed)) << CLASH_SHIFT);
        Ok(Program { body: body.step, face, plan, pairs: [first_pair, self.programs.pairs.len() as u32] })
    }

    fn slot(&mut self, slot: u32, symbol: Symbol, key: Key) -> Result<Part, Malformed> {
        let (role, roots, mut ports) =
            std::mem::replace(&mut self.slots[slot as usize], (Role::Terminal, Vec::new(), Vec::new()));
        let slots = slot..slot + 1;
        ports.retain(|&cell| self.is_port(cell, &slots));
        let step = match role {
            Role::Terminal => Step::Fixed,
            Role::Anchor => Step::Anchor(symbol, key),
            _ if roots.is_empty() => {
                Step::Attach { node: Environment::EMPTY, plan: Plan::KEEP_LEFT, vacant: Plan::KEEP_LEFT }
            }
            _ => {
                let all = [roots.as_slice(), &ports].concat();
                let node = self.programs.stored(&all)?;
                let kept = || roots.len()..all.len();
                let plan = self.programs.plan((0..roots.len()).map(|side| [side, all.len() + side]), kept());
                let vacant = self.programs.plan([[0, roots.len() - 1]].into_iter(), kept());
                Step::Attach { node, plan, vacant }
            }
        };
        Ok(Part { step: self.programs.step(step), ports, slots, has_anchor: role == Role::Anchor })
    }

    fn prepend(&mut self, left: Part, right: Option<Part>, shape: Item) -> Part {
        let Some(right) = right else { return left };
        let slots = left.slots.start..right.slots.end;
        let in_left = |cell: &Cell| left.ports.iter().position(|other| other == cell);
        let numbered = || left.ports.iter().chain(&right.ports).copied().enumerate();
        let pairs: Vec<[usize; 2]> = numbered()
            .skip(left.ports.len())
            .filter_map(|(root, cell)| Some([in_left(&cell)?, root]))
            .collect();
        let kept = numbered()
            .filter(|&(root, cell)| self.is_port(cell, &slots) && pairs.iter().all(|pair| pair[1] != root));
        let (outputs, ports): (Vec<usize>, Vec<Cell>) = kept.unzip();
        let plan = if right.ports.is_empty() && ports == left.ports {
            Plan::KEEP_LEFT
        } else if left.ports.is_empty() && ports == right.ports {
            Plan::KEEP_RIGHT
        } else {
            self.programs.plan(pairs.into_iter(), outputs.into_iter())
        };
        let right_first = right.has_anchor && !left.has_anchor;
        let step = self.programs.step(Step::Pair { left: left.step, right: right.step, plan, right_first });
        self.programs.pairs.push((shape, step));
        Part { step, ports, slots, has_anchor: left.has_anchor || right.has_anchor }
    }
}
