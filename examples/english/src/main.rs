//! A grammar file in a macro. It prints the parses of the sentence given, or of a sample.

tag_macros::tag_grammar! { mod english = "english.tag"; }

fn main() -> Result<(), tag_core::ParseError> {
    let sentence = std::env::args().nth(1).unwrap_or_else(|| "Kim saw the dog with a telescope.".to_owned());
    for derivation in english::parser().parse(&sentence)?.derivations() {
        let tree = derivation.derived();
        let phrases = tree.nodes().filter(|&node| english::Label::of(node) == Some(english::Label::NP));
        println!("{tree}\n  noun phrases: {:?}", phrases.map(|node| node.text()).collect::<Vec<_>>());
    }
    Ok(())
}
