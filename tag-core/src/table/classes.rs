//! Lexical classes: anchors that exactly the same entries fill share one terminal.
//!
//! A class keeps its terminal across edits. When an edit splits one, the largest part keeps it, so the fewest
//! trees change. Families count as entries, which is why a word for a family never splits a class.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Kind;
use crate::grammar::{Changes, Name, Selection, Store, anchor_names};
use crate::store::{Interner, NONE, Rows};

struct Anchor {
    tree: Name,
    /// Counted from the left.
    position: u32,
    /// Equal for the anchors that have been selected alike so far. `is_in_use` tells those that
    /// trees outside the scope may have.
    signature: u32,
    /// The last selection or family that refined the signature.
    refined_by: u32,
    has_words: bool,
    nullable: bool,
    class: u32,
}

/// Some trees, in order, and all selections that reach them.
pub(super) struct Scope {
    pub(super) trees: Vec<Name>,
    pub(super) selections: Vec<Selection>,
    /// Whether other trees may be in the same classes. None must then need splitting.
    pub(super) is_partial: bool,
}

/// The anchors of the trees, each with a signature that says what selects it.
fn signatures(store: &Store, scope: &Scope) -> Vec<Anchor> {
    let (mut anchors, mut ranges) = (Vec::new(), FxHashMap::default());
    for tree in scope.trees.iter().filter_map(|&tree| store.tree(tree)) {
        let first = anchors.len();
        anchors.extend((0..tree.anchors().count() as u32).map(|position| Anchor {
            tree: tree.name,
            position,
            signature: NONE,
            refined_by: NONE,
            has_words: false,
            nullable: false,
            class: NONE,
        }));
        ranges.extend((anchors.len() > first).then_some((tree.name, first..anchors.len())));
    }
    let mut refinements: FxHashMap<[u32; 4], u32> = FxHashMap::default();
    let mut refine = |anchor: &mut Anchor, selector: u32, role: u32| {
        if std::mem::replace(&mut anchor.refined_by, selector) != selector {
            let fresh = refinements.len() as u32;
            anchor.signature =
                *refinements.entry([anchor.signature, selector, role, anchor.position]).or_insert(fresh);
        }
    };
    for (family, members) in store.families().take_while(|_| !ranges.is_empty()) {
        for range in members.iter().filter_map(|&tree| ranges.get(&Name(tree))) {
            anchors[range.clone()].iter_mut().for_each(|a| refine(a, family.0 * 2, range.len() as u32));
        }
    }
    for &selection in &scope.selections {
        let parts = store.lexicon.selection(selection);
        store.for_each_selected(selection, |tree, order| {
            for (anchor, &role) in
                anchors[ranges.get(&tree.name).cloned().unwrap_or_default()].iter_mut().zip(order)
            {
                refine(anchor, selection.0 * 2 + 1, role);
                anchor.has_words = true;
                anchor.nullable |= parts.anchors[role as usize][1] != 0;
            }
        });
    }
    // An anchor that nothing selects stays apart, so that its first word splits nothing.
    let unselected = anchors.iter_mut().filter(|anchor| anchor.signature == NONE);
    unselected.zip(refinements.len() as u32..).for_each(|(anchor, own)| anchor.signature = own);
    anchors
}

pub(super) struct Classes {
    /// The terminals of each tree's anchors.
    pub(super) by_tree: FxHashMap<Name, Vec<u32>>,
    /// Those that the empty word may fill, and those that no word does.
    pub(super) nullable: Vec<u32>,
    pub(super) wordless: Vec<u32>,
}

/// `old_roots` has, by tree, its root and then the classes that its anchors had so far.
pub(super) fn assign(
    store: &Store,
    scope: &Scope,
    old_roots: &Rows,
    symbols: &mut Interner,
    is_in_use: impl Fn(u32) -> bool,
) -> Classes {
    let mut anchors = signatures(store, scope);
    let old_class = |anchor: &Anchor| old_roots.get(anchor.tree.0).get(1 + anchor.position as usize).copied();
    let mut sizes: FxHashMap<(u32, u32), u32> = FxHashMap::default();
    // By old class: the size and signature of its largest part.
    let mut heirs: FxHashMap<u32, (u32, u32)> = FxHashMap::default();
    for (class, anchor) in anchors.iter().filter_map(|anchor| Some((old_class(anchor)?, anchor))) {
        let size = sizes.entry((class, anchor.signature)).or_default();
        *size += 1;
        let heir = heirs.entry(class).or_default();
        if *size > heir.0 {
            *heir = (*size, anchor.signature);
        }
    }
    let (mut by_signature, mut taken) = (FxHashMap::default(), FxHashSet::default());
    for anchor in &mut anchors {
        if let Some(class) = old_class(anchor).filter(|class| heirs[class].1 == anchor.signature) {
            anchor.class = class;
            by_signature.entry(anchor.signature).or_insert(class);
            taken.insert(class);
        }
    }
    for anchor in anchors.iter_mut().filter(|anchor| anchor.class == NONE) {
        // Named after its first tree, so that a tree that is removed and added again gets its old terminal.
        anchor.class = *by_signature.entry(anchor.signature).or_insert_with(|| {
            let rows = (0..).map(|serial| [Kind::Anchor as u32, anchor.tree.0, anchor.position, serial]);
            rows.map(|row| symbols.intern(&row))
                .find(|&class| !(scope.is_partial && is_in_use(class)) && taken.insert(class))
                .unwrap_or(NONE)
        });
    }
    let classes_where = |wanted: fn(&Anchor) -> bool| {
        anchors.iter().filter(|anchor| wanted(anchor)).map(|anchor| anchor.class).collect()
    };
    Classes {
        by_tree: anchors
            .chunk_by(|a, b| a.tree == b.tree)
            .map(|own| (own[0].tree, own.iter().map(|anchor| anchor.class).collect()))
            .collect(),
        nullable: classes_where(|anchor| anchor.nullable),
        wordless: classes_where(|anchor| !anchor.has_words),
    }
}

impl Scope {
    pub(super) fn whole(store: &Store) -> Self {
        Self {
            trees: store.trees().map(|tree| tree.name).collect(),
            selections: store.lexicon.selections_in_use().collect(),
            is_partial: false,
        }
    }

    /// The trees that an edit touched; or all, if it changed what selects an older tree.
    pub(super) fn of_edit(store: &Store, older: &Store, changes: &Changes) -> Self {
        let is_older = |tree: &&u32| older.tree(Name(**tree)).and(store.tree(Name(**tree))).is_some();
        let members = |store: &Store, family| {
            store.family(family).unwrap_or_default().iter().filter(is_older).copied().collect::<Vec<u32>>()
        };
        let mut may_split = changes.is_global
            || changes.families.iter().any(|&family| members(older, family) != members(store, family))
            || changes
                .trees
                .iter()
                .filter_map(|&tree| older.tree(tree).zip(store.tree(tree)))
                .any(|(old, new)| anchor_names(old) != anchor_names(new));
        changes
            .selections
            .iter()
            .for_each(|&own| store.for_each_selected(own, |tree, _| may_split |= is_older(&&tree.name.0)));
        if may_split {
            return Self::whole(store);
        }
        let mut trees: Vec<Name> = changes.trees.iter().chain(&changes.anchored).copied().collect();
        trees.sort_unstable();
        trees.dedup();
        Self { trees, selections: changes.selecting_differently.clone(), is_partial: true }
    }
}
