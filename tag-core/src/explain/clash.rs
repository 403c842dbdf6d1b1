//! The feature clash in the analysis that came closest.

use std::fmt;

use super::Case;
use crate::engine::{Cause, Goal, Source};
use crate::features::Mismatch;
use crate::forest::{Conflict, Derivation, DerivationNode, Solution};
use crate::grammar::model::TYPE;
use crate::grammar::{Name, Store};

/// Analyses with more clashes than this say little about the sentence.
const MOST_CLASHES: u32 = 6;
/// How many of the analyses with the fewest clashes are compared.
const CANDIDATES: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Party {
    tree: String,
    words: Vec<String>,
}

impl Party {
    fn of(tree_use: DerivationNode) -> Self {
        // For a list of sister trees, the last one speaks.
        let tree_use = tree_use.children().next_back().filter(|_| tree_use.is_hidden()).unwrap_or(tree_use);
        Self { tree: tree_use.name().to_owned(), words: tree_use.terminals().map(str::to_owned).collect() }
    }
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.words.as_slice() {
            [] => write!(f, "tree {}", self.tree),
            words => write!(f, "{:?} ({})", words.join(" "), self.tree),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Meeting {
    /// The second tree is attached to the first.
    Attachment,
    /// A node's top meets its bottom.
    Node,
    /// A tree meets its words.
    Anchoring,
    /// The start features meet the root.
    Start,
}

/// A unification that fails in the analysis with the fewest such failures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    meeting: Meeting,
    parties: Vec<Party>,
    node: String,
    address: String,
    path: Vec<String>,
    values: [String; 2],
    pub(super) position: Option<usize>,
}

impl Clash {
    fn new(derivation: &Derivation, conflict: &Conflict) -> Option<Self> {
        let (meeting, uses) = match conflict.uses(derivation) {
            [Some(parent), Some(child)] if parent == child => (Meeting::Anchoring, vec![parent]),
            [Some(parent), Some(child)] => (Meeting::Attachment, vec![parent, child]),
            [parent, None] => (Meeting::Node, vec![parent?]),
            [None, root] => (Meeting::Start, vec![root?]),
        };
        let (store, tree) = (uses[0].store(), uses[0].tree());
        // `num = sg` says more than `3rdsing = +`.
        let is_binary = |atom: &Name| ["+", "-"].contains(&store.name(*atom));
        let mismatch = conflict
            .mismatches
            .iter()
            .min_by_key(|m| (m.values.iter().flatten().any(is_binary), path_of(store, m)))?;
        Some(Self {
            meeting,
            node: store.name(tree.node(conflict.node).name()).to_owned(),
            address: tree.address(conflict.node),
            path: path_of(store, mismatch),
            values: describe_values(store, mismatch),
            position: uses.iter().rev().find_map(|tree_use| tree_use.terminal_positions().next()),
            parties: uses.into_iter().map(Party::of).collect(),
        })
    }

    /// The trees involved, each with its own tokens: the one that has the node, then the one attached there, if any.
    pub fn trees(&self) -> impl Iterator<Item = (&str, &[String])> {
        self.parties.iter().map(|party| (party.tree.as_str(), party.words.as_slice()))
    }

    /// The node's name, which by default is its label.
    pub fn node(&self) -> &str {
        &self.node
    }

    /// The node's Gorn address in the first tree.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The path of the feature, such as `agr`, `num`.
    pub fn path(&self) -> &[String] {
        &self.path
    }

    /// The two values: an atom, atoms joined by `|`, types joined by ` & `, or `[...]` for a structure.
    pub fn values(&self) -> [&str; 2] {
        self.values.each_ref().map(String::as_str)
    }
}

fn path_of(store: &Store, mismatch: &Mismatch) -> Vec<String> {
    mismatch.path.iter().map(|&feature| store.name(feature).trim_start_matches('\0').to_owned()).collect()
}

fn describe_values(store: &Store, mismatch: &Mismatch) -> [String; 2] {
    let is_type = mismatch.path.last().is_some_and(|&feature| store.name(feature) == TYPE);
    mismatch.values.each_ref().map(|atoms| {
        let mut atoms: Vec<&str> = atoms.iter().map(|&atom| store.name(atom)).collect();
        atoms.sort_unstable();
        if atoms.is_empty() { "[...]".to_owned() } else { atoms.join(if is_type { " & " } else { "|" }) }
    })
}

/// `agr.num is sg, not pl`, for warnings.
pub(crate) fn describe_mismatch(store: &Store, mismatch: &Mismatch) -> String {
    let [first, second] = describe_values(store, mismatch);
    format!("{} is both {first} and {second}", path_of(store, mismatch).join("."))
}

impl fmt::Display for Clash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, [first, second], host) = (self.path.join("."), &self.values, &self.parties[0]);
        let node = format!("node {} (address {})", self.node, self.address);
        match (self.meeting, self.parties.get(1)) {
            (_, Some(guest)) => {
                write!(f, "{host} needs {path} = {first} at its {node}, but {guest} has {path} = {second}")
            }
            (Meeting::Start, _) => {
                write!(f, "a sentence needs {path} = {first}, but {host} has {path} = {second} at its root")
            }
            (Meeting::Node, _) => {
                write!(
                    f,
                    "{host} has {path} = {first} at the top of its {node} but {second} at the bottom, and nothing adjoins there"
                )
            }
            _ => write!(f, "{host} has {path} = {first} in its tree, but {second} in its lexical entry"),
        }
    }
}

pub(super) fn closest(case: &Case) -> Option<Clash> {
    let engine = case.engine.explainer(true);
    let forest = engine.with_scratch(&mut case.meter_up_to(100_000_000), |scratch, meter| {
        let mut attempts = (1..=MOST_CLASHES).map(|tolerance| {
            scratch.recipes.tolerance = tolerance;
            engine
                .parse(Source::Sentence(&case.sentence), Goal::Forest, scratch, meter)
                .map_err(|failure| failure.cause)
        });
        attempts.find(|attempt| !matches!(attempt, Err(Cause::Rejected(_))))?.ok()
    })?;
    let candidates = forest.into_forest().derivations().take(CANDIDATES).filter_map(|derivation| {
        let conflicts = Solution::new(&derivation, &mut case.meter()).ok()?.conflicts;
        let clash = Clash::new(&derivation, conflicts.first()?)?;
        Some(((conflicts.len(), clash.meeting != Meeting::Attachment), clash))
    });
    candidates.min_by_key(|candidate| candidate.0).map(|candidate| candidate.1)
}
