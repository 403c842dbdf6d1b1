//! Modules: Sarkar's modular composition, as named sets of declarations that come and go together.

use std::collections::BTreeMap;
use std::fmt;

use crate::grammar::model::Declaration;
use crate::grammar::{Grammar, Store};
use crate::text::composed;

/// A declaration that has a name of its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Definition {
    Tree(String),
    Family(String),
    Token(String),
}

impl Definition {
    fn of(declaration: &Declaration) -> Option<Self> {
        match declaration {
            Declaration::Tree(tree) => Some(Self::Tree(tree.name.clone())),
            Declaration::Alternative(alternative) => alternative.name.clone().map(Self::Tree),
            Declaration::Family(family) => Some(Self::Family(family.name.clone())),
            Declaration::Token(token) => Some(Self::Token(token.name.clone())),
            _ => None,
        }
    }

    fn name(&self) -> &str {
        let (Self::Tree(name) | Self::Family(name) | Self::Token(name)) = self;
        name
    }

    fn is_in(&self, store: &Store) -> bool {
        store.find_name(self.name()).is_some_and(|name| match self {
            Self::Tree(_) => store.tree(name).is_some(),
            Self::Family(_) => store.family(name).is_some(),
            Self::Token(_) => store.is_token(name),
        })
    }

    pub(super) fn remove_from(&self, store: &mut Store) -> Result<(), String> {
        let name = composed(self.name());
        let others: Vec<_> = match self {
            Self::Tree(_) if !store.remove_tree(&name) => {
                store.visible_trees().map(|tree| tree.name).collect()
            }
            Self::Family(_) if !store.remove_family(&name) => {
                store.families().map(|family| family.0).collect()
            }
            Self::Token(_) if !store.remove_token(&name) => store.tokens().collect(),
            _ => return Ok(()),
        };
        let nearest = crate::text::nearest(&name, others.into_iter().map(|other| store.name(other)));
        let hint = nearest.first().map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
        Err(format!("there is no {self} to remove{hint}"))
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self {
            Self::Tree(_) => "tree",
            Self::Family(_) => "family",
            Self::Token(_) => "token",
        };
        write!(f, "{kind} `{}`", self.name())
    }
}

/// Puts `new` in place of `old`. Declaring what is already there changes nothing, so only the difference
/// reaches the table.
pub(super) fn replace(
    store: &mut Store,
    old: &Store,
    new: &Store,
    applies: impl Fn(&Declaration) -> bool,
    is_owned: impl Fn(&Definition) -> bool,
) {
    // Words go first: removing their trees would change them.
    let lemmas: Vec<_> = old.lexicon.lexemes().collect();
    lemmas.into_iter().rev().for_each(|lexeme| store.retract(&Declaration::Lemma(old.export_lemma(lexeme))));
    // An unnamed alternative that both have keeps its tree.
    let is_unnamed = |declaration: &Declaration| matches!(declaration, Declaration::Alternative(own) if own.name.is_none());
    let mut added: Vec<Declaration> = new.declarations().filter(&applies).collect();
    for declaration in old.structure().filter(&applies) {
        if let Some(index) =
            is_unnamed(&declaration).then(|| added.iter().position(|other| *other == declaration)).flatten()
            && matches!(&declaration, Declaration::Alternative(own) if store.find_unnamed(own).is_some())
        {
            added.remove(index);
        } else if Definition::of(&declaration)
            .is_none_or(|definition| is_owned(&definition) && !definition.is_in(new))
        {
            store.retract(&declaration);
        }
    }
    added.iter().for_each(|declaration| store.declare(declaration));
}

#[derive(Clone, Debug, Default)]
pub(super) struct Modules {
    loaded: BTreeMap<String, Grammar>,
    owners: BTreeMap<Definition, String>,
}

impl Modules {
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.loaded.keys().map(String::as_str)
    }

    /// Once a definition is removed, a later one of the same name is not the module's.
    pub(super) fn release(&mut self, definition: &Definition) {
        self.owners.remove(definition);
    }

    pub(super) fn load(&mut self, store: &mut Store, name: &str, module: &Grammar) -> Result<(), String> {
        let definitions: Vec<Definition> = module.0.structure().filter_map(|d| Definition::of(&d)).collect();
        let is_owned =
            |definition: &Definition| self.owners.get(definition).is_some_and(|owner| owner == name);
        if let Some(clash) =
            definitions.iter().find(|definition| definition.is_in(store) && !is_owned(definition))
        {
            let owner =
                self.owners.get(clash).map_or("the grammar".to_owned(), |owner| format!("module `{owner}`"));
            return Err(format!(
                "module `{name}` declares {clash}, which {owner} already has; rename or remove one"
            ));
        }
        let old = self.loaded.get(name).cloned().unwrap_or_default();
        let applies = |d: &Declaration| !matches!(d, Declaration::Start(_) | Declaration::LowercaseFirst);
        replace(store, &old.0, &module.0, applies, is_owned);
        self.owners.retain(|_, owner| owner != name);
        self.owners.extend(definitions.into_iter().map(|definition| (definition, name.to_owned())));
        self.loaded.insert(name.to_owned(), module.clone());
        Ok(())
    }

    pub(super) fn unload(&mut self, store: &mut Store, name: &str) -> Result<(), String> {
        if !self.loaded.contains_key(name) {
            return Err(format!("there is no module `{name}` to unload"));
        }
        self.load(store, name, &Grammar::default())?;
        self.loaded.remove(name);
        Ok(())
    }
}
