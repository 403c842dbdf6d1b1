//! Compiles each grammar in `cases`, with kernels only, with closed states, and with a table that is cut short.

use tag_codegen::Builder;

fn main() -> Result<(), tag_codegen::Error> {
    for name in ["crossing", "lexicon", "tokens"] {
        let path = format!("cases/{name}.tag");
        tag_codegen::compile(&path)?;
        Builder::new(&path).closed_states(true).file_name(format!("{name}_closed.rs")).compile()?;
        // `compile` would repeat the warning about the cut on every build.
        let cut = Builder::new(&path).closed_states(true).max_states(4).generate()?;
        let folder = std::env::var("OUT_DIR").expect("Cargo sets it");
        std::fs::write(format!("{folder}/{name}_cut.rs"), cut.code()).expect("OUT_DIR is writable");
    }
    tag_codegen::compile("cases/typed.tag")
}
