//! A seeded mutator for the three readers. Whatever the bytes, the result is a grammar or a placed error, and a
//! grammar can be checked, parsed with, edited and printed.

use std::path::Path;

use fastrand::Rng;
use tag_core::{Edit, Limit, Parser};
use tag_formats::{Error, Loaded, Reader};

use crate::exactness::seeds;
use crate::formats::{write_release, xmg_reader};

const SPLINTERS: [&str; 36] = [
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    "\"",
    "'",
    "\\",
    "*",
    "!",
    "+",
    "@OA",
    "@NA",
    "?a",
    "=",
    ",",
    "|",
    "<",
    ">",
    "<<",
    "#",
    ";",
    "/",
    "\n",
    " ",
    "é",
    "\u{301}",
    "\0",
    "\u{6}",
    "r#\"",
    "/*",
    "\"\"",
    " :footp T ",
    "foot",
    "@",
];

fn mutate(rng: &mut Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    for _ in 0..rng.usize(1..4) {
        let span = |rng: &mut Rng, longest: usize| {
            let start = rng.usize(..=bytes.len());
            start..bytes.len().min(start + rng.usize(..longest))
        };
        let words: Vec<&[u8]> =
            bytes.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let (target, replacement) = match rng.u8(..10) {
            0 => (span(rng, 40), Vec::new()),
            1 => (span(rng, 2), vec![rng.u8(..)]),
            2 => (span(rng, 1), bytes[span(rng, 120)].to_vec()),
            3..=4 => (span(rng, 2), SPLINTERS[rng.usize(..SPLINTERS.len())].into()),
            5 if rng.u8(..4) == 0 => (rng.usize(..=bytes.len())..bytes.len(), Vec::new()),
            // One name for another keeps the syntax, and reaches the later stages.
            _ if !words.is_empty() => {
                let [old, new] = [(); 2].map(|()| words[rng.usize(..words.len())]);
                let start = old.as_ptr().addr() - bytes.as_ptr().addr();
                (start..start + old.len(), new.to_vec())
            }
            _ => continue,
        };
        bytes.splice(target, replacement);
    }
    bytes
}

/// Returns whether there was a grammar.
fn exercise(seed: u64, read: Result<Loaded, Error>, sentences: &[&str]) -> bool {
    let loaded = match read {
        Ok(loaded) => loaded,
        Err(error) => {
            assert!(
                error.diagnostics().iter().all(|fault| fault.line_column().is_some()),
                "seed {seed}: {error}"
            );
            assert!(error.to_string().starts_with("error"));
            return false;
        }
    };
    let mut parser = Parser::new(loaded.grammar().clone()).unwrap();
    parser.set_limit(Limit::Work, 300_000);
    for warning in
        parser.check().iter().map(|warning| loaded.locate(warning)).chain(loaded.warnings().to_vec())
    {
        assert!(warning.render(false).starts_with("warning"));
    }
    let printed = tag_formats::to_string(loaded.grammar());
    let reread = Reader::new().read_str(&printed).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let counts = |parser: &Parser| {
        let count = |sentence: &&str| match parser.parse(sentence) {
            Ok(forest) => {
                let best = forest.derivations().next().unwrap().derived();
                assert!(best.root().features().to_string().starts_with('['));
                Some(forest.count())
            }
            Err(error) => error.to_string().is_empty().then(|| panic!("seed {seed}: no message")),
        };
        sentences.iter().map(count).collect::<Vec<_>>()
    };
    let before = counts(&parser);
    parser
        .apply(Edit::new().replace(loaded.into_grammar(), reread.into_grammar()))
        .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    parser.collect_garbage();
    assert_eq!(counts(&parser), before, "seed {seed}\n{printed}");
    true
}

#[test]
fn the_language() {
    let sources = [
        "../examples/english/english.tag",
        "../examples/json/json.tag",
        "cases/crossing.tag",
        "cases/lexicon.tag",
    ];
    let (sources, folder) = (sources.map(|path| std::fs::read(path).unwrap()), tempfile::tempdir().unwrap());
    std::fs::copy("cases/lexicon-words.tag", folder.path().join("lexicon-words.tag")).unwrap();
    let loads = seeds(600).filter(|&seed| {
        let path = folder.path().join("g.tag");
        std::fs::write(&path, mutate(&mut Rng::with_seed(seed), sources[seed as usize % 4].clone())).unwrap();
        exercise(
            seed,
            Reader::new().read(path),
            &["Who does Kim like?", "[1, {}]", "a a z b", "fish call fish up", "Zoë sing"],
        )
    });
    assert!(loads.count() > 60);
}

#[test]
fn xtag() {
    let folder = tempfile::tempdir().unwrap();
    let loads = seeds(400).filter(|&seed| {
        let mut rng = Rng::with_seed(seed);
        write_release(
            folder.path(),
            |_, bytes| if rng.u8(..5) == 0 { mutate(&mut rng, bytes) } else { bytes },
        );
        exercise(
            seed,
            Reader::new().read(folder.path()),
            &["Zoë naps near owls", "owls wake up", "owls naps"],
        )
    });
    assert!(loads.count() > 100);
}

#[test]
fn xmg() {
    let folder = tempfile::tempdir().unwrap();
    let loads = seeds(600).filter(|&seed| {
        for (index, name) in (0..).zip(["trees.xml", "lemmas.xml", "morphs.xml"]) {
            let bytes = std::fs::read(Path::new("fixtures").join(name)).unwrap();
            let bytes = if seed % 3 == index { mutate(&mut Rng::with_seed(seed), bytes) } else { bytes };
            std::fs::write(folder.path().join(name), bytes).unwrap();
        }
        exercise(
            seed,
            xmg_reader(folder.path()).read(folder.path().join("trees.xml")),
            &["she gives up", "it rains !", "they waits"],
        )
    });
    assert!(loads.count() > 60);
}
