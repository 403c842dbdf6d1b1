//! Lexical classes: anchors that exactly the same entries fill share one terminal.
//!
//! A class keeps its terminal across edits. When an edit splits one, the largest part keeps it, so the fewest
//! trees change. Families count as entries, which is why a word for a family never splits a class.

use rustc_hash::FxHashMap;

use super::Kind;
use crate::grammar::{Name, Store};
use crate::store::{Bits, Groups, Interner, NONE, Rows, grown};

struct Anchor {
    tree: Name,
    /// Counted from the left.
    position: u32,
    /// Equal for the anchors that have been selected alike so far.
    signature: u32,
    /// The last selection or family that refined the signature.
    refined_by: u32,
    has_words: bool,
    nullable: bool,
    class: u32,
}

/// The anchors of all trees, each with a signature that says what selects it.
fn signatures(store: &Store) -> Vec<Anchor> {
    let (mut anchors, mut ranges) = (Vec::new(), Vec::new());
    for tree in store.trees() {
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
        *grown(&mut ranges, tree.name.index()) = first..anchors.len();
    }
    let mut refinements: FxHashMap<[u32; 4], u32> = FxHashMap::default();
    let mut refine = |anchor: &mut Anchor, selector: u32, role: u32| {
        if std::mem::replace(&mut anchor.refined_by, selector) != selector {
            let fresh = refinements.len() as u32;
            anchor.signature =
                *refinements.entry([anchor.signature, selector, role, anchor.position]).or_insert(fresh);
        }
    };
    for (family, members) in store.families() {
        for range in members.iter().filter_map(|&tree| ranges.get(tree as usize)) {
            anchors[range.clone()].iter_mut().for_each(|a| refine(a, family.0 * 2, range.len() as u32));
        }
    }
    for selection in store.lexicon.selections_in_use() {
        let parts = store.lexicon.selection(selection);
        store.for_each_selected(selection, |tree, order| {
            for (anchor, &role) in anchors[ranges[tree.name.index()].clone()].iter_mut().zip(order) {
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
    pub(super) by_tree: Groups<u32>,
    /// Those that the empty word may fill, and those that no word does.
    pub(super) nullable: Vec<u32>,
    pub(super) wordless: Vec<u32>,
}

/// `old_roots` has, by tree, its root and then the classes that its anchors had so far.
pub(super) fn assign(store: &Store, old_roots: &Rows, symbols: &mut Interner) -> Classes {
    let mut anchors = signatures(store);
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
    let (mut by_signature, mut taken) = (FxHashMap::default(), Bits::default());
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
            rows.map(|row| symbols.intern(&row)).find(|&class| taken.insert(class)).unwrap_or(NONE)
        });
    }
    let classes_where = |wanted: fn(&Anchor) -> bool| {
        let classes: Bits =
            anchors.iter().filter(|anchor| wanted(anchor)).map(|anchor| anchor.class).collect();
        classes.iter().collect::<Vec<u32>>()
    };
    Classes {
        by_tree: Groups::new(&anchors.iter().map(|anchor| (anchor.tree.0, anchor.class)).collect::<Vec<_>>()),
        nullable: classes_where(|anchor| anchor.nullable),
        wordless: classes_where(|anchor| !anchor.has_words),
    }
}
