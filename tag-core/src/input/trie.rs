//! The literals and words that the lexer looks for.

use crate::grammar::Word;
use crate::store::NONE;

/// Literals and words, byte by byte. They stay out of the regex automaton, which a lexicon would swamp.
#[derive(Clone, Debug)]
pub(super) struct Trie {
    by_first_byte: [u32; 256],
    nodes: Vec<TrieNode>,
}

#[derive(Clone, Debug)]
struct TrieNode {
    byte: u8,
    word: Word,
    first_child: u32,
    next_sibling: u32,
}

impl Default for Trie {
    fn default() -> Self {
        Self { by_first_byte: [NONE; 256], nodes: Vec::new() }
    }
}

impl Trie {
    #[inline]
    fn find_sibling(&self, mut node: u32, byte: u8) -> Option<u32> {
        loop {
            let candidate = self.nodes.get(node as usize)?;
            if candidate.byte == byte {
                return Some(node);
            }
            node = candidate.next_sibling;
        }
    }

    pub(super) fn insert(&mut self, text: &[u8], word: Word) {
        let mut parent = None;
        for &byte in text {
            let eldest =
                parent.map_or(self.by_first_byte[byte as usize], |p: usize| self.nodes[p].first_child);
            let node = self.find_sibling(eldest, byte).unwrap_or_else(|| {
                let node = self.nodes.len() as u32;
                self.nodes.push(TrieNode { byte, word: Word::NONE, first_child: NONE, next_sibling: eldest });
                *parent.map_or(&mut self.by_first_byte[byte as usize], |p| &mut self.nodes[p].first_child) =
                    node;
                node
            });
            parent = Some(node as usize);
        }
        if let Some(last) = parent {
            self.nodes[last].word = word;
        }
    }

    /// The word that is just this byte, if no other starts with it.
    pub(super) fn only_word(&self, byte: u8) -> Option<Word> {
        self.nodes
            .get(self.by_first_byte[usize::from(byte)] as usize)
            .filter(|node| node.first_child == NONE)?
            .word
            .present()
    }

    /// Whether some word starts with `text`, which is not empty.
    pub(super) fn has_prefix(&self, text: &[u8]) -> bool {
        let children =
            |eldest, &byte: &u8| Some(self.nodes[self.find_sibling(eldest, byte)? as usize].first_child);
        text.iter().try_fold(self.by_first_byte[usize::from(text[0])], children).is_some()
    }

    /// The length of the longest word at the start of `text`, or 0.
    #[inline]
    pub(super) fn longest(&self, text: &[u8]) -> (usize, Word) {
        let (mut best, mut eldest) = ((0, Word::NONE), self.by_first_byte[text[0] as usize]);
        for (index, &byte) in text.iter().enumerate() {
            let Some(node) = self.find_sibling(eldest, byte) else { break };
            let node = &self.nodes[node as usize];
            if node.word != Word::NONE {
                best = (index + 1, node.word);
            }
            eldest = node.first_child;
        }
        best
    }
}
