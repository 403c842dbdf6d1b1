//! XMG's type hierarchy, which lists every consistent set of types, as the few rules that give the same sets.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path as FilePath;

use roxmltree::Node;
use rustc_hash::FxHashSet;
use tag_core::model::{Equation, Path, Slot, TypeRule};

use super::features::types_in;
use super::frames::UsedTypes;
use super::xml::{attribute, children, place, with_document};
use crate::loading::Loading;

/// A set of types, as a bit for each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Set(Vec<u64>);

impl Set {
    fn has(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    fn flip(&mut self, member: usize) {
        self.0[member / 64] ^= 1 << (member % 64);
    }

    fn is_in(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own & !other == 0)
    }

    fn members(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len() * 64).filter(|&member| self.has(member))
    }

    /// A subset that is still `enough`, and has no member that it could do without.
    fn least(&self, is_enough: impl Fn(&Self) -> bool) -> Self {
        self.members().fold(self.clone(), |set, member| {
            let mut smaller = set.clone();
            smaller.flip(member);
            if is_enough(&smaller) { smaller } else { set }
        })
    }
}

/// What a constraint says of a frame.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fact {
    /// It has this path, with these types.
    Has(Vec<String>, Vec<String>),
    Same(Vec<String>, Vec<String>),
}

fn facts(entry: Node) -> BTreeSet<Fact> {
    let (mut facts, mut by_value) = (BTreeSet::new(), BTreeMap::<String, Vec<Vec<String>>>::new());
    for constraint in entry.descendants().filter(|own| own.has_tag_name("constraint")) {
        let path: Vec<String> = constraint
            .descendants()
            .filter(|own| own.has_tag_name("attr"))
            .filter_map(|own| attribute(own, "val"))
            .collect();
        let types = types_in(constraint).chain(children(constraint, "ctype").flat_map(types_in));
        facts.insert(Fact::Has(path.clone(), types.filter(|own| !own.starts_with('@')).collect()));
        for value in children(constraint, "val").filter_map(|own| attribute(own, "val")) {
            let others = by_value.entry(value).or_default();
            facts.extend(
                others.iter().map(|other| Fact::Same(other.min(&path).clone(), other.max(&path).clone())),
            );
            others.push(path.clone());
        }
    }
    facts
}

impl Fact {
    fn equations(&self) -> Vec<Equation> {
        let own = |path: &[String]| Path::new(Slot::Own, path);
        match self {
            Self::Has(path, types) if types.is_empty() => vec![Equation::variable(own(path), "any")],
            Self::Has(path, types) => Equation::typed(&own(path), types),
            Self::Same(one, other) => [one, other].map(|path| Equation::variable(own(path), "same")).into(),
        }
    }
}

/// What all entries that hold `types` have in common; `None` if there are none.
fn common(entries: &[Set], types: &Set) -> Option<Set> {
    let mut holders = entries.iter().filter(|entry| types.is_in(entry));
    let first = holders.next()?.clone();
    Some(holders.fold(first, |mut all, entry| {
        all.0.iter_mut().zip(&entry.0).for_each(|(all, own)| *all &= own);
        all
    }))
}

/// A premise, and what it implies unless it is inconsistent.
type Implication = (Set, Option<Set>);

/// Returns whether the set is consistent.
fn close(set: &mut Set, rules: &[Implication]) -> bool {
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for (premise, implied) in rules {
            match implied {
                _ if !premise.is_in(set) => {}
                None => return false,
                Some(implied) => {
                    grew |= !implied.is_in(set);
                    set.0.iter_mut().zip(&implied.0).for_each(|(all, own)| *all |= own);
                }
            }
        }
    }
    true
}

