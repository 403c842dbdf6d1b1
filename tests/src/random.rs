//! Seeded random grammars over the words `a` and `b`, as plain values that print in the grammar language.

use std::fmt;

use fastrand::Rng;

/// The value of a feature.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// One of these letters.
    Atoms(&'static str),
    /// A variable of the tree.
    Variable(char),
}

/// A flat feature structure over `f` and `g`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Features(pub [Option<Value>; 2]);

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A node that may have children.
    Inner,
    /// `!`
    Substitution,
    /// `*`
    Foot,
    /// `+`
    Anchor,
    /// The label is a word, or empty.
    Literal,
}

/// A node with all below it.
#[derive(Clone, Debug)]
pub struct Node {
    /// What it is.
    pub kind: Kind,
    /// Its label or word.
    pub label: &'static str,
    /// The trees that may adjoin; `None` for all.
    pub allowed: Option<Vec<String>>,
    /// Whether one must.
    pub obligatory: bool,
    /// Top and bottom.
    pub sides: [Features; 2],
    /// From left to right.
    pub children: Vec<Node>,
}

/// A lexical entry.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// The tree that it anchors.
    pub tree: String,
    /// One for each anchor; some may be empty.
    pub words: Vec<&'static str>,
    /// For the first anchor's bottom.
    pub features: Features,
}

/// A whole grammar with the start label `S`.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// Names and roots.
    pub trees: Vec<(String, Node)>,
    /// The lexicon.
    pub entries: Vec<Entry>,
}

/// What random trees may have.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// Features on nodes and words.
    pub features: bool,
    /// Names for `@SA` and `@OA` lists.
    pub named: Vec<String>,
    /// Whether every tree has a word, and how likely `@NA` is: together they make grammars deterministic.
    pub strict: bool,
}

fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

impl Features {
    /// Often empty. Words get no variables.
    pub fn random(rng: &mut Rng, shape: &Shape, has_variables: bool) -> Self {
        let values = [Value::Atoms("x"), Value::Atoms("y"), Value::Atoms("xz"), Value::Atoms("yz")];
        let variables =
            [Value::Variable('p'), Value::Variable('p'), Value::Variable('p'), Value::Variable('q')];
        Self([(); 2].map(|()| {
            let choices = if has_variables && rng.bool() { &variables } else { &values };
            (shape.features && rng.u8(..10) < 3).then(|| pick(rng, choices))
        }))
    }
}

impl Node {
    fn leaf(kind: Kind, label: &'static str) -> Self {
        Self {
            kind,
            label,
            allowed: None,
            obligatory: false,
            sides: Default::default(),
            children: Vec::new(),
        }
    }

    /// The node and all below it, parents first.
    pub fn all(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.children.iter().flat_map(Self::all)).collect()
    }

    /// How many nodes of a kind it has.
    pub fn count(&self, kind: Kind) -> usize {
        self.all().iter().filter(|node| node.kind == kind).count()
    }

    /// A tree with exactly this many anchors.
    pub fn tree(
        rng: &mut Rng,
        shape: &Shape,
        label: &'static str,
        is_auxiliary: bool,
        anchors: usize,
    ) -> Self {
        loop {
            let tree = Self::inner(rng, shape, label, 0, is_auxiliary.then_some(label), anchors > 0);
            let words =
                tree.all().iter().filter(|node| node.kind == Kind::Literal && !node.label.is_empty()).count()
                    + anchors;
            if tree.count(Kind::Anchor) == anchors
                && words <= 3
                && (words > 0 || (!shape.strict && rng.u8(..4) == 0))
            {
                return tree;
            }
        }
    }

    fn decorated(mut self, rng: &mut Rng, shape: &Shape) -> Self {
        self.sides = [(); 2].map(|()| Features::random(rng, shape, true));
        match rng.u8(..20) {
            0 => self.obligatory = true,
            1..=2 if !shape.named.is_empty() => {
                (self.allowed, self.obligatory) =
                    (Some(vec![pick(rng, &shape.named), pick(rng, &shape.named)]), rng.u8(..4) == 0);
            }
            roll if roll < if shape.strict { 15 } else { 9 } => self.allowed = Some(Vec::new()),
            _ => {}
        }
        self
    }

    fn inner(
        rng: &mut Rng,
        shape: &Shape,
        label: &'static str,
        depth: u8,
        foot: Option<&'static str>,
        anchors: bool,
    ) -> Self {
        let child = |rng: &mut Rng, foot: Option<&'static str>| {
            let label = pick(rng, &["S", "S", "A"]);
            match (rng.u8(..20), foot) {
                (0..=3, _) | (4..=8, Some(_)) if depth < 2 => {
                    Self::inner(rng, shape, label, depth + 1, foot, anchors)
                }
                (_, Some(label)) => Self::leaf(Kind::Foot, label).decorated(rng, shape),
                (0..=5, None) => Self::leaf(Kind::Literal, ""),
                (6..=8, None) => {
                    Self::leaf(Kind::Substitution, pick(rng, &["S", "A", "A"])).decorated(rng, shape)
                }
                (9..=15, None) if anchors => Self::leaf(Kind::Anchor, label).decorated(rng, shape),
                _ => Self::leaf(Kind::Literal, pick(rng, &["a", "b"])),
            }
        };
        let mut children: Vec<Self> =
            (0..rng.usize(usize::from(foot.is_none())..3)).map(|_| child(rng, None)).collect();
        if foot.is_some() {
            children.insert(rng.usize(..=children.len()), child(rng, foot));
        }
        Self { children, ..Self::leaf(Kind::Inner, label) }.decorated(rng, shape)
    }
}

