//! How generated code recognises the names in a result.

use crate::grammar::{Name, Store};
use crate::store::{Image, NONE};

/// A name in some grammar, which generated code turns into a variant of its enums.
#[derive(Clone, Copy, Debug)]
pub struct NameId<'a> {
    pub(super) store: &'a Store,
    pub(super) name: Name,
}

impl NameId<'_> {
    /// The number that the name has in the grammar of `image`, or one that no name there has.
    #[inline]
    pub fn number_in(self, image: &Image) -> u32 {
        if self.store.names.rows().shares_static_data(image.reader().text()) {
            return self.name.0;
        }
        self.look_up(image)
    }

    #[cold]
    fn look_up(self, image: &Image) -> u32 {
        let names: crate::store::Interner<u8> = crate::store::Persist::thaw(&mut image.reader());
        self.name.present().and_then(|name| names.find(self.store.names.get(name.0))).unwrap_or(NONE)
    }
}
