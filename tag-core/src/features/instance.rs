//! Turns the equations of a tree and its words into structures on a heap.

use rustc_hash::FxHashMap;

use super::{Cell, Heap};
use crate::grammar::model::Side;
use crate::grammar::{Name, Record, Store, StoredEquation, StoredPath, StoredSlot, Tree};

/// What a lexical entry and its words add to a tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Lexical {
    /// Equations, each list with the anchor that [`StoredSlot::Own`] stands for, counted from the left.
    pub(crate) parts: Vec<(u32, Record)>,
}

/// The top and bottom of a node.
pub(crate) type Sides = [Cell; 2];

/// The features of a fresh constant, which no name has: its own name, and its tree's.
pub(crate) const CONSTANT: Name = Name(0x3FFF_FFFE);
const CONSTANT_OF: Name = Name(0x3FFF_FFFF);

/// The structures of one use of a tree.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    pub(crate) nodes: Vec<Sides>,
    /// Variables and free-standing structures, sorted by their encoded slots.
    pub(crate) others: Vec<(u32, Cell)>,
}

impl Instance {
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> {
        self.nodes.iter().flatten().copied().chain(self.others.iter().map(|other| other.1))
    }

    /// The value of a variable, which is made if only statements have it.
    pub(crate) fn variable(&mut self, heap: &mut Heap, store: &Store, tree: Tree, name: Name) -> Cell {
        let mut scope = Scope {
            store,
            heap,
            tree: Some(tree),
            nodes: Vec::new(),
            others: std::mem::take(&mut self.others),
        };
        let value = scope.cell(&StoredSlot::Variable(name));
        self.others = scope.others;
        value
    }
}

/// The structures that slots stand for, made on first use.
struct Scope<'a> {
    store: &'a Store,
    heap: &'a mut Heap,
    tree: Option<Tree<'a>>,
    nodes: Vec<Sides>,
    others: Vec<(u32, Cell)>,
}

impl Scope<'_> {
    fn cell(&mut self, slot: &StoredSlot) -> Cell {
        let node = match *slot {
            StoredSlot::Node(node, side) => Some((node, side)),
            StoredSlot::Named(name, side) => {
                self.tree.and_then(|tree| tree.node_named(name)).map(|node| (node, side))
            }
            StoredSlot::Own | StoredSlot::Variable(_) => None,
        };
        if let Some((sides, side)) =
            node.and_then(|(node, side)| Some((self.nodes.get(node as usize)?, side)))
        {
            return sides[side as usize];
        }
        let key = slot.encode();
        let place = self.others.binary_search_by_key(&key, |other| other.0).unwrap_or_else(|place| {
            let value = match *slot {
                StoredSlot::Variable(name) if self.store.name(name).starts_with('!') => {
                    self.fresh_constant(name)
                }
                _ => self.heap.free(),
            };
            self.others.insert(place, (key, value));
            place
        });
        self.others[place].1
    }

    /// It clashes with atoms and with other constants, and keeps its identity as a structure does.
    fn fresh_constant(&mut self, name: Name) -> Cell {
        let constant = self.heap.structure();
        for (feature, atom) in [(CONSTANT, Some(name)), (CONSTANT_OF, self.tree.map(|tree| tree.name))] {
            if let Some((place, atom)) =
                atom.and_then(|atom| self.heap.descend(constant, feature).zip(Some(atom)))
            {
                let atom = self.heap.choice(&[atom.0]);
                self.heap.unify(place, atom);
            }
        }
        constant
    }

    fn follow(&mut self, path: &StoredPath, own: &StoredSlot) -> Option<Cell> {
        let start = self.cell(if path.slot == StoredSlot::Own { own } else { &path.slot });
        path.features.iter().try_fold(start, |cell, &feature| self.heap.descend(cell, Name(feature)))
    }

    fn impose(&mut self, equation: &StoredEquation, own: &StoredSlot) -> Option<()> {
        let (path, value) = match equation {
            StoredEquation::Atoms(path, atoms) => (path, self.heap.choice(atoms)),
            StoredEquation::Link(path, other) => (path, self.follow(other, own)?),
        };
        let place = self.follow(path, own)?;
        let noted = self.heap.mismatches.as_ref().map_or(0, Vec::len);
        let unified = self.heap.unify(place, value);
        for mismatch in self.heap.mismatches.iter_mut().flat_map(|all| &mut all[noted..]) {
            mismatch.path.splice(0..0, path.features.iter().map(|&feature| Name(feature)));
        }
        (unified || self.heap.mismatches.is_some()).then_some(())
    }

    fn impose_all(&mut self, store: &Store, equations: Record, own: &StoredSlot) -> Option<()> {
        store.equations(equations).try_for_each(|equation| self.impose(&equation, own))
    }
}

