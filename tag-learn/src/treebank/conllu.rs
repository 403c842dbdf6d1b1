//! CoNLL-U.

use super::sentence::{Sentence, Word};

fn word(columns: &[&str; 10]) -> Result<Word, String> {
    let head = columns[6].parse::<usize>().map_err(|_| format!("the head `{}` is no number", columns[6]))?;
    Ok(Word {
        form: columns[1].to_owned(),
        tag: (if columns[3] == "_" { columns[4] } else { columns[3] }).to_owned(),
        head: head.checked_sub(1),
        relation: columns[7].to_owned(),
        features: columns[5].to_owned(),
        tree: columns[9].split('|').find_map(|own| own.strip_prefix("Tree=")).map(str::to_owned),
    })
}

fn check(sentence: &Sentence) -> Result<(), String> {
    let words = &sentence.words;
    if words.iter().any(|word| word.head.is_some_and(|head| head >= words.len())) {
        return Err("a head in this sentence is none of its words".to_owned());
    }
    let is_rooted =
        |word: usize| std::iter::successors(Some(word), |&own| words[own].head).nth(words.len()).is_none();
    if (0..words.len()).all(is_rooted) {
        Ok(())
    } else {
        Err("the heads of this sentence go round in a circle".to_owned())
    }
}

/// The sentences; else a line, and what is wrong there.
pub(super) fn read(text: &str) -> Result<Vec<Sentence>, (usize, String)> {
    let (mut sentences, mut sentence, mut first_line) = (Vec::new(), Sentence::default(), 1);
    for (number, line) in (1..).zip(text.lines().chain([""])) {
        if line.trim().is_empty() {
            check(&sentence).map_err(|message| (first_line, message))?;
            sentences.extend(Some(std::mem::take(&mut sentence)).filter(|own| !own.words.is_empty()));
            first_line = number + 1;
        } else if let Some(comment) = line.strip_prefix('#') {
            sentence.text = comment.trim_start().strip_prefix("text = ").map(str::to_owned).or(sentence.text);
        } else {
            let columns: Vec<&str> = line.trim_end_matches(' ').split('\t').collect();
            let Ok(columns) = <&[&str; 10]>::try_from(columns.as_slice()) else {
                return Err((
                    number,
                    format!("a word needs 10 columns between tabs, and this line has {}", columns.len()),
                ));
            };
            let next = sentence.words.len();
            match columns[0].split_once('-').and_then(|(_, last)| last.parse::<usize>().ok()) {
                Some(last) => sentence.contractions.push(next..last),
                None if columns[0].contains('.') => {}
                None if columns[0].parse() == Ok(next + 1) => {
                    sentence.words.push(word(columns).map_err(|message| (number, message))?)
                }
                None => {
                    return Err((
                        number,
                        format!("this word has the number `{}`, where {} is due", columns[0], next + 1),
                    ));
                }
            }
        }
    }
    Ok(sentences)
}
