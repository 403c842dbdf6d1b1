//! The XTAG and XMG readers, on small grammars written for these tests.

use std::path::Path;

use tag_core::Parser;
use tag_formats::{Loaded, Reader};
use tag_tests::{count, parser};

/// Copies the XTAG fixture, with the control bytes that it spells as α, β and ε.
pub fn write_release(folder: &Path, mut change: impl FnMut(&str, Vec<u8>) -> Vec<u8>) {
    let all = std::fs::read_to_string("fixtures/xtag-release.txt").unwrap();
    for (name, text) in all.split("==== ").skip(1).filter_map(|file| file.split_once('\n')) {
        let latin1 = text
            .replace('α', "\u{2}")
            .replace('β', "\u{3}")
            .replace('ε', "\u{6}")
            .chars()
            .map(|c| c as u8)
            .collect();
        std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.join(name), change(name, latin1)).unwrap();
    }
}

/// Checks the counts with features and without, also after converting the grammar.
fn check(loaded: &Loaded, cases: &[(&str, &str, &str)]) {
    for mut parser in
        [Parser::new(loaded.grammar().clone()).unwrap(), parser(&tag_formats::to_string(loaded.grammar()))]
    {
        for features in [true, false] {
            parser.set_features(features);
            for &(sentence, with, without) in cases {
                assert_eq!(
                    count(&parser, sentence),
                    if features { with } else { without },
                    "{sentence}, features {features}"
                );
            }
        }
    }
}

fn messages(loaded: &Loaded) -> Vec<&str> {
    loaded.warnings().iter().map(|warning| warning.message()).collect()
}

#[test]
fn an_xtag_release() {
    let folder = tempfile::tempdir().unwrap();
    write_release(folder.path(), |_, bytes| bytes);
    let loaded = Reader::new().read(folder.path()).unwrap();
    assert_eq!(
        messages(&loaded),
        ["damaged line: an analysis lacks its part of speech", "unknown family `Tmissing`"]
    );
    assert_eq!(loaded.grammar().families().collect::<Vec<_>>(), ["TnVP", "Tnv", "lex"]);
    check(
        &loaded,
        &[
            ("Zoë naps", "1", "1"),
            ("Owls nap", "1", "1"), // lower case; one of the three moods of INF suits the start feature
            ("owls naps", "0", "1"), // agreement through a prefix of a path
            ("Zoë dozed", "2", "1"), // two lists of tags, of which one has no template
            ("Zoë snores", "0", "1"), // an entry's template reaches a node through a free-standing structure
            ("owls wake up", "1", "1"), // anchors by name, one of them only by spelling
            ("up owls wake", "1", "1"), // the same entry in a tree with the other order
            ("owls nap up", "0", "0"),
            ("Zoë naps owls", "1", "1"), // an empty preposition
            ("Zoë naps near owls", "1", "1"),
            ("Zork naps", "0", "0"),
        ],
    );
    let mut guessing = Parser::new(loaded.into_grammar()).unwrap();
    guessing.set_guess_unknown(true);
    assert_eq!(count(&guessing, "Zork naps"), "1");
}

pub fn xmg_reader(folder: &Path) -> Reader {
    Reader::new().lemmas(folder.join("lemmas.xml")).morphs(folder.join("morphs.xml"))
}

#[test]
fn an_xmg_grammar_with_coanchors_filters_and_equations() {
    let loaded = xmg_reader(Path::new("fixtures")).read("fixtures/trees.xml").unwrap();
    let lost = r#"lemma "lost" names the family `nowhere`, which the grammar lacks"#;
    assert_eq!(messages(&loaded), ["these trees have no anchor, and are not used: `shout`", lost]);
    check(
        &loaded,
        &[
            ("she waits", "1", "1"),
            ("they waits", "0", "1"), // a variable shared by two nodes
            ("waits she", "0", "1"),  // the filter rules out the inverted tree
            ("comes she", "1", "1"),
            ("she gives up", "1", "1"), // co-anchors
            ("she gives in", "1", "1"),
            ("she gives", "0", "0"),
            ("she waits up", "0", "0"),
            ("it rains", "1", "1"), // an equation on a named node
            ("she rains", "0", "1"),
            ("she waits !", "0", "0"), // a tree without an anchor
        ],
    );
}

#[test]
fn an_entry_that_is_not_tag_is_left_out_and_a_damaged_file_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |xml: &[u8]| {
        std::fs::write(folder.path().join("g.XML"), xml).unwrap();
        Reader::new().read(folder.path().join("g.XML")).unwrap_err().diagnostics()[0].message().to_owned()
    };
    let latin1 = b"<?xml version='1.0' encoding='ISO-8859-1'?><mcgrammar>
        <mcset><entry name='\xe9'><tree><node/></tree><tree><node/></tree></entry></mcset>
        <entry><tree><node><narg><fs><f name='cat'><sym value='s'/></f></fs></narg></node></tree></entry></mcgrammar>";
    std::fs::write(folder.path().join("g.xml"), latin1).unwrap();
    let loaded = Reader::new().read(folder.path().join("g.xml")).unwrap();
    assert_eq!(messages(&loaded), ["entry `é` is left out: it is a set of several trees, which is not TAG"]);
    assert_eq!(refusal(b"<!DOCTYPE g [<!ENTITY a 'b'>]><grammar/>"), "this file declares entities");
    assert_eq!(refusal("<a>".repeat(100_000).as_bytes()), "nesting limit of 500 levels reached");
}
