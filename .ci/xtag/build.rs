//! Compiles the XTAG release that `$XTAG` names.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=XTAG");
    Ok(tag_codegen::Builder::new(std::env::var("XTAG")?).file_name("xtag.rs").compile()?)
}