/// Adds each type to each entry, and learns a rule wherever those so far do not lead to an entry.
fn implications(entries: &[Set], types: usize) -> Vec<Implication> {
    let (known, mut rules): (FxHashSet<&Set>, Vec<Implication>) = (entries.iter().collect(), Vec::new());
    let (nothing, mut set) = (Set(vec![0; types.div_ceil(64)]), Set(Vec::new()));
    for (entry, added) in [(&nothing, None)].into_iter().chain(
        entries
            .iter()
            .flat_map(|entry| (0..types).filter(|&own| !entry.has(own)).map(move |own| (entry, Some(own)))),
    ) {
        set.0.clone_from(&entry.0);
        added.into_iter().for_each(|own| set.flip(own));
        while close(&mut set, &rules) && !known.contains(&set) {
            let whole = common(entries, &set);
            let missing = whole.as_ref().map(|whole| whole.members().find(|&own| !set.has(own)));
            if missing == Some(None) {
                break;
            }
            let premise = set.least(|smaller| {
                common(entries, smaller)
                    .is_none_or(|implied| missing.flatten().is_some_and(|own| implied.has(own)))
            });
            rules.push((premise.clone(), common(entries, &premise)));
        }
    }
    rules
}

pub(super) fn read(loading: &mut Loading, path: &FilePath, used: &UsedTypes) {
    with_document(loading, path, |loading, source, root| {
        let Some(hierarchy) = root.descendants().find(|own| own.has_tag_name("hierarchy")) else {
            return loading.abandon(
                place(source, root),
                "this file has no `hierarchy`",
                "XMG writes it to `more.mac`",
            );
        };
        for antecedent in root.descendants().filter(|own| own.has_tag_name("antecedent")) {
            if antecedent.descendants().any(|own| own.has_tag_name("attr_type")) {
                loading.warn(
                    place(source, antecedent),
                    "this constraint is not applied",
                    "the hierarchy has none that depends on an attribute's type",
                );
            }
        }
        let listed: Vec<(Vec<String>, Node)> = children(hierarchy, "entry")
            .map(|entry| (children(entry, "ctype").flat_map(types_in).collect(), entry))
            .collect();
        let names: Vec<&String> = listed
            .iter()
            .flat_map(|own| &own.0)
            .collect::<FxHashSet<_>>()
            .into_iter()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let as_set = |types: &[String]| {
            let mut set = Set(vec![0; names.len().div_ceil(64)]);
            types
                .iter()
                .filter_map(|own| names.binary_search(&own).ok())
                .for_each(|member| set.0[member / 64] |= 1 << (member % 64));
            set
        };
        let mut entries: Vec<(Set, BTreeSet<Fact>)> =
            listed.iter().map(|(types, entry)| (as_set(types), facts(*entry))).collect();
        entries.sort_by_cached_key(|entry| entry.0.members().count());
        let (sets, named): (Vec<Set>, _) =
            (entries.iter().map(|entry| entry.0.clone()).collect(), |set: &Set| {
                set.members().map(|own| names[own]).collect::<Vec<_>>()
            });

        for (premise, implied) in if sets.is_empty() { Vec::new() } else { implications(&sets, names.len()) }
        {
            let added = implied.map(|all| {
                all.members().filter(|&own| !premise.has(own)).map(|own| names[own]).collect::<Vec<_>>()
            });
            let consequences = added.map(|added| Equation::typed(&Path::whole(Slot::Own), added));
            loading.declare(consequences.map_or(TypeRule::incompatibility(named(&premise)), |own| {
                TypeRule::implication(named(&premise), own)
            }));
        }
        let mut premises: BTreeMap<&Fact, Vec<Set>> = BTreeMap::new();
        for (set, fact) in entries.iter().flat_map(|(set, facts)| facts.iter().map(move |fact| (set, fact))) {
            let known = premises.entry(fact).or_default();
            if known.iter().all(|premise| !premise.is_in(set)) {
                known.push(set.least(|smaller| {
                    entries.iter().all(|(other, facts)| !smaller.is_in(other) || facts.contains(fact))
                }));
                loading.declare(TypeRule::implication(named(&known[known.len() - 1]), fact.equations()));
            }
        }
        for (name, place) in
            used.0.iter().filter(|(name, _)| !sets.is_empty() && names.binary_search(name).is_err())
        {
            loading.warn(
                place.clone(),
                format!("the hierarchy lacks the type `{name}`"),
                "no derivation can have this frame",
            );
            loading.declare(TypeRule::incompatibility([name]));
        }
    });
}
