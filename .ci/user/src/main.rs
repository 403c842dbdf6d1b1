//! A user's crate, with both ways in.
#![deny(warnings)]
#![forbid(unsafe_code)]

use tag_macros::{tag_grammar, tag_trees};

tag_grammar! {
    pub mod demo {
        tree alpha: S { "e" }
        tree beta:  S @NA { "a" S { S* "c" } }
    }
}
tag_grammar! { pub mod english = "grammars/english.tag"; }

mod built {
    include!(concat!(env!("OUT_DIR"), "/english.rs"));
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut parser: tag_core::Parser = demo::parser();
    assert_eq!(parser.parse("a e c")?.count().to_string(), "1");
    parser.add(tag_trees! { tree gamma: S @NA { "b" S @SA(gamma) { S* "d" } } })?;
    parser.add(tag_formats::parse_str(r#"tree delta: S { "f" }"#)?)?;
    parser.parse("a b f c d")?;
    parser.remove_tree("gamma")?;
    assert!(parser.parse("a b f c d").is_err());

    let count = |parser: tag_core::Parser| usize::from(parser.parse("new sleeps").is_ok());
    println!("macro: {}, build.rs: {}", count(english::parser()), count(built::parser()));
    Ok(())
}