impl Entry {
    /// An entry for a tree or a `<family>` with this many anchors.
    pub fn random(rng: &mut Rng, shape: &Shape, tree: &str, anchors: usize) -> Self {
        let word =
            |rng: &mut Rng| if !shape.strict && rng.u8(..12) == 0 { "" } else { pick(rng, &["a", "b"]) };
        Self {
            tree: tree.to_owned(),
            words: (0..anchors).map(|_| word(rng)).collect(),
            features: Features::random(rng, shape, false),
        }
    }
}

impl Grammar {
    /// Features on odd seeds, a lexicon on every third, and a strict shape on every other pair.
    pub fn random(seed: u64) -> Self {
        let (mut grammar, rng) = (Self::default(), &mut Rng::with_seed(seed));
        let named: Vec<String> = (0..rng.usize(1..4)).map(|number| format!("b{number}")).collect();
        let shape = Shape { features: seed % 2 == 1, named, strict: seed % 4 < 2 };
        let initial = [("a0", "S"), ("a1", "A"), ("a2", pick(rng, &["S", "A"]))]
            .map(|(name, label)| (name.to_owned(), label, false));
        let auxiliary: Vec<_> =
            shape.named.iter().map(|name| (name.clone(), pick(rng, &["S", "S", "A"]), true)).collect();
        for (name, label, is_auxiliary) in initial.into_iter().chain(auxiliary) {
            let anchors = if seed.is_multiple_of(3) { rng.usize(..3) } else { 0 };
            grammar
                .entries
                .extend((0..anchors.min(1) * 2).map(|_| Entry::random(rng, &shape, &name, anchors)));
            grammar.trees.push((name, Node::tree(rng, &shape, label, is_auxiliary, anchors)));
        }
        grammar
    }
}

/// Up to `longest` words.
pub fn sentence(rng: &mut Rng, longest: usize) -> String {
    (0..rng.usize(..=longest)).map(|_| pick(rng, &["a", "b"])).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Features {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = ["f", "g"].iter().zip(&self.0).filter_map(|(feature, value)| match value.as_ref()? {
            Value::Atoms(atoms) => {
                Some(format!("{feature}={}", atoms.chars().map(String::from).collect::<Vec<_>>().join("|")))
            }
            Value::Variable(name) => Some(format!("{feature}=?{name}")),
        });
        write!(f, "[{}]", pairs.collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let marker = match self.kind {
            Kind::Literal => return write!(f, "{:?}", self.label),
            Kind::Inner => "",
            Kind::Substitution => "!",
            Kind::Foot => "*",
            Kind::Anchor => "+",
        };
        let constraint = match (&self.allowed, self.obligatory) {
            (None, false) => String::new(),
            (None, true) => " @OA".to_owned(),
            (Some(trees), _) if trees.is_empty() => " @NA".to_owned(),
            (Some(trees), obligatory) => {
                format!(" @{}A({})", if obligatory { 'O' } else { 'S' }, trees.join(", "))
            }
        };
        write!(f, "{}{marker}{constraint} {}{}", self.label, self.sides[0], self.sides[1])?;
        if self.kind == Kind::Inner {
            write!(f, " {{ {} }}", self.children.iter().map(Self::to_string).collect::<Vec<_>>().join(" "))?;
        }
        Ok(())
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: Vec<String> = self.words.iter().map(|word| format!("{word:?}")).collect();
        write!(f, "word ({}): {} {}", words.join(", "), self.tree, self.features)
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.trees.iter().try_for_each(|(name, root)| writeln!(f, "tree {name}: {root}"))?;
        self.entries.iter().try_for_each(|entry| writeln!(f, "{entry}"))
    }
}
