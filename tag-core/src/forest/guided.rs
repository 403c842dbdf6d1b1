//! Splits a forest by heads, so that each edge has a fixed cost under a [`Guide`], and drops what that rules out.
//!
//! A *view* is a node of the old forest together with what its cost depends on. Each view that has a derivation
//! becomes a node of the new forest. The second pass splits by features in much the same way.

use rustc_hash::FxHashMap;

use super::Analyses;
use super::graph::{Graph, Head, Yield};
use super::ranking::improbability;
use crate::grammar::{Name, Store};
use crate::guide::Guide;
use crate::input::Position;
use crate::limits::{Meter, Stop};
use crate::store::{Memo, NONE, Run};
use crate::table::{Catalog, Item, Kind, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// Slots of the tree that the head anchors, and the head among them.
    Around,
    /// Slots without the head; or a tree that is attached to the head's.
    Beside,
    /// A tree that the head anchors.
    Anchored,
    /// A tree without an anchor, which passes the head on.
    Passing,
}

#[derive(Clone, Copy, Debug)]
struct View {
    old: Yield,
    role: Role,
    head: Position,
    /// That of the site, inside one of its gaps; else `NONE`.
    storey: u32,
}

/// In the memo: it has no derivation, or it is being built, which leaves cycles out.
const DEAD: u32 = NONE - 1;

struct Pass<'a> {
    old: &'a Analyses,
    store: &'a Store,
    catalog: &'a Catalog,
    guide: &'a dyn Guide,
    weighs_attachments: bool,
    trees: &'a [Vec<(Name, f64)>],
    /// By old node: the tokens that can be its own tree's; for a tree node, its heads.
    own_tokens: Vec<Run<u32>>,
    tokens: Vec<u32>,
    storeys: FxHashMap<Symbol, u32>,
    views: Memo,
    /// Views to build first.
    missing: Vec<View>,
    edges: Vec<(Yield, Yield, f64)>,
    graph: Graph,
}

