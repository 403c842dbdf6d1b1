//! Prints every syntax error and the syntax tree of the Lua file that is named, or of a sample.

use example_lua::lua;

fn main() -> std::io::Result<()> {
    let bytes =
        std::env::args_os().nth(1).map_or_else(|| Ok(b"print('hello', 1 + 2 * 3".to_vec()), std::fs::read)?;
    // Lua's strings and comments may hold any bytes.
    let text = String::from_utf8_lossy(&bytes);
    let (block, errors) = lua::TypedParser::new().recover(text.trim_start_matches('\u{feff}')).into_parts();
    errors.iter().for_each(|error| eprintln!("{error}"));
    block.iter().for_each(|block| println!("{block:#?}"));
    Ok(())
}
