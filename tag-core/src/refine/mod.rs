//! The second pass: gives each use of a tree in the skeleton its lexical entry, and unifies features.
//!
//! # Terms
//!
//! - A *recipe* says how to unify one use of a tree. It mirrors the skeleton's shape, with one *step* for each slot
//!   and one for each join of two runs of slots.
//! - The *ports* of a step are the feature values that its slots share with the rest of the tree.
//! - An *environment* is what a step's slots imply for its ports. That of a whole tree is its *signature*: the root's
//!   top and the foot's bottom.
//! - A *split* is an environment with the node of the new forest that has it, and a *reading* is all splits of one
//!   skeleton node under one step.
//!
//! # An example
//!
//! Take `clause: S { NP! [num=?n] V+ [num=?n] }` and `name: NP+`. `fish` anchors `name` as `[num=sg]` and as
//! `[num=pl]`, and `swim` anchors `clause` as `[num=pl]`. The skeleton of `fish swim` has one node for the noun phrase.
//! The pass splits it in two, by signature. The step for `NP!` unifies each with `[num=pl]`, so one survives. That step
//! has no ports, because `swim` has already settled `?n`; all that survives it is packed into one node again.
//!
//! The forest is thus split only by what its surroundings can see. Most nodes die, and an edge to a dead one costs
//! only a look. A cyclic skeleton is gone over again until nothing gains a split.

mod along;
mod arenas;
mod compile;
mod pass;
mod recipes;

pub(crate) use arenas::Refiner;
pub(crate) use recipes::Recipes;

#[cfg(test)]
mod tests {
    use crate::ErrorKind;
    use crate::model::{Equation, Path, Side, Slot};
    use crate::testing::{parser, tree};

    #[test]
    fn a_packed_node_is_split_by_the_features_that_its_parent_can_see() {
        let number =
            |node, atom| [Equation::atoms(Path::new(Slot::Node(node, Side::Top), ["number"]), [atom])];
        let trees = [
            tree("one: NP { fish }").with_features(number(0, "one")),
            tree("many: NP { fish }").with_features(number(0, "many")),
            tree("swims: S { NP! swims }").with_features(number(1, "one")),
            tree("odd: S { NP! odd }").with_features(number(1, "two")),
        ];
        let parser = parser(&["swam: S { NP! swam }"], trees.map(Into::into));
        assert_eq!(parser.parse("fish swam").unwrap().count(), 2);
        assert_eq!(parser.parse("fish swims").unwrap().trees().collect::<Vec<_>>(), ["one", "swims"]);
        assert_eq!(parser.parse("fish odd").unwrap_err().kind(), ErrorKind::FeatureClash);
    }
}
