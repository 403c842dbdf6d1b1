//! Answers like `tagc parse GRAMMAR --format count`, from a generated parser. With the argument `startup`, it
//! compares `parser()` with loading the release.
#![deny(warnings)]

use std::hint::black_box;
use std::time::Instant;

mod xtag {
    include!(concat!(env!("OUT_DIR"), "/xtag.rs"));
}

fn compare_startup() {
    let start = Instant::now();
    black_box(tag_core::Parser::new(tag_formats::load(env!("XTAG")).unwrap()).unwrap());
    let loading = start.elapsed();
    black_box(xtag::parser());
    let generated = start.elapsed() - loading;
    println!("loading {loading:?} / parser() {generated:?} = {:.0}", loading.div_duration_f64(generated));
}

fn main() -> std::io::Result<()> {
    if std::env::args().any(|arg| arg == "startup") {
        compare_startup();
        return Ok(());
    }
    let mut parser = xtag::parser();
    parser.set_features(!std::env::args().any(|arg| arg == "--no-features"));
    for line in std::io::stdin().lines() {
        println!("{}", parser.parse(&line?).map_or(0.into(), |forest| forest.count()));
    }
    Ok(())
}
