//! What generated code calls. Users check such code in, so these items keep their signatures.

use std::sync::Arc;

pub use crate::forest::NameId;
use crate::grammar::{Grammar, Store};
use crate::parser::Parser;
use crate::store::Persist;
pub use crate::store::{Image, check_format_version};
use crate::table::{Numbering, States};
pub use crate::typed::{Actions, Foreign, Plan, Replay};

/// The grammar in an image.
pub fn grammar(image: &Image) -> Grammar {
    Grammar(Arc::new(Store::thaw(&mut image.reader())))
}

/// A parser over an image that has a table.
pub fn parser(image: &Image, features: bool) -> Parser {
    let mut reader = image.reader();
    let mut parser =
        Parser::assemble(Store::thaw(&mut reader), Numbering::thaw(&mut reader), States::thaw(&mut reader));
    if !features {
        parser.set_features(false);
    }
    parser
}