impl Pass<'_> {
    fn tree(&self, head: Yield) -> Name {
        Head(head.0).as_listed().map_or(Name(head.0), |index| self.old.uses[index].tree)
    }

    fn weight_of(&self, token: u32, tree: Name) -> Option<f64> {
        self.trees[token as usize].iter().find(|own| own.0 == tree).map(|own| own.1)
    }

    fn has_own(&self, old: Yield, token: Position) -> bool {
        match old.as_node() {
            Some(node) => {
                !self.old.graph.nodes[node].is_tree()
                    && self.own_tokens[node].of(&self.tokens).contains(&token.0)
            }
            None => old == Yield::token(token),
        }
    }

    fn find_own_tokens(&mut self) {
        let (graph, mut own) = (&self.old.graph, Vec::new());
        for node in graph.order(self.old.root).nodes.into_iter().map(|node| node as usize) {
            own.clear();
            for edge in graph.edges_of(node) {
                let tree = graph.nodes[node].is_tree().then(|| self.tree(graph.edges[edge as usize].left));
                for child in graph.children(node, edge) {
                    let below = child
                        .as_node()
                        .filter(|&child| !graph.nodes[child].is_tree())
                        .map_or(&[][..], |child| self.own_tokens[child].of(&self.tokens));
                    for token in below.iter().copied().chain(child.as_token().map(|token| token as u32)) {
                        if !own.contains(&token)
                            && tree.is_none_or(|tree| self.weight_of(token, tree).is_some())
                        {
                            own.push(token);
                        }
                    }
                }
            }
            self.tokens.extend(&own);
            self.own_tokens[node] = Run::since(self.tokens.len() - own.len(), &self.tokens);
        }
    }

    /// How many subtrees below this one have its label.
    fn storey(&mut self, subtree: Symbol) -> u32 {
        let catalog = self.catalog;
        *self.storeys.entry(subtree).or_insert_with(|| {
            let (mut pending, mut count) = (catalog.children(subtree).collect::<Vec<_>>(), 0);
            while let Some(below) = pending.pop() {
                count += u32::from(
                    catalog.symbol(below).kind == Kind::Subtree
                        && catalog.symbol(below).text == catalog.symbol(subtree).text,
                );
                pending.extend(catalog.children(below));
            }
            count
        })
    }

    fn key(&self, mut view: View) -> [u32; 3] {
        if !self.weighs_attachments && matches!(view.role, Role::Beside | Role::Passing) {
            (view.head, view.storey) = (Position::NONE, NONE);
        }
        [view.old.0, view.head.0, view.storey.wrapping_add(1) << 2 | view.role as u32]
    }

    /// The new value of a view; `None` if it is dead, or has been noted as missing.
    fn get(&mut self, view: View) -> Option<Yield> {
        if view.old.as_node().is_none() {
            return Some(view.old);
        }
        let known = self.views.get(self.key(view));
        self.missing.extend(known.is_none().then_some(view));
        known.filter(|&known| known != DEAD).map(Yield)
    }

    fn sequence_edges(&mut self, view: View, node: usize) {
        let (graph, shape) = (&self.old.graph, self.old.graph.nodes[node].shape());
        let subtree = shape.present().map(|shape| self.catalog.item(shape).subtree);
        let storey = match subtree.filter(|&own| {
            self.store.has_sisters() && !self.store.is_hidden_label(Name(self.catalog.symbol(own).text))
        }) {
            Some(subtree) => self.storey(subtree),
            None => view.storey,
        };
        for edge in graph.edges_of(node) {
            let halves = graph.children(node, edge);
            for around in 0..if view.role == Role::Around { 2 } else { 1 } {
                if view.role == Role::Around && !self.has_own(halves[around], view.head) {
                    continue;
                }
                let half = |side: usize| View {
                    old: halves[side],
                    role: if side == around { view.role } else { Role::Beside },
                    storey,
                    ..view
                };
                // What is attached dies more often, so it is asked first.
                let mut new = [Yield::NOTHING; 2];
                if [1 - around, around]
                    .into_iter()
                    .all(|side| self.get(half(side)).map(|own| new[side] = own).is_some())
                {
                    self.edges.push((new[0], new[1], 1.0));
                }
            }
        }
    }

    fn tree_edges(&mut self, view: View, node: usize) {
        let graph = &self.old.graph;
        let tokens = graph.nodes[node].start as usize..graph.nodes[node].end as usize;
        for edge in graph.edges_of(node).map(|edge| graph.edges[edge as usize]) {
            let (tree, body) = (self.tree(edge.left), View { old: edge.right, ..view });
            let (weight, body) = match (view.role, self.catalog.is_anchored(tree)) {
                (Role::Anchored, true) if self.has_own(edge.right, view.head) => {
                    let is_whole = !self.catalog.symbol(self.catalog.root(tree)).has_foot;
                    (
                        self.weight_of(view.head.0, tree).unwrap_or(0.0)
                            * self.guide.phrase(tokens.clone(), is_whole),
                        View { role: Role::Around, ..body },
                    )
                }
                (Role::Passing, false) => (1.0, View { role: Role::Beside, ..body }),
                _ => continue,
            };
            if let Some(body) = (weight > 0.0).then(|| self.get(body)).flatten() {
                let is_skipped = view.old == self.old.root && self.guide.skips_root();
                self.edges.push((if is_skipped { Yield::NOTHING } else { edge.left }, body, weight));
            }
        }
    }

    fn attachment_edges(&mut self, view: View, node: usize) {
        let graph = &self.old.graph;
        let first = self.tree(graph.edges[graph.nodes[node].first_edge as usize].left);
        let storey =
            (view.storey != NONE && self.store.known_tree(first).is_sister()).then_some(view.storey as usize);
        for index in self.own_tokens[node].indices() {
            let dependent = Position(self.tokens[index]);
            let weight = if self.weighs_attachments {
                self.guide.attachment(dependent.index(), view.head.present().map(Position::index), storey)
            } else {
                1.0
            };
            let anchored = (weight > 0.0)
                .then(|| self.get(View { role: Role::Anchored, head: dependent, storey: NONE, ..view }))
                .flatten();
            self.edges.extend(anchored.map(|own| (own, Yield::NOTHING, weight)));
        }
        if graph
            .edges_of(node)
            .any(|edge| !self.catalog.is_anchored(self.tree(graph.edges[edge as usize].left)))
        {
            let passing = self.get(View { role: Role::Passing, ..view });
            self.edges.extend(passing.map(|own| (own, Yield::NOTHING, 1.0)));
        }
    }

    /// `None` if other views have to be built first.
    fn build(&mut self, view: View) -> Option<u32> {
        let (node, waiting) = (view.old.as_node()?, self.missing.len());
        let old = self.old.graph.nodes[node];
        self.edges.clear();
        match view.role {
            Role::Anchored | Role::Passing => self.tree_edges(view, node),
            _ if old.is_tree() => self.attachment_edges(view, node),
            _ => self.sequence_edges(view, node),
        }
        let is_tree = matches!(view.role, Role::Anchored | Role::Passing)
            && !(view.old == self.old.root && self.guide.skips_root());
        match self.edges[..] {
            _ if self.missing.len() > waiting => return None,
            [] => return Some(DEAD),
            [(only, Yield::NOTHING, 1.0)] if !is_tree && only.as_node().is_some() => return Some(only.0),
            _ => {}
        }
        let new = if is_tree {
            self.graph.add_tree_node(Position(old.start), Position(old.end))
        } else {
            self.graph.add_sequence_node(Item::NONE)
        };
        for &(left, right, weight) in &self.edges {
            self.graph.add_edge(new, left, right);
            self.graph.costs.push(improbability(weight));
        }
        Some(new.0)
    }
}

/// `None` if the guide rules out every derivation. `trees` has its trees by token.
pub(crate) fn apply_guide(
    old: Analyses,
    (store, catalog): (&Store, &Catalog),
    (guide, trees): (&dyn Guide, &[Vec<(Name, f64)>]),
    meter: &mut Meter,
) -> Result<Option<Analyses>, Stop> {
    let (tokens, storeys, views, edges, graph) = Default::default();
    let root = View { old: old.root, role: Role::Beside, head: Position::NONE, storey: NONE };
    let (own_tokens, weighs_attachments) =
        (vec![Run::default(); old.graph.nodes.len()], guide.weighs_attachments());
    let mut pass = Pass {
        old: &old,
        store,
        catalog,
        guide,
        weighs_attachments,
        trees,
        own_tokens,
        tokens,
        storeys,
        views,
        missing: Vec::new(),
        edges,
        graph,
    };
    pass.find_own_tokens();
    // Each view, and whether it has been begun.
    let mut pending = vec![(root, false)];
    while let Some((view, is_begun)) = pending.pop() {
        let key = pass.key(view);
        if !is_begun && pass.views.get(key).is_some() {
            continue;
        }
        *pass.views.entry(key) = DEAD;
        match pass.build(view) {
            Some(built) => *pass.views.entry(key) = built,
            None => pending
                .extend([(view, true)].into_iter().chain(pass.missing.drain(..).map(|view| (view, false)))),
        }
        if meter.count(2 + pass.edges.len()) {
            meter.check(old.graph.heap_bytes() + pass.graph.heap_bytes() + pass.views.heap_bytes())?;
        }
    }
    let (root, graph) = (pass.get(root), pass.graph);
    Ok(root.map(|root| Analyses { graph, root, uses: old.uses }))
}
