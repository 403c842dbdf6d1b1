#![deny(warnings)]

tag_macros::tag_grammar! { mod slip { tree a: S { NP "sleeps" } } }

fn main() {}
