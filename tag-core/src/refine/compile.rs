//! Compiles a use of a tree into its recipe.

use super::recipes::{Environment, Plan, Recipe, Recipes, Step, StepId};
use crate::features::{Cell, Instance, Lexical, Malformed, Sides};
use crate::forest::{Role, slots_of};
use crate::grammar::{Name, Store, Tree};
use crate::lookup::Key;
use crate::store::{NONE, Run};
use crate::table::{Catalog, Item, Kind, Symbol};

impl Recipes {
    /// `None` if the features of the tree and its words clash.
    pub(super) fn recipe(
        &mut self,
        store: &Store,
        catalog: &Catalog,
        tree_use: (Name, Key),
        lexical: &Lexical,
    ) -> Result<Option<Recipe>, Malformed> {
        if let Some(&known) = self.recipes.get(&tree_use) {
            return Ok(known);
        }
        let tree = store.known_tree(tree_use.0);
        self.heap.clear();
        let mut instance = if self.features {
            self.templates.instantiate(&mut self.heap, store, tree, lexical)
        } else {
            Some(Instance::default())
        };
        if let (Some(types), Some(cells)) =
            (&self.types, instance.as_ref().map(|own| own.cells().collect::<Vec<_>>()))
        {
            let holds = types.enforce(&mut self.heap, &cells, self.max_depth)?;
            instance = instance.filter(|_| holds || self.heap.mismatches.is_some());
        }
        let recipe = instance
            .map(|own| Compiler::new(self, store, tree, &own.nodes).run(catalog, tree_use.1))
            .transpose()?;
        self.recipes.insert(tree_use, recipe);
        Ok(recipe)
    }
}

/// A compiled run of slots.
struct Part {
    step: StepId,
    ports: Vec<Cell>,
    slots: std::ops::Range<u32>,
    has_anchor: bool,
}

struct Compiler<'a> {
    recipes: &'a mut Recipes,
    /// By slot: what it is for, its node's structures, and the cells that those reach.
    slots: Vec<(Role, Vec<Cell>, Vec<Cell>)>,
    face: Vec<Cell>,
    /// By cell: the first and last slot that reaches it. The face counts as a slot past all others.
    reach: Vec<[u32; 2]>,
    tree: Tree<'a>,
}

impl<'a> Compiler<'a> {
    /// `nodes` is empty if features are ignored.
    fn new(recipes: &'a mut Recipes, store: &Store, tree: Tree<'a>, nodes: &[Sides]) -> Self {
        let heap = &recipes.heap;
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
                Role::Gap(_) => 1..2,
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
        Self { recipes, slots, face, reach, tree }
    }

    fn is_port(&self, cell: Cell, slots: &std::ops::Range<u32>) -> bool {
        cell.offset().is_some_and(|offset| self.reach[offset].iter().any(|slot| !slots.contains(slot)))
    }

    fn run(mut self, catalog: &Catalog, key: Key) -> Result<Recipe, Malformed> {
        let clashed = self.recipes.heap.mismatches.as_ref().is_some_and(|all| !all.is_empty());
        let first_pair = self.recipes.pairs.len();
        // A postorder walk over the shared subtrees meets the slots in their order.
        let (mut parts, mut next_slot) = (Vec::<Part>::new(), 0);
        let mut pending = vec![(catalog.root(self.tree.name), false)];
        while let Some((symbol, children_done)) = pending.pop() {
            let info = catalog.symbol(symbol);
            if info.kind == Kind::Subtree && !children_done {
                pending.push((symbol, true));
                let first = pending.len();
                pending.extend(catalog.children(symbol).map(|child| (child, false)));
                pending[first..].reverse();
                continue;
            }
            let children = parts.split_off(parts.len() - info.children as usize);
            let (mut part, mut shape) = (None::<Part>, info.last);
            for child in children.into_iter().rev() {
                shape = catalog.item(shape).previous;
                // The skeleton has a node only where both halves have slots.
                part = Some(match part {
                    Some(rest) if child.slots.is_empty() => rest,
                    Some(rest) if !rest.slots.is_empty() => self.prepend(child, rest, shape),
                    _ => child,
                });
            }
            let has_slot = match info.kind {
                Kind::Subtree => info.allows_adjunction() || info.obligatory,
                kind => kind != Kind::Foot,
            };
            if part.is_none() && (info.kind == Kind::Subtree || !has_slot) {
                let step = self.recipes.step(Step::Fixed);
                part = Some(Part { step, ports: Vec::new(), slots: next_slot..next_slot, has_anchor: false });
            }
            if has_slot {
                let own = self.slot(next_slot, symbol, key)?;
                next_slot += 1;
                part = Some(match part {
                    Some(bottom) => self.prepend(bottom, own, info.last),
                    None => own,
                });
            }
            parts.extend(part);
        }
        let body = parts.swap_remove(0);
        let (own, ports) = (self.face.len(), body.ports.len());
        let face = self.recipes.stored(&[self.face.as_slice(), &body.ports].concat())?;
        let plan = match own {
            0 => Plan::KEEP_RIGHT,
            _ => self.recipes.plan((0..ports).map(|port| [own + port, own + ports + port]), 0..own),
        };
        let face = face.after_anchoring(clashed);
        Ok(Recipe { body: body.step, face, plan, pairs: Run::since(first_pair, &self.recipes.pairs) })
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
                let node = self.recipes.stored(&all)?;
                let kept = || roots.len()..all.len();
                let plan = self.recipes.plan((0..roots.len()).map(|side| [side, all.len() + side]), kept());
                let vacant = self.recipes.plan([[0, roots.len() - 1]].into_iter(), kept());
                Step::Attach { node, plan, vacant }
            }
        };
        Ok(Part { step: self.recipes.step(step), ports, slots, has_anchor: role == Role::Anchor })
    }

    fn prepend(&mut self, left: Part, right: Part, shape: Item) -> Part {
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
            self.recipes.plan(pairs.into_iter(), outputs.into_iter())
        };
        let right_first = right.has_anchor && !left.has_anchor;
        let step = self.recipes.step(Step::Pair { left: left.step, right: right.step, plan, right_first });
        self.recipes.pairs.push((shape, step));
        Part { step, ports, slots, has_anchor: left.has_anchor || right.has_anchor }
    }
}
