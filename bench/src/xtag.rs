//! XTAG English: loading, corpora and threads.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tag_core::{Count, Parser};

use crate::measure::{duration, median, paired, row, seconds};

pub fn load(data: &Path, features: bool) -> Parser {
    let mut parser = Parser::new(tag_formats::load(data.join("xtag-english")).unwrap()).unwrap();
    parser.set_features(features);
    parser
}

pub fn sentences(data: &Path, name: &str) -> Vec<String> {
    std::fs::read_to_string(data.join("sentences").join(name)).unwrap().lines().map(str::to_owned).collect()
}

pub fn all_sentences(data: &Path) -> Vec<String> {
    [sentences(data, "long.txt"), sentences(data, "short.txt")].concat()
}

pub fn counts(parser: &Parser, sentences: &[String]) -> Vec<Option<Count>> {
    sentences.iter().map(|sentence| parser.parse(sentence).ok().map(|forest| forest.count())).collect()
}

/// The least that any reader must do. The fields borrow from the text.
fn read_and_split(files: &[PathBuf]) -> usize {
    let fields = |file: &PathBuf| {
        let text = String::from_utf8_lossy(&std::fs::read(file).unwrap()).into_owned();
        let lines: Vec<Vec<&str>> = text
            .lines()
            .map(|line| line.split([' ', '\t', '<', '>', '#']).filter(|field| !field.is_empty()).collect())
            .collect();
        lines.iter().map(Vec::len).sum::<usize>()
    };
    files.iter().filter(|file| file.is_file()).map(fields).sum()
}

pub fn run(data: &Path) {
    let files = tag_formats::Reader::new().read(data.join("xtag-english")).unwrap().files().to_vec();
    let times =
        paired(11, [&mut || seconds(|| load(data, true)), &mut || seconds(|| read_and_split(&files))]);
    row("XTAG: loading / reading and splitting its files", times, duration, "at most 3");

    let (with, without) = (load(data, true), load(data, false));
    let cold = |parser: &Parser, corpus: &[String]| {
        let parser = tag_core::internal::with_empty_table(parser);
        seconds(|| counts(&parser, corpus))
    };
    for name in ["short.txt", "long.txt"] {
        let (corpus, mut lr0) = (sentences(data, name), without.clone());
        lr0.set_lookahead(false);
        assert_eq!(counts(&lr0, &corpus), counts(&without, &corpus));
        let [with, without, lr0] = paired(
            5,
            [&mut || cold(&with, &corpus), &mut || cold(&without, &corpus), &mut || cold(&lr0, &corpus)],
        );
        row(
            &format!("XTAG `{name}`: with / without features"),
            [with, without],
            duration,
            if name == "short.txt" { "at most 5" } else { "" },
        );
        row(&format!("XTAG `{name}` without features: LR(0) / SLR(1)"), [lr0, without], duration, "");
    }

    let corpus = all_sentences(data);
    let corpus: Vec<String> = corpus.iter().cycle().take(corpus.len() * 5).cloned().collect();
    let on_threads = |threads: usize| {
        let (parser, next) = (tag_core::internal::with_empty_table(&with), AtomicUsize::new(0));
        let work = || {
            std::iter::from_fn(|| corpus.get(next.fetch_add(1, Relaxed)))
                .filter(|sentence| parser.parse(sentence).is_ok())
                .count()
        };
        std::thread::scope(|scope| {
            (0..threads)
                .map(|_| scope.spawn(work))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|thread| thread.join().unwrap())
                .sum::<usize>()
        })
    };
    assert_eq!(on_threads(1), on_threads(2));
    let times = paired(5, [&mut || seconds(|| on_threads(1)), &mut || seconds(|| on_threads(2))]);
    row(&format!("XTAG, {} sentences: one / two threads", corpus.len()), times, duration, "at least 1.7");
}

/// Prints the seconds for `short.txt` with a new parser, for `python.py`.
pub fn once(data: &Path) {
    let (parser, corpus) = (load(data, true), sentences(data, "short.txt"));
    println!("{}", seconds(|| counts(&parser, &corpus)));
}

/// Tokens and seconds of each sentence on a warm parser: without features, then with them.
pub fn times_by_length(data: &Path) -> [Vec<(usize, f64)>; 2] {
    let corpus = all_sentences(data);
    [false, true].map(|features| {
        let parser = load(data, features);
        let time = |sentence: &String| {
            median((0..3).map(|_| seconds(|| counts(&parser, std::slice::from_ref(sentence)))).collect())
        };
        corpus.iter().map(|sentence| (sentence.split_whitespace().count(), time(sentence))).collect()
    })
}
