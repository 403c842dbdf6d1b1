//! Containers that hold a grammar and its table.
//!
//! All lasting data is rows of numbers. A row lies either in a `static` array of generated code or in a
//! copy-on-write chunk laid over it, so generated and loaded parsers run the same code and clone cheaply.

mod bits;
mod groups;
mod image;
mod interner;
mod lists;
mod memo;
mod pairs;
mod rows;

pub(crate) use bits::{Bits, has_bit, ones, set_bit, words_for};
pub(crate) use groups::Groups;
pub use image::{FORMAT_VERSION, Image, ImageWriter, check_format_version};
pub(crate) use image::{ImageReader, Persist, persist_fields};
pub(crate) use interner::Interner;
pub(crate) use lists::{List, Lists, Run};
pub(crate) use memo::Memo;
pub(crate) use pairs::PairMap;
pub(crate) use rows::Rows;

/// The absent value of any index.
pub(crate) const NONE: u32 = u32::MAX;

/// Defines index types, so that one kind of index cannot be passed for another.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub(crate) u32);

        #[allow(dead_code, reason = "not every kind of index needs every helper")]
        impl $name {
            pub(crate) const NONE: Self = Self(crate::store::NONE);

            #[inline]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }

            #[inline]
            pub(crate) fn present(self) -> Option<Self> {
                (self != Self::NONE).then_some(self)
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::NONE
            }
        }
    )*};
}
pub(crate) use ids;

/// The element at `index`, after growing `vector` with defaults to hold it.
#[inline]
pub(crate) fn grown<T: Default + Clone>(vector: &mut Vec<T>, index: usize) -> &mut T {
    if index >= vector.len() {
        vector.resize(index + 1, T::default());
    }
    &mut vector[index]
}
