//! Short texts for symbols, to show people and to parse.

use crate::engine::Engine;
use crate::grammar::{Name, Record, Word, is_ordinary_word};
use crate::input::Token;
use crate::parser::Parser;
use crate::store::Bits;
use crate::table::{Kind, Shortest, Symbol};

pub(super) struct Examples<'a> {
    engine: &'a Engine,
    /// By terminal: a literal, a word that fills an anchor, or the name of a token.
    words: Vec<Option<&'a str>>,
    pub(super) shortest: Shortest,
}

impl<'a> Examples<'a> {
    pub(super) fn new(engine: &'a Engine) -> Self {
        let (store, catalog) = (&*engine.store, engine.catalog());
        let (mut words, mut seen) = (vec![None; catalog.symbols.len()], Bits::default());
        for lexeme in store.lexicon.lexemes() {
            let own = store
                .lexicon
                .forms(lexeme)
                .map(|form| form.0)
                .find(|&word| is_ordinary_word(store.word(word)));
            for entry in
                store.lexicon.entries(lexeme).filter(|entry| own.is_some() && seen.insert(entry.selection.0))
            {
                let first_form = |(forms, spelling): (Record, Word)| {
                    store.filler_forms(forms).next().map_or(spelling, |form| form.0)
                };
                let fillers: Vec<Word> = store.fillers(entry.phrase).map(first_form).chain(own).collect();
                store.for_each_selected(entry.selection, |tree, order| {
                    for (&class, &anchor) in engine.numbering.classes(tree.name).iter().zip(order) {
                        words[class as usize].get_or_insert(store.word(fillers[anchor as usize]));
                    }
                });
            }
        }
        catalog
            .symbols_in_use(Kind::Literal)
            .for_each(|s| words[s.index()] = Some(store.word(Word(catalog.symbol(s).text))));
        catalog
            .symbols_in_use(Kind::Token)
            .for_each(|s| words[s.index()] = Some(store.name(Name(catalog.symbol(s).text))));
        let shortest = Shortest::new(catalog, |terminal| {
            words[terminal.index()].map(|word| usize::from(!word.is_empty()))
        });
        Self { engine, words, shortest }
    }

    pub(super) fn text(&self, terminals: &[Symbol]) -> String {
        terminals.iter().filter_map(|terminal| self.words[terminal.index()]).collect::<Vec<_>>().join(" ")
    }

    /// Whether `parser` finds several derivations for these terminals.
    pub(super) fn is_ambiguous(&self, parser: &Parser, terminals: &[Symbol]) -> bool {
        let token = |&terminal: &Symbol| {
            let word = self.words[terminal.index()].unwrap_or_default();
            if self.engine.catalog().symbol(terminal).kind == Kind::Token {
                Token::new(word).named(word)
            } else {
                Token::new(word)
            }
        };
        parser.parse_tokens(terminals.iter().map(token)).is_ok_and(|forest| forest.count() != 1)
    }
}
