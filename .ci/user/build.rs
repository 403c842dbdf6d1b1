fn main() -> Result<(), Box<dyn std::error::Error>> {
    tag_codegen::compile("grammars/english.tag")?;
    Ok(())
}
