//! Compiles the grammar into `$OUT_DIR/json.rs`.

fn main() -> Result<(), tag_codegen::Error> {
    tag_codegen::compile("json.tag")
}
