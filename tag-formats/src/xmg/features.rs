//! `fs` elements as equations.

use roxmltree::Node;
use rustc_hash::FxHashMap;
use tag_core::model::{Equation, Path, Slot};

use super::{attribute, children};

/// The variables and `coref` names of one entry, which share a scope.
pub(super) struct Scope {
    /// How often each name occurs. One that occurs once links nothing, and is dropped.
    uses: FxHashMap<String, usize>,
    /// Keeps the variables of a lexicon apart from those of the trees.
    prefix: &'static str,
    pub(super) equations: Vec<Equation>,
}

impl Scope {
    pub(super) fn new<'a, 'i: 'a>(parts: impl Iterator<Item = Node<'a, 'i>>, prefix: &'static str) -> Self {
        let mut uses = FxHashMap::default();
        let elements: Vec<Node> = parts.flat_map(|part| part.descendants()).collect();
        for name in elements
            .iter()
            .flat_map(|&element| ["coref", "varname"].map(|key| attribute(element, key)))
            .flatten()
        {
            *uses.entry(name).or_default() += 1;
        }
        // XMG writes some references as `<sym value="@AD4"/>`.
        for value in elements
            .iter()
            .filter_map(|&element| attribute(element, "value"))
            .filter(|value| value.starts_with('@'))
        {
            uses.entry(value).and_modify(|count| *count += 1);
        }
        Self { uses, prefix, equations: Vec::new() }
    }

    /// Makes `path` the value of a variable. `part` tells apart the two sides of a node's structure.
    pub(super) fn bind(&mut self, path: &Path, name: Option<String>, part: &str) {
        if let Some(name) = name.filter(|name| self.uses.get(name).is_some_and(|&count| count > 1)) {
            let name = format!("{}{}{part}", self.prefix, name.strip_prefix('@').unwrap_or(&name));
            self.equations.push(Equation::variable(path.clone(), name));
        }
    }

    /// The atom that a `sym` is, unless it is a variable.
    pub(super) fn atom(&self, sym: Node) -> Option<String> {
        attribute(sym, "value").filter(|value| !(value.starts_with('@') && self.uses.contains_key(value)))
    }

    /// Adds one `f` element to the structure at `path`.
    pub(super) fn feature(&mut self, feature: Node, path: &Path) {
        let Some(name) = attribute(feature, "name") else { return };
        let path = path.then(name);
        feature.children().for_each(|value| self.value(value, &path));
    }

    /// Adds a `sym`, `vAlt` or `fs` element as the value at `path`.
    pub(super) fn value(&mut self, value: Node, path: &Path) {
        self.bind(path, attribute(value, "coref"), "");
        let atoms: Vec<String> = match value.tag_name().name() {
            "fs" => return children(value, "f").for_each(|feature| self.feature(feature, path)),
            "vAlt" => children(value, "sym").filter_map(|sym| self.atom(sym)).collect(),
            "sym" => {
                let atom = self.atom(value);
                self.bind(
                    path,
                    attribute(value, "varname")
                        .or_else(|| attribute(value, "value").filter(|_| atom.is_none())),
                    "",
                );
                atom.into_iter().collect()
            }
            _ => return,
        };
        if !atoms.is_empty() && !path.features().is_empty() {
            self.equations.push(Equation::Atoms(path.clone(), atoms));
        }
    }

    /// Adds the `fs` children of `owner` to a slot.
    pub(super) fn structure(&mut self, owner: Node, slot: Slot) {
        let path = Path::whole(slot);
        children(owner, "fs").for_each(|structure| self.value(structure, &path));
    }
}