/// A tree's own structures in stored form: the sides of each node, then those of `others`.
#[derive(Debug)]
struct Template {
    graph: Vec<u32>,
    others: Vec<u32>,
}

/// Makes the structures of uses of trees. Each tree's own equations are solved once.
#[derive(Debug, Default)]
pub(crate) struct Templates {
    /// `None` if the equations clash or are cyclic. They are then solved again each time, which shows how.
    by_tree: FxHashMap<Name, Option<Template>>,
    roots: Vec<Cell>,
}

impl Templates {
    pub(crate) fn forget(&mut self, tree: Name) {
        self.by_tree.remove(&tree);
    }

    /// The structures of each node in one use of `tree`, or `None` if its features clash.
    /// Top and bottom are one structure where nothing can adjoin.
    pub(crate) fn instantiate(
        &mut self,
        heap: &mut Heap,
        store: &Store,
        tree: Tree,
        lexical: &Lexical,
    ) -> Option<Instance> {
        let template = self.by_tree.entry(tree.name).or_insert_with(|| {
            let mut heap = Heap::default();
            let Scope { nodes, others, .. } = solve(&mut heap, store, tree)?;
            let roots: Vec<Cell> =
                nodes.into_iter().flatten().chain(others.iter().map(|other| other.1)).collect();
            let mut graph = Vec::new();
            heap.store(&roots, &[], u32::MAX, &mut graph).ok()?;
            Some(Template { graph, others: others.into_iter().map(|other| other.0).collect() })
        });
        let mut scope = match template {
            Some(template) => {
                self.roots.clear();
                heap.load(&template.graph, &mut self.roots);
                let (nodes, others) = self.roots.split_at(tree.len() as usize * 2);
                let others = template.others.iter().copied().zip(others.iter().copied()).collect();
                Scope { store, heap, tree: Some(tree), nodes: nodes.as_chunks().0.to_vec(), others }
            }
            None => solve(heap, store, tree)?,
        };
        for &(anchor, equations) in &lexical.parts {
            let own = StoredSlot::Node(tree.anchors().nth(anchor as usize)?, Side::Bottom);
            scope.impose_all(store, equations, &own)?;
        }
        Some(Instance { nodes: scope.nodes, others: scope.others })
    }
}

fn solve<'a>(heap: &'a mut Heap, store: &'a Store, tree: Tree<'a>) -> Option<Scope<'a>> {
    let nodes = tree.nodes().map(|(_, node)| {
        let top = heap.structure();
        [top, if store.is_site(&node) { heap.structure() } else { top }]
    });
    let mut scope = Scope { store, nodes: nodes.collect(), heap, tree: Some(tree), others: Vec::new() };
    scope.impose_all(store, tree.features(), &StoredSlot::Own)?;
    Some(scope)
}

/// What the start declaration asks of the root's top, or `None` if that clashes with itself.
pub(crate) fn start_structure(heap: &mut Heap, store: &Store) -> Option<Cell> {
    own_structure(heap, store, store.start_features())
}

/// The structure that equations on [`StoredSlot::Own`] describe, unless they clash.
pub(super) fn own_structure(heap: &mut Heap, store: &Store, equations: Record) -> Option<Cell> {
    let mut scope = Scope { store, heap, tree: None, nodes: Vec::new(), others: Vec::new() };
    scope.impose_all(store, equations, &StoredSlot::Own)?;
    Some(scope.cell(&StoredSlot::Own))
}

impl Lexical {
    /// A form that is equal for equal features, however they were written. `None` if they clash.
    pub(crate) fn canonical(&self, heap: &mut Heap, store: &Store) -> Option<Vec<u32>> {
        heap.clear();
        let mut scope = Scope { store, heap, tree: None, nodes: Vec::new(), others: Vec::new() };
        for &(anchor, equations) in &self.parts {
            scope.impose_all(store, equations, &StoredSlot::Node(anchor, Side::Bottom))?;
        }
        let (slots, roots): (Vec<u32>, Vec<Cell>) = scope.others.into_iter().unzip();
        let mut form = Vec::new();
        if heap.store(&roots, &[], u32::MAX, &mut form).is_err() {
            // Cyclic: the parse that uses it reports that. Until then it equals only itself.
            form = self.parts.iter().flat_map(|&(anchor, equations)| [anchor, equations.0]).collect();
        }
        form.extend(slots);
        form.extend(
            self.parts
                .iter()
                .flat_map(|part| store.statements(part.1))
                .flat_map(|own| own.0.iter().chain(&[u32::MAX - 1])),
        );
        Some(form)
    }
}
