//! The kinds of symbol.

/// The first number of a symbol's row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Then a word.
    Literal,
    /// Then a name.
    Token,
    /// A lexical class: then the tree and the anchor that it was first made for, and a serial number.
    Anchor,
    /// Then a label. It also stands for the list `Initial(label)`.
    Substitution,
    /// Then a label. It also stands for the list `Sites(label)`.
    Foot,
    /// The list `Aux(label)`; never a child.
    Auxiliaries,
    /// Then a label, flags, the allowed trees, and the children.
    Subtree,
    /// A free id.
    #[default]
    Unused,
}

impl Kind {
    pub(super) fn of(row: &[u32]) -> Self {
        use Kind::{Anchor, Auxiliaries, Foot, Literal, Substitution, Subtree, Token};
        let kinds = [Literal, Token, Anchor, Substitution, Foot, Auxiliaries, Subtree];
        row.first().map_or(Self::Unused, |&kind| kinds[kind as usize])
    }

    pub(crate) fn is_terminal(self) -> bool {
        matches!(self, Self::Literal | Self::Token | Self::Anchor)
    }
}
