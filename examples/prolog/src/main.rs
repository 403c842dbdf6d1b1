//! Prints each clause of a Prolog file without operators, and each error as a comment.

use std::error::Error;
use std::io::Write;

const SAMPLE: &str = ":- op(700, xfx, likes).\nkim likes X :- X likes tea, \\+ X likes kim.";

fn main() -> Result<(), Box<dyn Error + Send + Sync>> {
    let text = std::env::args().nth(1).map_or(Ok(SAMPLE.to_owned()), std::fs::read_to_string)?;
    let mut output = std::io::BufWriter::new(std::io::stdout());
    for clause in example_prolog::Reader::new(&text)? {
        match clause {
            Ok(term) => writeln!(output, "{term}.")?,
            Err(error) => writeln!(output, "syntax_error. % {}", error.to_string().replace('\n', " "))?,
        }
    }
    Ok(output.flush()?)
}
