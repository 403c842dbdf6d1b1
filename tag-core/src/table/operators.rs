//! Precedence, as the table and the driver apply it.
//!
//! An *operator* is an alternative that is open on a side: its own label is its first or its last item, and that child is
//! an *operand*. Each use has two *edges*, and all that matters of an edge is the *strength* of its weakest operator.
//! An operator *needs* some strength on the edge that an operand turns towards it.
//!
//! The driver checks that on every use, which is exact. The table only uses it to avoid conflicts: closure leaves out
//! operators too weak for all that want their label, and lookahead rules out reductions too weak for the next token.

use rustc_hash::FxHashMap;

use super::{Item, Symbol};
use crate::grammar::model::{Associativity, Precedence};

/// Twice the rank of a level, and one more if it associates towards that edge's neighbour.
pub(crate) type Strength = u32;

/// The strength of an edge without an operator that has a level.
pub(super) const UNBEATABLE: Strength = 0x7FFF;

/// The strengths of a use's left and right edge. The two top bits are set, so that it can stand in for a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edges(pub(crate) u32);

impl Edges {
    /// Those of all but operators.
    pub(crate) const CLOSED: Self = Self(u32::MAX);
    pub(crate) const FIRST: u32 = 3 << 30;

    #[inline]
    fn new(left: Strength, right: Strength) -> Self {
        Self(Self::FIRST | left << 15 | right)
    }

    #[inline]
    fn sides(self) -> [Strength; 2] {
        [self.0 >> 15 & UNBEATABLE, self.0 & UNBEATABLE]
    }
}

/// One open side of an operator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    /// Its index among the children, and the item after it.
    pub(crate) child: u32,
    pub(crate) item: Item,
    /// What the operand's inner edge must have.
    pub(super) needs: Strength,
    /// What the operator has on this side.
    pub(super) gives: Strength,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    pub(super) subtree: Symbol,
    pub(super) precedence: Option<Precedence>,
    /// Whether sister trees can come between its children.
    pub(super) has_gaps: bool,
    pub(crate) first: Option<Operand>,
    pub(crate) last: Option<Operand>,
}

impl Operator {
    /// The edges of a use, as far as they are known with its last operand; `None` if that is too weak.
    #[inline]
    pub(crate) fn with_last(&self, operand: Edges) -> Option<Edges> {
        let (Some(last), [left, right]) = (self.last, operand.sides()) else { return Some(Edges::CLOSED) };
        (left >= last.needs).then(|| Edges::new(UNBEATABLE, right.min(last.gives)))
    }

    /// Adds the first operand to the edges that are `known`; `None` if it is too weak.
    #[inline]
    pub(crate) fn with_first(&self, operand: Edges, known: Edges) -> Option<Edges> {
        let (Some(first), [left, right]) = (self.first, operand.sides()) else { return Some(known) };
        (right >= first.needs).then(|| Edges::new(left.min(first.gives), known.sides()[1]))
    }
}

/// Turns the levels of all operators into strengths.
pub(super) fn rank(operators: &mut [Operator]) {
    let mut levels: Vec<i32> =
        operators.iter().filter_map(|operator| Some(operator.precedence?.level)).collect();
    levels.sort_unstable();
    levels.dedup();
    let ranks: FxHashMap<i32, Strength> = levels.into_iter().zip(0..).collect();
    for Operator { precedence, first, last, .. } in operators {
        let Some(Precedence { associativity, level }) = *precedence else { continue };
        let [is_left, is_right] =
            [Associativity::Left, Associativity::Right].map(|side| Strength::from(side == associativity));
        let base = 2 * ranks[&level];
        for (operand, tolerates_equal, beats_equal) in [(first, is_left, is_right), (last, is_right, is_left)]
        {
            if let Some(operand) = operand {
                (operand.needs, operand.gives) = (base + 2 - tolerates_equal, base + beats_equal);
            }
        }
    }
}
