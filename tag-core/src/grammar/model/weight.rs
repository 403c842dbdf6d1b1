//! Weights that can be compared and hashed with the values that hold them.

use std::hash::{Hash, Hasher};

/// A share of a derivation's weight. In a stored grammar it is above 0 and at most 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weight(pub(crate) f64);

impl Default for Weight {
    fn default() -> Self {
        Self(1.0)
    }
}

impl PartialEq for Weight {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Weight {}

impl Hash for Weight {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}
