//! `fs` elements as equations, and `semantics` and `frame` elements as statements.

use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};
use tag_core::model::{Equation, Path, Slot, Statement, StatementKind, TYPE, Term};

use super::xml::{attribute, children, elements};

/// The variables and `coref` names of one entry, which share a scope.
#[derive(Clone)]
pub(super) struct Scope<'a, 'i> {
    /// The elements that have each name. A name that occurs once links nothing, and is dropped.
    uses: FxHashMap<String, Vec<Node<'a, 'i>>>,
    /// What XMG-2 writes under `varname` in `semantics`, though it is no variable.
    constants: FxHashSet<String>,
    /// Keeps the variables of a lexicon apart from those of the trees.
    prefix: &'static str,
    pub(super) equations: Vec<Equation>,
}

pub(super) fn types_in(ctype: Node) -> impl Iterator<Item = String> {
    children(ctype, "type").filter_map(|own| attribute(own, "val"))
}

impl<'a, 'i> Scope<'a, 'i> {
    pub(super) fn new(parts: impl Iterator<Item = Node<'a, 'i>>, prefix: &'static str) -> Self {
        let mut scope = Self {
            uses: FxHashMap::default(),
            constants: FxHashSet::default(),
            prefix,
            equations: Vec::new(),
        };
        let all: Vec<Node> = parts.flat_map(|part| part.descendants()).filter(Node::is_element).collect();
        for semantics in all.iter().filter(|own| own.has_tag_name("semantics")) {
            let names = semantics.descendants().filter_map(|own| attribute(own, "varname"));
            scope.constants.extend(names.filter(|name| !name.starts_with('@')));
        }
        for &element in &all {
            for name in ["coref", "varname"].into_iter().filter_map(|key| attribute(element, key)) {
                scope.uses.entry(name).or_default().push(element);
            }
        }
        // XMG writes some references as `<sym value="@AD4"/>`.
        for &element in &all {
            let value = attribute(element, "value").filter(|value| value.starts_with('@'));
            value
                .and_then(|value| scope.uses.get_mut(&value))
                .into_iter()
                .for_each(|uses| uses.push(element));
        }
        scope
    }

    fn variable(&self, name: &str) -> String {
        match name.strip_prefix('!') {
            Some(constant) => format!("!{}{constant}", self.prefix),
            None => format!("{}{}", self.prefix, name.strip_prefix('@').unwrap_or(name)),
        }
    }

    /// Makes `path` the value of a variable. `part` tells apart the two sides of a node's structure.
    pub(super) fn bind(&mut self, path: &Path, name: Option<String>, part: &str) {
        let is_linked = |name: &String| {
            name.starts_with('!')
                || matches!(path.slot(), Slot::Variable(_))
                || self.uses.get(name).is_some_and(|uses| uses.len() > 1)
        };
        let variable = name.filter(is_linked).map(|name| self.variable(&name) + part);
        let variable = variable.filter(|name| *path != Path::whole(Slot::Variable(name.clone())));
        self.equations.extend(variable.map(|name| Equation::variable(path.clone(), name)));
    }

    /// The atom that a `sym` is, unless it is a variable or a fresh constant.
    fn atom(&self, sym: Node) -> Option<String> {
        let value = attribute(sym, "value")
            .filter(|value| !(value.starts_with('@') && self.uses.contains_key(value)));
        let is_fresh = |value: &String| {
            value.strip_prefix('!').is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
        };
        value
            .or_else(|| attribute(sym, "varname").filter(|name| self.constants.contains(name)))
            .filter(|value| !is_fresh(value))
    }

    /// The variable or the `coref` that a value has.
    pub(super) fn name(&self, value: Node) -> Option<String> {
        let variable = attribute(value, "varname")
            .filter(|name| !self.constants.contains(name) || name.starts_with('!'));
        variable
            .or_else(|| attribute(value, "coref"))
            .or_else(|| attribute(value, "value").filter(|_| self.atom(value).is_none()))
    }

    /// An element, and all that share its name. The content of a `coref` is written in one of them.
    pub(super) fn aliases(&self, value: Node<'a, 'i>) -> Vec<Node<'a, 'i>> {
        self.name(value).and_then(|name| self.uses.get(&name).cloned()).unwrap_or_else(|| vec![value])
    }

    fn own_atoms(&self, value: Node) -> Vec<String> {
        children(value, "sym")
            .filter(|_| value.has_tag_name("vAlt"))
            .chain([value])
            .filter_map(|sym| self.atom(sym))
            .collect()
    }

