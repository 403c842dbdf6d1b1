//! From pest's pairs to equations: feature structures, meanings and the rules of types.

use tag_core::model::{Equation, Path, Side, Slot, Statement, StatementKind, TYPE, Term, TypeRule};

use super::lowering::{Lowering, Node, is_name, names, parts};
use super::syntax::Rule;

impl Lowering<'_, '_> {
    pub(super) fn sides(&mut self, owner: &Node, slot: impl Fn(Side) -> Slot, equations: &mut Vec<Equation>) {
        for (features, side) in parts(owner, Rule::features).zip([Side::Top, Side::Bottom]) {
            self.value(&features, &Path::whole(slot(side)), equations);
        }
    }

    pub(super) fn own_features(&mut self, owner: &Node) -> Vec<Equation> {
        let mut equations = Vec::new();
        self.sides(owner, |_| Slot::Own, &mut equations);
        equations
    }

    /// The clauses `where` and `means`.
    pub(super) fn clauses(&mut self, owner: &Node, equations: &mut Vec<Equation>) {
        for part in parts(owner, Rule::equations).flat_map(Node::into_inner) {
            if part.as_rule() == Rule::named_structure {
                let name = self.first_name(&part);
                self.sides(&part, |side| Slot::Named(name.clone(), side), equations);
            } else if let [variable, _, value] = &part.into_inner().collect::<Vec<_>>()[..] {
                let path = Path::whole(Slot::Variable(self.variable(variable)));
                self.value(value, &path, equations);
            }
        }
        for statement in parts(owner, Rule::means).flat_map(|block| parts(&block, Rule::statement)) {
            let kind = match statement
                .clone()
                .into_inner()
                .find(|part| matches!(part.as_rule(), Rule::frame_kw | Rule::statement_kw))
                .map(|own| own.as_str())
            {
                Some("frame") => StatementKind::Frame,
                Some("not") => StatementKind::Negated,
                Some("scope") => StatementKind::Scope,
                Some(_) => StatementKind::Relation,
                None => StatementKind::Literal,
            };
            let label = parts(&statement, Rule::statement_label)
                .flat_map(Node::into_inner)
                .next()
                .map(|term| self.term(&term, equations));
            let mut terms: Vec<Term> =
                parts(&statement, Rule::term).map(|term| self.term(&term, equations)).collect();
            let head = terms.remove(0);
            equations.push(Equation::Means(
                label.into_iter().fold(Statement::new(kind, head, terms), Statement::labelled),
            ));
        }
    }

    fn variable(&mut self, pair: &Node) -> String {
        let name: String = names(pair).map(|name| self.name(&name)).collect();
        if pair.as_str().starts_with('!') { format!("!{name}") } else { name }
    }

    fn term(&mut self, pair: &Node, equations: &mut Vec<Equation>) -> Term {
        if let Some(name) = names(pair).next() {
            return Term::Atom(self.name(&name));
        }
        // A tree shares its variables with its words, so one for a structure is named by its place.
        let name = parts(pair, Rule::variable).next().map(|own| self.variable(&own)).unwrap_or_else(|| {
            self.pending.structures += 1;
            format!("{}#{}", self.place(pair).span.start, self.pending.structures)
        });
        parts(pair, Rule::features)
            .for_each(|own| self.value(&own, &Path::whole(Slot::Variable(name.clone())), equations));
        Term::Variable(name)
    }

    fn value(&mut self, value: &Node, path: &Path, equations: &mut Vec<Equation>) {
        match value.as_rule() {
            Rule::features => {
                for feature in parts(value, Rule::feature) {
                    let path =
                        names(&feature).fold(path.clone(), |path, name| path.then(self.mention(&name)));
                    feature.into_inner().for_each(|value| self.value(&value, &path, equations));
                }
            }
            Rule::atoms => equations
                .push(Equation::Atoms(path.clone(), names(value).map(|atom| self.name(&atom)).collect())),
            Rule::variable => equations.push(Equation::variable(path.clone(), self.variable(value))),
            Rule::typing => {
                let types: Vec<String> =
                    parts(value, Rule::conjunction).flat_map(|own| self.conjunction(&own)).collect();
                equations.extend(Equation::typed(path, types));
                parts(value, Rule::variable).for_each(|own| self.value(&own, &path.then(TYPE), equations));
            }
            _ => {}
        }
    }

    fn conjunction(&mut self, pair: &Node) -> Vec<String> {
        pair.clone().into_inner().filter(is_name).map(|name| self.name(&name)).collect()
    }

    pub(super) fn type_rules(&mut self, pair: &Node) {
        let all: Vec<Vec<String>> =
            parts(pair, Rule::conjunction).map(|own| self.conjunction(&own)).collect();
        let pairs = all
            .iter()
            .enumerate()
            .flat_map(|(index, one)| all[..index].iter().map(move |other| [&other[..], one].concat()));
        let rules = match &all[..] {
            [types] if pair.as_rule() == Rule::types => {
                let implied = Equation::typed(&Path::whole(Slot::Own), self.conjunction(pair));
                vec![TypeRule::implication(types, [implied, self.own_features(pair)].concat())]
            }
            [types] => vec![TypeRule::incompatibility(types)],
            _ => pairs.map(TypeRule::incompatibility).collect(),
        };
        rules.into_iter().for_each(|rule| self.loading.declare(rule));
    }
}
