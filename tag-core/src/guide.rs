//! What a statistical model may tell the parser.

use std::ops::Range;

/// Chooses the trees that each token of one sentence may anchor, and ranks derivations, for
/// [`Parser::parse_guided`](crate::Parser::parse_guided).
///
/// All numbers are weights from 0 to 1, which multiply; 0 rules a derivation out. Tokens count from 0. The *head* of a
/// use of a tree is its anchor's token. A tree without an anchor passes on the head of the tree that it is attached to.
pub trait Guide {
    /// The names of the trees that a token may anchor, with their weights. If the lexicon gives the word no such tree,
    /// it anchors it without features. Of the words of a multi-word entry, just one should list the tree.
    fn trees(&self, token: usize) -> Vec<(&str, f64)>;

    /// Whether [`attachment`](Self::attachment) matters. Ranking is quicker if not.
    fn weighs_attachments(&self) -> bool {
        false
    }

    /// The weight of attaching the tree of `dependent` to that of `head`; without a head, of its being the root.
    /// For a sister tree, `storey` is the number of nodes below the site, in the head's tree, that have its label.
    fn attachment(&self, _dependent: usize, _head: Option<usize>, _storey: Option<usize>) -> f64 {
        1.0
    }

    /// The weight of a use of a tree over these tokens. It `is_whole` unless the tree has a foot.
    fn phrase(&self, _tokens: Range<usize>, _is_whole: bool) -> f64 {
        1.0
    }

    /// Whether the start label's trees only choose among other roots, and are to be left out of the derivations.
    fn skips_root(&self) -> bool {
        false
    }

    /// How many feature clashes to tolerate. If some must be, only the derivations with the fewest are kept.
    fn tolerance(&self) -> usize {
        0
    }
}