    /// The atoms that the entry allows a value to be; none if it is free.
    pub(super) fn atoms(&self, value: Node<'a, 'i>) -> Vec<String> {
        let all =
            self.aliases(value).into_iter().map(|own| self.own_atoms(own)).filter(|atoms| !atoms.is_empty());
        all.min_by_key(Vec::len).unwrap_or_default()
    }

    /// Adds one `f` element to the structure at `path`.
    pub(super) fn feature(&mut self, feature: Node, path: &Path) {
        let Some(name) = attribute(feature, "name") else { return };
        let path = path.then(name);
        elements(feature).for_each(|value| self.value(value, &path));
    }

    /// Adds a `sym`, `vAlt` or `fs` element as the value at `path`.
    pub(super) fn value(&mut self, value: Node, path: &Path) {
        self.bind(path, self.name(value), "");
        for ctype in children(value, "ctype") {
            self.equations.extend(Equation::typed(path, types_in(ctype)));
            self.bind(&path.then(TYPE), attribute(ctype, "coref"), "");
        }
        children(value, "f").for_each(|feature| self.feature(feature, path));
        let atoms = self.own_atoms(value);
        if !atoms.is_empty() && (!path.features().is_empty() || matches!(path.slot(), Slot::Variable(_))) {
            self.equations.push(Equation::Atoms(path.clone(), atoms));
        }
    }

    /// Adds the `fs` children of `owner` to a slot.
    pub(super) fn structure(&mut self, owner: Node, slot: Slot) {
        let path = Path::whole(slot);
        children(owner, "fs").for_each(|structure| self.value(structure, &path));
    }

    /// Says that a variable is this atom.
    pub(super) fn choose(&mut self, name: &str, atom: &str) {
        self.equations.push(Equation::atoms(Path::whole(Slot::Variable(self.variable(name))), [atom]));
    }

    /// A value, or the one in a `label`, `predicate` or `arg`.
    fn term(&mut self, element: Node) -> Term {
        let is_value = ["sym", "vAlt", "fs"].contains(&element.tag_name().name());
        let value = if is_value { element } else { element.first_element_child().unwrap_or(element) };
        if let (None, Some(atom)) = (self.name(value), self.atom(value)) {
            return Term::Atom(atom);
        }
        let name = self.variable(&self.name(value).unwrap_or_else(|| format!("_{}", value.id().get())));
        self.value(value, &Path::whole(Slot::Variable(name.clone())));
        Term::Variable(name)
    }

    /// Adds the `semantics` and the `frame` of an entry. Returns the elements in them that it does not know.
    pub(super) fn meaning(&mut self, entry: Node<'a, 'i>) -> Vec<Node<'a, 'i>> {
        let mut unknown = Vec::new();
        for part in children(entry, "semantics").chain(children(entry, "frame")).flat_map(elements) {
            let mut terms =
                |all: &mut dyn Iterator<Item = Node>| all.map(|own| self.term(own)).collect::<Vec<_>>();
            let named =
                |key, otherwise: &str| Term::Atom(attribute(part, key).unwrap_or(otherwise.to_owned()));
            let statement = match part.tag_name().name() {
                "fs" => Statement::new(StatementKind::Frame, terms(&mut [part].into_iter()).remove(0), []),
                "relation" => Statement::new(
                    StatementKind::Relation,
                    named("name", "relation"),
                    terms(&mut elements(part)),
                ),
                "semdominance" => {
                    Statement::new(StatementKind::Scope, named("op", "ge"), terms(&mut elements(part)))
                }
                "literal" if children(part, "predicate").next().is_some() => {
                    let is_negated = matches!(part.attribute("negated"), Some("yes" | "true"));
                    let kind = if is_negated { StatementKind::Negated } else { StatementKind::Literal };
                    let label =
                        terms(&mut children(part, "label").filter(|own| own.first_element_child().is_some()));
                    let literal = Statement::new(
                        kind,
                        terms(&mut children(part, "predicate")).remove(0),
                        terms(&mut children(part, "arg")),
                    );
                    label.into_iter().fold(literal, Statement::labelled)
                }
                _ => {
                    unknown.push(part);
                    continue;
                }
            };
            if let (StatementKind::Frame, Term::Variable(root)) = (statement.kind(), statement.head()) {
                self.equations.extend(Equation::typed(&Path::whole(Slot::Variable(root.clone())), [""; 0]));
            }
            self.equations.push(Equation::Means(statement));
        }
        unknown
    }
}
