//! Modules: Sarkar's modular composition, as named sets of declarations that come and go together.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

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

    fn all_of(grammar: &Grammar) -> impl Iterator<Item = Self> {
        grammar.0.structure().filter_map(|declaration| Self::of(&declaration))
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
    pub(super) loaded: BTreeMap<String, Grammar>,
    owners: BTreeMap<Definition, String>,
}

/// What an edit does to the modules, kept apart until the edit is known to be sound. `None` is a removal.
#[derive(Debug, Default)]
pub(super) struct Draft {
    loaded: BTreeMap<String, Option<Grammar>>,
    owners: BTreeMap<Definition, Option<String>>,
}

fn overwrite<K: Ord, V>(map: &mut BTreeMap<K, V>, changes: BTreeMap<K, Option<V>>) {
    for (key, value) in changes {
        map.remove(&key);
        map.extend(value.map(|value| (key, value)));
    }
}

impl Draft {
    pub(super) fn commit(self, modules: &mut Arc<Modules>) {
        if !self.loaded.is_empty() || self.owners.keys().any(|own| modules.owners.contains_key(own)) {
            let modules = Arc::make_mut(modules);
            overwrite(&mut modules.loaded, self.loaded);
            overwrite(&mut modules.owners, self.owners);
        }
    }

    fn module(&self, modules: &Modules, name: &str) -> Option<Grammar> {
        self.loaded.get(name).cloned().unwrap_or_else(|| modules.loaded.get(name).cloned())
    }

    /// Once a definition is removed, a later one of the same name is not the module's.
    pub(super) fn release(&mut self, definition: Definition) {
        self.owners.insert(definition, None);
    }

    /// Notes a module that `store` has the declarations of.
    pub(super) fn assume(&mut self, store: &Store, name: &str, module: &Grammar) {
        self.owners.extend(
            Definition::all_of(module).filter(|own| own.is_in(store)).map(|own| (own, Some(name.to_owned()))),
        );
        self.loaded.insert(name.to_owned(), Some(module.clone()));
    }

    pub(super) fn load(
        &mut self,
        modules: &Modules,
        store: &mut Store,
        name: &str,
        module: &Grammar,
    ) -> Result<(), String> {
        let owner = |definition: &Definition| {
            self.owners.get(definition).map_or(modules.owners.get(definition), Option::as_ref)
        };
        let is_owned = |definition: &Definition| owner(definition).is_some_and(|owner| owner == name);
        if let Some(clash) =
            Definition::all_of(module).find(|definition| definition.is_in(store) && !is_owned(definition))
        {
            let owner = owner(&clash).map_or("the grammar".to_owned(), |owner| format!("module `{owner}`"));
            return Err(format!(
                "module `{name}` declares {clash}, which {owner} already has; rename or remove one"
            ));
        }
        let old = self.module(modules, name).unwrap_or_default();
        let applies = |d: &Declaration| !matches!(d, Declaration::Start(_) | Declaration::LowercaseFirst);
        replace(store, &old.0, &module.0, applies, is_owned);
        Definition::all_of(&old)
            .filter(is_owned)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|own| self.release(own));
        self.assume(store, name, module);
        Ok(())
    }

    pub(super) fn unload(&mut self, modules: &Modules, store: &mut Store, name: &str) -> Result<(), String> {
        self.module(modules, name).ok_or_else(|| format!("there is no module `{name}` to unload"))?;
        self.load(modules, store, name, &Grammar::default())?;
        self.loaded.insert(name.to_owned(), None);
        Ok(())
    }
}
