//! Alto's example grammars, beside rusty-alto. Both sides go from text to a chart and its best derivation.

use std::path::Path;

use rusty_alto::{InputCodecRegistry, Irtg, LanguageCardinality};
use tag_core::Parser;

use crate::measure::{duration, paired, row, seconds};

fn alto_parse(irtg: &Irtg, sentence: &str) -> rusty_alto::Explicit {
    let string = irtg.interpretation_ref("string").unwrap();
    let mut chart =
        irtg.parse([string.input_erased(string.parse_object_erased(sentence).unwrap())]).unwrap().automaton;
    if irtg.interpretation_ref("ft").is_some() {
        chart = irtg.filter_non_null(&chart, "ft").unwrap();
    }
    std::hint::black_box(chart.viterbi());
    chart
}

pub fn run(data: &Path) {
    let english =
        ["john likes mary", "whom does john like", "does every book likes john", "who likes every book"];
    let chasing = [
        "der hund jagt den hasen",
        "der schnelle hund jagt den schnellen hasen",
        "der schnelle schnelle hase jagt den schnellen hund",
    ];
    let cases: [(&str, &[&str], usize, &str); 3] = [
        ("46.tag", &["mer a b c a b c a b c a a b c a b c a b c a"], 1, "at least 1,000"),
        ("english.tag", &english, 50, "at least 10"),
        ("chasing.tag", &chasing, 50, "at least 10"),
    ];
    for (file, sentences, repeats, target) in cases {
        let path = data.join("tulipac").join(file);
        let irtg =
            InputCodecRegistry::standard().codec_for_path::<Irtg>(&path).unwrap().read_path(&path).unwrap();
        let parser = Parser::new(tag_formats::load(&path).unwrap()).unwrap();
        for sentence in sentences {
            let count = parser.parse(sentence).unwrap().count().to_u64().unwrap();
            assert_eq!(
                alto_parse(&irtg, sentence).language_cardinality(),
                LanguageCardinality::Finite(count as usize),
                "{sentence}"
            );
        }
        let each = |repeats: usize, parse: &dyn Fn(&str)| {
            seconds(|| (0..repeats).flat_map(|_| sentences).for_each(|sentence| parse(sentence)))
                / (repeats * sentences.len()) as f64
        };
        let mut alto = || each(repeats, &|sentence| drop(alto_parse(&irtg, sentence)));
        let mut tagc = || each(50, &|sentence| drop(parser.parse(sentence).unwrap().derivations().next()));
        row(
            &format!("`{file}`, one sentence: rusty-alto / tagc"),
            paired(5, [&mut alto, &mut tagc]),
            duration,
            target,
        );
    }
}
