//! Derivations straight from the definition: try every tree at every node, build the derived tree, then unify.
//! It shares no code and no idea with the parser.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::random::{Entry, Features, Grammar, Kind, Node, Value};

/// A use of a tree, and what is attached at each of its addresses.
struct Use<'g> {
    name: &'g str,
    root: &'g Node,
    entry: Option<&'g Entry>,
    attached: Vec<(Vec<usize>, Rc<Use<'g>>)>,
    size: usize,
}

/// Each node with its address, children first.
fn addressed(node: &Node, address: Vec<usize>) -> Vec<(Vec<usize>, &Node)> {
    let below = (1..)
        .zip(&node.children)
        .flat_map(|(rank, child)| addressed(child, [address.as_slice(), &[rank]].concat()));
    below.chain([(address.clone(), node)]).collect()
}

/// All uses of trees with at most `most` trees in them, given all smaller ones.
fn uses<'g>(grammar: &'g Grammar, smaller: &[Rc<Use<'g>>], most: usize) -> Vec<Rc<Use<'g>>> {
    let mut all = Vec::new();
    for (name, root) in &grammar.trees {
        let mut ways = vec![(Vec::new(), 1)];
        for (address, node) in addressed(root, Vec::new()) {
            let is_site = matches!(node.kind, Kind::Inner | Kind::Anchor);
            let fits = |guest: &&Rc<Use>| {
                let is_allowed =
                    node.allowed.as_ref().is_none_or(|names| names.iter().any(|name| name == guest.name));
                guest.root.label == node.label
                    && if guest.root.count(Kind::Foot) == 1 {
                        is_site && is_allowed
                    } else {
                        node.kind == Kind::Substitution
                    }
            };
            let guests: Vec<_> = smaller.iter().filter(fits).collect();
            let may_stay = node.kind != Kind::Substitution && !(is_site && node.obligatory);
            let mut longer = if may_stay { ways.clone() } else { Vec::new() };
            for (attached, size) in &ways {
                for &guest in guests.iter().filter(|guest| size + guest.size <= most) {
                    longer.push((
                        [attached.clone(), vec![(address.clone(), guest.clone())]].concat(),
                        size + guest.size,
                    ));
                }
            }
            ways = longer;
        }
        // Equal entries merge.
        let entries: BTreeSet<&Entry> = grammar.entries.iter().filter(|entry| entry.tree == *name).collect();
        for entry in
            if root.count(Kind::Anchor) == 0 { vec![None] } else { entries.into_iter().map(Some).collect() }
        {
            all.extend(ways.iter().map(|(attached, size)| {
                Rc::new(Use { name, root, entry, attached: attached.clone(), size: *size })
            }));
        }
    }
    all
}

/// Variables, each a link to another or a set of letters.
#[derive(Default)]
struct Unifier {
    cells: Vec<Result<BTreeSet<char>, usize>>,
    has_clashed: bool,
}

impl Unifier {
    fn cell(&mut self, atoms: &str) -> usize {
        self.cells.push(Ok(atoms.chars().collect()));
        self.cells.len() - 1
    }

    fn unify(&mut self, a: usize, b: usize) {
        match (self.cells[a].clone(), self.cells[b].clone()) {
            _ if a == b => {}
            (Err(a), _) => self.unify(a, b),
            (_, Err(b)) => self.unify(a, b),
            (Ok(left), Ok(right)) => {
                self.has_clashed |= left.is_disjoint(&right);
                (self.cells[a], self.cells[b]) = (Ok(&left & &right), Err(a));
            }
        }
    }

    fn unify_all(&mut self, a: [usize; 2], b: [usize; 2]) {
        a.into_iter().zip(b).for_each(|(a, b)| self.unify(a, b));
    }

    fn structure(&mut self, features: &Features, variables: [usize; 2]) -> [usize; 2] {
        features.0.each_ref().map(|value| match value {
            Some(Value::Variable(name)) => variables[usize::from(*name == 'q')],
            Some(Value::Atoms(atoms)) => self.cell(atoms),
            None => self.cell("xyz"),
        })
    }
}

/// A node of the derived tree: its brackets, its words and its top.
#[derive(Clone)]
struct Built {
    brackets: String,
    words: Vec<&'static str>,
    top: [usize; 2],
}

impl Use<'_> {
    /// `site` is what goes under the foot, with its bottom in place of a top.
    fn build(&self, site: Option<&Built>, unifier: &mut Unifier) -> Built {
        let variables = [(); 2].map(|()| unifier.cell("xyz"));
        self.build_node(self.root, &[], site, variables, &mut 0, unifier)
    }

    fn build_node(
        &self,
        node: &Node,
        address: &[usize],
        site: Option<&Built>,
        variables: [usize; 2],
        anchors: &mut usize,
        unifier: &mut Unifier,
    ) -> Built {
        let [top, bottom] = node.sides.each_ref().map(|side| unifier.structure(side, variables));
        let guest = self.attached.iter().find(|(own, _)| own == address).map(|(_, guest)| guest);
        let word = |word: &'static str| Built {
            brackets: word.to_owned(),
            words: Vec::from_iter(Some(word).filter(|w| !w.is_empty())),
            top,
        };
        let children = match (node.kind, self.entry) {
            (Kind::Literal, _) => return word(node.label),
            (Kind::Substitution | Kind::Foot, _) => {
                let below = guest.map_or_else(|| site.unwrap().clone(), |guest| guest.build(None, unifier));
                unifier.unify_all(top, bottom);
                unifier.unify_all(top, below.top);
                return below;
            }
            (Kind::Anchor, Some(entry)) => {
                if *anchors == 0 {
                    let lexical = unifier.structure(&entry.features, variables);
                    unifier.unify_all(bottom, lexical);
                }
                *anchors += 1;
                vec![word(entry.words[*anchors - 1])]
            }
            _ => (1..)
                .zip(&node.children)
                .map(|(rank, child)| {
                    self.build_node(child, &[address, &[rank]].concat(), site, variables, anchors, unifier)
                })
                .collect(),
        };
        let inside: String = children
            .iter()
            .filter(|child| !child.brackets.is_empty())
            .map(|child| format!(" {}", child.brackets))
            .collect();
        let words = children.into_iter().flat_map(|child| child.words).collect();
        let own = Built { brackets: format!("({}{inside})", node.label), words, top: bottom };
        let built = guest.map_or(own.clone(), |guest| guest.build(Some(&own), unifier));
        unifier.unify_all(top, built.top);
        built
    }

    fn describe(&self) -> String {
        let words: Vec<&str> =
            self.entry.iter().flat_map(|entry| entry.words.clone()).filter(|word| !word.is_empty()).collect();
        let child = |(address, guest): &(Vec<usize>, Rc<Use>)| {
            let steps: Vec<String> = address.iter().map(usize::to_string).collect();
            format!(
                "{}: {}",
                if steps.is_empty() { "0".to_owned() } else { steps.join(".") },
                guest.describe()
            )
        };
        let children: Vec<String> = self.attached.iter().map(child).collect();
        let words = if words.is_empty() { String::new() } else { format!("[{}]", words.join(" ")) };
        let children = if children.is_empty() { String::new() } else { format!("({})", children.join(", ")) };
        format!("{}{words}{children}", self.name)
    }
}

/// By sentence: each derivation of at most `most` trees with its derived tree, as the parser displays them, sorted.
pub fn derivations(grammar: &Grammar, most: usize) -> BTreeMap<String, Vec<String>> {
    let mut sentences: BTreeMap<String, Vec<String>> = BTreeMap::new();
    let all = (1..=most).fold(Vec::new(), |smaller, most| uses(grammar, &smaller, most));
    for root in all.iter().filter(|root| root.root.label == "S" && root.root.count(Kind::Foot) == 0) {
        let mut unifier = Unifier::default();
        let built = root.build(None, &mut unifier);
        // A sentence whose derivations all clash is worth trying too.
        let parses = sentences.entry(built.words.join(" ")).or_default();
        parses.extend((!unifier.has_clashed).then(|| format!("{} {}", root.describe(), built.brackets)));
    }
    sentences.values_mut().for_each(|parses| parses.sort());
    sentences
}
