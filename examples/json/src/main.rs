//! Prints the value of the JSON file that is named, or of a sample.

use example_json::json;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sample = || Ok(r#"{"name": "tagc", "trees": [1, 2.5, null]}"#.to_owned());
    let text = std::env::args().nth(1).map_or_else(sample, std::fs::read_to_string)?;
    println!("{:#?}", json::parse(&text)?);
    Ok(())
}
