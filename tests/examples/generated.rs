//! Answers like `tagc repl GRAMMAR --format count|json`, over the arrays that generated code would hold. It lets the conformance
//! suites try generated tables without compiling a crate for each grammar.

use tag_core::generated::{self, Image};
use tag_core::{Parser, internal};
use tag_render::{Format, Renderer};

fn leaked<T>(arrays: Vec<(String, Vec<T>)>) -> &'static [&'static [T]] {
    arrays.into_iter().map(|(_, array)| &*array.leak()).collect::<Vec<_>>().leak()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let loaded =
        Parser::new(tag_formats::load(std::env::args().nth(2).ok_or("usage: generated repl GRAMMAR")?)?)?;
    let (arrays, ..) = internal::freeze_parser(&loaded, 20_000, true);
    let image = Image::new(leaked(arrays.numbers), leaked(arrays.texts)).version(internal::FORMAT_VERSION);
    let mut parser = generated::parser(&image, !std::env::args().any(|arg| arg == "--no-features"));
    for line in std::io::stdin().lines() {
        match line?.as_str() {
            line if line.starts_with(":add ") => drop(parser.add(tag_formats::parse_str(&line[5..])?)?),
            line if line.starts_with(":remove ") => drop(parser.remove_tree(&line[8..])?),
            sentence if std::env::args().any(|arg| arg == "json") => match parser.parse(sentence) {
                Ok(forest) => print!("{}", Renderer::new(Format::Json).limit(5).render(&forest)?),
                Err(_) => println!(r#"{{"count":"{}","parses":[]}}"#, tag_tests::count(&parser, sentence)),
            },
            sentence => println!("{}", tag_tests::count(&parser, sentence)),
        }
    }
    Ok(())
}
