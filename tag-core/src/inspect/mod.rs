//! Tools for grammar writers: warnings about a grammar, the table's conflicts, and traces.

mod conflicts;
mod contexts;
mod examples;
mod feature_checks;
mod operator_checks;
mod token_checks;
mod trace;
mod tree_checks;

pub use conflicts::Conflict;
pub use contexts::ConflictKind;
pub use trace::Move;

use crate::grammar::{Warning, WarningKind};
use crate::parser::Parser;

impl Parser {
    /// Looks for trees, families, features and words that can have no effect, and for cycles and ambiguous operators. The warnings
    /// come sorted by kind.
    pub fn check(&self) -> Vec<Warning> {
        let mut warnings = tree_checks::check(&self.engine);
        warnings.extend(feature_checks::check(&self.engine));
        warnings.extend(operator_checks::check(self));
        warnings.extend(token_checks::check(self));
        warnings.sort_by_key(|warning| warning.kind);
        warnings
    }
}
