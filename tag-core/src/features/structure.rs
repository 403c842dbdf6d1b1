//! A node's final features, as users see them.

use std::fmt;

use super::heap::{Cell, Heap};
use super::instance::CONSTANT;
use crate::grammar::Store;
use crate::grammar::model::TYPE;

/// Sharing can give a structure exponentially many paths; listing stops after visiting this many.
const MOST_PATHS: usize = 100_000;

/// The features of a node in a finished parse: each path that ends in an atom or a choice of atoms.
///
/// It displays in the grammar language, as in `[agr=[num=sg], case=acc|nom]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Features<'a> {
    paths: Vec<(Vec<&'a str>, Vec<&'a str>)>,
}

impl<'a> Features<'a> {
    pub(crate) fn read(heap: &Heap, root: Cell, store: &'a Store) -> Self {
        let (mut paths, mut path, mut ancestors, type_feature) =
            (Vec::new(), Vec::new(), Vec::new(), store.find_name(TYPE));
        let mut pending: Vec<_> = heap.arcs(root).map(|arc| (0, arc)).collect();
        for _ in 0..MOST_PATHS {
            let Some((depth, (feature, value))) = pending.pop() else { break };
            path.truncate(depth);
            ancestors.truncate(depth);
            // Frames and fresh constants belong to the meaning.
            if ancestors.contains(&value)
                || heap.arcs(value).any(|arc| arc.0 == CONSTANT || Some(arc.0) == type_feature)
            {
                continue;
            }
            ancestors.push(value);
            path.push(store.name(feature));
            let mut atoms: Vec<&str> = heap.atoms(value).into_iter().map(|atom| store.name(atom)).collect();
            if !atoms.is_empty() {
                atoms.sort_unstable();
                paths.push((path.clone(), atoms));
            }
            pending.extend(heap.arcs(value).map(|arc| (depth + 1, arc)));
        }
        paths.sort();
        Self { paths }
    }

    /// Whether no feature has a value.
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    /// The atoms that the value at `path` may be, such as `["sg"]` for `["agr", "num"]`.
    pub fn get(&self, path: &[&str]) -> Option<&[&'a str]> {
        self.iter().find(|(other, _)| *other == path).map(|(_, atoms)| atoms)
    }

    /// Each path with its atoms, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = (&[&'a str], &[&'a str])> {
        self.paths.iter().map(|(path, atoms)| (path.as_slice(), atoms.as_slice()))
    }
}

impl fmt::Display for Features<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut open: &[&str] = &[];
        f.write_str("[")?;
        for (index, (path, atoms)) in self.iter().enumerate() {
            let Some((last, parents)) = path.split_last() else { continue };
            let common = open.iter().zip(parents).take_while(|(a, b)| a == b).count();
            write!(f, "{}{}", "]".repeat(open.len() - common), if index > 0 { ", " } else { "" })?;
            parents[common..].iter().try_for_each(|parent| write!(f, "{parent}=["))?;
            write!(f, "{last}={}", atoms.join("|"))?;
            open = parents;
        }
        f.write_str(&"]".repeat(open.len() + 1))
    }
}
