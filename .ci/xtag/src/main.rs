//! Answers like `tagc parse GRAMMAR --format count`, from a generated parser.
#![deny(warnings)]

mod xtag {
    include!(concat!(env!("OUT_DIR"), "/xtag.rs"));
}

fn main() -> std::io::Result<()> {
    let mut parser = xtag::parser();
    parser.set_features(!std::env::args().any(|arg| arg == "--no-features"));
    for line in std::io::stdin().lines() {
        println!("{}", parser.parse(&line?).map_or(0.into(), |forest| forest.count()));
    }
    Ok(())
}
