// trybuild's crate lies four folders below the workspace.
tag_macros::tag_grammar! { mod faulty = "../../../../tag-macros/tests/errors/faulty.tag"; }

fn main() {}
